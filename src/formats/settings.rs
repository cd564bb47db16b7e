//! What a project's settings say to one format: the keys that the format takes, and their values.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;

use super::Format;
use crate::diagnostic::wording::Suggestions;
use crate::diagnostic::{Severity, Span};
use crate::xml::IdTable;

/// A key in a format's table of `annolint.toml`.
pub(crate) struct Key {
    pub format: Format,
    pub name: &'static str,
    pub shape: Shape,
}

/// What kind of value a key takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// One name in quotes.
    Name,
    /// A list of values, or a file of them.
    List,
    /// A table with such a list for each of its names.
    Lists,
    /// A table with the path of a file for each of its names.
    Files,
    /// A table with `error`, `warning` or `off` for each of its names.
    Severities,
}

/// A project's own list of values.
#[derive(Clone)]
pub(crate) struct Tagset {
    pub values: IdTable<()>,
    /// Where the settings give it.
    pub file: Arc<Path>,
    pub span: Span,
    suggestions: Arc<Suggestions>,
}

impl Tagset {
    pub fn new(values: IdTable<()>, file: Arc<Path>, span: Span) -> Self {
        Self { values, file, span, suggestions: Arc::default() }
    }

    /// The value that `written` most likely misspells. It is searched for once a run.
    pub fn nearest(&self, written: &str) -> Option<&str> {
        self.suggestions.nearest(written, self.values.iter().map(|(_, value, ())| value))
    }
}

/// The value of a [`Key`].
#[derive(Clone)]
pub(crate) enum Setting {
    /// A name is kept as a list of one.
    List(Tagset),
    Lists(HashMap<String, Tagset>),
    Files(HashMap<String, PathBuf>),
    Severities(HashMap<String, Option<Severity>>),
}

/// The values of all formats' keys.
#[derive(Clone, Default)]
pub(crate) struct FormatSettings(Vec<(&'static Key, Setting)>);

impl FormatSettings {
    pub fn insert(&mut self, key: &'static Key, value: Setting) {
        self.0.push((key, value));
    }

    fn get(&self, key: &Key) -> Option<&Setting> {
        self.0.iter().find(|(known, _)| (known.format, known.name) == (key.format, key.name)).map(|(_, value)| value)
    }

    /// Each list that stands under a name, with its key and that name.
    pub fn named_lists(&self) -> impl Iterator<Item = (&'static Key, &str, &Tagset)> {
        let tables = self.0.iter().filter_map(|(key, _)| Some((*key, self.lists(key)?)));
        tables.flat_map(|(key, lists)| lists.iter().map(move |(name, list)| (key, name.as_str(), list)))
    }

    /// The value of a key of the shape [`Name`](Shape::Name) or [`List`](Shape::List).
    pub fn list(&self, key: &Key) -> Option<&Tagset> {
        if let Setting::List(list) = self.get(key)? { Some(list) } else { None }
    }

    /// The value of a key of the shape [`Files`](Shape::Files).
    pub fn files(&self, key: &Key) -> Option<&HashMap<String, PathBuf>> {
        if let Setting::Files(files) = self.get(key)? { Some(files) } else { None }
    }

    /// The value of a key of the shape [`Severities`](Shape::Severities). `None` stands for `off`.
    pub fn severities(&self, key: &Key) -> Option<&HashMap<String, Option<Severity>>> {
        if let Setting::Severities(severities) = self.get(key)? { Some(severities) } else { None }
    }

    /// The value of a key of the shape [`Lists`](Shape::Lists).
    pub fn lists(&self, key: &Key) -> Option<&HashMap<String, Tagset>> {
        if let Setting::Lists(lists) = self.get(key)? { Some(lists) } else { None }
    }
}
