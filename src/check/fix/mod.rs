//! Works out the fixes that have one right answer, in memory.
//!
//! One guard holds for every fix: the result is checked again, and a fix that adds an error is dropped.

mod draft;
mod splice;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use draft::Barred;
pub(crate) use draft::{Draft, Hindrance, Rewrite};

use super::{Checker, Error, Options, Outcome, Plan};
use crate::diagnostic::Severity;
use crate::source::Storage;

/// How often to check and mend at most. A fix can bring another to light, as a new declaration does for the annotations
/// that it covers.
const ROUNDS: usize = 8;

/// Finds the units of the run in a storage.
pub(crate) type Planner<'p> = &'p dyn for<'c> Fn(&'c Checker, Arc<dyn Storage>) -> Result<Plan<'c>, Error>;

/// The fixes for the files in `stored`, and whether those have errors as they are. Nothing is written.
pub(crate) fn mend(checker: &Checker, stored: Arc<dyn Storage>, planner: Planner<'_>) -> Result<(Draft, bool), Error> {
    let mut mender = Mender { checker, stored, planner, involved: BTreeMap::new(), had_errors: None };
    let mut draft = mender.draft(&Barred::new())?;
    let mut harm = mender.harm(&draft)?;
    let (mut barred, mut blame) = (Barred::new(), BTreeMap::new());
    if !harm.is_empty() {
        // The fixes of each rule get a chance without the others, so that one bad fix does not hold up the rest.
        bar(&draft, &harm, &mut barred, &mut blame);
        for rule in barred.iter().map(|(_, rule)| *rule).collect::<BTreeSet<_>>() {
            let trial = mender.draft(&barred.iter().filter(|(_, other)| *other != rule).cloned().collect())?;
            let harm = mender.harm(&trial)?;
            barred.retain(|(file, other)| *other != rule || harm.contains_key(file));
        }
    }
    while !harm.is_empty() {
        draft = mender.draft(&barred)?;
        harm = mender.harm(&draft)?;
        bar(&draft, &harm, &mut barred, &mut blame);
    }
    draft.hindrances.extend(barred.iter().filter_map(|key| blame.remove(key)));
    Ok((draft, mender.had_errors == Some(true)))
}

/// For the absolute path of each rewritten file that does harm, the code of an error that it adds.
type Harm = BTreeMap<PathBuf, &'static str>;

/// Bars all the fixes that `draft` makes to the harmful files, and notes what to say of each.
fn bar(
    draft: &Draft,
    harm: &Harm,
    barred: &mut Barred,
    blame: &mut BTreeMap<(PathBuf, &'static str), (Arc<Path>, Hindrance)>,
) {
    for (file, &error) in harm {
        let rewrite = &draft.rewrites[file];
        for &rule in &rewrite.rules {
            barred.insert((file.clone(), rule));
            blame.insert((file.clone(), rule), (rewrite.path.clone(), Hindrance::AddsError(rule, error)));
        }
    }
}

struct Mender<'m> {
    checker: &'m Checker,
    stored: Arc<dyn Storage>,
    planner: Planner<'m>,
    /// For each unit, the absolute paths of the files that it uses, and of those that its fixes change.
    involved: BTreeMap<Arc<Path>, BTreeSet<PathBuf>>,
    had_errors: Option<bool>,
}

impl Mender<'_> {
    fn draft(&mut self, barred: &Barred) -> Result<Draft, Error> {
        let mut draft = Draft::over(self.stored.clone());
        for round in 0..ROUNDS {
            let plan = match round {
                0 => (self.planner)(self.checker, draft.storage())?,
                _ => self.plan_for(&draft, self.checker, draft.storage())?,
            };
            let (mut changed, mut failure) = (BTreeSet::new(), Ok(()));
            let ledger = plan.run(|outcome| {
                let applied = draft.apply(plan.sources(), &outcome.diagnostics, barred, &changed);
                let files = applied.unwrap_or_else(|error| {
                    failure = Err(error);
                    Vec::new()
                });
                changed.extend(files.iter().cloned());
                let uses = outcome.uses.iter().map(|used| plan.sources().absolute(used));
                self.involved.entry(outcome.path).or_default().extend(files.into_iter().chain(uses));
                if failure.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            failure?;
            self.had_errors.get_or_insert(ledger.summary.errors > 0);
            if changed.is_empty() {
                break;
            }
        }
        Ok(draft)
    }

    /// The rewritten files that a unit holds, uses or has changed.
    fn rewritten_for(&self, draft: &Draft, unit: &Path) -> Vec<PathBuf> {
        let files = self.involved.get(unit).into_iter().flatten().cloned().chain([self.stored.absolute(unit)]);
        files.filter(|file| draft.rewrites.contains_key(file)).collect()
    }

    /// A plan for the units that `draft` can affect.
    fn plan_for<'c>(&self, draft: &Draft, checker: &'c Checker, storage: Arc<dyn Storage>) -> Result<Plan<'c>, Error> {
        let mut plan = (self.planner)(checker, storage)?;
        plan.units.retain(|unit| !self.rewritten_for(draft, &unit.path).is_empty());
        Ok(plan)
    }

    /// Checks the units that `draft` affects, without and with it. Errors count even if this run leaves them out.
    fn harm(&self, draft: &Draft) -> Result<Harm, Error> {
        let mut harm = Harm::new();
        if draft.rewrites.is_empty() {
            return Ok(harm);
        }
        let checker = self.checker.unfiltered();
        let mut before = BTreeMap::new();
        self.plan_for(draft, &checker, self.stored.clone())?.stream(|outcome| {
            before.insert(outcome.path.clone(), errors(&outcome));
            ControlFlow::Continue(())
        });
        let mut judge =
            |unit: &Path, error| harm.extend(self.rewritten_for(draft, unit).into_iter().map(|it| (it, error)));
        self.plan_for(draft, &checker, draft.storage())?.stream(|outcome| {
            let earlier = before.remove(&outcome.path).unwrap_or_default();
            let added =
                errors(&outcome).into_iter().find(|(kind, count)| earlier.get(kind).is_none_or(|it| count > it));
            added.into_iter().for_each(|((_, error), _)| judge(&outcome.path, error));
            ControlFlow::Continue(())
        });
        // What is no longer recognised at all has no errors to show.
        before.keys().for_each(|unit| judge(unit, super::foreign::UNKNOWN_FORMAT.code()));
        Ok(harm)
    }
}

/// How many errors of each rule each file has.
fn errors(outcome: &Outcome) -> BTreeMap<(Arc<Path>, &'static str), usize> {
    let mut counts = BTreeMap::new();
    for error in outcome.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error) {
        *counts.entry((error.location.path.clone(), error.code())).or_default() += error.count;
    }
    if !outcome.passed_over.is_empty() {
        counts.insert((outcome.path.clone(), super::foreign::UNKNOWN_FORMAT.code()), 1);
    }
    counts
}

impl Checker {
    /// The same check without what narrows its report: `--select`, `--ignore` and the baseline.
    fn unfiltered(&self) -> Self {
        let options = Options { select: Vec::new(), ignore: Vec::new(), strict: false, ..(*self.options).clone() };
        Self { options: Arc::new(options), baseline: None, ..self.clone() }
    }
}
