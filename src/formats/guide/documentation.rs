//! What the embedded schemas say about each element and attribute.
//!
//! In RELAX NG and XSD that is the `documentation` in a declaration. A DTD has only comments, of which those count that
//! start like `mark:`, `mark/@id:` or `@id:`.

use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::formats::{FORMATS, Format};
use crate::xml::sketch::{Element, Sketch};

/// By `name` or `@name`, and by the same after `owner/`. The first text for a key counts.
#[derive(Default)]
struct Glossary(HashMap<String, String>);

impl Glossary {
    fn of(format: Format) -> &'static Self {
        static ALL: [OnceLock<Glossary>; FORMATS.len()] = [const { OnceLock::new() }; FORMATS.len()];
        ALL[format as usize].get_or_init(|| {
            let mut glossary = Self::default();
            for (name, text) in format.definition().schemas.iter().flat_map(|schema| schema.files) {
                if name.ends_with(".dtd") { glossary.read_comments(text) } else { glossary.read_declarations(text) }
            }
            glossary
        })
    }

    fn add(&mut self, key: String, text: &str) {
        self.0.entry(key).or_insert_with(|| text.split_whitespace().collect::<Vec<_>>().join(" "));
    }

    fn read_comments(&mut self, dtd: &str) {
        let comments = dtd.split("<!--").skip(1).filter_map(|rest| rest.split_once("-->")?.0.trim().split_once(": "));
        comments.filter(|(key, _)| !key.contains(' ')).for_each(|(key, text)| self.add(key.to_owned(), text));
    }

    fn read_declarations(&mut self, schema: &str) {
        let sketch = Sketch::new(schema.to_owned());
        let mut fallbacks = Vec::new();
        for documentation in sketch.named("documentation") {
            let Some(declaration) = documentation.ancestors().find(is_declaration) else { continue };
            let (text, owners) = (documentation.text(), owners(declaration));
            let sign = if declaration.name() == "attribute" { "@" } else { "" };
            for name in names(declaration) {
                owners.iter().for_each(|owner| self.add(format!("{owner}/{sign}{name}"), &text));
                fallbacks.push((!owners.is_empty() && !sign.is_empty(), format!("{sign}{name}"), text.clone()));
            }
        }
        // An attribute that many elements share says more of an undocumented one than that of some other element.
        fallbacks.sort_by_key(|(is_special, ..)| *is_special);
        fallbacks.into_iter().for_each(|(_, key, text)| self.add(key, &text));
    }

    fn get(&self, owner: &str, name: &str) -> Option<&str> {
        self.0.get(&format!("{owner}/{name}")).or_else(|| self.0.get(name)).map(String::as_str)
    }
}

fn is_declaration(element: &Element<'_>) -> bool {
    matches!(element.name(), "element" | "attribute")
}

/// The name that a declaration declares, or those of a choice of names.
fn names(declaration: Element<'_>) -> Vec<String> {
    if let Some(name) = declaration.value("name").or_else(|| declaration.value("ref")) {
        return vec![name.into_owned()];
    }
    let class = declaration.children().find(|child| child.name() != "documentation");
    let class = class.into_iter().flat_map(|class| std::iter::once(class).chain(class.descendants()));
    class.filter(|name| name.name() == "name").map(Element::text).collect()
}

/// The elements that a declaration stands in, or whose type it stands in.
fn owners(declaration: Element<'_>) -> Vec<String> {
    let is_owner =
        |above: &Element<'_>| is_declaration(above) || above.name() == "complexType" && above.value("name").is_some();
    match declaration.ancestors().skip(1).find(is_owner) {
        Some(owner) if is_declaration(&owner) => names(owner),
        Some(kind) => declaration
            .sketch
            .named("element")
            .filter(|it| it.value("type") == kind.value("name"))
            .flat_map(names)
            .collect(),
        None => Vec::new(),
    }
}

/// Both names are local ones.
pub(crate) fn of_element(format: Format, parent: &str, name: &str) -> Option<&'static str> {
    Glossary::of(format).get(parent, name)
}

/// `name` is as it is written.
pub(crate) fn of_attribute(format: Format, element: &str, name: &str) -> Option<&'static str> {
    let (glossary, local) = (Glossary::of(format), name.rsplit(':').next().unwrap_or(name));
    glossary.get(element, &format!("@{name}")).or_else(|| glossary.get(element, &format!("@{local}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The elements, and the attributes after `@`, that a schema's file declares.
    fn declared(file: &str, text: &str) -> Vec<String> {
        if file.ends_with(".dtd") {
            let element = regex::Regex::new(r"<!ELEMENT (\w+)").unwrap();
            let attribute = regex::Regex::new(r"([\w:]+) +(CDATA|ID|\([^)]*\)) +#").unwrap();
            let attributes = attribute.captures_iter(text).map(|found| format!("@{}", &found[1]));
            return element.captures_iter(text).map(|found| found[1].to_owned()).chain(attributes).collect();
        }
        let sketch = Sketch::new(text.to_owned());
        let attributes = sketch.named("attribute").flat_map(names).map(|name| format!("@{name}"));
        sketch.named("element").flat_map(names).chain(attributes).collect()
    }

    #[test]
    fn every_name_in_the_schemas_is_explained() {
        let mut missing = std::collections::BTreeSet::new();
        for format in FORMATS {
            for (file, text) in format.schemas.iter().flat_map(|schema| schema.files) {
                let is_unknown = |name: &String| Glossary::of(format.format).get("", name).is_none();
                missing
                    .extend(declared(file, text).into_iter().filter(is_unknown).map(|name| format!("{file} {name}")));
            }
        }
        assert!(missing.is_empty(), "{missing:#?}");
    }
}
