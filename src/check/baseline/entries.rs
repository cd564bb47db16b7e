//! The faults that one file is known to have, and which of today's diagnostics they account for.

use std::collections::BTreeMap;

use super::fingerprint::Fingerprint;
use crate::diagnostic::Diagnostic;

/// How many faults there are of each kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries(BTreeMap<Fingerprint, Entry>);

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    faults: usize,
    /// How many diagnostics stood for them.
    diagnostics: usize,
    /// How many of the faults no diagnostic has claimed.
    unclaimed: usize,
}

impl Entries {
    /// Adds a diagnostic that stands for so many `faults`.
    pub fn add(&mut self, fingerprint: Fingerprint, faults: usize) {
        self.merge(fingerprint, Entry { faults, diagnostics: 1, unclaimed: faults });
    }

    fn merge(&mut self, fingerprint: Fingerprint, other: Entry) {
        let entry = self.0.entry(fingerprint).or_default();
        entry.faults = entry.faults.saturating_add(other.faults);
        entry.unclaimed = entry.unclaimed.saturating_add(other.unclaimed);
        entry.diagnostics += other.diagnostics;
    }

    pub fn faults(&self) -> impl Iterator<Item = (&Fingerprint, usize)> {
        self.0.iter().map(|(fingerprint, entry)| (fingerprint, entry.faults))
    }

    /// The kinds with faults that are no longer found, each with the number of diagnostics that those had.
    pub fn unclaimed(&self) -> impl Iterator<Item = (&Fingerprint, usize)> {
        let gone = |entry: &Entry| entry.diagnostics.saturating_mul(entry.unclaimed) / entry.faults.max(1);
        self.0.iter().map(move |(fingerprint, entry)| (fingerprint, gone(entry))).filter(|(_, gone)| *gone > 0)
    }

    /// A copy in the form in which fingerprints are compared, for [`claim`](Self::claim).
    pub fn loosened(&self) -> Self {
        let mut loose = Self::default();
        self.0.iter().for_each(|(fingerprint, &entry)| loose.merge(fingerprint.clone().loosened(), entry));
        loose
    }

    /// Which diagnostics the entries account for. Those that stand near the same id come first, so that a new fault is
    /// told from an old one that reads the same; the others may have moved, as when ids are renumbered.
    pub fn claim(&mut self, diagnostics: &[Diagnostic], fingerprints: Vec<Fingerprint>) -> Vec<bool> {
        let fingerprints: Vec<_> = fingerprints.into_iter().map(Fingerprint::loosened).collect();
        let pairs = || fingerprints.iter().zip(diagnostics);
        let in_place = |(fingerprint, diagnostic): (&Fingerprint, &Diagnostic)| {
            let entry = self.0.get_mut(fingerprint).filter(|entry| entry.unclaimed >= diagnostic.count);
            entry.map(|entry| entry.unclaimed -= diagnostic.count).is_some()
        };
        let mut known: Vec<bool> = pairs().map(in_place).collect();
        let mut anywhere: BTreeMap<(&str, &str), Pool<'_>> = BTreeMap::new();
        for (fingerprint, entry) in &mut self.0 {
            anywhere.entry((&fingerprint.code, &fingerprint.text)).or_default().add(entry);
        }
        for (known, (fingerprint, diagnostic)) in known.iter_mut().zip(pairs()).filter(|(known, _)| !**known) {
            let pool = anywhere.get_mut(&(fingerprint.code.as_str(), fingerprint.text.as_str()));
            *known = pool.is_some_and(|pool| pool.take(diagnostic.count));
        }
        known
    }

    /// Takes all the faults of the kinds that `are_meant` as found again, and returns whether there are any.
    pub fn claim_all(&mut self, are_meant: impl Fn(&Fingerprint) -> bool) -> bool {
        self.0
            .iter_mut()
            .filter(|(fingerprint, _)| are_meant(fingerprint))
            .map(|(_, entry)| entry.unclaimed = 0)
            .count()
            > 0
    }
}

/// Entries that stand in for each other.
#[derive(Default)]
struct Pool<'e> {
    entries: Vec<&'e mut Entry>,
    unclaimed: usize,
}

impl<'e> Pool<'e> {
    fn add(&mut self, entry: &'e mut Entry) {
        self.unclaimed = self.unclaimed.saturating_add(entry.unclaimed);
        self.entries.push(entry);
    }

    /// Claims so many faults, or none if there are fewer.
    fn take(&mut self, mut faults: usize) -> bool {
        let Some(left) = self.unclaimed.checked_sub(faults) else { return false };
        self.unclaimed = left;
        while let Some(entry) = self.entries.last_mut().filter(|_| faults > 0) {
            let taken = faults.min(entry.unclaimed);
            (entry.unclaimed, faults) = (entry.unclaimed - taken, faults - taken);
            self.entries.pop_if(|entry| entry.unclaimed == 0);
        }
        true
    }
}
