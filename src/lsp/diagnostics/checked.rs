//! The result of checking one document, and what it depends on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::findings::{self, Item};
use super::{Shift, Staleness};
use crate::check::{Outcome, settings};
use crate::diagnostic::Rule;
use crate::formats::FORMATS;
use crate::host::absolute;
use crate::lsp::edits::Clock;

/// By the absolute path of their file or folder.
pub(super) type Items = BTreeMap<PathBuf, Vec<Item>>;

pub(in crate::lsp) struct Checked {
    /// The open file, or else the file or folder that was found in the workspace.
    pub(super) subject: PathBuf,
    pub(super) staleness: Staleness,
    pub(super) clock: Clock,
    /// Whether the document is of a known format, or was when last its root could be read.
    pub(super) is_ours: bool,
    /// Whether it is there for other documents to use, as settings are.
    pub(super) is_shared: bool,
    /// The folder, if the document is one.
    pub(super) folder: Option<PathBuf>,
    pub(super) members: BTreeSet<PathBuf>,
    /// The other files that the result depends on.
    pub(super) uses: BTreeSet<PathBuf>,
    /// A rule whose diagnostics are void if another document uses this file.
    pub(super) unless_used: Option<&'static Rule>,
    pub(super) items: Items,
    /// For a first result that comes after an edit, the items without that edit.
    pub(super) saved_items: Option<Items>,
    /// The edited files that are to blame for some of the items.
    pub(super) blamed: BTreeSet<PathBuf>,
}

/// Whether checks look for such a file without being told, so that a new one can matter to any document.
pub(super) fn is_searched_for(file: &Path) -> bool {
    file.ends_with(settings::FILE_NAME) || FORMATS.iter().any(|format| format.guide.is_searched_for(file))
}

impl Checked {
    pub(super) fn new(subject: PathBuf, shift: &Shift<'_>) -> Self {
        Self {
            is_shared: subject.ends_with(settings::FILE_NAME),
            subject,
            staleness: shift.staleness.clone(),
            clock: shift.snapshot.clock,
            is_ours: false,
            folder: None,
            members: BTreeSet::new(),
            uses: BTreeSet::new(),
            unless_used: None,
            items: Items::new(),
            saved_items: None,
            blamed: BTreeSet::new(),
        }
    }

    /// The file or folder that was checked as one.
    pub(super) fn unit(&self) -> &Path {
        self.folder.as_ref().unwrap_or(&self.subject)
    }

    pub(super) fn covers(&self, file: &Path) -> bool {
        self.subject == file || self.members.contains(file)
    }

    /// Whether a change to a file or folder can change the result.
    pub(super) fn depends_on(&self, changed: &Path) -> bool {
        is_searched_for(changed)
            || self.subject.starts_with(changed)
            || self.uses.iter().any(|used| used.starts_with(changed))
            || self.folder.as_deref().is_some_and(|folder| changed.starts_with(folder))
    }

    pub(super) fn note(&mut self, outcome: &Outcome) {
        self.uses.extend(outcome.uses.iter().map(|path| absolute(path)));
        self.unless_used = outcome.unless_used;
    }

    pub(super) fn remark(&mut self, message: &str) {
        self.items.insert(self.subject.clone(), vec![findings::remark(message)]);
    }

    /// Whether an edit to one file may be the reason for items in another.
    pub(super) fn may_blame(&self, shift: &Shift<'_>) -> bool {
        shift.snapshot.edited().any(|edited| self.depends_on(edited) && self.items.keys().any(|file| file != edited))
    }
}
