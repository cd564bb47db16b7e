//! Reads a file into the schema model of xsd-parser, in such a way that each part leads back to its span.
//!
//! The model has no positions, and its reader knows only UTF-8 and no entities. So it is given a plain copy of the
//! tree, without annotations, in which the `id` of each element is its number in the tree.

use std::fmt::Write;

use xsd_parser::Parser;
use xsd_parser::models::schema::Schemas;

use super::UNSUPPORTED;
use super::XSD_NAMESPACE;
use crate::diagnostic::Finding;
use crate::diagnostic::wording::escape_markup;
use crate::schema::grammar::UNBOUNDED;
use crate::xml::{Element, Tree};

/// The model of a tree that has passed the syntax check. It holds just this one schema.
pub(super) fn read(tree: &Tree) -> Result<Schemas, Vec<Finding>> {
    let mut copy = String::new();
    write_element(tree.root(), &mut copy);
    let parser = Parser::new().resolve_includes(false).add_schema_from_str(&copy);
    parser.map(Parser::finish).map_err(|error| {
        let message = format!("xsd-parser cannot read this schema: {error}");
        vec![Finding::new(&UNSUPPORTED, tree.root().name_span(), message).in_file(tree.path())]
    })
}

fn write_element(element: Element<'_>, out: &mut String) {
    let name = element.qname().local();
    _ = write!(out, "<{name} id=\"{}\"", element.index());
    if element.index() == 0 {
        _ = write!(out, " xmlns=\"{XSD_NAMESPACE}\"");
    }
    for attribute in element.attributes().iter().filter(|attribute| attribute.name.namespace().is_empty()) {
        let (key, value) = (attribute.name.local(), attribute.value.as_str());
        let value = match (key, name) {
            ("id", _) => continue,
            ("value", _) | ("default" | "fixed", "element" | "attribute") => escape_markup(value),
            ("minOccurs" | "maxOccurs", _) if value.trim_ascii() != "unbounded" => {
                // No document reaches a count that does not fit.
                let count = value.trim_ascii().trim_start_matches('-').parse().unwrap_or(UNBOUNDED);
                count.min(UNBOUNDED - 1).to_string()
            }
            _ => escape_markup(&value.split_ascii_whitespace().collect::<Vec<_>>().join(" ")),
        };
        _ = write!(out, " {key}=\"{value}\"");
    }
    let mut children = element.children().filter(|child| child.qname().local() != "annotation").peekable();
    if children.peek().is_none() {
        return out.push_str("/>");
    }
    out.push('>');
    children.for_each(|child| write_element(child, out));
    _ = write!(out, "</{name}>");
}
