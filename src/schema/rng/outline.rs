//! A schema with its files joined and its names resolved (4.1 to 4.18), which still knows where each part is written.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Finding, Span};
use crate::schema::datatype::Datatype;
use crate::schema::grammar::{Builder, Language, NameClass, Pattern};
use crate::schema::load::BROKEN_SCHEMA;

/// A span in one of the schema's files.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub file: Arc<Path>,
    pub span: Span,
}

impl Place {
    pub fn fault(&self, message: impl Into<String>) -> Finding {
        Finding::new(&BROKEN_SCHEMA, self.span, message).in_file(&self.file)
    }
}

/// A pattern in an [`Outline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Join {
    Choice,
    Group,
    Interleave,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Empty,
    NotAllowed,
    Text,
    Value(Pattern),
    Data {
        datatype: Datatype,
        except: Option<Part>,
    },
    List(Part),
    Attribute {
        name: NameClass,
        value: Part,
    },
    Element {
        name: NameClass,
        content: Part,
    },
    OneOrMore(Part),
    Join(Join, Vec<Part>),
    /// An index into the definitions.
    Ref(usize),
}

impl Shape {
    /// The one part that is matched in the same element as this.
    pub fn inner(&self) -> Option<Part> {
        match *self {
            Self::List(inner) | Self::OneOrMore(inner) | Self::Attribute { value: inner, .. } => Some(inner),
            Self::Data { except, .. } => except,
            _ => None,
        }
    }
}

/// A `define` or a `start`, with all that are combined with it.
#[derive(Debug, Default)]
pub(super) struct Definition {
    pub name: String,
    pub bodies: Vec<Part>,
    pub combine: Option<(Join, Place)>,
    /// Where it is defined without `combine`.
    pub plain: Option<Place>,
}

pub(super) struct Outline {
    pub builder: Builder,
    pub definitions: Vec<Definition>,
    pub parts: Vec<(Shape, Place)>,
}

impl Outline {
    pub fn new() -> Self {
        Self { builder: Builder::new(Language::RelaxNg), definitions: Vec::new(), parts: Vec::new() }
    }

    pub fn add(&mut self, shape: Shape, place: &Place) -> Part {
        self.parts.push((shape, place.clone()));
        Part(self.parts.len() - 1)
    }

    pub fn join(&mut self, join: Join, members: Vec<Part>, place: &Place) -> Part {
        if let [only] = members[..] { only } else { self.add(Shape::Join(join, members), place) }
    }

    pub fn optional(&mut self, body: Part, place: &Place) -> Part {
        let empty = self.add(Shape::Empty, place);
        self.join(Join::Choice, vec![body, empty], place)
    }

    pub fn place(&self, part: Part) -> &Place {
        &self.parts[part.0].1
    }
}
