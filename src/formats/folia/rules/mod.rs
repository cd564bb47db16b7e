//! The rules beyond the schema, a subject a file. `dispatch` hands each element to those that concern it.

pub(crate) mod advice;
mod annotations;
pub(crate) mod copies;
pub(crate) mod corrections;
mod dispatch;
pub(crate) mod duplicates;
pub(crate) mod external;
mod guesses;
pub(crate) mod habits;
pub(crate) mod history;
pub(crate) mod metadata;
pub(crate) mod occurrences;
pub(crate) mod provenance;
pub(crate) mod references;
pub(crate) mod structure;
pub(crate) mod text;
pub(crate) mod usage;
pub(crate) mod values;
pub(crate) mod versions;

pub(crate) use dispatch::Checks;
