//! `annolint sets`, and the flags of `annolint check --fetch`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::{Failure, Status, Terminal};
use crate::check::sets::Usage;
use crate::check::{Checker, Options, Plan};
use crate::diagnostic::Severity;
use crate::diagnostic::wording::{counted, grouped, nearest, quoted};
use crate::formats::sets::Whereabouts;
use crate::host::sets::{Downloader, Fetched, Project, cache_folder};
use crate::host::{Disk, write_atomically};
use crate::report::{inert, inert_path, style_of};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show which sets the documents declare, and where each is found
    List {
        #[command(flatten)]
        corpus: Corpus,
        /// How the list is written
        #[arg(long, value_name = "FORMAT", default_value = "human")]
        output_format: ListFormat,
    },
    /// Write a definition for a set that is gone, from the classes that the documents use
    Infer {
        /// The set, as `annolint sets list` shows it
        #[arg(value_name = "ADDRESS")]
        address: String,
        #[command(flatten)]
        corpus: Corpus,
        /// Write to this new file, and not to standard output
        #[arg(short, long, value_name = "FILE")]
        output_file: Option<PathBuf>,
    },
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

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum ListFormat {
    Human,
    Json,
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
    let (Command::List { corpus, .. } | Command::Infer { corpus, .. } | Command::Fetch { corpus, .. }) = command;
    let checker = Checker::new(Options { catalogs: corpus.catalog.clone(), ..Options::default() })?;
    let plan = checker.plan(Arc::new(Disk), &corpus.paths)?;
    if !plan.may_use_sets() {
        return Err(Failure::new("found no FoLiA document").help("only FoLiA has set definitions"));
    }
    let usages = plan.declared_sets();
    let (update, network) = match command {
        Command::Fetch { update, network, .. } => (update, network),
        Command::List { output_format, .. } => {
            let listed = terminal.print(|_, out| match output_format {
                ListFormat::Human => write_list(&usages, out),
                ListFormat::Json => write_json(&usages, out),
            });
            return listed.map(|()| Status::Passed);
        }
        Command::Infer { address, output_file, .. } => {
            return infer(&plan, &usages, address, output_file.as_deref(), terminal).map(|()| Status::Passed);
        }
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

fn infer(
    plan: &Plan<'_>,
    usages: &[Usage],
    address: &str,
    file: Option<&Path>,
    terminal: Terminal,
) -> Result<(), Failure> {
    let Some(usage) = usages.iter().find(|usage| usage.name == address) else {
        let names = || usages.iter().map(|usage| &*usage.name);
        let meant = names().find(|name| name.ends_with(address)).or_else(|| nearest(address, names()));
        let help = meant.map_or("`annolint sets list` shows the sets".into(), |name| format!("did you mean {name}?"));
        return Err(Failure::new(format!("no document declares the set {}", quoted(address))).help(help));
    };
    if let Some(file) = file.filter(|file| file.symlink_metadata().is_ok()) {
        return Err(Failure::new(format!("{} exists already", file.display())).help("give the name of a new file"));
    }
    let in_use = plan.classes_in_use(address);
    if in_use.classes.is_empty() && in_use.subsets.is_empty() {
        return Err(Failure::new(format!("no annotation has a class of the set {}", quoted(address))));
    }
    let definition = (usage.sets.write)(address, &in_use);
    match file {
        None => terminal.print(|_, out| out.write_all(definition.as_bytes()))?,
        Some(file) => write_atomically(file, definition.as_bytes())
            .map_err(|error| Failure::new(format!("{} cannot be written: {error}", file.display())))?,
    }
    terminal.remark(|look, out| {
        if in_use.cut_short > 0 {
            let warning = look.paint(style_of(Severity::Warning), "warning:");
            let documents = counted(in_use.cut_short, "document", "documents");
            writeln!(
                out,
                "{warning} {documents} could be read only up to a fault in the XML, so classes may be missing"
            )?;
        }
        let Some(file) = file else { return Ok(()) };
        let (classes, subsets) = (in_use.classes.len(), in_use.subsets.len());
        let (classes, subsets) = (counted(classes, "class", "classes"), counted(subsets, "subset", "subsets"));
        writeln!(out, "Wrote {classes} and {subsets} to {}. To use it, add this to annolint.toml:", inert_path(file))?;
        let [address, file] = [address, &file.to_string_lossy()].map(serde_json::Value::from);
        writeln!(out, "\n[folia.sets]\n{} = {}", inert(&address.to_string()), inert(&file.to_string()))
    });
    Ok(())
}

fn write_json(usages: &[Usage], out: &mut impl Write) -> io::Result<()> {
    let entry = |usage: &Usage| {
        let (state, path, reason) = match (&usage.whereabouts, &usage.namesake) {
            (Whereabouts::Found(path), _) => ("found", Some(path), None),
            (_, Some(path)) => ("found-by-name", Some(path), None),
            (Whereabouts::Online, _) => ("not-downloaded", None, None),
            (Whereabouts::Unavailable(reason), _) => ("unavailable", None, Some(reason)),
            (Whereabouts::NotNeeded, _) => ("not-needed", None, None),
        };
        let path = path.map(|path| path.to_string_lossy());
        serde_json::json!({"address": usage.name, "documents": usage.documents, "state": state, "path": path, "reason": reason})
    };
    let sets: Vec<_> = usages.iter().filter(|usage| !usage.name.is_empty()).map(entry).collect();
    writeln!(out, "{:#}", serde_json::json!({"version": 1, "sets": sets}))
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
            let whereabouts = match &usage.namesake {
                Some(path) => format!("{whereabouts}; {} has the same name, and is used", path.display()),
                None => whereabouts,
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
