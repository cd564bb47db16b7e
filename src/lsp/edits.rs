//! Where a document has been edited, so that what an edit does to other files can be shown at that edit.

use std::ops::Range;

/// The most places to remember in a document.
const LIMIT: usize = 1000;

/// A moment. The server counts each change to a file.
pub(super) type Clock = u64;

/// Some changes that touch each other, such as the keystrokes of one word.
struct Place {
    /// When it was first changed, which also names it.
    first: Clock,
    last: Clock,
    range: Range<usize>,
}

#[derive(Default)]
pub(super) struct Edits {
    /// The most recent last.
    places: Vec<Place>,
}

impl Edits {
    /// Notes that `length` bytes have taken the place of `old`.
    pub fn note(&mut self, old: Range<usize>, length: usize, now: Clock) {
        let new = old.start..old.start + length;
        let mut touched = None;
        for (index, Place { range, .. }) in self.places.iter_mut().enumerate() {
            if range.start > old.end {
                *range = range.start - old.end + new.end..range.end - old.end + new.end;
            } else if range.end >= old.start {
                *range = range.start.min(new.start)..range.end.saturating_sub(old.end) + new.end;
                touched = Some(index);
            }
        }
        let place = touched.map_or(Place { first: now, last: now, range: new }, |index| self.places.remove(index));
        self.places.push(Place { last: now, ..place });
        if self.places.len() > LIMIT {
            self.places.remove(0);
        }
    }

    /// The name of the place that was changed last, and when that was.
    pub fn latest(&self) -> Option<(Clock, Clock)> {
        self.places.last().map(|place| (place.first, place.last))
    }

    /// Where the place of this name is now.
    pub fn range(&self, name: Clock) -> Option<Range<usize>> {
        self.places.iter().find(|place| place.first == name).map(|place| place.range.clone())
    }
}

/// The part of `old` that differs from `new`, and what `new` has there.
pub(super) fn difference<'n>(old: &str, new: &'n str) -> (Range<usize>, &'n str) {
    let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count());
    let same = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let end = old.ceil_char_boundary(old.len() - same);
    (start..end, &new[start..new.len() - (old.len() - end)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_grows_with_its_word_and_moves_with_the_text() {
        let mut edits = Edits::default();
        edits.note(10..12, 1, 1);
        edits.note(11..11, 1, 2);
        assert_eq!((edits.latest(), edits.range(1)), (Some((1, 2)), Some(10..12)));
        edits.note(0..5, 0, 3);
        assert_eq!((edits.latest(), edits.range(1)), (Some((3, 3)), Some(5..7)));
        edits.note(4..20, 0, 4);
        assert_eq!(edits.range(1), Some(4..4));
    }

    #[test]
    fn a_difference_holds_whole_characters() {
        assert_eq!(difference("aéb", "aèb"), (1..3, "è"));
        assert_eq!(difference("é", "ũ"), (0..2, "ũ"));
        assert_eq!(difference("aa", "aaa"), (2..2, "a"));
    }
}
