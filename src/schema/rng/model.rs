//! Schemas that a program has built with the `relaxng-model` crate.

use std::path::Path;

use relaxng_model::{Name, Pattern, Schema};

use super::data::{XSD_LIBRARY, find};
use super::lower::lower;
use super::markup::{Read, Written};
use super::outline::{Definition, Join, Outline, Part, Place, Shape};
use super::read::NESTING_LIMIT;
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Finding, Span};
use crate::schema::datatype::Datatype;
use crate::schema::grammar::{Grammar, NameClass};

struct Converter<'m> {
    outline: Outline,
    /// The names of the definitions, sorted.
    defined: Vec<&'m str>,
    /// A model has no source, so the name of the definition stands for the file of a fault.
    place: Place,
}

/// Compiles a model. It is held to the same restrictions as a schema file.
pub(crate) fn compile(model: &Schema) -> Result<Grammar, Vec<Finding>> {
    let defined = model.definitions.keys().map(String::as_str).collect();
    let converter = Converter { outline: Outline::new(), defined, place: place_of("root") };
    let lowered = converter.all(model).map_err(|fault| vec![*fault]).and_then(|(outline, start)| lower(outline, start));
    let without_spans = |fault| Finding { span: None, related: Vec::new(), fix: None, ..fault };
    lowered.map_err(|faults| faults.into_iter().map(without_spans).collect())
}

fn place_of(definition: &str) -> Place {
    Place { file: Path::new(&format!("<{definition}>")).into(), span: Span::default() }
}

impl Converter<'_> {
    fn all(mut self, model: &Schema) -> Read<(Outline, Part)> {
        let start = self.part(&model.root, 0)?;
        for (name, pattern) in &model.definitions {
            self.place = place_of(name);
            let bodies = vec![self.part(pattern, 0)?];
            self.outline.definitions.push(Definition { name: name.clone(), bodies, ..Definition::default() });
        }
        Ok((self.outline, start))
    }

    fn part(&mut self, pattern: &Pattern, depth: usize) -> Read<Part> {
        if depth == NESTING_LIMIT {
            return Err(self.place.fault(format!("the schema is nested more than {NESTING_LIMIT} levels deep")).into());
        }
        let shape = match pattern {
            Pattern::Empty => Shape::Empty,
            Pattern::NotAllowed => Shape::NotAllowed,
            Pattern::Text => Shape::Text,
            Pattern::Data { datatype } => {
                let name = Written { text: datatype.clone(), place: self.place.clone() };
                Shape::Data { datatype: find(XSD_LIBRARY, &name)?, except: None }
            }
            Pattern::Value { value } => self.value(value)?,
            Pattern::Element { name, pattern } => {
                Shape::Element { content: self.part(pattern, depth + 1)?, name: self.name(name) }
            }
            Pattern::Attribute { name, pattern } => {
                Shape::Attribute { value: self.part(pattern, depth + 1)?, name: self.name(name) }
            }
            Pattern::Choice(members) => self.join(Join::Choice, members, depth)?,
            Pattern::Group(members) => self.join(Join::Group, members, depth)?,
            Pattern::Interleave(members) => self.join(Join::Interleave, members, depth)?,
            Pattern::OneOrMore(body) | Pattern::ZeroOrMore(body) => Shape::OneOrMore(self.part(body, depth + 1)?),
            Pattern::Optional(body) => Shape::Join(Join::Group, vec![self.part(body, depth + 1)?]),
            Pattern::Ref(name) => Shape::Ref(self.defined.binary_search(&name.as_str()).map_err(|_| {
                let fault = self.place.fault(format!("no pattern is defined as {}", quoted(name)));
                fault.did_you_mean(nearest(name, self.defined.iter().copied()))
            })?),
        };
        let part = self.outline.add(shape, &self.place);
        let is_optional = matches!(pattern, Pattern::Optional(_) | Pattern::ZeroOrMore(_));
        Ok(if is_optional { self.outline.optional(part, &self.place) } else { part })
    }

    fn join(&mut self, join: Join, members: &[Pattern], depth: usize) -> Read<Shape> {
        Ok(Shape::Join(join, members.iter().map(|member| self.part(member, depth + 1)).collect::<Read<_>>()?))
    }

    fn name(&mut self, name: &Name) -> NameClass {
        self.outline.builder.name(name.namespace.as_deref().unwrap_or(""), &name.local)
    }

    /// The crate calls its values exact, so they are strings and not tokens.
    fn value(&mut self, text: &str) -> Read<Shape> {
        let string = Datatype::string();
        let value = string.value(text, &()).map_err(|reason| self.place.fault(reason.cause))?;
        Ok(Shape::Value(self.outline.builder.value(&string, value, text)))
    }
}
