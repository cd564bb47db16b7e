//! From a reference in a document to a file that may be read.

use std::borrow::Cow;
use std::fmt;
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{EntryKind, Sources};

/// Why a reference leads to no readable file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unresolved {
    /// An address on the network that no catalog maps.
    Remote,
    /// Nothing has this path.
    Missing(PathBuf),
    /// A folder, a device or a pipe.
    NotAFile(PathBuf),
    /// Beyond the current folder, the checked folder and its project. Whether it exists is not told.
    Outside,
}

impl fmt::Display for Unresolved {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Remote => write!(out, "it is on the network, and no catalog maps it to a local file"),
            Self::Missing(path) => write!(out, "there is no file `{}`", path.display()),
            Self::NotAFile(path) => write!(out, "`{}` is not an ordinary file", path.display()),
            Self::Outside => write!(out, "it lies outside the current folder, the checked folder and its project"),
        }
    }
}

impl Sources {
    /// The file that `reference`, a URI without a fragment that stands in the file `from`, leads to.
    ///
    /// Every file that a document names must be found through here: this is what keeps a stranger's document from
    /// making us read private files or wait on a pipe.
    pub fn resolve(&self, from: &Path, reference: &str) -> Result<PathBuf, Unresolved> {
        if let Some(mapped) = self.catalog.lookup(reference) {
            return self.ordinary_file(mapped);
        }
        let local = local_part(reference).ok_or(Unresolved::Remote)?;
        let folder = from.parent().unwrap_or(Path::new(""));
        let admit = |name: &str| self.admit(normalise(&folder.join(name)));
        let as_written = admit(local);
        if !matches!(as_written, Err(Unresolved::Missing(_))) {
            return as_written;
        }
        // Tools write names both with and without URI escapes, and macOS may store an accent apart from its letter.
        let plain = unescape(local);
        let unescaped = if plain == local { as_written } else { admit(&plain) };
        if plain.is_ascii() || !matches!(unescaped, Err(Unresolved::Missing(_))) {
            return unescaped;
        }
        admit(&plain.nfc().collect::<String>()).or_else(|_| admit(&plain.nfd().collect::<String>())).or(unescaped)
    }

    /// [`resolve`](Self::resolve) for the identifiers of a DTD or an entity.
    pub fn resolve_external(&self, from: &Path, public: Option<&str>, system: &str) -> Result<PathBuf, Unresolved> {
        match self.catalog.external(public, Some(system)) {
            Some(mapped) => self.ordinary_file(mapped),
            None => self.resolve(from, system),
        }
    }

    /// `path`, if it is an ordinary file within the limits.
    pub fn admit(&self, path: PathBuf) -> Result<PathBuf, Unresolved> {
        if self.is_within_limits(&path) { self.ordinary_file(path) } else { Err(Unresolved::Outside) }
    }

    /// Whether `path`, with its links followed, lies in one of the roots. A path that does not exist is judged by
    /// the nearest folder above it that does.
    pub fn is_within_limits(&self, path: &Path) -> bool {
        let Some(roots) = &self.roots else { return true };
        let real = path.ancestors().find_map(|path| self.storage.real_path(path).ok());
        real.is_some_and(|real| {
            real.ancestors().any(|folder| roots.binary_search_by(|root| (**root).cmp(folder)).is_ok())
        })
    }

    fn ordinary_file(&self, path: PathBuf) -> Result<PathBuf, Unresolved> {
        match self.storage.kind(&path) {
            Ok(EntryKind::File) => Ok(path),
            Ok(_) => Err(Unresolved::NotAFile(path)),
            Err(_) => Err(Unresolved::Missing(path)),
        }
    }
}

/// The path in a relative reference or a `file:` address, or `None` for an address on another machine.
pub(crate) fn local_part(reference: &str) -> Option<&str> {
    let path = match reference.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let rooted = |prefix: &str| rest.strip_prefix(prefix).filter(|path| path.starts_with('/'));
            let path = rooted("//localhost").or_else(|| rooted("//")).unwrap_or(rest);
            // `file:///C:/corpus` on Windows.
            if cfg!(windows) && path.as_bytes().get(2) == Some(&b':') { path.trim_start_matches('/') } else { path }
        }
        // One letter is a drive.
        Some((scheme, _)) if scheme.len() > 1 && is_scheme(scheme) => return None,
        _ => reference,
    };
    let names_a_host = matches!(path.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]);
    (!names_a_host).then_some(path)
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
}

/// `text` with its URI escapes (`%20`) undone.
pub(crate) fn unescape(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap_or(Cow::Borrowed(text))
}

/// `path` without `.` steps, and without the `..` steps that can be taken on paper, as in a URI.
pub(crate) fn normalise(path: &Path) -> PathBuf {
    let mut out = PathBuf::new();
    for step in path.components() {
        match (step, out.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = out.pop(),
            _ => out.push(step),
        }
    }
    out
}

/// What is the same for all spellings of `path` that Windows or macOS take for one: in any letter case, and with accents
/// composed or not.
pub(crate) fn folded(path: &Path) -> PathBuf {
    path.to_str().map_or_else(|| path.to_owned(), |text| text.to_lowercase().nfc().collect::<String>().into())
}

/// The way from the absolute folder `from` to the absolute path `to`.
pub(crate) fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let upwards = from.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 { to.to_owned() } else { upwards.chain(to.components().skip(shared)).collect() }
}
