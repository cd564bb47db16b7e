//! Chooses what listens to a unit's facts, and reports what only the whole run shows.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::comments::IGNORE_COMMENT;
use super::discover::Unit;
use super::{Outcome, Plan, selection};
use crate::diagnostic::{Finding, Rule};
use crate::project::{Counts, DUPLICATE_DOCUMENT_ID, DocumentIds, LayersSeen, MISSING_METADATA, UNUSED};
use crate::project::{Demands, Gathered, Listener, comparing_rules};
use crate::xml::Directive;

impl Plan<'_> {
    /// The sink for a unit, if its settings or the run call for one. A rule that is switched off calls for none.
    pub(super) fn listener(&self, unit: &Unit) -> Option<Listener> {
        let format = unit.task.format()?;
        let reports = |rule| unit.members.iter().chain([&unit.path]).any(|file| self.reports(unit, rule, file));
        let may_compare = unit.settings.is_some() || self.selects_any();
        let consistency = may_compare && comparing_rules().any(reports);
        let mut demands = Demands { gathering: self.gathering, consistency, ..Demands::default() };
        if let Some(settings) = &unit.settings {
            demands.layer_rules = settings.layer_rules(&unit.path, format);
            demands.layer_rules.retain(|rule| reports(rule.demand.rule()));
            demands.required_metadata = settings.required_metadata(&unit.path).filter(|_| reports(&MISSING_METADATA));
            demands.unique_id = settings.demands_unique_id(&unit.path) && reports(&DUPLICATE_DOCUMENT_ID);
            demands.layer_names =
                settings.all_layer_rules().next().is_some() && self.reports(unit, &UNUSED, &settings.file);
        }
        if !self.guidelines(unit).is_empty() {
            (demands.gathering.graphs, demands.layer_names) = (true, true);
        }
        Listener::new(demands)
    }

    fn selects_any(&self) -> bool {
        !self.checker.options.select.is_empty() || !self.checker.options.extend_select.is_empty()
    }

    pub(super) fn reports(&self, unit: &Unit, rule: &'static Rule, file: &Path) -> bool {
        selection::severity(&self.checker.options, unit.settings.as_deref(), &Finding::about(rule, file, "")).is_some()
    }
}

/// Ends the listening to a unit.
pub(super) fn gather(
    listener: Option<Listener>,
    findings: &mut Vec<Finding>,
    directives: &[(Arc<Path>, Directive)],
    is_part: bool,
) -> Gathered {
    let finish =
        |listener: Listener| Gathered { directives: directives.to_vec(), ..listener.finish(is_part, findings) };
    listener.map(finish).unwrap_or_default()
}

/// What the units of a run have left for the rules that compare them. Units go by their numbers.
#[derive(Default)]
pub(super) struct WholeRun {
    next: usize,
    /// The units that no change affects. They are compared with, but nothing is reported in them.
    unreported: HashSet<usize>,
    directives: BTreeMap<usize, Vec<(Arc<Path>, Directive)>>,
    /// For each settings file, one of its units and the layers of them all.
    layers: BTreeMap<Arc<Path>, (usize, LayersSeen)>,
    is_incomplete: bool,
    ids: DocumentIds,
    counts: Counts,
    findings: Vec<(usize, Finding)>,
    /// What was gathered of files that are meant to be included in others. It counts only if none does include them.
    parts: Vec<(usize, Gathered)>,
    used: HashSet<PathBuf>,
}

impl WholeRun {
    /// Takes the outcome of each unit, in order.
    pub fn add(&mut self, outcome: &mut Outcome) {
        let unit = self.next;
        self.next += 1;
        self.is_incomplete |= outcome.gathered.is_incomplete || !outcome.cut_short.is_empty();
        if outcome.gathered.documents == 0 {
            return;
        }
        self.unreported.extend((outcome.files == 0).then_some(unit));
        self.used.extend(outcome.uses.iter().filter(|used| **used != *outcome.path).cloned());
        if let Some(settings) = &outcome.settings {
            let (_, layers) = self.layers.entry(settings.clone()).or_insert_with(|| (unit, LayersSeen::default()));
            layers.add(std::mem::take(&mut outcome.gathered.layers));
        }
        if outcome.unless_used.is_some() {
            self.parts.push((unit, std::mem::take(&mut outcome.gathered)));
        } else {
            self.count(unit, &mut outcome.gathered);
        }
    }

    fn count(&mut self, unit: usize, gathered: &mut Gathered) {
        if !gathered.directives.is_empty() {
            self.directives.insert(unit, std::mem::take(&mut gathered.directives));
        }
        self.findings.extend(gathered.ids.drain(..).filter_map(|id| Some((unit, self.ids.add(id)?))));
        if let Some(counts) = gathered.counts.take() {
            self.counts.add(*counts, unit);
        }
    }

    /// The findings of those rules, as a further outcome for each unit that has any.
    pub fn outcomes(mut self, plan: &Plan<'_>) -> Vec<Outcome> {
        let mut outcomes = self.lone_parts(plan);
        let mut by_unit: BTreeMap<usize, Vec<Finding>> = BTreeMap::new();
        let mut suspected = HashSet::new();
        let suspects = self.counts.suspects().into_iter().filter(|(unit, finding)| {
            let is_on = finding.file.as_ref().is_some_and(|file| plan.reports(&plan.units[*unit], finding.rule, file));
            is_on && suspected.insert((finding.file.clone(), finding.span))
        });
        for (unit, finding) in
            self.findings.drain(..).chain(suspects).filter(|(unit, _)| !self.unreported.contains(unit))
        {
            by_unit.entry(unit).or_default().push(finding);
        }
        for (unit, findings) in by_unit {
            let directives = self.directives.remove(&unit).unwrap_or_default();
            let mut outcome = plan.outcome_of(&plan.units[unit], findings, directives);
            // What is wrong with the comments themselves has been said with the unit's own findings.
            outcome.diagnostics.retain(|diagnostic| *diagnostic.rule != IGNORE_COMMENT);
            outcomes.push(outcome);
        }
        // A layer may be in what could not be read.
        let layers = self.layers.values().filter(|_| !self.is_incomplete);
        for (unit, layers) in layers.map(|(unit, layers)| (&plan.units[*unit], layers)) {
            outcomes.extend(unused_rules(plan, unit, layers).into_iter().chain(plan.unknown_layers(unit, layers)));
        }
        outcomes
    }

    /// Outcomes for what was gathered of the parts that no unit includes.
    fn lone_parts(&mut self, plan: &Plan<'_>) -> Vec<Outcome> {
        if self.parts.is_empty() {
            return Vec::new();
        }
        let identity = |path: &Path| plan.sources().storage.real_path(path).unwrap_or_else(|_| path.to_owned());
        let used: HashSet<PathBuf> = self.used.iter().map(|path| identity(path)).collect();
        let mut parts = std::mem::take(&mut self.parts);
        parts.retain(|(unit, _)| !used.contains(&identity(&plan.units[*unit].path)));
        let outcome = |(unit, mut gathered): (usize, Gathered)| {
            self.count(unit, &mut gathered);
            Outcome { gathered, ..Outcome::empty(plan.units[unit].path.clone()) }
        };
        parts.into_iter().map(outcome).collect()
    }
}

/// What the settings of `unit` ask in vain, if `layers` are those of their whole project.
fn unused_rules(plan: &Plan<'_>, unit: &Unit, layers: &LayersSeen) -> Option<Outcome> {
    let settings = unit.settings.as_ref()?;
    let findings: Vec<Finding> = settings.all_layer_rules().filter_map(|rule| layers.unused(rule)).collect();
    let has_folder = plan.units.iter().any(|unit| !unit.is_named);
    (!findings.is_empty() && has_folder && plan.covers_project(settings))
        .then(|| plan.outcome_of(unit, findings, Vec::new()))
}
