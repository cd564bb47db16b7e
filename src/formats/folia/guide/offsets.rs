//! Moves the offsets into a text that has been edited to where their own texts now stand.

use std::ops::Range;

use super::{class_of, contents, meaning, text_of};
use crate::diagnostic::wording::counted;
use crate::formats::folia::model::inventory::{Element as Meaning, Family};
use crate::formats::guide::{Context, Repair};
use crate::xml::sketch::Element;

/// The most comparisons for one text. What has not been placed by then stays as it is.
const STEP_LIMIT: usize = 5_000_000;

/// A `t` with an offset.
struct Part {
    text: Vec<char>,
    offset: usize,
    /// Where the offset is written.
    written: Range<usize>,
}

/// The shift for the texts around the cursor.
pub(super) fn shift(context: &Context) -> Option<Repair> {
    let mut edits = Vec::new();
    for holder in context.file.sketch.around(context.offset)?.ancestors().take(16).filter(|it| can_have_text(*it)) {
        // A text comes before the parts, and the body of a large document has very many of those.
        let has_text =
            holder.children().take(16).any(|it| matches!(meaning(it), Meaning::TextContent | Meaning::Correction));
        for content in has_text.then(|| contents(holder)).into_iter().flatten() {
            if content.value("xml:space").is_none_or(|space| space != "preserve") {
                let (text, parts) = (text_of(content).chars().collect::<Vec<_>>(), parts(holder, &class_of(content)));
                // Strings may overlap or stand out of order, and nothing is moved among offsets that are all right.
                if parts.iter().all(|part| text.get(part.offset..).is_some_and(|rest| rest.starts_with(&part.text))) {
                    continue;
                }
                let moved = parts.iter().zip(place(&text, &parts)).filter(|(part, new)| *new != part.offset);
                edits.extend(moved.map(|(part, new)| (context.file.clone(), part.written.clone(), new.to_string())));
            }
        }
    }
    let title = format!("Shift the offsets to fit the text ({})", counted(edits.len(), "change", "changes"));
    (!edits.is_empty()).then_some(Repair { title, edits })
}

fn can_have_text(element: Element<'_>) -> bool {
    matches!(meaning(element).family(), Family::Structure | Family::Subtoken) || meaning(element) == Meaning::String
}

/// The texts of this class whose offsets count in `holder`, in the order of the document.
fn parts(holder: Element<'_>, class: &str) -> Vec<Part> {
    let id = holder.value("xml:id");
    let counts_in_holder = |owner: Element<'_>, content: Element<'_>| match content.value("ref") {
        Some(named) => Some(named) == id,
        None => owner.ancestors().skip(1).find(|it| can_have_text(*it)).is_some_and(|it| it.index == holder.index),
    };
    let is_set_aside = |owner: Element<'_>| {
        owner.ancestors().take_while(|above| above.index != holder.index).any(|above| meaning(above).is_set_aside())
    };
    let part = |content: Element<'_>| {
        let offset = content.attribute("offset")?;
        let text: Vec<char> = text_of(content).trim_end().chars().collect();
        Some(Part { offset: offset.value().trim().parse().ok()?, written: offset.range?, text })
    };
    let owners = holder.descendants().filter(|owner| can_have_text(*owner) && !is_set_aside(*owner));
    let found = owners.flat_map(|owner| contents(owner).filter(move |content| counts_in_holder(owner, *content)));
    found.filter(|content| class_of(*content) == class).filter_map(part).filter(|part| !part.text.is_empty()).collect()
}

/// Some parts in a row that all stand in the text if they are moved by the same amount.
#[derive(Clone)]
struct Run {
    parts: Range<usize>,
    /// Where the first one stands.
    start: usize,
}

/// The new offset of each part. The longest run is placed first, and then what is left on each side of it, as a diff
/// does. A part that fits nowhere, or in two places equally well, keeps its offset.
fn place(text: &[char], parts: &[Part]) -> Vec<usize> {
    let mut offsets: Vec<usize> = parts.iter().map(|part| part.offset).collect();
    let (mut gaps, mut steps) = (vec![(0..parts.len(), 0..text.len())], 0);
    while let Some((among, room)) = gaps.pop() {
        let Some(run) = longest_run(text, parts, among.clone(), room.clone(), &mut steps) else { continue };
        let first = parts[run.parts.start].offset;
        for index in run.parts.clone() {
            offsets[index] = run.start + parts[index].offset - first;
        }
        let last = run.parts.end - 1;
        gaps.push((among.start..run.parts.start, room.start..run.start));
        gaps.push((run.parts.end..among.end, offsets[last] + parts[last].text.len()..room.end));
    }
    offsets
}

fn longest_run(
    text: &[char],
    parts: &[Part],
    among: Range<usize>,
    room: Range<usize>,
    steps: &mut usize,
) -> Option<Run> {
    let is_edge =
        |at: usize| at == 0 || at == text.len() || !(text[at - 1].is_alphanumeric() && text[at].is_alphanumeric());
    // Of equally long runs, one that stays where it is wins, and then one of whole words.
    let (mut best, mut first) = (None::<((usize, bool, bool), Run)>, among.start);
    while first < among.end && *steps < STEP_LIMIT {
        let (mut own, mut is_tied) = (None, false);
        for start in room.clone() {
            let fits = |part: &&Part| {
                let at = part.offset.checked_sub(parts[first].offset).and_then(|distance| start.checked_add(distance));
                at.and_then(|at| text[..room.end].get(at..)).is_some_and(|rest| rest.starts_with(&part.text))
            };
            let length = parts[first..among.end].iter().take_while(fits).count();
            *steps += length + 1;
            if length > 0 {
                let is_whole = is_edge(start) && is_edge(start + parts[first].text.len());
                let rank = (length, start == parts[first].offset, is_whole);
                is_tied = own.as_ref().is_some_and(|(other, _)| rank == *other || is_tied && rank < *other);
                if own.as_ref().is_none_or(|(other, _)| rank > *other) {
                    own = Some((rank, Run { parts: first..first + length, start }));
                }
            }
        }
        first = own.as_ref().map_or(first + 1, |(_, run)| run.parts.end);
        // A word that has been taken out must not be found inside another.
        let is_sure = |((length, stays, is_whole), _): &((usize, bool, bool), Run)| {
            !is_tied && (*length > 1 || *stays || *is_whole || !text.contains(&' '))
        };
        if let Some(own) = own.filter(is_sure).filter(|own| best.as_ref().is_none_or(|best| own.0 > best.0)) {
            best = Some(own);
        }
    }
    best.map(|(_, run)| run)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The offsets of the words of `old` once the text has become `new`.
    fn shifted(old: &str, new: &str) -> Vec<usize> {
        let mut at = 0;
        let part = |word: &str| {
            let text: Vec<char> = word.chars().collect();
            at += text.len() + 1;
            Part { offset: at - text.len() - 1, text, written: 0..0 }
        };
        place(&new.chars().collect::<Vec<_>>(), &old.split(' ').map(part).collect::<Vec<_>>())
    }

    #[test]
    fn words_follow_their_text() {
        assert_eq!(shifted("the cat saw the dog", "the cat saw the dog"), [0, 4, 8, 12, 16]);
        assert_eq!(shifted("the cat saw the dog", "the old cat saw the dog"), [0, 8, 12, 16, 20]);
        assert_eq!(shifted("the cat saw the dog", "é the cat saw the 𝄞 dog"), [2, 6, 10, 14, 20]);
        assert_eq!(shifted("the cat saw the dog", "the cat saw the man and the dog"), [0, 4, 8, 12, 28]);
    }

    #[test]
    fn a_word_that_is_gone_or_could_be_either_of_two_stays() {
        assert_eq!(shifted("the cat saw the dog", "cat saw the dog"), [0, 0, 4, 8, 12]);
        assert_eq!(shifted("a b c", "a x b x b x c"), [0, 2, 12]);
        assert_eq!(shifted("we saw at last", "we saw cats last"), [0, 3, 7, 12]);
    }
}
