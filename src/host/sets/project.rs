//! `sets fetch`: sets are downloaded into a folder of the project, which checks find by themselves.

use std::path::{Path, PathBuf};

use super::Downloader;
use super::transfer::{download_set, file_name, for_each, save};
use crate::check::sets::Usage;
use crate::formats::sets::store::{CATALOG, Entry, FOLDER, Fault, Store, checksum, folders_around};
use crate::formats::sets::{Whereabouts, is_downloadable};
use crate::host::Disk;
use crate::source::{EntryKind, Sources, Storage};

/// What became of one set.
pub(crate) enum Fetched {
    Downloaded(PathBuf),
    /// It was there already.
    Kept(PathBuf),
    /// It has no definition, and its name is no address.
    NoAddress,
    Failed(String),
}

/// The folder of fetched sets for some paths. It is made when the first set arrives.
pub(crate) struct Project<'s> {
    sources: &'s Sources,
    store: Store,
}

impl<'s> Project<'s> {
    /// The nearest folder of fetched sets above all of `paths`, or else a new one in the folder that holds them all.
    pub fn around(sources: &'s Sources, paths: &[PathBuf]) -> Result<Self, String> {
        // An archive counts as a file here, since nothing can be written into it.
        let on_disk = |path: &Path| Disk.kind(path).is_ok_and(|kind| kind == EntryKind::Folder);
        let mut folders = paths.iter().filter_map(|path| Disk.real_path(path.ancestors().find(|it| on_disk(it))?).ok());
        let first = folders.next().unwrap_or_default();
        let shared = folders.fold(first, |shared, folder| {
            shared.ancestors().find(|above| folder.starts_with(above)).unwrap_or(Path::new("")).to_owned()
        });
        if shared.parent().is_none() {
            return Err("the paths share no project folder; fetch the sets for each of them by itself".to_owned());
        }
        let folder = match folders_around(sources, &shared).into_iter().next() {
            Some(existing) => existing,
            None => {
                let current = Disk.real_path(Path::new("")).unwrap_or_default();
                let new = shared.strip_prefix(current).unwrap_or(&shared).join(FOLDER);
                if new.symlink_metadata().is_ok() {
                    return Err(format!("`{}` is in the way: it is not a folder of this project", new.display()));
                }
                new
            }
        };
        let store = Store::read(sources, folder).map_err(|fault| format!("{fault}; {}", fault.remedy()))?;
        Ok(Self { sources, store })
    }

    pub fn folder(&self) -> &Path {
        &self.store.folder
    }

    /// Downloads the sets that are not there yet, or with `update` all. `tell` hears of each set, in order.
    pub fn fetch(
        &mut self,
        usages: &[Usage],
        downloader: &Downloader,
        update: bool,
        mut tell: impl FnMut(&str, Fetched),
    ) {
        let sets =
            usages.chunk_by(|a, b| a.name == b.name).filter(|usages| usages[0].whereabouts != Whereabouts::NotNeeded);
        let steps: Vec<_> = sets.map(|usages| (&usages[0], self.without_download(usages, update))).collect();
        let wanted: Vec<_> = steps.iter().map(|(usage, settled)| settled.is_none().then_some(*usage)).collect();
        let mut steps = steps.into_iter();
        let download = |usage: &Option<&Usage>| usage.map(|usage| download_set(downloader, usage));
        for_each(&wanted, download, |downloaded| {
            let Some((Usage { name, .. }, settled)) = steps.next() else { return };
            let stored = downloaded.map(|bytes| self.keep(name, &bytes?, update));
            if let Some(fetched) = settled.or(stored.map(|stored| stored.unwrap_or_else(Fetched::Failed))) {
                tell(name, fetched);
            }
        });
    }

    /// What becomes of a set, unless it has to be downloaded. `usages` all have its name.
    fn without_download(&self, usages: &[Usage], update: bool) -> Option<Fetched> {
        let name = &usages[0].name;
        if let Some(entry) = self.store.entries.get(name).filter(|_| is_downloadable(name)) {
            return match self.store.verify(self.sources, entry) {
                // A file without a checksum is the user's own.
                Ok(path) if !update || entry.sha256.is_none() => Some(Fetched::Kept(path)),
                Ok(_) | Err(Fault::Missing(_)) => None,
                Err(_) if update => None,
                Err(fault) => Some(Fetched::Failed(format!("{fault}; {}", fault.remedy()))),
            };
        }
        if usages.iter().any(|usage| usage.whereabouts == Whereabouts::Online) {
            return None;
        }
        Some(match usages.iter().map(|usage| &usage.whereabouts).max()? {
            Whereabouts::Found(path) => Fetched::Kept(path.to_path_buf()),
            Whereabouts::Unavailable(reason) if is_downloadable(name) => Fetched::Failed(reason.clone()),
            _ => Fetched::NoAddress,
        })
    }

    /// Stores a download and its entry, so that an interrupted run keeps what it has got.
    fn keep(&mut self, address: &str, bytes: &[u8], update: bool) -> Result<Fetched, String> {
        let (file, sha256) = (file_name(address), checksum(bytes));
        let recorded = self.store.entries.get(address).and_then(|entry| entry.sha256.as_ref());
        if !update && recorded.is_some_and(|recorded| !recorded.eq_ignore_ascii_case(&sha256)) {
            return Err("it has changed on the server since it was fetched; --update takes the new version".to_owned());
        }
        let folder = self.store.folder.clone();
        let entry = Entry { file, sha256: Some(sha256) };
        let path = folder.join(&entry.file);
        if self.store.entries.get(address) == Some(&entry) && self.store.verify(self.sources, &entry).is_ok() {
            return Ok(Fetched::Kept(path));
        }
        save(&folder, &entry.file, bytes)?;
        if folder.join(".gitattributes").symlink_metadata().is_err() {
            save(&folder, ".gitattributes", b"# Changed line ends would break the checksums.\n* -text\n")?;
        }
        // Another run may have added entries in the meantime.
        self.store = Store::read(self.sources, folder.clone()).map_err(|fault| fault.to_string())?;
        self.store.entries.insert(address.to_owned(), entry);
        save(&folder, CATALOG, self.store.to_xml().as_bytes())?;
        Ok(Fetched::Downloaded(path))
    }
}
