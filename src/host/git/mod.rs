//! What git knows of a working tree: which files have changed, and what a commit would hold.

mod command;
mod tree;

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use command::{Git, fields, path_from};
use tree::Tracked;
pub(crate) use tree::Tree;

use crate::check::ChangedFile;
use crate::host::{Disk, absolute};
use crate::source::Storage;

pub(crate) struct Repository {
    git: Git,
}

/// A line of git's index.
struct Staged {
    /// From the top of the working tree.
    path: PathBuf,
    mode: String,
    id: String,
    /// Whether git does not look at the file in the working tree: it is assumed unchanged, or is to be skipped.
    is_unwatched: bool,
    /// Whether the working tree need not have it, as in a sparse checkout.
    is_skipped: bool,
    is_unmerged: bool,
}

impl Staged {
    /// Reads `H 100644 ID 0<tab>PATH`.
    fn parse(line: &[u8]) -> Option<Self> {
        let tab = memchr::memchr(b'\t', line)?;
        let words: Vec<&str> = str::from_utf8(&line[..tab]).ok()?.split(' ').collect();
        let [state, mode, id, stage] = words[..] else { return None };
        Some(Self {
            path: path_from(&line[tab + 1..]),
            mode: mode.to_owned(),
            id: id.to_owned(),
            is_unwatched: state != "H",
            is_skipped: state.eq_ignore_ascii_case("S"),
            is_unmerged: stage != "0",
        })
    }
}

/// What counts where the working tree differs from the index.
#[derive(Clone, Copy)]
pub(crate) enum Unstaged<'a> {
    Nothing,
    /// The edits that git sees, and these files even if it does not track them.
    EditsAnd(&'a [PathBuf]),
    All,
}

impl Repository {
    /// The repository that `path` lies in.
    pub fn around(path: &Path) -> io::Result<Self> {
        let path = absolute(path);
        Git::at_top(path.ancestors().find(|folder| folder.is_dir()).unwrap_or(&path)).map(|git| Self { git })
    }

    /// The one repository that all of `paths` lie in.
    pub fn holding(paths: &[PathBuf]) -> io::Result<Self> {
        let repository = Self::around(paths.first().map_or(Path::new(""), PathBuf::as_path))?;
        let (root, real_root) = (repository.root(), Disk.real_path(repository.root())?);
        let is_within =
            |path: &Path| absolute(path).starts_with(root) || Disk.planned_path(path).starts_with(&real_root);
        match paths.iter().find(|path| !is_within(path)) {
            Some(path) => {
                Err(io::Error::other(format!("`{}` is not in the same repository as the first path", path.display())))
            }
            None => Ok(repository),
        }
    }

    /// The top of the working tree.
    pub fn root(&self) -> &Path {
        &self.git.folder
    }

    /// The files whose staged state differs from the last commit, in git's order.
    pub fn staged_changes(&self) -> io::Result<Vec<ChangedFile>> {
        self.differences(&["--cached", "--ita-invisible-in-index"])
    }

    /// The files that the last commit has, and the next will not.
    pub fn staged_deletions(&self) -> io::Result<Vec<PathBuf>> {
        let deletions = self.differences(&["--cached", "--ita-invisible-in-index", "--diff-filter=D"])?;
        Ok(deletions.into_iter().map(|file| file.path).collect())
    }

    /// The files of the working tree that differ from `revision`, with those that git does not track yet. `A...B`
    /// stands for the commit where the two parted, and `A..B` for `A`.
    pub fn changes_since(&self, revision: &str) -> io::Result<Vec<ChangedFile>> {
        let mut changes = self.differences(&[&self.start_of(revision)?])?;
        let change = |path: PathBuf, came_or_went| ChangedFile { path: self.root().join(path), came_or_went };
        changes.extend(self.untracked()?.into_iter().map(|path| change(path, true)));
        let unwatched = self.index()?.into_iter().filter(|file| file.is_unwatched && file.mode.starts_with("100"));
        let (present, absent): (Vec<_>, Vec<_>) = unwatched.partition(|file| self.root().join(&file.path).is_file());
        changes.extend(absent.into_iter().filter(|file| !file.is_skipped).map(|file| change(file.path, true)));
        for files in present.chunks(100) {
            let names = files.iter().map(|file| file.path.as_os_str());
            let ids =
                self.git.run(&["hash-object", "--"].map(OsStr::new).into_iter().chain(names).collect::<Vec<_>>())?;
            let edited =
                files.iter().zip(ids.split(|&byte| byte == b'\n')).filter(|(file, id)| file.id.as_bytes() != *id);
            changes.extend(edited.map(|(file, _)| change(file.path.clone(), false)));
        }
        Ok(changes)
    }

    fn start_of(&self, revision: &str) -> io::Result<String> {
        let shallow = "a shallow clone may lack it";
        let object = |name: &str, kind: &str| {
            let name = if name.is_empty() { "HEAD" } else { name };
            let found =
                self.git.line(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{{kind}}}")]);
            found.map_err(|_| io::Error::other(format!("git knows no revision `{name}`; {shallow}")))
        };
        let Some((from, to)) = revision.split_once("...").or_else(|| revision.split_once("..")) else {
            // An unset variable in a script must not pass for `HEAD`.
            return if revision.is_empty() {
                Err(io::Error::other("the revision is empty"))
            } else {
                object(revision, "tree")
            };
        };
        let (start, end) = (object(from, "commit")?, object(to, "commit")?);
        if end != object("HEAD", "commit")? {
            return Err(io::Error::other(format!("`{to}` is not what is checked out; end the range with `HEAD`")));
        }
        if !revision.contains("...") {
            return Ok(start);
        }
        let parting = self.git.line(&["merge-base", &start, &end]);
        parting.map_err(|_| {
            io::Error::other(format!("git knows no commit that both ends of `{revision}` share; {shallow}"))
        })
    }

    fn differences(&self, against: &[&str]) -> io::Result<Vec<ChangedFile>> {
        let command = ["diff", "--name-status", "--no-renames", "--no-ext-diff", "-z"];
        let output = self.git.run(&[&command, against, &["--"]].concat())?;
        let fields: Vec<&[u8]> = fields(&output).collect();
        let change = |pair: &[&[u8]]| ChangedFile {
            path: self.root().join(path_from(pair[1])),
            came_or_went: matches!(pair[0], b"A" | b"D"),
        };
        Ok(fields.chunks_exact(2).map(change).collect())
    }

    /// Without the repositories and linked worktrees that lie within this one, which git lists with a closing `/`.
    fn untracked(&self) -> io::Result<Vec<PathBuf>> {
        let output = self.git.run(&["ls-files", "--others", "--exclude-standard", "-z"])?;
        Ok(fields(&output).filter(|name| !name.ends_with(b"/")).map(path_from).collect())
    }

    fn index(&self) -> io::Result<Vec<Staged>> {
        let output = self.git.run(&["ls-files", "--stage", "-v", "-z"])?;
        let parsed: Option<Vec<Staged>> = fields(&output).map(Staged::parse).collect();
        parsed.ok_or_else(|| io::Error::other("git lists its index in an unknown form"))
    }

    /// The files of `git add --intent-to-add`. The index lists them as empty, and a commit leaves them out.
    fn intended(&self) -> io::Result<HashSet<PathBuf>> {
        let present = |visibility| {
            self.git.paths(&[
                "diff",
                "--cached",
                "--name-only",
                "--no-renames",
                "--diff-filter=d",
                "-z",
                visibility,
                "--",
            ])
        };
        let mut files: HashSet<PathBuf> = present("--ita-visible-in-index")?.into_iter().collect();
        for file in present("--ita-invisible-in-index")? {
            files.remove(&file);
        }
        Ok(files)
    }

    /// Whether the working tree lacks tracked files on purpose.
    pub fn is_sparse(&self) -> io::Result<bool> {
        Ok(self.index()?.iter().any(|file| file.is_skipped && !self.is_on_disk(&file.path)))
    }

    fn is_on_disk(&self, inner: &Path) -> bool {
        self.root().join(inner).symlink_metadata().is_ok()
    }

    /// The files that a commit would hold now, if `unstaged` were added to it.
    pub fn tree(&self, unstaged: Unstaged<'_>) -> io::Result<Tree> {
        let set_of = |arguments: &[&str]| self.git.paths(arguments).map(HashSet::<PathBuf>::from_iter);
        let edited = set_of(&["diff-files", "--name-only", "-z"])?;
        let filtered = set_of(&["ls-files", "-z", "--", ".", ":(exclude,attr:!filter !working-tree-encoding)"])?;
        let intended = self.intended()?;
        let mut tree = Tree::new(self.git.clone())?;
        for file in self.index()?.into_iter().filter(|file| !intended.contains(&file.path)) {
            let is_edited = edited.contains(&file.path);
            let follows_disk = match unstaged {
                _ if file.is_unmerged => true,
                Unstaged::Nothing => false,
                Unstaged::EditsAnd(_) => is_edited,
                Unstaged::All => !file.is_skipped || self.is_on_disk(&file.path),
            };
            let tracked = match &*file.mode {
                _ if follows_disk && !self.is_on_disk(&file.path) => continue,
                _ if follows_disk => Tracked::LeftToDisk,
                "120000" => Tracked::Link { id: file.id },
                "160000" => Tracked::LeftToDisk,
                _ if is_edited || file.is_unwatched => {
                    Tracked::Stored { id: file.id, is_filtered: filtered.contains(&file.path) }
                }
                _ => Tracked::AsOnDisk,
            };
            tree.insert(&file.path, tracked);
        }
        let named: HashSet<PathBuf> = match unstaged {
            Unstaged::EditsAnd(files) => files.iter().map(|file| absolute(file)).collect(),
            _ => HashSet::new(),
        };
        for file in self.untracked()?.into_iter().chain(intended) {
            let counts = matches!(unstaged, Unstaged::All) || named.contains(&self.root().join(&file));
            if counts && self.is_on_disk(&file) { tree.insert(&file, Tracked::LeftToDisk) } else { tree.hide(file) }
        }
        Ok(tree)
    }
}
