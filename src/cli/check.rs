//! `annolint check`.

mod fixes;
mod gate;
mod input;
mod output;
mod progress;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fixes::Fixes;
use gate::Gate;
pub(super) use input::Input;
use output::Output;
pub(super) use progress::Progress;

use super::{Failure, Status, Terminal};
use crate::check::{Baseline, Checker, Engine, Options, SchemaChoice};
use crate::diagnostic::wording::counted;
use crate::formats::{FORMATS, Format};
use crate::report::{Results, inert_path};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    fixes: Fixes,
    #[command(flatten)]
    fetching: super::sets::Fetching,
}

/// The flags that become [`Options`].
#[derive(clap::Args)]
#[command(next_help_heading = "Checks")]
struct Checks {
    /// Take all XML to be of this format, instead of recognising each file by its content
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,
    /// Use this .rng, .xsd or .dtd, for any XML; `doctype` uses each document's own DTD
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    /// What holds documents to an XSD; `libxml2` needs a build with the Cargo feature `libxml`
    #[arg(long, value_parser = ["native", "libxml2"], default_value = "native", conflicts_with = "well_formed")]
    engine: String,
    /// Check only that XML of any kind is well-formed
    #[arg(long, conflicts_with_all = ["schema", "format"])]
    well_formed: bool,
    /// Stop after the schema
    #[arg(long)]
    shallow: bool,
    /// Make warnings errors
    #[arg(long)]
    strict: bool,
    /// Report only these rules: codes or their beginnings, separated by commas
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    select: Vec<String>,
    /// Also report these rules, such as those that are off by default
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    extend_select: Vec<String>,
    /// Do not report these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    ignore: Vec<String>,
    /// An OASIS XML catalog, which maps addresses to local files; may be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = thread_count)]
    jobs: Option<NonZeroUsize>,
}

pub(super) fn thread_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "give a whole number from 1 up, or leave the flag out to use every core")
}

pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(FORMATS.map(|format| format.name)).try_map(|name| {
        FORMATS.iter().find(|known| known.name == name).map(|known| known.format).ok_or("no such format")
    })
}

impl Checks {
    fn options(&self, gate: &Gate) -> Options {
        let schema = match &self.schema {
            _ if self.well_formed => SchemaChoice::WellFormed,
            Some(path) if path == Path::new("doctype") => SchemaChoice::Doctype,
            Some(path) => SchemaChoice::File(path.clone()),
            None => SchemaChoice::Embedded,
        };
        Options {
            format: self.format,
            schema,
            engine: if self.engine == "libxml2" { Engine::Libxml2 } else { Engine::Native },
            shallow: self.shallow,
            strict: self.strict,
            select: self.select.clone(),
            extend_select: self.extend_select.clone(),
            ignore: self.ignore.clone(),
            catalogs: self.catalog.clone(),
            settings: gate.settings(),
            baseline: gate.baseline.clone(),
            jobs: self.jobs,
        }
    }
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    arguments.output.validate()?;
    let options = arguments.checks.options(&arguments.gate);
    check(arguments, &options, terminal).or_else(|failure| arguments.output.write_failure(failure, &options, terminal))
}

fn check(arguments: &Arguments, options: &Options, terminal: Terminal) -> Result<Status, Failure> {
    let Arguments { input, output, gate, fixes, fetching, .. } = arguments;
    let checker = Checker::new(options.clone())?;
    let mut target = gate.target(input)?;
    if let Some(status) = fixes.run(&checker, &mut target, output.quiet, terminal)? {
        return Ok(status);
    }
    let progress = Progress::start(output.quiet);
    let mut plan = target.plan(&checker)?;
    output.spare_inputs(&plan)?;
    progress.suspend(|| fetching.run(&mut plan, output.quiet, terminal))?;
    progress.expect(&plan);
    if output.is_streamed() && gate.write_baseline.is_none() {
        return output.stream(&plan, &progress, terminal);
    }
    let mut skipped = Vec::new();
    let report = plan.report(|outcome| {
        progress.advance(outcome);
        skipped.extend((outcome.skipped > 0).then(|| outcome.path.clone()));
    })?;
    drop(progress);
    if let Some(path) = &gate.write_baseline {
        Baseline::write(path, &plan, &report.diagnostics)?;
        let recorded = counted(report.diagnostics.len(), "fault", "faults");
        terminal
            .remark(|_, out| writeln!(out, "Recorded {recorded} in {}; `--baseline` lets them pass", inert_path(path)));
        return Ok(Status::Passed);
    }
    let results = Results {
        report: &report,
        skipped: &skipped,
        paths: &target.paths,
        options,
        sources: plan.sources(),
        is_done: true,
    };
    output.write(&results, terminal)?;
    let status = if report.has_errors() { Status::ErrorsFound } else { Status::Passed };
    // The process ends here, and freeing many diagnostics one by one takes a tenth of its time.
    std::mem::forget(report);
    Ok(status)
}
