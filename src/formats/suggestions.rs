//! Suggestions for a list of values that many documents each carry, such as the tagset in a treebank's head.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::Job;
use crate::diagnostic::wording::Suggestions;

/// The most lists that a run remembers, and the most values of each that are compared.
const LISTS: usize = 64;
const VALUES: usize = 5_000;

#[derive(Default)]
struct Lists(Mutex<HashMap<String, Arc<Suggestions>>>);

/// The suggestions that all lists of the run with these values share.
pub(crate) fn shared<'v>(values: impl Iterator<Item = &'v str>, job: &Job<'_>) -> Arc<Suggestions> {
    // XML allows no null character in a value.
    let key: String = values.take(VALUES).flat_map(|value| [value, "\0"]).collect();
    let lists = job.cached(Path::new(""), Lists::default);
    let mut lists = lists.0.lock().unwrap_or_else(PoisonError::into_inner);
    if lists.len() == LISTS && !lists.contains_key(&key) {
        lists.clear();
    }
    lists.entry(key).or_default().clone()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annotation::transcript::with_job;

    #[test]
    fn equal_lists_share_their_suggestions() {
        with_job(crate::Format::Xra, &[("a.xra", "<Document/>")], |job| {
            let [first, again, other] =
                [["ab", "c"], ["ab", "c"], ["a", "bc"]].map(|list| shared(list.into_iter(), &job));
            assert!(Arc::ptr_eq(&first, &again) && !Arc::ptr_eq(&first, &other));
        });
    }
}
