//! A project's `annolint.toml`.

mod finder;
mod globs;
mod guidelines;
pub(crate) mod keys;
mod layers;
mod read;
mod schemas;
mod values;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use finder::Finder;
use globs::Globs;
use layers::{DocumentKeys, LayerKey};
pub(super) use values::RULES;

use super::schemas::Schemas;
use crate::diagnostic::Severity;
use crate::formats::{Format, FormatSettings};
use crate::project::LayerRule;
use crate::project::guidelines::Guideline;
use crate::schema::Schema;
use crate::source::{Catalog, normalise};

pub(crate) const FILE_NAME: &str = "annolint.toml";

/// What `annolint init` writes.
pub(crate) const TEMPLATE: &str = include_str!("template.toml");

pub(crate) struct Settings {
    pub file: Arc<Path>,
    /// The absolute path of the folder that the patterns start from.
    folder: PathBuf,
    /// The absolute path of the folder that relative paths start from.
    current: PathBuf,
    include: Option<Globs>,
    exclude: Option<Globs>,
    pub strict: bool,
    /// The entries of the catalogs given by flag, and then those of its own.
    pub catalog: Arc<Catalog>,
    pub formats: Arc<FormatSettings>,
    /// The top level, and then each override.
    scopes: Vec<Scope>,
    guidelines: Vec<guidelines::Entry>,
    /// The file itself, and the catalogs, schemas and lists that it names.
    pub uses: Vec<PathBuf>,
}

/// What can be set for some paths alone.
#[derive(Default)]
struct Scope {
    /// `None` for all.
    paths: Option<Globs>,
    /// By the start of a code. `None` is off.
    rules: Vec<(String, Option<Severity>)>,
    /// By format. `None` is other XML.
    schemas: Vec<(Option<Format>, Schemas)>,
    layers: Vec<LayerKey>,
    documents: DocumentKeys,
}

impl Settings {
    fn within(&self, path: &Path) -> PathBuf {
        let path = normalise(&self.current.join(path));
        path.strip_prefix(&self.folder).unwrap_or(&path).to_owned()
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|globs| globs.covers(&self.within(path)))
    }

    /// Whether `include` and `exclude` let a file be checked.
    pub fn wants(&self, path: &Path) -> bool {
        !self.excludes(path) && self.include.as_ref().is_none_or(|globs| globs.covers(&self.within(path)))
    }

    /// The scopes that apply to `path`, the strongest first.
    fn scopes(&self, path: &Path) -> impl Iterator<Item = &Scope> {
        let path = if self.scopes.len() > 1 { self.within(path) } else { PathBuf::new() };
        self.scopes.iter().rev().filter(move |scope| scope.paths.as_ref().is_none_or(|globs| globs.covers(&path)))
    }

    /// What is set for a rule at `path`, if anything: a severity, or `None` for off.
    pub fn severity(&self, path: &Path, code: &str) -> Option<Option<Severity>> {
        self.scopes(path).find_map(|scope| {
            let matching = scope.rules.iter().filter(|(prefix, _)| code.starts_with(prefix));
            matching.max_by_key(|(prefix, _)| prefix.len()).map(|&(_, severity)| severity)
        })
    }

    /// What is demanded of the layers of a document. Each key is taken from the strongest scope that has it.
    pub fn layer_rules(&self, path: &Path, format: Format) -> Vec<Arc<LayerRule>> {
        let keys = self.scopes(path).flat_map(|scope| &scope.layers);
        let mut met = HashSet::new();
        keys.filter(|key| key.formats.as_ref().is_none_or(|formats| formats.contains(&format)))
            .filter(|key| met.insert((&key.layer, key.key)))
            .filter_map(|key| key.rule.clone())
            .collect()
    }

    /// The layer rules for any path.
    pub fn all_layer_rules(&self) -> impl Iterator<Item = &LayerRule> {
        self.scopes.iter().flat_map(|scope| &scope.layers).filter_map(|key| key.rule.as_deref())
    }

    pub fn required_metadata(&self, path: &Path) -> Option<Arc<[Box<str>]>> {
        self.scopes(path).find_map(|scope| scope.documents.required_metadata.clone())
    }

    pub fn demands_unique_id(&self, path: &Path) -> bool {
        self.scopes(path).find_map(|scope| scope.documents.unique_ids).unwrap_or(false)
    }

    /// The guidelines for a document.
    pub fn guidelines(&self, path: &Path, format: Format) -> impl Iterator<Item = &Arc<Guideline>> {
        let applies = move |entry: &&guidelines::Entry| {
            entry.formats.as_ref().is_none_or(|formats| formats.contains(&format))
                && entry.paths.as_ref().is_none_or(|globs| globs.covers(&self.within(path)))
        };
        self.guidelines.iter().filter(applies).map(|entry| &entry.guideline)
    }

    pub fn all_guidelines(&self) -> impl Iterator<Item = &Guideline> {
        self.guidelines.iter().map(|entry| &*entry.guideline)
    }

    /// The project's own schemas for a format, or for other XML, at `path`.
    pub fn schemas(&self, path: &Path, format: Option<Format>) -> Option<&Schemas> {
        self.scopes(path).flat_map(|scope| &scope.schemas).find(|(own, _)| *own == format).map(|(_, schemas)| schemas)
    }

    pub fn all_schemas(&self) -> impl Iterator<Item = &Schemas> {
        self.scopes.iter().flat_map(|scope| &scope.schemas).map(|(_, schemas)| schemas)
    }

    /// The first grammar among [`schemas`](Self::schemas).
    pub fn schema(&self, path: &Path, format: Option<Format>) -> Option<Arc<Schema>> {
        Some(self.schemas(path, format)?.grammars.first()?.schema.clone())
    }
}
