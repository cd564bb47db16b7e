//! What the specifications ask of structure and spans, and no schema can say.

use super::declarations::{Declarations, Declared};
use super::tag::Tag;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};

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

#[cold]
pub(super) fn word_outside_sentence(tag: &Tag<'_>) -> Finding {
    Finding::new(&WORD_OUTSIDE_SENTENCE, tag.name_span(), "a word stands outside any sentence")
        .label("the first such word")
        .help("wrap the words in `s`, as FoLiA asks before 2.0")
}

#[cold]
pub(super) fn paragraph_in_sentence(tag: &Tag<'_>, quote: Span) -> Finding {
    Finding::new(
        &PARAGRAPH_IN_SENTENCE,
        tag.name_span(),
        format!("{} stands in a quote within a sentence", tag.quoted()),
    )
    .related(quote, "part of a sentence")
    .help("let the quote hold sentences or words, or move it out of the sentence")
}

#[cold]
pub(super) fn correction_without_id(tag: &Tag<'_>) -> Finding {
    Finding::new(&CORRECTION_WITHOUT_ID, tag.name_span(), "a correction has no id")
        .label("the first without one")
        .help("add `xml:id`, as FoLiA asks before 2.0")
}

#[cold]
pub(super) fn empty_span(tag: &str, name: Span) -> Finding {
    Finding::new(&EMPTY_SPAN, name, format!("`{tag}` covers no words")).help("add a `wref` for each word, or remove it")
}

#[cold]
pub(super) fn mixed_layer(tag: &Tag<'_>, layer: Span, sets: [Declared; 2], table: &Declarations) -> Finding {
    let [own, other] = sets.map(|declared| match &*table.get(declared).set {
        "" => "no set".to_owned(),
        set => format!("the set {}", quoted(set)),
    });
    Finding::new(&MIXED_LAYER, tag.name_span(), format!("{} has {own}, but its layer has {other}", tag.quoted()))
        .related(layer, "the layer")
        .help("give each set a layer of its own")
}
