//! A corpus as some fixes would leave it, held in memory.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::splice::Original;
use crate::check::Error;
use crate::diagnostic::{Change, Diagnostic, Span};
use crate::source::{Archives, Overlay, Sources, Storage, is_archive, uncompressed_name};

/// A file's bytes before and after its fixes.
pub(crate) struct Rewrite {
    pub path: Arc<Path>,
    /// `None` for a new file.
    pub before: Option<Vec<u8>>,
    pub after: Arc<[u8]>,
    /// How many diagnostics it mends.
    pub mended: usize,
    /// The codes of their rules.
    pub(super) rules: BTreeSet<&'static str>,
}

/// Why a fix was not made.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hindrance {
    Packed,
    ReadOnly,
    EncodingFault,
    Entity,
    /// The fix for the first of these rules would cause an error of the second.
    AddsError(&'static str, &'static str),
}

/// The fixes that are not to be made, each by the absolute path of its file and the code of its rule.
pub(super) type Barred = BTreeSet<(PathBuf, &'static str)>;

pub(crate) struct Draft {
    stored: Arc<dyn Storage>,
    /// By absolute path.
    pub rewrites: BTreeMap<PathBuf, Rewrite>,
    pub hindrances: BTreeSet<(Arc<Path>, Hindrance)>,
}

impl Draft {
    pub(super) fn over(stored: Arc<dyn Storage>) -> Self {
        Self { stored, rewrites: BTreeMap::new(), hindrances: BTreeSet::new() }
    }

    /// The files as they will be.
    pub fn storage(&self) -> Arc<dyn Storage> {
        let mut files = Overlay::over(self.stored.clone());
        self.rewrites.iter().for_each(|(path, rewrite)| files.insert(path, rewrite.after.clone()));
        Arc::new(files)
    }

    /// Makes the certain fixes of one unit's diagnostics, and returns the absolute paths of the files that it changes.
    /// Of two fixes that touch each other, the second waits for the next round. So does a fix to one of `changed`,
    /// which `sources` no longer shows as it is.
    pub(super) fn apply(
        &mut self,
        sources: &Sources,
        diagnostics: &[Diagnostic],
        barred: &Barred,
        changed: &BTreeSet<PathBuf>,
    ) -> Result<Vec<PathBuf>, Error> {
        let mut files: BTreeMap<&Arc<Path>, Editing<'_>> = BTreeMap::new();
        for diagnostic in diagnostics {
            let Some(fix) = diagnostic.fix.as_ref().filter(|fix| fix.certain) else { continue };
            let own = &diagnostic.location.path;
            let mut fits = true;
            for change in &fix.changes {
                let path = file_of(change, own);
                let file = match files.entry(path) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(self.open(sources, path, change)?),
                };
                let hindrance = file.hindrance(change);
                fits &= hindrance.is_none()
                    && file.has_room_for(change)
                    && !changed.contains(&file.key)
                    && !barred.contains(&(file.key.clone(), diagnostic.code()));
                self.hindrances.extend(hindrance.map(|hindrance| (path.clone(), hindrance)));
            }
            for (index, change) in fix.changes.iter().enumerate().filter(|_| fits) {
                let file = files.get_mut(file_of(change, own)).expect("it was opened above");
                let (span, text) = edit_of(change);
                file.edits.insert(span, text);
                file.rules.insert(diagnostic.code());
                file.mended += usize::from(index == 0);
            }
        }
        let edited = files.into_iter().filter(|(_, file)| !file.edits.is_empty());
        edited.map(|(path, file)| self.save(sources, path, file)).collect()
    }

    fn open<'d>(&self, sources: &Sources, path: &Arc<Path>, change: &Change) -> Result<Editing<'d>, Error> {
        let (key, stored) = (sources.absolute(path), Archives::over(self.stored.clone()));
        let is_new = matches!(change, Change::Create { .. });
        let place = if is_new { path.parent().unwrap_or(path) } else { path };
        let state = if !stored.is_writable(place) && !self.rewrites.contains_key(&key) {
            let is_packed = uncompressed_name(path) != &**path || path.ancestors().any(is_archive);
            State::Closed(if is_packed { Hindrance::Packed } else { Hindrance::ReadOnly })
        } else if is_new {
            // A link to nothing is listed, though it is of no kind.
            let siblings = sources.storage.list(place).unwrap_or_default();
            let is_taken = sources.storage.kind(path).is_ok() || siblings.iter().any(|entry| *entry.path == **path);
            if is_taken { State::Taken } else { State::New }
        } else {
            match Original::read(sources, path).map_err(|source| Error::Path { path: path.to_path_buf(), source })? {
                original if original.has_encoding_fault => State::Closed(Hindrance::EncodingFault),
                original => State::Open(original),
            }
        };
        Ok(Editing { key, state, edits: BTreeMap::new(), mended: 0, rules: BTreeSet::new() })
    }

    fn save(&mut self, sources: &Sources, path: &Arc<Path>, mut file: Editing<'_>) -> Result<PathBuf, Error> {
        let (before, after) = match &file.state {
            State::Open(original) => {
                let spliced = original.splice(sources, path, &file.edits);
                let (before, after) = spliced.map_err(|source| Error::Path { path: path.to_path_buf(), source })?;
                (Some(before), after)
            }
            _ => (None, file.edits.values().copied().collect::<String>().into_bytes()),
        };
        let first = || Rewrite { path: path.clone(), before, after: Arc::default(), mended: 0, rules: BTreeSet::new() };
        let rewrite = self.rewrites.entry(file.key.clone()).or_insert_with(first);
        rewrite.after = after.into();
        rewrite.mended += file.mended;
        rewrite.rules.append(&mut file.rules);
        Ok(file.key)
    }
}

fn file_of<'c>(change: &'c Change, own: &'c Arc<Path>) -> &'c Arc<Path> {
    match change {
        Change::Replace { file, .. } => file.as_ref().unwrap_or(own),
        Change::Create { file, .. } => file,
    }
}

/// The text of a new file is an insertion at its start.
fn edit_of(change: &Change) -> (Span, &str) {
    match change {
        Change::Replace { span, text, .. } => (*span, text),
        Change::Create { text, .. } => (Span::default(), text),
    }
}

/// One file, and the edits that it is to get in this round.
struct Editing<'d> {
    /// Its absolute path.
    key: PathBuf,
    state: State,
    edits: BTreeMap<Span, &'d str>,
    mended: usize,
    rules: BTreeSet<&'static str>,
}

enum State {
    Open(Original),
    Closed(Hindrance),
    New,
    /// It was to be new, but something has its name.
    Taken,
}

impl Editing<'_> {
    fn hindrance(&self, change: &Change) -> Option<Hindrance> {
        match &self.state {
            State::Closed(hindrance) => Some(hindrance.clone()),
            State::Open(original) => original.touches_entity(edit_of(change).0).then_some(Hindrance::Entity),
            State::New | State::Taken => None,
        }
    }

    /// Whether the change is one of the edits already, or touches none of them.
    fn has_room_for(&self, change: &Change) -> bool {
        let (span, text) = edit_of(change);
        let (before, after) = (self.edits.range(..span).next_back(), self.edits.range(span..).next());
        let is_clear = before.is_none_or(|(other, _)| other.end < span.start)
            && after.is_none_or(|(other, _)| span.end < other.start);
        matches!((&self.state, change), (State::Open(_), Change::Replace { .. }) | (State::New, Change::Create { .. }))
            && (is_clear || self.edits.get(&span) == Some(&text))
    }
}
