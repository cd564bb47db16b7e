//! Times annolint beside its peers, as whole processes in one run, and prints the ratios as Markdown.
//!
//! `cargo bench` runs it; `docs/performance.md` has the method. A peer that is not installed is left out.

mod floods;
mod inputs;
mod measure;
mod rules;
mod words;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::{Parser, ValueEnum};
use inputs::{Inputs, Kind};
use measure::{Run, files_in, peak_megabytes, times};
use quick_xml::events::Event;

const FORMATS: [Kind; 4] = [Kind::Folia, Kind::Xra, Kind::Tiger, Kind::Paula];

#[derive(Parser)]
struct Arguments {
    /// The tables to print [default: all]
    tables: Vec<Table>,
    /// Where the inputs are kept. One that is there already is used as it is
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/inputs"))]
    inputs: PathBuf,
    /// Multiplies the size of each input
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// How often each command runs; the median counts
    #[arg(long, default_value_t = 7)]
    runs: usize,
    /// Also time this folder of real files; may be repeated
    #[arg(long)]
    real: Vec<PathBuf>,
    /// The catalog for the real files
    #[arg(long)]
    catalog: Option<PathBuf>,
    /// Only read the XML under this path with quick-xml: the bare loop
    #[arg(long, hide = true)]
    bare: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    Reading,
    Peers,
    Growth,
    Faults,
    Rules,
    Floods,
    Profile,
}

fn main() {
    let arguments = Arguments::parse();
    if let Some(path) = &arguments.bare {
        return println!("{}", bare_loop(path));
    }
    let bench = Bench { inputs: Inputs::new(&arguments.inputs, arguments.scale), arguments: &arguments };
    for &table in
        Table::value_variants().iter().filter(|table| arguments.tables.is_empty() || arguments.tables.contains(table))
    {
        match table {
            Table::Reading => bench.reading(),
            Table::Peers => bench.peers(),
            Table::Growth => bench.growth(),
            Table::Faults => bench.faults(),
            Table::Rules => bench.rules(),
            Table::Floods => bench.floods(),
            Table::Profile => bench.profile(),
        }
        println!();
    }
}

/// Visits every event and attribute, and checks nothing.
fn bare_loop(path: &Path) -> usize {
    let mut seen = 0;
    for file in files_in(path) {
        let Ok(text) = std::fs::read_to_string(&file) else { continue };
        let mut reader = quick_xml::Reader::from_str(&text);
        reader.config_mut().check_end_names = false;
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => {
                    seen += tag
                        .attributes()
                        .with_checks(false)
                        .flatten()
                        .map(|attribute| attribute.value.len())
                        .sum::<usize>();
                }
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => seen += 1,
            }
        }
    }
    seen
}

fn annolint(flags: &[&str], path: &Path) -> Run {
    Run::new(env!("CARGO_BIN_EXE_annolint"), ["check", "--no-config"]).and(flags).and([path])
}

/// A check that must find nothing at all, so that no unavailable set or early fault can make it quick.
fn clean(jobs: &str, path: &Path) -> Run {
    annolint(&["--strict", "--jobs", jobs], path)
}

fn megabytes(path: &Path) -> f64 {
    files_in(path).iter().filter_map(|file| file.metadata().ok()).map(|metadata| metadata.len()).sum::<u64>() as f64
        / 1e6
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

struct Bench<'a> {
    inputs: Inputs,
    arguments: &'a Arguments,
}

impl Bench<'_> {
    fn reading(&self) {
        heading(&["Input", "MB", "Bare loop", "One job", "Ratio", "`--well-formed`, ratio", "Two jobs, speed-up"]);
        let made = FORMATS
            .into_iter()
            .chain([Kind::FoliaFolder])
            .map(|kind| (kind.title().to_owned(), self.inputs.get(kind, 100.0), false));
        let real = self
            .arguments
            .real
            .iter()
            .map(|path| (format!("Real: {}", path.file_name().unwrap_or_default().display()), path.clone(), true));
        for (title, path, is_real) in made.chain(real) {
            let catalog =
                self.arguments.catalog.iter().flat_map(|catalog| [OsString::from("--catalog"), catalog.into()]);
            let full = |jobs| match is_real {
                true => {
                    annolint(&["--output-format", "json", "--jobs", jobs], &path).and(catalog.clone()).may_find_faults()
                }
                false => clean(jobs, &path),
            };
            let bare = Run::new(std::env::current_exe().expect("the benchmark has a path"), ["--bare"]).and([&path]);
            let form = annolint(&["--well-formed", "--jobs", "1"], &path);
            let form = if is_real { form.may_find_faults() } else { form };
            let [bare, one, form, two] = times([bare, full("1"), form, full("2")], self.arguments.runs);
            println!(
                "| {title} | {:.0} | {bare:.3} s | {one:.3} s | {:.2} | {:.2} | {:.2} |",
                megabytes(&path),
                one / bare,
                form / bare,
                one / two
            );
        }
    }

    fn peers(&self) {
        heading(&["Input", "Peer", "Peer's time", "annolint", "Times as fast"]);
        let schemas = self.arguments.inputs.join("schemas");
        times([Run::new(env!("CARGO_BIN_EXE_annolint"), ["schema", "--output-dir"]).and([&schemas])], 1);
        let official = schemas.join("official-folia.rng");
        let script = "import sys, folia.main; folia.main.relaxng().getroottree().write(sys.argv[1])";
        let has_official = Command::new("python3")
            .args(["-c", script])
            .arg(&official)
            .output()
            .is_ok_and(|output| output.status.success());
        let xmllint =
            |flags: &[&str], schema: &Path| Run::new("xmllint", ["--nonet", "--noout"]).and(flags).and([schema]);
        let rows = [
            (Kind::Folia, 20.0, "xmllint --relaxng", has_official.then(|| xmllint(&["--relaxng"], &official))),
            (
                Kind::Xra,
                20.0,
                "xmllint --stream --schema",
                Some(xmllint(&["--stream", "--schema"], &schemas.join("xra/xra-1.5.xsd"))),
            ),
            (
                Kind::Tiger,
                20.0,
                "xmllint --stream --schema",
                Some(xmllint(&["--stream", "--schema"], &schemas.join("tiger/isotiger.xsd"))),
            ),
            (Kind::Paula, 20.0, "xmllint --valid", Some(xmllint(&["--valid", "--path"], &schemas.join("paula")))),
            (Kind::Folia, 0.002, "foliavalidator", has_official.then(|| Run::new("foliavalidator", ["--nowarn"]))),
        ];
        for (kind, size, name, peer) in rows {
            let path = self.inputs.get(kind, size);
            let input = if size < 1.0 {
                format!("{}, {:.1} KB", kind.title(), megabytes(&path) * 1e3)
            } else {
                format!("{}, {:.0} MB", kind.title(), megabytes(&path))
            };
            match peer.filter(Run::is_installed) {
                Some(peer) => {
                    let [peer, own] = times([peer.and(files_in(&path)), clean("1", &path)], self.arguments.runs);
                    println!("| {input} | `{name}` | {peer:.3} s | {own:.4} s | {:.1} |", peer / own);
                }
                None => println!("| {input} | `{name}` | not installed | | |"),
            }
        }
    }

    fn growth(&self) {
        heading(&["Input", "MB", "Time, ratio", "Peak memory, MB", "Of the larger input"]);
        for kind in FORMATS.into_iter().chain([Kind::FoliaFolder]) {
            let paths = [20.0, 200.0].map(|size| self.inputs.get(kind, size));
            let [small, large] = times(paths.each_ref().map(|path| clean("1", path)), self.arguments.runs);
            let sizes = paths.each_ref().map(|path| megabytes(path));
            let memory = match paths.each_ref().map(|path| peak_megabytes(&clean("1", path))) {
                [Some(less), Some(more)] => format!("{less:.1} and {more:.1} | {:.0}%", 100.0 * more / sizes[1]),
                _ => "GNU time is not installed |".to_owned(),
            };
            println!("| {} | {:.0} and {:.0} | {:.1} | {memory} |", kind.title(), sizes[0], sizes[1], large / small);
        }
    }

    fn profile(&self) {
        heading(&["Input", "`check`", "`profile`, ratio", "With the `consistency` rules, ratio"]);
        for kind in FORMATS {
            let path = self.inputs.get(kind, 100.0);
            let profile =
                Run::new(env!("CARGO_BIN_EXE_annolint"), ["profile", "--no-config", "--jobs", "1"]).and([&path]);
            let consistency = annolint(&["--jobs", "1", "--statistics", "--extend-select", "consistency"], &path);
            let [check, profile, consistency] = times([clean("1", &path), profile, consistency], self.arguments.runs);
            println!("| {} | {check:.3} s | {:.2} | {:.2} |", kind.title(), profile / check, consistency / check);
        }
    }

    fn faults(&self) {
        heading(&["Input", "MB", "Faults", "Clean", "Faulty, as JSON", "Ratio"]);
        for (kind, size) in
            [Kind::Folia, Kind::Xra, Kind::Tiger].into_iter().flat_map(|kind| [(kind, 20.0), (kind, 100.0)])
        {
            let path = self.inputs.get(kind, size);
            let json = |path| annolint(&["--output-format", "json", "--jobs", "1"], path);
            let faulty = self.inputs.with_faults(kind, &path, (100_000.0 * self.arguments.scale) as usize);
            let report: serde_json::Value =
                serde_json::from_slice(&json(&faulty).output()).expect("the report is JSON");
            let [without, with] = times([json(&path), json(&faulty).may_find_faults()], self.arguments.runs);
            let errors = &report["summary"]["errors"];
            println!(
                "| {} | {:.0} | {errors} | {without:.3} s | {with:.3} s | {:.2} |",
                kind.title(),
                megabytes(&path),
                with / without
            );
        }
    }
}
