//! The file system as a [`Storage`].

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::source::{Entry, EntryKind, Scratch, Seekable, Storage};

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

    fn current_folder(&self) -> PathBuf {
        env::current_dir().unwrap_or_default()
    }

    fn open_seekable(&self, path: &Path) -> Option<io::Result<Box<dyn Seekable>>> {
        Some(fs::File::open(path).map(|file| Box::new(file) as _))
    }

    fn is_writable(&self, path: &Path) -> bool {
        fs::metadata(or_current(path)).is_ok_and(|metadata| metadata.is_dir() || !metadata.permissions().readonly())
    }

    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(TemporaryFile(tempfile::tempfile().map_err(blame_temporary_folder)?)))
    }
}

/// `path` from the root of the file system, without following links.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    Disk.absolute(path)
}

/// A nameless file, which the system removes however the program ends.
struct TemporaryFile(fs::File);

/// Without this, a missing or full folder for temporary files would read as a fault of the file being checked.
fn blame_temporary_folder(error: io::Error) -> io::Error {
    let (folder, variable) = (env::temp_dir(), if cfg!(windows) { "TMP" } else { "TMPDIR" });
    io::Error::other(format!(
        "no temporary file can be written in `{}` ({error}); set {variable} to a folder that has room",
        folder.display()
    ))
}

impl Read for TemporaryFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for TemporaryFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(blame_temporary_folder)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for TemporaryFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}
