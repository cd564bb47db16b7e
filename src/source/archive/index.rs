//! The members of an archive as a tree of folders, in which each has a path of its own.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};

use super::compression::{Allowance, Compression, damaged, has_extension, is_compressed_tar};
use super::member::{Content, Listed, Member};
use super::names::CodePage;
use super::section::{Place, Spool};
use super::{tar_table, uncompressed_name, zip_table};
use crate::source::{Entry, EntryKind};

/// The most folders that an entry may lie in.
const DEPTH_LIMIT: usize = 256;
/// The most links that one path may lead through.
const LINK_LIMIT: usize = 40;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Zip,
    Tar,
}

impl Layout {
    pub fn of(path: &Path) -> Option<Self> {
        match () {
            () if !Self::may_be_in(path) => None,
            () if is_compressed_tar(path) || has_extension(uncompressed_name(path), &["tar"]) => Some(Self::Tar),
            () if has_extension(uncompressed_name(path), &["zip"]) => Some(Self::Zip),
            () => None,
        }
    }

    /// Whether any step of `path` may be an archive. Taking every path apart would cost more than opening its file.
    pub fn may_be_in(path: &Path) -> bool {
        let bytes = path.as_os_str().as_encoded_bytes();
        let mut endings = memchr::memchr_iter(b'.', bytes).filter_map(|at| bytes.get(at + 1..at + 4));
        let known = [b"zip", b"tar", b"tgz", b"tbz", b"txz", b"tzs"];
        endings.any(|ending| known.iter().any(|known| ending.eq_ignore_ascii_case(*known)))
    }
}

#[derive(Clone)]
enum Node {
    Folder,
    File(Content),
    Link(PathBuf),
    /// A device, a pipe, or a link that leads out of the archive.
    Other,
}

pub(super) struct Index {
    /// By folder and name, so that the members of a folder stand together.
    nodes: BTreeMap<(PathBuf, PathBuf), Node>,
    /// How many members have had to give way to a later one, by its path.
    displaced: HashMap<PathBuf, usize>,
    pub allowance: Allowance,
    /// 1 for an archive that lies in no other.
    pub depth: usize,
}

fn key(inner: &Path) -> (PathBuf, PathBuf) {
    (inner.parent().unwrap_or(inner).to_owned(), inner.file_name().unwrap_or_default().into())
}

fn steps(name: &str) -> impl Iterator<Item = String> {
    let steps = name.split(['/', '\\']).filter(|step| !matches!(*step, "" | "."));
    steps.map(|step| if cfg!(windows) { step.replace(':', "_") } else { step.to_owned() })
}

/// An entry's name as a path that stays inside the archive.
fn inner_path(name: &str) -> PathBuf {
    steps(name).filter(|step| step != "..").collect()
}

impl Index {
    pub fn read(name: &Path, mut place: Place, allowance: Allowance, depth: usize, spool: &Spool) -> io::Result<Self> {
        if let Some(compression) = Compression::of(name) {
            place = spool.keep(&mut compression.expand(place.open()?))?;
            allowance.spend(place.len())?;
        }
        let members = match Layout::of(name) {
            Some(Layout::Zip) => zip_table::read(&place),
            _ => tar_table::read(&place),
        };
        let members = members.map_err(damaged)?;
        for listed in &members {
            if let Member::File(Content::Zipped { size, .. }) = listed.member {
                allowance.spend(size)?;
            }
        }
        let mut index = Self { nodes: BTreeMap::new(), displaced: HashMap::new(), allowance, depth };
        let code_page = CodePage::of(&members);
        members.into_iter().try_for_each(|listed| index.add(listed, code_page))?;
        // A file is read once for each link to it.
        for ((folder, name), _) in index.nodes.iter().filter(|(_, node)| matches!(node, Node::Link(_))) {
            if let Ok((_, Node::File(content))) = index.follow(&folder.join(name)) {
                index.allowance.spend(content.size())?;
            }
        }
        Ok(index)
    }

    fn add(&mut self, listed: Listed, code_page: CodePage) -> io::Result<()> {
        let name = code_page.name(&listed.name);
        let node = match listed.member {
            Member::Folder => Node::Folder,
            Member::File(content) if name.ends_with(['/', '\\']) && content.size() == 0 => Node::Folder,
            Member::File(content) => Node::File(content),
            Member::Link(target) if target.starts_with(b"/") => Node::Other,
            Member::Link(target) => Node::Link(steps(&code_page.name(&target)).collect()),
            Member::HardLink(target) => match self.nodes.get(&key(&inner_path(&code_page.name(&target)))) {
                Some(Node::File(content)) => {
                    self.allowance.spend(content.size()).map(|()| Node::File(content.clone()))?
                }
                Some(Node::Link(target)) => Node::Link(target.clone()),
                _ => Node::Other,
            },
            Member::Other => Node::Other,
        };
        let path = match inner_path(&name) {
            path if path.file_name().is_some() => path,
            _ if matches!(node, Node::Folder) => return Ok(()),
            _ => "(no name)".into(),
        };
        if path.components().count() > DEPTH_LIMIT {
            return Err(io::Error::other(format!("an entry lies more than {DEPTH_LIMIT} folders deep")));
        }
        for folder in path.ancestors().skip(1).filter(|folder| folder.file_name().is_some()) {
            if matches!(self.nodes.get(&key(folder)), Some(Node::Folder)) {
                break;
            }
            self.insert(folder, Node::Folder);
        }
        self.insert(&path, node);
        Ok(())
    }

    /// Of two members with one path, a folder keeps it, or else the later, as when the archive is unpacked.
    fn insert(&mut self, path: &Path, node: Node) {
        let other = match (self.nodes.get(&key(path)), &node) {
            (Some(Node::Folder), Node::Folder) => None,
            (Some(Node::File(earlier)), Node::File(later)) if earlier.equals(later) => None,
            (Some(Node::Link(earlier)), Node::Link(later)) if earlier == later => None,
            (Some(Node::Folder), _) => Some(node),
            _ => self.nodes.insert(key(path), node),
        };
        if let Some(other) = other {
            let path = self.unused_variant(path);
            self.nodes.insert(key(&path), other);
        }
    }

    /// `story (same name 1).folia.xml` for `story.folia.xml`.
    fn unused_variant(&mut self, path: &Path) -> PathBuf {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let dot = name.match_indices('.').map(|(at, _)| at).find(|&at| at > 0);
        let (stem, extensions) = name.split_at(dot.unwrap_or(name.len()));
        let count = self.displaced.entry(path.to_owned()).or_default();
        loop {
            *count += 1;
            let variant = path.with_file_name(format!("{stem} (same name {count}){extensions}"));
            if !self.nodes.contains_key(&key(&variant)) {
                return variant;
            }
        }
    }

    /// What `inner` leads to, and its path without links. Links never lead out of the archive.
    fn follow(&self, inner: &Path) -> io::Result<(PathBuf, &Node)> {
        if let Some(node) = self.nodes.get(&key(inner)).filter(|node| !matches!(node, Node::Link(_))) {
            return Ok((inner.to_owned(), node));
        }
        let mut ahead: Vec<Component<'_>> = inner.components().rev().collect();
        let (mut path, mut node, mut links) = (PathBuf::new(), &Node::Folder, 0);
        while let Some(step) = ahead.pop() {
            match step {
                Component::Normal(name) => path.push(name),
                Component::ParentDir if matches!(node, Node::Folder) && path.pop() => continue,
                _ => return Err(io::ErrorKind::NotFound.into()),
            }
            node = self.nodes.get(&key(&path)).filter(|_| links <= LINK_LIMIT).ok_or(io::ErrorKind::NotFound)?;
            if let Node::Link(target) = node {
                path.pop();
                ahead.extend(target.components().rev());
                (node, links) = (&Node::Folder, links + 1);
            }
        }
        Ok((path, node))
    }

    pub fn real_path(&self, inner: &Path) -> io::Result<PathBuf> {
        self.follow(inner).map(|(path, _)| path)
    }

    pub fn kind(&self, inner: &Path) -> io::Result<EntryKind> {
        Ok(match self.follow(inner)?.1 {
            Node::Folder => EntryKind::Folder,
            Node::File(_) => EntryKind::File,
            Node::Link(_) | Node::Other => EntryKind::Other,
        })
    }

    /// The members of the folder `inner`, which the user knows as `folder`.
    pub fn list(&self, inner: &Path, folder: &Path) -> io::Result<Vec<Entry>> {
        let (inner, Node::Folder) = self.follow(inner)? else { return Err(io::ErrorKind::NotADirectory.into()) };
        let from = self.nodes.range((Bound::Included((inner.clone(), PathBuf::new())), Bound::Unbounded));
        let entry = |((_, name), node): (&(PathBuf, PathBuf), &Node)| Entry {
            path: folder.join(name),
            kind: self.kind(&inner.join(name)).unwrap_or(EntryKind::Other),
            is_link: matches!(node, Node::Link(_)),
        };
        Ok(from.take_while(|((parent, _), _)| *parent == inner).map(entry).collect())
    }

    pub fn open(&self, inner: &Path) -> io::Result<Box<dyn Read + Send>> {
        match self.follow(inner)?.1 {
            Node::File(content) => content.open(),
            _ => Err(io::Error::other("it is not an ordinary file")),
        }
    }
}
