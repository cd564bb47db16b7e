//! The hierarchy of types, and which may stand in for which (XSD part 1, sections 3.4.6 and 3.14.6).

use std::ops::{BitOr, Index, IndexMut};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use xsd_parser::models::schema::xs::{
    BlockSetItemList, BlockSetType, ComplexBaseType, DerivationControlType, DerivationSetType, FullDerivationSetType,
};

use super::compiler::Compiler;
use super::site::{Name, Site};
use super::{DEPTH_LIMIT, XSD_NAMESPACE};
use crate::schema::datatype::Datatype;
use crate::schema::grammar::TypeId;

pub(super) const ANY_TYPE: usize = 0;
pub(super) const ANY_SIMPLE_TYPE: usize = 1;

/// A set of the ways in which one component may be made from, or stand in for, another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Methods(u8);

impl Methods {
    pub const NONE: Self = Self(0);
    pub const EXTENSION: Self = Self(1);
    pub const RESTRICTION: Self = Self(2);
    pub const SUBSTITUTION: Self = Self(4);
    pub const LIST: Self = Self(8);
    pub const UNION: Self = Self(16);
    pub const ALL: Self = Self(31);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn listed(list: &BlockSetItemList) -> Self {
        let methods = list.0.iter().map(|method| match method {
            DerivationControlType::Extension => Self::EXTENSION,
            DerivationControlType::Restriction => Self::RESTRICTION,
            DerivationControlType::Substitution => Self::SUBSTITUTION,
            DerivationControlType::List => Self::LIST,
            DerivationControlType::Union => Self::UNION,
        });
        methods.fold(Self::NONE, Self::bitor)
    }

    pub fn of_block(set: &BlockSetType) -> Self {
        if let BlockSetType::BlockSetItemList(list) = set { Self::listed(list) } else { Self::ALL }
    }

    pub fn of_derivation(set: &DerivationSetType) -> Self {
        if let DerivationSetType::BlockSetItemList(list) = set { Self::listed(list) } else { Self::ALL }
    }

    pub fn final_default(site: Site<'_>) -> Self {
        let set = &site.file.schema.final_default;
        if let FullDerivationSetType::BlockSetItemList(list) = set { Self::listed(list) } else { Self::ALL }
    }
}

impl BitOr for Methods {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A type's place in the hierarchy. What a complex type holds is in its [`Body`](super::complex_types::Body).
pub(super) struct Type<'s> {
    pub name: Option<Name<'s>>,
    /// Only `anyType` has none.
    pub base: Option<usize>,
    /// Extension or restriction.
    pub method: Methods,
    /// How no type may be derived from it.
    pub final_for: Methods,
    /// Which derived types may not stand in for it.
    pub blocks: Methods,
    pub variety: Variety<'s>,
}

#[derive(Clone)]
pub(super) enum Variety<'s> {
    Any,
    /// With the member types, if it is a union.
    Simple(Datatype, Vec<usize>),
    Complex(Site<'s>, &'s ComplexBaseType),
}

impl Type<'_> {
    pub fn simple(base: usize, datatype: Datatype, members: Vec<usize>) -> Self {
        let (method, none) = (Methods::RESTRICTION, Methods::NONE);
        Self {
            name: None,
            base: Some(base),
            method,
            final_for: none,
            blocks: none,
            variety: Variety::Simple(datatype, members),
        }
    }

    pub fn is_abstract(&self) -> bool {
        matches!(self.variety, Variety::Complex(_, model) if model.abstract_)
    }

    pub fn datatype(&self) -> Option<&Datatype> {
        if let Variety::Simple(datatype, _) = &self.variety { Some(datatype) } else { None }
    }

    pub fn members(&self) -> &[usize] {
        if let Variety::Simple(_, members) = &self.variety { members } else { &[] }
    }
}

/// All types, each after its base.
#[derive(Default)]
pub(super) struct Types<'s> {
    list: Vec<Type<'s>>,
    /// For each type, those that have it as their base.
    derived: Vec<Vec<usize>>,
    builtins: HashMap<&'static str, usize>,
    /// What `xsi:type` knows each named type by.
    ids: HashMap<usize, TypeId>,
    stand_ins: HashMap<(usize, Methods), Arc<[TypeId]>>,
}

impl<'s> Types<'s> {
    pub fn builtin() -> Self {
        let mut types = Self::default();
        let simple = Type::simple(ANY_TYPE, Datatype::string(), Vec::new());
        types.add(Type { name: Some((XSD_NAMESPACE, "anyType")), base: None, variety: Variety::Any, ..simple });
        types.builtins.insert("anyType", ANY_TYPE);
        for name in ["anySimpleType"].into_iter().chain(Datatype::builtin_names()) {
            types.add_builtin(name);
        }
        types
    }

    fn add_builtin(&mut self, name: &'static str) -> Option<usize> {
        if let Some(&known) = self.builtins.get(name) {
            return Some(known);
        }
        let base = self.add_builtin(Datatype::builtin_base(name)?)?;
        let simple = Type::simple(base, Datatype::builtin(name)?, Vec::new());
        let index = self.add(Type { name: Some((XSD_NAMESPACE, name)), ..simple })?;
        self.builtins.insert(name, index);
        Some(index)
    }

    pub fn find_builtin(&self, (namespace, local): Name<'_>) -> Option<usize> {
        self.builtins.get(local).copied().filter(|_| namespace == XSD_NAMESPACE)
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Adds a type, unless it has too many bases above it.
    pub fn add(&mut self, definition: Type<'s>) -> Option<usize> {
        if let Some(base) = definition.base {
            if self.lineage(base).count() > DEPTH_LIMIT {
                return None;
            }
            self.derived[base].push(self.list.len());
        }
        self.list.push(definition);
        self.derived.push(Vec::new());
        Some(self.list.len() - 1)
    }

    /// A type, its base, and so on.
    pub fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| self[index].base)
    }

    /// Whether `derived` comes from `base` by steps none of which is `barred`.
    pub fn derives(&self, derived: usize, base: usize, barred: Methods) -> bool {
        let stop = self.lineage(derived).find(|&step| step == base || self[step].method.meets(barred));
        let by_member = |&member: &usize| !barred.meets(Methods::RESTRICTION) && self.derives(derived, member, barred);
        stop == Some(base) || self[base].members().iter().any(by_member)
    }

    /// The named types that `xsi:type` may choose in place of `declared`.
    pub fn stand_ins(&mut self, declared: usize, blocked: Methods) -> Arc<[TypeId]> {
        let blocked = blocked | self[declared].blocks;
        let Self { list, derived, ids, stand_ins, .. } = self;
        let gather = || {
            let (mut pending, mut seen) = (vec![declared], HashSet::<usize>::from_iter([declared]));
            while let Some(index) = pending.pop() {
                let below = derived[index].iter().filter(|&&below| !list[below].method.meets(blocked));
                let members = list[index].members().iter().filter(|_| !blocked.meets(Methods::RESTRICTION));
                pending.extend(below.chain(members).filter(|&&next| seen.insert(next)));
            }
            let mut found: Vec<_> = seen.iter().filter_map(|index| ids.get(index).copied()).collect();
            found.sort_unstable();
            found.into()
        };
        stand_ins.entry((declared, blocked)).or_insert_with(gather).clone()
    }
}

impl<'s> Index<usize> for Types<'s> {
    type Output = Type<'s>;

    fn index(&self, index: usize) -> &Type<'s> {
        &self.list[index]
    }
}

impl IndexMut<usize> for Types<'_> {
    fn index_mut(&mut self, index: usize) -> &mut Self::Output {
        &mut self.list[index]
    }
}

impl<'s> Compiler<'s> {
    /// Makes the named types known to `xsi:type`.
    pub fn name_types(&mut self) {
        for (index, definition) in self.types.list.iter().enumerate() {
            let Some((namespace, local)) = definition.name else { continue };
            let id = self.builder.named_type(namespace, local);
            self.types.ids.insert(index, id);
            if let Some(body) = self.bodies[index].as_ref().filter(|_| !definition.is_abstract()) {
                self.builder.set_type_content(id, body.content);
            }
        }
    }

    /// Checks that `base` lets a type be made from it by `method`.
    pub fn check_final(&mut self, site: Site<'s>, attribute: &str, base: usize, method: Methods) {
        if self.types[base].final_for.meets(method) {
            let message =
                format!("{} is final, and allows no `{}`", site.quote(attribute), site.element.qname().local());
            self.faults.push(site.conflict(attribute, message, "change the `final` or `finalDefault` of that type"));
        }
    }
}
