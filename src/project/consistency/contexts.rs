//! One word between the same two neighbours, but with two tags. These are the variation n-grams of Dickinson and Meurers
//! (2003), with one word of context on each side.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::counts::{Context, Counts, EDGE, Occurrences, Value};
use super::{Suspects, is_outnumbered, times};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::xml::Id;

rules! {
    /// A word has another tag than it has elsewhere between the same two words.
    ///
    /// If `long` in `as long as` is an adverb three times and an adjective once, that one is probably a slip. The usual
    /// tag must be three times as frequent there, or twice if the word seldom has the other tag anywhere. Read the
    /// sentence, since three words can be ambiguous; then correct the tag, or put an ignore comment before the word.
    TAG_IN_CONTEXT = "consistency::tag-in-context", Off;
}

const RATIO: usize = 3;
/// Enough if the word has the tag in at most one of `SELDOM` places overall.
const LOWER_RATIO: usize = 2;
const SELDOM: usize = 4;

type Entry<'c> = (&'c Context, &'c Occurrences);

pub(super) fn judge(counts: &Counts, out: &mut Suspects) {
    let mut usual: HashMap<([Id; 3], Id), Entry<'_>> = HashMap::new();
    let rank = |(context, found): Entry<'_>| (found.count(), Reverse(counts.text(context.tag)));
    for entry @ (context, _) in counts.contexts.iter().filter(|(_, found)| found.count() >= LOWER_RATIO) {
        let best = usual.entry((context.words, context.tag.layer)).or_insert(entry);
        *best = std::cmp::max_by_key(*best, entry, |entry| rank(*entry));
    }
    let mut candidates: Vec<(Entry<'_>, Entry<'_>)> = (counts.contexts.iter())
        .filter_map(|odd @ (context, _)| Some((odd, *usual.get(&(context.words, context.tag.layer))?)))
        .filter(|((_, rare), (_, common))| is_outnumbered(rare.count(), common.count(), LOWER_RATIO))
        .collect();
    candidates.sort_unstable_by_key(|((context, _), _)| **context);
    let habits = Habits::of(counts, candidates.iter().map(|((context, _), _)| *context));
    for ((odd, rare), (usual, common)) in candidates {
        if is_outnumbered(rare.count(), common.count(), RATIO) || habits.is_seldom(odd.words[1], odd.tag) {
            let meant = counts.text(usual.tag);
            counts.report(&finding(counts, odd, rare, meant, common), rare, common, meant, out);
        }
    }
}

/// How often some words have each tag of a layer, in any context.
struct Habits(HashMap<(Id, Id), HashMap<Id, usize>>);

impl Habits {
    fn of<'c>(counts: &Counts, wanted: impl Iterator<Item = &'c Context>) -> Self {
        let key = |context: &Context| (context.words[1], context.tag.layer);
        let mut habits: HashMap<_, HashMap<Id, usize>> = wanted.map(|context| (key(context), HashMap::new())).collect();
        for (context, found) in &counts.contexts {
            if let Some(tags) = habits.get_mut(&key(context)) {
                *tags.entry(context.tag.number).or_default() += found.count();
            }
        }
        Self(habits)
    }

    fn is_seldom(&self, word: Id, tag: Value) -> bool {
        let tags = &self.0[&(word, tag.layer)];
        tags[&tag.number] * SELDOM <= tags.values().sum()
    }
}

fn finding(counts: &Counts, odd: &Context, rare: &Occurrences, meant: &str, common: &Occurrences) -> Finding {
    let ([left, word, right], tag) = (odd.words.map(|word| counts.forms.key(word)), counts.text(odd.tag));
    let place = match (odd.words[0] == EDGE, odd.words[2] == EDGE) {
        (false, false) => format!("between {} and {}", quoted(left), quoted(right)),
        (true, false) => format!("at the start of a sentence before {}", quoted(right)),
        (false, true) => format!("at the end of a sentence after {}", quoted(left)),
        (true, true) => "alone in a sentence".to_owned(),
    };
    let (seldom, often) = (times(rare.count()), times(common.count()));
    let message = format!("{} {place} is tagged {} {seldom}, but {} {often}", quoted(word), quoted(tag), quoted(meant));
    Finding::new(&TAG_IN_CONTEXT, Span::default(), message)
        .help("read the sentence first, since the same words can have two readings")
        .cause(Cause::in_corpus(format!("{} {left} {word} {right} {tag}", TAG_IN_CONTEXT.code())))
}
