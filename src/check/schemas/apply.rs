//! What is done before and after the job of a unit.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashSet;

use super::inclusion::{Merged, Parts};
use super::named::Named;
use super::{Grammar, Schemas};
use crate::check::discover::Unit;
use crate::check::{Plan, Task};
use crate::diagnostic::{Finding, Rule};
use crate::formats::{Job, Run, Shallow, Work};
use crate::project::Schematron;
use crate::schema::EMBEDDED_RULES;
use crate::xml::DtdUse;

/// All that a unit is held to, beside the grammar of its job.
#[derive(Default)]
pub(in crate::check) struct Further {
    schemas: Schemas,
    merged: Option<Merged>,
    findings: Vec<Finding>,
    uses: Vec<PathBuf>,
    /// Whether another unit includes this one, and checks it in its place.
    pub is_included: bool,
}

impl Further {
    /// Whether there is something to hold XML of no known format to.
    pub fn takes_any_xml(&self) -> bool {
        self.is_included || self.schemas.is_auto || !self.schemas.is_empty()
    }
}

impl Plan<'_> {
    /// The schemas that the options and the settings name for a unit. A grammar from the options replaces those from
    /// the settings, but Schematron only ever adds.
    fn schemas_for(&self, unit: &Unit) -> Schemas {
        let mut schemas = self.checker.schemas.clone();
        let settings = unit.settings.as_ref().filter(|_| !matches!(self.run.shallow, Shallow::WellFormed));
        if let Some(own) = settings.and_then(|settings| settings.schemas(&unit.path, unit.task.format())) {
            if matches!(self.run.shallow, Shallow::Embedded) {
                schemas.grammars.extend_from_slice(&own.grammars);
                schemas.is_auto |= own.is_auto;
            }
            schemas.rule_sets.extend_from_slice(&own.rule_sets);
            schemas.files.extend_from_slice(&own.files);
            schemas.switches = own.switches.clone();
        }
        schemas
    }

    /// Whether the rules or schemas of a unit may lead to other files.
    pub(in crate::check) fn may_refer(&self, unit: &Unit) -> bool {
        let schemas = self.schemas_for(unit);
        let has_rules = schemas.schematrons().next().is_some()
            || self.guidelines(unit).iter().any(|guideline| guideline.reads_files());
        has_rules || schemas.is_auto || schemas.switches.xinclude
    }

    /// Finds out what else a unit is held to, and changes `run` to suit.
    pub(in crate::check) fn prepare(&self, unit: &Unit, run: &mut Cow<'_, Run>) -> Further {
        let mut further = Further::default();
        if matches!(unit.task, Task::Refuse(_)) {
            return further;
        }
        further.schemas = self.schemas_for(unit);
        let is_foreign = matches!(unit.task, Task::Foreign);
        if is_foreign && !unit.is_named && is_bystander(&unit.path, &further.schemas, run) {
            run.to_mut().shallow = Shallow::Embedded;
            return Further::default();
        }
        if is_foreign && further.takes_any_xml() && run.read_options.dtd == DtdUse::Replaced {
            run.to_mut().read_options.dtd = DtdUse::Internal;
        }
        if further.schemas.switches.xinclude && self.parts().contains(&run.sources, &unit.path) {
            return Further { is_included: true, ..Further::default() };
        }
        if further.schemas.is_auto && !unit.is_folder() {
            let named = Named::by(run, &unit.path, is_foreign, &further.schemas);
            further.schemas.add(&named.schemas);
            (further.findings, further.uses) = (named.findings, named.uses);
            if named.has_dtd {
                (run.to_mut().shallow, run.to_mut().read_options.dtd) = (Shallow::Doctype, DtdUse::Validate);
            } else if let (Shallow::Embedded, true, [first, ..]) = (&run.shallow, is_foreign, &*named.schemas.grammars)
            {
                run.to_mut().shallow = Shallow::Schema(first.schema.clone());
            }
        }
        if further.schemas.switches.xinclude && !unit.is_folder() {
            further.merged = Merged::of(&run.sources, &unit.path, run.read_options);
            if let Some(merged) = &mut further.merged {
                run.to_mut().sources.storage = merged.storage(&run.sources);
            }
        }
        further
    }

    /// The files that are checked as a part of another unit.
    fn parts(&self) -> Arc<Parts> {
        self.run.cache.get(Path::new(""), || {
            let includes = |unit: &&Unit| {
                let schemas = self.schemas_for(unit);
                let is_checked = unit.task.format().is_some()
                    || schemas.is_auto
                    || !schemas.is_empty()
                    || !matches!(self.run.shallow, Shallow::Embedded);
                schemas.switches.xinclude && is_checked && !unit.is_folder()
            };
            Parts::of(self.units.iter().filter(includes).map(|unit| (self.run_for(unit).sources.clone(), &unit.path)))
        })
    }

    /// Adds what the further schemas find to the work of the job.
    pub(in crate::check) fn complete(&self, further: Further, unit: &Unit, run: &Run, work: &mut Work) {
        let Further { schemas, merged, findings, uses, .. } = further;
        let rule_sets: Vec<_> = schemas.schematrons().cloned().collect();
        for grammar in &schemas.grammars {
            if !matches!(&run.shallow, Shallow::Schema(own) if Arc::ptr_eq(own, &grammar.schema)) {
                hold_to(grammar, unit, run, &mut work.findings);
            } else if grammar.rules.is_some() {
                work.findings.retain(|finding| *finding.rule != EMBEDDED_RULES);
            }
        }
        for file in unit.members.iter().filter(|file| !rule_sets.is_empty() && unit.wants(file)) {
            let wants = |rule: &'static Rule| self.reports(unit, rule, file);
            work.uses.extend(Schematron::check_all(&rule_sets, run, file, &wants, &mut work.findings));
        }
        if let Some(merged) = merged {
            merged.take_apart(work);
        }
        work.findings.extend(findings);
        work.uses.extend(uses);
    }
}

/// Whether a file in a checked folder is a schema, and no document. Under a grammar that is so only of the schemas in
/// use, since the grammar may be one for schemas.
fn is_bystander(path: &Path, schemas: &Schemas, run: &Run) -> bool {
    let is_schema =
        path.extension().is_some_and(|extension| ["rng", "xsd", "sch"].iter().any(|known| extension == *known));
    let is_in_use = || schemas.files.iter().any(|file| run.sources.absolute(file) == run.sources.absolute(path));
    is_schema && (matches!(run.shallow, Shallow::Embedded) || is_in_use())
}

/// Holds the files of a unit to one more grammar. What an earlier one has found at a place is not said again.
fn hold_to(grammar: &Grammar, unit: &Unit, run: &Run, findings: &mut Vec<Finding>) {
    let run = Run { shallow: Shallow::Schema(grammar.schema.clone()), probe: None, ..run.clone() };
    let mut job = Job::new(&run, &unit.path, &unit.members);
    for file in &unit.members {
        if let Some(document) = job.open(file) {
            job.validate_foreign(document);
        }
    }
    let place = |finding: &Finding| (finding.rule.code(), finding.file.clone(), finding.span);
    let known: HashSet<_> = findings.iter().map(place).collect();
    let is_new = |finding: &Finding| {
        let is_moot = *finding.rule == EMBEDDED_RULES && grammar.rules.is_some();
        finding.rule.area() == "schema" && !is_moot && !known.contains(&place(finding))
    };
    findings.extend(job.finish().findings.into_iter().filter(is_new));
}
