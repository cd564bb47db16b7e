//! What is to be checked: paths, a list of paths, or standard input.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::STDIN;
use crate::cli::Failure;
use crate::host::Disk;
use crate::source::{Overlay, Storage};

#[derive(clap::Args)]
pub(in crate::cli) struct Input {
    /// Files and folders; `-` is standard input [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also check the paths in this file, one on each line or ended by NUL; `-` is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
    /// Check standard input as if it were this file, so that its references can be followed
    #[arg(long, value_name = "PATH")]
    stdin_filename: Option<PathBuf>,
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut content = Vec::new();
    let read =
        if is_stdin(path) { io::stdin().read_to_end(&mut content).map(|_| content) } else { std::fs::read(path) };
    read.map_err(|error| Failure::file(path, "read", &error))
}

impl Input {
    /// Whether the user has named nothing.
    pub fn is_default(&self) -> bool {
        self.paths.is_empty() && self.files_from.is_none() && self.stdin_filename.is_none()
    }

    pub fn checks_stdin(&self) -> bool {
        self.stdin_filename.is_some() || self.paths.iter().any(|path| is_stdin(path))
    }

    /// The files and folders that the arguments name.
    pub fn named(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().chain(&self.files_from).chain(&self.stdin_filename)
    }

    /// The paths, and where they are to be found.
    pub fn open(&self) -> Result<(Arc<dyn Storage>, Vec<PathBuf>), Failure> {
        let checks_stdin = self.checks_stdin();
        let mut paths: Vec<_> = self.paths.iter().filter(|path| !is_stdin(path)).cloned().collect();
        if let Some(list) = &self.files_from {
            if checks_stdin && is_stdin(list) {
                return Err(Failure::new("standard input cannot be both a document and the list of `--files-from`"));
            }
            paths.extend(listed_paths(&read(list)?));
            if paths.is_empty() && !checks_stdin {
                return Err(Failure::new("nothing to check: the list of `--files-from` is empty"));
            }
        }
        if checks_stdin {
            let path = self.stdin_filename.clone().unwrap_or_else(|| STDIN.into());
            let mut files = Overlay::over(Arc::new(Disk));
            files.insert(&path, read(Path::new("-"))?);
            paths.push(path);
            return Ok((Arc::new(files), paths));
        }
        if paths.is_empty() {
            paths.push(".".into());
        }
        Ok((Arc::new(Disk), paths))
    }
}

/// A list with a NUL in it is split only there, as `find -print0` means it.
fn listed_paths(list: &[u8]) -> Vec<PathBuf> {
    // Windows PowerShell writes UTF-16, and Notepad may add a byte-order mark.
    let decoded = encoding_rs::Encoding::for_bom(list).map(|(encoding, _)| encoding.decode(list).0);
    let list = decoded.as_ref().map_or(list, |text| text.as_bytes());
    if list.contains(&0) {
        return list.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(path_of).collect();
    }
    list.split(|byte| b"\r\n".contains(byte)).filter_map(listed_path).collect()
}

/// The path on one line. Unless a file is called exactly so, it loses what a spreadsheet, an editor or Explorer's "Copy
/// as path" has put around it: quotes, spaces, and the separators of empty cells.
fn listed_path(line: &[u8]) -> Option<PathBuf> {
    let end = line.iter().rposition(|byte| !b" \t,;".contains(byte))?;
    let bare = match line[..=end].trim_ascii() {
        [b'"', quoted @ .., b'"'] => {
            let mut is_doubled = false;
            let once = |&&byte: &&u8| {
                is_doubled = byte == b'"' && !is_doubled;
                byte != b'"' || is_doubled
            };
            quoted.iter().filter(once).copied().collect()
        }
        plain => plain.to_vec(),
    };
    let name = if bare != line && path_of(line).exists() { line } else { &bare };
    (!name.is_empty()).then(|| existing_spelling(name))
}

/// Excel and older Notepads save in the Windows code page.
fn existing_spelling(name: &[u8]) -> PathBuf {
    let path = path_of(name);
    if str::from_utf8(name).is_ok() || path.exists() {
        return path;
    }
    let western = PathBuf::from(&*encoding_rs::WINDOWS_1252.decode(name).0);
    if western.exists() { western } else { path }
}

#[cfg(unix)]
fn path_of(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_of(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
