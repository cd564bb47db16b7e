//! The rules on which classes and features go together, and how a broken constraint is put into words.

use super::definition::{ClassId, ConditionId, MAIN, Quantifier, Test, VocabularyId};
use super::facts::{Choice, Facts, Truth};
use super::named::NamedSet;
use crate::diagnostic::wording::{grouped, listed, quoted};
use crate::diagnostic::{Finding, Rule, Span, rules};
use crate::formats::Job;

rules! {
    /// An annotation breaks a constraint of its set.
    ///
    /// A set definition can say which classes and features go together, for instance that only nouns have a gender.
    /// `<pos class="V"><feat subset="gender" class="f"/></pos>` then breaks it. Change the class, or add or remove
    /// features. An annotation that breaks several constraints gets one diagnostic, which points to each.
    BROKEN_CONSTRAINT = "folia::broken-constraint", Error;

    /// An annotation has no feature of a subset that its set requires.
    ///
    /// A subset with `required="true"` must be used by every annotation of the set (FoLiA 0.10.1, section 3.4). Add
    /// a `feat` of that subset.
    MISSING_SUBSET = "folia::missing-subset", Error;

    /// An annotation has two features of a subset that allows only one.
    ///
    /// In an XML set definition a subset may be used once an annotation, unless it has `multi="true"` (FoLiA 0.10.1,
    /// section 3.4). An attribute such as `head="N"` counts as a feature. Remove one, or add `multi="true"` to the
    /// subset. RDF sets have no such limit.
    REPEATED_SUBSET = "folia::repeated-subset", Error;

    /// A constraint could not be applied, because the set definition has a fault in it.
    ///
    /// The constraint names something that the set does not define, or depends on itself. The document is not to
    /// blame. Run `annolint check` on the set definition to see what to mend. It is reported once a document and set.
    CONSTRAINT_UNCHECKED = "folia::constraint-unchecked", Unchecked;
}

/// The most broken constraints that one diagnostic points to, and the most members of a group that it words.
const SHOWN: usize = 6;
/// The most levels of nested groups that a message words.
const DEPTH: usize = 3;

/// What a constraint stands on.
#[derive(Clone, Copy)]
enum Owner {
    Class(ClassId),
    Vocabulary(VocabularyId),
}

/// A constraint, with the class or feature of the annotation that brings it into play.
#[derive(Clone, Copy)]
struct Demand {
    owner: Owner,
    used_at: Span,
    condition: ConditionId,
}

/// Checks the annotations of one set in one document.
#[derive(Default)]
pub(super) struct Combinations {
    facts: Facts,
    broken: Vec<Demand>,
    warned: bool,
}

impl Combinations {
    /// `annotation` is the main class, or the element's name if it has none.
    pub fn check(&mut self, set: &NamedSet, annotation: Span, choices: &[Choice], job: &mut Job<'_>) {
        self.facts.begin(set);
        for choice in choices {
            if let (Some(first), Some(subset)) = (self.facts.add(choice), choice.vocabulary)
                && !set[subset].multi
            {
                report(set, &REPEATED_SUBSET, || repeated_subset(set, subset, choice.span, first), job);
            }
        }
        if set.required.iter().any(|&(subset, _)| self.facts.has(subset) == Truth::No) {
            report(set, &MISSING_SUBSET, || self.missing_subsets(set, annotation), job);
            self.facts.excuse_absent_subsets();
        }
        if set.conditions.is_empty() {
            return;
        }
        for choice in choices {
            if let Some(class) = choice.class {
                self.demand(set, Owner::Class(class), choice.span, job);
            }
            if let Some(subset) = choice.vocabulary.filter(|&vocabulary| vocabulary != MAIN) {
                self.demand(set, Owner::Vocabulary(subset), choice.span, job);
            }
        }
        self.demand(set, Owner::Vocabulary(MAIN), annotation, job);
        if let Some(&first) = self.broken.first() {
            report(set, &BROKEN_CONSTRAINT, || self.broken_constraints(set, annotation, first), job);
            self.broken.clear();
        }
    }

    fn demand(&mut self, set: &NamedSet, owner: Owner, used_at: Span, job: &mut Job<'_>) {
        let constraints = match owner {
            Owner::Class(class) => &set[class].constraints,
            Owner::Vocabulary(vocabulary) => &set[vocabulary].constraints,
        };
        for &condition in constraints {
            match self.facts.decide(set, condition) {
                Truth::No if self.broken.len() < SHOWN => self.broken.push(Demand { owner, used_at, condition }),
                Truth::Flawed(flaw) if !self.warned => {
                    self.warned = true;
                    report(
                        set,
                        &CONSTRAINT_UNCHECKED,
                        || unchecked(set, Demand { owner, used_at, condition: flaw }),
                        job,
                    );
                }
                _ => {}
            }
        }
    }

    #[cold]
    fn missing_subsets(&self, set: &NamedSet, annotation: Span) -> Finding {
        let missing = || set.required.iter().filter(|&&(subset, _)| self.facts.has(subset) == Truth::No);
        let names = listed(missing().map(|&(subset, _)| &set[subset].name), "and");
        let subsets = if missing().count() == 1 { "subset" } else { "subsets" };
        let message = format!("the annotation has no feature of the required {subsets} {names}");
        let example = missing().next().map_or("", |&(subset, _)| &*set[subset].name);
        let finding = Finding::new(&MISSING_SUBSET, annotation, message)
            .label("this annotation")
            .help(format!("add {} inside it", quoted(&format!("<feat subset=\"{example}\" class=\"…\"/>"))));
        missing().take(SHOWN).fold(finding, |finding, &(subset, span)| {
            finding.related_in(&set.path, span, format!("{} is required here", set.title(subset)))
        })
    }

    #[cold]
    fn broken_constraints(&self, set: &NamedSet, annotation: Span, first: Demand) -> Finding {
        let mut finding = Finding::new(&BROKEN_CONSTRAINT, annotation, self.sentence(set, first))
            .label(format!("breaks a constraint of the {}", set.title(MAIN)))
            .help("change the class, or add or remove features, so that they go together");
        for (index, &demand) in self.broken.iter().enumerate() {
            let sentence = self.sentence(set, demand);
            if demand.used_at != annotation {
                finding = finding.related(demand.used_at, sentence.clone());
            }
            let span = set[self.culprit(set, demand.condition)].span;
            if !finding.related.iter().any(|mention| mention.file.is_some() && mention.span == span) {
                let message = if index == 0 { "the constraint".to_owned() } else { format!("also broken: {sentence}") };
                finding = finding.related_in(&set.path, span, message);
            }
        }
        finding
    }

    /// The smallest part of a broken constraint that explains the breach by itself.
    fn culprit(&self, set: &NamedSet, mut condition: ConditionId) -> ConditionId {
        while let Test::Group(quantifier, members) = &set[condition].test {
            let unmet = if *quantifier == Quantifier::None { Truth::Yes } else { Truth::No };
            let mut unmet = members.iter().filter(|&&member| self.facts.decided(member) == unmet);
            let (Some(&only), None) = (unmet.next(), unmet.next()) else { break };
            condition = only;
            if *quantifier == Quantifier::None {
                break;
            }
        }
        condition
    }

    fn sentence(&self, set: &NamedSet, demand: Demand) -> String {
        format!("{} is allowed only {}", owner_name(set, demand.owner), self.remedy(set, demand.condition, true, 0))
    }

    /// What it takes for a condition to hold (`wanted`) or not to hold, as in "with class `N` or with class `A`".
    fn remedy(&self, set: &NamedSet, mut condition: ConditionId, mut wanted: bool, depth: usize) -> String {
        let with = |wanted| if wanted { "with" } else { "without" };
        loop {
            let (quantifier, members) = match &set[condition].test {
                Test::Class(class) => return format!("{} {}", with(wanted), owner_name(set, Owner::Class(*class))),
                Test::Subset(subset) => {
                    return format!("{} {}", with(wanted), owner_name(set, Owner::Vocabulary(*subset)));
                }
                Test::Group(quantifier, members) if depth < DEPTH && !members.is_empty() => (*quantifier, members),
                _ => return "as the constraint says".to_owned(),
            };
            let needs_all = (quantifier == Quantifier::Any) != wanted;
            wanted = wanted != (quantifier == Quantifier::None);
            let contrary = if wanted { Truth::No } else { Truth::Yes };
            let unmet: Vec<_> = members.iter().filter(|&&member| self.facts.decided(member) == contrary).collect();
            if let [&only] = unmet[..] {
                condition = only;
                continue;
            }
            let mut parts: Vec<_> =
                unmet.iter().take(SHOWN).map(|&&it| self.remedy(set, it, wanted, depth + 1)).collect();
            if unmet.len() > SHOWN {
                parts.push(format!("{} more", grouped(unmet.len() - SHOWN)));
            }
            let joined = parts.join(if needs_all { " and " } else { " or " });
            return if depth == 0 { joined } else { format!("({joined})") };
        }
    }
}

/// Faults with the same message share a cause, since one change to the set or to the tagger mends them all.
#[cold]
fn report(set: &NamedSet, rule: &'static Rule, finding: impl FnOnce() -> Finding, job: &mut Job<'_>) {
    if job.wants(rule) {
        let finding = finding();
        let cause = set.cause(rule, &finding.message).named(format!("in {{count}} places, {}", finding.message));
        job.report(set.graded(finding).cause(cause));
    }
}

fn owner_name(set: &NamedSet, owner: Owner) -> String {
    match owner {
        Owner::Class(class) if set[class].vocabulary == MAIN => format!("class {}", quoted(&set[class].name)),
        Owner::Class(class) => {
            format!("feature {}", quoted(&format!("{}={}", set[set[class].vocabulary].name, set[class].name)))
        }
        Owner::Vocabulary(MAIN) => format!("an annotation of the {}", set.title(MAIN)),
        Owner::Vocabulary(subset) => format!("feature {}", quoted(&set[subset].name)),
    }
}

#[cold]
fn repeated_subset(set: &NamedSet, subset: VocabularyId, again: Span, first: Span) -> Finding {
    Finding::new(&REPEATED_SUBSET, again, format!("{} is used more than once in one annotation", set.title(subset)))
        .label("used again here")
        .related(first, "first used here")
        .related_in(&set.path, set[subset].span, "this subset allows one feature")
        .help("remove one of the features, or give the subset `multi=\"true\"` in the set definition")
}

#[cold]
fn unchecked(set: &NamedSet, demand: Demand) -> Finding {
    let owner = owner_name(set, demand.owner);
    let message = format!("a constraint on {owner} was not checked, because the {} has a fault", set.title(MAIN));
    Finding::new(&CONSTRAINT_UNCHECKED, demand.used_at, message)
        .label("the first annotation that this affects")
        .related_in(&set.path, set[demand.condition].span, "this part of the constraint cannot be decided")
        .help(format!("run `annolint check {}` to see what to mend", set.path.display()))
}
