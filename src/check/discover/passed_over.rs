//! The files under a checked path that are not checked, each with its reason.

use std::path::Path;
use std::sync::Arc;

/// Why a file, or a folder with all that is in it, was not checked.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    /// XML of no known format, with the name of its root if it has one.
    OtherXml(Option<Box<str>>),
    NotXml,
    Backup,
    Hidden,
    Excluded,
    /// Files that annolint has fetched for the corpus.
    Fetched,
    /// A link to a folder that is checked under another name, or to one above.
    LinkedAgain,
    /// A link that leads outside the project, and whose name promises nothing to check.
    LinkOutside,
    /// A pipe, a socket or a device.
    NotAFile,
    /// Only changes were to be checked.
    Unchanged,
}

impl Reason {
    /// The name for programs.
    pub fn as_str(&self) -> &'static str {
        self.words().0
    }

    /// What one such entry is called, and what several are.
    pub fn nouns(&self) -> (&'static str, &'static str) {
        let (_, one, many) = self.words();
        (one, many)
    }

    fn words(&self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::OtherXml(_) => ("other-xml", "XML file of no known format", "XML files of no known format"),
            Self::NotXml => ("not-xml", "file that is not XML", "files that are not XML"),
            Self::Backup => ("backup", "backup", "backups"),
            Self::Hidden => ("hidden", "hidden file or folder", "hidden files or folders"),
            Self::Excluded => ("excluded", "excluded file or folder", "excluded files or folders"),
            Self::Fetched => ("fetched", "folder of fetched sets", "folders of fetched sets"),
            Self::LinkedAgain => ("linked-again", "second way into a folder", "second ways into folders"),
            Self::LinkOutside => ("link-outside", "link out of the project", "links out of the project"),
            Self::NotAFile => ("not-a-file", "pipe or device", "pipes or devices"),
            Self::Unchanged => ("unchanged", "unchanged file", "unchanged files"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PassedOver {
    pub path: Arc<Path>,
    pub reason: Reason,
}

impl PassedOver {
    pub fn new(path: impl Into<Arc<Path>>, reason: Reason) -> Self {
        Self { path: path.into(), reason }
    }
}
