//! A run for what the documents say, and not for their faults.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::{Options, Outcome, Plan};
use crate::project::Gathering;
use crate::xml::faults::UNREADABLE;

/// How much of a corpus could be read.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    /// Those of which anything was read.
    pub documents: usize,
    /// The files and folders that could not be read in full, each with the reason if one is known.
    pub incomplete: Vec<(Arc<Path>, Option<String>)>,
}

impl Options {
    /// Reports only what keeps a file from being read, and so runs none of a project's rules.
    pub(crate) fn for_reading(self) -> Self {
        Self { select: vec![UNREADABLE.code().to_owned()], ..self }
    }
}

impl Plan<'_> {
    /// Hands each outcome, with what `gathering` asks for, to `take` until it breaks off.
    pub fn read(mut self, gathering: Gathering, mut take: impl FnMut(Outcome) -> ControlFlow<()>) -> Reading {
        self.gathering = gathering;
        let mut reading = Reading::default();
        // The caller says so in its own words if there is nothing to read.
        _ = self.run(|outcome| {
            reading.documents += outcome.gathered.documents;
            let why = outcome.diagnostics.first().map(|fault| fault.message.clone());
            if why.is_some() || outcome.gathered.is_incomplete {
                reading.incomplete.push((outcome.path.clone(), why));
            }
            take(outcome)
        });
        reading.incomplete.sort_by(|a, b| a.0.cmp(&b.0));
        reading.incomplete.dedup_by(|a, b| a.0 == b.0);
        reading
    }
}
