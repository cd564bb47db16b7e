//! Which of some names a misspelt one was meant to be.

use std::sync::{Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::wording::is_invisible;

/// The most bytes of a name that is compared.
const LENGTH_LIMIT: usize = 160;
/// The most candidates that one suggestion weighs, so that many faults against a long list stay linear.
const CANDIDATE_LIMIT: usize = 5_000;
/// The most answers that [`Suggestions`] remembers.
const MEMORY_LIMIT: usize = 20_000;

/// The candidate that `written` most likely misspells. Equally near candidates are settled by alphabet, so that the
/// answer does not depend on their order.
pub(crate) fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = Spelling::of(written)?;
    let candidates = candidates.into_iter().take(CANDIDATE_LIMIT).filter(|candidate| *candidate != written);
    let near = candidates.filter_map(|candidate| Some((plain.slips_from(&Spelling::of(candidate)?)?, candidate)));
    near.min().map(|(_, candidate)| candidate)
}

/// [`nearest`] for one list of candidates that many faults are held against, in any file and on any thread. It
/// prepares the list once, and remembers its answers.
#[derive(Default)]
pub(crate) struct Suggestions {
    candidates: OnceLock<Vec<(Box<str>, Spelling)>>,
    answers: Mutex<HashMap<Box<str>, Option<usize>>>,
}

impl Suggestions {
    /// `candidates` must be the same in every call.
    pub fn nearest<'c>(&self, written: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&str> {
        let prepare = |candidate: &str| Some((candidate.into(), Spelling::of(candidate)?));
        let candidates =
            self.candidates.get_or_init(|| candidates.into_iter().take(CANDIDATE_LIMIT).filter_map(prepare).collect());
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let known = answers().get(written).copied();
        let answer = known.unwrap_or_else(|| {
            let plain = Spelling::of(written)?;
            let others = candidates.iter().enumerate().filter(|(_, (candidate, _))| **candidate != *written);
            let near = others.filter_map(|(index, (text, spelling))| Some((plain.slips_from(spelling)?, text, index)));
            let answer = near.min().map(|(.., index)| index);
            let mut answers = answers();
            if answers.len() < MEMORY_LIMIT {
                answers.insert(written.into(), answer);
            }
            answer
        });
        answer.map(|index| &*candidates[index].0)
    }
}

/// The letters of a word, without the case, accents and invisible characters that people overlook.
struct Spelling {
    letters: Vec<char>,
    /// A bit for each letter that occurs. Several letters share a bit.
    occurring: u64,
}

impl Spelling {
    fn of(word: &str) -> Option<Self> {
        let letters: Vec<char> = match word.trim() {
            _ if word.is_empty() || word.len() > LENGTH_LIMIT => return None,
            word if word.is_ascii() => word.chars().map(|c| c.to_ascii_lowercase()).collect(),
            word => {
                word.nfd().filter(|&c| !is_combining_mark(c) && !is_invisible(c)).flat_map(char::to_lowercase).collect()
            }
        };
        let occurring = letters.iter().fold(0, |bits, &c| bits | 1 << (u32::from(c) % 61));
        Some(Self { letters, occurring })
    }

    /// How many slips lead from `meant` to this, if they are few enough for a word of this length.
    fn slips_from(&self, meant: &Self) -> Option<usize> {
        let allowed = match self.letters.len() {
            0..=1 => 0,
            2..=5 => 1,
            6..=11 => 2,
            _ => 3,
        };
        let allowed = allowed.min(meant.letters.len().checked_sub(1)?);
        // Each letter that only one of the two has takes a slip.
        let only_in = |one: &Self, other: &Self| (one.occurring & !other.occurring).count_ones() as usize;
        let least = only_in(self, meant).max(only_in(meant, self));
        if least > allowed { None } else { edits(&self.letters, &meant.letters, allowed) }
    }
}

/// The optimal string alignment distance, if it is at most `allowed`. With so few edits allowed, trying each is quicker
/// than filling a table.
fn edits(a: &[char], b: &[char], allowed: usize) -> Option<usize> {
    if a.len().abs_diff(b.len()) > allowed {
        return None;
    }
    let start = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[start..], &b[start..]);
    if a.is_empty() || b.is_empty() {
        return Some(a.len() + b.len());
    }
    let left = allowed.checked_sub(1)?;
    let is_swap = matches!((a, b), ([a1, a2, ..], [b1, b2, ..]) if a1 == b2 && a2 == b1);
    let steps = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    steps.filter_map(|(in_a, in_b)| edits(&a[in_a..], &b[in_b..], left)).min().map(|rest| rest + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_misses() {
        let classes = ["NOUN", "VERB", "N", "V", "één", "interjection"];
        let remembering = Suggestions::default();
        let cases = [
            ("NUON", Some("NOUN")),
            ("verb", Some("VERB")),
            ("een", Some("één")),
            ("itnerjektio", None),
            ("itnerjektioon", Some("interjection")),
            ("X", None),
            ("ADVERBIAL", None),
        ];
        for (written, meant) in cases.into_iter().cycle().take(2 * cases.len()) {
            assert_eq!(nearest(written, classes), meant, "{written}");
            assert_eq!(remembering.nearest(written, classes), meant, "{written}");
        }
    }
}
