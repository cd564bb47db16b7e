//! Tells what a document says: its metadata, sentences, words, spans and links, with all corrections applied.
//!
//! It needs no declarations and no sets, and takes each element for what its name says wherever it stands, so that a
//! faulty document gives all that can be made out.

mod links;
mod parts;
#[cfg(test)]
mod tests;
mod words;

use std::path::Path;
use std::sync::Arc;

use links::{End, Links};
use parts::Parts;
use words::Words;

use super::FOLIA;
use super::model::inventory::{AnnotationType, Element, Family};
use super::model::tag::{Key, Tag};
use super::model::time::parse_time;
use super::model::version::Version;
use crate::annotation::{Document, Fact, Facts, Node, Place, Placed, Spanned, Unit, UnitKind};
use crate::diagnostic::Span;
use crate::formats::Job;
use crate::xml::{Text, Value};

/// What takes a label.
#[derive(Clone, Copy)]
enum Owner {
    Unit(Node),
    /// The open link, which is told only once its ends are known.
    Link,
}

/// What an element is to its children.
#[derive(Clone, Copy)]
enum Role {
    /// Nothing in it counts.
    Ignored,
    /// It may hold units, but is none itself.
    Container,
    Root,
    Metadata,
    Meta,
    Sentence(Node),
    Word(Node),
    /// A `part` of the open word, and whether a space follows it.
    WordPart(bool),
    /// The morphemes or phonemes of a word. A pointer to one leads to the word.
    WithinWord(Node),
    /// A `t` of the open word, or markup in it.
    Text,
    Annotation(Owner, AnnotationType),
    Span(Node, AnnotationType),
    /// A role in a span, such as `hd`, whose words are the span's too.
    WithinSpan(Node),
    Link(AnnotationType),
    LinkEnd(End),
}

/// What is left to do at an end tag.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Closing {
    Nothing,
    Meta,
    Word,
    Text,
    Markup,
    Link,
}

#[derive(Clone, Copy)]
struct Open {
    role: Role,
    closing: Closing,
    sentence: Option<Node>,
    preserves_space: bool,
}

const OUTSIDE: Open = Open { role: Role::Root, closing: Closing::Nothing, sentence: None, preserves_space: false };

/// Follows one document through all its files.
pub(super) struct Teller {
    /// The file being read.
    file: Arc<Path>,
    open: Vec<Open>,
    is_started: bool,
    /// The name and value of the open `meta`.
    meta: (String, Spanned<String>),
    words: Words,
    links: Links,
    parts: Parts,
    /// Room for the name of a feature's layer.
    layer: String,
}

impl Teller {
    pub fn new(file: Arc<Path>) -> Self {
        let (open, meta, words, links, parts, layer) = Default::default();
        Self { file, open, is_started: false, meta, words, links, parts, layer }
    }

    #[inline(never)]
    pub fn start(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        let Some(facts) = job.facts() else { return };
        let parent = self.open.last().copied().unwrap_or(OUTSIDE);
        let preserves_space = tag.preserves_space().unwrap_or(parent.preserves_space);
        let (role, closing) =
            if self.is_started { self.enter(tag, parent, facts) } else { self.start_document(tag, facts) };
        let sentence = if let Role::Sentence(node) = role { Some(node) } else { parent.sentence };
        self.open.push(Open { role, closing, sentence, preserves_space });
        if tag.has_any(parts::KEYS) && matches!(role, Role::Container | Role::Metadata) {
            self.follow(tag, job);
        }
    }

    #[inline(never)]
    pub fn text(&mut self, text: Text<'_>) {
        match self.open.last() {
            Some(Open { role: Role::Text, preserves_space, .. }) => self.words.characters(text, *preserves_space),
            Some(Open { role: Role::Meta, .. }) => {
                let value = &mut self.meta.1;
                value.text.push_str(text.as_str());
                value.span.end = text.value().span().end.max(value.span.start);
            }
            _ => {}
        }
    }

    #[inline(never)]
    pub fn end(&mut self, job: &mut Job<'_>) {
        let (Some(open), Some(facts)) = (self.open.pop(), job.facts()) else { return };
        match open.closing {
            Closing::Nothing => {}
            Closing::Meta => {
                let (name, value) = &self.meta;
                facts.tell(Fact::Meta { name, value: Placed::new(value.text.trim_ascii(), &self.file, value.span) });
            }
            Closing::Word => self.words.close(&self.file, facts),
            Closing::Text => self.words.close_text(),
            Closing::Markup => self.words.close_markup(),
            Closing::Link => self.links.close(facts),
        }
    }

    /// `is_whole` says whether the main file was read to its end.
    pub fn finish(mut self, is_whole: bool, job: &mut Job<'_>) {
        if !self.is_started {
            return;
        }
        self.close_down_to(0, job);
        self.read_stand_off(job);
        if let Some(facts) = job.facts() {
            self.links.finish(facts);
            facts.tell(Fact::End { is_whole: is_whole && !self.parts.has_gaps });
        }
    }

    /// Closes the elements that a fatal fault has left open.
    fn close_down_to(&mut self, depth: usize, job: &mut Job<'_>) {
        while self.open.len() > depth {
            self.end(job);
        }
    }

    fn start_document(&mut self, root: &Tag<'_>, facts: &mut Facts<'_>) -> (Role, Closing) {
        let written = root.named("version").map(|version| version.as_str().trim());
        self.is_started = true;
        self.parts = Parts::of(root, written.and_then(Version::parse).unwrap_or_default());
        facts.start(Document {
            format: FOLIA.name,
            dialect: FOLIA.title,
            version: written.filter(|version| !version.is_empty()),
            path: &self.file,
            id: root.id().map(|id| self.placed(id)),
            place: Some(self.place(root.name_span())),
        });
        (Role::Root, Closing::Nothing)
    }

    fn enter(&mut self, tag: &Tag<'_>, parent: Open, facts: &mut Facts<'_>) -> (Role, Closing) {
        let element = tag.element;
        let role = match (element.family(), parent.role) {
            (_, Role::Text) => {
                self.words.open_markup(tag);
                return (Role::Text, Closing::Markup);
            }
            (_, Role::Ignored | Role::Meta) | (Family::Foreign, _) => Role::Ignored,
            _ if element.is_set_aside() || tag.get(Key::Auth).is_some_and(|it| it.as_str() == "no") => Role::Ignored,
            (Family::Header, role) => return self.enter_header(tag, role),
            (Family::Correction | Family::Branch, role) => role,
            (Family::Subtoken | Family::Layer, Role::Word(word) | Role::WithinWord(word))
                if matches!(
                    element.annotation_type(),
                    Some(AnnotationType::Morphological | AnnotationType::Phonological)
                ) =>
            {
                self.links.define(tag.id(), word);
                Role::WithinWord(word)
            }
            (Family::Structure, _) => return self.enter_structure(tag, parent, facts),
            (Family::Content, role) if self.words.open_text(tag, role) => return (Role::Text, Closing::Text),
            (Family::Inline, role) => match (role.annotated(), element.annotation_type()) {
                (Some((owner, _)), Some(kind)) if !matches!(role, Role::Annotation(..)) => {
                    self.classify(owner, kind, tag, facts);
                    Role::Annotation(owner, kind)
                }
                _ => Role::Ignored,
            },
            (Family::Leaf, role) => {
                self.leaf(tag, role, facts);
                Role::Ignored
            }
            (Family::Role, Role::Span(span, _) | Role::WithinSpan(span)) => Role::WithinSpan(span),
            (Family::Role, Role::Link(_)) if element == Element::HeadSpan => Role::LinkEnd(End::Source),
            (Family::Role, Role::Link(_)) if element == Element::Dependent => Role::LinkEnd(End::Target),
            _ if matches!(element, Element::Dependency | Element::Relation | Element::SpanRelation) => {
                return self.enter_link(tag, parent, facts);
            }
            (Family::Span, _) => self.enter_span(tag, parent, facts),
            (Family::Layer | Family::Unknown, _) => Role::Container,
            _ if element == Element::External => Role::Container,
            _ => Role::Ignored,
        };
        (role, Closing::Nothing)
    }

    fn enter_header(&mut self, tag: &Tag<'_>, parent: Role) -> (Role, Closing) {
        let role = match (tag.element, parent, tag.get(Key::Id)) {
            (Element::Metadata, Role::Root, _) | (Element::Annotations | Element::Declaration, Role::Metadata, _) => {
                Role::Metadata
            }
            (Element::Meta, Role::Metadata, Some(name)) => {
                let span = Span::at(tag.source.span().end, 0);
                self.meta = (name.as_str().to_owned(), Spanned { text: String::new(), span });
                return (Role::Meta, Closing::Meta);
            }
            // The root of a subdocument or stand-off document.
            (Element::Root, ..) => Role::Container,
            _ => Role::Ignored,
        };
        (role, Closing::Nothing)
    }

    fn enter_structure(&mut self, tag: &Tag<'_>, parent: Open, facts: &mut Facts<'_>) -> (Role, Closing) {
        let (kind, role): (_, fn(Node) -> Role) = match (tag.element, parent.role) {
            (Element::Word, _) => (UnitKind::Word, Role::Word),
            (Element::Sentence, _) => (UnitKind::Sentence, Role::Sentence),
            (Element::Part, Role::Word(_)) => {
                let has_space = tag.get(Key::Space).is_none_or(|space| space.as_str() != "no");
                return (Role::WordPart(has_space), Closing::Nothing);
            }
            _ => {
                if let Some([(start, _), (end, _)]) = self.times(tag) {
                    facts.tell(Fact::Speech { start, end });
                }
                return (Role::Container, Closing::Nothing);
            }
        };
        if self.parts.is_in_stand_off {
            let repeated = tag.id().and_then(|id| self.links.find(id.as_str()));
            return (repeated.map_or(Role::Container, role), Closing::Nothing);
        }
        let node = self.unit(kind, "", tag, parent.sentence, facts);
        if kind == UnitKind::Sentence {
            return (role(node), Closing::Nothing);
        }
        self.words.open(node);
        (role(node), Closing::Word)
    }

    fn enter_span(&mut self, tag: &Tag<'_>, parent: Open, facts: &mut Facts<'_>) -> Role {
        let Some(kind) = tag.element.annotation_type() else { return Role::Ignored };
        let node = self.unit(UnitKind::Span, kind.name(), tag, parent.sentence, facts);
        match parent.role {
            Role::Span(span, _) | Role::WithinSpan(span) => facts.tell(Fact::Part { span, part: node }),
            _ => self.links.start_outermost_span(),
        }
        self.classify(Owner::Unit(node), kind, tag, facts);
        Role::Span(node, kind)
    }

    /// A dependency leads from `hd` to `dep`, a relation from the unit that holds it, and a span relation from what its
    /// first relation names.
    fn enter_link(&mut self, tag: &Tag<'_>, parent: Open, facts: &mut Facts<'_>) -> (Role, Closing) {
        let is_elsewhere = tag.has(Key::LinkAddress);
        let source = match (tag.element, parent.role) {
            (Element::Relation, Role::Link(AnnotationType::SpanRelation)) => {
                let end = self.links.next_end();
                return (if is_elsewhere { Role::Ignored } else { Role::LinkEnd(end) }, Closing::Nothing);
            }
            _ if self.links.is_open() || is_elsewhere => return (Role::Ignored, Closing::Nothing),
            (Element::Relation, Role::Word(unit) | Role::Sentence(unit) | Role::Span(unit, _)) => Some(unit),
            (Element::Relation, _) => return (Role::Ignored, Closing::Nothing),
            _ => None,
        };
        let Some(kind) = tag.element.annotation_type() else { return (Role::Ignored, Closing::Nothing) };
        self.links.open(kind, tag, &self.file, parent.sentence, source);
        self.classify(Owner::Link, kind, tag, facts);
        (Role::Link(kind), Closing::Link)
    }

    /// A `feat`, `wref` or `xref`.
    fn leaf(&mut self, tag: &Tag<'_>, parent: Role, facts: &mut Facts<'_>) {
        match (parent, tag.get(Key::Id)) {
            _ if tag.element == Element::Feature => {
                if let (Some((owner, kind)), Some(subset), Some(class)) =
                    (parent.annotated(), tag.get(Key::Subset), tag.get(Key::Class))
                {
                    self.feature(owner, kind, subset.as_str(), class.into(), facts);
                }
            }
            (Role::Span(span, _) | Role::WithinSpan(span), Some(id)) => self.links.add_part(span, id.as_str(), facts),
            (Role::LinkEnd(end), Some(id)) => self.links.add_end(end, id.as_str()),
            (Role::Link(AnnotationType::Relation), Some(id)) => self.links.add_end(End::Target, id.as_str()),
            _ => {}
        }
    }

    fn times(&self, tag: &Tag<'_>) -> Option<[(f64, Place<'_>); 2]> {
        let time = |key| tag.get(key).and_then(|time| Some((parse_time(time.as_str())?.0, self.place(time.span()))));
        Some([time(Key::BeginTime)?, time(Key::EndTime)?])
    }

    fn unit(
        &mut self,
        kind: UnitKind,
        layer: &str,
        tag: &Tag<'_>,
        within: Option<Node>,
        facts: &mut Facts<'_>,
    ) -> Node {
        let id = tag.id();
        let place = self.place(tag.name_span());
        let unit = facts.unit(Unit { kind, layer, id: id.map(|id| self.placed(id)), within, place });
        if let Some([(start, start_place), (end, end_place)]) = self.times(tag) {
            facts.tell(Fact::Time { unit, start, end, start_place, end_place, is_in_seconds: true });
        }
        self.links.define(id, unit);
        unit
    }

    /// Tells the class of an annotation, and the features that its attributes abbreviate.
    fn classify(&mut self, owner: Owner, kind: AnnotationType, tag: &Tag<'_>, facts: &mut Facts<'_>) {
        if let Some(class) = tag.get(Key::Class) {
            self.label(owner, kind.name(), class.into(), facts);
        }
        if tag.has(Key::Feature) {
            for (subset, class) in tag.abbreviated_features() {
                self.feature(owner, kind, subset.text, class, facts);
            }
        }
    }

    fn feature(
        &mut self,
        owner: Owner,
        kind: AnnotationType,
        subset: &str,
        class: Spanned<&str>,
        facts: &mut Facts<'_>,
    ) {
        let mut layer = std::mem::take(&mut self.layer);
        layer.clear();
        layer.extend([kind.name(), ".", subset]);
        self.label(owner, &layer, class, facts);
        self.layer = layer;
    }

    fn label(&mut self, owner: Owner, layer: &str, value: Spanned<&str>, facts: &mut Facts<'_>) {
        match owner {
            Owner::Unit(node) => {
                facts.tell(Fact::Label { node, layer, value: Placed::new(value.text, &self.file, value.span) });
            }
            Owner::Link => self.links.add_label(layer, value),
        }
    }

    fn place(&self, span: Span) -> Place<'_> {
        Place { file: &self.file, span }
    }

    fn placed<'a>(&'a self, value: Value<'a>) -> Placed<'a> {
        Placed::new(value.as_str(), &self.file, value.span())
    }
}

impl Role {
    /// What an annotation or feature in this element is about, and the type after which a feature is named.
    fn annotated(self) -> Option<(Owner, AnnotationType)> {
        Some(match self {
            Self::Sentence(node) => (Owner::Unit(node), AnnotationType::Sentence),
            Self::Word(node) => (Owner::Unit(node), AnnotationType::Token),
            Self::Span(node, kind) => (Owner::Unit(node), kind),
            Self::Link(kind) => (Owner::Link, kind),
            Self::Annotation(owner, kind) => (owner, kind),
            _ => return None,
        })
    }
}
