//! Applies the fixes that have one right answer, first in memory and then on the disk.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::Error;
use crate::diagnostic::{Change, Diagnostic, Span};
use crate::source::{Disk, Overlay, Sources, Storage, absolute, line_end, locate, uncompressed_name, write_atomically};

/// A file's bytes before and after its fixes.
pub(crate) struct Rewrite {
    pub path: Arc<Path>,
    /// `None` for a new file.
    pub before: Option<Vec<u8>>,
    pub after: Arc<[u8]>,
}

/// The fixes for some paths. Nothing has been written yet.
#[derive(Default)]
pub(crate) struct Mending {
    /// By absolute path.
    pub rewrites: BTreeMap<PathBuf, Rewrite>,
    /// How many diagnostics have been mended.
    pub fixed: usize,
    /// Whether some could not be, because their files are packed.
    pub has_packed: bool,
}

impl Mending {
    /// How often to check and mend at most. A fix can bring another to light, as a new declaration does for the
    /// annotations that it covers.
    pub const ROUNDS: usize = 8;

    /// The disk as it will be.
    pub fn storage(&self) -> Arc<dyn Storage> {
        let mut files = Overlay::over(Arc::new(Disk));
        self.rewrites.iter().for_each(|(path, rewrite)| files.insert(path, rewrite.after.clone()));
        Arc::new(files)
    }

    /// Writes each file whole or not at all, and none that has changed since it was read.
    pub fn write(&self) -> Result<(), Error> {
        self.rewrites.values().try_for_each(|Rewrite { path, before, after }| {
            let written = match std::fs::read(path).ok() {
                now if now == *before => write_atomically(path, after),
                // It has just been mended under another name, through a link.
                Some(now) if now == **after => Ok(()),
                _ => Err(io::Error::other("another program has changed it meanwhile")),
            };
            written.map_err(|source| Error::Write { path: path.to_path_buf(), source })
        })
    }

    /// Returns whether anything changed. Of two fixes that touch each other, the second waits for the next round.
    pub fn apply(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) -> Result<bool, Error> {
        let mut edits: BTreeMap<&Arc<Path>, BTreeMap<Span, &str>> = BTreeMap::new();
        let mut created = HashSet::new();
        let fixed_before = self.fixed;
        for diagnostic in diagnostics {
            let Some(fix) = diagnostic.fix.as_ref().filter(|fix| fix.certain) else { continue };
            let own = &diagnostic.location.path;
            self.has_packed |= !is_writable(own);
            let fits = fix.changes.iter().all(|change| match change {
                Change::Replace { file, span, text } => {
                    let file = file.as_ref().unwrap_or(own);
                    is_writable(file) && edits.get(file).is_none_or(|others| is_clear(others, *span, text))
                }
                Change::Create { file, .. } => {
                    is_writable(file)
                        && (created.contains(file) || sources.storage.kind(file).is_err() && !file.is_symlink())
                }
            });
            if !fits {
                continue;
            }
            self.fixed += 1;
            for change in &fix.changes {
                match change {
                    Change::Replace { file, span, text } => {
                        _ = edits.entry(file.as_ref().unwrap_or(own)).or_default().insert(*span, text)
                    }
                    Change::Create { file, text } => {
                        created.insert(file);
                        self.rewrites.entry(absolute(file)).or_insert(Rewrite {
                            path: file.clone(),
                            before: None,
                            after: text.as_bytes().into(),
                        });
                    }
                }
            }
        }
        for (path, edits) in edits {
            let (before, after) =
                splice(sources, path, &edits).map_err(|source| Error::Path { path: path.to_path_buf(), source })?;
            let first = || Rewrite { path: path.clone(), before: Some(before), after: Arc::default() };
            self.rewrites.entry(absolute(path)).or_insert_with(first).after = after.into();
        }
        Ok(self.fixed > fixed_before)
    }
}

/// Archives and compressed files are read only.
fn is_writable(path: &Path) -> bool {
    uncompressed_name(path) == path && absolute(path).parent().is_some_and(Path::is_dir)
}

/// Whether an edit is one of `others` already, or touches none of them.
fn is_clear(others: &BTreeMap<Span, &str>, span: Span, text: &str) -> bool {
    let (before, after) = (others.range(..span).next_back(), others.range(span..).next());
    others.get(&span) == Some(&text)
        || before.is_none_or(|(other, _)| other.end < span.start)
            && after.is_none_or(|(other, _)| span.end < other.start)
}

/// The stored bytes of a file, without and with `edits`. New text takes on the file's encoding and line ends.
fn splice(sources: &Sources, path: &Arc<Path>, edits: &BTreeMap<Span, &str>) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let mut before = Vec::new();
    sources.storage.open(path)?.read_to_end(&mut before)?;
    let encoding = sources.decoder(path)?.detected().encoding;
    let text = sources.read_text(path)?;
    let line_end = line_end(&text);
    let spans: Vec<Option<Span>> = edits.keys().copied().map(Some).collect();
    let (mut after, mut copied) = (Vec::with_capacity(before.len()), 0);
    for (place, new) in locate(sources, path, &spans).zip(edits.values()) {
        let kept =
            before.get(copied..place.offset as usize).ok_or_else(|| io::Error::other("it has changed meanwhile"))?;
        after.extend_from_slice(kept);
        after.extend(encode(&new.replace('\n', line_end), encoding));
        copied = (place.offset + place.length) as usize;
    }
    after.extend_from_slice(before.get(copied..).unwrap_or_default());
    Ok((before, after))
}

/// A character that the encoding lacks becomes a character reference.
fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}
