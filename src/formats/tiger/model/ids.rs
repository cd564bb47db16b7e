//! The ids of a file.

use crate::diagnostic::PackedSpan;
use crate::xml::IdTable;

/// What has an id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holder {
    Terminal,
    Nonterminal,
    /// An element that the schema has refused, and that may be a misspelt node.
    Unknown,
    Other,
}

pub(crate) type Ids = IdTable<(PackedSpan, Holder)>;
