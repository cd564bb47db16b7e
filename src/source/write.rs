//! Writing a file so that it is either the old one or the new one, whatever happens.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Writes `content` beside `path` and then renames it. A link stays a link, and a file keeps its permissions.
pub(crate) fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let before = fs::metadata(&target).ok();
    let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
    // The name is hidden, so a file that a kill leaves behind is never checked. `File::create_new` gives it the usual
    // permissions, where a temporary file's would be private.
    let mut file = tempfile::Builder::new().prefix(".annolint-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(before) = before {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, and others only to their own groups.
            _ = fchown(&file, Some(before.uid()), Some(before.gid()))
                .or_else(|_| fchown(&file, None, Some(before.gid())));
        }
        file.as_file().set_permissions(before.permissions())?;
    }
    file.write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(&target).map(drop).map_err(|error| error.error)
}
