//! Which sets a corpus declares, and where each resolves.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use crate::check::Plan;
use crate::check::discover::{Task, Unit};
use crate::check::parallel::for_each_in_order;
use crate::formats::folia::sets::{self, Unavailable};
use crate::formats::{Format, Job};
use crate::source::Unresolved;
use crate::xml::{Document, ReadOptions, SpareThreads};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Whereabouts {
    /// This file defines it.
    Found(Arc<Path>),
    /// Nothing local stands for it, and it has an address that can be downloaded.
    Online,
    /// It cannot be had, for this reason.
    Unavailable(String),
    /// Annotations are not held to a definition of it.
    NotNeeded,
}

/// The documents in which one set name has the same whereabouts.
pub(crate) struct Usage {
    pub name: String,
    pub whereabouts: Whereabouts,
    pub documents: usize,
}

impl Plan<'_> {
    /// Sorted by name.
    pub fn declared_sets(&self) -> Vec<Usage> {
        let mut counts: BTreeMap<(String, Whereabouts), usize> = BTreeMap::new();
        let look = |unit: &Unit| self.declared_in(unit);
        for_each_in_order(&self.units, self.checker.jobs, &SpareThreads::default(), look, |declared| {
            declared.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
            ControlFlow::Continue(())
        });
        counts.into_iter().map(|((name, whereabouts), documents)| Usage { name, whereabouts, documents }).collect()
    }

    /// Whether there is any FoLiA file among the units.
    pub fn has_folia(&self) -> bool {
        self.units.iter().any(is_folia)
    }

    fn declared_in(&self, unit: &Unit) -> BTreeMap<String, Whereabouts> {
        let options = ReadOptions { chunk: 4096, ..self.run.read_options };
        let document = is_folia(unit).then(|| Document::open(self.sources(), unit.path.clone(), options).ok());
        let names = document.flatten().map(|mut document| sets::declared_in(&mut document)).unwrap_or_default();
        let run = self.run_for(unit);
        let mut job = Job::new(&run, &unit.path, &unit.members);
        let locate = |name: String| {
            let whereabouts = match sets::needs_definition(&name).then(|| sets::find(&mut job, &unit.path, &name)) {
                None => Whereabouts::NotNeeded,
                Some(Ok(set)) => Whereabouts::Found(set.path.clone()),
                Some(Err(Unavailable::Unresolved(Unresolved::Remote))) if sets::is_downloadable(&name) => {
                    Whereabouts::Online
                }
                Some(Err(why)) => Whereabouts::Unavailable(why.reason()),
            };
            (name, whereabouts)
        };
        names.into_iter().map(locate).collect()
    }
}

fn is_folia(unit: &Unit) -> bool {
    matches!(unit.task, Task::Check(Format::Folia))
}
