//! Changes that mend a fault.

use std::path::Path;
use std::sync::Arc;

use super::Span;

/// A way to mend one finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    /// What the fix does, as an order: "Set the offset to 12".
    pub title: String,
    /// Whether this is the one right answer. `--fix` applies only those; an editor offers guesses too.
    pub certain: bool,
    pub changes: Vec<Change>,
}

/// One step of a [`Fix`]. Text is markup, already escaped, with `\n` line ends: it takes on the file's encoding and
/// line ends when it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Replaces a span of `file`, or of the finding's own file. An empty span inserts.
    Replace { file: Option<Arc<Path>>, span: Span, text: String },
    /// Writes a file that does not exist yet.
    Create { file: Arc<Path>, text: String },
}

impl Fix {
    /// The one right answer: `text` in place of `span` in the finding's file.
    pub fn certain(title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let changes = vec![Change::Replace { file: None, span, text: text.into() }];
        Self { title: title.into(), certain: true, changes }
    }

    /// A likely answer, for a person to confirm.
    pub fn guess(title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Self { certain: false, ..Self::certain(title, span, text) }
    }
}
