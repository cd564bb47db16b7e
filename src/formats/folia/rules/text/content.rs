//! A single `t` or `ph`.

use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::text::Texts;
use crate::formats::folia::model::text::reader::Reader;

rules! {
    /// A `t` or `ph` is empty.
    ///
    /// FoLiA's libraries refuse `<t/>`. Write the text, or remove the element. A `t` that holds only white space or
    /// invisible characters gets a warning: FoLiA 0.10.1 forbids it (section 2.10.10), but foliapy reads it.
    EMPTY_TEXT = "folia::empty-text", Error;

    /// Some text was not compared with its other levels.
    ///
    /// annolint compares up to 100 text classes in a document, and compares no text across a subdocument's border.
    /// Use fewer classes, or give the text only to elements that lie within one file.
    TEXT_UNCHECKED = "folia::text-unchecked", Unchecked;
}

/// Checks the element that `reader` has just read. Returns whether its text can be relied on.
#[inline(always)]
pub(crate) fn check(reader: &Reader, texts: &Texts, element: Element, name: Span, job: &mut Job<'_>) -> bool {
    if reader.is_blank(texts) {
        job.report(empty(reader.has_characters, element, name));
        return reader.has_characters;
    }
    !reader.is_garbled
}

#[cold]
fn empty(has_characters: bool, element: Element, name: Span) -> Finding {
    let problem = if has_characters { "holds nothing that can be seen" } else { "is empty" };
    let finding = Finding::new(&EMPTY_TEXT, name, format!("`{}` {problem}", element.tag()))
        .help("write the text, or remove the element");
    if has_characters { finding.warning() } else { finding }
}
