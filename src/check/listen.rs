//! Chooses what listens to a unit's facts, and reports what only the whole run shows.

use std::path::Path;
use std::sync::Arc;

use super::discover::Unit;
use super::{Outcome, Plan};
use crate::diagnostic::Finding;
use crate::project::{Demands, Gathered, Listener};
use crate::xml::Directive;

impl Plan<'_> {
    /// The sink for a unit, if its settings or the run call for one.
    pub(super) fn listener(&self, unit: &Unit) -> Option<Listener> {
        unit.task.format()?;
        Listener::new(Demands { gathering: self.gathering })
    }
}

/// Ends the listening to a unit.
pub(super) fn gather(
    listener: Option<Listener>,
    findings: &mut Vec<Finding>,
    _directives: &[(Arc<Path>, Directive)],
    _is_part: bool,
) -> Gathered {
    listener.map(|listener| listener.finish(findings)).unwrap_or_default()
}

/// What the units of a run have left for the rules that compare them.
#[derive(Default)]
pub(super) struct WholeRun {}

impl WholeRun {
    /// Takes the outcome of each unit, in order.
    pub fn add(&mut self, _outcome: &mut Outcome) {}

    /// The findings of those rules, as a further outcome for each unit that has any.
    pub fn outcomes(self, _plan: &Plan<'_>) -> Vec<Outcome> {
        Vec::new()
    }
}
