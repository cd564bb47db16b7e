//! Spelling suggestions, rationed.

use crate::diagnostic::wording::nearest;

/// The candidates that the suggestions for one file may weigh in all. A document that is checked against the wrong
/// set has a fault in every annotation, and a set can have thousands of classes.
const BUDGET: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Speller {
    weighed: usize,
}

impl Speller {
    /// `candidates`, or as many as the budget still allows.
    pub fn rationed<T>(&mut self, candidates: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        candidates.into_iter().take_while(|_| {
            self.weighed += 1;
            self.weighed <= BUDGET
        })
    }

    pub fn nearest<'a>(&mut self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        nearest(written, self.rationed(candidates))
    }
}
