//! A set definition under the address by which a document names it.

use std::ops::Deref;
use std::sync::Arc;

use super::definition::{MAIN, SetDefinition, VocabularyId};
use super::lookup::SET_UNAVAILABLE;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Rule, Severity};

/// Messages call a set by its address, since different sets may give themselves the same name.
pub(super) struct NamedSet {
    definition: Arc<SetDefinition>,
    address: Box<str>,
    title: String,
    /// What the settings make of faults against it.
    severity: Option<Severity>,
    /// Whether it was found by its file name alone. Older baselines then have it as unavailable.
    is_namesake: bool,
}

impl NamedSet {
    pub fn new(definition: Arc<SetDefinition>, address: &str, severity: Option<Severity>, is_namesake: bool) -> Self {
        Self {
            definition,
            address: address.into(),
            title: format!("set {}", quoted_address(address)),
            severity,
            is_namesake,
        }
    }

    /// "set `pos.foliaset.xml`" or "subset `case`".
    pub fn title(&self, vocabulary: VocabularyId) -> String {
        if vocabulary == MAIN { self.title.clone() } else { self.definition.title(vocabulary) }
    }

    /// `finding` with the severity that the settings give to this set.
    pub fn graded(&self, finding: Finding) -> Finding {
        let formerly = self.is_namesake.then_some(&SET_UNAVAILABLE);
        Finding { formerly, severity: self.severity.unwrap_or(finding.severity), ..finding }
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
