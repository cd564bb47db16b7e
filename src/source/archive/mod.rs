//! Archives as folders, and compressed files as plain ones.

mod compression;
mod frames;
mod index;
mod member;
mod names;
mod section;
mod tar_table;
mod zip_table;

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use compression::{Allowance, Compression};
use index::{Index, Layout};
use section::{Place, Spool};

use super::{Entry, EntryKind, Scratch, Storage, normalise};

/// How many archives may lie inside each other.
const NESTING_LIMIT: usize = 3;

/// The name without `.gz`, `.bz2`, `.xz` or `.zst`.
pub(crate) fn uncompressed_name(path: &Path) -> &Path {
    Compression::of(path).and(path.file_stem()).map_or(path, Path::new)
}

/// Whether a file of this name is taken for an archive, and so appears as a folder.
pub(crate) fn is_archive(path: &Path) -> bool {
    Layout::of(path).is_some()
}

type Slot = Arc<OnceLock<Result<Arc<Index>, (io::ErrorKind, String)>>>;

/// A storage in which `delivery.zip/inner/file.xml` is a path like any other. Archives are known by their extension.
pub(crate) struct Archives {
    beneath: Arc<dyn Storage>,
    opened: Mutex<HashMap<PathBuf, Slot>>,
    spool: Spool,
}

impl Archives {
    pub fn over(beneath: Arc<dyn Storage>) -> Self {
        Self { spool: Spool::new(beneath.clone()), beneath, opened: Mutex::default() }
    }

    /// The innermost archive that `path` is or lies in.
    fn enter<'p>(&self, path: &'p Path) -> io::Result<Option<Inside<'p>>> {
        if !Layout::may_be_in(path) {
            return Ok(None);
        }
        let candidates: Vec<&Path> = path.ancestors().filter(|step| Layout::of(step).is_some()).collect();
        let mut inside = None;
        for archive in candidates.into_iter().rev() {
            if self.plain_kind(inside.as_ref(), archive).is_ok_and(|kind| kind == EntryKind::File) {
                inside = Some(Inside { archive, index: self.index(inside.as_ref(), archive)? });
            }
        }
        Ok(inside)
    }

    /// The archive that `path` lies in.
    fn around<'p>(&self, path: &'p Path) -> io::Result<Option<Inside<'p>>> {
        path.parent().map_or(Ok(None), |folder| self.enter(folder))
    }

    /// What `path` is before an archive counts as a folder.
    fn plain_kind(&self, around: Option<&Inside<'_>>, path: &Path) -> io::Result<EntryKind> {
        around.map_or_else(|| self.beneath.kind(path), |around| around.index.kind(around.inner(path)))
    }

    fn open_plain(&self, around: Option<&Inside<'_>>, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        around.map_or_else(|| self.beneath.open(path), |around| around.index.open(around.inner(path)))
    }

    fn index(&self, around: Option<&Inside<'_>>, archive: &Path) -> io::Result<Arc<Index>> {
        let slot =
            self.opened.lock().unwrap_or_else(PoisonError::into_inner).entry(archive.into()).or_default().clone();
        let read = || self.read_index(around, archive).map(Arc::new).map_err(|error| (error.kind(), error.to_string()));
        slot.get_or_init(read).clone().map_err(|(kind, message)| io::Error::new(kind, message))
    }

    fn read_index(&self, around: Option<&Inside<'_>>, archive: &Path) -> io::Result<Index> {
        let depth = around.map_or(1, |around| around.index.depth + 1);
        if depth > NESTING_LIMIT {
            return Err(io::Error::other(format!("archives may lie only {NESTING_LIMIT} deep in each other")));
        }
        let place = match around.is_none().then(|| Place::of_file(&self.beneath, archive)).flatten() {
            Some(place) => place?,
            None => self.spool.keep(&mut self.open_plain(around, archive)?)?,
        };
        // Inner archives draw on the allowance of the outermost, or each level would multiply it.
        let allowance = around.map_or_else(|| Allowance::new(place.len()), |around| around.index.allowance.clone());
        Index::read(archive, place, allowance, depth, &self.spool)
    }
}

/// An archive that a path leads through.
struct Inside<'p> {
    archive: &'p Path,
    index: Arc<Index>,
}

impl Inside<'_> {
    fn inner<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(self.archive).unwrap_or(path)
    }
}

impl Storage for Archives {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let stored = self.open_plain(self.around(path)?.as_ref(), path)?;
        Ok(match Compression::of(path) {
            Some(compression) => compression.expand(stored),
            None => stored,
        })
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        Ok(match self.plain_kind(self.around(path)?.as_ref(), path)? {
            EntryKind::File if Layout::of(path).is_some() => EntryKind::Folder,
            kind => kind,
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = match self.enter(folder)? {
            Some(inside) => inside.index.list(inside.inner(folder), folder)?,
            None => self.beneath.list(folder)?,
        };
        for entry in
            entries.iter_mut().filter(|entry| entry.kind == EntryKind::File && Layout::of(&entry.path).is_some())
        {
            entry.kind = EntryKind::Folder;
        }
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        match self.around(path)? {
            Some(around) => {
                let inner = around.index.real_path(around.inner(path))?;
                Ok(normalise(&self.real_path(around.archive)?.join(inner)))
            }
            None => self.beneath.real_path(path),
        }
    }

    fn is_writable(&self, path: &Path) -> bool {
        uncompressed_name(path) == path && !is_archive(path) && self.beneath.is_writable(path)
    }

    fn is_decoded(&self, path: &Path) -> bool {
        self.beneath.is_decoded(path)
    }

    fn current_folder(&self) -> PathBuf {
        self.beneath.current_folder()
    }

    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        self.beneath.scratch()
    }
}
