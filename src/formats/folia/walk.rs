//! The one pass over a file, which keeps the open elements and shows each to the rules and to whatever takes facts.

use super::facts::Teller;
use super::model::frame::{Frame, Scope};
use super::model::inventory::Family;
use super::model::tag::Names;
use super::rules::{Checks, advice};
use crate::formats::{Job, Rules};
use crate::schema::Fit;
use crate::xml::{EndTag, StartTag, Text};

pub(super) struct Walk<'t> {
    checks: Checks,
    teller: Option<&'t mut Teller>,
    names: Names,
    /// [`Frame::OUTSIDE`], and then the open elements.
    frames: Vec<Frame>,
    /// How many elements are open within foreign XML.
    foreign_depth: usize,
}

impl<'t> Walk<'t> {
    pub fn new(teller: Option<&'t mut Teller>) -> Self {
        Self {
            checks: Checks::default(),
            teller,
            names: Names::default(),
            frames: vec![Frame::OUTSIDE],
            foreign_depth: 0,
        }
    }

    /// Whether a fatal fault has kept the root from being closed.
    pub fn is_cut_short(&self) -> bool {
        self.frames.len() > 1
    }

    pub fn checks(&mut self) -> &mut Checks {
        &mut self.checks
    }

    pub fn into_checks(self) -> Checks {
        self.checks
    }
}

impl Rules for Walk<'_> {
    #[inline]
    fn start(&mut self, source: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        let depth = self.frames.len() as Scope;
        let Some(parent) = self.frames.last_mut() else { return };
        if parent.element.family() == Family::Foreign {
            self.foreign_depth += 1;
            if !fit.element {
                advice::improve_in_foreign(source, job);
            }
            return;
        }
        let mut first_use = None;
        let tag = self.names.read(source, fit, &mut first_use);
        if depth == 1 {
            self.checks.start_document(&tag, job);
        }
        let mut frame = parent.child(&tag, depth);
        self.checks.start(&tag, first_use, &mut frame, parent, job);
        self.frames.push(frame);
        if let Some(teller) = &mut self.teller {
            teller.start(&tag, job);
        }
    }

    #[inline]
    fn text(&mut self, text: Text<'_>, _job: &mut Job<'_>) {
        if let Some(frame) = self.frames.last() {
            self.checks.text(text, frame);
        }
        if let Some(teller) = &mut self.teller {
            teller.text(text);
        }
    }

    #[inline]
    fn end(&mut self, tag: EndTag<'_>, fit: Fit, job: &mut Job<'_>) {
        if self.foreign_depth > 0 {
            self.foreign_depth -= 1;
            return;
        }
        let depth = self.frames.len() - 1;
        let [.., parent, frame] = &mut self.frames[..] else { return };
        self.checks.end(tag, fit, frame, parent, depth as Scope, job);
        self.frames.truncate(depth);
        if depth == 1 {
            self.checks.finish(true, job);
        }
        if let Some(teller) = &mut self.teller {
            teller.end(job);
        }
    }
}
