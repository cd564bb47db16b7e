//! Tagsets in the settings that nothing in a project answers to.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::discover::Unit;
use super::{Outcome, Plan};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::settings::Key;
use crate::formats::{Gap, Tagset};

rules! {
    /// The settings give a tagset for a layer or tier that no document has, so it checked nothing.
    ///
    /// Its name is probably misspelt: it must be the same as in the documents, capitals included. annolint says this
    /// only after a check of the whole project, since another part of the project may well have the layer.
    UNUSED_TAGSET = "io::unused-tagset", Unchecked;
}

/// The places in the settings of the tagsets that have been used.
#[derive(Default)]
pub(super) struct UsedTagsets(HashSet<(Arc<Path>, Span)>);

impl UsedTagsets {
    pub fn add(&mut self, outcome: &Outcome) {
        self.0.extend(outcome.notes.used_tagsets.iter().cloned());
    }

    /// An outcome for each settings file that has unused tagsets.
    pub fn outcomes(self, plan: &Plan<'_>) -> Vec<Outcome> {
        let by_settings: BTreeMap<&Path, &Unit> =
            plan.units.iter().filter_map(|unit| Some((&*unit.settings.as_ref()?.file, unit))).collect();
        let outcome = |unit: &Unit| {
            let settings = unit.settings.as_ref()?;
            let is_unused = |tagset: &Tagset| !self.0.contains(&(tagset.file.clone(), tagset.span));
            let unused: Vec<_> = settings.formats.named_lists().filter(|(.., tagset)| is_unused(tagset)).collect();
            if unused.is_empty() || !plan.run.is_deep || !plan.covers_project(settings) {
                return None;
            }
            let has = |format| plan.units.iter().any(|unit| unit.task.format() == Some(format));
            let (misnamed, idle): (Vec<_>, Vec<_>) = unused.into_iter().partition(|(key, ..)| has(key.format));
            let mut outcome = plan.outcome_of(unit, misnamed.into_iter().map(finding).collect(), Vec::new());
            outcome.notes.gaps.extend((!idle.is_empty()).then_some((IDLE, idle.len())));
            Some(outcome)
        };
        by_settings.into_values().filter_map(outcome).collect()
    }
}

const IDLE: Gap =
    Gap { one: "tagset for a format that no document has", many: "tagsets for formats that no document has" };

fn finding((key, name, tagset): (&Key, &str, &Tagset)) -> Finding {
    let message = format!("no {} document has {}, so this tagset checked nothing", key.format, quoted(name));
    Finding::new(&UNUSED_TAGSET, tagset.span, message)
        .help("write the name as `annolint profile` shows it, or remove the tagset")
        .in_file(&tagset.file)
}
