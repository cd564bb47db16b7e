//! `annolint sets`, and the flags of `annolint check --fetch`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::{Failure, Status, Terminal};
use crate::check::sets::Usage;
use crate::check::{Checker, Options, Plan};
use crate::diagnostic::Severity;
use crate::diagnostic::wording::{counted, grouped};
use crate::formats::sets::Whereabouts;
use crate::host::sets::{Downloader, Fetched, Project, cache_folder};
use crate::report::{inert, inert_path, style_of};
use crate::source::Disk;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show which sets the documents declare, and where each is found
    List(Corpus),
    /// Download the sets into the folder `annolint-sets`, which `check` finds by itself
    #[command(after_help = "Exit status: 0 if no download failed, 1 if one did, 2 if the job could not be done.")]
    Fetch {
        #[command(flatten)]
        corpus: Corpus,
        /// Download all sets again, and replace those that have changed
        #[arg(long)]
        update: bool,
        #[command(flatten)]
        network: Network,
    },
}

#[derive(clap::Args)]
pub(super) struct Corpus {
    /// FoLiA documents and folders
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// An OASIS XML catalog, which maps addresses to local files; may be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Network {
    /// Also download from loopback, private and link-local addresses
    #[arg(long)]
    allow_private_hosts: bool,
    /// The most time for one download
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = clap::value_parser!(u64).range(1..=86_400))]
    fetch_timeout: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "FoLiA sets")]
pub(super) struct Fetching {
    /// First download the set definitions that are missing, into your cache
    #[arg(long)]
    fetch: bool,
    #[command(flatten)]
    network: Network,
}

impl Network {
    fn downloader(&self) -> Downloader {
        Downloader::new(Duration::from_secs(self.fetch_timeout), self.allow_private_hosts)
    }
}

impl Fetching {
    /// A failed download does not stop the check, which says what went unchecked.
    pub fn run(&self, plan: &mut Plan<'_>, is_quiet: bool, terminal: Terminal) -> Result<(), Failure> {
        if !self.fetch {
            return Ok(());
        }
        let cache = cache_folder().ok_or_else(|| {
            Failure::new("there is no home folder to keep downloaded sets in")
                .help("set ANNOLINT_CACHE_DIR to a folder")
        })?;
        plan.fetch_sets(&self.network.downloader(), &cache, |address, result| {
            terminal.remark(|look, out| match result {
                Ok(()) if is_quiet => Ok(()),
                Ok(()) => writeln!(out, "Downloaded {}", inert(address)),
                Err(reason) => {
                    let warning = look.paint(style_of(Severity::Warning), "warning:");
                    writeln!(out, "{warning} {} was not downloaded: {}", inert(address), inert(&reason))
                }
            });
        });
        Ok(())
    }
}

pub(super) fn run(command: &Command, terminal: Terminal) -> Result<Status, Failure> {
    let (Command::List(corpus) | Command::Fetch { corpus, .. }) = command;
    let checker = Checker::new(Options { catalogs: corpus.catalog.clone(), ..Options::default() })?;
    let plan = checker.plan(Arc::new(Disk), &corpus.paths)?;
    if !plan.may_use_sets() {
        return Err(Failure::new("found no FoLiA document").help("only FoLiA has set definitions"));
    }
    let usages = plan.declared_sets();
    let Command::Fetch { update, network, .. } = command else {
        return terminal.print(|_, out| write_list(&usages, out)).map(|()| Status::Passed);
    };
    let mut project = Project::around(plan.sources(), &corpus.paths).map_err(Failure::new)?;
    let (mut tally, mut printed) = (Tally::default(), Ok(()));
    project.fetch(&usages, &network.downloader(), *update, |name, fetched| {
        let outcome = tally.count(fetched);
        if printed.is_ok() {
            printed = terminal.print(|_, out| writeln!(out, "{}\n  {}", inert(name), inert(&outcome)));
        }
    });
    printed?;
    terminal.print(|_, out| {
        let Tally { downloaded, kept, no_address, failed } = tally;
        writeln!(
            out,
            "{downloaded} downloaded, {kept} already there, {no_address} without an address, {failed} failed"
        )?;
        if downloaded > 0 {
            let folder = inert_path(project.folder());
            writeln!(
                out,
                "Keep the folder {folder} with the corpus: `annolint check` finds it, and needs no network."
            )?;
        }
        Ok(())
    })?;
    Ok(if tally.failed > 0 { Status::ErrorsFound } else { Status::Passed })
}

#[derive(Clone, Copy, Default)]
struct Tally {
    downloaded: usize,
    kept: usize,
    no_address: usize,
    failed: usize,
}

impl Tally {
    /// Counts a set, and says what became of it.
    fn count(&mut self, fetched: Fetched) -> String {
        let (count, outcome) = match fetched {
            Fetched::Downloaded(path) => (&mut self.downloaded, format!("downloaded to {}", path.display())),
            Fetched::Kept(path) => (&mut self.kept, format!("already in {}", path.display())),
            Fetched::NoAddress => {
                (&mut self.no_address, "skipped: the name is not an HTTP or HTTPS address".to_owned())
            }
            Fetched::Failed(reason) => (&mut self.failed, format!("failed: {reason}")),
        };
        *count += 1;
        outcome
    }
}

fn write_list(usages: &[Usage], out: &mut impl Write) -> io::Result<()> {
    let (mut sets, mut missing, mut online) = (0, 0, 0);
    for usages in usages.chunk_by(|a, b| a.name == b.name).filter(|usages| !usages[0].name.is_empty()) {
        writeln!(out, "{}", inert(&usages[0].name))?;
        for usage in usages {
            let whereabouts = match &usage.whereabouts {
                Whereabouts::Found(path) => format!("found in {}", path.display()),
                Whereabouts::Online => "not downloaded".to_owned(),
                Whereabouts::Unavailable(reason) => format!("not available: {reason}"),
                Whereabouts::NotNeeded => "needs no definition".to_owned(),
            };
            writeln!(out, "  {}: {}", counted(usage.documents, "document", "documents"), inert(&whereabouts))?;
        }
        let has = |wanted: fn(&Whereabouts) -> bool| usize::from(usages.iter().any(|usage| wanted(&usage.whereabouts)));
        sets += 1;
        missing += has(|it| matches!(it, Whereabouts::Online | Whereabouts::Unavailable(_)));
        online += has(|it| *it == Whereabouts::Online);
    }
    write!(out, "{}, {} not available", counted(sets, "set", "sets"), grouped(missing))?;
    if online > 0 {
        write!(out, "; `annolint sets fetch` can download {}", grouped(online))?;
    }
    writeln!(out)
}
