//! One DTD from several embedded ones, for tools that take a single file.
//!
//! It reads only as much of the DTD language as the embedded files use.

use std::collections::BTreeSet;
use std::fmt::Write;

use regex::Regex;

use crate::schema::Embedded;

struct Element {
    name: String,
    /// The content models that the DTDs give it.
    models: Vec<String>,
    /// How many of the DTDs declare it.
    declared: usize,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: String,
    kind: String,
    default: String,
    /// How many of the DTDs require it.
    required: usize,
}

/// A DTD that accepts whatever one of `schemas` does. Where they differ on an element, it has the content and the
/// attributes of each, and only the attributes that all require are required.
pub(super) fn join(schemas: &[&Embedded]) -> String {
    let elements = elements(schemas);
    let names: Vec<_> = schemas.iter().map(|schema| schema.files[0].0).collect();
    let mut out = format!("<!-- Made by annolint from {}.\n     Licence: MIT OR Apache-2.0. -->\n", names.join(", "));
    for Element { name, models, declared, attributes } in elements {
        _ = write!(out, "\n<!ELEMENT {name} {}>\n", either(&models));
        for Attribute { name: attribute, kind, default, required } in attributes {
            let default = if default == "#REQUIRED" && required < declared { "#IMPLIED" } else { &default };
            _ = writeln!(out, "<!ATTLIST {name} {attribute} {kind} {default}>");
        }
    }
    out
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are fixed")
}

fn elements(schemas: &[&Embedded]) -> Vec<Element> {
    let declaration = pattern(r"<!(ELEMENT|ATTLIST)\s+(\S+)\s+([^>]*)>");
    let attribute = pattern(r#"(\S+)\s+(\([^)]*\)|\S+)\s+(#REQUIRED|#IMPLIED|(?:#FIXED\s+)?"[^"]*")"#);
    let mut elements: Vec<Element> = Vec::new();
    for text in schemas.iter().map(|schema| expanded(schema)) {
        for (_, [keyword, name, body]) in declaration.captures_iter(&text).map(|found| found.extract()) {
            let new = Element { name: name.to_owned(), models: Vec::new(), declared: 0, attributes: Vec::new() };
            let element = entry(&mut elements, |known| known.name == name, new);
            if keyword == "ELEMENT" {
                element.declared += 1;
                entry(&mut element.models, |known| known == body, body.to_owned());
                continue;
            }
            for (_, [name, kind, default]) in attribute.captures_iter(body).map(|found| found.extract()) {
                let new = Attribute { name: name.into(), kind: kind.into(), default: default.into(), required: 0 };
                let known = entry(&mut element.attributes, |known| known.name == name, new);
                known.required += usize::from(default == "#REQUIRED");
                if known.kind != kind {
                    known.kind = "CDATA".to_owned();
                }
            }
        }
    }
    elements
}

/// The item that `is_it`, which is `new` if there was none.
fn entry<T>(items: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: T) -> &mut T {
    let index = items.iter().position(is_it).unwrap_or(items.len());
    if index == items.len() {
        items.push(new);
    }
    &mut items[index]
}

/// The text without comments, and with its parameter entities written out. The first declaration of each holds.
fn expanded(schema: &Embedded) -> String {
    let comment = pattern(r"(?s)<!--.*?-->");
    let entity = pattern(r#"<!ENTITY\s+%\s+(\S+)\s+(SYSTEM\s+|)"([^"]*)"\s*>"#);
    let mut text = comment.replace_all(schema.files[0].1, "").into_owned();
    let mut entities = Vec::new();
    while let Some((whole, [name, system, value])) = entity.captures(&text).map(|found| found.extract()) {
        let file = schema.files.iter().find(|(file, _)| !system.is_empty() && *file == value);
        let value = comment.replace_all(file.map_or(value, |(_, text)| text), "").into_owned();
        entities.push((format!("%{name};"), value));
        // An included file may refer to any entity so far.
        let rest = text.replacen(whole, "", 1);
        text = entities
            .iter()
            .cycle()
            .take(2 * entities.len())
            .fold(rest, |text, (name, value)| text.replace(name, value));
    }
    text
}

/// A choice between content models. A DTD must be deterministic, so those of the form `(first, one of these)` become
/// one of that form.
fn either(models: &[String]) -> String {
    let form = pattern(r"^\((\w+), \(?([\w |]+)\)?\)$");
    let parts: Option<Vec<_>> = models.iter().map(|model| Some(form.captures(model)?.extract().1)).collect();
    match (models, parts) {
        ([only], _) => only.clone(),
        (_, Some(parts)) if parts.iter().all(|[first, _]| *first == parts[0][0]) => {
            let seconds: BTreeSet<_> = parts.iter().flat_map(|[_, seconds]| seconds.split(" | ")).collect();
            format!("({}, ({}))", parts[0][0], Vec::from_iter(seconds).join(" | "))
        }
        _ => "ANY".to_owned(),
    }
}
