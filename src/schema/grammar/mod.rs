//! The one grammar that RELAX NG, XSD and DTDs are lowered to.
//!
//! It is RELAX NG's simple syntax with counted repetition. What the other two languages say about an element beyond
//! its pattern stands in [`Element`] and [`Content`].

mod builder;
mod declarations;
mod names;
mod patterns;
mod survey;

use hashbrown::{HashMap, HashSet};

pub(crate) use builder::Builder;
pub(crate) use declarations::{
    Attribute, AttributeId, Content, DataId, Element, ElementId, IdRole, InstanceAttribute, Refusal, Space, TypeId,
    Value, ValueId,
};
pub(crate) use names::{NameClass, Symbol, Symbols};
pub(crate) use patterns::{Node, Pattern, Patterns, UNBOUNDED};
pub(crate) use survey::Needs;

use super::datatype::Datatype;

/// The schema language that a grammar comes from, where that changes how a document is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    RelaxNg,
    /// `xsi:type` and `xsi:nil` take effect, and the two `xsi` location attributes may stand anywhere.
    Xsd,
    /// Names are compared as written (`prefix:local`, in the namespace `""`), and namespace declarations count as
    /// attributes.
    Dtd,
}

/// A compiled schema. [`Builder`] makes one.
pub(crate) struct Grammar {
    pub language: Language,
    /// What the root element must match.
    pub start: Pattern,
    /// What a root element may match instead if it has `xsi:type` (XSD Structures 5.2).
    pub typed_start: Pattern,
    pub patterns: Patterns,
    pub symbols: Symbols,
    elements: Vec<Element>,
    attributes: Vec<Attribute>,
    datatypes: Vec<Datatype>,
    values: Vec<Value>,
    /// The content of each type that `xsi:type` can name; `None` for an abstract type.
    types: Vec<Option<Content>>,
    type_names: HashMap<Symbol, TypeId>,
    instance_attributes: Vec<(Symbol, InstanceAttribute)>,
    has_ids: bool,
    element_names: HashSet<Symbol>,
}

impl Grammar {
    pub fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.index()]
    }

    /// The names that `leaf` admits, if it is an element or an attribute.
    pub fn name_of(&self, leaf: Pattern) -> Option<&NameClass> {
        match self.patterns[leaf] {
            Node::Element(id) => Some(&self.element(id).name),
            Node::Attribute(id) => Some(&self.attribute(id).name),
            _ => None,
        }
    }

    /// The elements or the attributes among `leaves`, as `kind` picks them, that admit `name`.
    pub fn admitting<T>(&self, mut leaves: Vec<Pattern>, kind: fn(&Node) -> Option<T>, name: Symbol) -> Vec<Pattern> {
        leaves.retain(|&leaf| {
            kind(&self.patterns[leaf]).is_some() && self.name_of(leaf).is_some_and(|class| class.contains(name))
        });
        leaves
    }

    pub fn attribute(&self, id: AttributeId) -> &Attribute {
        &self.attributes[id.index()]
    }

    pub fn datatype(&self, id: DataId) -> &Datatype {
        &self.datatypes[id.index()]
    }

    pub fn value(&self, id: ValueId) -> &Value {
        &self.values[id.index()]
    }

    /// The elements that can be reached from `pattern`, nearest first.
    pub fn reachable(&self, pattern: Pattern) -> Vec<ElementId> {
        let children =
            |pattern| self.patterns.leaves(pattern).into_iter().filter_map(|leaf| self.patterns[leaf].element());
        let mut found: Vec<_> = children(pattern).collect();
        let mut seen: HashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            found.extend(children(self.element(id).content.pattern).filter(|&child| seen.insert(child)));
            next += 1;
        }
        found
    }

    /// Whether an element anywhere in the grammar has this very name.
    pub fn is_element_name(&self, name: Symbol) -> bool {
        self.element_names.contains(&name)
    }

    /// Whether any value is an id or a reference.
    pub fn has_ids(&self) -> bool {
        self.has_ids
    }

    /// The datatype of a pattern for a value, or of an element's content if that is a value.
    pub fn datatype_of(&self, pattern: Pattern) -> Option<&Datatype> {
        match self.patterns[pattern] {
            _ if !self.patterns.facts(pattern).has_data => None,
            Node::Data { datatype, .. } => Some(self.datatype(datatype)),
            Node::Value(id) => Some(self.datatype(self.value(id).datatype)),
            Node::Choice(ref members) => members.iter().find_map(|&member| self.datatype_of(member)),
            Node::Group(a, b) | Node::Interleave(a, b) => self.datatype_of(a).or_else(|| self.datatype_of(b)),
            _ => None,
        }
    }

    /// The listed values among `leaves`, as the schema writes them.
    pub fn values_among(&self, leaves: &[Pattern]) -> impl Iterator<Item = &str> {
        leaves.iter().filter_map(|&leaf| match self.patterns[leaf] {
            Node::Value(id) => Some(&*self.value(id).text),
            _ => None,
        })
    }

    pub fn instance_attribute(&self, name: Symbol) -> Option<InstanceAttribute> {
        self.instance_attributes.iter().find(|(symbol, _)| *symbol == name).map(|&(_, kind)| kind)
    }

    pub fn type_names(&self) -> impl Iterator<Item = (Symbol, TypeId)> {
        self.type_names.iter().map(|(&name, &id)| (name, id))
    }

    pub fn type_named(&self, name: Symbol) -> Option<TypeId> {
        self.type_names.get(&name).copied()
    }

    /// The content of a type, unless it is abstract.
    pub fn type_content(&self, id: TypeId) -> Option<Content> {
        self.types[id.index()]
    }
}
