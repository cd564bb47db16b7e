//! Moves the tokens of a primary text that has just been edited. The text from before the edit tells what each token's own
//! characters are, so nothing has to be guessed.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::{is_list, kinds, list};
use crate::diagnostic::wording::counted;
use crate::formats::guide::{Context, Earlier, Repair};
use crate::formats::paula::model::Kind;
use crate::formats::paula::pointer::{Selector, members};
use crate::xml::sketch::Sketch;

fn body(sketch: &Sketch) -> Option<Vec<char>> {
    Some(sketch.elements().find(is_list)?.text().chars().collect())
}

/// The words of a text, and each character between them.
fn pieces(text: &[char]) -> Vec<&[char]> {
    text.chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric()).collect()
}

/// Some code points of the old text and of the new one, and whether they are the same.
struct Stretch {
    old: Range<usize>,
    new: Range<usize>,
    is_kept: bool,
}

fn stretches(old: &[char], new: &[char]) -> Vec<Stretch> {
    let (old, new) = (pieces(old), pieces(new));
    let length = |pieces: &[&[char]]| pieces.iter().map(|piece| piece.len()).sum::<usize>();
    let (mut stretches, mut old_at, mut new_at) = (Vec::new(), 0, 0);
    for step in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, old_pieces, new_pieces) = step.as_tag_tuple();
        let (old, new) = (old_at..old_at + length(&old[old_pieces]), new_at..new_at + length(&new[new_pieces]));
        (old_at, new_at) = (old.end, new.end);
        stretches.push(Stretch { old, new, is_kept: tag == DiffTag::Equal });
    }
    stretches.retain(|stretch| !stretch.old.is_empty());
    stretches
}

/// Where a token now stands. One whose word has been rewritten follows it, and one whose word is gone becomes empty,
/// so that it does not pass for its neighbour.
fn moved(stretches: &[Stretch], token: &Range<usize>) -> Option<Range<usize>> {
    let around = |at: usize| stretches.get(stretches.partition_point(|stretch| stretch.old.end <= at));
    let (first, last) = (around(token.start)?, around(token.end.saturating_sub(1).max(token.start))?);
    let within = |stretch: &Stretch, at: usize| stretch.new.start + at - stretch.old.start;
    let start = if first.is_kept { within(first, token.start) } else { first.new.start };
    let end = if last.is_kept { within(last, token.end) } else { last.new.end };
    let shares_a_change = !first.is_kept && first.old.start < token.start || !last.is_kept && token.end < last.old.end;
    Some(if shares_a_change { start..start } else { start..end })
}

pub(super) fn shift(context: &Context, earlier: Earlier<'_>) -> Option<Repair> {
    let text = Some(&context.file).filter(|file| list(file).kind == Kind::Text)?;
    let (kinds, mut edits, mut emptied) = (kinds(context), Vec::new(), 0);
    for (path, _) in context.unit.members.iter().zip(kinds.iter()).filter(|(_, kind)| **kind == Kind::Tokens) {
        let Some(old) = earlier(path).and_then(|old| body(&Sketch::new(old.to_string()))) else { continue };
        let (file, stretches) = (context.files.open(path), stretches(&old, &body(&text.sketch)?));
        for pointer in file.sketch.named("mark").filter_map(|mark| mark.attribute("href")) {
            for member in members(&pointer.value()).flatten() {
                let Selector::Characters { start: start @ 1.., length, numbers } = member.selector else { continue };
                let is_into_text =
                    super::file_for(context, &file, member.file.text).is_some_and(|it| it.path == text.path);
                let token = start as usize - 1..(start as usize - 1).saturating_add(length as usize);
                if let Some(new) = moved(&stretches, &token).filter(|new| is_into_text && *new != token) {
                    emptied += usize::from(new.is_empty() && !token.is_empty());
                    edits.push((file.clone(), pointer.range_of(numbers)?, format!("{},{}", new.start + 1, new.len())));
                }
            }
        }
    }
    let mut title = format!("Shift {} to fit the text", counted(edits.len(), "token", "tokens"));
    if emptied > 0 {
        title += &format!(" ({} empty)", counted(emptied, "becomes", "become"));
    }
    (!edits.is_empty()).then_some(Repair { title, edits })
}
