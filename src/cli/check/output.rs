//! Where the results of a check go, and in what form.

use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::Progress;
use crate::check::{Error, Options, Plan, Report, Summary, Task};
use crate::cli::terminal::Out;
use crate::cli::{Failure, Status, Terminal};
use crate::diagnostic::Diagnostic;
use crate::report::{Look, OutputFormat, Results, github, json, jsonl, summary};
use crate::source::{Disk, Sources};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// How to write the findings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    output_format: OutputFormat,
    /// Write them to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output_file: Option<PathBuf>,
    /// Show every finding of a rule that fires very often, not just the first few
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
    fn file(&self) -> Option<&Path> {
        self.output_file.as_deref().filter(|path| path.as_os_str() != "-")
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

    /// Refuses to write the report over one of the documents.
    pub fn spare_inputs(&self, plan: &Plan<'_>) -> Result<(), Failure> {
        let Some((path, real)) = self.file().and_then(|path| Some((path, path.canonicalize().ok()?))) else {
            return Ok(());
        };
        let documents = plan.units.iter().filter(|unit| unit.is_named || matches!(unit.task, Task::Check(_)));
        let mut members = documents.flat_map(|unit| &unit.members);
        if members.any(|member| member.canonicalize().is_ok_and(|member| member == real)) {
            let failure = Failure::new(format!("`{}` is one of the files to check", path.display()));
            return Err(failure.help("give `--output-file` another name, so that the report does not replace it"));
        }
        Ok(())
    }

    pub fn write(&self, results: &Results<'_>, terminal: Terminal) -> Result<(), Failure> {
        let is_human = self.output_format == OutputFormat::Human;
        terminal.save(self.file(), |look, out| {
            if self.statistics {
                return self.write_counts(results, look, out);
            }
            self.output_format.write(results, Look { shows_all: self.show_all, ..look }, out)?;
            if is_human && !self.quiet { summary::write(results, look, out) } else { Ok(()) }
        })?;
        // Whoever reads along is told the outcome, without a line among the findings that is not one.
        let is_read_along =
            matches!(self.output_format, OutputFormat::Short | OutputFormat::Github) && !self.statistics;
        if !self.quiet && (is_read_along || self.file().is_some()) {
            terminal.remark(|look, out| summary::write_verdict(results, look, out));
        }
        Ok(())
    }

    fn write_counts(&self, results: &Results<'_>, look: Look, out: &mut Out) -> io::Result<()> {
        match self.output_format {
            OutputFormat::Json => json::write(results, &[], out),
            OutputFormat::Jsonl => jsonl::write_counts(results, out),
            _ => summary::write(results, look, out),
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
    fn write_broken(&self, faults: Vec<Diagnostic>, options: &Options, terminal: Terminal) -> Result<(), Failure> {
        let mut report = Report { diagnostics: faults, summary: Summary::default() };
        report.diagnostics.iter().for_each(|fault| report.summary.count(fault));
        let results = Results {
            report: &report,
            skipped: &[],
            paths: &[],
            options,
            sources: &Sources::new(Disk),
            is_done: false,
        };
        if !matches!(self.output_format, OutputFormat::Human | OutputFormat::Short) {
            terminal.save(self.file(), |look, out| self.output_format.write(&results, look, out))?;
        }
        if self.output_format != OutputFormat::Github {
            terminal.remark(|look, out| OutputFormat::Human.write(&results, look, out));
        }
        Ok(())
    }

    /// Whether findings are written as they come, by [`Self::stream`].
    pub fn is_streamed(&self) -> bool {
        self.output_format == OutputFormat::Jsonl && !self.statistics
    }

    pub fn stream(&self, plan: &Plan<'_>, progress: &Progress, terminal: Terminal) -> Result<Status, Failure> {
        let (mut counts, mut is_complete) = (Summary::default(), false);
        // A fault in a file that several documents use comes with each of them.
        let mut seen = HashSet::new();
        terminal.save(self.file(), |_, out| {
            let mut written = Ok(());
            plan.stream_all(|mut outcome| {
                progress.advance(&outcome);
                counts.count_files(&outcome);
                outcome.diagnostics.retain(|found| {
                    seen.insert((found.location.path.clone(), found.location.span, found.code(), found.message.clone()))
                });
                outcome.diagnostics.iter().for_each(|found| counts.count(found));
                if !outcome.diagnostics.is_empty() {
                    written = progress.suspend(|| {
                        outcome.diagnostics.iter().try_for_each(|found| jsonl::write(found, out))?;
                        out.flush()
                    });
                }
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            is_complete = written.is_ok();
            written
        })?;
        match counts {
            Summary { errors: 1.., .. } => Ok(Status::ErrorsFound),
            _ if !is_complete => Ok(Status::NotDone),
            Summary { skipped, .. } if plan.found_nothing(&counts) => Err(Error::NothingToCheck { skipped }.into()),
            _ => Ok(Status::Passed),
        }
    }
}
