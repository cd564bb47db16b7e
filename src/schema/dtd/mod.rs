//! Lowers a DTD to the grammar. `xml::dtd` reads it.

use std::path::Path;

use hashbrown::HashMap;

use super::datatype::Datatype;
use super::grammar::{Attribute, Builder, Content, ElementId, Grammar, IdRole, Language, Pattern, Refusal, Space};
use super::load::BROKEN_SCHEMA;
use crate::diagnostic::Finding;
use crate::source::Sources;
use crate::xml::dtd::{self, AttributeType, Dtd, Occurs, Particle, Presence, Term};

/// The grammar of a DTD file. Any of its elements may be the root.
pub(super) fn compile(sources: &Sources, path: &Path) -> Result<Grammar, Vec<Finding>> {
    let dtd = Dtd::read(sources, path)?;
    if dtd.elements.is_empty() {
        let finding = Finding::about(&BROKEN_SCHEMA, path, "this DTD declares no element");
        return Err(vec![finding.help("name the DTD file that holds or includes the `<!ELEMENT …>` declarations")]);
    }
    lower(&dtd, None, path).map_err(|fault| vec![*fault])
}

/// The grammar of `dtd`, which stands in or is named by the file at `path`.
pub(super) fn lower(dtd: &Dtd, root: Option<&str>, path: &Path) -> Result<Grammar, Box<Finding>> {
    let mut lowering = Lowering { builder: Builder::new(Language::Dtd), elements: HashMap::new() };
    let declared: Vec<_> = dtd.elements.iter().map(|element| lowering.element(&element.name.text)).collect();
    let any_element = lowering.builder.choice(declared.iter().map(|&(_, pattern)| pattern));
    let any_content = lowering.mixed(any_element);
    for (element, (id, _)) in dtd.elements.iter().zip(declared) {
        let (children, space) = match &element.content {
            dtd::Content::Empty => (Pattern::EMPTY, Space::Nothing),
            dtd::Content::Any => (any_content, Space::Ignored),
            dtd::Content::Mixed(names) => {
                let members: Vec<_> = names.iter().map(|name| lowering.element(&name.text).1).collect();
                let members = lowering.builder.choice(members);
                (lowering.mixed(members), Space::Ignored)
            }
            dtd::Content::Children(particles) => (lowering.children(particles), Space::Literal),
        };
        let attributes = dtd.attributes.get(&element.name.text).into_iter().flat_map(|list| &list.all);
        let mut members: Vec<_> = attributes.map(|attribute| lowering.attribute(attribute)).collect();
        members.push(children);
        let pattern = lowering.builder.group(members);
        let element = lowering.builder.element_mut(id);
        (element.content, element.refusal) = (Content { space, ..Content::new(pattern) }, None);
    }
    let start = root.map_or(any_element, |root| lowering.element(root).1);
    lowering.builder.finish(start).map_err(|error| Box::new(Finding::about(&BROKEN_SCHEMA, path, error.to_string())))
}

struct Lowering<'d> {
    builder: Builder,
    elements: HashMap<&'d str, (ElementId, Pattern)>,
}

impl<'d> Lowering<'d> {
    /// The element of this name. It counts as undeclared until it is given content.
    fn element(&mut self, name: &'d str) -> (ElementId, Pattern) {
        *self.elements.entry(name).or_insert_with(|| {
            let name = self.builder.name("", name);
            let (id, pattern) = self.builder.element(name);
            self.builder.element_mut(id).refusal = Some(Refusal::Undeclared);
            (id, pattern)
        })
    }

    fn mixed(&mut self, elements: Pattern) -> Pattern {
        let elements = self.builder.zero_or_more(elements);
        self.builder.mixed(elements)
    }

    fn children(&mut self, particles: &'d [Particle]) -> Pattern {
        let mut stack = Vec::new();
        for Particle { term, occurs } in particles {
            let pattern = match *term {
                Term::Name(ref name) => self.element(&name.text).1,
                Term::Sequence(members) => self.builder.group(stack.drain(stack.len() - members..)),
                Term::Choice(members) => self.builder.choice(stack.drain(stack.len() - members..)),
            };
            stack.push(match occurs {
                Occurs::Once => pattern,
                Occurs::Optional => self.builder.optional(pattern),
                Occurs::ZeroOrMore => self.builder.zero_or_more(pattern),
                Occurs::OneOrMore => self.builder.one_or_more(pattern),
            });
        }
        stack.pop().unwrap_or(Pattern::EMPTY)
    }

    fn attribute(&mut self, declared: &dtd::Attribute) -> Pattern {
        let datatype = datatype(&declared.kind);
        // Whether a name is that of an entity depends on the document, so such a value is compared as a token.
        let comparison = if datatype.needs_context() { Datatype::token() } else { datatype.clone() };
        let fixed = match &declared.presence {
            Presence::Fixed(fixed) => comparison.value(&fixed.text, &()).ok().map(|value| (value, &fixed.text)),
            _ => None,
        };
        let value = match fixed {
            Some((value, text)) => self.builder.value(&comparison, value, text),
            None if datatype.accepts_anything() => Pattern::TEXT,
            None => self.builder.data(&datatype),
        };
        let name = self.builder.name("", &declared.name.text);
        let default = declared.presence.value().map(|value| value.text.as_ref().into());
        let pattern =
            self.builder.attribute(Attribute { role: IdRole::of(&datatype), default, ..Attribute::new(name, value) });
        if matches!(declared.presence, Presence::Required) { pattern } else { self.builder.optional(pattern) }
    }
}

/// XSD took over the attribute types of DTDs, under the same names.
fn datatype(kind: &AttributeType) -> Datatype {
    let name = match kind {
        AttributeType::Notation(words) | AttributeType::Enumeration(words) => {
            return Datatype::one_of(words.iter().map(|word| &*word.text));
        }
        AttributeType::Cdata => "string",
        AttributeType::Id => "ID",
        AttributeType::Idref => "IDREF",
        AttributeType::Idrefs => "IDREFS",
        AttributeType::Entity => "ENTITY",
        AttributeType::Entities => "ENTITIES",
        AttributeType::Nmtoken => "NMTOKEN",
        AttributeType::Nmtokens => "NMTOKENS",
    };
    Datatype::builtin(name).unwrap_or_else(Datatype::string)
}
