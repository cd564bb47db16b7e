//! A project's own lists of allowed values, for formats and layers that do not declare theirs.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::Span;
use crate::xml::IdTable;

#[derive(Clone)]
pub(crate) struct Tagset {
    pub values: IdTable<()>,
    /// Where the settings give it.
    pub file: Arc<Path>,
    pub span: Span,
}

#[derive(Clone, Default)]
pub(crate) struct Tagsets {
    /// By feat type.
    pub paula_feats: HashMap<String, Tagset>,
    /// The list types that each PAULA document must have.
    pub paula_layers: Option<Tagset>,
    /// By tier name.
    pub xra_tiers: HashMap<String, Tagset>,
}
