//! Baselines: the faults that a corpus is known to have, so that only new ones fail.
//!
//! An entry holds no line number and no message. It names the file, the rule, the characters at fault and the id of
//! the element around them, so it outlives moved lines and reworded messages.

mod fingerprint;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::outcome::to_diagnostics;
use super::{Error, Plan};
use crate::diagnostic::{Diagnostic, Finding, Span, rules};
use crate::source::{Disk, Sources, absolute, relative, write_atomically};
use fingerprint::{Fingerprint, fingerprints};

rules! {
    /// The file given to `--baseline` is not a baseline that this annolint can read.
    ///
    /// It may be damaged by a merge, or come from a newer annolint. Mend the line, or write the file again with
    /// `--write-baseline`.
    BROKEN_BASELINE = "io::broken-baseline", Error;
}

const HEADING: &str = "# annolint baseline, version ";
const VERSION: &str = "1";
const COLUMNS: &str = "# file\trule\tnear id\ttext\tcount";

/// How many faults there are of each kind.
type Entries = BTreeMap<Fingerprint, usize>;

pub(crate) struct Baseline {
    /// The absolute path of the folder that the baseline lies in, from which its paths start.
    folder: PathBuf,
    by_file: BTreeMap<String, Entries>,
}

impl Baseline {
    fn empty(path: &Path) -> Self {
        let mut folder = absolute(path);
        folder.pop();
        Self { folder, by_file: BTreeMap::new() }
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let disk = Sources::new(Disk);
        let text = disk.read_text(path).map_err(|source| Error::Path { path: path.to_owned(), source })?;
        let broken = |line: &str, message: &str, help: &str| {
            let span = Span::at((line.as_ptr() as usize - text.as_ptr() as usize) as u64, line.len());
            let finding = Finding::new(&BROKEN_BASELINE, span, message).help(help).in_file(&path.into());
            Error::Broken(to_diagnostics(&disk, vec![finding]))
        };
        let first = text.lines().next().unwrap_or(&text);
        match first.strip_prefix(HEADING).map(str::trim) {
            Some(VERSION) => {}
            Some(_) => return Err(broken(first, "this baseline comes from a newer annolint", "update annolint")),
            None => {
                return Err(broken(
                    first,
                    "this is not a baseline",
                    "`--write-baseline` makes one, in a file that does not exist yet",
                ));
            }
        }
        let mut baseline = Self::empty(path);
        for line in text.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty()) {
            let malformed = || {
                broken(
                    line,
                    "this line is not a baseline entry",
                    "an entry has five columns with tabs between; mend the line or delete it",
                )
            };
            let columns: Vec<String> =
                line.split('\t').map(|column| percent_decode_str(column).decode_utf8_lossy().into_owned()).collect();
            let [file, code, near, text, count] = <[String; 5]>::try_from(columns).map_err(|_| malformed())?;
            let known = baseline.by_file.entry(file).or_default().entry(Fingerprint { code, text, near }).or_default();
            *known = known.saturating_add(count.trim().parse().map_err(|_| malformed())?);
        }
        Ok(baseline)
    }

    /// The name of a file in the baseline, which is the same on every system and from every folder.
    fn name(&self, path: &Path) -> String {
        let path = relative(&self.folder, &absolute(path));
        let steps: Vec<_> = path.iter().map(|step| step.to_string_lossy()).collect();
        if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
    }

    /// Drops the known faults from sorted `diagnostics`, and returns how many those were.
    pub(super) fn drop_known(&self, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> usize {
        let mut known = Vec::with_capacity(diagnostics.len());
        for of_file in diagnostics.chunk_by(|a, b| a.location.path == b.location.path) {
            match self.by_file.get(&self.name(&of_file[0].location.path)) {
                Some(entries) => known.extend(match_up(entries.clone(), of_file, fingerprints(sources, of_file))),
                None => known.extend(of_file.iter().map(|_| false)),
            }
        }
        let mut verdicts = known.iter();
        diagnostics.retain(|_| verdicts.next() != Some(&true));
        known.len() - diagnostics.len()
    }

    /// Records sorted `diagnostics` at `path`. What an earlier baseline there says of files that `plan` has not checked
    /// is kept.
    pub fn write(path: &Path, plan: &Plan<'_>, diagnostics: &[Diagnostic]) -> Result<(), Error> {
        let is_new = !path.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let mut baseline = if is_new { Self::empty(path) } else { Self::read(path)? };
        for checked in plan.units.iter().flat_map(|unit| unit.members.iter().chain([&unit.path])) {
            baseline.by_file.remove(&baseline.name(checked));
        }
        let is_gone =
            |file: &Path| plan.sources().storage.kind(file).is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        baseline.by_file.retain(|name, _| !is_gone(&baseline.folder.join(name)));
        for of_file in diagnostics.chunk_by(|a, b| a.location.path == b.location.path) {
            let mut entries = Entries::new();
            for (fingerprint, diagnostic) in fingerprints(plan.sources(), of_file).into_iter().zip(of_file) {
                *entries.entry(fingerprint).or_default() += diagnostic.count;
            }
            baseline.by_file.insert(baseline.name(&of_file[0].location.path), entries);
        }
        let mut text = format!("{HEADING}{VERSION}\n{COLUMNS}\n");
        for (file, entries) in &baseline.by_file {
            for (entry, count) in entries {
                let [file, near, quotation] = [file, &entry.near, &entry.text].map(|column| escape(column));
                _ = writeln!(text, "{file}\t{}\t{near}\t{quotation}\t{count}", entry.code);
            }
        }
        write_atomically(path, text.as_bytes()).map_err(|source| Error::Write { path: path.to_owned(), source })
    }
}

/// Which diagnostics the entries account for. Those that stand near the same id come first, so that a new fault is
/// told from an old one that reads the same; the others may have moved, as when ids are renumbered.
fn match_up(mut entries: Entries, diagnostics: &[Diagnostic], fingerprints: Vec<Fingerprint>) -> Vec<bool> {
    let take = |left: Option<&mut usize>, count: usize| {
        left.filter(|left| **left >= count).map(|left| *left -= count).is_some()
    };
    let pairs = || fingerprints.iter().zip(diagnostics);
    let mut known: Vec<bool> =
        pairs().map(|(fingerprint, diagnostic)| take(entries.get_mut(fingerprint), diagnostic.count)).collect();
    let mut anywhere: BTreeMap<(&str, &str), usize> = BTreeMap::new();
    for (entry, &left) in &entries {
        let total = anywhere.entry((&entry.code, &entry.text)).or_default();
        *total = total.saturating_add(left);
    }
    for (known, (fingerprint, diagnostic)) in known.iter_mut().zip(pairs()).filter(|(known, _)| !**known) {
        *known = take(anywhere.get_mut(&(fingerprint.code.as_str(), fingerprint.text.as_str())), diagnostic.count);
    }
    known
}

/// Writes what would break a line or a column, or start a comment, as in a URI.
fn escape(column: &str) -> String {
    let mut out = String::with_capacity(column.len());
    for (index, c) in column.char_indices() {
        if c == '%' || c.is_control() || c == '#' && index == 0 {
            c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| _ = write!(out, "%{byte:02X}"));
        } else {
            out.push(c);
        }
    }
    out
}
