//! The disk as a commit would leave it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::command::{Blobs, Git, path_from};
use crate::host::Disk;
use crate::source::{Entry, EntryKind, Scratch, Seekable, Storage, folded, normalise};

/// The most links that one path may lead through.
const LINK_LIMIT: usize = 40;

pub(super) enum Tracked {
    Folder,
    AsOnDisk,
    /// A file that may be different or missing in the working tree.
    Stored {
        id: String,
        /// Whether git stores something else in its place, as for large-file storage.
        is_filtered: bool,
    },
    Link {
        id: String,
    },
    /// A submodule, or something whose state in the working tree is to count.
    LeftToDisk,
}

/// Files that git ignores can be referred to, but are not listed.
pub(crate) struct Tree {
    git: Git,
    real_root: PathBuf,
    current: PathBuf,
    /// All paths in these two start at the top of the working tree.
    folders: HashMap<PathBuf, BTreeMap<OsString, Tracked>>,
    hidden: HashSet<PathBuf>,
    blobs: Mutex<Option<Blobs>>,
}

enum Found<'t> {
    /// By its path from the top, as git spells it and without links.
    Tracked(PathBuf, &'t Tracked),
    OnDisk(PathBuf),
}

impl Tree {
    pub(super) fn new(git: Git) -> io::Result<Self> {
        Ok(Self {
            real_root: Disk.real_path(&git.folder)?,
            git,
            current: Disk.current_folder(),
            folders: HashMap::from([(PathBuf::new(), BTreeMap::new())]),
            hidden: HashSet::new(),
            blobs: Mutex::default(),
        })
    }

    pub(super) fn insert(&mut self, inner: &Path, mut tracked: Tracked) {
        for (folder, name) in inner.ancestors().map_while(|step| step.parent().zip(step.file_name())) {
            if self.folders.entry(folder.to_owned()).or_default().insert(name.to_owned(), tracked).is_some() {
                break;
            }
            tracked = Tracked::Folder;
        }
    }

    /// Makes a file of the working tree not exist.
    pub(super) fn hide(&mut self, inner: PathBuf) {
        self.hidden.insert(inner);
    }

    fn find(&self, path: &Path) -> io::Result<Found<'_>> {
        self.find_within(path, LINK_LIMIT)
    }

    fn find_within(&self, path: &Path, links_left: usize) -> io::Result<Found<'_>> {
        let (root, absolute) = (&self.git.folder, self.absolute(path));
        let inner = absolute.strip_prefix(root).ok().map(Path::to_owned);
        let through_link = || Some(Disk.planned_path(&absolute).strip_prefix(&self.real_root).ok()?.to_owned());
        let Some(inner) = inner.or_else(through_link) else { return Ok(Found::OnDisk(path.to_owned())) };
        let (mut steps, mut reached, mut tracked) = (inner.iter(), PathBuf::new(), &Tracked::Folder);
        while let Some(name) = steps.next() {
            let onwards = |from: &Path| normalise(&from.join(steps.as_path()));
            let Some(member) = self.member(&reached, name) else {
                let inner = onwards(&reached.join(name));
                let is_hidden = inner.ancestors().any(|step| self.hidden.contains(step));
                return if is_hidden {
                    Err(io::ErrorKind::NotFound.into())
                } else {
                    Ok(Found::OnDisk(root.join(inner)))
                };
            };
            match member {
                (_, Tracked::Link { id }) => {
                    let links_left = links_left.checked_sub(1).ok_or(io::ErrorKind::NotFound)?;
                    let target = root.join(reached).join(path_from(&self.blob(id)?));
                    return self.find_within(&onwards(&target), links_left);
                }
                (name, Tracked::LeftToDisk) => return Ok(Found::OnDisk(onwards(&root.join(reached).join(name)))),
                (name, member) => {
                    reached.push(name);
                    tracked = member;
                }
            }
        }
        Ok(Found::Tracked(reached, tracked))
    }

    /// Windows and macOS take a name in another letter case or Unicode normalisation than git has it. Where the disk
    /// does so, the name means git's file.
    fn member(&self, folder: &Path, name: &OsStr) -> Option<(&OsString, &Tracked)> {
        let members = self.folders.get(folder)?;
        members.get_key_value(name).or_else(|| {
            let inner = folder.join(name);
            self.git.folder.join(&inner).symlink_metadata().ok().filter(|_| !self.hidden.contains(&inner))?;
            let wanted = folded(Path::new(name));
            members.iter().find(|(name, _)| folded(Path::new(name)) == wanted)
        })
    }

    fn blob(&self, id: &str) -> io::Result<Vec<u8>> {
        let mut blobs = self.blobs.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut *blobs {
            Some(blobs) => blobs.read(id),
            None => blobs.insert(Blobs::start(&self.git)?).read(id),
        }
    }

    fn content(&self, path: &Path) -> io::Result<Box<dyn Seekable>> {
        let content = match self.find(path)? {
            Found::Tracked(_, Tracked::Stored { id, is_filtered: false }) => self.blob(id)?,
            Found::Tracked(inner, Tracked::Stored { is_filtered: true, .. }) => {
                let mut object = OsString::from(":0:./");
                object.push(inner);
                self.git.run(&[OsStr::new("cat-file"), OsStr::new("--filters"), &object])?
            }
            Found::Tracked(inner, _) => return Ok(Box::new(std::fs::File::open(self.git.folder.join(inner))?)),
            Found::OnDisk(path) => return Ok(Box::new(std::fs::File::open(path)?)),
        };
        Ok(Box::new(Cursor::new(content)))
    }
}

impl Storage for Tree {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(self.content(path)?))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        match self.find(path)? {
            Found::Tracked(_, Tracked::Folder) => Ok(EntryKind::Folder),
            Found::Tracked(..) => Ok(EntryKind::File),
            Found::OnDisk(path) => Disk.kind(&path),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let inner = match self.find(folder)? {
            Found::Tracked(inner, _) => inner,
            Found::OnDisk(path) => {
                let rename = |entry: Entry| Some(Entry { path: folder.join(entry.path.file_name()?), ..entry });
                let entries = Disk.list(&path)?.into_iter().filter_map(rename);
                return Ok(entries.filter(|entry| self.find(&entry.path).is_ok()).collect());
            }
        };
        let entry = |(name, tracked): (&OsString, &Tracked)| {
            let path = folder.join(name);
            let is_link =
                matches!(tracked, Tracked::Link { .. }) || matches!(tracked, Tracked::LeftToDisk) && path.is_symlink();
            Entry { kind: self.kind(&path).unwrap_or(EntryKind::Other), path, is_link }
        };
        Ok(self.folders.get(&inner).ok_or(io::ErrorKind::NotADirectory)?.iter().map(entry).collect())
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        match self.find(path)? {
            Found::Tracked(inner, _) => Ok(normalise(&self.real_root.join(inner))),
            Found::OnDisk(path) => Disk.real_path(&path),
        }
    }

    fn current_folder(&self) -> PathBuf {
        self.current.clone()
    }

    fn open_seekable(&self, path: &Path) -> Option<io::Result<Box<dyn Seekable>>> {
        let is_stored = matches!(self.find(path), Ok(Found::Tracked(_, Tracked::Stored { .. })));
        (!is_stored).then(|| self.content(path))
    }

    fn is_writable(&self, path: &Path) -> bool {
        match self.find(path) {
            Ok(Found::Tracked(_, Tracked::Stored { .. })) | Err(_) => false,
            Ok(_) => Disk.is_writable(path),
        }
    }

    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        Disk.scratch()
    }
}
