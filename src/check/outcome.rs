//! The results of a check.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use super::locating::to_diagnostics;
use super::{PassedOver, Tally};
use crate::diagnostic::{Diagnostic, Finding, Rule, Severity, Span};
use crate::formats::{Format, Notes};
use crate::project::Gathered;

/// What a check found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Sorted by path, then position.
    pub diagnostics: Vec<Diagnostic>,
    /// The counts.
    pub summary: Summary,
}

impl Report {
    /// Whether any file is invalid.
    pub fn has_errors(&self) -> bool {
        self.summary.errors > 0
    }
}

/// A check in numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The files that were checked.
    pub files: usize,
    /// Those of them that have a known format.
    pub formats: BTreeMap<Format, usize>,
    /// The XML files in folders that have no known format, and were passed over.
    pub skipped: usize,
    /// The diagnostics that are errors.
    pub errors: usize,
    /// The diagnostics that are warnings.
    pub warnings: usize,
    /// The diagnostics, of either severity, that say that some check could not run.
    pub unchecked: usize,
    /// The diagnostics that were left out because the baseline knows them.
    pub baselined: usize,
    /// The findings that were left out because of `annolint-ignore` comments.
    pub ignored: usize,
    /// The documents that were checked: files, and PAULA folders. What only serves documents, such as a set
    /// definition, counts if it has an error.
    pub documents: usize,
    /// Those of them that have an error.
    pub documents_with_errors: usize,
    /// How many different [causes](Diagnostic::cause) the diagnostics have.
    pub causes: usize,
    /// The settings files that applied.
    pub settings: BTreeSet<Arc<Path>>,
    /// The diagnostics by rule code.
    pub rules: BTreeMap<&'static str, usize>,
}

/// The result of one unit of work.
#[derive(Debug)]
pub(crate) struct Outcome {
    /// The file or folder.
    pub path: Arc<Path>,
    pub format: Option<Format>,
    pub files: usize,
    pub passed_over: Vec<PassedOver>,
    pub baselined: usize,
    pub ignored: usize,
    /// The files whose reading a fault has ended, whether or not that fault is reported.
    pub cut_short: Vec<Arc<Path>>,
    /// The findings beyond the limit for one unit, which are only counted.
    pub unlisted: Vec<Tally>,
    pub notes: Notes,
    /// The settings file that applied.
    pub settings: Option<Arc<Path>>,
    /// Sorted.
    pub diagnostics: Vec<Diagnostic>,
    /// The other files, present or not, that the result depends on.
    pub uses: Vec<PathBuf>,
    /// What listened to its facts has left.
    pub gathered: Gathered,
    /// A rule whose diagnostics are void if another unit uses this file.
    pub unless_used: Option<&'static Rule>,
}

impl Outcome {
    /// An outcome that has nothing to say.
    pub(super) fn empty(path: Arc<Path>) -> Self {
        Self {
            path,
            format: None,
            files: 0,
            passed_over: Vec::new(),
            baselined: 0,
            ignored: 0,
            cut_short: Vec::new(),
            unlisted: Vec::new(),
            notes: Notes::default(),
            settings: None,
            diagnostics: Vec::new(),
            uses: Vec::new(),
            gathered: Gathered::default(),
            unless_used: None,
        }
    }
}

/// Drops what a later level says about the very characters that an earlier one has refused.
pub(super) fn drop_echoes(findings: &mut Vec<Finding>) {
    let level = |finding: &Finding| ["xml", "schema"].iter().position(|area| *area == finding.rule.area()).unwrap_or(2);
    let refused: HashSet<(usize, Span, Option<Arc<Path>>)> = findings
        .iter()
        .filter(|finding| finding.severity == Severity::Error && level(finding) < 2)
        .filter_map(|finding| Some((level(finding), finding.span?, finding.file.clone())))
        .collect();
    if !refused.is_empty() {
        findings.retain(|finding| {
            !finding.span.is_some_and(|span| {
                (0..level(finding)).any(|earlier| refused.contains(&(earlier, span, finding.file.clone())))
            })
        });
    }
}

/// Drops the fallbacks that another finding has made needless.
pub(super) fn drop_needless_fallbacks(findings: &mut Vec<Finding>) {
    if findings.iter().any(|finding| finding.is_fallback) {
        let mut mentioned = HashSet::new();
        for finding in findings.iter().filter(|finding| !finding.is_fallback) {
            mentioned.extend(
                finding
                    .related
                    .iter()
                    .map(|other| (other.file.clone().or_else(|| finding.file.clone()), Some(other.span))),
            );
        }
        findings.retain(|finding| !finding.is_fallback || !mentioned.contains(&(finding.file.clone(), finding.span)));
    }
}
