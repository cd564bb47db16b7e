//! A check that is ready to run: its units of work, and what they share.

use std::ops::ControlFlow;

use super::discover::{Task, UNKNOWN_FORMAT, Unit, promises_xml};
use super::outcome::{Outcome, drop_echoes, sort, to_diagnostics};
use super::parallel::for_each_in_order;
use super::{Checker, Error, Report, selection};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Severity};
use crate::formats::{Job, Run, Shallow};
use crate::source::Sources;

pub(crate) struct Plan<'c> {
    pub(super) checker: &'c Checker,
    pub(super) run: Run,
    /// Sorted by path.
    pub units: Vec<Unit>,
}

impl Plan<'_> {
    /// Where the files of the diagnostics can be read again.
    pub fn sources(&self) -> &Sources {
        &self.run.sources
    }

    /// Checks the units, and hands on their outcomes in order until `take` breaks off.
    pub fn stream(&self, take: impl FnMut(Outcome) -> ControlFlow<()>) {
        for_each_in_order(&self.units, self.checker.jobs, &self.run.spare_threads, |unit| self.check(unit), take);
    }

    /// Checks all units. `progress` sees each outcome as it comes.
    pub fn report(&self, mut progress: impl FnMut(&Outcome)) -> Result<Report, Error> {
        let mut report = Report::default();
        self.stream(|mut outcome| {
            progress(&outcome);
            report.summary.count_files(&outcome);
            report.diagnostics.append(&mut outcome.diagnostics);
            ControlFlow::Continue(())
        });
        if report.summary.files == 0 && report.diagnostics.is_empty() {
            return Err(Error::NothingToCheck { skipped: report.summary.skipped });
        }
        sort(&mut report.diagnostics);
        report.diagnostics.iter().for_each(|diagnostic| report.summary.count(diagnostic));
        Ok(report)
    }

    fn check(&self, unit: &Unit) -> Outcome {
        let mut job = Job::new(&self.run, &unit.path, &unit.members);
        let takes_any_xml = !matches!(self.run.shallow, Shallow::Embedded);
        let unknown = "this is not a FoLiA, PAULA, XRA or ISOTiger file";
        let help =
            "if it is meant to be one, `--format` shows what is wrong; `--schema` and `--well-formed` check other XML";
        match &unit.task {
            Task::Check(format) => (format.definition().check)(&mut job),
            Task::Refuse(finding) => job.report((**finding).clone()),
            Task::Foreign => match job.open(&unit.path) {
                Some(document) if unit.is_named && !takes_any_xml => {
                    let root = document.root();
                    let label = format!("none of them has the root {}", quoted(root.qname().written()));
                    job.report(
                        Finding::new(&UNKNOWN_FORMAT, root.name_span(), unknown).label(label).help(help).fatal(),
                    );
                }
                Some(document) if takes_any_xml || promises_xml(&unit.path) => job.validate_foreign(document),
                _ => {}
            },
        }
        let mut work = job.finish();
        if work.is_foreign && unit.is_named {
            work.findings.push(Finding::about(&UNKNOWN_FORMAT, &unit.path, unknown).help(help).fatal());
        }
        let is_foreign = work.is_foreign || matches!(unit.task, Task::Foreign) && !takes_any_xml;
        let is_skipped = is_foreign && work.findings.iter().all(|finding| finding.severity != Severity::Error);
        let mut findings = if is_skipped { Vec::new() } else { work.findings };
        findings.retain_mut(|finding| {
            selection::severity(&self.checker.options, finding).map(|severity| finding.severity = severity).is_some()
        });
        drop_echoes(&mut findings);
        Outcome {
            path: unit.path.clone(),
            format: if let (Task::Check(format), false) = (&unit.task, is_foreign) { Some(*format) } else { None },
            files: if is_skipped { 0 } else { unit.members.len() },
            skipped: usize::from(is_skipped),
            diagnostics: to_diagnostics(&self.run.sources, findings),
            uses: work.uses,
        }
    }
}
