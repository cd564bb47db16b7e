//! The table of contents of a zip or tar archive.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};
use std::ops::Bound;
use std::path::{Path, PathBuf};

use zip::CompressionMethod;

use super::compression::{self, Allowance, Compression, damaged};
use super::section::{Place, Spool};
use super::uncompressed_name;
use crate::source::{Entry, EntryKind};

/// The most folders that an entry may lie in.
const DEPTH_LIMIT: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Zip,
    Tar,
}

impl Layout {
    pub fn of(path: &Path) -> Option<Self> {
        let has = |path: &Path, extension| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
        match () {
            () if !Self::may_be_in(path) => None,
            () if has(path, "zip") => Some(Self::Zip),
            () if has(path, "tgz") || has(uncompressed_name(path), "tar") => Some(Self::Tar),
            () => None,
        }
    }

    /// Whether any step of `path` may be an archive. Taking every path apart would cost more than opening its file.
    pub fn may_be_in(path: &Path) -> bool {
        let bytes = path.as_os_str().as_encoded_bytes();
        let mut endings = memchr::memchr_iter(b'.', bytes).filter_map(|at| bytes.get(at + 1..at + 4));
        endings.any(|ending| [b"zip", b"tgz", b"tar"].iter().any(|known| ending.eq_ignore_ascii_case(*known)))
    }
}

#[derive(Clone)]
enum Member {
    Folder,
    /// A symbolic link or a device. Neither is followed.
    Other,
    Plain(Place),
    Zipped {
        place: Place,
        is_deflated: bool,
        size: u64,
        checksum: u32,
    },
    /// A file that cannot be opened, and why.
    Refused(String),
}

impl Member {
    fn kind(&self) -> EntryKind {
        match self {
            Self::Folder => EntryKind::Folder,
            Self::Other => EntryKind::Other,
            Self::Plain(_) | Self::Zipped { .. } | Self::Refused(_) => EntryKind::File,
        }
    }
}

pub(super) struct Index {
    /// By folder and name, so that the members of a folder stand together.
    members: BTreeMap<(PathBuf, PathBuf), Member>,
    pub allowance: Allowance,
    /// 1 for an archive that lies in no other.
    pub depth: usize,
}

fn key(inner: &Path) -> (PathBuf, PathBuf) {
    (inner.parent().unwrap_or(inner).to_owned(), inner.file_name().unwrap_or_default().into())
}

/// An entry's name as a path that stays inside the archive.
fn inner_path(name: &str) -> PathBuf {
    let steps = name.split(['/', '\\']).filter(|step| !matches!(*step, "" | "." | ".."));
    steps.map(|step| if cfg!(windows) { step.replace(':', "_") } else { step.to_owned() }).collect()
}

impl Index {
    pub fn read(name: &Path, place: Place, allowance: Allowance, depth: usize, spool: &Spool) -> io::Result<Self> {
        let mut index = Self { members: BTreeMap::new(), allowance, depth };
        match (Layout::of(name), Compression::of(name)) {
            (Some(Layout::Zip), _) => index.read_zip(&place).map_err(damaged)?,
            (_, None) => index.read_tar(&place).map_err(damaged)?,
            (_, Some(compression)) => {
                let expanded = spool.keep(&mut compression.expand(place.open()?))?;
                index.allowance.spend(expanded.len())?;
                index.read_tar(&expanded).map_err(damaged)?;
            }
        }
        Ok(index)
    }

    fn read_zip(&mut self, place: &Place) -> io::Result<()> {
        let mut archive = zip::ZipArchive::new(BufReader::new(place.open()?))?;
        for number in 0..archive.len() {
            let file = archive.by_index_raw(number)?;
            let (size, method) = (file.size(), file.compression());
            let is_deflated = method == CompressionMethod::DEFLATE;
            let member = if file.is_dir() {
                Member::Folder
            } else if file.is_symlink() {
                Member::Other
            } else if file.encrypted() {
                Member::Refused("it is protected by a password; unpack the archive first".to_owned())
            } else if !is_deflated && method != CompressionMethod::STORE {
                Member::Refused("it is packed by another method than deflate; unpack the archive first".to_owned())
            } else if size > compression::limit(file.compressed_size()) {
                Member::Refused(compression::past_limit().to_string())
            } else {
                self.allowance.spend(size)?;
                let place = place.part(file.data_start().unwrap_or(u64::MAX), file.compressed_size())?;
                Member::Zipped { place, is_deflated, size, checksum: file.crc32() }
            };
            // macOS and Linux write UTF-8 names without always saying so.
            match str::from_utf8(file.name_raw()) {
                Ok(name) => self.add(name, member)?,
                Err(_) => self.add(&file.name()?, member)?,
            }
        }
        Ok(())
    }

    fn read_tar(&mut self, place: &Place) -> io::Result<()> {
        let mut archive = tar::Archive::new(place.open()?);
        let mut end = 0;
        for entry in archive.entries_with_seek()? {
            let entry = entry?;
            let kind = entry.header().entry_type();
            end =
                (entry.raw_file_position() + if kind.is_gnu_sparse() { 0 } else { entry.size() }).next_multiple_of(512);
            let member = if kind.is_dir() {
                Member::Folder
            } else if kind.is_file() || kind.is_contiguous() {
                Member::Plain(place.part(entry.raw_file_position(), entry.size())?)
            } else if let Some(target) = entry.link_name_bytes().filter(|_| kind.is_hard_link()) {
                self.members.get(&key(&inner_path(&String::from_utf8_lossy(&target)))).cloned().unwrap_or(Member::Other)
            } else {
                Member::Other
            };
            self.add(&String::from_utf8_lossy(&entry.path_bytes()), member)?;
        }
        // A whole archive closes with a block of zeros; one that is cut between two entries does not.
        place.part(end, 512).map(drop)
    }

    fn add(&mut self, name: &str, member: Member) -> io::Result<()> {
        let path = inner_path(name);
        if path.components().count() > DEPTH_LIMIT {
            return Err(io::Error::other(format!("an entry lies more than {DEPTH_LIMIT} folders deep")));
        }
        for folder in path.ancestors().skip(1).filter(|folder| folder.file_name().is_some()) {
            if matches!(self.members.insert(key(folder), Member::Folder), Some(Member::Folder)) {
                break;
            }
        }
        if path.file_name().is_some() {
            self.members.insert(key(&path), member);
        }
        Ok(())
    }

    fn member(&self, inner: &Path) -> io::Result<&Member> {
        self.members.get(&key(inner)).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    pub fn kind(&self, inner: &Path) -> io::Result<EntryKind> {
        self.member(inner).map(Member::kind)
    }

    /// The members of the folder `inner`, which the user knows as `folder`.
    pub fn list(&self, inner: &Path, folder: &Path) -> io::Result<Vec<Entry>> {
        if inner.file_name().is_some() && self.kind(inner)? != EntryKind::Folder {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        let from = self.members.range((Bound::Included((inner.to_owned(), PathBuf::new())), Bound::Unbounded));
        let own = from.take_while(|((parent, _), _)| parent == inner);
        Ok(own
            .map(|((_, name), member)| Entry { path: folder.join(name), kind: member.kind(), is_link: false })
            .collect())
    }

    pub fn open(&self, inner: &Path) -> io::Result<Box<dyn Read + Send>> {
        match self.member(inner)? {
            Member::Folder | Member::Other => Err(io::Error::other("it is not an ordinary file")),
            Member::Refused(reason) => Err(io::Error::other(reason.clone())),
            Member::Plain(place) => Ok(Box::new(place.open()?)),
            &Member::Zipped { ref place, is_deflated, size, checksum } => {
                let stored = place.open()?;
                let content: Box<dyn Read + Send> =
                    if is_deflated { Box::new(flate2::read::DeflateDecoder::new(stored)) } else { Box::new(stored) };
                Ok(Box::new(Verified { content: flate2::CrcReader::new(content), left: size, checksum }))
            }
        }
    }
}

/// A zip entry that is held to the size and checksum in the archive's table. The zip crate's own reader borrows the
/// archive, so only one thread could read at a time.
struct Verified {
    content: flate2::CrcReader<Box<dyn Read + Send>>,
    left: u64,
    checksum: u32,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(buffer).map_err(damaged)?;
        let wrong = |what| damaged(io::Error::other(format!("its {what} is not the one in the archive's table")));
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| wrong("size"))?;
        if count == 0 && !buffer.is_empty() && self.content.crc().sum() != self.checksum {
            return Err(wrong("checksum"));
        }
        Ok(count)
    }
}
