//! Which sets a corpus declares, and where each resolves.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Plan;
use super::discover::Unit;
use super::parallel::for_each_in_order;
use crate::formats::sets::{InUse, Neighbours, Sets, Whereabouts};
use crate::formats::{Format, Job};
use crate::xml::{Document, ReadOptions, SpareThreads};

/// The documents of one format in which one set name has the same whereabouts.
pub(crate) struct Usage {
    pub name: String,
    pub whereabouts: Whereabouts,
    /// The file that a check uses for its name alone, if the set is not found.
    pub namesake: Option<Arc<Path>>,
    pub sets: &'static Sets,
    pub documents: usize,
}

/// A set as one document has it: the first three fields of a [`Usage`], and the format.
type Declared = (String, Whereabouts, Option<Arc<Path>>, Format);

impl Plan<'_> {
    /// What the documents use of the set with this name.
    pub fn classes_in_use(&self, name: &str) -> InUse {
        let look = |unit: &Unit| {
            let sets = unit.task.format()?.definition().sets?;
            let mut document = Document::open(self.sources(), unit.path.clone(), self.run.read_options).ok()?;
            (sets.declared_in)(&mut document).iter().any(|declared| declared == name).then(|| {
                let mut job = Job::new(&self.run, &unit.path, &unit.members);
                job.set_gate(Box::new(|_, _| false));
                (sets.in_use)(document, name, &mut job)
            })
        };
        let mut all = InUse::default();
        for_each_in_order(&self.units, self.checker.jobs, &SpareThreads::default(), look, |in_use| {
            all.merge(in_use.unwrap_or_default());
            ControlFlow::Continue(())
        });
        all
    }

    /// Sorted by name.
    pub fn declared_sets(&self) -> Vec<Usage> {
        let mut counts: BTreeMap<Declared, usize> = BTreeMap::new();
        let look = |unit: &Unit| self.declared_in(unit).unwrap_or_default();
        for_each_in_order(&self.units, self.checker.jobs, &SpareThreads::default(), look, |declared| {
            declared.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
            ControlFlow::Continue(())
        });
        let usage = |((name, whereabouts, namesake, format), documents): (Declared, _)| {
            Some(Usage { name, whereabouts, namesake, sets: format.definition().sets?, documents })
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

    fn declared_in(&self, unit: &Unit) -> Option<Vec<Declared>> {
        let format = unit.task.format()?;
        let (sets, options) = (format.definition().sets?, ReadOptions { chunk: 4096, ..self.run.read_options });
        let mut names = (sets.declared_in)(&mut Document::open(self.sources(), unit.path.clone(), options).ok()?);
        names.sort();
        names.dedup();
        let run = self.run_for(unit);
        let mut job = Job::new(&run, &unit.path, &unit.members);
        let locate = |name: String| {
            let whereabouts = (sets.locate)(&mut job, &unit.path, &name);
            let is_lacking = matches!(whereabouts, Whereabouts::Online | Whereabouts::Unavailable(_));
            let namesake = is_lacking.then(|| (sets.namesake)(&mut job, &unit.path, &name)).flatten();
            (name, whereabouts, namesake, format)
        };
        Some(names.into_iter().map(locate).collect())
    }
}

/// The files among which a set is looked for by its name.
pub(super) fn neighbours(units: &[Unit]) -> Neighbours {
    let has_sets = |unit: &&Unit| unit.task.format().is_some_and(|format| format.definition().sets.is_some());
    units.iter().filter(has_sets).map(|unit| unit.path.clone()).collect()
}
