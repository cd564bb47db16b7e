//! One word with one tag, but two lemmas.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::counts::{Counts, Lemmatised, Occurrences, Value};
use super::{Suspects, is_outnumbered, times};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};

rules! {
    /// A word has another lemma than the same word with the same tag has elsewhere.
    ///
    /// If `opening` as a verb has the lemma `open` eight times and `opening` once, that one is probably a slip. The
    /// word's case is ignored. The usual lemma must be three times as frequent; less if only it is the lemma of other
    /// words too, and more if only the rare one is. Correct the lemma or the tag. If the two are different words that
    /// are spelt alike, put an ignore comment before the word.
    LEMMA = "consistency::lemma", Off;
}

/// How many times as frequent the usual lemma must be.
const RATIO: usize = 3;
const RATIO_AGAINST_SHARED: usize = 10;

pub(super) fn judge(counts: &Counts, out: &mut Suspects) {
    let mut all: Vec<(&Lemmatised, &Occurrences)> = counts.lemmas.iter().collect();
    all.sort_unstable_by_key(|(key, _)| **key);
    for of_word in all.chunk_by(|(a, _), (b, _)| a.word == b.word).filter(|of_word| of_word.len() > 1) {
        let mut own: HashMap<Value, usize> = HashMap::new();
        of_word.iter().for_each(|(key, found)| *own.entry(key.lemma).or_default() += found.count());
        // A lemma that other words have too is likelier to be a true one, as `will` is for `'ll`.
        let is_shared =
            |lemma: Value| counts.layers.value(lemma.layer).values.value(lemma.number).count() > own[&lemma];
        for rivals in of_word.chunk_by(|(a, _), (b, _)| (a.tag, a.lemma.layer) == (b.tag, b.lemma.layer)) {
            let rank = |(key, found): &&(&Lemmatised, &Occurrences)| {
                (found.count(), is_shared(key.lemma), Reverse(counts.text(key.lemma)))
            };
            let Some(&(usual, common)) = rivals.iter().max_by_key(rank) else { continue };
            for &(odd, rare) in rivals.iter().filter(|(key, _)| *key != usual) {
                let ratio = match (is_shared(usual.lemma), is_shared(odd.lemma)) {
                    (false, true) => RATIO_AGAINST_SHARED,
                    (true, false) => 1,
                    _ => RATIO,
                };
                if is_outnumbered(rare.count(), common.count(), ratio) {
                    let meant = counts.text(usual.lemma);
                    counts.report(&finding(counts, odd, rare, meant, common), rare, common, meant, out);
                }
            }
        }
    }
}

fn finding(counts: &Counts, odd: &Lemmatised, rare: &Occurrences, meant: &str, common: &Occurrences) -> Finding {
    let (word, tag, lemma) = (counts.forms.key(odd.word), counts.text(odd.tag), counts.text(odd.lemma));
    let [shown_word, shown_tag, shown_lemma, shown_meant] = [word, tag, lemma, meant].map(quoted);
    let (seldom, often) = (times(rare.count()), times(common.count()));
    let message =
        format!("{shown_word} as {shown_tag} has the lemma {shown_lemma} {seldom}, but {shown_meant} {often}");
    Finding::new(&LEMMA, Span::default(), message)
        .help("if the lemma is right, the tag may be wrong")
        .cause(Cause::in_corpus(format!("{} {word} {tag} {lemma}", LEMMA.code())))
}
