//! From bytes to text: where files are kept, how they are encoded, and what a reference in one leads to.

mod archive;
mod catalog;
mod decode;
mod encoding;
mod file_names;
mod lines;
mod references;
mod storage;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use archive::{Archives, is_archive, uncompressed_name};
pub(crate) use catalog::{Catalog, CatalogEntry, CatalogFile, Identifier, Match};
pub(crate) use decode::{BadBytes, Decoder};
pub(crate) use encoding::{Detected, Problem};
pub(crate) use file_names::{is_backup, is_hidden, promises_xml};
pub(crate) use lines::{line_end, locate};
pub(crate) use references::{Unresolved, folded, local_part, normalise, relative, unescape};
pub(crate) use storage::{Entry, EntryKind, Overlay, Scratch, Seekable, Storage};

/// The files that a run can see, and the limits on what a document may refer to.
#[derive(Clone)]
pub(crate) struct Sources {
    pub storage: Arc<dyn Storage>,
    pub catalog: Arc<Catalog>,
    /// The real paths of the folders within which a document's references may lead, sorted. `None` lifts the limit,
    /// for files that the user named, such as a schema.
    pub roots: Option<Arc<[PathBuf]>>,
    /// The real paths, sorted, of what is judged as a delivery.
    pub delivered: Arc<[PathBuf]>,
}

impl Sources {
    /// Sources without a catalog or limits.
    pub fn new(storage: impl Storage + 'static) -> Self {
        Self::shared(Arc::new(storage))
    }

    pub fn shared(storage: Arc<dyn Storage>) -> Self {
        Self { storage, catalog: Arc::default(), roots: None, delivered: Arc::default() }
    }

    /// `path` from the root of the storage, without following links.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        self.storage.absolute(path)
    }

    /// Whether `path` has come with a delivery, and so must not set the terms on which that is judged.
    pub fn is_delivered(&self, path: &Path) -> bool {
        let is_inside = |real: PathBuf| {
            real.ancestors().any(|step| self.delivered.binary_search_by(|top| (**top).cmp(step)).is_ok())
        };
        let folder = path.parent().unwrap_or(path);
        !self.delivered.is_empty() && [folder, path].into_iter().map(|it| self.storage.planned_path(it)).any(is_inside)
    }

    /// Opens a file as a stream of text.
    pub fn decoder(&self, path: &Path) -> io::Result<Decoder> {
        Decoder::new(self.storage.open(path)?, self.storage.is_decoded(path))
    }

    /// The whole text of a file, in the form that spans count in.
    pub fn read_text(&self, path: &Path) -> io::Result<String> {
        self.decoder(path)?.read_to_end()
    }
}
