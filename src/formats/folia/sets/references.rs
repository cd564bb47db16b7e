//! What the names in the constraints of an XML set definition stand for. They may be used before they are defined.

use hashbrown::HashMap;

use super::definition::{ClassId, ConditionId, MAIN, SetType, Test, VocabularyId};
use super::soundness::{Builder, dangling};
use crate::annotation::Spanned;
use crate::diagnostic::Span;

pub(super) enum Reference<'t> {
    /// The `id` of a `constrain`.
    Anything(Spanned<&'t str>),
    Constraint(Spanned<&'t str>),
    Subset(Spanned<&'t str>),
    Class {
        subset: Option<Spanned<&'t str>>,
        class: Spanned<&'t str>,
    },
}

impl<'t> Reference<'t> {
    pub fn names(&self) -> impl Iterator<Item = &'t str> {
        let names = match *self {
            Self::Anything(name) | Self::Constraint(name) | Self::Subset(name) => [Some(name), None],
            Self::Class { subset, class } => [subset, Some(class)],
        };
        names.into_iter().flatten().map(|name| name.text)
    }
}

/// Gives each condition the test that its reference names, or reports that it names nothing.
pub(super) fn resolve(
    builder: &mut Builder,
    constraints: &HashMap<&str, (ConditionId, Span)>,
    references: Vec<(ConditionId, Reference<'_>)>,
) {
    if references.is_empty() {
        return;
    }
    let mut named: Vec<_> = constraints.iter().map(|(name, &(whole, _))| (*name, whole)).collect();
    named.sort_unstable();
    let meanings = meanings(builder, &named);
    for (condition, reference) in references {
        let test = match reference {
            Reference::Anything(name) => {
                look_up(builder, name, "a class, subset or constraint of the set", &meanings).cloned()
            }
            Reference::Constraint(name) => {
                look_up(builder, name, "the name of a constraint", &named).copied().map(Test::reference)
            }
            Reference::Subset(name) => subset_named(builder, name).map(Test::Subset),
            Reference::Class { subset, class } => {
                let within = subset.map_or(Some(MAIN), |subset| subset_named(builder, subset));
                within.and_then(|within| class_named(builder, within, class)).map(Test::Class)
            }
        };
        builder.set[condition].test = test.unwrap_or(Test::Flawed);
    }
}

/// What a `constrain` means by each name, sorted by name.
fn meanings(builder: &mut Builder, constraints: &[(&str, ConditionId)]) -> Vec<(String, Test)> {
    let set = &builder.set;
    let subsets = (1..set.vocabularies.len()).map(VocabularyId);
    let classes = (0..set.classes.len()).map(ClassId);
    let mut defined: Vec<_> =
        (constraints.iter().map(|&(name, id)| (name.to_owned(), set[id].span, Test::reference(id))))
            .chain(subsets.map(|id| (set[id].name.to_string(), set[id].span, Test::Subset(id))))
            .chain(classes.map(|id| (set[id].name.to_string(), set[id].span, Test::Class(id))))
            .collect();
    defined.sort_by(|a, b| a.0.cmp(&b.0));
    let meaning = |namesakes: &[(String, Span, Test)]| {
        let (name, span, _) = &namesakes[0];
        (name.clone(), builder.either(namesakes.iter().map(|(.., test)| test.clone()).collect(), *span))
    };
    defined.chunk_by(|a, b| a.0 == b.0).map(meaning).collect()
}

fn look_up<'a, T>(
    builder: &mut Builder,
    name: Spanned<&str>,
    what: &str,
    sorted: &'a [(impl AsRef<str>, T)],
) -> Option<&'a T> {
    let found = sorted.binary_search_by(|(known, _)| known.as_ref().cmp(name.text)).ok();
    if found.is_none() {
        let meant = builder.speller.nearest(name.text, sorted.iter().map(|(known, _)| known.as_ref()));
        builder.flaws.push(dangling(name, what, meant));
    }
    found.map(|index| &sorted[index].1)
}

fn subset_named(builder: &mut Builder, name: Spanned<&str>) -> Option<VocabularyId> {
    let found = builder.set.subsets.get(name.text).copied();
    if found.is_none() {
        builder.flaws.push(dangling(name, "a subset", builder.speller.nearest(name.text, builder.set.subset_names())));
    }
    found
}

fn class_named(builder: &mut Builder, within: VocabularyId, name: Spanned<&str>) -> Option<ClassId> {
    let vocabulary = &builder.set[within];
    match vocabulary.by_name.get(name.text) {
        Some(&class) => Some(class),
        None if vocabulary.set_type == SetType::Open => Some(builder.unlisted_class(within, name)),
        None => {
            let meant = builder.speller.nearest(name.text, builder.set.class_names(within));
            builder.flaws.push(dangling(name, &format!("a class of the {}", builder.set.title(within)), meant));
            None
        }
    }
}
