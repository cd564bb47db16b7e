//! Diagnostics to text for people and for other programs. Each output has its own file.

mod annotation;
mod difference;
mod excerpt;
pub(crate) mod github;
mod gitlab;
mod html;
mod human;
mod inert;
pub(crate) mod json;
pub(crate) mod jsonl;
mod junit;
pub(crate) mod manual;
mod markdown;
pub(crate) mod matches;
mod occasion;
mod overview;
pub(crate) mod profile;
mod sarif;
mod short;
mod shortlist;
mod snippet;
pub(crate) mod summary;
mod writer;

use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
pub(crate) use inert::{inert, inert_path};
pub(crate) use occasion::Occasion;
pub(crate) use writer::Writer;

use crate::check::{Difference, Ledger, Options};
use crate::diagnostic::Severity;
use crate::project::Profile;
use crate::source::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum OutputFormat {
    /// Each cause with its source lines, then a summary
    Human,
    /// One line for each fault
    Short,
    /// One JSON object
    Json,
    /// One JSON object for each fault, written as files are done
    Jsonl,
    /// A self-contained page
    Html,
    /// SARIF 2.1.0
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A Code Quality report for GitLab
    Gitlab,
    /// JUnit XML
    Junit,
}

/// All that an output can draw on.
pub(crate) struct Results<'a> {
    pub ledger: &'a Ledger,
    /// The paths that were given.
    pub paths: &'a [PathBuf],
    /// These say what was left out on purpose.
    pub options: &'a Options,
    /// Where excerpts are read from.
    pub sources: &'a Sources,
    /// If not, the diagnostics are those of a schema, a catalog or the settings, and nothing was checked.
    pub is_done: bool,
    /// Whether warnings, and documents that were removed, fail the run.
    pub is_strict: bool,
    /// What has changed since an earlier delivery, if there is one.
    pub difference: Option<&'a Difference>,
    /// What the corpus holds, if that was gathered.
    pub profile: Option<&'a Profile>,
    pub occasion: &'a Occasion,
}

impl<'a> Results<'a> {
    /// The results of a run that ended before it began.
    pub fn not_done(ledger: &'a Ledger, options: &'a Options, sources: &'a Sources) -> Self {
        static NONE: Occasion = Occasion { date: None, checksums: Vec::new() };
        let (is_done, is_strict) = (false, false);
        Self {
            ledger,
            paths: &[],
            options,
            sources,
            is_done,
            is_strict,
            difference: None,
            profile: None,
            occasion: &NONE,
        }
    }

    pub fn fails(&self) -> bool {
        match self.difference {
            Some(difference) => difference.new_errors > 0 || self.is_strict && !difference.removed.is_empty(),
            None => self.ledger.summary.errors > 0,
        }
    }
}

/// How text for people is laid out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Look {
    pub color: bool,
    /// The columns of the terminal. Without one, lines are not wrapped.
    pub width: Option<usize>,
    /// Whether every diagnostic is drawn, and not each cause once.
    pub shows_all: bool,
}

impl Look {
    /// `text` in `style`, if there is colour.
    pub fn paint(self, style: Style, text: impl std::fmt::Display) -> String {
        if self.color { format!("{style}{text}{style:#}") } else { text.to_string() }
    }
}

pub(crate) const BOLD: Style = Style::new().bold();

pub(crate) fn style_of(severity: Severity) -> Style {
    match severity {
        Severity::Error => AnsiColor::Red.on_default().bold(),
        Severity::Warning => AnsiColor::Yellow.on_default().bold(),
    }
}
