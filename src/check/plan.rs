//! A check that is ready to run: its units of work, and what they share.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::cascade::drop_cascades;
use super::discover::{NO_FOLDER, STDIN, Task, UNKNOWN_FORMAT, Unit};
use super::listen::{WholeRun, gather};
use super::outcome::{Outcome, drop_echoes, drop_needless_fallbacks, sort, to_diagnostics};
use super::parallel::for_each_in_order;
use super::parts::Parts;
use super::{Changes, Checker, Error, Report, Summary, comments, selection};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Finding, Severity};
use crate::formats::{Job, Run, Shallow};
use crate::project::Gathering;
use crate::source::{Sources, Storage, promises_xml};
use crate::xml::Directive;

pub(crate) struct Plan<'c> {
    pub(super) checker: &'c Checker,
    pub(super) run: Run,
    /// Sorted by path.
    pub units: Vec<Unit>,
    /// If there are any, only the units that they affect are reported.
    pub(super) changes: Option<Changes>,
    /// What each outcome is to carry beside its diagnostics.
    pub gathering: Gathering,
}

impl Plan<'_> {
    /// Where the files of the diagnostics can be read again.
    pub fn sources(&self) -> &Sources {
        &self.run.sources
    }

    /// Reads the units from `storage`, where they were found in a part of it.
    pub fn read_from(&mut self, storage: Arc<dyn Storage>) {
        self.run.sources.storage = storage;
    }

    /// Leaves out what `changes` cannot affect. Finding nothing to check is then no error.
    pub fn restrict_to(&mut self, changes: Changes) {
        self.units.retain(|unit| changes.affect(unit) != Some(false));
        self.changes = Some(changes);
    }

    /// The run as the settings of `unit` make it.
    pub fn run_for(&self, unit: &Unit) -> Cow<'_, Run> {
        let Some(settings) = &unit.settings else { return Cow::Borrowed(&self.run) };
        let mut run = Run { settings: settings.formats.clone(), ..self.run.clone() };
        run.sources.catalog = settings.catalog.clone();
        if let (Shallow::Embedded, Some(schema)) = (&run.shallow, settings.schema(&unit.path, unit.task.format())) {
            run.shallow = Shallow::Schema(schema);
        }
        Cow::Owned(run)
    }

    /// Checks the units, and hands on their outcomes in order until `take` breaks off.
    pub fn stream(&self, take: impl FnMut(Outcome) -> ControlFlow<()>) {
        for_each_in_order(&self.units, self.checker.jobs, &self.run.spare_threads, |unit| self.check(unit), take);
    }

    /// [`stream`](Self::stream) for a whole run, in which one unit may include another. What is said of a part that
    /// none includes, and what only a comparison of the units shows, comes in further outcomes at the end.
    pub fn stream_all(&self, mut take: impl FnMut(Outcome) -> ControlFlow<()>) {
        let (mut parts, mut flow) = (Parts::default(), ControlFlow::Continue(()));
        let mut whole_run = WholeRun::default();
        self.stream(|mut outcome| {
            whole_run.add(&mut outcome);
            parts.hold_back(&mut outcome);
            flow = take(outcome);
            flow
        });
        if flow.is_continue() {
            _ = parts.unused(&*self.sources().storage).into_iter().chain(whole_run.outcomes(self)).try_for_each(take);
        }
    }

    /// Checks all units. `progress` sees each outcome as it comes.
    pub fn report(&self, mut progress: impl FnMut(&Outcome)) -> Result<Report, Error> {
        let mut report = Report::default();
        self.stream_all(|mut outcome| {
            progress(&outcome);
            report.summary.count_files(&outcome);
            if report.diagnostics.is_empty() {
                report.diagnostics = outcome.diagnostics;
            } else {
                report.diagnostics.append(&mut outcome.diagnostics);
            }
            ControlFlow::Continue(())
        });

        sort(&mut report.diagnostics);
        report.diagnostics.iter().for_each(|diagnostic| report.summary.count(diagnostic));
        if self.found_nothing(&report.summary) {
            return Err(Error::NothingToCheck { skipped: report.summary.skipped });
        }
        Ok(report)
    }

    /// Whether the counts of a whole run show that its paths were the wrong ones.
    pub fn found_nothing(&self, counts: &Summary) -> bool {
        self.changes.is_none() && counts.files + counts.baselined == 0 && counts.rules.is_empty()
    }

    fn check(&self, unit: &Unit) -> Outcome {
        let mut run = self.run_for(unit);
        let lacks_folder =
            unit.is_folder() && run.is_deep && unit.members.iter().any(|member| **member == *Path::new(STDIN));
        if lacks_folder {
            run.to_mut().is_deep = false;
        }
        let mut listener = self.listener(unit);
        let mut job = Job::new(&run, &unit.path, &unit.members);
        if let Some(listener) = &mut listener {
            job.listen(listener);
        }
        if lacks_folder {
            let finding = Finding::about(
                &NO_FOLDER,
                Path::new(STDIN),
                "only the schema was checked, since the rest of this document is in other files",
            );
            job.report(finding.help("give the file's path with `--stdin-filename`, or check its folder"));
        }
        let takes_any_xml = !matches!(run.shallow, Shallow::Embedded);
        let unknown = "this is not a FoLiA, PAULA, XRA or ISOTiger file";
        let help =
            "if it is meant to be one, `--format` shows what is wrong; `--schema` and `--well-formed` check other XML";
        match &unit.task {
            Task::Check(format) => (format.definition().check)(&mut job),
            Task::Refuse(finding) => job.report((**finding).clone()),
            Task::Foreign => match job.open_foreign(&unit.path) {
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
        let gathered = gather(listener, &mut work.findings, &work.directives);
        if work.is_foreign && unit.is_named {
            work.findings.push(Finding::about(&UNKNOWN_FORMAT, &unit.path, unknown).help(help).fatal());
        }
        let is_foreign = work.is_foreign || matches!(unit.task, Task::Foreign) && !takes_any_xml;
        let is_skipped = is_foreign && work.findings.iter().all(|finding| finding.severity != Severity::Error);
        let is_affected = self
            .changes
            .as_ref()
            .is_none_or(|changes| changes.affect(unit).unwrap_or_else(|| changes.touch(&work.uses)));
        let is_checked = is_affected && !is_skipped;
        let mut diagnostics =
            if is_checked { self.diagnostics(unit, work.findings, work.directives) } else { Vec::new() };
        let baseline = self.checker.baseline.as_ref();
        Outcome {
            path: unit.path.clone(),
            format: unit.task.format().filter(|_| !is_foreign),
            files: if is_checked { unit.members.len() } else { 0 },
            skipped: usize::from(is_affected && is_skipped),
            baselined: baseline.map_or(0, |baseline| baseline.drop_known(self.sources(), &mut diagnostics)),
            settings: unit.settings.as_ref().map(|settings| settings.file.clone()),
            diagnostics,
            uses: work.uses,
            gathered,
            unless_used: work.unless_used,
        }
    }

    /// The findings that comments, settings and options leave, located.
    pub(super) fn diagnostics(
        &self,
        unit: &Unit,
        mut findings: Vec<Finding>,
        directives: Vec<(Arc<Path>, Directive)>,
    ) -> Vec<Diagnostic> {
        comments::apply(self.sources(), directives, &mut findings);
        let unwanted: Vec<_> = unit.members.iter().filter(|member| !unit.wants(member)).collect();
        drop_cascades(&mut findings);
        findings.retain_mut(|finding| {
            let severity = selection::severity(&self.checker.options, unit.settings.as_deref(), finding);
            finding.severity = severity.unwrap_or(finding.severity);
            severity.is_some() && !finding.file.as_ref().is_some_and(|file| unwanted.contains(&file))
        });
        drop_echoes(&mut findings);
        drop_needless_fallbacks(&mut findings);
        let mut diagnostics = to_diagnostics(self.sources(), findings);
        if unit.is_folder() {
            diagnostics.iter_mut().for_each(|diagnostic| diagnostic.document = unit.path.clone());
        }
        diagnostics
    }
}
