//! A check that is ready to run: its units of work, and what they share.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::baseline::Unclaimed;
use super::cascade::drop_cascades;
use super::discover::unopened::UNOPENED_ARCHIVE;
use super::discover::{STDIN, Task, Unit};
use super::listen::{WholeRun, gather};
use super::locating::{sort, to_diagnostics};
use super::outcome::{Outcome, drop_echoes, drop_needless_fallbacks};
use super::parallel::for_each_weighed;
use super::parts::Parts;
use super::settings::Settings;
use super::unused::UsedTagsets;
use super::{Changes, Checker, Earlier, Error, Ledger, Options, PassedOver, Reason, Report, SettingsChoice, Tally};
use super::{comments, foreign, selection};
use crate::diagnostic::{Finding, Severity, rules};
use crate::formats::{Job, Notes, Run, Shallow};
use crate::project::Gathering;
use crate::source::{Sources, Storage};
use crate::xml::Directive;
use crate::xml::KnownRepairs;

rules! {
    /// A PAULA file came on standard input, so only its schema was checked.
    ///
    /// Its pointers lead to the other files of its folder. `--stdin-filename` says where the file belongs.
    NO_FOLDER = "io::no-folder", Unchecked;
}

pub(crate) struct Plan<'c> {
    pub(super) checker: &'c Checker,
    pub(super) run: Run,
    /// Sorted by path.
    pub units: Vec<Unit>,
    /// What lies under the given paths, but is in no unit.
    pub(super) passed_over: Vec<PassedOver>,
    /// If there are any, only the units that they affect are reported.
    pub(super) changes: Option<Changes>,
    /// What the run has left of the baseline so far.
    pub(super) unclaimed: Unclaimed,
    /// What each outcome is to carry beside its diagnostics.
    pub gathering: Gathering,
}

impl Plan<'_> {
    /// Where the files of the diagnostics can be read again.
    pub fn sources(&self) -> &Sources {
        &self.run.sources
    }

    pub fn options(&self) -> &Options {
        &self.checker.options
    }

    /// Whether the options, or any of the settings, make warnings errors.
    pub fn is_strict(&self) -> bool {
        self.options().strict || self.units.iter().any(|unit| unit.settings.as_ref().is_some_and(|it| it.strict))
    }

    /// Reads the units from `storage`, where they were found in a part of it.
    pub fn read_from(&mut self, storage: Arc<dyn Storage>) {
        self.run.sources.storage = storage;
    }

    /// Leaves out what `changes` cannot affect. Finding nothing to check is then no error.
    pub fn restrict_to(&mut self, changes: Changes) {
        let mut units = std::mem::take(&mut self.units);
        let unaffected: Vec<_> =
            units.extract_if(.., |unit| changes.affect(unit, self.may_refer(unit)) == Some(false)).collect();
        self.units = units;
        self.passed_over.extend(unaffected.iter().flat_map(|unit| unit.pass_over(Reason::Unchanged)));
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
        let weigh = |outcome: &Outcome| outcome.diagnostics.len();
        for_each_weighed(&self.units, self.checker.jobs, &self.run.spare_threads, |unit| self.check(unit), weigh, take);
    }

    /// [`stream`](Self::stream) for a whole run, in which one unit may include another. What is said of a part that
    /// none includes, and what only a comparison of the units shows, comes in further outcomes at the end.
    ///
    /// Returns the account of the run, unless its paths turn out to hold nothing to check.
    pub fn run(&self, take: impl FnMut(Outcome) -> ControlFlow<()>) -> Result<Ledger, Error> {
        self.run_against(None, take)
    }

    /// [`run`](Self::run), with each diagnostic marked as new or remaining if there is an `earlier` delivery.
    pub fn run_against(
        &self,
        mut earlier: Option<&mut Earlier>,
        mut take: impl FnMut(Outcome) -> ControlFlow<()>,
    ) -> Result<Ledger, Error> {
        let mut ledger = Ledger::default();
        let mut take = |mut outcome: Outcome| {
            ledger.drop_repeats(&mut outcome.diagnostics);
            earlier.iter_mut().for_each(|earlier| earlier.mark(self.sources(), &mut outcome));
            ledger.enter(&mut outcome);
            take(outcome)
        };
        let (mut parts, mut whole_run, mut tagsets) = (Parts::default(), WholeRun::default(), UsedTagsets::default());
        let mut flow = ControlFlow::Continue(());
        self.stream(|mut outcome| {
            whole_run.add(&mut outcome);
            tagsets.add(&outcome);
            parts.hold_back(&mut outcome);
            flow = take(outcome);
            flow
        });
        if flow.is_continue() {
            let unused_parts = parts.unused(&*self.sources().storage).into_iter();
            _ = unused_parts.chain(whole_run.outcomes(self)).chain(tagsets.outcomes(self)).try_for_each(take);
            self.demand_something_checked(&ledger)?;
        }
        ledger.close(&self.passed_over);
        if let Some(baseline) = self.checker.baseline.as_ref().filter(|_| self.changes.is_none() && self.run.is_deep) {
            ledger.stale = baseline.count_stale(self, &self.unclaimed);
        }
        Ok(ledger)
    }

    /// Checks all units, and keeps all their diagnostics.
    pub fn report(&self) -> Result<Report, Error> {
        let mut diagnostics = Vec::new();
        let ledger = self.run(|mut outcome| {
            diagnostics.append(&mut outcome.diagnostics);
            ControlFlow::Continue(())
        })?;
        sort(&mut diagnostics);
        Ok(Report { diagnostics, summary: ledger.summary })
    }

    /// A run that checks no file must not pass: its paths were the wrong ones.
    fn demand_something_checked(&self, ledger: &Ledger) -> Result<(), Error> {
        let counts = &ledger.summary;
        let says_more = ledger.fired().into_iter().any(|rule| *rule != UNOPENED_ARCHIVE);
        if self.changes.is_some() || counts.files + counts.baselined + counts.errors > 0 || says_more {
            return Ok(());
        }
        let is_unopened =
            |unit: &&Unit| matches!(&unit.task, Task::Refuse(finding) if *finding.rule == UNOPENED_ARCHIVE);
        let unopened = self.units.iter().filter(is_unopened).map(|unit| unit.path.to_path_buf()).collect();
        Err(Error::NothingToCheck { skipped: counts.skipped, unopened })
    }

    /// Whether the run takes in every document that `settings` are meant for, so that what it does not meet is absent.
    pub(super) fn covers_project(&self, settings: &Settings) -> bool {
        let is_chosen = matches!(self.checker.options.settings, SettingsChoice::File(_));
        self.changes.is_none()
            && (is_chosen || !self.checker.discovery(self.sources()).may_miss_documents(settings, &self.units))
    }

    fn check(&self, unit: &Unit) -> Outcome {
        self.check_with(unit, KnownRepairs::default())
    }

    fn check_with(&self, unit: &Unit, repairs: KnownRepairs) -> Outcome {
        let mut run = self.run_for(unit);
        let lacks_folder =
            unit.is_folder() && run.is_deep && unit.members.iter().any(|member| **member == *Path::new(STDIN));
        if lacks_folder {
            run.to_mut().is_deep = false;
        }
        let further = self.prepare(unit, &mut run);
        let takes_any_xml = !matches!(run.shallow, Shallow::Embedded) || further.takes_any_xml();
        let mut listener = self.listener(unit);
        let mut job = Job::new(&run, &unit.path, &unit.members);
        job.follow(repairs);
        if let Some(listener) = &mut listener {
            job.listen(listener);
        }
        // Whether other XML is skipped depends on all its faults.
        if unit.task.format().is_some() || takes_any_xml {
            job.set_gate(selection::gate(self.checker.options.clone(), unit.settings.clone()));
        }
        if lacks_folder {
            let finding = Finding::about(
                &NO_FOLDER,
                Path::new(STDIN),
                "only the schema was checked, since the rest of this document is in other files",
            );
            job.report(finding.help("give the file's path with `--stdin-filename`, or check its folder"));
        }
        let mut root = None;
        match &unit.task {
            _ if further.is_included => {}
            Task::Check(format) => (format.definition().check)(&mut job),
            Task::Refuse(finding) => job.report((**finding).clone()),
            Task::Foreign => root = foreign::check(&mut job, unit, takes_any_xml),
        }
        let mut work = job.finish();
        if let Some(repairs) = work.repairs.take() {
            drop((work, listener));
            return self.check_with(unit, repairs);
        }
        let mut gathered = gather(listener, &mut work.findings, &work.directives, work.unless_used.is_some());
        self.apply_guidelines(unit, &run, &mut gathered, &mut work);
        self.complete(further, unit, &run, &mut work);
        if work.is_foreign {
            work.findings.extend(foreign::refusal(unit));
        }
        let is_foreign = work.is_foreign || matches!(unit.task, Task::Foreign) && !takes_any_xml;
        let is_affected = self.changes.as_ref().is_none_or(|changes| {
            changes.affect(unit, self.may_refer(unit)).unwrap_or_else(|| changes.touch(&work.uses))
        });
        let passed_over =
            |reason| Outcome { passed_over: unit.pass_over(reason).collect(), ..Outcome::empty(unit.path.clone()) };
        let outcome = if !is_affected {
            passed_over(Reason::Unchanged)
        } else if is_foreign && work.findings.iter().all(|finding| finding.severity != Severity::Error) {
            passed_over(Reason::OtherXml(root))
        } else {
            let judged = self.outcome_of(unit, work.findings, work.directives);
            // They were read for the sake of the others, but their own faults are not reported.
            let excluded: Vec<_> =
                unit.pass_over(Reason::Excluded).filter(|file| unit.is_folder() && !unit.wants(&file.path)).collect();
            let tally = |(first, count): (Finding, usize)| {
                Some(Tally { rule: first.rule, severity: self.severity(unit, &first)?, count })
            };
            Outcome {
                format: unit.task.format().filter(|_| !is_foreign),
                files: unit.members.len() - excluded.len(),
                passed_over: excluded,
                unlisted: work.unlisted.into_iter().filter_map(tally).collect(),
                notes: Notes { gaps: [&work.notes.gaps[..], &judged.notes.gaps].concat(), ..work.notes },
                ..judged
            }
        };
        let settings = unit.settings.as_ref().map(|settings| settings.file.clone());
        Outcome { settings, uses: work.uses, gathered, unless_used: work.unless_used, ..outcome }
    }

    fn severity(&self, unit: &Unit, finding: &Finding) -> Option<Severity> {
        selection::severity(&self.checker.options, unit.settings.as_deref(), finding)
    }

    /// What options, settings, comments and the baseline leave of some findings of `unit`. It counts no files, so it
    /// also serves for the findings that only the end of a run shows.
    pub(super) fn outcome_of(
        &self,
        unit: &Unit,
        mut findings: Vec<Finding>,
        directives: Vec<(Arc<Path>, Directive)>,
    ) -> Outcome {
        let mut outcome = Outcome::empty(unit.path.clone());
        let directives = if self.checker.options.delivery { Vec::new() } else { directives };
        let covered = comments::read(self.sources(), directives, &mut findings);
        if findings.is_empty() {
            return outcome;
        }
        let unwanted: Vec<_> = unit.members.iter().filter(|member| !unit.wants(member)).collect();
        drop_cascades(&mut findings);
        findings.retain_mut(|finding| {
            if finding.file.as_ref().is_some_and(|file| unwanted.contains(&file)) {
                return false;
            }
            outcome.cut_short.extend(finding.file.iter().filter(|_| finding.fatal).cloned());
            let severity = self.severity(unit, finding);
            finding.severity = severity.unwrap_or(finding.severity);
            severity.is_some()
        });
        outcome.ignored = covered.drop_from(&mut findings);
        drop_echoes(&mut findings);
        drop_needless_fallbacks(&mut findings);
        outcome.diagnostics = to_diagnostics(self.sources(), findings);
        if unit.is_folder() {
            outcome.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.document = unit.path.clone());
        }
        if let Some(baseline) = &self.checker.baseline {
            baseline.drop_known(self.sources(), unit, &mut outcome, &self.unclaimed);
        }
        outcome
    }
}
