//! The files as a check sees them: they end in an error once the check is stale, which ends the check.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};

use crate::source::{Entry, EntryKind, Storage};

pub(super) struct Interruptible {
    pub inner: Arc<dyn Storage>,
    pub is_stale: Arc<AtomicBool>,
    /// For a search of the workspace, how many more entries it may list; negative if that was too few. A search sees
    /// only folders and files that are named like documents, so that it opens no archive or recording.
    pub entries_left: Option<AtomicIsize>,
}

struct File(Box<dyn Read + Send>, Arc<AtomicBool>);

fn unless_stale(is_stale: &AtomicBool) -> io::Result<()> {
    if is_stale.load(Ordering::Relaxed) { Err(io::Error::other("the text has changed")) } else { Ok(()) }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        unless_stale(&self.1)?;
        self.0.read(buffer)
    }
}

fn is_searched(entry: &Entry) -> bool {
    let extension = entry.path.extension().unwrap_or_default();
    entry.kind == EntryKind::Folder
        || ["xml", "xra", "tiger2"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

impl Storage for Interruptible {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(File(self.inner.open(path)?, self.is_stale.clone())))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.inner.kind(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        unless_stale(&self.is_stale)?;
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
