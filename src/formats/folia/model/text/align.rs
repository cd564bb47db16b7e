//! Laying the pieces of the children along their parent's text, and finding the way back after a difference.

use std::ops::Range;

use super::pieces::{Piece, Source};
use super::store::{Gap, Texts};

/// The bounds of the search for the place where the texts agree again. They keep the work linear.
const PIECES_AHEAD: usize = 8;
const BYTES_AHEAD: usize = 400;
const TRIALS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// The parent has no space before the piece.
    MissingSpace,
    /// The parent has a space before the piece.
    ExtraSpace,
    /// The parent has other characters than the piece.
    Characters,
    /// The parent has text before the piece, or after the last one, that no piece has.
    OnlyInParent,
    /// The parent lacks the piece.
    OnlyInChildren,
}

#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub kind: Kind,
    /// The piece at fault, and the first differing byte in it and in the parent.
    pub piece: usize,
    pub piece_at: usize,
    pub parent_at: usize,
    /// What is passed over on each side until they agree again, with the white space around it.
    pub parent: Range<usize>,
    pub pieces: Range<usize>,
    /// Whether it follows from a fault that has been reported.
    pub is_excused: bool,
}

pub(crate) struct Aligner<'a> {
    pub texts: &'a Texts,
    pub parent: &'a str,
    pub pieces: &'a [Piece],
}

impl Aligner<'_> {
    /// Calls `matched` with each piece that fits and its place in the parent. Allocates only if some do not.
    #[inline(always)]
    pub fn differences(&self, mut matched: impl FnMut(usize, Range<usize>)) -> Vec<Difference> {
        let (mut found, mut index, mut at) = (Vec::new(), 0, 0);
        let mut is_resuming = false;
        while index < self.pieces.len() {
            let start = self.skip_space(at);
            match self.lay(index, start) {
                Ok(end) if is_resuming || self.gap_fits(index, start > at) => {
                    matched(index, start..end);
                    (index, at, is_resuming) = (index + 1, end, false);
                }
                _ => {
                    let difference = self.difference(index, at);
                    (index, at, is_resuming) = (difference.pieces.end, difference.parent.end, true);
                    found.push(difference);
                }
            }
        }
        if self.skip_space(at) < self.parent.len() {
            found.push(self.difference(index, at));
        }
        found
    }

    #[inline(always)]
    fn skip_space(&self, at: usize) -> usize {
        self.parent.len() - self.parent.as_bytes()[at..].trim_ascii_start().len()
    }

    #[inline(always)]
    fn gap_fits(&self, index: usize, has_space: bool) -> bool {
        self.pieces[index].gap != if has_space { Gap::Nothing } else { Gap::Space }
    }

    /// Where a piece ends if it starts at `start`; or the first differing byte in the parent and in the piece.
    #[inline(always)]
    fn lay(&self, index: usize, start: usize) -> Result<usize, (usize, usize)> {
        let (text, _) = self.pieces[index].text(self.texts);
        if self.pieces[index].source == Source::Unknown {
            Err((start, 0))
        } else if self.parent.as_bytes()[start..].starts_with(text.as_bytes()) {
            Ok(start + text.len())
        } else {
            self.lay_loosely(text, start)
        }
    }

    /// Any run of white space equals any other.
    fn lay_loosely(&self, text: &str, start: usize) -> Result<usize, (usize, usize)> {
        let (parent, bytes) = (self.parent.as_bytes(), text.as_bytes());
        let (mut at, mut own) = (start, 0);
        while let Some(byte) = bytes.get(own) {
            match parent.get(at) {
                Some(other) if other.is_ascii_whitespace() && byte.is_ascii_whitespace() => {
                    (at, own) = (self.skip_space(at), bytes.len() - bytes[own..].trim_ascii_start().len());
                }
                Some(other) if other == byte => (at, own) = (at + 1, own + 1),
                _ => return Err((self.parent.floor_char_boundary(at), text.floor_char_boundary(own))),
            }
        }
        Ok(at)
    }

    /// Whether the piece `index`, or the end of both texts, follows at `at`; `None` if not even the gap is right.
    fn follows(&self, index: usize, at: usize) -> Option<bool> {
        let start = self.skip_space(at);
        if start == self.parent.len() {
            return Some(index == self.pieces.len());
        }
        match self.pieces.get(index) {
            None => (start > at).then_some(false),
            Some(_) if self.lay(index, start).is_ok() => Some(self.gap_fits(index, start > at)),
            Some(_) => self.gap_fits(index, start > at).then_some(false),
        }
    }

    /// The piece `index`, or the end, does not follow at `at`.
    #[cold]
    fn difference(&self, index: usize, at: usize) -> Difference {
        let start = self.skip_space(at);
        let is_excused = |pieces: Range<usize>| self.pieces[pieces].iter().any(|piece| piece.is_excused(self.texts));
        let laid = self.pieces.get(index).map(|_| self.lay(index, start));
        if let Some(Ok(end)) = laid
            && self.follows(index + 1, end).is_some()
        {
            let kind = if start > at { Kind::ExtraSpace } else { Kind::MissingSpace };
            let (parent, pieces, is_excused) =
                (at..start, index..index, is_excused(index.saturating_sub(1)..index + 1));
            return Difference { kind, piece: index, piece_at: 0, parent_at: at, parent, pieces, is_excused };
        }
        let (next, resume) = self.resume(index, start);
        let previous = index.saturating_sub(1);
        let goes_on = index > 0 && start == at && start < self.parent.len();
        let (kind, piece, (parent_at, piece_at)) = match laid {
            _ if goes_on && (index == next || self.pieces[index].gap == Gap::Space) => {
                (Kind::Characters, previous, (at, self.pieces[previous].text(self.texts).0.len()))
            }
            _ if next == index => (Kind::OnlyInParent, index, (start, 0)),
            _ if resume == start => (Kind::OnlyInChildren, index, (start, 0)),
            Some(Err(places)) => (Kind::Characters, index, places),
            _ => (Kind::Characters, index, (at, 0)),
        };
        let near = if kind == Kind::OnlyInParent { previous } else { piece.min(index) };
        let is_excused = is_excused(near..(piece + 1).min(self.pieces.len()));
        Difference { kind, piece, piece_at, parent_at, parent: at..resume, pieces: index..next, is_excused }
    }

    /// The piece and the byte at which the texts agree again; at worst the end of both. The best place is reached by
    /// changing the fewest words, counting one more if the next piece fails too, and then holds for longest.
    fn resume(&self, index: usize, start: usize) -> (usize, usize) {
        let words = |text: &str| text.split_ascii_whitespace().count();
        let mut best = ((usize::MAX, 0, 0), self.pieces.len(), self.parent.len());
        let (mut skipped_bytes, mut skipped_words) = (0, 0);
        for next in index..=self.pieces.len().min(index + PIECES_AHEAD) {
            let (text, _) = self.pieces.get(next).map_or(("", 0), |piece| piece.text(self.texts));
            let word = text.split_ascii_whitespace().next().unwrap_or("");
            let end = self.parent.floor_char_boundary(start + skipped_bytes + word.len() + BYTES_AHEAD);
            let mut consider = |place: usize, run: usize| {
                let changed = skipped_words.max(words(&self.parent[start..place])) + usize::from(run == 0);
                best = best.min(((changed, PIECES_AHEAD - run, skipped_bytes.abs_diff(place - start)), next, place));
            };
            if next == self.pieces.len() && end == self.parent.len() {
                consider(end, PIECES_AHEAD);
            }
            // Every start of the word counts, even within another, so `match_indices` would not do.
            let places = (start..end).filter(|&place| self.parent.as_bytes()[place..].starts_with(word.as_bytes()));
            for place in places.take(if word.is_empty() { 0 } else { TRIALS }) {
                let has_space = place == 0 || self.parent.as_bytes()[place - 1].is_ascii_whitespace();
                // Where pieces are passed over, the gap that counts may be that before the first of them.
                let fits = if place == start { next > index } else { self.gap_fits(next, has_space) };
                if let (true, Ok(end)) = (fits, self.lay(next, place))
                    && self.follows(next + 1, end).is_some()
                {
                    consider(place, self.run(next + 1, end));
                }
            }
            (skipped_bytes, skipped_words) = (skipped_bytes + text.len() + 1, skipped_words + words(text).max(1));
        }
        (best.1, best.2)
    }

    /// How many pieces from `first` on follow at `at`. Ending together is as good as any number.
    fn run(&self, first: usize, mut at: usize) -> usize {
        for count in 0..PIECES_AHEAD {
            if self.follows(first + count, at) != Some(true) {
                return count;
            }
            match self.pieces.get(first + count).map(|_| self.lay(first + count, self.skip_space(at))) {
                Some(Ok(end)) => at = end,
                _ => break,
            }
        }
        PIECES_AHEAD
    }
}
