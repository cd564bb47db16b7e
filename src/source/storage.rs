//! Places that hold files: the disk, and texts in memory laid over it.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::absolute;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    File,
    Folder,
    /// A device, a pipe, a socket or a link to nothing.
    Other,
}

/// A member of a folder.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// The folder's path joined with the member's name.
    pub path: PathBuf,
    /// What it is, or what it links to.
    pub kind: EntryKind,
    pub is_link: bool,
}

/// A tree of files. The empty path is the current folder.
pub(crate) trait Storage: Send + Sync {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>>;

    /// What `path` is, after following links.
    fn kind(&self, path: &Path) -> io::Result<EntryKind>;

    /// The members of a folder, sorted by name.
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>>;

    /// The absolute path without links, which is the same for every way of reaching a file.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;

    /// Whether the file is text that someone has decoded already, and so is UTF-8 whatever it declares.
    fn is_decoded(&self, _path: &Path) -> bool {
        false
    }

    /// Whether opening `path` on the disk gives the same bytes, and so can be done out of order.
    fn is_on_disk(&self, _path: &Path) -> bool {
        false
    }
}

/// The file system.
pub(crate) struct Disk;

fn or_current(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

fn kind_of(file_type: fs::FileType) -> EntryKind {
    match file_type {
        _ if file_type.is_file() => EntryKind::File,
        _ if file_type.is_dir() => EntryKind::Folder,
        _ => EntryKind::Other,
    }
}

impl Storage for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        Ok(kind_of(fs::metadata(or_current(path))?.file_type()))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for member in fs::read_dir(or_current(folder))? {
            let member = member?;
            let (path, file_type) = (folder.join(member.file_name()), member.file_type()?);
            let is_link = file_type.is_symlink();
            let kind = if is_link { self.kind(&path).unwrap_or(EntryKind::Other) } else { kind_of(file_type) };
            entries.push(Entry { path, kind, is_link });
        }
        entries.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(or_current(path))
    }

    fn is_on_disk(&self, _path: &Path) -> bool {
        true
    }
}

/// Files in memory, such as standard input or an editor's unsaved text, that win over the storage beneath.
#[derive(Clone, Default)]
pub(crate) struct Overlay {
    /// The content of each file, and whether it has been decoded.
    files: BTreeMap<PathBuf, (Arc<[u8]>, bool)>,
    beneath: Option<Arc<dyn Storage>>,
}

impl Overlay {
    pub fn over(beneath: Arc<dyn Storage>) -> Self {
        Self { files: BTreeMap::new(), beneath: Some(beneath) }
    }

    pub fn insert(&mut self, path: &Path, content: impl Into<Arc<[u8]>>) {
        self.files.insert(absolute(path), (content.into(), false));
    }

    pub fn insert_text(&mut self, path: &Path, text: &str) {
        self.files.insert(absolute(path), (text.as_bytes().into(), true));
    }

    fn beneath(&self) -> io::Result<&dyn Storage> {
        self.beneath.as_deref().ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

impl Storage for Overlay {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        match self.files.get(&absolute(path)) {
            Some((content, _)) => Ok(Box::new(Cursor::new(content.clone()))),
            None => self.beneath()?.open(path),
        }
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        if self.files.contains_key(&absolute(path)) { Ok(EntryKind::File) } else { self.beneath()?.kind(path) }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let key = absolute(folder);
        let own = self.files.keys().filter(|file| file.parent() == Some(&key)).filter_map(|file| file.file_name());
        let mut entries: Vec<Entry> =
            own.map(|name| Entry { path: folder.join(name), kind: EntryKind::File, is_link: false }).collect();
        match self.beneath().and_then(|beneath| beneath.list(folder)) {
            Ok(stored) => entries.extend(stored),
            Err(error) if entries.is_empty() => return Err(error),
            Err(_) => {}
        }
        entries.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        entries.dedup_by(|a, b| a.path == b.path);
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.beneath().and_then(|beneath| beneath.real_path(path)).or_else(|error| {
            let key = absolute(path);
            if self.files.contains_key(&key) { Ok(key) } else { Err(error) }
        })
    }

    fn is_decoded(&self, path: &Path) -> bool {
        match self.files.get(&absolute(path)) {
            Some(&(_, is_decoded)) => is_decoded,
            None => self.beneath.as_ref().is_some_and(|beneath| beneath.is_decoded(path)),
        }
    }

    fn is_on_disk(&self, path: &Path) -> bool {
        !self.files.contains_key(&absolute(path))
            && self.beneath.as_ref().is_some_and(|beneath| beneath.is_on_disk(path))
    }
}
