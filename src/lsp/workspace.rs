//! The open documents, and files as the editor sees them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types::{TextDocumentContentChangeEvent as Change, Uri};

use super::buffer::{Buffer, Columns};
use super::edits::{Clock, Edits, difference};
use super::protocol::uri::Spelling;
use crate::host::{Disk, absolute};
use crate::source::{Overlay, Sources};

/// The most earlier texts to keep of a document, and the longest.
const EARLIER_LIMIT: usize = 8;
const EARLIER_BYTES: usize = 4_000_000;

pub(super) struct OpenDocument {
    /// As the client spells it.
    pub uri: Uri,
    pub version: i32,
    pub buffer: Buffer,
    pub edits: Edits,
    /// Its text before its first edit, and before each edit that came after a change to another file. Each comes
    /// with the time during which the document had it.
    earlier: Vec<(Range<Clock>, Rc<str>)>,
    /// Whether [`Workspace::files`] has its present text.
    is_shared: bool,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub columns: Columns,
    pub spelling: Spelling,
    pub open: BTreeMap<PathBuf, OpenDocument>,
    pub clock: Clock,
    /// When each file last got another text.
    changed: HashMap<PathBuf, Clock>,
    /// The open documents over the disk. A text is copied here once an edit, when it is first needed.
    files: Option<Overlay>,
}

/// `path` from the current folder if it lies there, which is how messages then show it and the files that it names.
pub(super) fn shortened(path: &Path) -> &Path {
    path.strip_prefix(absolute(Path::new(""))).unwrap_or(path)
}

impl Workspace {
    pub fn uri(&self, path: &Path) -> Uri {
        self.open.get(&absolute(path)).map_or_else(|| self.spelling.uri(path), |document| document.uri.clone())
    }

    pub fn open(&mut self, path: PathBuf, uri: Uri, version: i32, text: String) {
        self.spelling = Spelling::of(&uri).unwrap_or(self.spelling);
        let buffer = Buffer::new(text, self.columns);
        self.open.insert(
            path,
            OpenDocument { uri, version, buffer, edits: Edits::default(), earlier: Vec::new(), is_shared: false },
        );
    }

    /// Returns whether the document is open.
    pub fn change(&mut self, path: &Path, version: i32, changes: &[Change]) -> bool {
        let Some(document) = self.open.get_mut(path) else { return false };
        (document.version, document.is_shared) = (version, false);
        let last_edit = document.edits.latest().map(|(_, last)| last);
        if last_edit.is_none_or(|last| last < self.clock) && document.buffer.text().len() <= EARLIER_BYTES {
            document.earlier.push((last_edit.unwrap_or(0)..self.clock + 1, document.buffer.text().into()));
            document.earlier.drain(..document.earlier.len().saturating_sub(EARLIER_LIMIT));
        }
        for change in changes {
            let (range, text) = match change {
                Change::TextDocumentContentChangePartial(part) => (document.buffer.range(part.range), &*part.text),
                Change::TextDocumentContentChangeWholeDocument(all) => difference(document.buffer.text(), &all.text),
            };
            self.clock += 1;
            document.edits.note(range.clone(), text.len(), self.clock);
            document.buffer.replace(range, text);
        }
        self.changed.insert(path.to_owned(), self.clock);
        true
    }

    /// Notes that a file which is not open has changed on the disk.
    pub fn note_change(&mut self, path: &Path) {
        self.clock += 1;
        self.changed.insert(path.to_owned(), self.clock);
    }

    /// The text that the open document `path` had when `other` last changed, if it has been edited since.
    pub fn earlier(&self, path: &Path, other: &Path) -> Option<Rc<str>> {
        let then = self.changed.get(&absolute(other)).copied().unwrap_or(0);
        self.open.get(path)?.earlier.iter().find(|(time, _)| time.contains(&then)).map(|(_, text)| text.clone())
    }

    pub fn close(&mut self, path: &Path) {
        self.open.remove(path);
        self.open.values_mut().for_each(|document| document.is_shared = false);
        self.files = None;
    }

    /// All files as they are now: unsaved text wins over the disk.
    pub fn snapshot(&mut self) -> Snapshot {
        let files = self.files.get_or_insert_with(|| Overlay::over(Arc::new(Disk)));
        for (path, document) in self.open.iter_mut().filter(|(_, document)| !document.is_shared) {
            files.insert_text(path, document.buffer.text());
            document.is_shared = true;
        }
        let open = self.open.iter().map(|(path, it)| (path.clone(), (it.uri.clone(), it.edits.latest().is_some())));
        Snapshot {
            sources: Sources::new(files.clone()),
            clock: self.clock,
            open: open.collect(),
            columns: self.columns,
            spelling: self.spelling,
            texts: HashMap::new(),
        }
    }
}

/// The files at one moment, for another thread.
pub(super) struct Snapshot {
    pub sources: Sources,
    pub clock: Clock,
    /// With whether each has been edited.
    open: HashMap<PathBuf, (Uri, bool)>,
    columns: Columns,
    spelling: Spelling,
    texts: HashMap<PathBuf, Buffer>,
}

impl Snapshot {
    pub fn is_open(&self, path: &Path) -> bool {
        self.open.contains_key(&absolute(path))
    }

    pub fn edited(&self) -> impl Iterator<Item = &Path> {
        self.open.iter().filter(|(_, (_, is_edited))| *is_edited).map(|(path, _)| path.as_path())
    }

    /// The same without what has not been saved.
    pub fn saved(&self) -> Self {
        Self { sources: Sources::new(Disk), open: HashMap::new(), texts: HashMap::new(), ..*self }
    }

    pub fn uri(&self, path: &Path) -> Uri {
        self.open.get(&absolute(path)).map_or_else(|| self.spelling.uri(path), |(uri, _)| uri.clone())
    }

    /// A file's text as the editor has it, or would have it. One that cannot be read is empty.
    pub fn text(&mut self, path: &Path) -> &mut Buffer {
        self.texts.entry(absolute(path)).or_insert_with(|| Buffer::new(read(&self.sources, path), self.columns))
    }

    pub fn forget_texts(&mut self) {
        self.texts.clear();
    }
}

/// The text of a file, which is empty if it cannot be read. That of an open one keeps its byte-order mark.
pub(super) fn read(sources: &Sources, path: &Path) -> String {
    let text = match sources.storage.is_decoded(path) {
        true => sources.storage.open(path).and_then(std::io::read_to_string).ok(),
        false => sources.admit(path.to_owned()).ok().and_then(|path| sources.read_text(&path).ok()),
    };
    text.unwrap_or_default()
}
