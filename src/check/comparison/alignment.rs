//! Which folder of one delivery answers to which of another, whatever they are called.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::check::Plan;
use crate::source::EntryKind;

/// The files of a delivery, by their absolute paths, and the folders that hold them all.
pub(super) struct Layout {
    files: Vec<PathBuf>,
    /// From the given path inwards.
    tops: Vec<PathBuf>,
}

impl Layout {
    pub fn of(plan: &Plan<'_>, given: &[PathBuf]) -> Self {
        let absolute = |path: &Path| plan.sources().absolute(path);
        let files: Vec<_> = plan.units.iter().flat_map(|unit| &unit.members).map(|file| absolute(file)).collect();
        let outermost = shared_start(given.iter().map(|path| absolute(path)));
        let documents = plan.units.iter().filter(|unit| unit.task.format().is_some()).flat_map(|unit| &unit.members);
        let innermost = shared_start(documents.filter_map(|file| Some(absolute(file).parent()?.to_owned())));
        let mut tops: Vec<_> =
            innermost.ancestors().take_while(|top| top.starts_with(&outermost)).map(Path::to_owned).collect();
        tops.reverse();
        if plan.sources().storage.kind(&outermost).is_ok_and(|kind| kind == EntryKind::File) {
            tops.extend(outermost.parent().map(Path::to_owned));
            tops.extend(Some(outermost.clone()).filter(|_| files.len() == 1));
        }
        Self { files, tops: if tops.is_empty() { vec![outermost] } else { tops } }
    }

    fn names<'l>(&'l self, top: &'l Path) -> impl Iterator<Item = &'l Path> {
        self.files.iter().filter_map(move |file| file.strip_prefix(top).ok())
    }
}

/// The top folder of each under which the most files have the same names. Of equally good pairs, the outermost.
pub(super) fn align(old: &Layout, new: &Layout) -> (PathBuf, PathBuf) {
    let mut best = (0, &old.tops[0], &new.tops[0]);
    for old_top in &old.tops {
        let names: HashSet<&Path> = old.names(old_top).collect();
        for new_top in &new.tops {
            let shared = new.names(new_top).filter(|name| names.contains(name)).count();
            if shared > best.0 {
                best = (shared, old_top, new_top);
            }
        }
    }
    (best.1.clone(), best.2.clone())
}

fn shared_start(paths: impl Iterator<Item = PathBuf>) -> PathBuf {
    let shared = |a: PathBuf, b: PathBuf| a.iter().zip(&b).take_while(|(a, b)| a == b).map(|(step, _)| step).collect();
    paths.reduce(shared).unwrap_or_default()
}
