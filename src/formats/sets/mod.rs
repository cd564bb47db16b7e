//! Sets: definitions that documents name by an address, and that a project can download and keep.

mod neighbours;
pub(crate) mod store;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub(crate) use neighbours::Neighbours;

use super::Job;
use crate::source::Sources;
use crate::xml::Document;

/// The most bytes in the definition of a set.
pub(crate) const SIZE_LIMIT: usize = 32 << 20;

/// What `annolint sets` and `--fetch` need to know of a format whose documents use sets.
pub(crate) struct Sets {
    /// The names of the sets that a document declares.
    pub declared_in: fn(&mut Document) -> Vec<String>,
    /// Where the set is that a file calls by this name.
    pub locate: fn(&mut Job<'_>, &Path, &str) -> Whereabouts,
    /// The file that a check uses, for its name alone, if the set is not found.
    pub namesake: fn(&mut Job<'_>, &Path, &str) -> Option<Arc<Path>>,
    /// What a document uses of the set with this name.
    pub in_use: fn(Document, &str, &mut Job<'_>) -> InUse,
    /// A definition for the set with this name, which allows just what is in use.
    pub write: fn(&str, &InUse) -> String,
    /// Says why a file cannot be used as a definition.
    pub try_reading: fn(&Sources, &Arc<Path>) -> Result<(), String>,
    /// What a server is asked for.
    pub media_types: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Whereabouts {
    /// This file defines it.
    Found(Arc<Path>),
    /// Nothing local stands for it, and it has an address that can be downloaded.
    Online,
    /// It cannot be had, for this reason.
    Unavailable(String),
    /// Annotations are not held to a definition of it.
    NotNeeded,
}

/// How often each class is used.
pub(crate) type Counts = BTreeMap<String, usize>;

/// What some documents use of one set.
#[derive(Default)]
pub(crate) struct InUse {
    pub classes: Counts,
    pub subsets: BTreeMap<String, Counts>,
    /// How many of the documents could not be read to their end.
    pub cut_short: usize,
}

impl InUse {
    /// Counts a class of the set itself, or of a subset.
    #[inline(never)]
    pub fn add(&mut self, subset: Option<&str>, class: &str) {
        let counts = subset.map_or(&mut self.classes, |subset| self.subsets.entry(subset.to_owned()).or_default());
        *counts.entry(class.to_owned()).or_default() += 1;
    }

    pub fn merge(&mut self, other: Self) {
        let merge = |all: &mut Counts, more: Counts| {
            more.into_iter().for_each(|(class, count)| *all.entry(class).or_default() += count);
        };
        merge(&mut self.classes, other.classes);
        other.subsets.into_iter().for_each(|(subset, more)| merge(self.subsets.entry(subset).or_default(), more));
        self.cut_short += other.cut_short;
    }
}

pub(crate) fn is_downloadable(name: &str) -> bool {
    name.split_once("://").is_some_and(|(scheme, _)| ["http", "https"].iter().any(|it| scheme.eq_ignore_ascii_case(it)))
}
