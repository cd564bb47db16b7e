//! The arguments of the commands that read a corpus for what it says, and not for its faults.

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::check::{Input, Progress, format_parser, thread_count};
use super::{Failure, Terminal};
use crate::check::{Checker, Options, Reading, SettingsChoice};
use crate::diagnostic::Severity;
use crate::diagnostic::wording::counted;
use crate::formats::Format;
use crate::project::{Gathered, Gathering};
use crate::report::{inert, inert_path, style_of};
use crate::source::{Sources, Storage};

/// The most incomplete documents that are named.
const MOST_NAMED: usize = 10;

#[derive(clap::Args)]
pub(super) struct Corpus {
    #[command(flatten)]
    input: Input,
    /// Take all XML to be of this format, instead of recognising each file by its content
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,
    /// Use these settings, instead of the nearest annolint.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Use no annolint.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = thread_count)]
    jobs: Option<NonZeroUsize>,
}

impl Corpus {
    /// Hands what is gathered of each unit to `take`, in order, until it breaks off.
    pub fn read(
        &self,
        gathering: Gathering,
        shows_progress: bool,
        mut take: impl FnMut(Gathered) -> ControlFlow<()>,
    ) -> Result<Reading, Failure> {
        self.read_with_sources(gathering, shows_progress, |gathered, _| take(gathered))
    }

    /// [`read`](Self::read), for those who look at the files again.
    pub fn read_with_sources(
        &self,
        gathering: Gathering,
        shows_progress: bool,
        take: impl FnMut(Gathered, &Sources) -> ControlFlow<()>,
    ) -> Result<Reading, Failure> {
        let settings = match &self.config {
            Some(path) => SettingsChoice::File(path.clone()),
            None if self.no_config => SettingsChoice::None,
            None => SettingsChoice::Nearest,
        };
        let options = Options { format: self.format, settings, jobs: self.jobs, ..Options::default() };
        read(options, self.input.open()?, gathering, shows_progress, take)
    }
}

/// [`Corpus::read`] for any options and paths.
pub(super) fn read(
    options: Options,
    (storage, paths): (Arc<dyn Storage>, Vec<PathBuf>),
    gathering: Gathering,
    shows_progress: bool,
    mut take: impl FnMut(Gathered, &Sources) -> ControlFlow<()>,
) -> Result<Reading, Failure> {
    let checker = Checker::for_reading(options)?;
    let progress = Progress::start(!shows_progress);
    let plan = checker.plan(storage, &paths)?;
    progress.expect(&plan);
    let sources = plan.sources().clone();
    Ok(plan.read(gathering, |outcome| {
        progress.advance(&outcome);
        take(outcome.gathered, &sources)
    }))
}

/// Says on standard error what could not be read. It is a failure if that leaves no document.
pub(super) fn conclude(reading: &Reading, terminal: Terminal) -> Result<(), Failure> {
    terminal.remark(|look, out| {
        let warning = look.paint(style_of(Severity::Warning), "warning:");
        for (path, why) in reading.incomplete.iter().take(MOST_NAMED) {
            let why = why.as_deref().map(|why| format!(": {}", inert(why))).unwrap_or_default();
            writeln!(out, "{warning} `{}` could not be read in full{why}", inert_path(path))?;
        }
        if let more @ 1.. = reading.incomplete.len().saturating_sub(MOST_NAMED) {
            writeln!(out, "{warning} nor could {}", counted(more, "other document", "other documents"))?;
        }
        if !reading.incomplete.is_empty() {
            writeln!(out, "  help: `annolint check` shows the faults")?;
        }
        Ok(())
    });
    if reading.documents == 0 {
        return Err(Failure::new("found no FoLiA, PAULA, XRA or ISOTiger document to read"));
    }
    Ok(())
}
