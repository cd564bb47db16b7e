//! The rules beyond the schema, one subject a file.

pub(super) mod external;
pub(super) mod features;
pub(super) mod header;
pub(super) mod ids;
pub(super) mod pointers;
mod reach;
pub(super) mod standoff;
pub(super) mod structure;
mod targets;
mod tree;

use crate::diagnostic::Rule;
pub(super) use targets::UNKNOWN_TARGET;

pub(super) static RULES: &[&[&Rule]] = &[
    structure::RULES,
    header::RULES,
    external::RULES,
    features::RULES,
    ids::RULES,
    targets::RULES,
    reach::RULES,
    standoff::RULES,
    tree::RULES,
];
