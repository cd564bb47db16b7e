//! Which sets a corpus declares, and where each resolves.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::Plan;
use super::discover::Unit;
use super::parallel::for_each_in_order;
use crate::formats::sets::{Sets, Whereabouts};
use crate::formats::{Format, Job};
use crate::xml::{Document, ReadOptions, SpareThreads};

/// The documents of one format in which one set name has the same whereabouts.
pub(crate) struct Usage {
    pub name: String,
    pub whereabouts: Whereabouts,
    pub sets: &'static Sets,
    pub documents: usize,
}

impl Plan<'_> {
    /// Sorted by name.
    pub fn declared_sets(&self) -> Vec<Usage> {
        let mut counts: BTreeMap<(String, Whereabouts, Format), usize> = BTreeMap::new();
        let look = |unit: &Unit| self.declared_in(unit).unwrap_or_default();
        for_each_in_order(&self.units, self.checker.jobs, &SpareThreads::default(), look, |declared| {
            declared.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
            ControlFlow::Continue(())
        });
        let usage = |((name, whereabouts, format), documents): ((_, _, Format), _)| {
            Some(Usage { name, whereabouts, sets: format.definition().sets?, documents })
        };
        counts.into_iter().filter_map(usage).collect()
    }

    /// Whether any unit is of a format that has sets.
    pub fn may_use_sets(&self) -> bool {
        self.units.iter().filter_map(|unit| unit.task.format()).any(|format| format.definition().sets.is_some())
    }

    /// Makes files stand for the sets with these addresses, where nothing in the project does.
    pub fn use_downloads(&mut self, copies: impl IntoIterator<Item = (String, PathBuf)>) {
        self.run.downloads = Arc::new(copies.into_iter().collect());
    }

    fn declared_in(&self, unit: &Unit) -> Option<Vec<(String, Whereabouts, Format)>> {
        let format = unit.task.format()?;
        let (sets, options) = (format.definition().sets?, ReadOptions { chunk: 4096, ..self.run.read_options });
        let mut names = (sets.declared_in)(&mut Document::open(self.sources(), unit.path.clone(), options).ok()?);
        names.sort();
        names.dedup();
        let run = self.run_for(unit);
        let mut job = Job::new(&run, &unit.path, &unit.members);
        let locate = |name: String| {
            let whereabouts = (sets.locate)(&mut job, &unit.path, &name);
            (name, whereabouts, format)
        };
        Some(names.into_iter().map(locate).collect())
    }
}
