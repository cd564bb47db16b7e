//! Patterns for paths, read much as `.gitignore` reads them.

use std::path::Path;

use globset::{Glob, GlobBuilder, GlobSet};

pub(super) struct Globs(GlobSet);

/// A pattern without a slash matches a name at any depth; one with a slash starts at the settings' folder.
pub(super) fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    let trimmed = pattern.trim_end_matches('/');
    let rooted = match trimmed.strip_prefix("./").or_else(|| trimmed.strip_prefix('/')) {
        Some(rooted) => rooted.to_owned(),
        None if trimmed == "." => "**".to_owned(),
        None if trimmed.contains('/') => trimmed.to_owned(),
        None => format!("**/{trimmed}"),
    };
    GlobBuilder::new(&rooted).literal_separator(true).build()
}

impl Globs {
    pub fn new(globs: Vec<Glob>) -> Result<Self, globset::Error> {
        GlobSet::new(globs).map(Self)
    }

    /// Whether a pattern matches `path` or a folder above it.
    pub fn covers(&self, path: &Path) -> bool {
        path.ancestors().filter(|step| !step.as_os_str().is_empty()).any(|step| self.0.is_match(step))
    }
}
