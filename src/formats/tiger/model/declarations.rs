//! Feature declarations, and which of them are in force at a place in a corpus (4, 7.2, 7.4, 7.6).

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use super::dialect::Dialect;
use super::names::Element;
use crate::diagnostic::Span;
use crate::xml::{Id, IdTable};

/// The names under which TIGER-XML's two lists of labels are kept. No attribute can have them.
pub(crate) const EDGE_LABEL: &str = "<edgelabel>";
pub(crate) const SECONDARY_EDGE_LABEL: &str = "<secedgelabel>";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Domain {
    Terminal,
    Nonterminal,
    Edge,
}

impl Domain {
    pub const ALL: &[Self] = &[Self::Terminal, Self::Nonterminal, Self::Edge];

    /// What the value of `domain` covers. Without one, or with one that the schema refuses, that is everything.
    pub fn covered_by(domain: Option<&str>, dialect: Dialect) -> &'static [Self] {
        match (domain, dialect == Dialect::TigerXml) {
            (Some("t"), false) | (Some("T"), true) => &[Self::Terminal],
            (Some("nt"), false) | (Some("NT"), true) => &[Self::Nonterminal],
            (Some("edge"), false) => &[Self::Edge],
            (Some("FREC"), true) => &[Self::Terminal, Self::Nonterminal],
            _ => Self::ALL,
        }
    }

    /// The name of its elements, which is also their default type (6.4).
    pub fn element(self) -> &'static str {
        ["t", "nt", "edge"][self as usize]
    }

    pub fn singular(self) -> &'static str {
        ["a terminal", "a nonterminal", "an edge"][self as usize]
    }

    pub fn plural(self) -> &'static str {
        ["terminals", "nonterminals", "edges"][self as usize]
    }
}

/// Which attribute a `feature`, an `edgelabel` or a `secedgelabel` declares, and for which elements.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    /// The attribute's name, or else [`EDGE_LABEL`] or [`SECONDARY_EDGE_LABEL`].
    pub name: &'a str,
    pub domains: &'static [Domain],
    pub only_type: Option<&'a str>,
}

impl<'a> Reach<'a> {
    /// `value` gives the declaring element's attributes by name. A `feature` without a name declares nothing.
    pub fn of(element: Element, value: impl Fn(&str) -> Option<&'a str>, dialect: Dialect) -> Option<Self> {
        let only_type = value("type").filter(|_| dialect != Dialect::TigerXml);
        Some(match element {
            Element::Labels { is_secondary } => {
                Self { name: label_name(is_secondary), domains: &[Domain::Edge], only_type }
            }
            _ => Self { name: value("name")?, domains: Domain::covered_by(value("domain"), dialect), only_type },
        })
    }
}

/// The name under which the `label` of a TIGER-XML edge is declared.
pub(crate) fn label_name(is_secondary: bool) -> &'static str {
    if is_secondary { SECONDARY_EDGE_LABEL } else { EDGE_LABEL }
}

/// One `feature` element.
pub(crate) struct Declaration {
    pub name: Box<str>,
    pub domains: &'static [Domain],
    /// The one type of node or edge that it is for.
    pub only_type: Option<Box<str>>,
    /// If there is none, any value is allowed.
    pub values: IdTable<Span>,
    /// Whether the schema has refused one of its values, so that the list is not known.
    pub has_lost_value: bool,
    pub file: Arc<Path>,
    pub name_span: Span,
    pub domain_span: Option<Span>,
    pub type_span: Option<Span>,
}

impl Declaration {
    fn is_open(&self) -> bool {
        self.values.is_empty() || self.has_lost_value
    }
}

/// The declarations in force of one name, for one domain and one type or all. A value may come from any of them.
#[derive(Default)]
pub(crate) struct Slot {
    /// The innermost last.
    pub declarations: Vec<Arc<Declaration>>,
    /// How many of them allow any value.
    open: usize,
    /// How many of them list each value.
    values: IdTable<usize>,
}

impl Slot {
    #[inline(always)]
    pub fn allows(&self, value: &str) -> bool {
        self.open > 0 || self.values.get(value).is_some_and(|&count| count > 0)
    }

    /// The values that are listed, those of the innermost declaration first.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.declarations.iter().rev().flat_map(|declaration| declaration.values.iter()).map(|(_, value, _)| value)
    }

    fn count(&mut self, declaration: &Declaration, step: isize) {
        self.open = self.open.saturating_add_signed(if declaration.is_open() { step } else { 0 });
        for (_, value, _) in declaration.values.iter() {
            let (Ok(id) | Err(id)) = self.values.insert(value, 0);
            let count = self.values.value_mut(id);
            *count = count.saturating_add_signed(step);
        }
    }
}

#[derive(Default)]
struct Feature {
    /// By domain, for all types.
    untyped: [Slot; 3],
    typed: Vec<Slot>,
    /// Its declarations in force, the innermost last.
    declarations: Vec<Arc<Declaration>>,
}

/// The declarations of a corpus and of the subcorpora that are open.
#[derive(Default)]
pub(crate) struct Scope {
    /// Every name that has been declared or used. A name keeps its number when its declarations end.
    features: IdTable<Feature>,
    /// The types that declarations name, each with how many of those in force do so for each domain.
    types: IdTable<[usize; 3]>,
    /// Where a name, a domain and a type have their slot in [`Feature::typed`].
    typed: HashMap<(Id, Domain, Id), usize>,
    in_force: Vec<Arc<Declaration>>,
    /// Whether some declarations could not be read.
    pub is_partial: bool,
}

/// A state of a [`Scope`] to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    in_force: usize,
    is_partial: bool,
}

impl Scope {
    /// The number of a feature's name.
    pub fn name(&mut self, name: &str) -> Id {
        self.features.find(name).unwrap_or_else(|| {
            let (Ok(id) | Err(id)) = self.features.insert(name, Feature::default());
            id
        })
    }

    pub fn text_of(&self, name: Id) -> &str {
        self.features.key(name)
    }

    /// The number of a type that some declaration names.
    #[inline]
    pub fn type_named(&self, name: &str) -> Option<Id> {
        self.types.find(name)
    }

    pub fn has_types(&self) -> bool {
        !self.types.is_empty()
    }

    /// Whether a declaration in force is for this very type of this domain.
    pub fn has_features_for(&self, domain: Domain, type_name: &str) -> bool {
        self.types.get(type_name).is_some_and(|counts| counts[domain as usize] > 0)
    }

    pub fn in_force(&self) -> &[Arc<Declaration>] {
        &self.in_force
    }

    /// The declarations of a name that are in force, whatever their domain and type.
    pub fn declarations_of(&self, name: Id) -> &[Arc<Declaration>] {
        &self.features.value(name).declarations
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.features.get(name).is_some_and(|feature| !feature.declarations.is_empty())
    }

    /// The declarations of a name for all types of a domain.
    #[inline(always)]
    pub fn untyped(&self, name: Id, domain: Domain) -> &Slot {
        &self.features.value(name).untyped[domain as usize]
    }

    /// The declarations that fit an attribute: those for its element's type, then those for all types.
    #[inline]
    pub fn fitting(&self, name: Id, domain: Domain, type_name: Option<Id>) -> impl Iterator<Item = &Slot> + Clone {
        let index = type_name.and_then(|type_name| self.typed.get(&(name, domain, type_name)));
        let typed = index.map(|&index| &self.features.value(name).typed[index]);
        typed.into_iter().chain([self.untyped(name, domain)]).filter(|slot| !slot.declarations.is_empty())
    }

    /// Puts a declaration in force. Returns the latest one before it with the same name, domain and type.
    pub fn declare(&mut self, declaration: Arc<Declaration>) -> Option<Arc<Declaration>> {
        let mut rival = None;
        self.for_each_slot(&declaration, 1, |slot| {
            rival = rival.take().or(slot.declarations.last().cloned());
            slot.declarations.push(declaration.clone());
        })
        .push(declaration.clone());
        self.in_force.push(declaration);
        rival
    }

    pub fn mark(&self) -> Mark {
        Mark { in_force: self.in_force.len(), is_partial: self.is_partial }
    }

    /// Ends the declarations since `mark`: nothing passes up from a subcorpus.
    pub fn go_back(&mut self, mark: Mark) {
        for declaration in self.in_force.split_off(mark.in_force).iter().rev() {
            self.for_each_slot(declaration, -1, |slot| _ = slot.declarations.pop()).pop();
        }
        self.is_partial = mark.is_partial;
    }

    /// Counts a declaration in or out of its slots. Returns the list of its name's declarations.
    fn for_each_slot(
        &mut self,
        declaration: &Declaration,
        step: isize,
        mut visit: impl FnMut(&mut Slot),
    ) -> &mut Vec<Arc<Declaration>> {
        let name = self.name(&declaration.name);
        let feature = self.features.value_mut(name);
        for &domain in declaration.domains {
            let slot = match &declaration.only_type {
                None => &mut feature.untyped[domain as usize],
                Some(only_type) => {
                    let (Ok(type_name) | Err(type_name)) = self.types.insert(only_type, [0; 3]);
                    let count = &mut self.types.value_mut(type_name)[domain as usize];
                    *count = count.saturating_add_signed(step);
                    let index = *self.typed.entry((name, domain, type_name)).or_insert_with(|| {
                        feature.typed.push(Slot::default());
                        feature.typed.len() - 1
                    });
                    &mut feature.typed[index]
                }
            };
            slot.count(declaration, step);
            visit(slot);
        }
        &mut feature.declarations
    }
}
