//! Values of a layer that look like a misspelling of another.

use std::cmp::Reverse;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::counts::{Counts, Role};
use super::{Suspects, is_outnumbered, times};
use crate::diagnostic::wording::{is_invisible, quoted};
use crate::diagnostic::{Cause, Finding, Rule, Span, rules};
use crate::xml::Id;

rules! {
    /// A rare value of a layer is one slip of the finger away from a frequent one.
    ///
    /// If `NN` occurs 400 times and `NNE` once, that one is probably a typing error. The rule looks at layers with a
    /// closed set of values, in which few values occur only once. It passes over a difference that other values show
    /// too, as `NP` and `NPS` beside `NN` and `NNS`. Correct the value. To be sure of catching all such errors, list the
    /// layer's values in the settings.
    RARE_VALUE = "consistency::rare-value", Off;

    /// Two values of a layer differ only in spaces or in case.
    ///
    /// `NOUN`, `Noun` and `NOUN ` are three values to any program that searches or counts. Spaces, invisible characters
    /// and the two ways to encode an accent are compared in all layers. Case is compared in layers with a closed set of
    /// values, but not for single letters, which phonetic alphabets tell apart. Write the value as the others are.
    SPACE_OR_CASE = "consistency::space-or-case", Off;
}

/// A layer with more different values is open.
const MOST_CLOSED: usize = 1000;
const ODDS_OF_NEW: usize = 50;
/// How many times as frequent the usual value must be, for a slip and for a difference in case.
const SLIP_RATIO: usize = 10;
const CASE_RATIO: usize = 3;

/// A value that was probably meant to be another. Both are places in the list of values.
pub(crate) struct Doubt {
    pub rare: usize,
    pub usual: usize,
    rule: &'static Rule,
}

pub(super) fn judge(counts: &Counts, out: &mut Suspects) {
    for (_, name, layer) in counts.layers.iter() {
        let values: Vec<(&str, usize)> = layer.values.iter().map(|(_, text, found)| (text, found.count())).collect();
        for Doubt { rare, usual, rule } in doubts(&values, !layer.is_cut && is_closed(name, &values, ODDS_OF_NEW)) {
            let ((odd, seldom), (meant, often)) = (values[rare], values[usual]);
            let (shown, seldom, often) = (quoted(name), times(seldom), times(often));
            let message = format!("{shown} has {} {seldom}, but {} {often}", quoted(odd), quoted(meant));
            let help = match () {
                () if *rule == RARE_VALUE => "the two are one slip of the finger apart",
                () if odd.nfc().eq(meant.nfc()) => "the two encode an accent differently",
                () => "the two differ only in spaces, invisible characters or case",
            };
            let cause = Cause::in_corpus(format!("{} {name} {odd}", rule.code()));
            let finding = Finding::new(rule, Span::default(), message).help(help).cause(cause);
            let [rare, usual] = [rare, usual].map(|number| layer.values.value(Id(number as u32)));
            counts.report(&finding, rare, usual, meant, out);
        }
    }
}

/// Whether a layer seems to draw on a fixed set. The share of values that occur once estimates how likely the next
/// value is to be new (Good and Turing); it may be one in `odds`.
pub(crate) fn is_closed(layer: &str, values: &[(&str, usize)], odds: usize) -> bool {
    let total: usize = values.iter().map(|(_, count)| count).sum();
    let single = values.iter().filter(|(_, count)| *count == 1).count();
    match Role::of(layer) {
        _ if values.len() > MOST_CLOSED => false,
        Role::Lemma => false,
        Role::Tag => true,
        Role::Other => single * odds <= total || single <= 3 && values.len() * 3 <= total,
    }
}

/// The doubtful ones among the values of a layer, which come with their counts.
pub(crate) fn doubts(values: &[(&str, usize)], is_closed: bool) -> Vec<Doubt> {
    let mut doubts = variants(values, is_closed);
    if is_closed {
        let slips = slips(values).into_iter().filter(|slip| doubts.iter().all(|doubt| doubt.rare != slip.rare));
        doubts.extend(slips.collect::<Vec<_>>());
    }
    doubts
}

/// `text` without what is hard to see.
fn bare(text: &str) -> String {
    let is_seen = |c: &char| *c != ' ' && !is_invisible(*c);
    if text.is_ascii() { text.chars().filter(is_seen).collect() } else { text.nfc().filter(is_seen).collect() }
}

/// Whether `text` has spaces that nobody means.
fn is_untidy(text: &str) -> bool {
    text.trim() != text || text.contains("  ")
}

fn variants(values: &[(&str, usize)], is_closed: bool) -> Vec<Doubt> {
    let key = |text: &str| match bare(text) {
        bare if is_closed && bare.chars().filter(|c| c.is_alphabetic()).count() > 1 => bare.to_lowercase(),
        bare => bare,
    };
    let mut keyed: Vec<(String, usize)> = values.iter().enumerate().map(|(at, (text, _))| (key(text), at)).collect();
    keyed.sort_unstable();
    let mut doubts = Vec::new();
    for alike in keyed.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1 && !alike[0].0.is_empty()) {
        let rank = |&at: &usize| (!is_untidy(values[at].0), values[at].1, Reverse(values[at].0));
        let Some(usual) = alike.iter().map(|(_, at)| *at).max_by_key(rank) else { continue };
        let (meant, often) = values[usual];
        let is_suspect = |&rare: &usize| match values[rare] {
            (odd, _) if is_untidy(odd) => rare != usual,
            (odd, seldom) if bare(odd) == bare(meant) => seldom < often,
            (_, seldom) => seldom * CASE_RATIO <= often,
        };
        let suspects = alike.iter().map(|(_, at)| *at).filter(is_suspect);
        doubts.extend(suspects.map(|rare| Doubt { rare, usual, rule: &SPACE_OR_CASE }));
    }
    doubts
}

/// One letter added, dropped or replaced, or two swapped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Edit<'v> {
    /// The number of characters before it, or `None` at the end of the value.
    at: Option<usize>,
    from: &'v [char],
    to: &'v [char],
}

impl<'v> Edit<'v> {
    fn between(from: &'v [char], to: &'v [char]) -> Option<Self> {
        if from.len().abs_diff(to.len()) > 1 {
            return None;
        }
        let start = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        let end = from[start..].iter().rev().zip(to[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (from, to) = (&from[start..from.len() - end], &to[start..to.len() - end]);
        let is_one = matches!((from, to), ([], [_]) | ([_], [] | [_]))
            || matches!((from, to), ([a, b], [c, d]) if (a, b) == (d, c));
        is_one.then_some(Self { at: (end > 0).then_some(start), from, to })
    }

    /// Whether it would be strange for two values that are both meant, the shorter of which has `length` characters.
    /// Digits number things, and among two-letter values each is one letter from many others.
    fn is_telling(&self, length: usize) -> bool {
        let is_replacement = (self.from.len(), self.to.len()) == (1, 1);
        let is_case = is_replacement && self.from[0].to_lowercase().eq(self.to[0].to_lowercase());
        let has_digit = self.from.iter().chain(self.to).any(|c| c.is_numeric());
        length >= 2 + usize::from(is_replacement) && !is_case && !has_digit
    }
}

fn slips(values: &[(&str, usize)]) -> Vec<Doubt> {
    let letters: Vec<Vec<char>> = values.iter().map(|(text, _)| text.chars().collect()).collect();
    let pairs = (0..values.len()).flat_map(|from| (0..values.len()).map(move |to| (from, to)));
    let edits: Vec<_> =
        pairs.filter_map(|(from, to)| Some((to, from, Edit::between(&letters[from], &letters[to])?))).collect();
    // An edit that tells two pairs of values apart is a part of the tagset's system.
    let mut pairs_by_edit: HashMap<Edit<'_>, usize> = HashMap::new();
    edits.iter().for_each(|(.., edit)| *pairs_by_edit.entry(*edit).or_default() += 1);
    let mut is_regular = vec![false; values.len()];
    edits.iter().for_each(|(to, _, edit)| is_regular[*to] |= pairs_by_edit[edit] > 1);
    let mut slips: Vec<Doubt> = (edits.iter())
        .filter(|(rare, usual, edit)| {
            !is_regular[*rare] && edit.is_telling(letters[*rare].len().min(letters[*usual].len()))
        })
        .map(|&(rare, usual, _)| Doubt { rare, usual, rule: &RARE_VALUE })
        .filter(|slip| {
            // A slip is seldom made twice, so each repeat asks for more.
            let (seldom, often) = (values[slip.rare].1, values[slip.usual].1);
            is_outnumbered(seldom, often, SLIP_RATIO.saturating_mul(seldom.saturating_mul(seldom)).min(2000))
        })
        .collect();
    slips.sort_by_key(|slip| (slip.rare, Reverse(values[slip.usual].1), values[slip.usual].0));
    slips.dedup_by_key(|slip| slip.rare);
    slips
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubted<'v>(layer: &str, values: &[(&'v str, usize)]) -> Vec<(&'v str, &'v str)> {
        doubts(values, is_closed(layer, values, ODDS_OF_NEW))
            .iter()
            .map(|doubt| (values[doubt.rare].0, values[doubt.usual].0))
            .collect()
    }

    #[test]
    fn tells_a_slip_from_a_rare_member_of_a_system() {
        let tags = [("NN", 400), ("NE", 90), ("NNE", 1), ("VVFIN", 80), ("VAFIN", 50), ("VVPP", 40), ("VAPP", 1)];
        assert_eq!(doubted("pos", &tags), [("NNE", "NN")]);
        assert_eq!(doubted("pos", &[("NOUN", 30), ("NUON", 1), ("ADJ", 30), ("ADV", 4)]), [("NUON", "NOUN")]);
        assert_eq!(doubted("role", &[("ARG0", 90), ("ARG4", 1), ("OA", 90), ("OG", 1)]), []);
    }

    #[test]
    fn compares_case_only_in_closed_layers_and_spaces_in_all() {
        let values =
            [("bill", 30), ("Bill", 2), ("dog", 1), ("dog ", 5), ("s", 30), ("S", 1), ("é", 2), ("e\u{301}", 1)];
        assert_eq!(doubted("lemma", &values), [("dog ", "dog"), ("e\u{301}", "é")]);
        assert_eq!(doubted("pos", &values), [("Bill", "bill"), ("dog ", "dog"), ("e\u{301}", "é")]);
    }
}
