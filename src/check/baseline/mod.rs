//! Baselines: the faults that a corpus is known to have, so that only new ones fail.
//!
//! An entry holds no line number and no message. It names the file, the rule, the characters at fault and the id of
//! the element around them, so it outlives moved lines and reworded messages.

mod fingerprint;
pub(super) mod stored;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use fingerprint::{Fingerprint, fingerprints};

use super::{Error, Plan};
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, relative};

/// How many faults there are of each kind.
type Entries = BTreeMap<Fingerprint, usize>;

pub(crate) struct Baseline {
    /// The absolute path of the folder that the baseline lies in, from which its paths start.
    folder: PathBuf,
    by_file: BTreeMap<String, Entries>,
}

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

    /// Drops the known faults from sorted `diagnostics`, and returns how many those were.
    pub(super) fn drop_known(&self, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> usize {
        let mut known = Vec::with_capacity(diagnostics.len());
        for of_file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            match self.by_file.get(&self.name(sources, &of_file[0].location.path)) {
                Some(entries) => known.extend(match_up(entries, of_file, fingerprints(sources, of_file))),
                None => known.extend(of_file.iter().map(|_| false)),
            }
        }
        let mut verdicts = known.iter();
        diagnostics.retain(|_| verdicts.next() != Some(&true));
        known.len() - diagnostics.len()
    }

    /// Starts to record the faults of `plan` for the file at `path`. What an earlier baseline there says of files that
    /// the plan does not check is kept.
    pub fn to_renew(path: &Path, plan: &Plan<'_>) -> Result<Recording, Error> {
        let sources = plan.sources();
        let is_new = sources.decoder(path).map_or_else(|error| is_absent(&error), |file| file.head().is_empty());
        let mut earlier = if is_new { Self::empty(sources, path) } else { Self::read(sources, path)? };
        for checked in plan.units.iter().flat_map(|unit| unit.members.iter().chain([&unit.path])) {
            earlier.by_file.remove(&earlier.name(sources, checked));
        }
        let is_gone = |file: &Path| sources.storage.kind(file).is_err_and(|error| is_absent(&error));
        earlier.by_file.retain(|name, _| !is_gone(&earlier.folder.join(name)));
        Ok(Recording { earlier, new: Self::empty(sources, path) })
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
        for of_file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
            let name = self.new.name(sources, &of_file[0].location.path);
            let entries = self.new.by_file.entry(name).or_default();
            for (fingerprint, diagnostic) in fingerprints(sources, of_file).into_iter().zip(of_file) {
                *entries.entry(fingerprint).or_default() += diagnostic.count;
            }
        }
    }

    pub fn into_text(mut self) -> String {
        self.earlier.by_file.append(&mut self.new.by_file);
        self.earlier.to_text()
    }
}

/// Which diagnostics the entries account for. Those that stand near the same id come first, so that a new fault is
/// told from an old one that reads the same; the others may have moved, as when ids are renumbered.
fn match_up(stored: &Entries, diagnostics: &[Diagnostic], fingerprints: Vec<Fingerprint>) -> Vec<bool> {
    let fingerprints: Vec<_> = fingerprints.into_iter().map(Fingerprint::loosened).collect();
    let mut entries = Entries::new();
    for (entry, &count) in stored {
        let total = entries.entry(entry.clone().loosened()).or_default();
        *total = total.saturating_add(count);
    }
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
