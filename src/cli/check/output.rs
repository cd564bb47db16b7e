//! Where the results of a check go, and in what form.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::Progress;
use super::spare::Occupant;
use crate::check::{Earlier, Ledger, Options, Plan};
use crate::cli::terminal::Out;
use crate::cli::{Failure, Status, Terminal};
use crate::diagnostic::Diagnostic;
use crate::host::{Disk, checkouts};
use crate::project::Profile;
use crate::report::{Look, Occasion, OutputFormat, Results, Writer, github, json, jsonl, summary};
use crate::source::Sources;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// How to write the findings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: OutputFormat,
    /// Write them to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output_file: Option<PathBuf>,
    /// Show every finding, and not each cause once
    #[arg(long)]
    show_all: bool,
    /// Show only the counts
    #[arg(long)]
    statistics: bool,
    /// Show only the findings: no summary and no progress bar
    #[arg(short, long)]
    pub quiet: bool,
}

impl Output {
    pub fn file(&self) -> Option<&Path> {
        self.output_file.as_deref().filter(|path| path.as_os_str() != "-")
    }

    pub fn is_page(&self) -> bool {
        self.output_format == OutputFormat::Html
    }

    /// The file that the report would replace.
    pub fn occupant(&self) -> Option<Occupant<'_>> {
        Occupant::at(self.file()?)
    }

    /// Finds, before a long check, what would keep its results from being written.
    pub fn validate(&self) -> Result<(), Failure> {
        use OutputFormat::{Human, Json, Jsonl, Short};
        if self.statistics && !matches!(self.output_format, Human | Short | Json | Jsonl) {
            return Err(Failure::new("`--statistics` needs the output format `human`, `short`, `json` or `jsonl`"));
        }
        let refuse = |path: &Path, why| Err(Failure::file(path, "written", &io::Error::other(why)));
        match self.file() {
            Some(path) if path.is_dir() => refuse(path, "it is a folder"),
            Some(path) if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) => {
                refuse(path, "its folder does not exist")
            }
            _ => Ok(()),
        }
    }

    /// Runs the check, and writes its findings as they come.
    pub fn write(
        &self,
        mut plan: Plan<'_>,
        paths: &[PathBuf],
        mut earlier: Option<Earlier>,
        occasion: &Occasion,
        progress: Progress,
        terminal: Terminal,
    ) -> Result<Status, Failure> {
        plan.gathering.profile = self.is_page() || earlier.is_some();
        let (plan, mut profile) = (plan, Profile::default());
        let mut destination = terminal.open(self.file())?;
        let (look, out) = (Look { shows_all: self.show_all, ..destination.look }, &mut destination.out);
        let mut writer =
            (!self.statistics).then(|| Writer::new(self.output_format, look, plan.sources(), &checkouts()));
        let (occupant, mut spared, mut written) = (self.occupant(), Ok(()), Ok(()));
        // Only `jsonl` is read as it comes. The others go on when the reader has left, for the sake of the exit status.
        let is_streamed = self.output_format == OutputFormat::Jsonl && !self.statistics;
        let ledger = plan.run_against(earlier.as_mut(), |mut outcome| {
            outcome.gathered.profiles.drain(..).for_each(|part| profile.add(part));
            progress.advance(&outcome);
            spared = occupant.as_ref().map_or(Ok(()), |occupant| occupant.spare_among(&outcome.uses));
            if let Some(writer) = writer.as_mut().filter(|_| written.is_ok() && !outcome.diagnostics.is_empty()) {
                written = progress.suspend(|| writer.take_outcome(outcome, out));
            }
            let is_over = spared.is_err() || written.is_err() && is_streamed;
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        drop(progress);
        spared?;
        let is_complete = written.is_ok() || !is_streamed;
        let difference = earlier.map(|earlier| earlier.into_difference(plan.sources(), &ledger, &profile));
        let results = Results {
            ledger: &ledger,
            paths,
            options: plan.options(),
            sources: plan.sources(),
            is_done: true,
            is_strict: plan.is_strict(),
            difference: difference.as_ref(),
            profile: Some(&profile),
            occasion,
        };
        let written = written.and_then(|()| self.finish(writer, &results, look, out));
        destination.close(written)?;
        // Standard error gets the verdict where the output itself does not end in one that a person will see.
        let lacks_verdict =
            matches!(self.output_format, OutputFormat::Short | OutputFormat::Github) && !self.statistics;
        if !self.quiet && (lacks_verdict || self.file().is_some() && !is_streamed) {
            terminal.remark(|look, out| summary::write_verdict(&results, look, out));
        } else if !self.quiet && !matches!(self.output_format, OutputFormat::Human | OutputFormat::Short) {
            terminal.remark(|_, out| summary::staleness(&results).iter().try_for_each(|it| writeln!(out, "{it}")));
        }
        Ok(match results.fails() {
            true => Status::ErrorsFound,
            false if is_complete => Status::Passed,
            false => Status::NotDone,
        })
    }

    fn finish(&self, writer: Option<Writer<'_>>, results: &Results<'_>, look: Look, out: &mut Out) -> io::Result<()> {
        match (writer, self.output_format) {
            (Some(writer), OutputFormat::Human) if !self.quiet => {
                writer.finish(results, out).and_then(|()| summary::write(results, look, out))
            }
            (Some(writer), _) => writer.finish(results, out),
            (None, OutputFormat::Json) => json::write_end(results, true, out),
            (None, OutputFormat::Jsonl) => jsonl::write_counts(results, out),
            (None, _) => summary::write(results, look, out),
        }
    }

    /// Says why the check could not be done.
    pub fn write_failure(
        &self,
        mut failure: Failure,
        options: &Options,
        terminal: Terminal,
    ) -> Result<Status, Failure> {
        if !failure.faults.is_empty() {
            self.write_broken(failure.faults, options, terminal)?;
            failure = Failure::new("nothing was checked, because of the faults above");
        }
        if self.output_format != OutputFormat::Github {
            return Err(failure);
        }
        // GitHub's runner reads standard error for commands too, so there a failure must be a command itself.
        terminal.remark(|_, out| github::write_failure(&failure.message, out));
        Ok(Status::NotDone)
    }

    /// Shows the faults of a schema, a catalog or the settings. An output for programs gets them too.
    fn write_broken(&self, mut faults: Vec<Diagnostic>, options: &Options, terminal: Terminal) -> Result<(), Failure> {
        let (ledger, sources) = (Ledger::of_faults(&mut faults), Sources::new(Disk));
        let results = Results::not_done(&ledger, options, &sources);
        let write = |format, look, out: &mut Out| {
            let mut writer = Writer::new(format, look, &sources, &checkouts());
            writer.take(faults.clone(), Path::new(""), out).and_then(|()| writer.finish(&results, out))
        };
        if self.output_format != OutputFormat::Github {
            terminal.remark(|look, out| write(OutputFormat::Human, look, out));
        }
        if !matches!(self.output_format, OutputFormat::Human | OutputFormat::Short) {
            let faulty_files = faults.iter().map(|fault| &fault.location.path);
            self.occupant().map_or(Ok(()), |occupant| occupant.spare_among(faulty_files))?;
            terminal.save(self.file(), |look, out| write(self.output_format, look, out))?;
        }
        Ok(())
    }
}
