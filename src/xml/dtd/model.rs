//! What a DTD declares.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::{Finding, Rule, Span};

/// Where a part of a declaration stands. Text that comes from an internal entity stands at the reference.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: Arc<Path>,
    pub span: Span,
}

impl Place {
    pub fn finding(&self, rule: &'static Rule, message: impl Into<String>) -> Finding {
        Finding::new(rule, self.span, message).in_file(&self.file)
    }
}

/// A name or a name token, as written.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: Arc<str>,
    pub place: Place,
}

/// The declarations of both subsets. Where XML lets the first of two declarations win, only that one is here.
#[derive(Debug, Default)]
pub(crate) struct Dtd {
    /// In the order of declaration.
    pub elements: Vec<Element>,
    /// By the name of the element, which need not be declared.
    pub attributes: HashMap<Arc<str>, AttributeList>,
    pub entities: HashMap<Arc<str>, Arc<Entity>>,
    /// Whether there is an external subset or a parameter entity reference, which makes an undeclared entity a
    /// matter of validity (XML 1.0, section 4.1).
    pub open_ended: bool,
    /// The first external part that was not read.
    pub unread: Option<Place>,
    /// Whether a fault has been reported by which declarations may be lost.
    pub broken: bool,
}

impl Dtd {
    /// Whether all declarations are known, so that a document can be validated.
    pub fn is_complete(&self) -> bool {
        !self.broken && self.unread.is_none()
    }

    /// The names that an attribute of type `ENTITY` may have, in no fixed order.
    pub fn unparsed_entities(&self) -> impl Iterator<Item = &str> {
        self.entities
            .values()
            .filter(|entity| matches!(entity.value, EntityValue::Unparsed))
            .map(|entity| &*entity.name.text)
    }
}

#[derive(Debug)]
pub(crate) struct Element {
    pub name: Word,
    pub content: Content,
    /// Whether this is an external markup declaration (XML 1.0, section 2.9).
    pub external: bool,
}

#[derive(Debug)]
pub(crate) enum Content {
    Empty,
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<Word>),
    /// A content model, in postfix order: a group follows its members.
    Children(Vec<Particle>),
}

#[derive(Debug)]
pub(crate) struct Particle {
    pub term: Term,
    pub occurs: Occurs,
}

#[derive(Debug)]
pub(crate) enum Term {
    Name(Word),
    /// So many members, one after the other.
    Sequence(usize),
    /// One of so many members.
    Choice(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occurs {
    Once,
    Optional,
    ZeroOrMore,
    OneOrMore,
}

/// The attributes of one element.
#[derive(Debug, Default)]
pub(crate) struct AttributeList {
    /// In the order of declaration.
    pub all: Vec<Attribute>,
    pub by_name: HashMap<Arc<str>, usize>,
    /// Those that have a default value.
    pub defaulted: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: Word,
    pub kind: AttributeType,
    pub presence: Presence,
    /// Whether this is an external markup declaration.
    pub external: bool,
}

#[derive(Debug)]
pub(crate) enum AttributeType {
    Cdata,
    Id,
    Idref,
    Idrefs,
    Entity,
    Entities,
    Nmtoken,
    Nmtokens,
    Notation(Vec<Word>),
    Enumeration(Vec<Word>),
}

/// The values are normalised for their type.
#[derive(Debug)]
pub(crate) enum Presence {
    Required,
    Implied,
    Fixed(Word),
    Default(Word),
}

impl Presence {
    pub fn value(&self) -> Option<&Word> {
        match self {
            Self::Required | Self::Implied => None,
            Self::Fixed(value) | Self::Default(value) => Some(value),
        }
    }
}

/// A general or a parameter entity.
#[derive(Debug)]
pub(crate) struct Entity {
    pub name: Word,
    pub value: EntityValue,
    /// Whether this is an external markup declaration.
    pub external: bool,
}

#[derive(Debug)]
pub(crate) enum EntityValue {
    /// The replacement text.
    Internal(Arc<str>),
    External(ExternalId),
    /// Data in some notation, which only an attribute can name.
    Unparsed,
}

/// The names that a file goes by.
#[derive(Debug)]
pub(crate) struct ExternalId {
    pub public: Option<String>,
    /// It is relative to the file of its place.
    pub system: Word,
}
