//! What a job has to say beside its findings.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Span;

/// Something that went unchecked though nothing is at fault, as a noun phrase in the singular and the plural.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Gap {
    pub one: &'static str,
    pub many: &'static str,
}

#[derive(Debug, Default)]
pub(crate) struct Notes {
    pub gaps: Vec<(Gap, usize)>,
    /// The tagsets that a layer has answered to, by their places in the settings.
    pub used_tagsets: Vec<(Arc<Path>, Span)>,
    /// Whether the unit only serves documents, as a set definition or the folder of a corpus does.
    pub is_auxiliary: bool,
}
