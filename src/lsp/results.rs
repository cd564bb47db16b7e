//! The latest results, and which of them a change puts out of date.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checks::{Checked, Due, Subject};
use super::findings::Item;
use crate::check::settings;
use crate::formats::folia::sets::store;

#[derive(Default)]
pub(super) struct Results {
    /// All that is kept checked; `None` until its first result. The documents of a PAULA folder share one.
    latest: BTreeMap<Subject, Option<Arc<Checked>>>,
    /// The subjects whose results are out of date, the most urgent first.
    due: Vec<Subject>,
    /// The open documents that have been edited. Merely reading a file does not set off a search for its users.
    edited: BTreeSet<PathBuf>,
    /// While checks are under way, the files that have changed. Only a finished check knows whether it has read one.
    changed_meanwhile: Option<BTreeSet<PathBuf>>,
}

fn document(path: &Path) -> Subject {
    Subject::Document(path.to_owned())
}

fn depends_on(result: &Checked, file: &Path) -> bool {
    // Settings and fetched sets are searched for, so that a new file can matter too.
    file.ends_with(settings::FILE_NAME)
        || file.iter().any(|step| step == store::FOLDER)
        || result.uses.iter().any(|used| used.starts_with(file))
        || result.folder.as_deref().is_some_and(|folder| file.starts_with(folder))
}

impl Results {
    pub fn open(&mut self, path: &Path) {
        self.latest.entry(document(path)).or_default();
    }

    pub fn note_edit(&mut self, path: &Path) {
        self.edited.insert(path.to_owned());
    }

    /// Returns the files whose diagnostics may have changed.
    pub fn close(&mut self, path: &Path) -> BTreeSet<PathBuf> {
        self.edited.remove(path);
        self.due.retain(|subject| subject.path() != path);
        let gone = [document(path), Subject::Users(path.to_owned())].map(|subject| self.latest.remove(&subject));
        // It may now be one of the users that are not open.
        self.put_first(self.latest.keys().filter(|subject| subject.is_users()).cloned().collect());
        let files = gone.iter().flatten().flatten().flat_map(|result| result.items.keys().cloned());
        files.chain([path.to_owned()]).collect()
    }

    /// Marks what a change to `file` can affect, and returns whether there is any.
    pub fn touch(&mut self, file: &Path) -> bool {
        self.changed_meanwhile.iter_mut().for_each(|files| _ = files.insert(file.to_owned()));
        let affected = self.latest.iter().filter(|(subject, result)| {
            subject.path() == file || result.as_ref().is_some_and(|result| depends_on(result, file))
        });
        let mut affected: Vec<Subject> = affected.map(|(subject, _)| subject.clone()).collect();
        affected.sort_by_key(|subject| subject.path() != file);
        let is_any = !affected.is_empty();
        self.put_first(affected);
        is_any
    }

    fn put_first(&mut self, subjects: Vec<Subject>) {
        self.due.retain(|subject| !subjects.contains(subject));
        self.due.splice(..0, subjects);
        self.due.sort_by_key(Subject::is_users);
    }

    pub fn has_work(&self) -> bool {
        !self.due.is_empty()
    }

    pub fn is_due(&self, path: &Path) -> bool {
        self.due.contains(&document(path))
    }

    /// Whether all that is known of `file` is about its present text.
    pub fn is_settled(&self, file: &Path) -> bool {
        let mut old = self.due.iter().filter(|subject| !subject.is_users()).filter_map(|subject| self.of(subject));
        !self.is_due(file) && !old.any(|result| result.items.contains_key(file))
    }

    /// The work for a round of checks, which lasts until [`end_round`](Self::end_round).
    pub fn start_round(&mut self) -> Vec<Due> {
        self.changed_meanwhile = Some(BTreeSet::new());
        let was_ours = |subject| self.of(subject).is_some_and(|result| result.is_ours);
        self.due.iter().map(|subject| (subject.clone(), was_ours(subject))).collect()
    }

    pub fn end_round(&mut self) {
        self.changed_meanwhile = None;
    }

    fn of(&self, subject: &Subject) -> Option<&Checked> {
        self.latest.get(subject)?.as_deref()
    }

    /// Returns the files whose diagnostics may have changed.
    pub fn accept(&mut self, checked: Arc<Checked>) -> BTreeSet<PathBuf> {
        let mut files = BTreeSet::new();
        if self.changed_meanwhile.iter().flatten().any(|file| depends_on(&checked, file)) {
            return files;
        }
        for (subject, result) in self.latest.iter_mut().filter(|(subject, _)| checked.covers(subject)) {
            self.due.retain(|due| due != subject);
            let old = result.replace(checked.clone());
            files.extend(old.iter().chain([&checked]).flat_map(|result| result.items.keys().cloned()));
            files.insert(subject.path().to_owned());
        }
        let path = checked.subject.path();
        let users = Subject::Users(path.to_owned());
        if checked.is_shared && self.edited.contains(path) && !self.latest.contains_key(&users) {
            self.latest.insert(users.clone(), None);
            self.due.push(users);
        }
        files
    }

    /// The items for `file`, each once. Those of a folder stand on its open files.
    pub fn items_for(&self, file: &Path) -> Vec<&Item> {
        let is_open = self.latest.contains_key(&document(file));
        let of_folder = self.of(&document(file)).and_then(|result| result.items.get(result.folder.as_ref()?));
        let mut items: Vec<&Item> = of_folder.into_iter().flatten().collect();
        let results =
            self.latest.iter().filter(|(subject, _)| !(is_open && subject.is_users()) || subject.path() == file);
        for own in results.filter_map(|(_, result)| result.as_ref()?.items.get(file)) {
            let earlier = items.len();
            for item in own {
                let is_same =
                    |other: &&Item| std::ptr::eq(*other, item) || other.extent == item.extent && *other == item;
                if !items[..earlier].iter().any(is_same) {
                    items.push(item);
                }
            }
        }
        items
    }
}
