//! What a request is about: a document, a cursor in it, and the files around it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};

use super::buffer::{Extent, Position};
use super::workspace::Snapshot;
use crate::check::{Checker, Options, SettingsChoice};
use crate::diagnostic::Span;
use crate::formats::guide::{self, File, Files};
use crate::source::absolute;
use crate::xml::sketch::{Attribute, Element};

/// Where the cursor is.
pub(super) enum Spot<'s> {
    ElementName(Element<'s>),
    /// With the range of the name, which is empty between attributes.
    AttributeName(Element<'s>, Range<usize>),
    Value(Element<'s>, Attribute<'s>),
    Content(Element<'s>),
}

pub(super) struct Context {
    inner: guide::Context,
    /// Whether a completion may say where the cursor goes.
    pub takes_snippets: bool,
    texts: Rc<Texts>,
}

struct Texts {
    snapshot: RefCell<Snapshot>,
    files: RefCell<HashMap<PathBuf, Rc<File>>>,
}

impl Files for Texts {
    fn open(&self, path: &Path) -> Rc<File> {
        let read = |path: &PathBuf| File::new(path, self.snapshot.borrow_mut().text(path).text());
        self.files.borrow_mut().entry(absolute(path)).or_insert_with_key(read).clone()
    }

    fn range_of(&self, path: &Path, span: Span) -> Range<usize> {
        self.snapshot.borrow_mut().text(path).range_of(span)
    }
}

impl std::ops::Deref for Context {
    type Target = guide::Context;

    fn deref(&self) -> &guide::Context {
        &self.inner
    }
}

impl Context {
    /// `None` for a document of no known format.
    pub fn new(options: &Options, mut snapshot: Snapshot, path: &Path, position: Position) -> Option<Self> {
        let checker = Checker::new(options.clone()).ok()?;
        // Broken settings stop the checks, but need not stop the reading of a document.
        let plain = Checker::new(Options { settings: SettingsChoice::None, ..Options::default() }).ok()?;
        let plan = [&checker, &plain].iter().find_map(|by| by.plan(snapshot.sources.storage.clone(), &[path]).ok())?;
        let unit = plan.units.first()?;
        let format = unit.task.format()?;
        let offset = snapshot.text(path).offset(position);
        let texts = Rc::new(Texts { snapshot: RefCell::new(snapshot), files: RefCell::default() });
        let inner = guide::Context {
            format,
            run: plan.run_for(unit).into_owned(),
            unit: unit.path.clone(),
            members: unit.members.clone(),
            file: texts.open(path),
            offset,
            files: texts.clone(),
            followed: RefCell::default(),
        };
        Some(Self { inner, takes_snippets: false, texts })
    }

    pub fn extent(&self, range: Range<usize>) -> Extent {
        self.texts.snapshot.borrow_mut().text(&self.file.path).extent(range)
    }

    pub fn location(&self, path: &Path, range: Range<usize>) -> Value {
        let mut snapshot = self.texts.snapshot.borrow_mut();
        json!({"uri": snapshot.uri(path), "range": snapshot.text(path).extent(range)})
    }

    pub fn spot(&self) -> Option<Spot<'_>> {
        let (sketch, offset) = (&self.file.sketch, self.offset);
        let holds = |range: &Range<usize>| (range.start..=range.end).contains(&offset);
        let last = sketch.before(offset)?;
        if !last.has_in_tag(offset) {
            return last
                .ancestors()
                .find(|element| holds(&element.content()) && element.range().end > element.content().start)
                .map(Spot::Content);
        }
        if holds(&last.name_range()) {
            return Some(Spot::ElementName(last));
        }
        Some(
            match last
                .attributes()
                .find(|attribute| holds(&attribute.name_range) || attribute.range.as_ref().is_some_and(holds))
            {
                Some(attribute) if holds(&attribute.name_range) => Spot::AttributeName(last, attribute.name_range),
                Some(attribute) => Spot::Value(last, attribute),
                None => Spot::AttributeName(last, offset..offset),
            },
        )
    }
}
