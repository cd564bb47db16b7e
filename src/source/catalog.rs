//! Which local file stands for an identifier, by section 7 of OASIS XML Catalogs 1.1. `xml::catalog` reads the files.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::unescape;

/// What an entry of a catalog is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Identifier {
    Uri,
    System,
    Public,
}

/// How an entry is compared with an identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    /// `uri`, `system` and `public`.
    Whole,
    /// `rewriteURI` and `rewriteSystem`: the rest of the identifier is added to the target.
    Prefix,
    /// `uriSuffix` and `systemSuffix`.
    Suffix,
    /// The target is a catalog, which has the last word on the identifiers that start so.
    Delegate,
}

#[derive(Clone, Debug)]
pub(crate) struct CatalogEntry {
    pub identifier: Identifier,
    pub how: Match,
    /// In [normal form](Identifier::normalise).
    pub text: String,
    pub target: PathBuf,
    /// Whether it stands under `prefer="system"`, and so counts only where there is no system identifier.
    pub yields_to_system: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CatalogFile {
    pub path: PathBuf,
    pub entries: Vec<CatalogEntry>,
    /// Those of `nextCatalog`.
    pub next: Vec<PathBuf>,
}

/// All catalogs of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalog {
    /// Those that could be read, whether they are named or chained to, by each path that leads to them.
    read: Vec<(PathBuf, Arc<CatalogFile>)>,
    /// Those that were named, in the order in which they are asked.
    named: Vec<PathBuf>,
    /// How many at the end of `named` stay there when another is added.
    fallbacks: usize,
}

const UNSAFE_IN_URI: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');

impl Identifier {
    /// The form in which identifiers are compared, by sections 6.2 and 6.3.
    pub fn normalise(self, text: &str) -> String {
        match self {
            Self::Public => text.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
            Self::Uri | Self::System => utf8_percent_encode(text, UNSAFE_IN_URI).to_string(),
        }
    }
}

/// The public identifier within a `urn:publicid:`, by section 6.4.
fn unwrapped(text: &str) -> Option<String> {
    let (scheme, urn) = text.split_at_checked("urn:publicid:".len())?;
    let plain = || unescape(&urn.replace('+', " ").replace(':', "//").replace(';', "::")).into_owned();
    scheme.eq_ignore_ascii_case("urn:publicid:").then(plain)
}

/// What one catalog says of one identifier.
enum Answer<'c> {
    File(Option<PathBuf>),
    Delegates(Vec<&'c Path>),
}

impl CatalogFile {
    fn answer(&self, identifier: Identifier, text: &str, has_system: bool) -> Option<Answer<'_>> {
        let matches = |entry: &&CatalogEntry| {
            entry.identifier == identifier
                && !(entry.yields_to_system && has_system)
                && match entry.how {
                    Match::Whole => text == entry.text,
                    Match::Prefix | Match::Delegate => text.starts_with(&entry.text),
                    Match::Suffix => text.ends_with(&entry.text),
                }
        };
        let mut matching: Vec<&CatalogEntry> = self.entries.iter().filter(matches).collect();
        matching.sort_by_key(|entry| (entry.how as u8, Reverse(entry.text.len())));
        let best = matching.first()?;
        Some(match best.how {
            Match::Whole | Match::Suffix => Answer::File(Some(best.target.clone())),
            Match::Prefix => Answer::File(rewritten(&best.target, unescape(&text[best.text.len()..]))),
            Match::Delegate => Answer::Delegates(matching.iter().map(|entry| &*entry.target).collect()),
        })
    }
}

/// `rest` comes from a document, which must not be able to climb out of the target.
fn rewritten(target: &Path, rest: Cow<'_, str>) -> Option<PathBuf> {
    let mut path = target.as_os_str().to_owned();
    path.push(&*rest);
    rest.split(['/', '\\']).all(|step| step != "..").then(|| path.into())
}

impl Catalog {
    /// Makes a catalog known, so that others can lead to it by `path`.
    pub fn insert(&mut self, path: PathBuf, file: Arc<CatalogFile>) {
        self.read.push((path, file));
    }

    pub fn get(&self, path: &Path) -> Option<&Arc<CatalogFile>> {
        self.read.iter().find(|(known, _)| known == path).map(|(_, file)| file)
    }

    /// Has the catalog at `path` asked after those that were named before it.
    pub fn name(&mut self, path: PathBuf) {
        self.named.insert(self.named.len() - self.fallbacks, path);
    }

    /// Makes the catalogs named so far come after all that are named from now on.
    pub fn keep_as_fallbacks(&mut self) {
        self.fallbacks = self.named.len();
    }

    /// Every catalog that has been read, in the order of reading.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.read.iter().map(|(_, file)| &*file.path)
    }

    /// The file for the address of a set, a schema or another document. Catalogs often have a `system` or `public`
    /// entry where a `uri` is meant, so those count if no catalog has the latter.
    pub fn lookup(&self, address: &str) -> Option<PathBuf> {
        if self.named.is_empty() {
            return None;
        }
        let uri = [(Identifier::Uri, Identifier::Uri.normalise(address))];
        self.search(&uri).or_else(|| self.external(None, Some(address))).or_else(|| self.external(Some(address), None))
    }

    /// The file for the identifiers of a DTD or an entity.
    pub fn external(&self, public: Option<&str>, system: Option<&str>) -> Option<PathBuf> {
        let in_system = system.and_then(unwrapped);
        let system = system.filter(|_| in_system.is_none()).map(str::to_owned);
        let public = public.map(|public| unwrapped(public).unwrap_or_else(|| public.to_owned())).or(in_system);
        let given = [(Identifier::System, system), (Identifier::Public, public)].into_iter();
        self.search(&given.filter_map(|(kind, text)| Some((kind, kind.normalise(&text?)))).collect::<Vec<_>>())
    }

    /// Asks one catalog after the other, each for all of `wanted` in order.
    fn search(&self, mut wanted: &[(Identifier, String)]) -> Option<PathBuf> {
        let mut ahead: Vec<&Path> = self.named.iter().rev().map(PathBuf::as_path).collect();
        let mut asked = HashSet::new();
        while let Some(path) = ahead.pop() {
            let Some(file) = self.get(path).filter(|file| asked.insert((&file.path, wanted.len()))) else { continue };
            let has_system = wanted.iter().any(|(identifier, _)| *identifier == Identifier::System);
            match wanted.iter().find_map(|one| Some((one, file.answer(one.0, &one.1, has_system)?))) {
                Some((_, Answer::File(file))) => return file,
                Some((one, Answer::Delegates(catalogs))) => {
                    (wanted, ahead) = (std::slice::from_ref(one), catalogs.into_iter().rev().collect());
                }
                None => ahead.extend(file.next.iter().rev().map(PathBuf::as_path)),
            }
        }
        None
    }
}
