//! The results of a check, and how findings become them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Finding, Level, Location, Related, Rule, Severity, Span};
use crate::formats::Format;
use crate::project::Gathered;
use crate::source::{Sources, locate};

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
    /// The settings files that applied.
    pub settings: BTreeSet<Arc<Path>>,
    /// The diagnostics by rule code.
    pub rules: BTreeMap<&'static str, usize>,
}

impl Summary {
    pub(crate) fn count_files(&mut self, outcome: &Outcome) {
        self.files += outcome.files;
        self.skipped += outcome.skipped;
        self.baselined += outcome.baselined;
        self.settings.extend(outcome.settings.clone());
        if let Some(format) = outcome.format.filter(|_| outcome.files > 0) {
            *self.formats.entry(format).or_default() += outcome.files;
        }
    }

    pub(crate) fn count(&mut self, diagnostic: &Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        self.warnings += usize::from(diagnostic.severity == Severity::Warning);
        self.unchecked += usize::from(diagnostic.rule.level == Level::Unchecked);
        *self.rules.entry(diagnostic.code()).or_default() += 1;
    }
}

/// The result of one unit of work.
#[derive(Debug)]
pub(crate) struct Outcome {
    /// The file or folder.
    pub path: Arc<Path>,
    pub format: Option<Format>,
    pub files: usize,
    pub skipped: usize,
    pub baselined: usize,
    /// The settings file that applied.
    pub settings: Option<Arc<Path>>,
    /// Sorted.
    pub diagnostics: Vec<Diagnostic>,
    /// The other files, present or not, that the result depends on.
    pub uses: Vec<PathBuf>,
    /// What listened to its facts has left.
    #[allow(dead_code)]
    pub gathered: Gathered,
    /// A rule whose diagnostics are void if another unit uses this file.
    pub(super) unless_used: Option<&'static Rule>,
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

/// Gives findings their lines and columns, reading each file once, and sorts them. Each must name its file.
pub(crate) fn to_diagnostics(sources: &Sources, findings: Vec<Finding>) -> Vec<Diagnostic> {
    let mut files = FileNumbers::default();
    let mut spans: Vec<Vec<Option<Span>>> = Vec::new();
    let mut order = Vec::with_capacity(findings.len());
    for finding in &findings {
        let related =
            finding.related.iter().map(|mention| (mention.file.as_ref().or(finding.file.as_ref()), Some(mention.span)));
        for (file, span) in std::iter::once((finding.file.as_ref(), finding.span)).chain(related) {
            let number = files.number(file.expect("findings are collected with their file"));
            spans.resize_with(files.paths.len(), Vec::new);
            spans[number].push(span);
            order.push(number);
        }
    }
    let mut located: Vec<_> =
        files.paths.iter().zip(&spans).map(|(path, spans)| locate(sources, path, spans)).collect();
    let mut order = order.into_iter();
    let mut next =
        || -> Location { order.next().and_then(|number| located[number].next()).expect("each span was located") };
    let mut diagnostics: Vec<Diagnostic> = findings
        .into_iter()
        .map(|Finding { rule, severity, message, label, help, related, fix, cause, count, fatal, .. }| {
            let location = next();
            let related =
                related.into_iter().map(|mention| Related { message: mention.message, location: next() }).collect();
            let (shared_cause, document) = (cause, location.path.clone());
            Diagnostic {
                rule,
                severity,
                message,
                label,
                help,
                location,
                related,
                fix,
                shared_cause,
                document,
                count,
                fatal,
            }
        })
        .collect();
    sort(&mut diagnostics);
    diagnostics
}

/// Puts diagnostics in the order of all output. A fault in a file that several documents use is kept once.
pub(super) fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by(Diagnostic::order);
    diagnostics.dedup_by(|a, b| a.order(b).is_eq());
}

#[derive(Default)]
struct FileNumbers {
    paths: Vec<Arc<Path>>,
    numbers: BTreeMap<Arc<Path>, usize>,
    /// Findings mostly come from the same file or two as the one before, and comparing paths is slow.
    recent: [Option<(Arc<Path>, usize)>; 2],
}

impl FileNumbers {
    fn number(&mut self, path: &Arc<Path>) -> usize {
        if let Some((_, number)) = self.recent.iter().flatten().find(|(recent, _)| Arc::ptr_eq(recent, path)) {
            return *number;
        }
        let number = *self.numbers.entry(path.clone()).or_insert(self.paths.len());
        if number == self.paths.len() {
            self.paths.push(path.clone());
        }
        self.recent = [Some((path.clone(), number)), self.recent[0].take()];
        number
    }
}
