//! The account of a run, kept as its outcomes come. It does not hold their diagnostics, so it stays small.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::causes::Causes;
use super::discover::{PassedOver, Reason};
use super::{Outcome, Summary};
use crate::diagnostic::{Diagnostic, Level, Rule, Severity};
use crate::formats::Gap;

/// How often one rule fired with one severity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub count: usize,
}

/// How a document has fared.
#[derive(Debug, Default)]
pub(crate) struct Standing {
    pub errors: usize,
    pub warnings: usize,
    /// The first error that `--fix` does not mend.
    pub first_hard_error: Option<String>,
    /// How many such errors there are.
    pub hard_errors: usize,
    is_counted: bool,
    /// Whether it only serves documents, and is counted as one because it has an error.
    pub is_auxiliary: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub summary: Summary,
    pub causes: Causes,
    /// Every document, and whatever else has diagnostics.
    standings: BTreeMap<Arc<Path>, Standing>,
    /// How many diagnostics `--fix` mends, in each file that has any.
    pub mendable: Vec<(Arc<Path>, usize)>,
    /// The files whose reading a fault has ended, whether or not that fault is reported.
    pub cut_short: BTreeSet<Arc<Path>>,
    pub gaps: BTreeMap<Gap, usize>,
    pub passed_over: Vec<PassedOver>,
    /// The findings that are counted, but for which there is no diagnostic.
    pub unlisted: usize,
    /// How many entries of the baseline stand for faults that are gone.
    pub stale: usize,
    tallies: BTreeMap<(&'static str, Severity), Tally>,
    /// For each file, the sorted hashes of its diagnostics so far.
    seen: HashMap<Arc<Path>, Vec<u64>>,
    hasher: DefaultHashBuilder,
}

impl Outcome {
    pub(super) fn is_document(&self) -> bool {
        self.files > 0 && !self.notes.is_auxiliary
    }
}

impl Ledger {
    /// The account of a run that ended before it began, with these faults in what it was given.
    pub fn of_faults(faults: &mut [Diagnostic]) -> Self {
        let mut ledger = Self::default();
        faults.iter().for_each(|fault| ledger.tally(fault.rule, fault.severity, 1));
        ledger.causes.add(faults);
        ledger.summary.causes = ledger.causes.count;
        ledger
    }

    /// Counts an outcome whose [repeats](Self::drop_repeats) have been dropped.
    pub(super) fn enter(&mut self, outcome: &mut Outcome) {
        self.causes.add(&mut outcome.diagnostics);
        let summary = &mut self.summary;
        summary.causes = self.causes.count;
        summary.files += outcome.files;
        summary.baselined += outcome.baselined;
        summary.ignored += outcome.ignored;
        summary.settings.extend(outcome.settings.clone());
        summary.skipped += outcome.passed_over.iter().filter(|it| matches!(it.reason, Reason::OtherXml(_))).count();
        if let Some(format) = outcome.format.filter(|_| outcome.files > 0) {
            *summary.formats.entry(format).or_default() += outcome.files;
        }
        if outcome.is_document() {
            self.count_document(&outcome.path).is_auxiliary = false;
        }
        self.passed_over.append(&mut outcome.passed_over);
        self.cut_short.extend(outcome.cut_short.iter().cloned());
        for &(gap, count) in &outcome.notes.gaps {
            *self.gaps.entry(gap).or_default() += count;
        }
        for of_file in outcome.diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            self.enter_file(of_file);
        }
        for &Tally { rule, severity, count } in &outcome.unlisted {
            self.unlisted += count;
            self.tally(rule, severity, count);
            self.charge(&outcome.path, severity, count).hard_errors +=
                if severity == Severity::Error { count } else { 0 };
        }
    }

    /// A fault in a file that several documents use comes with each of them. This takes out those that have come before.
    pub(super) fn drop_repeats(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        let mut is_new = Vec::with_capacity(diagnostics.len());
        for of_file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            let seen = self.seen.entry(of_file[0].location.path.clone()).or_default();
            let hashes = of_file.iter().map(|it| self.hasher.hash_one((it.location.span, it.code(), &it.message)));
            let earlier = seen.len();
            seen.reserve_exact(if earlier == 0 { of_file.len() } else { 0 });
            for hash in hashes {
                let is_first = seen[..earlier].binary_search(&hash).is_err();
                is_new.push(is_first);
                seen.extend(is_first.then_some(hash));
            }
            seen.sort_unstable();
        }
        let mut is_new = is_new.into_iter();
        diagnostics.retain(|_| is_new.next() == Some(true));
    }

    fn enter_file(&mut self, diagnostics: &[Diagnostic]) {
        for alike in diagnostics.chunk_by(|a, b| std::ptr::eq(a.rule, b.rule) && a.severity == b.severity) {
            self.tally(alike[0].rule, alike[0].severity, alike.len());
        }
        let (file, document) = (&diagnostics[0].location.path, &diagnostics[0].document);
        if let mendable @ 1.. = diagnostics.iter().filter(|found| found.is_mendable()).count() {
            self.mendable.push((file.clone(), mendable));
        }
        let errors = || diagnostics.iter().filter(|found| found.severity == Severity::Error);
        self.charge(document, Severity::Warning, diagnostics.len() - errors().count());
        let standing = self.charge(document, Severity::Error, errors().count());
        for error in errors().filter(|error| !error.is_mendable()) {
            standing.hard_errors += 1;
            standing.first_hard_error.get_or_insert_with(|| error.message.clone());
        }
    }

    /// What only serves documents, such as a set definition, counts as one as soon as it has an error.
    fn charge(&mut self, document: &Arc<Path>, severity: Severity, count: usize) -> &mut Standing {
        if severity == Severity::Error && count > 0 {
            let is_first = self.count_document(document).errors == 0;
            self.summary.documents_with_errors += usize::from(is_first);
        }
        let standing = self.standings.entry(document.clone()).or_default();
        *(if severity == Severity::Error { &mut standing.errors } else { &mut standing.warnings }) += count;
        standing
    }

    fn count_document(&mut self, document: &Arc<Path>) -> &mut Standing {
        let standing = self.standings.entry(document.clone()).or_default();
        if !standing.is_counted {
            (standing.is_counted, standing.is_auxiliary) = (true, true);
            self.summary.documents += 1;
        }
        standing
    }

    fn tally(&mut self, rule: &'static Rule, severity: Severity, count: usize) {
        let summary = &mut self.summary;
        *(if severity == Severity::Error { &mut summary.errors } else { &mut summary.warnings }) += count;
        summary.unchecked += if rule.level == Level::Unchecked { count } else { 0 };
        *summary.rules.entry(rule.code()).or_default() += count;
        self.tallies.entry((rule.code(), severity)).or_insert(Tally { rule, severity, count: 0 }).count += count;
    }

    /// Ends the account, with what was passed over before the run. A file that was skipped by itself may have been
    /// checked for another's sake, as one that an annoSet lists is.
    pub(super) fn close(&mut self, passed_over: &[PassedOver]) {
        let is_reported =
            |it: &mut PassedOver| matches!(it.reason, Reason::OtherXml(_)) && self.seen.contains_key(&it.path);
        let checked = self.passed_over.extract_if(.., is_reported).count();
        (self.summary.skipped, self.summary.files) = (self.summary.skipped - checked, self.summary.files + checked);
        self.passed_over.extend_from_slice(passed_over);
        self.passed_over.sort();
    }

    /// Errors before warnings, and the most frequent first.
    pub fn tallies(&self) -> Vec<Tally> {
        let mut tallies: Vec<_> = self.tallies.values().copied().collect();
        tallies.sort_by_key(|tally| Reverse((tally.severity, tally.count)));
        tallies
    }

    /// The rules that fired, sorted by code.
    pub fn fired(&self) -> Vec<&'static Rule> {
        let mut rules: Vec<_> = self.tallies.values().map(|tally| tally.rule).collect();
        rules.dedup_by_key(|rule| rule.code());
        rules
    }

    /// Sorted by path.
    pub fn documents(&self) -> impl Iterator<Item = (&Arc<Path>, &Standing)> {
        self.standings.iter().filter(|(_, standing)| standing.is_counted)
    }
}
