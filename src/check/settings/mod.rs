//! A project's `annolint.toml`.

mod finder;
mod globs;
mod read;
mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use finder::Finder;
use globs::Globs;
pub(super) use values::RULES;

use crate::diagnostic::Severity;
use crate::formats::{Format, FormatSettings};
use crate::schema::Schema;
use crate::source::{Catalog, absolute};

pub(crate) const FILE_NAME: &str = "annolint.toml";

/// What `annolint init` writes.
pub(crate) const TEMPLATE: &str = include_str!("template.toml");

pub(crate) struct Settings {
    pub file: Arc<Path>,
    /// The absolute path of the folder that the patterns start from.
    folder: PathBuf,
    include: Option<Globs>,
    exclude: Option<Globs>,
    pub strict: bool,
    /// The entries of the catalogs given by flag, and then those of its own.
    pub catalog: Arc<Catalog>,
    pub formats: Arc<FormatSettings>,
    /// The top level, and then each override.
    layers: Vec<Layer>,
    /// The file itself, and the catalogs, schemas and lists that it names.
    pub uses: Vec<PathBuf>,
}

/// What can be set for some paths alone.
#[derive(Default)]
struct Layer {
    /// `None` for all.
    paths: Option<Globs>,
    /// By the start of a code. `None` is off.
    rules: Vec<(String, Option<Severity>)>,
    /// By format. `None` is other XML.
    schemas: Vec<(Option<Format>, Arc<Schema>)>,
}

impl Settings {
    fn within(&self, path: &Path) -> PathBuf {
        let path = absolute(path);
        path.strip_prefix(&self.folder).unwrap_or(&path).to_owned()
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|globs| globs.covers(&self.within(path)))
    }

    /// Whether `include` and `exclude` let a file be checked.
    pub fn wants(&self, path: &Path) -> bool {
        !self.excludes(path) && self.include.as_ref().is_none_or(|globs| globs.covers(&self.within(path)))
    }

    /// The layers that apply to `path`, the strongest first.
    fn layers(&self, path: &Path) -> impl Iterator<Item = &Layer> {
        let path = if self.layers.len() > 1 { self.within(path) } else { PathBuf::new() };
        self.layers.iter().rev().filter(move |layer| layer.paths.as_ref().is_none_or(|globs| globs.covers(&path)))
    }

    /// What is set for a rule at `path`, if anything: a severity, or `None` for off.
    pub fn severity(&self, path: &Path, code: &str) -> Option<Option<Severity>> {
        self.layers(path).find_map(|layer| {
            let matching = layer.rules.iter().filter(|(prefix, _)| code.starts_with(prefix));
            matching.max_by_key(|(prefix, _)| prefix.len()).map(|&(_, severity)| severity)
        })
    }

    /// The project's own schema for a format, or for other XML, at `path`.
    pub fn schema(&self, path: &Path, format: Option<Format>) -> Option<Arc<Schema>> {
        self.layers(path)
            .flat_map(|layer| &layer.schemas)
            .find(|(own, _)| *own == format)
            .map(|(_, schema)| schema.clone())
    }
}
