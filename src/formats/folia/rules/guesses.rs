//! Spelling suggestions among the names that a document defines for itself.

use crate::diagnostic::wording::nearest;

/// The most searches for one kind of name in one document. More unknown names than this are not misspellings, and the
/// names differ from file to file, so that no answer could be kept for the next.
const SEARCHES: usize = 8;
/// The most candidates in one search.
const CANDIDATES: usize = 200;

#[derive(Default)]
pub(crate) struct Guesses {
    searches: usize,
}

impl Guesses {
    pub fn nearest<'a>(&mut self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        self.searches += 1;
        (self.searches <= SEARCHES).then(|| nearest(written, candidates.into_iter().take(CANDIDATES)))?
    }
}
