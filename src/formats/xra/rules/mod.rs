//! The rules beyond the schema, one subject a file.

mod habits;
pub(super) mod hierarchy;
pub(super) mod ids;
pub(super) mod location;
pub(super) mod membership;
pub(super) mod metadata;
mod mixture;
pub(super) mod tag;
pub(super) mod tier;
pub(super) mod time;
pub(super) mod version;

use crate::diagnostic::Rule;

pub(super) static RULES: &[&[&Rule]] = &[
    version::RULES,
    ids::RULES,
    metadata::RULES,
    time::RULES,
    location::RULES,
    tag::RULES,
    tier::RULES,
    hierarchy::RULES,
    membership::RULES,
];
