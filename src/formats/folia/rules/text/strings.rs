//! Substrings that have no offset.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use hashbrown::HashSet;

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

/// How many bytes after one string the next is looked for, before it is left to a search of the whole text.
const REACH: usize = 256;
/// Up to this many strings are looked for one by one.
const FEW: usize = 16;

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
        let has_hyphen_breaks = !texts.hyphen_breaks_in(parent).is_empty();
        let wanted = |content| match texts.text(content).trim_ascii() {
            // OCR tools give the first half of a broken word its hyphen, which the parent has as a `t-hbr`.
            string if has_hyphen_breaks => string.strip_suffix(|c: char| !c.is_alphanumeric()).unwrap_or(string),
            string => string,
        };
        let missing = missing(texts.text(parent), group.iter().map(|&(_, content)| wanted(content)));
        for &(_, content) in group.iter().filter(|&&(_, content)| missing.contains(wanted(content))) {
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

/// Those of `strings` that do not occur in `text`, in whatever order they come, in one pass over the text.
fn missing<'s>(text: &str, strings: impl Iterator<Item = &'s str>) -> HashSet<&'s str> {
    let (mut missing, mut cursor) = (HashSet::new(), 0);
    // Strings mostly come in the order of the text.
    for string in strings {
        match text[cursor..text.floor_char_boundary(cursor + REACH + string.len())].find(string) {
            Some(found) => cursor += found,
            None => _ = missing.insert(string),
        }
    }
    let rest: Vec<_> = missing.iter().copied().collect();
    let mut builder = AhoCorasick::builder();
    match (rest.len() > FEW).then(|| builder.kind(Some(AhoCorasickKind::NoncontiguousNFA)).build(&rest)) {
        Some(Ok(searcher)) => {
            let mut is_found = vec![false; rest.len()];
            searcher.find_overlapping_iter(text).for_each(|found| is_found[found.pattern().as_usize()] = true);
            missing =
                rest.into_iter().zip(is_found).filter(|(_, is_found)| !is_found).map(|(string, _)| string).collect();
        }
        _ => missing.retain(|string| !text.contains(string)),
    }
    missing
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_strings_in_any_order() {
        for count in [3, 2_000] {
            let words: Vec<_> = (0..count).map(|number| format!("é{number}.")).collect();
            let strings = words.iter().rev().map(String::as_str).chain(["1. é2", "é", "", "é1.é2", "x"]);
            assert_eq!(missing(&words.join(" "), strings), HashSet::from(["é1.é2", "x"]));
        }
    }
}
