//! What git knows of a working tree: which files have changed, and the tree as it is staged.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{Disk, Entry, EntryKind, Storage, absolute};

/// A file that differs between two states of a repository.
#[derive(Clone, Debug)]
pub(crate) struct ChangedFile {
    /// Absolute.
    pub path: PathBuf,
    /// Whether it was added or deleted, as opposed to edited.
    pub came_or_went: bool,
}

pub(crate) struct Repository {
    root: PathBuf,
}

fn git<S: AsRef<OsStr>>(folder: &Path, arguments: &[S]) -> io::Result<Vec<u8>> {
    let output = Command::new("git").current_dir(folder).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| io::Error::other(format!("git cannot be started: {error}")))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(format!("git says: {}", complaint.lines().next().unwrap_or("nothing"))));
    }
    Ok(output.stdout)
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|field| !field.is_empty())
}

impl Repository {
    /// The repository that `path` lies in.
    pub fn around(path: &Path) -> io::Result<Self> {
        let path = absolute(path);
        let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(&path);
        // Going up from the given path, and not asking for the top, keeps the spelling of a path through a link.
        let upwards = git(folder, &["rev-parse", "--show-cdup"])?;
        Ok(Self { root: absolute(&folder.join(path_from(upwards.trim_ascii_end()))) })
    }

    /// The one repository that all of `paths` lie in.
    pub fn holding(paths: &[PathBuf]) -> io::Result<Self> {
        let repository = Self::around(paths.first().map_or(Path::new(""), PathBuf::as_path))?;
        match paths.iter().find(|path| !absolute(path).starts_with(&repository.root)) {
            Some(path) => {
                Err(io::Error::other(format!("`{}` is not in the same repository as the first path", path.display())))
            }
            None => Ok(repository),
        }
    }

    /// The files whose staged state differs from the last commit.
    pub fn staged_changes(&self) -> io::Result<Vec<ChangedFile>> {
        self.differences("--cached")
    }

    /// The files of the working tree that differ from `revision`, with those that git does not track yet.
    pub fn changes_since(&self, revision: &str) -> io::Result<Vec<ChangedFile>> {
        let commit =
            git(&self.root, &["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{tree}}")])
                .map_err(|_| {
                    io::Error::other(format!("git knows no revision `{revision}`; a shallow clone may lack it"))
                })?;
        let mut changes = self.differences(String::from_utf8_lossy(&commit).trim())?;
        changes.extend(self.untracked()?.into_iter().map(|path| ChangedFile { path, came_or_went: true }));
        Ok(changes)
    }

    fn differences(&self, against: &str) -> io::Result<Vec<ChangedFile>> {
        let output = git(&self.root, &["diff", "--name-status", "--no-renames", "--no-ext-diff", "-z", against, "--"])?;
        let fields: Vec<&[u8]> = fields(&output).collect();
        let change = |pair: &[&[u8]]| ChangedFile {
            path: self.root.join(path_from(pair[1])),
            came_or_went: matches!(pair[0], b"A" | b"D"),
        };
        Ok(fields.chunks_exact(2).map(change).collect())
    }

    fn untracked(&self) -> io::Result<Vec<PathBuf>> {
        self.paths(&["ls-files", "--others", "--exclude-standard", "-z"])
    }

    fn paths(&self, arguments: &[&str]) -> io::Result<Vec<PathBuf>> {
        Ok(fields(&git(&self.root, arguments)?).map(|name| self.root.join(path_from(name))).collect())
    }

    /// The tree that a commit would hold now.
    pub fn staged(&self) -> io::Result<Staged> {
        let mut folders: BTreeMap<PathBuf, BTreeMap<PathBuf, Tracked>> =
            BTreeMap::from([(self.root.clone(), BTreeMap::new())]);
        let edited: HashSet<PathBuf> = self.paths(&["diff-files", "--name-only", "-z"])?.into_iter().collect();
        for line in fields(&git(&self.root, &["ls-files", "--stage", "-z"])?) {
            let Some(tab) = line.iter().position(|&byte| byte == b'\t') else { continue };
            let path = self.root.join(path_from(&line[tab + 1..]));
            let mut tracked = match line.starts_with(b"100") {
                true if edited.contains(&path) => Tracked::Edited,
                true => Tracked::AsOnDisk,
                false => Tracked::LinkOrModule,
            };
            for step in path.ancestors().take_while(|step| *step != self.root) {
                let (Some(folder), Some(name)) = (step.parent(), step.file_name()) else { break };
                if folders.entry(folder.to_owned()).or_default().insert(name.into(), tracked).is_some() {
                    break;
                }
                tracked = Tracked::Folder;
            }
        }
        Ok(Staged { root: self.root.clone(), folders, untracked: self.untracked()?.into_iter().collect() })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tracked {
    Folder,
    AsOnDisk,
    /// A file that is different or gone in the working tree.
    Edited,
    LinkOrModule,
}

/// The disk as a commit would leave it. Files that git ignores can be referred to, but are not listed.
pub(crate) struct Staged {
    root: PathBuf,
    folders: BTreeMap<PathBuf, BTreeMap<PathBuf, Tracked>>,
    untracked: HashSet<PathBuf>,
}

impl Staged {
    /// How `path` is tracked: `None` leaves it to the disk, and a file that is not staged does not exist.
    fn tracked(&self, path: &Path) -> io::Result<Option<Tracked>> {
        let path = absolute(path);
        if self.untracked.contains(&path) {
            return Err(io::ErrorKind::NotFound.into());
        }
        let folder = path.parent().and_then(|folder| self.folders.get(folder));
        Ok(folder.zip(path.file_name()).and_then(|(folder, name)| folder.get(Path::new(name))).copied())
    }
}

impl Storage for Staged {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        if self.tracked(path)? != Some(Tracked::Edited) {
            return Disk.open(path);
        }
        let mut object = std::ffi::OsString::from(":0:./");
        object.push(absolute(path).strip_prefix(&self.root).map_err(io::Error::other)?);
        // The filters give the bytes that a checkout would, line ends and large-file storage included.
        Ok(Box::new(Cursor::new(git(&self.root, &[OsStr::new("cat-file"), OsStr::new("--filters"), &object])?)))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        match self.tracked(path)? {
            Some(Tracked::Folder) => Ok(EntryKind::Folder),
            Some(Tracked::AsOnDisk | Tracked::Edited) => Ok(EntryKind::File),
            Some(Tracked::LinkOrModule) | None => Disk.kind(path),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let Some(members) = self.folders.get(&absolute(folder)) else {
            let mut entries = Disk.list(folder)?;
            entries.retain(|entry| self.tracked(&entry.path).is_ok());
            return Ok(entries);
        };
        let entry = |(name, &tracked): (&PathBuf, &Tracked)| {
            let path = folder.join(name);
            let is_link = tracked == Tracked::LinkOrModule && path.is_symlink();
            Entry { kind: self.kind(&path).unwrap_or(EntryKind::Other), path, is_link }
        };
        Ok(members.iter().map(entry).collect())
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        match self.tracked(path)? {
            Some(Tracked::Folder | Tracked::Edited) => {
                let inner = absolute(path).strip_prefix(&self.root).map_err(io::Error::other)?.to_owned();
                Ok(Disk.real_path(&self.root)?.join(inner))
            }
            _ => Disk.real_path(path),
        }
    }

    fn current_folder(&self) -> PathBuf {
        Disk.current_folder()
    }

    fn scratch(&self) -> io::Result<Box<dyn super::Scratch>> {
        Disk.scratch()
    }
}
