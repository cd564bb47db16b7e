//! Where a part of the model is written, which gives its names their namespaces and its faults their spans.

use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{FormChoiceType, Schema, SchemaContent};

use super::XSD_NAMESPACE;
use super::documents::Document;
use super::syntax::Prefixes;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Rule, Span};
use crate::schema::load::BROKEN_SCHEMA;
use crate::xml::{Element, XML_NAMESPACE};

/// A namespace, `""` for none, and a local name.
pub(super) type Name<'s> = (&'s str, &'s str);

/// A document, opened for look-ups.
pub(super) struct File<'s> {
    pub schema: &'s Schema,
    pub namespace: &'s str,
    imports: Vec<&'s str>,
    elements: Vec<Element<'s>>,
}

impl<'s> File<'s> {
    pub fn new(document: &'s Document) -> Option<Self> {
        let schema = &document.model.schemas().next()?.1.schema;
        let imports = schema.content.iter().filter_map(|content| match content {
            SchemaContent::Import(import) => Some(import.namespace.as_deref().unwrap_or("")),
            _ => None,
        });
        let elements = document.tree.root().descendants().collect();
        Some(Self { schema, namespace: &document.namespace, imports: imports.collect(), elements })
    }

    pub fn root(&'s self) -> Site<'s> {
        Site { file: self, element: self.elements[0] }
    }

    /// Whether the file may refer to names in `namespace`.
    pub fn sees(&self, namespace: &str) -> bool {
        [self.namespace, XSD_NAMESPACE, XML_NAMESPACE].contains(&namespace) || self.imports.contains(&namespace)
    }
}

/// An element of a schema file.
#[derive(Clone, Copy)]
pub(super) struct Site<'s> {
    pub file: &'s File<'s>,
    pub element: Element<'s>,
}

impl<'s> Site<'s> {
    /// The site in the same file of the part of the model that has this `id`.
    pub fn at(self, id: &Option<String>) -> Self {
        let element = id.as_ref().and_then(|id| self.file.elements.get(id.parse::<usize>().ok()?));
        Self { element: element.copied().unwrap_or(self.element), ..self }
    }

    pub fn prefixes(self) -> Prefixes<'s> {
        Prefixes(self.element)
    }

    /// What a name that is written here stands for.
    pub fn expand(self, name: &'s QName) -> Name<'s> {
        let text = |bytes| std::str::from_utf8(bytes).unwrap_or("");
        match self.element.namespace_of(name.prefix().map_or("", text)).unwrap_or("") {
            // An included file without a namespace takes on that of its includer, in its references too.
            "" if self.file.schema.target_namespace.is_none() => (self.file.namespace, text(name.local_name())),
            namespace => (namespace, text(name.local_name())),
        }
    }

    /// The name that a declaration here gives to elements or attributes.
    pub fn declared(self, name: &'s Option<String>, form: FormChoiceType) -> Name<'s> {
        (if form == FormChoiceType::Qualified { self.file.namespace } else { "" }, name.as_deref().unwrap_or(""))
    }

    /// The value of an attribute, or the element's name if it has no such attribute.
    pub fn span(self, attribute: &str) -> Span {
        self.element.attribute("", attribute).map_or(self.element.name_span(), |attribute| attribute.value_span)
    }

    /// The attribute by which the element names what it declares or refers to.
    pub fn naming_attribute(self) -> &'static str {
        if self.element.attribute("", "ref").is_some() { "ref" } else { "name" }
    }

    /// The value of an attribute, quoted for a message.
    pub fn quote(self, attribute: &str) -> String {
        quoted(self.element.attribute("", attribute).map_or(self.element.qname().written(), |found| &found.value))
    }

    pub fn fault(self, rule: &'static Rule, attribute: &str, message: impl Into<String>) -> Finding {
        Finding::new(rule, self.span(attribute), message).in_file(self.element.tree().path())
    }

    /// A fault in what is defined here, with what to do about it.
    pub fn conflict(self, attribute: &str, message: impl Into<String>, help: impl Into<String>) -> Finding {
        self.fault(&BROKEN_SCHEMA, attribute, message).help(help)
    }

    /// Labels this site as the other end of `fault`.
    pub fn mention(self, fault: Finding, message: &str) -> Finding {
        fault.related_in(self.element.tree().path(), self.span(self.naming_attribute()), message)
    }

    /// Whether this is a part of the definition at `outer`, and not of an element that is declared there.
    pub fn is_part_of(self, outer: Self) -> bool {
        let mut ancestors = self.element.ancestors().take_while(|ancestor| ancestor.qname().local() != "element");
        std::ptr::eq(self.file, outer.file) && ancestors.any(|ancestor| ancestor.index() == outer.element.index())
    }
}
