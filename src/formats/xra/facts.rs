//! Tells the tiers and annotations of a document to the sinks that listen.
//!
//! Of the alternatives in a `Location` or a `Label`, only the one with the best score is told: the first among equals.

use std::path::Path;
use std::sync::Arc;

use super::model::names::Element;
use super::model::tag::normalise;
use super::model::tier::Shape;
use super::model::version::{Version, attribute};
use crate::annotation::timeline::Point;
use crate::annotation::{self, Fact, Facts, Node, Place, Placed, Unit, UnitKind};
use crate::diagnostic::Span;
use crate::formats::{Format, Job};
use crate::xml::{Attribute, Document, StartTag};

/// The best of some alternatives so far.
struct Best<T>(Option<(f64, T)>);

impl<T> Best<T> {
    fn is_beaten_by(&self, score: f64) -> bool {
        self.0.as_ref().is_none_or(|(best, _)| score > *best)
    }

    fn take(&mut self) -> Option<T> {
        self.0.take().map(|(_, best)| best)
    }
}

/// From the first to the last point of one alternative of a `Location`.
#[derive(Clone, Copy)]
struct Extent {
    start: Point,
    end: Point,
    is_in_seconds: bool,
}

pub(super) struct Teller {
    file: Arc<Path>,
    tier: Option<Node>,
    tier_name: String,
    annotation: Option<Node>,
    /// The open alternative, with how many elements of it are open.
    extent: (Option<Extent>, usize),
    is_in_frames: bool,
    /// Of the open alternative of a `Location` or a `Label`.
    score: f64,
    location: Best<Extent>,
    /// The span of `tag_text`.
    tag: Best<Span>,
    tag_text: String,
    /// The key of the open entry of the document's metadata.
    key: Option<Box<str>>,
}

impl Teller {
    /// Starts the facts of a document, if any sink listens.
    pub fn start_document(document: &Document, version: Version, job: &mut Job<'_>) -> Option<Box<Self>> {
        let (facts, root, file) = (job.facts()?, document.root(), document.path());
        let place = Some(Place { file, span: root.name_span() });
        let version = Some(attribute(root, "format").map_or(version.name(), |format| format.as_str().trim()));
        let (format, dialect) = (Format::Xra.as_str(), Format::Xra.definition().title);
        facts.start(annotation::Document { format, dialect, version, path: file, id: None, place });
        for name in ["name", "author", "date"] {
            if let Some(value) = attribute(root, name) {
                facts.tell(Fact::Meta { name, value: placed(value, file) });
            }
        }
        Some(Box::new(Self {
            file: file.clone(),
            tier: None,
            tier_name: String::new(),
            annotation: None,
            extent: (None, 0),
            is_in_frames: false,
            score: 0.0,
            location: Best(None),
            tag: Best(None),
            tag_text: String::new(),
            key: None,
        }))
    }

    /// `around` holds the elements that `element` stands in, the root first.
    pub fn start(&mut self, element: Element, around: &[Element], tag: StartTag<'_>, facts: &mut Facts<'_>) {
        let score = || tag.attribute("", "score").and_then(|score| score.as_str().trim().parse().ok());
        match element {
            Element::Tier => {
                let name = attribute(tag, "tiername").filter(|name| !name.as_str().is_empty());
                name.or(attribute(tag, "id")).map_or("", Attribute::as_str).clone_into(&mut self.tier_name);
                self.tier = Some(facts.unit(self.unit(UnitKind::Tier, attribute(tag, "id"), None, tag)));
            }
            Element::Annotation if self.tier.is_some() => {
                self.end_annotation(facts);
                self.annotation =
                    Some(facts.unit(self.unit(UnitKind::Interval, tag.attribute("", "id"), self.tier, tag)));
            }
            Element::Localization | Element::Tag => self.score = score().unwrap_or(f64::MIN),
            Element::Place(kind) => {
                if self.extent.1 == 0 {
                    let outer = (around.last() == Some(&Element::Localization)).then_some(self.score);
                    self.score = outer.or_else(score).unwrap_or(f64::MIN);
                    self.is_in_frames = kind.is_in_frames;
                }
                self.extent.1 += 1;
            }
            Element::Entry if around == [Element::Document, Element::Metadata] => {
                self.key = attribute(tag, "key").map(|key| key.as_str().into());
            }
            _ => {}
        }
    }

    /// An interval or, with `start` equal to `end`, a point.
    pub fn add_time(&mut self, start: Point, end: Point, is_decimal: bool) {
        let is_in_seconds = is_decimal && !self.is_in_frames;
        let extent = self.extent.0.get_or_insert(Extent { start, end, is_in_seconds });
        if start.midpoint < extent.start.midpoint {
            extent.start = start;
        }
        if end.midpoint > extent.end.midpoint {
            extent.end = end;
        }
    }

    pub fn add_tag(&mut self, text: &str, span: Span) {
        if self.tag.is_beaten_by(self.score) {
            self.tag = Best(Some((self.score, span)));
            text.clone_into(&mut self.tag_text);
        }
    }

    /// Any text that is not that of a tag.
    pub fn text(&mut self, text: &str, span: Span, facts: &mut Facts<'_>) {
        if let Some(name) = self.key.take() {
            facts.tell(Fact::Meta { name: &name, value: Placed::new(text.trim_ascii(), &self.file, span) });
        }
    }

    pub fn end(&mut self, element: Element, facts: &mut Facts<'_>) {
        match element {
            Element::Place(kind) => {
                self.extent.1 = self.extent.1.saturating_sub(1);
                if (self.extent.1 == 0 || kind.shape == Shape::Disjoint)
                    && let Some(extent) = self.extent.0.take()
                    && self.location.is_beaten_by(self.score)
                {
                    self.location = Best(Some((self.score, extent)));
                }
            }
            Element::Location => self.end_location(facts),
            Element::Label => self.end_label(facts),
            Element::Annotation => self.end_annotation(facts),
            Element::Tier => self.tier = None,
            Element::Entry => self.key = None,
            _ => {}
        }
    }

    /// Tells the time of the first `Location` that has one, which is the one that SPPAS reads.
    fn end_location(&mut self, facts: &mut Facts<'_>) {
        if let (Some(unit), Some((score @ ..f64::INFINITY, extent))) = (self.annotation, &mut self.location.0) {
            let place = |point: Point| Place { file: &self.file, span: point.span.get() };
            let Extent { start, end, is_in_seconds } = *extent;
            let (start_place, end_place) = (place(start), place(end));
            let (start, end) = (start.midpoint, end.midpoint);
            facts.tell(Fact::Time { unit, start, end, is_in_seconds, start_place, end_place });
            *score = f64::INFINITY;
        }
    }

    fn end_label(&mut self, facts: &mut Facts<'_>) {
        let (Some(span), Some(node)) = (self.tag.take(), self.annotation) else { return };
        let text = normalise(&self.tag_text);
        if !text.is_empty() {
            facts.tell(Fact::Label { node, layer: &self.tier_name, value: Placed::new(&text, &self.file, span) });
        }
    }

    /// A time or a tag whose `Location` or `Label` is misspelt still counts.
    fn end_annotation(&mut self, facts: &mut Facts<'_>) {
        self.end_location(facts);
        self.end_label(facts);
        (self.annotation, self.location) = (None, Best(None));
    }

    fn unit<'a>(
        &'a self,
        kind: UnitKind,
        id: Option<Attribute<'a>>,
        within: Option<Node>,
        tag: StartTag<'_>,
    ) -> Unit<'a> {
        let (id, place) = (id.map(|id| placed(id, &self.file)), Place { file: &self.file, span: tag.name_span() });
        Unit { kind, layer: &self.tier_name, id, within, place }
    }
}

fn placed<'a>(attribute: Attribute<'a>, file: &'a Arc<Path>) -> Placed<'a> {
    Placed::new(attribute.as_str(), file, attribute.value().span())
}
