//! Files that are a part of another document, such as a TIGER-XML subcorpus, and are checked in full only through it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Outcome;
use crate::diagnostic::Diagnostic;
use crate::source::Storage;

#[derive(Default)]
pub(super) struct Parts {
    /// What is said of each part unless it is used.
    held: Vec<Diagnostic>,
    used: HashSet<PathBuf>,
}

impl Parts {
    /// Takes the diagnostics out of `outcome` that a unit before or after it may make void.
    pub fn hold_back(&mut self, outcome: &mut Outcome) {
        self.used.extend(outcome.uses.iter().filter(|used| **used != *outcome.path).cloned());
        if let Some(rule) = outcome.unless_used {
            self.held.extend(outcome.diagnostics.extract_if(.., |diagnostic| diagnostic.rule == rule));
        }
    }

    /// The diagnostics of the parts that no unit has used, if there are any.
    pub fn unused(mut self, storage: &dyn Storage) -> Option<Outcome> {
        let path = self.held.first()?.location.path.clone();
        let identity = |path: &Path| storage.real_path(path).unwrap_or_else(|_| path.to_owned());
        let used: HashSet<PathBuf> = self.used.iter().map(|path| identity(path)).collect();
        self.held.retain(|diagnostic| !used.contains(&identity(&diagnostic.location.path)));
        Some(Outcome { diagnostics: self.held, ..Outcome::empty(path) })
    }
}
