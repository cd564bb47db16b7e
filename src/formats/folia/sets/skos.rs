//! From RDF to a set definition: collections are the set and its subsets, concepts are classes.

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::definition::{ConditionId, MAIN, Quantifier, SetType, Test, Vocabulary, VocabularyId};
use super::graph::{Graph, Object, Resource};
use super::soundness::{Builder, DANGLING_CONSTRAINT, Reading, dangling};
use crate::annotation::Spanned;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};

rules! {
    /// An RDF set definition does not describe exactly one set, or has a constraint of an unknown type.
    ///
    /// The set is the one `skos:Collection` that is not a `skos:member` of another. The `fsd:constraintType` of an
    /// `fsd:Constraint` is `"any"`, `"all"` or `"none"`.
    STRUCTURE = "folia::set-structure", Error;

    /// A class or subset in an RDF set definition cannot be used by documents.
    ///
    /// A class is a `skos:Concept` that has a `skos:notation` and is a `skos:member` of the set or of a subset;
    /// `skos:broader` does not make it one. A subset is a `skos:Collection` that has a notation and is a member of the
    /// set. Add the statement that is missing, or correct the name in the list of members.
    UNUSABLE_MEMBER = "folia::set-unusable-member", Warning;
}

/// One concept can have many notations and be a member of many subsets, so a small file could define any number.
const CLASS_LIMIT: usize = 2_000_000;

pub(super) fn read(path: &Arc<Path>, graph: &Graph) -> Reading {
    let resources = &graph.resources[..];
    let mut is_member = vec![false; resources.len()];
    for member in resources.iter().flat_map(|resource| &resource.members) {
        is_member[member.value] = true;
    }
    let tops = resources.iter().enumerate().filter(|(id, resource)| resource.collection.is_some() && !is_member[*id]);
    let tops: Vec<usize> = tops.map(|(id, _)| id).collect();
    // Of several, the one with subsets or else with the most members: the others are most likely forgotten subsets.
    let weight = |id: &&usize| {
        let members = &resources[**id].members;
        (members.iter().any(|member| resources[member.value].collection.is_some()), members.len())
    };
    let Some(&top) = tops.iter().rev().max_by_key(weight) else {
        let finding = Finding::new(&STRUCTURE, Span::default(), "the file describes no set")
            .help("a set is a `skos:Collection` that is not itself a `skos:member` of a collection");
        return Reading::failed(vec![finding]);
    };
    if tops.len() > 1 {
        let others = tops.iter().filter(|&&other| other != top);
        return Reading::failed(others.map(|&other| second_set(&resources[other], &resources[top])).collect());
    }
    let mut main = vocabulary(&resources[top]);
    if main.name.is_empty() {
        main.name = path.file_name().unwrap_or_default().to_string_lossy().into();
    }
    let mut lowering = Lowering { resources, builder: Builder::new(path.clone(), main), meanings: HashMap::new() };
    lowering.meanings.insert(top, vec![Test::Subset(MAIN)]);
    if let Err(finding) = lowering.members(top, MAIN) {
        return Reading::failed(vec![*finding]);
    }
    lowering.strays(&is_member);
    lowering.constraints();
    lowering.builder.finish()
}

fn second_set(other: &Resource, set: &Resource) -> Finding {
    let (other, set) = (name_of(other), name_of(set));
    Finding::new(&STRUCTURE, other.span, format!("{} is a second set, but a file holds only one", quoted(other.text)))
        .label("not a member of any collection")
        .related(set.span, format!("the set {}", quoted(set.text)))
        .help("if it is a subset, make it a `skos:member` of the set; otherwise move it to a file of its own")
}

/// The first notation, or failing that the local name at the statement that gives its type.
fn name_of(resource: &Resource) -> Spanned<&str> {
    let typed = resource.collection.or(resource.concept).or(resource.constraint).unwrap_or_default();
    resource.notations.first().map_or(Spanned { text: &*resource.local_name, span: typed }, written)
}

fn written(notation: &Object<String>) -> Spanned<&str> {
    Spanned { text: &*notation.value, span: notation.span }
}

fn vocabulary(collection: &Resource) -> Vocabulary {
    let set_type = match (collection.open, collection.empty) {
        (true, _) => SetType::Open,
        (_, true) => SetType::Empty,
        _ => SetType::Closed,
    };
    let name = name_of(collection);
    Vocabulary::new(name.text, name.span, set_type)
}

struct Lowering<'a> {
    resources: &'a [Resource],
    builder: Builder,
    /// The classes, subset or constraint that each resource stands for.
    meanings: HashMap<usize, Vec<Test>>,
}

impl Lowering<'_> {
    /// Calls itself only for the subsets of the main set.
    fn members(&mut self, collection: usize, within: VocabularyId) -> Result<(), Box<Finding>> {
        // A graph is a set of statements: saying something twice is harmless.
        let mut seen = HashSet::new();
        for member in self.resources[collection].members.iter().filter(|member| seen.insert(member.value)) {
            let resource = &self.resources[member.value];
            if let Some((fault, help)) = unusable(resource, within) {
                let message = format!("the member {} {fault}", quoted(&resource.local_name));
                self.builder.flaws.push(Finding::new(&UNUSABLE_MEMBER, member.span, message).help(help));
                self.keep_as_stray(resource, within);
            } else if resource.collection.is_some() {
                let subset = self.builder.subset(vocabulary(resource));
                self.meanings.insert(member.value, vec![Test::Subset(subset)]);
                self.members(member.value, subset)?;
            } else if self.builder.set.classes.len() + self.builder.flaws.len() > CLASS_LIMIT {
                return Err(Box::new(Finding::new(&STRUCTURE, member.span, "the set has too many classes")));
            } else {
                let mut names = HashSet::new();
                for notation in resource.notations.iter().filter(|notation| names.insert(&notation.value)) {
                    let class = self.builder.class(within, written(notation), resource.label.as_deref());
                    self.meanings.entry(member.value).or_default().push(Test::Class(class));
                }
            }
        }
        Ok(())
    }

    fn keep_as_stray(&mut self, resource: &Resource, within: VocabularyId) {
        if let Some(notation) = resource.notations.first() {
            self.builder.set[within].strays.insert(notation.value.as_str().into(), notation.span);
        }
    }

    fn strays(&mut self, is_member: &[bool]) {
        for (resource, _) in self.resources.iter().zip(is_member).filter(|(it, is)| it.concept.is_some() && !**is) {
            let name = name_of(resource);
            let message = format!("class {} is not a member of the set or of a subset", quoted(name.text));
            let finding = Finding::new(&UNUSABLE_MEMBER, name.span, message).label("documents cannot use this class");
            self.builder.flaws.push(finding.help("add it to the `skos:member` list where it belongs"));
            self.keep_as_stray(resource, MAIN);
        }
    }

    fn constraints(&mut self) {
        let resources = self.resources;
        let mut groups = Vec::new();
        let mut targets = vec![None; resources.len()];
        for (id, resource) in resources.iter().enumerate() {
            if let Some(meanings) = self.meanings.remove(&id) {
                if let Some(first) = resource.constrains.first() {
                    groups.push((resource, self.constrain(&meanings, first.span)));
                }
                targets[id] = Some(self.builder.either(meanings, name_of(resource).span));
            } else if let Some(span) = resource.constraint {
                let group = self.constraint(resource, span);
                groups.push((resource, group));
                targets[id] = Some(Test::reference(group));
            }
        }
        let known = resources.iter().zip(&targets).filter(|(_, target)| target.is_some());
        let known: Vec<&str> = known.map(|(resource, _)| &*resource.local_name).collect();
        let subsets: HashSet<&str> = known.iter().filter_map(|name| name.strip_prefix("Subset.")).collect();
        for (resource, group) in groups {
            for link in &resource.constrains {
                let name = Spanned { text: &*resources[link.value].local_name, span: link.span };
                match &targets[link.value] {
                    Some(_) => {}
                    None if subsets.contains(name.text) => self.builder.flaws.push(converted_reference(name)),
                    None => {
                        let meant = self.builder.speller.nearest(name.text, known.iter().copied());
                        self.builder.flaws.push(dangling(name, "a class, subset or constraint of the set", meant));
                    }
                }
                let member = self.builder.condition(targets[link.value].clone().unwrap_or(Test::Flawed), link.span);
                self.builder.join(group, member);
            }
        }
    }

    /// A new group, all of which must hold wherever one of `owners` is used.
    fn constrain(&mut self, owners: &[Test], span: Span) -> ConditionId {
        let group = self.builder.group(Quantifier::All, span);
        for owner in owners {
            match *owner {
                Test::Class(class) => self.builder.set[class].constraints.push(group),
                Test::Subset(subset) => self.builder.set[subset].constraints.push(group),
                Test::Group(..) | Test::Flawed => {}
            }
        }
        group
    }

    fn constraint(&mut self, resource: &Resource, span: Span) -> ConditionId {
        let finding = match &resource.constraint_type {
            Some(given) => match Quantifier::named(&given.value) {
                Some(quantifier) => return self.builder.group(quantifier, span),
                None => {
                    Finding::new(&STRUCTURE, given.span, format!("{} is not a constraint type", quoted(&given.value)))
                }
            },
            None => Finding::new(&STRUCTURE, span, "the constraint has no `fsd:constraintType`"),
        };
        self.builder.flaws.push(finding.help("say how many of its targets must hold: `any`, `all` or `none`"));
        self.builder.condition(Test::Flawed, span)
    }
}

/// What keeps a member from being a class or subset, and what to do about it.
fn unusable(member: &Resource, within: VocabularyId) -> Option<(&'static str, &'static str)> {
    if !member.described {
        Some(("is not described in the file", "correct the name, or describe it as a `skos:Concept` with a notation"))
    } else if member.collection.is_some() && within != MAIN {
        Some(("is a collection inside a subset", "subsets do not nest: make it a member of the set itself"))
    } else if member.collection.is_none() && member.concept.is_none() {
        let help = "give it the type `skos:Concept` for a class, or `skos:Collection` for a subset";
        member.constraint.is_none().then_some(("is neither a class nor a subset", help))
    } else if member.notations.is_empty() {
        Some(("has no `skos:notation`", "add the name that documents use for it as its `skos:notation`"))
    } else {
        None
    }
}

fn converted_reference(name: Spanned<&str>) -> Finding {
    let message = format!("the constraint names {}, which the file does not describe", quoted(name.text));
    let finding = Finding::new(&DANGLING_CONSTRAINT, name.span, message).label("this demand has no effect");
    finding.warning().did_you_mean(Some(&format!("Subset.{}", name.text)))
}
