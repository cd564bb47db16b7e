//! `annolint check`.

mod fixes;
mod gate;
mod input;
mod output;
mod progress;
mod spare;

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fixes::{Fixes, Next};
use gate::Gate;
pub(super) use input::Input;
use output::Output;
pub(super) use progress::Progress;

use super::interrupt::clean_up_on_interrupt;
use super::{Failure, Status, Terminal};
use crate::check::{Baseline, Checker, Earlier, Engine, Options, Plan, SchemaChoice};
use crate::diagnostic::wording::counted;
use crate::formats::{FORMATS, Format};
use crate::host::{Disk, write_atomically};
use crate::report::{Occasion, inert_path};
use std::sync::Arc;
use std::time::SystemTime;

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
    /// Use this .rng, .xsd, .dtd or .sch, for any XML; may be repeated. `auto` uses the schemas that each document
    /// names, and `doctype` its DTD
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Also run the Schematron rules that stand in a .rng or .xsd
    #[arg(long, conflicts_with = "well_formed")]
    embedded_rules: bool,
    /// Run only this phase of the Schematron rules
    #[arg(long, value_name = "NAME", conflicts_with = "well_formed")]
    phase: Option<String>,
    /// Carry out XInclude, and check each document with its parts in place
    #[arg(long)]
    xinclude: bool,
    /// What holds documents to an XSD; `libxml2` needs a build with the Cargo feature `libxml`
    #[arg(long, value_parser = ["native", "libxml2"], default_value = "native", conflicts_with = "well_formed")]
    engine: String,
    /// Check only that XML of any kind is well-formed
    #[arg(long, conflicts_with_all = ["schema", "format"])]
    well_formed: bool,
    /// Stop after the schema
    #[arg(long)]
    shallow: bool,
    /// Let nothing inside the checked paths set the terms: no settings, ignore comments or fetched sets
    #[arg(long)]
    delivery: bool,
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
        let is_given = |word: &str| self.schema.iter().any(|path| path == Path::new(word));
        let mut files =
            self.schema.iter().filter(|path| ["auto", "doctype"].iter().all(|word| *path != Path::new(word))).cloned();
        let schema = if self.well_formed {
            SchemaChoice::WellFormed
        } else if is_given("auto") {
            SchemaChoice::Auto
        } else if is_given("doctype") {
            SchemaChoice::Doctype
        } else {
            files.next().map_or(SchemaChoice::Embedded, SchemaChoice::File)
        };
        Options {
            format: self.format,
            schema,
            extra_schemas: files.collect(),
            embedded_rules: self.embedded_rules,
            phase: self.phase.clone(),
            xinclude: self.xinclude,
            engine: if self.engine == "libxml2" { Engine::Libxml2 } else { Engine::Native },
            shallow: self.shallow,
            strict: self.strict,
            select: self.select.clone(),
            extend_select: self.extend_select.clone(),
            ignore: self.ignore.clone(),
            catalogs: self.catalog.clone(),
            settings: gate.settings(),
            baseline: gate.baseline.clone(),
            delivery: self.delivery,
            jobs: self.jobs,
        }
    }
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    arguments.output.validate()?;
    let options = arguments.checks.options(&arguments.gate);
    if let Some(occupant) = arguments.output.occupant() {
        let Arguments { input, checks, gate, .. } = arguments;
        occupant.spare_among(
            input
                .named()
                .chain(&checks.schema)
                .chain(&checks.catalog)
                .chain(&gate.config)
                .chain(&gate.baseline)
                .chain(&gate.against),
        )?;
        occupant.spare_for_content()?;
    }
    check(arguments, &options, terminal).or_else(|failure| arguments.output.write_failure(failure, &options, terminal))
}

fn check(arguments: &Arguments, options: &Options, terminal: Terminal) -> Result<Status, Failure> {
    let Arguments { input, output, gate, fixes, fetching, .. } = arguments;
    let checker = Checker::new(options.clone())?;
    let target = gate.target(input)?;
    if target.is_judged {
        return Ok(Status::Passed);
    }
    let least = match fixes.run(&checker, &target, output.quiet, terminal)? {
        Next::Check(least) => least,
        Next::End(status) => return Ok(status),
    };
    let progress = Progress::start(output.quiet);
    let prepare = |mut plan| {
        output.occupant().map_or(Ok(()), |occupant| occupant.spare_in(&plan))?;
        progress.suspend(|| fetching.run(&mut plan, output.quiet, terminal)).map(|()| plan)
    };
    let plan = prepare(target.plan(&checker)?)?;
    let earlier = match &gate.against {
        Some(old) => Some(Earlier::check(prepare(checker.plan(Arc::new(Disk), &[old])?)?, old, &plan, &target.paths)?),
        None => None,
    };
    progress.expect(&plan);
    if let Some(path) = &gate.write_baseline {
        return write_baseline(path, &plan, progress, terminal).map(|()| least);
    }
    let occasion = match output.is_page() {
        true => Occasion::new(now(), &*target.storage, target.paths.iter().chain(&gate.against)),
        false => Occasion::default(),
    };
    Ok(output.write(plan, &target.paths, earlier, &occasion, progress, terminal)?.max(least))
}

/// In seconds since 1970. `SOURCE_DATE_EPOCH` is the usual way to make an output the same on every day.
fn now() -> Option<u64> {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.parse().ok());
    fixed.or_else(|| Some(SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs()))
}

fn write_baseline(path: &Path, plan: &Plan<'_>, progress: Progress, terminal: Terminal) -> Result<(), Failure> {
    let mut baseline = Baseline::to_renew(path, plan)?;
    let ledger = plan.run(|outcome| {
        progress.advance(&outcome);
        baseline.record(plan.sources(), &outcome.diagnostics);
        ControlFlow::Continue(())
    })?;
    drop(progress);
    clean_up_on_interrupt();
    write_atomically(path, baseline.into_text().as_bytes()).map_err(|error| Failure::file(path, "written", &error))?;
    let recorded = counted(ledger.summary.errors + ledger.summary.warnings - ledger.unlisted, "fault", "faults");
    terminal.remark(|_, out| writeln!(out, "Recorded {recorded} in {}; `--baseline` lets them pass", inert_path(path)));
    Ok(())
}
