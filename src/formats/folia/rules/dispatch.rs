//! Hands each element to the rules that concern it. What is a fault is decided beside each rule's text.

use std::path::Path;
use std::sync::Arc;

use super::corrections::Corrections;
use super::external::{Links, Part};
use super::history::{self, History};
use super::metadata::Metadata;
use super::occurrences::Occurrences;
use super::provenance::{self, Provenance};
use super::references::References;
use super::structure::{self, Structure};
use super::text::outline::Outline;
use super::usage::Usage;
use super::versions::Versions;
use super::{advice, annotations, values};
use crate::formats::Job;
use crate::formats::folia::model::frame::{Frame, Scope, within};
use crate::formats::folia::model::inventory::{AnnotationType, Currency, Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::text::NodeId;
use crate::formats::folia::sets::SetChecker;
use crate::schema::Fit;
use crate::xml::{EndTag, Text};

/// Attributes that most elements lack, so that one test passes over all their rules.
const RARE_KEYS: u32 = values::KEYS | history::KEYS | Key::mask(&[Key::Metadata, Key::TextClass, Key::XmlSpace]);

/// The state of all rules for one file.
#[derive(Default)]
pub(crate) struct Checks {
    usage: Usage,
    references: References,
    outline: Outline,
    links: Links,
    history: History,
    metadata: Metadata,
    provenance: Provenance,
    occurrences: Occurrences,
    corrections: Corrections,
    structure: Structure,
    versions: Versions,
}

impl Checks {
    /// Comes before the root's [`start`](Self::start).
    #[cold]
    pub fn start_document(&mut self, root: &Tag<'_>, job: &mut Job<'_>) {
        self.versions = Versions::read(root, job);
        let version = self.versions.version;
        self.usage.version = version;
        self.history = History::new(root, version);
        self.outline.consistency.is_strict = version.is_at_least([1, 5, 0]);
        self.links.start_root(root, self.history.allows_2014());
        self.structure = Structure::new(version, self.links.is_fragment());
    }

    /// `first_use` is given for the first element of each name.
    #[inline(always)]
    pub fn start(
        &mut self,
        tag: &Tag<'_>,
        first_use: Option<Currency>,
        frame: &mut Frame,
        parent: &mut Frame,
        job: &mut Job<'_>,
    ) {
        if tag.fit != Fit::GOOD {
            advice::improve(tag, parent.element, self.versions.version, job);
            self.references.note_if_lost(tag);
            frame.within |= if tag.fit.element { 0 } else { within::REFUSED };
        }
        self.history.check(tag, first_use, parent.element, job);
        if tag.has_any(RARE_KEYS) && tag.element != Element::Foreign {
            self.rare_attributes(tag, frame, job);
        }
        match tag.element.annotation_type() {
            Some(kind) if tag.fit.element => self.annotation(tag, kind, frame, parent, job),
            Some(_) => {}
            None => provenance::check_typeless(tag, job),
        }
        if parent.element.family() == Family::Branch && tag.fit.element {
            self.corrections.content(tag, parent.element, job);
        }
        let node = if parent.is_within(within::TEXT) {
            self.start_markup(tag, parent, job);
            None
        } else {
            self.start_by_family(tag, frame, parent, job)
        };
        if let Some(id) = tag.id().filter(|_| tag.element != Element::Foreign) {
            self.references.define(id, tag.element, node, job);
        }
    }

    #[inline(always)]
    pub fn text(&mut self, text: Text<'_>, frame: &Frame) {
        match frame.element {
            _ if frame.is_within(within::TEXT) => {
                self.outline.characters(text, frame.is_within(within::PRESERVED_SPACE));
            }
            Element::Annotations => self.usage.block.add_text(text),
            _ if text.is_blank() => {}
            // The schema has refused it. It is probably meant as the element's text, or as that of its parent.
            Element::Word => self.outline.obscure(),
            element if element == Element::Unknown || frame.is_node && frame.is_within(within::REFUSED) => {
                self.outline.obscure_with_parent();
            }
            _ => {}
        }
    }

    /// `depth` is that of the element, where the root has 1.
    #[inline(always)]
    pub fn end(
        &mut self,
        tag: EndTag<'_>,
        fit: Fit,
        frame: &Frame,
        parent: &mut Frame,
        depth: Scope,
        job: &mut Job<'_>,
    ) {
        self.occurrences.close(depth);
        annotations::close(&mut self.usage, frame, job);
        if parent.is_within(within::TEXT) {
            return self.outline.reader.close_markup();
        }
        if frame.is_node {
            self.outline.close_node(job);
        }
        match frame.element.family() {
            Family::Content => self.outline.close_text(frame.element, frame.name, job),
            Family::Span | Family::Role => {
                parent.covers_something = true;
                structure::check_span(frame, fit, job);
            }
            Family::Correction => self.corrections.close(),
            Family::Header if frame.element == Element::Annotations => self.usage.block.close(tag),
            Family::Header if frame.element == Element::Metadata => self.provenance.close_metadata(),
            _ => {}
        }
    }

    /// Runs the checks that wait for the end. If the root was never closed, they keep to what was read.
    pub fn finish(&mut self, is_closed: bool, job: &mut Job<'_>) {
        if is_closed {
            self.usage.finish(job);
        }
        let earlier = job.findings_mut().len();
        self.references.finish(&mut self.outline, self.links.is_fragment() || !is_closed, job);
        if !is_closed && self.links.is_alone() {
            self.references.settle_cut_short(job);
        }
        if !is_closed {
            // Older baselines have only the fault that ended the reading.
            let (earlier, later) = job.findings_mut().split_at_mut(earlier);
            let fatal = earlier.iter().rfind(|finding| finding.fatal).map(|finding| finding.rule);
            later.iter_mut().for_each(|finding| finding.formerly = fatal);
        }
        self.outline.finish(job);
        self.usage.sets.finish(job);
        if !self.references.has_lost_header_ids {
            self.provenance.finish(&self.references.ids, self.usage.block.end, job);
            self.metadata.finish(&self.references.ids, job);
        }
        self.references.duplicates.finish(&self.outline.texts, job);
        self.versions.advise(&self.history.used, &self.usage.declarations, job);
    }

    pub fn sets(&mut self) -> &mut SetChecker {
        &mut self.usage.sets
    }

    /// What the rules on documents in several files need.
    pub fn into_part(self, path: Arc<Path>) -> Part {
        let Self { usage, references, outline, links, .. } = self;
        let (texts, is_strict) = (outline.texts, outline.consistency.is_strict);
        Part { path, declarations: usage.declarations, references, texts, links, is_strict }
    }

    #[inline(never)]
    fn rare_attributes(&mut self, tag: &Tag<'_>, frame: &mut Frame, job: &mut Job<'_>) {
        frame.note_attributes(tag);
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
            self.metadata.check_reference(id);
        }
        if let Some(class) = tag.get(Key::TextClass) {
            frame.text_class = self.references.text_class(class, &self.outline.texts);
        }
    }

    /// Finds an annotation's declaration, for the rules that need it.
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
        self.occurrences.annotation(tag, kind, frame.declared, parent.scope, &self.usage, job);
        if let Some(declared) = frame.declared {
            self.provenance.check(tag, declared, &self.usage.declarations, job);
            annotations::open(&mut self.usage, tag, declared, frame, job);
        }
    }

    /// An element within a `t` or `ph`.
    #[inline(never)]
    fn start_markup(&mut self, tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
        if tag.element == Element::Feature {
            annotations::add_feature(&mut self.usage, tag, parent, job);
        } else if tag.element.family() == Family::Markup || tag.element == Element::Linebreak {
            values::check_markup(tag, job);
            self.references.check_link(tag);
        }
        self.outline.reader.open_markup(&mut self.outline.texts, tag);
    }

    /// Returns the element's node in the outline of the text, if it has one.
    #[inline(always)]
    fn start_by_family(
        &mut self,
        tag: &Tag<'_>,
        frame: &mut Frame,
        parent: &mut Frame,
        job: &mut Job<'_>,
    ) -> Option<NodeId> {
        match tag.element.family() {
            Family::Leaf if tag.element == Element::Feature => {
                annotations::add_feature(&mut self.usage, tag, parent, job);
            }
            Family::Leaf => {
                parent.covers_something = true;
                if tag.element == Element::WordReference {
                    self.references.word(tag, parent.text_class, &self.outline.texts);
                } else if !parent.is_within(within::LINK) {
                    self.references.check_link(tag);
                }
            }
            Family::Inline => {
                self.usage.check_inline(tag, parent, job);
                self.links.add_child(tag, parent.element, frame.scope);
            }
            Family::Content => {
                frame.within |= within::TEXT;
                if let Some(class) = self.outline.open_text(tag, parent.is_node, job).filter(|_| tag.fit.element) {
                    self.occurrences.text(tag, class, frame.scope - 1, job);
                }
                self.references.check_content(tag);
            }
            Family::Span => structure::check_layer(tag, frame, parent, &self.usage.declarations, job),
            Family::Role => {
                frame.declared = parent.declared.filter(|_| parent.is_span_or_role());
                if let (Element::CoreferenceLink, Some(chain)) = (tag.element, frame.declared) {
                    annotations::open(&mut self.usage, tag, chain, frame, job);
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
    fn start_structure(&mut self, tag: &Tag<'_>, frame: &mut Frame, parent: &mut Frame, job: &mut Job<'_>) -> NodeId {
        frame.is_node = true;
        let node = self.outline.open_node(tag, parent.is_node);
        if !tag.fit.element {
            parent.covers_something = true;
        }
        match tag.element {
            Element::Word => self.structure.check_word(tag, frame, job),
            Element::Sentence => frame.within |= within::SENTENCE,
            Element::Utterance => frame.within |= within::UTTERANCE,
            Element::Paragraph | Element::Division => structure::check_paragraph(tag, parent, job),
            Element::Reference | Element::Linebreak => self.references.check_link(tag),
            Element::Morpheme | Element::Phoneme => {
                structure::check_layer(tag, frame, parent, &self.usage.declarations, job);
            }
            _ => {}
        }
        if let Some(separator) = self.history.check_space(tag, job) {
            self.outline.add_separator(node, separator);
        }
        self.links.add_child(tag, parent.element, frame.scope);
        node
    }

    #[inline(never)]
    fn start_other(
        &mut self,
        tag: &Tag<'_>,
        frame: &mut Frame,
        parent: &mut Frame,
        job: &mut Job<'_>,
    ) -> Option<NodeId> {
        self.links.add_child(tag, parent.element, frame.scope);
        match (tag.element, parent.element) {
            (Element::Metadata | Element::Submetadata, _) => self.metadata.open_block(tag, tag.id()),
            (Element::Annotations, _) => self.usage.block.open(tag),
            (Element::Declaration, _) => {
                frame.declared = self.usage.declare(tag, job);
                self.links.add_declaration(tag, frame.declared);
            }
            (Element::Annotator, Element::Declaration) => {
                self.provenance.add_annotator(tag, parent, &self.usage.declarations, job);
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
                self.structure.check_correction(tag, job);
            }
            Element::New | Element::Original | Element::Current | Element::Suggestion if tag.fit.element => {
                self.corrections.branch(tag, job)
            }
            Element::Unknown | Element::Relation => parent.covers_something = true,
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
