//! The rules that a project has written, guidelines and Schematron, as a run sees them. Their codes are known only
//! once the settings have been read.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::comments::IGNORE_COMMENT;
use super::discover::Unit;
use super::locating::to_diagnostics;
use super::schemas::Schemas;
use super::settings::{Finder, Settings};
use super::{Checker, Error, Outcome, Plan, rules};
use crate::diagnostic::wording::nearest;
use crate::diagnostic::{Finding, Rule};
use crate::formats::{Run, Work};
use crate::project::guidelines::{self, Guideline, UNKNOWN_LAYER};
use crate::project::{Gathered, LayersSeen};
use crate::query::OtherFiles;
use crate::source::Sources;

/// Whether a prefix may be meant for a rule that a project has written.
pub(super) fn is_written(prefix: &str) -> bool {
    prefix.starts_with("guideline::") || prefix.starts_with("schematron::")
}

/// Refuses such a prefix if it matches neither a rule of annolint nor one of `written`.
pub(crate) fn check_written_prefix(prefix: &str, written: &[&'static Rule]) -> Result<(), Error> {
    let codes = || written.iter().chain(rules()).map(|rule| rule.code());
    if !is_written(prefix) || codes().any(|code| code.starts_with(prefix)) {
        return Ok(());
    }
    let (area, name) = prefix.split_once("::").unwrap_or_default();
    let name_of = |code: &'static str| code.strip_prefix(area)?.strip_prefix("::");
    let meant = nearest(name, codes().filter_map(name_of));
    Err(Error::UnknownRule {
        prefix: prefix.to_owned(),
        suggestion: codes().find(|&code| meant.is_some() && name_of(code) == meant),
    })
}

/// Refuses a phase that none of the schemas has, unless documents may bring their own.
pub(super) fn check_phase<'a>(phase: &str, schemas: impl Iterator<Item = &'a Schemas> + Clone) -> Result<(), Error> {
    let mut known: Vec<_> =
        schemas.clone().flat_map(Schemas::schematrons).flat_map(|rules| &rules.phases).cloned().collect();
    if matches!(phase, "#ALL" | "#DEFAULT")
        || known.iter().any(|known| known == phase)
        || schemas.into_iter().any(|schemas| schemas.is_auto)
    {
        return Ok(());
    }
    known.sort();
    known.dedup();
    Err(Error::UnknownPhase { phase: phase.to_owned(), known })
}

impl Settings {
    /// The rules of its guidelines and schemas, sorted by code.
    pub fn written_rules(&self) -> Vec<&'static Rule> {
        let of_schemas = self.all_schemas().flat_map(Schemas::schematrons).flat_map(|schematron| schematron.rules());
        let all = self.all_guidelines().map(|guideline| guideline.rule).chain(of_schemas);
        let own = all.filter(|rule| !rules().contains(rule)).map(|rule| (rule.code(), rule));
        own.collect::<BTreeMap<_, _>>().into_values().collect()
    }
}

impl Checker {
    /// The rules of the settings that apply in the current folder.
    pub(crate) fn written_rules(&self) -> Result<Vec<&'static Rule>, Error> {
        let sources = Sources { catalog: self.catalog.clone(), ..Sources::shared(self.storage.clone()) };
        let mut finder = Finder::new(sources.clone(), &self.options);
        match finder.for_folder(Path::new("")) {
            None if !finder.faults.is_empty() => Err(Error::Broken(to_diagnostics(&sources, finder.faults))),
            settings => Ok(settings.map(|settings| settings.written_rules()).unwrap_or_default()),
        }
    }
}

impl Plan<'_> {
    /// Refuses a rule or phase in the options that neither the settings nor the schemas have.
    pub(super) fn check_written_names(&self) -> Result<(), Error> {
        let options = &self.checker.options;
        let prefixes = [&options.select, &options.extend_select, &options.ignore].into_iter().flatten();
        let prefixes: Vec<_> = prefixes.filter(|prefix| is_written(prefix)).collect();
        if self.units.is_empty() || prefixes.is_empty() && options.phase.is_none() {
            return Ok(());
        }
        let settings: BTreeMap<&Path, &Settings> = self
            .units
            .iter()
            .filter_map(|unit| unit.settings.as_deref())
            .map(|settings| (&*settings.file, settings))
            .collect();
        let schemas: Vec<_> =
            settings.values().flat_map(|settings| settings.all_schemas()).chain([&self.checker.schemas]).collect();
        let mut written: Vec<_> = settings.values().flat_map(|settings| settings.written_rules()).collect();
        written.extend(self.checker.schemas.schematrons().flat_map(|schematron| schematron.rules()));
        let is_open =
            |prefix: &str| prefix.starts_with("schematron::") && schemas.iter().any(|schemas| schemas.is_auto);
        prefixes
            .into_iter()
            .filter(|prefix| !is_open(prefix))
            .try_for_each(|prefix| check_written_prefix(prefix, &written))?;
        options.phase.iter().try_for_each(|phase| check_phase(phase, schemas.iter().copied()))
    }

    /// The guidelines that are reported for a unit.
    pub(super) fn guidelines(&self, unit: &Unit) -> Vec<Arc<Guideline>> {
        let Some((settings, format)) = unit.settings.as_ref().zip(unit.task.format()) else { return Vec::new() };
        let reports = |rule| unit.members.iter().chain([&unit.path]).any(|file| self.reports(unit, rule, file));
        settings.guidelines(&unit.path, format).filter(|guideline| reports(guideline.rule)).cloned().collect()
    }

    /// Holds the documents that have been gathered of a unit to its guidelines.
    pub(super) fn apply_guidelines(&self, unit: &Unit, run: &Run, gathered: &mut Gathered, work: &mut Work) {
        let guidelines = self.guidelines(unit);
        for graph in gathered.graphs.iter().filter(|_| !guidelines.is_empty()) {
            let (others, is_part) = (OtherFiles::new(&run.sources, &run.cache), work.unless_used.is_some());
            work.uses.extend(guidelines::judge(&guidelines, graph, is_part, &others, &mut work.findings));
        }
        gathered.graphs.retain(|_| self.gathering.graphs);
        // Without the project's settings, the guidelines that its comments name cannot be known.
        let Some(settings) = unit.settings.as_ref().filter(|_| !self.checker.options.delivery) else { return };
        for (file, comment) in work.directives.iter().filter(|(_, comment)| comment.text.contains("guideline::")) {
            let prefixes = comment
                .text
                .split([' ', ',', '\n'])
                .map(|word| word.trim_end_matches(':'))
                .filter(|word| word.starts_with("guideline::"));
            for error in prefixes.filter_map(|prefix| check_written_prefix(prefix, &settings.written_rules()).err()) {
                let finding = Finding::new(
                    &IGNORE_COMMENT,
                    comment.span,
                    format!("this comment names a guideline that there is not: {error}"),
                );
                work.findings.push(finding.help("`annolint rules guideline` lists them").in_file(file));
            }
        }
    }

    /// The layers that the guidelines of `unit` misspell, if `layers` are those of all documents under its settings.
    pub(super) fn unknown_layers(&self, unit: &Unit, layers: &LayersSeen) -> Option<Outcome> {
        let settings = unit.settings.as_ref().filter(|settings| self.reports(unit, &UNKNOWN_LAYER, &settings.file))?;
        let mut applied: BTreeMap<&str, Arc<Guideline>> = BTreeMap::new();
        let is_alike = |other: &&Unit| other.settings.as_ref().is_some_and(|other| Arc::ptr_eq(other, settings));
        for other in self.units.iter().filter(is_alike) {
            applied.extend(self.guidelines(other).into_iter().map(|guideline| (guideline.rule.code(), guideline)));
        }
        let names: Vec<_> = layers.names().collect();
        let absent = |is_whole_project| {
            let uses = applied.values().flat_map(|guideline| &guideline.layers);
            uses.filter_map(|layer| Some(layer.report(self.sources(), *layer.mistake(&names, is_whole_project)?)))
                .collect::<Vec<_>>()
        };
        let mut findings = absent(true);
        let is_whole_project = || self.units.iter().any(|unit| !unit.is_named) && self.covers_project(settings);
        if !findings.is_empty() && !is_whole_project() {
            findings = absent(false);
        }
        (!findings.is_empty()).then(|| self.outcome_of(unit, findings, Vec::new()))
    }
}
