//! What a grammar says about each element, attribute and value.

use std::sync::Arc;

use super::{NameClass, Pattern, Symbol};
use crate::schema::datatype::{self, Datatype, IdKind};

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident,)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(super) u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}

index_types! {
    /// An [`Element`] of a grammar. They are numbered from 0 in the order in which they were made.
    ElementId,
    /// An [`Attribute`] of a grammar.
    AttributeId,
    /// A datatype of a grammar.
    DataId,
    /// A [`Value`] of a grammar.
    ValueId,
    /// A named XSD type, which `xsi:type` can select.
    TypeId,
}

/// The definition of an element.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub name: NameClass,
    pub content: Content,
    /// Why the element is a fault wherever it stands.
    pub refusal: Option<Refusal>,
    /// Whether `xsi:nil` may stand on it.
    pub nillable: bool,
    /// The types that `xsi:type` may select in place of `content`, sorted.
    pub types: Arc<[TypeId]>,
    /// The text that stands in if the element is empty.
    pub default: Option<Box<str>>,
    /// A value pattern that the text must match as well. Such an element has no children and cannot be nil, and it
    /// has the same value as its `default`.
    pub fixed: Option<Pattern>,
}

impl Element {
    /// Whether this is a definition of `name` itself, and no wildcard or stand-in.
    pub fn is_declared_as(&self, name: Symbol) -> bool {
        self.refusal != Some(Refusal::Undeclared) && self.name.listed().any(|listed| listed == name)
    }
}

/// Why an element that a pattern allows is a fault all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// A DTD names it in a content model only, or a strict wildcard finds no declaration. `xsi:type` lifts this.
    Undeclared,
    /// The declaration is abstract.
    Abstract,
    /// The declared type is abstract. `xsi:type` lifts this.
    AbstractType,
}

/// What an element may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    /// Attributes and children, as in RELAX NG: `group([attributes.., children])`.
    pub pattern: Pattern,
    pub space: Space,
    /// What the element's text is to the document's ids.
    pub role: Option<IdRole>,
}

impl Content {
    pub const fn new(pattern: Pattern) -> Self {
        Self { pattern, space: Space::Ignored, role: None }
    }
}

/// What becomes of white space where the pattern allows no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    /// RELAX NG, and XSD's element-only content.
    Ignored,
    /// A DTD's element content: ignored, unless it is written as a character reference or a CDATA section.
    Literal,
    /// XSD's empty content: a fault.
    Refused,
    /// A DTD's `EMPTY`: a fault, and so is a comment, a processing instruction or an entity reference.
    Nothing,
}

/// What a value is to the document's ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IdRole {
    Id,
    /// `IDREF` or `IDREFS`: each token names an id.
    Reference,
}

impl IdRole {
    pub fn of(datatype: &Datatype) -> Option<Self> {
        datatype.id_kind().map(|kind| if kind == IdKind::Id { Self::Id } else { Self::Reference })
    }
}

/// The attributes that XSD gives to every element (XSD Structures 3.2.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InstanceAttribute {
    Type,
    Nil,
    Location,
}

impl InstanceAttribute {
    pub const NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
    pub(super) const ALL: [(&str, Self); 4] = [
        ("type", Self::Type),
        ("nil", Self::Nil),
        ("schemaLocation", Self::Location),
        ("noNamespaceSchemaLocation", Self::Location),
    ];
}

/// The definition of an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Attribute {
    pub name: NameClass,
    pub value: Pattern,
    pub role: Option<IdRole>,
    /// The value that counts for references and identity constraints if the attribute is left out.
    pub default: Option<Box<str>>,
}

impl Attribute {
    pub const fn new(name: NameClass, value: Pattern) -> Self {
        Self { name, value, role: None, default: None }
    }
}

/// One listed value.
#[derive(Debug)]
pub(crate) struct Value {
    pub datatype: DataId,
    pub value: datatype::Value,
    /// As the schema writes it.
    pub text: Box<str>,
}
