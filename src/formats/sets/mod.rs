//! Sets: definitions that documents name by an address, and that a project can download and keep.

pub(crate) mod store;

use std::path::Path;
use std::sync::Arc;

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

pub(crate) fn is_downloadable(name: &str) -> bool {
    name.split_once("://").is_some_and(|(scheme, _)| ["http", "https"].iter().any(|it| scheme.eq_ignore_ascii_case(it)))
}
