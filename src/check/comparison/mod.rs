//! `--against`: what has changed since an earlier delivery.

mod alignment;
mod contents;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use alignment::{Layout, align};
pub(crate) use contents::Contents;

use super::baseline::{Entries, fingerprints};
use super::{Error, Ledger, Outcome, Plan};
use crate::diagnostic::{Age, Diagnostic, Severity};
use crate::project::Profile;
use crate::source::Sources;

/// The earlier delivery, as the check of the new one goes through it. A name is a path from the top of a delivery.
pub(crate) struct Earlier {
    path: PathBuf,
    tops: (PathBuf, PathBuf),
    /// By the name of each file, its document and its faults.
    faults: BTreeMap<PathBuf, (PathBuf, Entries)>,
    /// By name.
    documents: BTreeMap<PathBuf, Arc<Path>>,
    profile: Profile,
    /// The names of the new delivery's units.
    met: BTreeSet<PathBuf>,
    difference: Difference,
}

/// What has changed between two deliveries.
#[derive(Debug, Default)]
pub(crate) struct Difference {
    /// The earlier one, as it was given.
    pub against: PathBuf,
    pub new: usize,
    pub new_errors: usize,
    pub remaining: usize,
    /// By rule code. The faults of removed documents, and those after a fault that now ends the reading, do not count.
    pub mended: BTreeMap<String, usize>,
    pub added: Vec<Arc<Path>>,
    pub removed: Vec<Arc<Path>>,
    pub contents: Contents,
}

impl Difference {
    pub fn mended_count(&self) -> usize {
        self.mended.values().sum()
    }
}

/// What lies outside a delivery keeps its absolute path.
fn name(sources: &Sources, top: &Path, path: &Path) -> PathBuf {
    let path = sources.absolute(path);
    path.strip_prefix(top).unwrap_or(&path).to_owned()
}

impl Earlier {
    /// Checks `old`, which was given as `path`, for a comparison with `new`, which was given as `paths`.
    pub fn check(mut old: Plan<'_>, path: &Path, new: &Plan<'_>, paths: &[PathBuf]) -> Result<Self, Error> {
        let tops = align(&Layout::of(&old, &[path.to_owned()]), &Layout::of(new, paths));
        old.gathering.profile = true;
        let (sources, mut faults) = (old.sources(), BTreeMap::<PathBuf, (PathBuf, Entries)>::new());
        let (mut profile, mut documents) = (Profile::default(), BTreeMap::new());
        old.run(|outcome| {
            for of_file in outcome.diagnostics.chunk_by(Diagnostic::is_in_same_file) {
                let [file, document] =
                    [&of_file[0].location.path, &of_file[0].document].map(|it| name(sources, &tops.0, it));
                let (_, entries) = faults.entry(file).or_insert((document, Entries::default()));
                for (fingerprint, diagnostic) in fingerprints(sources, of_file).into_iter().zip(of_file) {
                    entries.add(fingerprint.loosened(), diagnostic.count);
                }
            }
            if outcome.is_document() {
                documents.insert(name(sources, &tops.0, &outcome.path), outcome.path.clone());
            }
            outcome.gathered.profiles.into_iter().for_each(|part| profile.add(part));
            ControlFlow::Continue(())
        })?;
        let (met, difference) = Default::default();
        Ok(Self { path: path.to_owned(), tops, faults, documents, profile, met, difference })
    }

    /// Says of each diagnostic of the new delivery whether it is new or remains.
    pub(super) fn mark(&mut self, sources: &Sources, outcome: &mut Outcome) {
        for of_file in outcome.diagnostics.chunk_by_mut(Diagnostic::is_in_same_file) {
            let earlier = self.faults.get_mut(&name(sources, &self.tops.1, &of_file[0].location.path));
            let known = earlier.map(|(_, entries)| entries.claim(of_file, fingerprints(sources, of_file)));
            for (index, diagnostic) in of_file.iter_mut().enumerate() {
                let remains = known.as_ref().is_some_and(|known| known[index]);
                diagnostic.age = Some(if remains { Age::Remaining } else { Age::New });
                *(if remains { &mut self.difference.remaining } else { &mut self.difference.new }) += 1;
                self.difference.new_errors += usize::from(!remains && diagnostic.severity == Severity::Error);
            }
        }
        for tally in &outcome.unlisted {
            self.difference.new += tally.count;
            self.difference.new_errors += if tally.severity == Severity::Error { tally.count } else { 0 };
        }
        if outcome.files > 0 {
            let name = name(sources, &self.tops.1, &outcome.path);
            if outcome.is_document() && !self.documents.contains_key(&name) {
                self.difference.added.push(outcome.path.clone());
            }
            self.met.insert(name);
        }
    }

    /// `ledger` and `profile` are those of the new delivery.
    pub fn into_difference(self, sources: &Sources, ledger: &Ledger, profile: &Profile) -> Difference {
        let Self { path, tops: (old_top, new_top), faults, documents, profile: old_profile, met, mut difference } =
            self;
        let cut_short: BTreeSet<_> = ledger.cut_short.iter().map(|file| name(sources, &new_top, file)).collect();
        let is_read = |file: &Path, document: &Path| {
            met.contains(document)
                && !cut_short.contains(file)
                && !cut_short.iter().any(|it| it.parent() == Some(document))
        };
        for (_, (_, entries)) in faults.iter().filter(|(file, (document, _))| is_read(file, document)) {
            for (fingerprint, count) in entries.unclaimed() {
                *difference.mended.entry(fingerprint.code.clone()).or_default() += count;
            }
        }
        difference.removed =
            documents.into_iter().filter(|(name, _)| !met.contains(name)).map(|(_, path)| path).collect();
        let (old_name, new_name) = (|it: &Path| name(sources, &old_top, it), |it: &Path| name(sources, &new_top, it));
        Difference {
            against: path,
            contents: Contents::between((&old_profile, &old_name), (profile, &new_name)),
            ..difference
        }
    }
}
