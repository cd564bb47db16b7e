//! What listens to the facts of a document, whatever its format: a project's own rules, the `consistency` rules and the
//! profile.

mod consistency;
mod documents;
pub(crate) mod guidelines;
mod infer;
mod layers;
mod listener;
mod profile;
mod schematron;
pub(crate) mod written;

pub(crate) use consistency::{Counts, comparing_rules};
pub(crate) use documents::{DUPLICATE_DOCUMENT_ID, DocumentIds, MISSING_METADATA};
pub(crate) use infer::{Inference, Inferred};
pub(crate) use layers::{Demand, LayerRule, LayersSeen, Pattern, UNUSED};
pub(crate) use listener::{Demands, Gathered, Gathering, Listener};
pub(crate) use profile::{DocumentProfile, LayerProfile, Profile, Size};
pub(crate) use schematron::{Schematron, is_schematron};

use crate::diagnostic::Rule;

/// The rules of this module, file by file.
pub(crate) fn rules() -> impl Iterator<Item = &'static [&'static Rule]> {
    layers::RULES.iter().chain(consistency::ALL_RULES).copied().chain([
        documents::RULES,
        guidelines::RULES,
        schematron::RULES,
    ])
}
