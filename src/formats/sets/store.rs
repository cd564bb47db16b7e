//! The folder of fetched sets: its catalog with checksums, and how a document finds it.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};

use super::SIZE_LIMIT;
use crate::diagnostic::wording::{escape_markup, quoted};
use crate::formats::Job;
use crate::source::{EntryKind, Sources, normalise, unescape};
use crate::xml::Tree;

/// The name of the folder, which is looked for beside a document and in each folder above it.
pub(crate) const FOLDER: &str = "annolint-sets";
pub(crate) const CATALOG: &str = "catalog.xml";

const OASIS: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
/// The namespace of the attributes that we add to the catalog.
const OWN: &str = "urn:annolint:sets";
const VERSION: &str = "1";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// A URI relative to the folder.
    pub file: String,
    /// Absent from entries that a person added.
    pub sha256: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Store {
    pub folder: PathBuf,
    /// By set name.
    pub entries: BTreeMap<String, Entry>,
}

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// The catalog cannot be used, for this reason.
    Catalog(PathBuf, String),
    /// An entry of this catalog leads out of its folder.
    Outside(PathBuf),
    Missing(PathBuf),
    Changed(PathBuf),
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Catalog(path, reason) => write!(out, "`{}` cannot be used: {reason}", path.display()),
            Self::Outside(path) => write!(out, "its entry in `{}` leads out of that folder", path.display()),
            Self::Missing(path) => write!(out, "the fetched file `{}` is gone", path.display()),
            Self::Changed(path) => write!(out, "`{}` has changed since it was fetched", path.display()),
        }
    }
}

impl Fault {
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Catalog(..) => "mend the catalog, or remove it and run `annolint sets fetch`",
            Self::Outside(_) => {
                "run `annolint sets fetch --update`, or name the catalog with `--catalog` if you trust it"
            }
            Self::Missing(_) => "run `annolint sets fetch` to download it again",
            Self::Changed(_) => {
                "`annolint sets fetch --update` replaces it; to keep the change, remove the checksum from its catalog entry"
            }
        }
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().fold(String::new(), |mut hex, byte| {
        _ = write!(hex, "{byte:02x}");
        hex
    })
}

impl Store {
    /// Reads the catalog in `folder`. Without one the store is empty.
    pub fn read(sources: &Sources, folder: PathBuf) -> Result<Self, Fault> {
        let catalog = folder.join(CATALOG);
        let mut store = Self { folder, entries: BTreeMap::new() };
        let broken = |reason: String| Fault::Catalog(catalog.clone(), reason);
        match sources.storage.kind(&catalog) {
            Err(_) => return Ok(store),
            Ok(EntryKind::File) if store.holds(sources, &catalog) => {}
            Ok(_) => return Err(broken("it is not an ordinary file in that folder".to_owned())),
        }
        let tree = Tree::read(sources, &catalog).map_err(|_| broken("it is not well-formed XML".to_owned()))?;
        if !tree.root().qname().is(OASIS, "catalog") {
            return Err(broken("it is not an OASIS XML catalog".to_owned()));
        }
        if let Some(version) = tree.root().attribute(OWN, "version").filter(|version| version.value != VERSION) {
            return Err(broken(format!("its format version {} needs a newer annolint", quoted(&version.value))));
        }
        for element in tree.root().children() {
            let value = |namespace, name| element.attribute(namespace, name).map(|attribute| attribute.value.clone());
            let (true, Some(name), Some(file)) =
                (element.qname().is(OASIS, "uri"), value("", "name"), value("", "uri"))
            else {
                return Err(broken("it may hold only entries of the form `<uri name=\"…\" uri=\"…\"/>`".to_owned()));
            };
            store.entries.entry(name).or_insert(Entry { file, sha256: value(OWN, "sha256") });
        }
        Ok(store)
    }

    /// The text of the catalog.
    pub fn to_xml(&self) -> String {
        let mut xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <!-- Written by `annolint sets fetch`, which keeps uri entries that you add, but no comments. -->\n\
             <catalog xmlns=\"{OASIS}\" xmlns:annolint=\"{OWN}\" annolint:version=\"{VERSION}\">\n"
        );
        for (name, entry) in &self.entries {
            _ = write!(xml, "  <uri name=\"{}\"\n       uri=\"{}\"", escape_markup(name), escape_markup(&entry.file));
            if let Some(sha256) = &entry.sha256 {
                _ = write!(xml, "\n       annolint:sha256=\"{}\"", escape_markup(sha256));
            }
            xml.push_str("/>\n");
        }
        xml + "</catalog>\n"
    }

    /// Where an entry's file belongs. The catalog may come from a stranger, so that must be inside its folder.
    fn path_of(&self, entry: &Entry) -> Result<PathBuf, Fault> {
        let file = unescape(&entry.file);
        let stays = Path::new(&*file).components().all(|step| matches!(step, Component::Normal(_) | Component::CurDir));
        if stays { Ok(normalise(&self.folder.join(&*file))) } else { Err(Fault::Outside(self.folder.join(CATALOG))) }
    }

    /// Whether `path` is in the folder even after links are followed.
    fn holds(&self, sources: &Sources, path: &Path) -> bool {
        let real = |path| sources.storage.real_path(path).ok();
        real(path).zip(real(&self.folder)).is_some_and(|(path, folder)| path.starts_with(folder))
    }

    /// An entry's file, if it is there and as it was fetched.
    pub fn verify(&self, sources: &Sources, entry: &Entry) -> Result<PathBuf, Fault> {
        let path = self.path_of(entry)?;
        if sources.storage.kind(&path).ok() != Some(EntryKind::File) {
            return Err(Fault::Missing(path));
        }
        if !self.holds(sources, &path) {
            return Err(Fault::Outside(self.folder.join(CATALOG)));
        }
        let Some(expected) = &entry.sha256 else { return Ok(path) };
        let mut bytes = Vec::new();
        match sources.storage.open(&path).and_then(|file| file.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes)) {
            Ok(_) if checksum(&bytes).eq_ignore_ascii_case(expected) => Ok(path),
            Ok(_) => Err(Fault::Changed(path)),
            Err(_) => Err(Fault::Missing(path)),
        }
    }
}

/// The folders of fetched sets in `folder` and above it, the nearest first. Those within the current folder have
/// relative paths.
pub(crate) fn folders_around(sources: &Sources, folder: &Path) -> Vec<PathBuf> {
    let storage = &sources.storage;
    let current = storage.real_path(Path::new("")).unwrap_or_default();
    let real = folder.ancestors().find_map(|folder| storage.real_path(folder).ok()).unwrap_or_default();
    // A link by that name could lead anywhere.
    let is_store = |path: &PathBuf| {
        storage.kind(path).ok() == Some(EntryKind::Folder)
            && !sources.is_delivered(path)
            && (storage.real_path(path).is_ok_and(|real| real == *path) || sources.is_within_limits(path))
    };
    let found = real.ancestors().map(|folder| folder.join(FOLDER)).filter(is_store);
    found.map(|path| path.strip_prefix(&current).unwrap_or(&path).to_owned()).collect()
}

/// The answer of [`folders_around`].
struct Around(Vec<PathBuf>);

/// The file that the nearest store with an entry for the set `name` gives it, seen from the document `from`.
pub(crate) fn look_up(job: &mut Job<'_>, from: &Path, name: &str) -> Option<Result<PathBuf, Fault>> {
    let (sources, beside) = (job.sources(), from.parent()?);
    let mut broken = None;
    for folder in &job.cached(beside, || Around(folders_around(sources, beside))).0 {
        job.depend_on(folder.join(CATALOG));
        let store = job.cached(folder, || Store::read(sources, folder.clone()));
        match store.as_ref().as_ref().map(|store| (store, store.entries.get(name))) {
            Ok((store, Some(entry))) => {
                let verify = || store.verify(sources, entry);
                return Some(store.path_of(entry).and_then(|path| {
                    job.depend_on(path);
                    // Two names may share a file, and only one of them have a checksum.
                    let key = folder.join(checksum(name.as_bytes()));
                    (*job.cached(&key, verify)).clone()
                }));
            }
            Ok((_, None)) => {}
            Err(fault) => broken = broken.or(Some(Err(fault.clone()))),
        }
    }
    broken
}
