//! A set definition under the address by which a document names it.

use std::ops::Deref;
use std::sync::Arc;

use super::definition::{MAIN, SetDefinition, VocabularyId};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Rule};

/// Messages call a set by its address, since different sets may give themselves the same name.
pub(super) struct NamedSet {
    definition: Arc<SetDefinition>,
    address: Box<str>,
    title: String,
}

impl NamedSet {
    pub fn new(definition: Arc<SetDefinition>, address: &str) -> Self {
        Self { definition, address: address.into(), title: format!("set {}", quoted_address(address)) }
    }

    /// "set `pos.foliaset.xml`" or "subset `case`".
    pub fn title(&self, vocabulary: VocabularyId) -> String {
        if vocabulary == MAIN { self.title.clone() } else { self.definition.title(vocabulary) }
    }

    /// The cause of all faults of `rule` against this set that have `detail` in common, in any document.
    pub fn cause(&self, rule: &Rule, detail: &str) -> Cause {
        Cause::in_corpus([rule.code(), &self.address, detail].join(" "))
    }
}

impl Deref for NamedSet {
    type Target = SetDefinition;

    #[inline(always)]
    fn deref(&self) -> &SetDefinition {
        &self.definition
    }
}

/// A long address is given by its last part, which is what tells sets apart.
pub(super) fn quoted_address(address: &str) -> String {
    match address.rsplit_once('/') {
        Some((_, last)) if address.len() > 60 && !last.is_empty() => quoted(&format!("…/{last}")),
        _ => quoted(address),
    }
}
