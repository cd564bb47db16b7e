//! From an address to a file on disk that is known to be a set definition.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use super::Downloader;
use crate::check::parallel::for_each_in_order;
use crate::check::sets::Usage;
use crate::formats::sets::store;
use crate::host::write_atomically;
use crate::source::{Overlay, Sources};
use crate::xml::SpareThreads;

/// How many downloads run at once.
const AT_ONCE: usize = 4;

/// Runs `work` on a few items at a time, and gives the results to `take` in the order of the items.
pub(super) fn for_each<I: Sync, R: Send>(items: &[I], work: impl Fn(&I) -> R + Sync, mut take: impl FnMut(R)) {
    for_each_in_order(items, AT_ONCE, &SpareThreads::default(), work, |result| {
        take(result);
        ControlFlow::Continue(())
    });
}

/// Downloads a set. Servers answer with error and login pages too, so what is not a usable set is refused.
pub(super) fn download_set(downloader: &Downloader, usage: &Usage) -> Result<Vec<u8>, String> {
    let bytes = downloader.get(&usage.name, usage.sets.media_types)?;
    let path: Arc<Path> = Path::new("download").into();
    let mut files = Overlay::default();
    files.insert(&path, &bytes[..]);
    match (usage.sets.try_reading)(&Sources::new(files), &path) {
        Ok(()) => Ok(bytes),
        Err(why) => Err(format!("the server's answer cannot be used: {why}")),
    }
}

/// A name that is safe on every file system: a hash of the address, which keeps sets apart, and its last part.
pub(super) fn file_name(address: &str) -> String {
    let path = address.split(['?', '#']).next().unwrap_or(address);
    let last = path.rsplit('/').find(|part| !part.is_empty()).unwrap_or_default();
    let safe: String = last.chars().filter(|c| c.is_ascii_alphanumeric() || "._-".contains(*c)).take(80).collect();
    format!("{}-{}", &store::checksum(address.as_bytes())[..16], safe.trim_end_matches('.'))
}

/// Puts `bytes` in the file `name` of `folder` in one step, so that no reader and no crash sees a part of them.
pub(super) fn save(folder: &Path, name: &str, bytes: &[u8]) -> Result<(), String> {
    let path = folder.join(name);
    let write = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        // The folder may come from a stranger, whose link must not make us overwrite what it leads to.
        if path.is_symlink() {
            fs::remove_file(&path)?;
        }
        write_atomically(&path, bytes)
    };
    write().map_err(|error| format!("`{}` cannot be written: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_names_are_plain_and_distinct() {
        let name = file_name("https://sets.example/a/pos.foliaset.ttl?raw=1");
        assert_eq!(&name[16..], "-pos.foliaset.ttl");
        assert_ne!(name, file_name("https://sets.example/b/pos.foliaset.ttl?raw=1"));
        assert_eq!(&file_name("https://sets.example/..")[16..], "-");
        assert_eq!(&file_name("https://sets.example/a\\..\\b:c%2F")[16..], "-a..bc2F");
    }
}
