//! The files as a check sees them: they end in an error once the check is stale, which ends the check.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering};

use super::{Shift, Staleness};
use crate::formats::promises_xml;
use crate::source::{Entry, EntryKind, Storage, uncompressed_name};

pub(super) struct Interruptible {
    inner: Arc<dyn Storage>,
    staleness: Staleness,
    /// For a search of the workspace, how many more entries it may list; negative if that was too few. A search sees
    /// only folders and files that are named like documents, so that it opens no archive or recording.
    entries_left: Option<AtomicIsize>,
}

impl Interruptible {
    pub fn new(shift: &Shift<'_>, entry_limit: Option<isize>) -> Self {
        let (inner, staleness) = (shift.snapshot.sources.storage.clone(), shift.staleness.clone());
        Self { inner, staleness, entries_left: entry_limit.map(AtomicIsize::new) }
    }

    pub fn has_listed_all(&self) -> bool {
        self.entries_left.as_ref().is_none_or(|left| left.load(Ordering::Relaxed) >= 0)
    }
}

struct File(Box<dyn Read + Send>, Staleness);

fn unless_stale(staleness: &Staleness) -> io::Result<()> {
    if staleness.is_set() { Err(io::Error::other("the text has changed")) } else { Ok(()) }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        unless_stale(&self.1)?;
        self.0.read(buffer)
    }
}

fn is_searched(entry: &Entry) -> bool {
    entry.kind == EntryKind::Folder || promises_xml(&entry.path) && uncompressed_name(&entry.path) == entry.path
}

impl Storage for Interruptible {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(File(self.inner.open(path)?, self.staleness.clone())))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.inner.kind(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        unless_stale(&self.staleness)?;
        let mut entries = self.inner.list(folder)?;
        if let Some(left) = &self.entries_left {
            entries.retain(is_searched);
            entries.truncate(left.fetch_sub(entries.len() as isize, Ordering::Relaxed).max(0) as usize);
        }
        Ok(entries)
    }

    fn current_folder(&self) -> PathBuf {
        self.inner.current_folder()
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.inner.real_path(path)
    }

    fn is_decoded(&self, path: &Path) -> bool {
        self.inner.is_decoded(path)
    }
}
