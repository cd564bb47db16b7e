//! Spelling suggestions, rationed.

use std::fmt;
use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::diagnostic::wording::{Suggestions, nearest};

/// The candidates that the suggestions for one file may weigh in all. A document that is checked against the wrong
/// set has a fault in every annotation, and a set can have thousands of classes.
const BUDGET: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Speller {
    weighed: usize,
}

impl Speller {
    /// Whether the budget allows a search among this many candidates.
    pub fn affords(&mut self, candidates: usize) -> bool {
        self.weighed += candidates;
        self.weighed <= BUDGET
    }

    pub fn nearest<'a>(&mut self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        nearest(written, candidates.into_iter().take_while(|_| self.affords(1)))
    }
}

/// What the suggestions for one set or subset keep from document to document.
#[derive(Default)]
pub(crate) struct Spelling {
    pub classes: Suggestions,
    /// Only the set itself has subsets.
    pub subsets: Suggestions,
    /// The names of the classes by their labels, in lower case.
    pub labels: OnceLock<HashMap<String, Box<str>>>,
}

impl fmt::Debug for Spelling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Spelling").finish_non_exhaustive()
    }
}
