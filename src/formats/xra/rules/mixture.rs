//! Finds the odd ones out where everything must be of one kind.

use std::cmp::Reverse;

use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Cause, Finding, PackedSpan, Rule, Span};

/// How many places are kept of the kind that comes first. It is nearly always the usual one, whose places are not
/// needed. If it is not, its last finding stands for the rest.
const KEPT: usize = 100;

struct Count<K> {
    kind: K,
    count: usize,
    places: Vec<PackedSpan>,
    room: usize,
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
                if entry.count < entry.room {
                    entry.places.push(span().into());
                }
                entry.count += 1;
            }
            None => self.add_kind(kind, span()),
        }
    }

    #[inline(never)]
    fn add_kind(&mut self, kind: K, span: Span) {
        let mut places = Vec::with_capacity(KEPT);
        places.push(span.into());
        self.0.push(Count { kind, count: 1, places, room: if self.0.is_empty() { KEPT } else { usize::MAX } });
    }

    pub fn has(&self, kind: K) -> bool {
        self.0.iter().any(|entry| entry.kind == kind)
    }

    pub fn is_mixed(&self) -> bool {
        self.0.len() > 1
    }

    /// The commonest kind; among equals, the first.
    pub fn usual(&self) -> Option<K> {
        self.usual_count().map(|usual| usual.kind)
    }

    /// A finding for each place of a kind other than the usual one. So one stray in first place is not blamed on all
    /// the others. `name` gives a kind as in "an interval", and `message` takes the odd kind and the usual one.
    pub fn strays(
        &self,
        rule: &'static Rule,
        name: impl Fn(K) -> String,
        message: impl Fn(K, K) -> String,
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        let Some(usual) = self.usual_count() else { return findings };
        for odd in self.0.iter().filter(|odd| odd.kind != usual.kind) {
            let first_usual = match usual.count {
                1 => name(usual.kind),
                count => format!("{}, the first of {}", name(usual.kind), grouped(count)),
            };
            let cause = Cause::in_document(format!("{} from byte {}", rule.code(), odd.places[0].get().start));
            let finding = Finding::new(rule, Span::default(), message(odd.kind, usual.kind))
                .label(name(odd.kind))
                .related(usual.places[0].get(), first_usual)
                .cause(cause)
                .formerly(rule);
            findings.extend(odd.places.iter().map(|place| finding.again_at(place.get())));
            if let (Some(last), more @ 1..) = (findings.last_mut(), odd.count - odd.places.len()) {
                last.count += more;
                last.label = Some(format!("{}, like {} more after it", name(odd.kind), grouped(more)));
            }
        }
        findings
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn usual_count(&self) -> Option<&Count<K>> {
        self.0.iter().min_by_key(|entry| Reverse(entry.count))
    }
}
