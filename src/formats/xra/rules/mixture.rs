//! Finds the odd ones out where everything must be of one kind.

use std::cmp::Reverse;

use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Finding, Rule, Span};

/// How many places of an odd kind are labelled.
const SHOWN: usize = 4;

struct Count<K> {
    kind: K,
    count: usize,
    first: [Span; SHOWN],
}

/// How often each of a few kinds occurs, in order of first appearance.
pub(crate) struct Census<K>(Vec<Count<K>>);

impl<K> Default for Census<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + PartialEq> Census<K> {
    #[inline(always)]
    pub fn add(&mut self, kind: K, span: impl FnOnce() -> Span) {
        match self.0.iter_mut().find(|entry| entry.kind == kind) {
            Some(entry) => {
                if let Some(slot) = entry.first.get_mut(entry.count) {
                    *slot = span();
                }
                entry.count += 1;
            }
            None => self.0.push(Count { kind, count: 1, first: [span(); SHOWN] }),
        }
    }

    pub fn has(&self, kind: K) -> bool {
        self.0.iter().any(|entry| entry.kind == kind)
    }

    /// The commonest kind; among equals, the first.
    pub fn usual(&self) -> Option<K> {
        self.usual_count().map(|usual| usual.kind)
    }

    /// One finding for each kind but the usual one. So one stray in first place is not blamed on all the others.
    /// `name` gives a kind as in "an interval", and `message` takes the odd kind and the usual one.
    pub fn strays(
        &self,
        rule: &'static Rule,
        name: impl Fn(K) -> String,
        message: impl Fn(K, K) -> String,
    ) -> impl Iterator<Item = Finding> {
        self.0.iter().filter_map(move |odd| {
            let usual = self.usual_count().filter(|usual| usual.kind != odd.kind)?;
            let label = |entry: &Count<K>| match entry.count {
                1 => name(entry.kind),
                count => format!("{}, the first of {}", name(entry.kind), grouped(count)),
            };
            let finding = Finding::new(rule, odd.first[0], message(odd.kind, usual.kind))
                .standing_for(odd.count)
                .label(label(odd))
                .related(usual.first[0], label(usual));
            let others = &odd.first[1..odd.count.min(SHOWN)];
            Some(
                others.iter().fold(finding, |finding, &span| finding.related(span, format!("also {}", name(odd.kind)))),
            )
        })
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn usual_count(&self) -> Option<&Count<K>> {
        self.0.iter().min_by_key(|entry| Reverse(entry.count))
    }
}
