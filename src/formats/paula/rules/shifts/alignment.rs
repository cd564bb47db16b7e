//! Finds where tokens belong in a text that has changed under them.

/// How many tokens in a row must fit for a shift to be beyond doubt, and how many for it to be likely.
const SURE: usize = 24;
const LIKELY: usize = 4;
/// The most tokens that one edit may have removed or changed.
const SKIP_LIMIT: usize = 6;
/// How far a token is looked for after each of the first `FAR_EDITS` edits, and after later ones.
const FAR: i64 = 2_000;
const NEAR: i64 = 20;
const FAR_EDITS: usize = 10;

/// The characters `start..end`, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extent {
    pub start: i64,
    pub end: i64,
}

impl Extent {
    fn moved(self, shift: i64) -> Self {
        Self { start: self.start + shift, end: self.end + shift }
    }
}

/// A place from which on the tokens are off by another amount.
pub(super) struct Edit {
    /// The first token that is off.
    pub token: usize,
    /// How many characters the text has gained here, if that can be told.
    pub gain: Option<i64>,
}

pub(super) struct Alignment {
    pub edits: Vec<Edit>,
    /// Where each token belongs, unless one has no place left.
    pub places: Option<Vec<Extent>>,
}

/// A text and its tokens, which are sorted and not empty.
pub(super) struct Tokenized<'a> {
    pub text: &'a [char],
    pub tokens: &'a [Extent],
}

impl Tokenized<'_> {
    fn at(&self, position: i64) -> Option<char> {
        self.text.get(usize::try_from(position).ok()?).copied()
    }

    fn is_within_word(&self, position: i64) -> bool {
        [position - 1, position].iter().all(|&side| self.at(side).is_some_and(char::is_alphanumeric))
    }

    /// Whether some token has white space at an edge, and some token cuts a word and leaves a letter that no token
    /// covers. Real tokenizations have one or the other, but not both. `others` are the other tokens of the text.
    pub fn looks_edited(&self, others: &[Extent]) -> bool {
        let mut changes = vec![0i32; self.text.len() + 1];
        for token in self.tokens.iter().chain(others) {
            let place = |position: i64| position.clamp(0, self.text.len() as i64) as usize;
            changes[place(token.start)] += 1;
            changes[place(token.end)] -= 1;
        }
        let mut depth = 0;
        let is_covered: Vec<bool> = changes
            .iter()
            .map(|change| {
                depth += change;
                depth > 0
            })
            .collect();
        let is_left_out =
            |position: i64| self.at(position).is_some_and(char::is_alphabetic) && !is_covered[position as usize];
        let cuts = |token: &Extent| {
            self.is_within_word(token.start) && is_left_out(token.start - 1)
                || self.is_within_word(token.end) && is_left_out(token.end)
        };
        let has_space = |token: &Extent| {
            [token.start, token.end - 1].iter().any(|&edge| self.at(edge).is_some_and(char::is_whitespace))
        };
        self.tokens.iter().any(has_space) && self.tokens.iter().any(cuts)
    }

    /// Whether the token `index` looks right at `place`. It may end within a word only where the next one starts.
    fn fits(&self, index: usize, place: Extent) -> bool {
        let token = self.tokens[index];
        let is_joined_before = index > 0 && self.tokens[index - 1].end >= token.start;
        let is_joined_after = self.tokens.get(index + 1).is_some_and(|next| next.start <= token.end);
        [place.start, place.end - 1].iter().all(|&edge| self.at(edge).is_some_and(|c| !c.is_whitespace()))
            && place.start < place.end
            && (is_joined_before || !self.is_within_word(place.start))
            && (is_joined_after || !self.is_within_word(place.end))
    }

    pub fn first_off(&self) -> Option<usize> {
        (0..self.tokens.len()).find(|&index| !self.fits(index, self.tokens[index]))
    }

    pub fn align(&self) -> Alignment {
        let (mut edits, mut places, mut is_complete) = (Vec::new(), Vec::<Extent>::new(), true);
        let (mut shift, mut index) = (0, 0);
        while let Some(token) = self.tokens.get(index) {
            let place = token.moved(shift);
            if self.fits(index, place) {
                places.push(place);
                index += 1;
                continue;
            }
            let reach = if edits.len() < FAR_EDITS { FAR } else { NEAR };
            let found = self.resume(index, shift, places.last().map_or(0, |last| last.end.min(place.start)), reach);
            edits.push(Edit { token: index, gain: found.map(|(_, next)| next - shift) });
            let Some((skipped, next)) = found else { return Alignment { edits, places: None } };
            // A word that was edited keeps its start, and has the gain in its length.
            let resized = Extent { end: token.end + next, ..place };
            match skipped {
                0 => {}
                1 if self.fits(index, resized) => places.push(resized),
                _ => is_complete = false,
            }
            (shift, index) = (next, index + skipped);
        }
        Alignment { edits, places: is_complete.then_some(places) }
    }

    /// How many tokens from `index` on to pass over, and by which shift the longest row after them fits. None of that
    /// row may start before `floor`.
    fn resume(&self, index: usize, shift: i64, floor: i64, reach: i64) -> Option<(usize, i64)> {
        let text_end = self.text.iter().rposition(|c| !c.is_whitespace()).map_or(0, |last| last as i64 + 1);
        let to_end = text_end - self.tokens.last()?.end;
        let nearby = (1..=reach).flat_map(|distance| [shift + distance, shift - distance]);
        let (goal, mut best) = (SURE.min(self.tokens.len() - index), None);
        for next in [to_end, shift].into_iter().chain(nearby) {
            for skipped in 0..goal.min(SKIP_LIMIT + 1) {
                let first = index + skipped;
                let fits = |&index: &usize| self.fits(index, self.tokens[index].moved(next));
                let row = if self.tokens[first].start + next < floor {
                    0
                } else {
                    (first..index + goal).take_while(fits).count()
                };
                // A short row counts only if it ends where the text does, or where it was.
                let is_likely = row >= LIKELY || first + row == self.tokens.len() && (next == to_end || next == shift);
                if is_likely && skipped + row == goal && (row >= SURE - SKIP_LIMIT || goal < SURE) {
                    return Some((skipped, next));
                }
                if is_likely && best.is_none_or(|(longest, _)| row > longest) {
                    best = Some((row, (skipped, next)));
                }
            }
        }
        best.map(|(_, found)| found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "Otters slide down muddy banks, and then they swim home before the light fades over a river.";

    /// The gains that are found, and the tokens of `TEXT` at their places in `edited`.
    fn realigned(edited: &str) -> (Vec<Option<i64>>, Option<String>) {
        let words = regex::Regex::new(r"\w+|\S").unwrap();
        let tokens: Vec<_> =
            words.find_iter(TEXT).map(|word| Extent { start: word.start() as i64, end: word.end() as i64 }).collect();
        let text: Vec<char> = edited.chars().collect();
        let tokenized = Tokenized { text: &text, tokens: &tokens };
        assert_eq!(tokenized.looks_edited(&[]), edited != TEXT);
        let Alignment { edits, places } = tokenized.align();
        let word = |place: Extent| &edited[place.start as usize..place.end as usize];
        (edits.iter().map(|edit| edit.gain).collect(), places.map(|places| places.into_iter().map(word).collect()))
    }

    #[test]
    fn finds_each_edit_and_where_the_tokens_belong() {
        let joined = |text: &str| Some(text.replace(' ', ""));
        assert_eq!(realigned(TEXT), (vec![], joined(TEXT)));
        assert_eq!(realigned(&format!("\n   {TEXT}\n")), (vec![Some(4)], joined(TEXT)));
        assert_eq!(realigned(&TEXT.replace("muddy", "the muddy")), (vec![Some(4)], joined(TEXT)));
        assert_eq!(
            realigned(&TEXT.replace("down", "  down").replace("the l", " the l")),
            (vec![Some(2), Some(1)], joined(TEXT))
        );
        let respelt = TEXT.replace("slide", "slides");
        assert_eq!(realigned(&respelt), (vec![Some(1)], joined(&respelt)));
        assert_eq!(realigned(&TEXT.replace("down ", "")), (vec![Some(-5)], None));
    }
}
