//! Substrings that have no offset.

use super::content::TEXT_UNCHECKED;
use super::describe::{text_of_class, words_around};
use crate::diagnostic::{Finding, rules};
use crate::formats::Job;
use crate::formats::folia::model::text::store::{ContentId, NodeId, Standing, State, Texts};

rules! {
    /// The text of a `str` is not in the text of its parent.
    ///
    /// A `str` marks a part of its parent's text, so `<str><t>dog</t></str>` in a sentence that reads "A cat sat" is
    /// probably out of date. Correct its text. With an offset, `folia::wrong-offset` applies instead.
    STRING_NOT_IN_TEXT = "folia::string-not-in-text", Warning;
}

/// Each miss reads the whole text, so after this many the rest of that text's strings are passed over.
const MISSES: usize = 100;

/// `strings` are the texts of `str` elements, each with the node around it.
pub(crate) fn check(texts: &Texts, mut strings: Vec<(NodeId, ContentId)>, job: &mut Job<'_>) {
    let key = |&(node, content): &(NodeId, ContentId)| (node, texts.content(content).class);
    strings.retain(|&(_, content)| texts.content(content).standing < Standing::Original);
    strings.sort_by_key(key);
    for group in strings.chunk_by(|a, b| key(a) == key(b)) {
        let (node, class) = key(&group[0]);
        let Some(parent) = texts.own(node, class).filter(|&own| texts.content(own).state != State::Faulty) else {
            continue;
        };
        // Strings mostly come in the order of the text.
        let (text, mut cursor) = (texts.text(parent), 0);
        let misses = group.iter().filter(|&&(_, content)| {
            let mut wanted = texts.text(content).trim_ascii();
            // OCR tools give the first half of a broken word its hyphen, which the parent has as a `t-hbr`.
            if !texts.hyphen_breaks_in(parent).is_empty() {
                wanted = wanted.strip_suffix(|c: char| !c.is_alphanumeric()).unwrap_or(wanted);
            }
            let found = text[cursor..].find(wanted).map(|found| cursor + found).or_else(|| text.find(wanted));
            cursor = found.unwrap_or(cursor);
            found.is_none()
        });
        for (count, &(_, content)) in misses.take(MISSES + 1).enumerate() {
            if count == MISSES {
                let message = format!("{MISSES} strings are not in this text, so the rest of them were not looked for");
                job.report(
                    Finding::new(&TEXT_UNCHECKED, texts.whole_span(content), message).label("checking stops here"),
                );
                break;
            }
            let (wanted, name) = (words_around(texts.text(content), 0, 2), texts.node(node).element.tag());
            let message = format!("the string {wanted} is not in the {} of `{name}`", text_of_class(texts, class));
            job.report(
                Finding::new(&STRING_NOT_IN_TEXT, texts.whole_span(content), message)
                    .related(texts.character_span(parent, 0), "not in this text")
                    .help("correct the text on the side that is wrong"),
            );
        }
    }
}
