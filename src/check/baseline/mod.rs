//! Baselines: the faults that a corpus is known to have, so that only new ones fail.
//!
//! An entry holds no line number and no message. It names the file, the rule, the characters at fault and the id of
//! the element around them, so it outlives moved lines and reworded messages.

mod earlier;
mod entries;
mod fingerprint;
pub(super) mod stored;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub(super) use entries::Entries;
pub(super) use fingerprint::fingerprints;

use super::discover::Unit;
use super::{Error, Outcome, Plan};
use crate::diagnostic::Diagnostic;
use crate::formats::Gap;
use crate::source::{Sources, relative};

const UNTOLD: Gap = Gap {
    one: "finding that the baseline, being from an earlier annolint, cannot tell from those it knows; write it again",
    many: "findings that the baseline, being from an earlier annolint, cannot tell from those it knows; write it again",
};

#[derive(Clone)]
pub(crate) struct Baseline {
    /// The absolute path of the folder that the baseline lies in, from which its paths start.
    folder: PathBuf,
    by_file: BTreeMap<String, Known>,
}

/// What a baseline knows of one file.
#[derive(Clone, Default)]
struct Known {
    entries: Entries,
    /// Whether it says that it has the findings in today's form. That matters only for those that had an [`earlier`] one.
    is_current: bool,
}

/// For each file that the baseline knows and that has diagnostics, the code of each entry that none of them answers to.
#[derive(Default)]
pub(super) struct Unclaimed(Mutex<BTreeMap<String, Vec<String>>>);

impl Baseline {
    fn empty(sources: &Sources, path: &Path) -> Self {
        let mut folder = sources.absolute(path);
        folder.pop();
        Self { folder, by_file: BTreeMap::new() }
    }

    /// The name of a file in the baseline, which is the same on every system and from every folder.
    fn name(&self, sources: &Sources, path: &Path) -> String {
        let path = relative(&self.folder, &sources.absolute(path));
        let steps: Vec<_> = path.iter().map(|step| step.to_string_lossy()).collect();
        if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
    }

    /// Drops the known faults from the outcome of `unit`, and counts them.
    pub(super) fn drop_known(&self, sources: &Sources, unit: &Unit, outcome: &mut Outcome, unclaimed: &Unclaimed) {
        let faulty = outcome.diagnostics.chunk_by(Diagnostic::is_in_same_file).map(|of_file| &of_file[0].location.path);
        let names = unit.members.iter().chain([&unit.path]).chain(faulty).map(|file| self.name(sources, file));
        let loosened = |known: &Known| Known { entries: known.entries.loosened(), is_current: known.is_current };
        let mut files: BTreeMap<_, _> = names
            .filter_map(|name| self.by_file.get_key_value(&name))
            .collect::<BTreeMap<_, _>>()
            .into_iter()
            .map(|(name, known)| (name.clone(), loosened(known)))
            .collect();
        let (mut is_known, mut was_cut_short) = (Vec::with_capacity(outcome.diagnostics.len()), false);
        for of_file in outcome.diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            let Some(known) = files.get_mut(&self.name(sources, &of_file[0].location.path)) else {
                is_known.extend(of_file.iter().map(|_| false));
                continue;
            };
            is_known.extend(known.entries.claim(of_file, fingerprints(sources, of_file)));
            was_cut_short |= !known.is_current && earlier::claim_end_of_reading(sources, &mut known.entries, of_file);
        }
        let (mut is_known, mut untold, mut answers) = (is_known.into_iter(), 0, BTreeMap::new());
        let mut knows_rule = |code: &'static str| {
            *answers.entry(code).or_insert_with(|| {
                let earlier = files.values_mut().filter(|known| !known.is_current);
                earlier.fold(false, |knows, known| known.entries.claim_all(|entry| entry.code == code) | knows)
            })
        };
        let before = outcome.diagnostics.len();
        outcome.diagnostics.retain(|diagnostic| {
            let is_new = is_known.next() != Some(true);
            let passes = is_new && (was_cut_short || diagnostic.formerly.is_some_and(|rule| knows_rule(rule.code())));
            untold += usize::from(passes);
            is_new && !passes
        });
        outcome.baselined = before - outcome.diagnostics.len();
        outcome.notes.gaps.extend((untold > 0).then_some((UNTOLD, untold)));
        let mut unclaimed = unclaimed.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (name, known) in files {
            let codes: Vec<_> = known.entries.unclaimed().map(|(entry, _)| entry.code.clone()).collect();
            // What one unit leaves of a file's entries, another may claim.
            unclaimed.entry(name).and_modify(|left| left.retain(|code| codes.contains(code))).or_insert(codes);
        }
    }

    /// How many entries stand for faults that `plan` would have found if they were still there, and did not.
    pub(super) fn count_stale(&self, plan: &Plan<'_>, unclaimed: &Unclaimed) -> usize {
        let (sources, options) = (plan.sources(), plan.options());
        let (checked, unclaimed) = (self.names_in(plan), unclaimed.0.lock().unwrap_or_else(PoisonError::into_inner));
        let is_looked_for = |code: &str| {
            let is_among = |prefixes: &[String]| prefixes.iter().any(|prefix| code.starts_with(prefix));
            !is_among(&options.ignore) && (options.select.is_empty() || is_among(&options.select))
        };
        let stale = |(name, known): (&String, &Known)| match unclaimed.get(name) {
            Some(codes) => codes.iter().filter(|code| is_looked_for(code)).count(),
            None if checked.binary_search(name).is_ok() || self.is_gone(sources, name) => {
                known.entries.faults().filter(|(entry, _)| is_looked_for(&entry.code)).count()
            }
            None => 0,
        };
        self.by_file.iter().map(stale).sum()
    }

    /// The names of the files and folders that `plan` checks, sorted.
    fn names_in(&self, plan: &Plan<'_>) -> Vec<String> {
        let paths = plan.units.iter().flat_map(|unit| unit.members.iter().chain([&unit.path]));
        let mut names: Vec<_> = paths.map(|path| self.name(plan.sources(), path)).collect();
        names.sort();
        names
    }

    fn is_gone(&self, sources: &Sources, name: &str) -> bool {
        sources.storage.kind(&self.folder.join(name)).is_err_and(|error| is_absent(&error))
    }

    /// Starts to record the faults of `plan` for the file at `path`. What an earlier baseline there says of files that
    /// the plan does not check is kept.
    pub fn to_renew(path: &Path, plan: &Plan<'_>) -> Result<Recording, Error> {
        let (sources, new) = (plan.sources(), Self::empty(plan.sources(), path));
        let is_new = sources.decoder(path).map_or_else(|error| is_absent(&error), |file| file.head().is_empty());
        let mut earlier = if is_new { new.clone() } else { Self::read(sources, path)? };
        let checked = new.names_in(plan);
        earlier.by_file.retain(|name, _| checked.binary_search(name).is_err() && !new.is_gone(sources, name));
        Ok(Recording { earlier, new })
    }
}

fn is_absent(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
}

/// A baseline in the making.
pub(crate) struct Recording {
    earlier: Baseline,
    new: Baseline,
}

impl Recording {
    pub fn record(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let has_changed = diagnostics.iter().any(earlier::has_changed);
        for of_file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            let known = self.new.by_file.entry(self.new.name(sources, &of_file[0].location.path)).or_default();
            known.is_current |= has_changed;
            for (fingerprint, diagnostic) in fingerprints(sources, of_file).into_iter().zip(of_file) {
                known.entries.add(fingerprint, diagnostic.count);
            }
        }
    }

    pub fn into_text(mut self) -> String {
        self.earlier.by_file.append(&mut self.new.by_file);
        self.earlier.to_text()
    }
}
