//! The results for the documents of the workspace, and when they call for another sweep.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::checked::Checked;
use super::sweep::Order;
use super::{Inventory, Staleness};

/// After this many changes at once, as in a checkout, it is quicker to check everything than to find out what to check.
const CHANGE_LIMIT: usize = 100;

#[derive(Default)]
pub(super) struct Background {
    folders: Vec<PathBuf>,
    /// By their file or folder.
    results: BTreeMap<PathBuf, Checked>,
    /// For each file, the results that have items in it or use it.
    concerning: HashMap<PathBuf, BTreeSet<PathBuf>>,
    outdated: HashSet<PathBuf>,
    /// The changes that have not been weighed yet, with whether each may have made a new document.
    changes: BTreeMap<PathBuf, bool>,
    wants_sweep: bool,
    /// The sweep under way, and what has changed since it started.
    running: Option<(Staleness, BTreeSet<PathBuf>)>,
}

fn concerns(result: &Checked) -> impl Iterator<Item = &PathBuf> {
    result.items.keys().chain(&result.uses).chain(&result.members)
}

impl Background {
    pub fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.folders = folders;
        self.sweep_again();
    }

    fn sweep_again(&mut self) {
        self.wants_sweep = true;
        self.running.iter().for_each(|(staleness, _)| staleness.set());
    }

    pub fn touch(&mut self, file: &Path, may_be_new: bool) {
        *self.changes.entry(file.to_owned()).or_default() |= may_be_new;
        self.running.iter_mut().for_each(|(_, changed)| _ = changed.insert(file.to_owned()));
    }

    pub fn has_work(&self) -> bool {
        !self.changes.is_empty() || self.wants_sweep && self.running.is_none()
    }

    /// Finds out what the changes so far have put out of date. An open document waits until it is closed.
    fn weigh(&mut self, is_open: &impl Fn(&Checked) -> bool) {
        let changes = std::mem::take(&mut self.changes);
        let is_new = |file: &Path| {
            !self.concerning.contains_key(file) && self.folders.iter().any(|folder| file.starts_with(folder))
        };
        let mut matters = changes.iter().any(|(file, &may_be_new)| may_be_new && is_new(file));
        for (unit, result) in &self.results {
            if changes.len() > CHANGE_LIMIT || changes.keys().any(|file| result.depends_on(file)) {
                self.outdated.insert(unit.clone());
                matters |= !is_open(result);
            }
        }
        if matters {
            self.sweep_again();
        }
    }

    pub fn start(&mut self, is_open: impl Fn(&Checked) -> bool) -> Option<(Staleness, Order)> {
        self.weigh(&is_open);
        if self.running.is_some() || !std::mem::take(&mut self.wants_sweep) {
            return None;
        }
        let is_current = |unit: &PathBuf| !self.outdated.contains(unit);
        let current = self.results.iter().filter(|(unit, _)| is_current(unit));
        let order = Order {
            folders: self.folders.clone(),
            known: self.results.keys().map(|unit| (unit.clone(), is_current(unit))).collect(),
            shown: current.flat_map(|(_, result)| result.items.values()).map(Vec::len).sum(),
        };
        Some((self.running.insert(Default::default()).0.clone(), order))
    }

    /// Returns the results of the documents that are gone.
    pub fn end(&mut self, inventory: Option<&Inventory>) -> Vec<Checked> {
        self.running = None;
        let is_gone = |unit: &&PathBuf| inventory.is_some_and(|inventory| !inventory.units.contains(*unit));
        let gone: Vec<PathBuf> = self.results.keys().filter(is_gone).cloned().collect();
        gone.iter().filter_map(|unit| self.remove(unit)).collect()
    }

    /// For a document that has been closed. Returns its result if that is no longer to be shown.
    pub fn take_over(&mut self, unit: &Path, is_open: impl Fn(&Checked) -> bool) -> Option<Checked> {
        self.weigh(&is_open);
        if self.results.contains_key(unit) && !self.outdated.contains(unit) {
            return None;
        }
        self.sweep_again();
        self.remove(unit)
    }

    pub fn remove(&mut self, unit: &Path) -> Option<Checked> {
        let old = self.results.remove(unit)?;
        self.outdated.remove(unit);
        for file in concerns(&old) {
            if self.concerning.get_mut(file).is_some_and(|units| units.remove(unit) && units.is_empty()) {
                self.concerning.remove(file);
            }
        }
        Some(old)
    }

    pub fn insert(&mut self, result: Checked) {
        let unit = result.subject.clone();
        if self.running.iter().flat_map(|(_, changed)| changed).any(|file| result.depends_on(file)) {
            self.outdated.insert(unit.clone());
            self.sweep_again();
        }
        for file in concerns(&result) {
            self.concerning.entry(file.clone()).or_default().insert(unit.clone());
        }
        self.results.insert(unit, result);
    }

    pub fn all(&self) -> impl Iterator<Item = &Checked> {
        self.results.values()
    }

    pub fn concerning(&self, file: &Path) -> impl Iterator<Item = &Checked> {
        self.concerning.get(file).into_iter().flatten().filter_map(|unit| self.results.get(unit))
    }
}
