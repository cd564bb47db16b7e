//! Which units of work a change to some files can affect.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::discover::{Task, Unit};
use crate::source::absolute;
use crate::source::git::ChangedFile;

/// All paths are absolute.
#[derive(Default)]
pub(crate) struct Changes {
    files: HashSet<PathBuf>,
    /// The folders of those files. For a file that came or went, the folder above too, since a PAULA corpus lists its
    /// documents.
    folders: HashSet<PathBuf>,
}

impl FromIterator<ChangedFile> for Changes {
    fn from_iter<I: IntoIterator<Item = ChangedFile>>(files: I) -> Self {
        let mut changes = Self::default();
        for file in files {
            let levels = if file.came_or_went { 2 } else { 1 };
            changes.folders.extend(file.path.ancestors().skip(1).take(levels).map(Path::to_owned));
            changes.files.insert(file.path);
        }
        changes
    }
}

impl Changes {
    /// Whether one of `paths` has changed, or the archive that it lies in.
    pub(super) fn touch(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> bool {
        paths.into_iter().any(|path| absolute(path.as_ref()).ancestors().any(|step| self.files.contains(step)))
    }

    /// Whether the unit is affected, or `None` if that depends on the files that it refers to.
    pub(super) fn affect(&self, unit: &Unit) -> Option<bool> {
        if self.touch([&unit.path]) || unit.settings.as_ref().is_some_and(|settings| self.touch(&settings.uses)) {
            return Some(true);
        }
        match unit.task {
            _ if unit.is_folder() => Some(self.folders.contains(&absolute(&unit.path))),
            Task::Check(_) if !self.files.is_empty() => None,
            _ => Some(false),
        }
    }
}
