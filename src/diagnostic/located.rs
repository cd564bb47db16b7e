//! Faults as a user sees them.

use std::borrow::Cow;
use std::path::{MAIN_SEPARATOR, Path};
use std::sync::Arc;

use super::cause::Reach;
use super::{Cause, Fix, Rule, Severity, Span};

/// A path with `/` between its names, on any system.
fn shown(path: &Path) -> Cow<'_, str> {
    let text = path.to_str().map_or_else(|| path.to_string_lossy(), Cow::from);
    if MAIN_SEPARATOR == '/' { text } else { text.replace(MAIN_SEPARATOR, "/").into() }
}

/// A place in a file. A fault in a whole file or folder stands at line 1, column 1, with length 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, reached by the path that was given to the check.
    pub path: Arc<Path>,
    /// The first line, counted from 1.
    pub line: u64,
    /// The first column, counted from 1 in code points.
    pub column: u64,
    /// The last line.
    pub end_line: u64,
    /// The column after the last character.
    pub end_column: u64,
    /// The number of bytes before this place, in the file as it is stored.
    pub offset: u64,
    /// The number of stored bytes.
    pub length: u64,
    /// The place in the decoded text, or `None` for a whole file or folder.
    pub(crate) span: Option<Span>,
}

/// The other end of a fault, such as the first use of a repeated id.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related {
    /// What stands there.
    pub message: String,
    /// Where; it may be in another file.
    pub location: Location,
}

/// Whether a fault is one that an earlier delivery had too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Age {
    New,
    Remaining,
}

/// One fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of fault.
    pub rule: &'static Rule,
    /// Its severity under the settings of the check.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// A few words about the characters at fault.
    pub label: Option<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// The characters at fault.
    pub location: Location,
    /// Other places that take part.
    pub related: Vec<Related>,
    pub(crate) fix: Option<Fix>,
    pub(crate) shared_cause: Option<Arc<Cause>>,
    /// The file, or the folder of a document that is spread over several files.
    pub(crate) document: Arc<Path>,
    /// How many faults it stands for.
    pub(crate) count: usize,
    /// Whether it ended the reading of its file.
    pub(crate) fatal: bool,
    /// See [`Finding::is_slip`](super::Finding::is_slip).
    pub(crate) is_slip: bool,
    /// See [`Finding::formerly`](super::Finding::formerly).
    pub(crate) formerly: Option<&'static Rule>,
    /// Under `--against`, whether the earlier delivery had it too.
    pub(crate) age: Option<Age>,
    /// Whether an earlier diagnostic of the run has the same cause and severity.
    pub(crate) repeats_cause: bool,
}

impl Diagnostic {
    /// The rule's code, such as `folia::unknown-class`.
    pub fn code(&self) -> &'static str {
        self.rule.code()
    }

    /// A string that diagnostics share if one edit or one decision mends them all. It is the same on every run.
    pub fn cause(&self) -> String {
        match self.shared_cause.as_deref() {
            Some(Cause { reach: Reach::Corpus, key, .. }) => key.clone(),
            Some(Cause { reach: Reach::Document, key, .. }) => format!("{key} in {}", shown(&self.document)),
            None if self.location.span.is_none() => {
                format!("{} at {}: {}", self.code(), shown(&self.location.path), self.message)
            }
            None => {
                let Location { path, line, column, .. } = &self.location;
                format!("{} at {}:{line}:{column}", self.code(), shown(path))
            }
        }
    }

    /// Whether its fix is the one right answer, which `--fix` applies.
    pub(crate) fn is_mendable(&self) -> bool {
        self.fix.as_ref().is_some_and(|fix| fix.certain)
    }

    pub(crate) fn is_remaining(&self) -> bool {
        self.age == Some(Age::Remaining)
    }

    pub(crate) fn is_in_same_file(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.location.path, &other.location.path) || self.location.path == other.location.path
    }

    /// The fixed order of all output: path, then position.
    pub(crate) fn order(&self, other: &Self) -> std::cmp::Ordering {
        let (here, there) = (&self.location, &other.location);
        let paths =
            if Arc::ptr_eq(&here.path, &there.path) { std::cmp::Ordering::Equal } else { here.path.cmp(&there.path) };
        paths.then_with(|| (here.span, self.code(), &self.message).cmp(&(there.span, other.code(), &other.message)))
    }
}
