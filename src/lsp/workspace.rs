//! The open documents, and files as the editor sees them.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use url::Url;

use super::buffer::{Buffer, Columns};
use crate::source::{Disk, Overlay, Sources, absolute};

pub(super) struct OpenDocument {
    /// As the client spells it.
    pub uri: String,
    pub version: i64,
    pub buffer: Buffer,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub columns: Columns,
    pub open: BTreeMap<PathBuf, OpenDocument>,
}

/// The path for a URI. A text that has never been saved gets a name in the current folder.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let saved = Url::parse(uri).ok().filter(|url| url.scheme() == "file").and_then(|url| url.to_file_path().ok());
    absolute(&saved.unwrap_or_else(|| uri.replace(['/', '\\', ':'], "-").into()))
}

/// `path` from the current folder if it lies there, which is how messages then show it and the files that it names.
pub(super) fn shortened(path: &Path) -> &Path {
    path.strip_prefix(absolute(Path::new(""))).unwrap_or(path)
}

pub(super) fn file_uri(path: &Path) -> String {
    Url::from_file_path(absolute(path)).map(String::from).unwrap_or_default()
}

impl Workspace {
    pub fn uri(&self, path: &Path) -> String {
        self.open.get(path).map_or_else(|| file_uri(path), |document| document.uri.clone())
    }

    /// All files as they are now: unsaved text wins over the disk.
    pub fn snapshot(&self) -> Snapshot {
        let mut files = Overlay::over(Arc::new(Disk));
        self.open.iter().for_each(|(path, document)| files.insert_text(path, document.buffer.text()));
        let uris = self.open.iter().map(|(path, document)| (path.clone(), document.uri.clone())).collect();
        Snapshot { sources: Sources::new(files), uris, columns: self.columns, texts: HashMap::new() }
    }
}

pub(super) struct Snapshot {
    pub sources: Sources,
    uris: HashMap<PathBuf, String>,
    columns: Columns,
    texts: HashMap<PathBuf, Buffer>,
}

impl Snapshot {
    pub fn is_open(&self, path: &Path) -> bool {
        self.uris.contains_key(&absolute(path))
    }

    pub fn uri(&self, path: &Path) -> String {
        self.uris.get(&absolute(path)).cloned().unwrap_or_else(|| file_uri(path))
    }

    /// A file's text as the editor has it, or would have it. One that cannot be read is empty.
    pub fn text(&mut self, path: &Path) -> &mut Buffer {
        self.texts.entry(absolute(path)).or_insert_with(|| {
            let storage = &self.sources.storage;
            let text = match storage.is_decoded(path) {
                true => storage.open(path).and_then(std::io::read_to_string),
                false => {
                    self.sources.admit(path.to_owned()).map_or(Ok(String::new()), |path| self.sources.read_text(&path))
                }
            };
            Buffer::new(text.unwrap_or_default(), self.columns)
        })
    }
}
