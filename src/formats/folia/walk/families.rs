//! What the start tag of each family of elements sets going.

use super::super::inventory::{Element, Family};
use super::super::tag::{Key, Tag};
use super::super::text::NodeId;
use super::super::{structure, values};
use super::{Frame, Walk, within};
use crate::formats::Job;

impl Walk {
    /// An element within a `t` or `ph`.
    #[inline(never)]
    pub(super) fn start_markup(&mut self, tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
        let is_markup = tag.element.family() == Family::Markup || tag.element == Element::Linebreak;
        if tag.element == Element::Feature {
            self.feature(tag, parent, job);
        } else if is_markup {
            values::check_markup(tag, job);
            self.link(tag);
        }
        let gives_text = is_markup || !tag.fit.element;
        self.outline.reader.open_markup(&mut self.outline.texts, tag.element, tag.source.span(), gives_text);
    }

    /// The `id` of an element that refers to another.
    fn link(&mut self, tag: &Tag<'_>) {
        if let Some(id) = tag.get(Key::Id).filter(|_| !tag.has(Key::LinkAddress)) {
            self.references.link(id, tag.named("type").filter(|_| tag.fit.content));
        }
    }

    /// Returns the element's node in the outline of the text, if it has one.
    #[inline(always)]
    pub(super) fn start_by_family(
        &mut self,
        tag: &Tag<'_>,
        frame: &mut Frame,
        parent: &Frame,
        job: &mut Job<'_>,
    ) -> Option<NodeId> {
        let is_in_span = matches!(parent.element.family(), Family::Span | Family::Role);
        match tag.element.family() {
            Family::Leaf if tag.element == Element::Feature => self.feature(tag, parent, job),
            Family::Leaf => {
                self.settle_parent();
                if tag.element == Element::WordReference {
                    self.references.word(tag, parent.text_class, &self.outline.texts);
                } else if parent.within & within::LINK == 0 {
                    self.link(tag);
                }
            }
            Family::Inline => {
                if let Some(span) = parent.declared.filter(|_| is_in_span) {
                    self.usage.group_annotation(tag, span, job);
                }
                self.links.add_child(tag, parent.element, frame.scope);
            }
            Family::Content => {
                frame.within |= within::TEXT;
                if let Some(class) = self.outline.open_text(tag, parent.is_node, job).filter(|_| tag.fit.element) {
                    self.occurrences.text(tag, class, frame.scope - 1, job);
                }
                if let Some(id) = tag.get(Key::Ref).filter(|_| !tag.has(Key::Offset)) {
                    self.references.link(id, None);
                }
            }
            Family::Span => self.span_in_layer(tag, frame, parent, job),
            Family::Role => {
                frame.declared = parent.declared.filter(|_| is_in_span);
                if let (Element::CoreferenceLink, Some(chain)) = (tag.element, frame.declared) {
                    self.open_set(tag, chain, frame, job);
                }
            }
            Family::Layer => {
                frame.declared = frame.declared.filter(|_| tag.has(Key::Set));
                self.links.add_child(tag, parent.element, frame.scope);
            }
            Family::Structure | Family::Subtoken => return Some(self.start_structure(tag, frame, parent, job)),
            _ => return self.start_other(tag, frame, parent, job),
        }
        None
    }

    #[inline(always)]
    fn settle_parent(&mut self) {
        if let Some(parent) = self.frames.last_mut() {
            parent.is_settled = true;
        }
    }

    #[inline(always)]
    fn span_in_layer(&mut self, tag: &Tag<'_>, frame: &Frame, parent: &Frame, job: &mut Job<'_>) {
        let is_in_own_layer = parent.element.family() == Family::Layer
            && parent.element.annotation_type() == tag.element.annotation_type();
        if let (true, Some(own), Some(layer)) = (is_in_own_layer, frame.declared, self.frames.last_mut()) {
            let other = *layer.declared.get_or_insert(own);
            if other != own && !std::mem::replace(&mut layer.is_settled, true) {
                job.report(structure::mixed_layer(tag, layer.name, [own, other], &self.usage.declarations));
            }
        }
    }

    #[inline(always)]
    fn start_structure(&mut self, tag: &Tag<'_>, frame: &mut Frame, parent: &Frame, job: &mut Job<'_>) -> NodeId {
        frame.is_node = true;
        let node = self.outline.open_node(tag, parent.is_node);
        if !tag.fit.element {
            self.settle_parent();
        }
        match tag.element {
            Element::Word
                if self.expects_sentences
                    && frame.within & (within::SENTENCE | within::UTTERANCE) == 0
                    && tag.fit.element =>
            {
                self.expects_sentences = false;
                job.report(structure::word_outside_sentence(tag));
            }
            Element::Sentence => frame.within |= within::SENTENCE,
            Element::Utterance => frame.within |= within::UTTERANCE,
            Element::Paragraph | Element::Division
                if parent.element == Element::Quote && frame.within & within::SENTENCE != 0 =>
            {
                job.report(structure::paragraph_in_sentence(tag, parent.name));
            }
            Element::Reference | Element::Linebreak => self.link(tag),
            Element::Morpheme | Element::Phoneme => self.span_in_layer(tag, frame, parent, job),
            _ => {}
        }
        if let Some(space) = tag.get(Key::Space).filter(|space| !matches!(space.as_str(), "yes" | "no" | "")) {
            self.history.unusual_space(space, job);
            if self.history.allows_2014() && space.as_str() != " " {
                self.outline.add_separator(node, space);
            }
        }
        self.links.add_child(tag, parent.element, frame.scope);
        node
    }

    #[inline(never)]
    fn start_other(&mut self, tag: &Tag<'_>, frame: &mut Frame, parent: &Frame, job: &mut Job<'_>) -> Option<NodeId> {
        self.links.add_child(tag, parent.element, frame.scope);
        match (tag.element, parent.element) {
            (Element::Metadata | Element::Submetadata, _) => self.metadata.open_block(tag, tag.id()),
            (Element::Annotations, _) => self.usage.open_block(tag),
            (Element::Declaration, _) => {
                frame.declared = self.usage.declare(tag, job);
                self.links.add_declaration(tag, frame.declared);
            }
            (Element::Annotator, Element::Declaration) => {
                self.provenance.add_annotator(tag, parent.declared?, &self.usage.declarations, job);
            }
            (Element::Processor, _) => self.provenance.define(tag.id()?, tag),
            (Element::Meta | Element::ForeignData, Element::Metadata | Element::Submetadata) if tag.fit.element => {
                self.metadata.add_field(tag, job);
            }
            (_, Element::Annotations) => self.usage.garbled_declaration(tag),
            (Element::External, host) if self.links.add_external(tag, host) => self.outline.add_subdocument(),
            _ => {}
        }
        if matches!(tag.element, Element::Suggestion | Element::ForeignData) {
            self.history.check_attributes(tag, job);
        }
        match tag.element {
            Element::Correction => {
                self.corrections.open((parent.element, parent.name));
                if !tag.has(Key::XmlId) && std::mem::take(&mut self.expects_correction_ids) {
                    job.report(structure::correction_without_id(tag));
                }
            }
            Element::New | Element::Original | Element::Current | Element::Suggestion if tag.fit.element => {
                self.corrections.branch(tag, job)
            }
            Element::Unknown | Element::Relation => self.settle_parent(),
            _ => {}
        }
        if matches!(tag.element, Element::Correction | Element::New | Element::Current) {
            frame.scope = parent.scope;
        }
        frame.is_node = matches!(tag.element.family(), Family::Correction | Family::Branch | Family::Unknown)
            || tag.element == Element::String;
        if !frame.is_node {
            self.outline.interrupt();
        }
        frame.is_node.then(|| self.outline.open_node(tag, parent.is_node))
    }
}
