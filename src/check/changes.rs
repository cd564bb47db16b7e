//! Which units of work a change to some files can affect.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::discover::{Task, Unit};
use crate::source::{Storage, folded};

/// A file that differs between two states of a project.
#[derive(Clone, Debug)]
pub(crate) struct ChangedFile {
    pub path: PathBuf,
    /// Whether it was added or deleted, as opposed to edited.
    pub came_or_went: bool,
}

type Covers = Arc<dyn Fn(&Path) -> bool + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Changes {
    storage: Arc<dyn Storage>,
    /// Each under all its [keys](Self::keys).
    files: HashSet<PathBuf>,
    /// The folders of those files. For a file that came or went, the folder above too, since a PAULA corpus lists its
    /// documents.
    folders: HashSet<PathBuf>,
    covers: Option<Covers>,
}

impl Changes {
    pub fn new(storage: Arc<dyn Storage>, files: Vec<ChangedFile>) -> Self {
        let mut changes = Self { storage, files: HashSet::new(), folders: HashSet::new(), covers: None };
        for file in files {
            for key in changes.keys(&file.path) {
                let levels = if file.came_or_went { 2 } else { 1 };
                changes.folders.extend(key.ancestors().skip(1).take(levels).map(Path::to_owned));
                changes.files.insert(key);
            }
        }
        changes
    }

    /// Leaves alone the units in which no file has changed and none, by its absolute path, passes `covers`.
    pub fn within(self, covers: impl Fn(&Path) -> bool + Send + Sync + 'static) -> Self {
        Self { covers: Some(Arc::new(covers)), ..self }
    }

    /// The user, a document and git may each reach a file through other links, and spell its name differently. Taking
    /// two files for one costs only a needless check, while the opposite lets a fault pass.
    fn keys(&self, path: &Path) -> [PathBuf; 2] {
        [folded(&self.storage.absolute(path)), folded(&self.storage.planned_path(path))]
    }

    /// Whether one of `paths` has changed, or the archive that it lies in.
    pub(super) fn touch(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> bool {
        let mut keys = paths.into_iter().flat_map(|path| self.keys(path.as_ref()));
        keys.any(|key| key.ancestors().any(|step| self.files.contains(step)))
    }

    /// Whether the unit is affected, or `None` if that depends on the files that it refers to.
    /// `may_refer` says that its rules or schemas may lead to other files, whatever its format does.
    pub(super) fn affect(&self, unit: &Unit, may_refer: bool) -> Option<bool> {
        if self.touch([&unit.path]) || unit.is_folder() && self.touch(&unit.members) {
            return Some(true);
        }
        if self.files.is_empty() || !self.is_covered(unit) {
            return Some(false);
        }
        if unit.settings.as_ref().is_some_and(|settings| self.touch(&settings.uses)) {
            return Some(true);
        }
        match unit.task {
            _ if unit.is_folder() && self.keys(&unit.path).iter().any(|key| self.folders.contains(key)) => Some(true),
            _ if may_refer => None,
            _ if unit.is_folder() => Some(false),
            Task::Check(_) => None,
            _ => Some(false),
        }
    }

    fn is_covered(&self, unit: &Unit) -> bool {
        let Some(covers) = &self.covers else { return true };
        let covers = |path: &Arc<Path>| covers(&self.storage.absolute(path));
        if unit.members.is_empty() { covers(&unit.path) } else { unit.members.iter().any(covers) }
    }
}
