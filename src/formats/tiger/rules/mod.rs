//! The rules beyond the schema, one subject a file.

pub(super) mod external;
pub(super) mod features;
pub(super) mod header;
pub(super) mod pointers;
pub(super) mod standoff;
pub(super) mod structure;
mod tree;

use crate::diagnostic::Rule;

pub(super) static RULES: &[&[&Rule]] =
    &[structure::RULES, header::RULES, external::RULES, features::RULES, pointers::RULES, standoff::RULES, tree::RULES];
