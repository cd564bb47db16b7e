//! Writing a file so that it is either the old one or the new one, whatever happens.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// The temporary files of this process that are still being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files and ends the process. No other thread can start a file in between.
pub(crate) fn abandon_writing(status: i32) -> ! {
    let files = unfinished();
    files.iter().for_each(|file| _ = fs::remove_file(file));
    std::process::exit(status)
}

pub(crate) fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let (mut file, replacement) = Replacement::start(path)?;
    file.write_all(content)?;
    replacement.finish(file)
}

/// A file that is written beside `path`, and renamed when it is whole. A link stays a link, and a file keeps its
/// permissions. If this is dropped, `path` stays as it was.
pub(crate) struct Replacement {
    temporary: Option<TempPath>,
    target: PathBuf,
}

impl Replacement {
    pub fn start(path: &Path) -> io::Result<(fs::File, Self)> {
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let before = fs::metadata(&target).ok();
        if before.as_ref().is_some_and(|before| before.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let (file, temporary) = {
            let mut files = unfinished();
            // The name is hidden, so a file that a kill leaves behind is never checked. `File::create_new` gives it the
            // usual permissions, where a temporary file's would be private.
            let file =
                tempfile::Builder::new().prefix(".annolint-").make_in(folder, |path| fs::File::create_new(path))?;
            files.push(file.path().to_owned());
            file.into_parts()
        };
        let replacement = Self { temporary: Some(temporary), target };
        if let Some(before) = before {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away, and others only to their own groups.
                _ = fchown(&file, Some(before.uid()), Some(before.gid()))
                    .or_else(|_| fchown(&file, None, Some(before.gid())));
            }
            file.set_permissions(before.permissions())?;
        }
        Ok((file, replacement))
    }

    pub fn finish(mut self, file: fs::File) -> io::Result<()> {
        file.sync_all()?;
        drop(file);
        let mut files = unfinished();
        let temporary = self.temporary.take().expect("only this takes it");
        files.retain(|file| *file != *temporary);
        temporary.persist(&self.target).map_err(|error| error.error)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.take() {
            let mut files = unfinished();
            files.retain(|file| *file != *temporary);
            drop(temporary);
        }
    }
}
