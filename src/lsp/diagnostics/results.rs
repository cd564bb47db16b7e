//! The latest results, which of them a change puts out of date, and what they say about each file.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::background::Background;
use super::breakage::{Breakage, echoes};
use super::checked::Checked;
use super::checks::Due;
use super::findings::Item;
use super::sweep::Order;
use super::{Progress, Staleness};
use crate::host::absolute;
use crate::lsp::workspace::Workspace;

#[derive(Default)]
pub(in crate::lsp) struct Results {
    /// By open document; `None` until its first result. The files of a document that is a folder share one.
    open: BTreeMap<PathBuf, Option<Rc<Checked>>>,
    /// The open documents whose results are out of date, the most urgent first.
    due: Vec<PathBuf>,
    /// The round under way, and the files that have changed since it started. Only a finished check knows whether it has
    /// read one.
    round: Option<(Staleness, BTreeSet<PathBuf>)>,
    background: Background,
    breakage: Breakage,
    /// The files whose diagnostics may have changed since they were sent.
    unpublished: BTreeSet<PathBuf>,
    /// The files that results have come to depend on since they were last asked for.
    pub newly_used: BTreeSet<PathBuf>,
}

fn is_open(open: &BTreeMap<PathBuf, Option<Rc<Checked>>>, result: &Checked) -> bool {
    open.keys().any(|file| result.covers(file))
}

impl Results {
    pub fn folders(&self) -> &[PathBuf] {
        self.background.folders()
    }

    /// Sets the folders whose documents are checked in the background.
    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.background.set_folders(folders);
    }

    /// `is_as_saved` says that the editor has the text of the disk, so that nothing changes for other documents.
    pub fn open(&mut self, path: &Path, is_as_saved: bool) {
        self.open.entry(path.to_owned()).or_default();
        if is_as_saved { self.put_first(vec![path.to_owned()]) } else { self.touch(path, false) }
    }

    pub fn close(&mut self, path: &Path, is_as_saved: bool) {
        let old = self.open.remove(path).flatten();
        self.due.retain(|due| due != path);
        self.interrupt();
        if !is_as_saved {
            self.touch(path, false);
        }
        let unit = old.as_deref().map_or(path, Checked::unit);
        let dropped = self.background.take_over(unit, |result| is_open(&self.open, result));
        old.as_deref().into_iter().chain(&dropped).for_each(|result| self.withdraw(result));
        self.unpublished.insert(path.to_owned());
    }

    /// Notes that `file` has changed, in the editor or on the disk.
    pub fn touch(&mut self, file: &Path, is_on_disk: bool) {
        self.round.iter_mut().for_each(|(_, changed)| _ = changed.insert(file.to_owned()));
        self.background.touch(file, is_on_disk && !self.open.contains_key(file));
        let affected = self
            .open
            .iter()
            .filter(|(path, result)| *path == file || result.as_ref().is_some_and(|result| result.depends_on(file)));
        let mut affected: Vec<PathBuf> = affected.map(|(path, _)| path.clone()).collect();
        affected.sort_by_key(|path| path != file);
        self.put_first(affected);
    }

    fn put_first(&mut self, paths: Vec<PathBuf>) {
        if !paths.is_empty() {
            self.due.retain(|due| !paths.contains(due));
            self.due.splice(..0, paths);
            self.interrupt();
        }
    }

    /// Drops the checks under way. What they were for stays due.
    fn interrupt(&self) {
        self.round.iter().for_each(|(staleness, _)| staleness.set());
    }

    /// Whether there is work that could start now.
    pub fn has_work(&self) -> bool {
        !self.due.is_empty() && self.round.is_none() || self.background.has_work()
    }

    pub fn is_checking(&self) -> bool {
        !self.due.is_empty()
    }

    /// Whether all that is known of `file` is about its present text.
    pub fn is_settled(&self, file: &Path) -> bool {
        let is_about = |result: &Checked| result.items.contains_key(file) || result.blamed.contains(file);
        !self.due.iter().any(|due| due == file || self.of(due).is_some_and(is_about))
    }

    pub(super) fn start_round(&mut self) -> Option<(Staleness, Vec<Due>)> {
        if self.due.is_empty() || self.round.is_some() {
            return None;
        }
        let due = self.due.iter().map(|path| Due { path: path.clone(), was_ours: self.of(path).map(|it| it.is_ours) });
        let due = due.collect();
        Some((self.round.insert(Default::default()).0.clone(), due))
    }

    pub(super) fn start_sweep(&mut self) -> Option<(Staleness, Order)> {
        self.background.start(|result| is_open(&self.open, result))
    }

    fn of(&self, path: &Path) -> Option<&Checked> {
        self.open.get(path)?.as_deref()
    }

    pub fn take(&mut self, progress: Progress, workspace: &Workspace) {
        match progress {
            Progress::Checked(checked) | Progress::Swept(checked) if checked.staleness.is_set() => {}
            Progress::Checked(checked) => self.accept(*checked, workspace),
            Progress::RoundEnded => self.round = None,
            Progress::Swept(mut checked) => {
                let old = self.background.remove(&checked.subject);
                self.breakage.blame(&mut checked, old.as_ref(), workspace);
                self.note_uses(&checked, old.as_ref());
                old.iter().chain([&*checked]).for_each(|result| self.withdraw(result));
                self.background.insert(*checked);
            }
            Progress::SweepEnded(inventory) => {
                self.background.end(inventory.as_ref()).iter().for_each(|result| self.withdraw(result));
            }
        }
    }

    fn accept(&mut self, mut checked: Checked, workspace: &Workspace) {
        if self.round.iter().flat_map(|(_, changed)| changed).any(|file| checked.depends_on(file)) {
            return;
        }
        let covered: Vec<PathBuf> = self.open.keys().filter(|path| checked.covers(path)).cloned().collect();
        let old: Vec<Rc<Checked>> = covered.iter().filter_map(|path| self.open.get(path)?.clone()).collect();
        let last = old.iter().max_by_key(|old| old.clock).map(|old| &**old);
        // A document that has just been opened keeps what was known of it.
        let known = self.background.concerning(&checked.subject).find(|known| known.unit() == checked.unit());
        let before = last.or(known);
        self.breakage.blame(&mut checked, before, workspace);
        self.unpublished.extend(known.into_iter().flat_map(|known| known.items.keys().chain(&known.blamed)).cloned());
        self.note_uses(&checked, last);
        old.iter().map(|old| &**old).chain([&checked]).for_each(|result| self.withdraw(result));
        let is_edited = workspace.open.get(&checked.subject).is_some_and(|open| open.edits.latest().is_some());
        if checked.is_shared && is_edited {
            self.look_for_users(&checked.subject);
        }
        let checked = Rc::new(checked);
        for path in covered {
            self.due.retain(|due| *due != path);
            self.unpublished.insert(path.clone());
            self.open.insert(path, Some(checked.clone()));
        }
    }

    /// The users of a file that lies in no folder of the workspace are looked for around it.
    fn look_for_users(&mut self, file: &Path) {
        if !self.folders().iter().any(|folder| file.starts_with(folder)) {
            let current = absolute(Path::new(""));
            let is_within = current.parent().is_some() && file.starts_with(&current);
            let around = if is_within { Some(current) } else { file.parent().map(Path::to_owned) };
            self.set_folders(self.folders().iter().cloned().chain(around).collect());
        }
    }

    fn note_uses(&mut self, new: &Checked, old: Option<&Checked>) {
        for used in new.uses.iter().filter(|used| old.is_none_or(|old| !old.uses.contains(*used))) {
            self.newly_used.insert(used.clone());
            if self.background.concerning(used).any(|result| result.unless_used.is_some())
                || self.of(used).is_some_and(|result| result.unless_used.is_some())
            {
                self.unpublished.insert(used.clone());
            }
        }
    }

    /// Notes that what `result` says has come or gone.
    fn withdraw(&mut self, result: &Checked) {
        self.unpublished.extend(result.items.keys().chain(&result.blamed).cloned());
        if result.items.contains_key(result.unit()) {
            self.unpublished.extend(result.members.first().cloned());
        }
    }

    /// The files whose diagnostics are to be sent now. One that waits for its own check gets them with that.
    pub fn take_unpublished(&mut self) -> BTreeSet<PathBuf> {
        let mut files = std::mem::take(&mut self.unpublished);
        files.retain(|file| !self.due.contains(file));
        files
    }

    pub fn has_unpublished(&self) -> bool {
        !self.unpublished.is_empty()
    }

    fn of_open(&self) -> impl Iterator<Item = &Checked> {
        let mut seen = HashSet::new();
        self.open.values().flatten().filter(move |result| seen.insert(Rc::as_ptr(result))).map(|result| &**result)
    }

    /// Whether a result from the background has given way to that of an open document.
    fn is_replaced(&self, result: &Checked) -> bool {
        self.open.iter().any(|(path, own)| own.is_some() && result.covers(path))
    }

    /// The documents that depend on `file`.
    pub fn users(&self, file: &Path) -> impl Iterator<Item = &Path> {
        let results = self.of_open().chain(self.background.concerning(file).filter(|it| !self.is_replaced(it)));
        results.filter(move |result| result.uses.contains(file) && !result.covers(file)).map(Checked::unit)
    }

    /// The items for `file`, each once. Those of a folder stand on its open files, or else on its first file.
    pub fn items_for(&self, file: &Path, workspace: &mut Workspace) -> Vec<Item> {
        let is_open = self.open.contains_key(file);
        let others = self.background.concerning(file).filter(|result| !is_open && !self.is_replaced(result));
        let (mut items, mut seen) = (Vec::new(), HashSet::new());
        for result in self.of_open().chain(others) {
            let is_host = match result.members.first() {
                _ if self.is_replaced(result) => is_open && result.covers(file),
                Some(first) => first == file,
                None => result.unit() == file,
            };
            let of_folder = result.folder.as_deref().filter(|_| is_host);
            let own = Some(file).filter(|_| result.folder.as_deref() != Some(file));
            let void = result.unless_used.filter(|_| self.users(&result.subject).next().is_some());
            let found = of_folder.into_iter().chain(own).filter_map(|path| result.items.get(path)).flatten();
            let found = found.filter(|item| void.is_none() || item.rule != void);
            items.extend(found.filter(|item| seen.insert((item.extent, item.code(), &item.summary))).cloned());
        }
        if workspace.open.get(file).is_some_and(|document| document.edits.latest().is_some()) {
            let is_unfinished = items.iter().any(|item: &Item| item.is_error() && !item.is_ignorable);
            let others = self.background.all().filter(|it| it.blamed.contains(file) && !self.is_replaced(it));
            items.extend(echoes(file, self.of_open().chain(others), is_unfinished, workspace));
        }
        items
    }
}
