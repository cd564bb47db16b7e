//! What the specifications ask of structure and spans, and no schema can say.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::{Declarations, Declared};
use crate::formats::folia::model::frame::{Frame, within};
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::version::Version;
use crate::schema::Fit;

rules! {
    /// A word stands outside any sentence.
    ///
    /// FoLiA 0.10.1 says that sentences may never be omitted (section 2.5.1), though no tool insists and 2.x documents
    /// do omit them. In a document before 2.0, wrap the words in `s`. The first such word is reported.
    WORD_OUTSIDE_SENTENCE = "folia::word-outside-sentence", Warning;

    /// A quote within a sentence holds a paragraph or a division.
    ///
    /// `<s><quote><p>…</p></quote></s>` puts a larger unit in a smaller one, which foliapy refuses to build. Let the
    /// quote hold sentences or words, or move it out of the sentence.
    PARAGRAPH_IN_SENTENCE = "folia::paragraph-in-sentence", Warning;

    /// A correction has no id.
    ///
    /// FoLiA 0.10.1 says that every correction must have one (section 2.10.7), though no tool insists and 2.x makes it
    /// optional. In a document before 2.0, add `xml:id`. The first such correction is reported.
    CORRECTION_WITHOUT_ID = "folia::correction-without-id", Warning;

    /// A span covers no words.
    ///
    /// `<entity class="person"/>` annotates nothing. Add a `wref` for each of its words, or remove it. Time segments
    /// may be empty.
    EMPTY_SPAN = "folia::empty-span", Warning;

    /// One layer has spans of different sets.
    ///
    /// folialint wants a layer for each set. Put `<entity set="places">` and `<entity set="people">` in two
    /// `entities` elements.
    MIXED_LAYER = "folia::mixed-layer", Warning;
}

/// The demands of FoLiA 0.10.1 that are still to be reported, each once a document.
#[derive(Default)]
pub(crate) struct Structure {
    expects_sentences: bool,
    expects_correction_ids: bool,
}

impl Structure {
    /// A fragment may stand in a sentence of its main document.
    pub fn new(version: Version, is_fragment: bool) -> Self {
        let is_old = version.is_before([2, 0, 0]);
        Self { expects_sentences: is_old && !is_fragment, expects_correction_ids: is_old }
    }

    #[inline(always)]
    pub fn check_word(&mut self, tag: &Tag<'_>, frame: &Frame, job: &mut Job<'_>) {
        if self.expects_sentences && !frame.is_within(within::SENTENCE | within::UTTERANCE) && tag.fit.element {
            self.expects_sentences = false;
            job.report(word_outside_sentence(tag));
        }
    }

    pub fn check_correction(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        if !tag.has(Key::XmlId) && std::mem::take(&mut self.expects_correction_ids) {
            job.report(
                Finding::new(&CORRECTION_WITHOUT_ID, tag.name_span(), "a correction has no id")
                    .label("the first without one")
                    .help("add `xml:id`, as FoLiA asks before 2.0"),
            );
        }
    }
}

#[cold]
fn word_outside_sentence(tag: &Tag<'_>) -> Finding {
    Finding::new(&WORD_OUTSIDE_SENTENCE, tag.name_span(), "a word stands outside any sentence")
        .label("the first such word")
        .help("wrap the words in `s`, as FoLiA asks before 2.0")
}

/// Checks a paragraph or a division.
pub(crate) fn check_paragraph(tag: &Tag<'_>, parent: &Frame, job: &mut Job<'_>) {
    if parent.element == Element::Quote && parent.is_within(within::SENTENCE) {
        let message = format!("{} stands in a quote within a sentence", tag.quoted());
        job.report(
            Finding::new(&PARAGRAPH_IN_SENTENCE, tag.name_span(), message)
                .related(parent.name, "part of a sentence")
                .help("let the quote hold sentences or words, or move it out of the sentence"),
        );
    }
}

/// Checks a span or role at its end tag.
#[inline(always)]
pub(crate) fn check_span(span: &Frame, fit: Fit, job: &mut Job<'_>) {
    if !span.covers_something && fit.content && span.element != Element::TimeSegment {
        job.report(empty_span(span));
    }
}

#[cold]
fn empty_span(span: &Frame) -> Finding {
    Finding::new(&EMPTY_SPAN, span.name, format!("`{}` covers no words", span.element.tag()))
        .help("add a `wref` for each word, or remove it")
}

/// Checks a span, morpheme or phoneme against the others in its parent.
#[inline(always)]
pub(crate) fn check_layer(tag: &Tag<'_>, span: &Frame, layer: &mut Frame, table: &Declarations, job: &mut Job<'_>) {
    let is_own_layer =
        layer.element.family() == Family::Layer && layer.element.annotation_type() == tag.element.annotation_type();
    if let (true, Some(own)) = (is_own_layer, span.declared) {
        let other = *layer.declared.get_or_insert(own);
        if other != own && !std::mem::replace(&mut layer.has_mixed_sets, true) {
            job.report(mixed_layer(tag, layer.name, [own, other], table));
        }
    }
}

#[cold]
fn mixed_layer(tag: &Tag<'_>, layer: Span, sets: [Declared; 2], table: &Declarations) -> Finding {
    let [own, other] = sets.map(|declared| match &*table.get(declared).set {
        "" => "no set".to_owned(),
        set => format!("the set {}", quoted(set)),
    });
    Finding::new(&MIXED_LAYER, tag.name_span(), format!("{} has {own}, but its layer has {other}", tag.quoted()))
        .related(layer, "the layer")
        .help("give each set a layer of its own")
}
