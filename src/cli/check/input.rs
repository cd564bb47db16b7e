//! What is to be checked: paths, a list of paths, or standard input.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::STDIN;
use crate::cli::Failure;
use crate::source::{Disk, Overlay, Storage};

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

    /// The paths, and where they are to be found.
    pub fn open(&self) -> Result<(Arc<dyn Storage>, Vec<PathBuf>), Failure> {
        let checks_stdin = self.stdin_filename.is_some() || self.paths.iter().any(|path| is_stdin(path));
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
    let ends: &[u8] = if list.contains(&0) { b"\0" } else { b"\r\n" };
    list.split(|byte| ends.contains(byte)).filter(|name| !name.is_empty()).map(path_of).collect()
}

#[cfg(unix)]
fn path_of(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_of(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
