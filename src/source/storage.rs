//! What holds files, and files in memory laid over it.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, Write};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::normalise;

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

    /// The absolute path of the folder that relative paths start from.
    fn current_folder(&self) -> PathBuf;

    /// `path` from the root of the tree, without following links.
    fn absolute(&self, path: &Path) -> PathBuf {
        if path.is_absolute() { normalise(path) } else { normalise(&self.current_folder().join(path)) }
    }

    /// The [real path](Self::real_path) that `path` has, or would have if it existed.
    fn planned_path(&self, path: &Path) -> PathBuf {
        let path = self.absolute(path);
        let join_rest = |above: &Path| Some(self.real_path(above).ok()?.join(path.strip_prefix(above).ok()?));
        path.ancestors().find_map(join_rest).map_or_else(|| path.clone(), |real| normalise(&real))
    }

    /// Opens a file to be read out of order, if that can be done without making a copy of it.
    fn open_seekable(&self, _path: &Path) -> Option<io::Result<Box<dyn Seekable>>> {
        None
    }

    /// Whether the file or folder exists, and is of a kind that `--fix` could change.
    fn is_writable(&self, _path: &Path) -> bool {
        false
    }

    /// An empty, nameless file for what may be too large for memory. It is gone when it is dropped.
    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(Cursor::new(Vec::new())))
    }
}

/// A file that can be read out of order.
pub(crate) trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

/// A file that can be written and read back.
pub(crate) trait Scratch: Seekable + Write {}

impl<T: Seekable + Write> Scratch for T {}

/// Files in memory, such as standard input or an editor's unsaved text, that win over the storage beneath. With
/// none beneath they are the whole tree, and their paths make its folders.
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
        self.files.insert(self.absolute(path), (content.into(), false));
    }

    pub fn insert_text(&mut self, path: &Path, text: &str) {
        self.files.insert(self.absolute(path), (text.as_bytes().into(), true));
    }

    /// The paths of the files in and below the absolute `folder`, from there.
    fn below<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a Path> {
        let onwards = self.files.range::<Path, _>((Bound::Excluded(folder), Bound::Unbounded));
        onwards.map_while(move |(file, _)| file.strip_prefix(folder).ok())
    }

    fn own_kind(&self, absolute: &Path) -> Option<EntryKind> {
        let is_folder =
            || self.beneath.is_none() && (absolute.parent().is_none() || self.below(absolute).next().is_some());
        if self.files.contains_key(absolute) { Some(EntryKind::File) } else { is_folder().then_some(EntryKind::Folder) }
    }

    fn beneath(&self) -> io::Result<&dyn Storage> {
        self.beneath.as_deref().ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

impl Storage for Overlay {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        match self.files.get(&self.absolute(path)) {
            Some((content, _)) => Ok(Box::new(Cursor::new(content.clone()))),
            None => self.beneath()?.open(path),
        }
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.own_kind(&self.absolute(path)).map_or_else(|| self.beneath()?.kind(path), Ok)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let key = self.absolute(folder);
        let mut names: Vec<_> = self.below(&key).filter_map(|inner| inner.iter().next()).collect();
        names.dedup();
        let entry =
            |name| Some(Entry { path: folder.join(name), kind: self.own_kind(&key.join(name))?, is_link: false });
        let mut entries: Vec<Entry> = names.into_iter().filter_map(entry).collect();
        match self.beneath().and_then(|beneath| beneath.list(folder)) {
            Ok(stored) => entries.extend(stored),
            Err(error) if entries.is_empty() && self.own_kind(&key) != Some(EntryKind::Folder) => return Err(error),
            Err(_) => {}
        }
        entries.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        entries.dedup_by(|a, b| a.path == b.path);
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.beneath().and_then(|beneath| beneath.real_path(path)).or_else(|error| {
            let key = self.absolute(path);
            if self.own_kind(&key).is_some() { Ok(key) } else { Err(error) }
        })
    }

    fn is_decoded(&self, path: &Path) -> bool {
        match self.files.get(&self.absolute(path)) {
            Some(&(_, is_decoded)) => is_decoded,
            None => self.beneath.as_ref().is_some_and(|beneath| beneath.is_decoded(path)),
        }
    }

    fn current_folder(&self) -> PathBuf {
        self.beneath.as_ref().map_or_else(|| PathBuf::from("/"), |beneath| beneath.current_folder())
    }

    fn open_seekable(&self, path: &Path) -> Option<io::Result<Box<dyn Seekable>>> {
        match self.files.get(&self.absolute(path)) {
            Some((content, _)) => Some(Ok(Box::new(Cursor::new(content.clone())))),
            None => self.beneath.as_ref()?.open_seekable(path),
        }
    }

    fn is_writable(&self, path: &Path) -> bool {
        !self.files.contains_key(&self.absolute(path)) && self.beneath().is_ok_and(|beneath| beneath.is_writable(path))
    }

    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        self.beneath.as_ref().map_or_else(|| Ok(Box::new(Cursor::new(Vec::new())) as _), |beneath| beneath.scratch())
    }
}
