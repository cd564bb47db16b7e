//! The one pass over a document, which hands each element to the rules that concern it.

mod families;

use super::corrections::Corrections;
use super::declarations::Declared;
use super::external::Links;
use super::history::{self, DATETIME_WITHOUT_SECONDS, History};
use super::inventory::{AnnotationType, Element, Family, NAMESPACE_2014};
use super::metadata::{self, Metadata};
use super::occurrences::{Occurrences, Scope};
use super::provenance::{self, Provenance};
use super::references::References;
use super::sets::{SetHandle, Written};
use super::tag::{Key, Tag};
use super::text::Class;
use super::text::outline::Outline;
use super::usage::{Usage, written};
use super::{structure, values};
use crate::diagnostic::Span;
use crate::formats::{Job, Rules};
use crate::schema::Fit;
use crate::xml::{EndTag, NameMap, StartTag, Text};

/// What an element passes on to all in it.
mod within {
    pub const TEXT: u8 = 1;
    pub const SENTENCE: u8 = 2;
    pub const UTTERANCE: u8 = 4;
    pub const PRESERVED_SPACE: u8 = 8;
    /// A link to another document.
    pub const LINK: u8 = 16;
}

/// An open element.
#[derive(Clone, Copy)]
struct Frame {
    name: Span,
    /// Its declaration. A role has that of its span, and a layer that of its first span.
    declared: Option<Declared>,
    /// The element whose annotations its own count as.
    scope: Scope,
    element: Element,
    within: u8,
    /// Which text a `wref` in it repeats.
    text_class: Option<Class>,
    is_node: bool,
    has_open_set: bool,
    /// For a span, that it covers something; for a layer, that its mixed sets have been reported.
    is_settled: bool,
}

const OUTSIDE: Frame = Frame {
    name: Span::new(0, 0),
    declared: None,
    scope: 0,
    element: Element::Root,
    within: 0,
    text_class: Some(Class::CURRENT),
    is_node: false,
    has_open_set: false,
    is_settled: false,
};

/// Attributes that most elements lack, so that one test passes over all their rules.
const RARE_KEYS: u32 = values::KEYS | history::KEYS | Key::mask(&[Key::Metadata, Key::TextClass, Key::XmlSpace]);

#[derive(Default)]
pub(super) struct Walk {
    pub usage: Usage,
    pub references: References,
    pub outline: Outline,
    pub links: Links,
    history: History,
    metadata: Metadata,
    provenance: Provenance,
    occurrences: Occurrences,
    corrections: Corrections,
    /// The root's. If it is wrong, that is one fault.
    namespace: String,
    is_of_2014: bool,
    elements: NameMap<Element>,
    keys: NameMap<Key>,
    frames: Vec<Frame>,
    /// How many elements are open within foreign XML.
    foreign_depth: usize,
    expects_sentences: bool,
    expects_correction_ids: bool,
    is_finished: bool,
}

impl Rules for Walk {
    #[inline]
    fn start(&mut self, source: StartTag<'_>, fit: Fit, job: &mut Job<'_>) {
        let parent = self.frames.last().copied().unwrap_or(OUTSIDE);
        if parent.element.family() == Family::Foreign {
            return self.foreign_depth += 1;
        }
        let mut first_use = None;
        let element = self.elements.get(source.name(), || {
            let name = source.qname();
            if self.frames.is_empty() {
                name.namespace().clone_into(&mut self.namespace);
            }
            let (element, currency) = Element::named(name.local());
            first_use = Some(currency);
            if name.namespace() == self.namespace || name.namespace().is_empty() { element } else { Element::Foreign }
        });
        let tag = Tag::read(source, element, fit, &mut self.keys);
        if self.frames.is_empty() {
            self.start_root(&tag, job);
        }
        if let Some(currency) = first_use.filter(|_| fit.element) {
            self.history.check_name(&tag, currency, parent.element, job);
        }
        if self.is_of_2014 {
            history::check_namespace(&tag, job);
        }
        let (name, scope) = (source.name_span(), self.frames.len() as Scope + 1);
        let mut frame = Frame { name, scope, element, within: parent.within, text_class: parent.text_class, ..OUTSIDE };
        if tag.has_any(RARE_KEYS) && element != Element::Foreign {
            self.rare_attributes(&tag, &mut frame, job);
        }
        if let Some(datetime) =
            tag.get(Key::Datetime).filter(|it| it.as_bytes().len() == DATETIME_WITHOUT_SECONDS && fit.content)
        {
            self.history.datetime_without_seconds(datetime, job);
        }
        match element.annotation_type() {
            Some(kind) if fit.element => self.annotation(&tag, kind, &mut frame, &parent, job),
            None if tag.has(Key::Processor) => provenance::check_typeless(&tag, job),
            _ => {}
        }
        if parent.element.family() == Family::Branch && fit.element {
            self.corrections.content(&tag, parent.element, job);
        }
        let node = if parent.within & within::TEXT != 0 {
            self.start_markup(&tag, &parent, job);
            None
        } else {
            self.start_by_family(&tag, &mut frame, &parent, job)
        };
        if let Some(id) = tag.id().filter(|_| element != Element::Foreign) {
            self.references.define(id, element, node, job);
        }
        self.frames.push(frame);
    }

    #[inline]
    fn text(&mut self, text: Text<'_>, _job: &mut Job<'_>) {
        match self.frames.last() {
            Some(frame) if frame.within & within::TEXT != 0 => {
                self.outline.characters(text, frame.within & within::PRESERVED_SPACE != 0);
            }
            Some(frame) if frame.element == Element::Annotations => self.usage.text_in_block(text),
            _ if text.is_blank() => {}
            // The schema has refused it. It is probably meant as the element's text.
            Some(Frame { element: Element::Unknown | Element::Word, .. }) => self.outline.obscure(),
            _ => {}
        }
    }

    #[inline]
    fn end(&mut self, tag: EndTag<'_>, fit: Fit, job: &mut Job<'_>) {
        if self.foreign_depth > 0 {
            return self.foreign_depth -= 1;
        }
        self.occurrences.close(self.frames.len() as Scope);
        let Some(frame) = self.frames.pop() else { return };
        if frame.has_open_set {
            self.usage.sets.close(job);
        }
        let Some(parent) = self.frames.last_mut() else { return self.finish(job) };
        if parent.within & within::TEXT != 0 {
            return self.outline.reader.close_markup();
        }
        if frame.is_node {
            self.outline.close_node(job);
        }
        match frame.element.family() {
            Family::Content => self.outline.close_text(frame.element, frame.name, job),
            Family::Span | Family::Role => {
                parent.is_settled |= parent.element.family() != Family::Layer;
                if !frame.is_settled && fit.content && frame.element != Element::TimeSegment {
                    job.report(structure::empty_span(frame.element.tag(), frame.name));
                }
            }
            Family::Correction => self.corrections.close(),
            Family::Header if frame.element == Element::Annotations => self.usage.close_block(tag),
            Family::Header if frame.element == Element::Metadata => self.provenance.check_annotators(job),
            _ => {}
        }
    }
}

impl Walk {
    /// Runs the checks that wait for the end. After a fatal fault they keep to what was read.
    pub fn finish(&mut self, job: &mut Job<'_>) {
        if std::mem::replace(&mut self.is_finished, true) {
            return;
        }
        if self.frames.is_empty() {
            self.usage.finish(job);
            self.references.finish(&mut self.outline, self.links.is_fragment(), job);
        }
        self.outline.finish(job);
        self.usage.sets.finish(job);
    }

    #[cold]
    fn start_root(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        let version = metadata::version(tag, job);
        (self.usage.version, self.history.version) = (version, version);
        self.is_of_2014 = self.namespace == NAMESPACE_2014;
        self.outline.consistency.is_strict = version.is_at_least([1, 5, 0]);
        self.links.start_root(tag, self.history.allows_2014());
        self.expects_correction_ids = version.is_before([2, 0, 0]);
        self.expects_sentences = version.is_before([2, 0, 0]) && !self.links.is_fragment();
    }

    #[inline(never)]
    fn rare_attributes(&mut self, tag: &Tag<'_>, frame: &mut Frame, job: &mut Job<'_>) {
        if let Some(space) = tag.get(Key::XmlSpace) {
            let preserved = if space.as_str() == "preserve" { within::PRESERVED_SPACE } else { 0 };
            frame.within = frame.within & !within::PRESERVED_SPACE | preserved;
        }
        if tag.has(Key::LinkAddress) && tag.element == Element::Relation {
            frame.within |= within::LINK;
        }
        if tag.has_any(history::KEYS) {
            self.history.check_attributes(tag, job);
        }
        // On these the schema has refused them.
        if matches!(tag.element.family(), Family::Header | Family::Leaf | Family::Layer | Family::Role | Family::Branch)
        {
            return;
        }
        if tag.has_any(values::KEYS) {
            values::check(tag, job);
        }
        if let Some(id) = tag.get(Key::Metadata) {
            self.metadata.check_reference(id, job);
        }
        if let Some(class) = tag.get(Key::TextClass) {
            frame.text_class = self.references.text_class(class, &self.outline.texts);
        }
    }

    /// Finds an annotation's declaration, and checks what follows from that.
    #[inline(always)]
    fn annotation(
        &mut self,
        tag: &Tag<'_>,
        kind: AnnotationType,
        frame: &mut Frame,
        parent: &Frame,
        job: &mut Job<'_>,
    ) {
        frame.declared = self.usage.resolve(tag, kind, job);
        if tag.element.is_once_per_set()
            && (frame.declared.is_some() || self.usage.is_implied(tag, kind))
            && !tag.misspells("set")
        {
            self.occurrences.annotation(tag, kind, frame.declared, parent.scope, job);
        }
        let Some(declared) = frame.declared else { return };
        if self.provenance.has_annotators() || tag.has(Key::Processor) {
            self.provenance.check(tag, declared, &self.usage.declarations, job);
        }
        let is_checked = match tag.element {
            Element::TextContent | Element::PhonContent => {
                tag.get(Key::Class).is_some_and(|it| it.as_str() != "current")
            }
            Element::String => false,
            element => element.family() != Family::Layer,
        };
        if is_checked {
            self.open_set(tag, declared, frame, job);
        }
    }

    #[inline(always)]
    fn open_set(&mut self, tag: &Tag<'_>, declared: Declared, frame: &mut Frame, job: &mut Job<'_>) {
        let set = self.usage.set_of(declared);
        if set == SetHandle::NONE {
            return;
        }
        let name = Written { text: tag.element.tag(), span: frame.name };
        self.usage.sets.open(job, set, name, tag.get(Key::Class).map(written));
        frame.has_open_set = true;
        if tag.has(Key::Feature) {
            for attribute in tag.source.attributes() {
                let subset = Written { text: attribute.qname().written(), span: attribute.name_span() };
                if tag.element.feature_attributes().contains(&subset.text) && !attribute.as_str().is_empty() {
                    self.usage.sets.feature(job, subset, written(attribute.value()));
                }
            }
        }
    }

    #[inline(always)]
    fn feature(&mut self, tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
        if let (true, Some(subset), Some(class)) = (parent.has_open_set, tag.get(Key::Subset), tag.get(Key::Class)) {
            self.usage.sets.feature(job, written(subset), written(class));
        }
    }
}
