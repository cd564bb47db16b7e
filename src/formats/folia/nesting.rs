//! Which element may hold which, read from the schema.
//!
//! The matcher knows this for an element's real parent. The content of a correction or of a subdocument must also suit
//! a parent that it does not stand in.

use std::path::Path;
use std::sync::LazyLock;

use hashbrown::HashMap;

use super::SCHEMA;
use super::inventory::Element;
use crate::source::{Overlay, Sources};
use crate::xml::{self, Tree};

/// A bit for each [`Element`].
type Children = u128;
const _: () = assert!(Element::COUNT <= Children::BITS as usize);

static CHILDREN: LazyLock<Vec<Children>> = LazyLock::new(|| {
    let schema = read_schema();
    let defines = schema.root().children().filter_map(|define| Some((name(define)?, define))).collect();
    let (mut table, mut known) = (vec![0; Element::COUNT], HashMap::new());
    for pattern in schema.root().descendants().filter(|pattern| pattern.qname().local() == "element") {
        if let Some(tag) = name(pattern) {
            table[Element::named(tag).0 as usize] = children(pattern, &defines, &mut known);
        }
    }
    table
});

pub(crate) fn may_hold(parent: Element, child: Element) -> bool {
    CHILDREN[parent as usize] >> child as usize & 1 != 0
}

fn read_schema() -> Tree {
    let (name, text) = SCHEMA.files[0];
    let mut files = Overlay::default();
    files.insert(Path::new(name), text.as_bytes());
    Tree::read(&Sources::new(files), Path::new(name)).expect("the embedded schema is well-formed")
}

fn name(pattern: xml::Element<'_>) -> Option<&str> {
    pattern.attribute("", "name").map(|name| name.value.as_str())
}

fn children<'t>(
    pattern: xml::Element<'t>,
    defines: &HashMap<&'t str, xml::Element<'t>>,
    known: &mut HashMap<&'t str, Children>,
) -> Children {
    pattern.children().fold(0, |found, part| {
        found
            | match (part.qname().local(), name(part)) {
                ("element", tag) => tag.map_or(0, |tag| 1 << Element::named(tag).0 as usize),
                ("ref", Some(name)) => known.get(name).copied().unwrap_or_else(|| {
                    let inner = defines.get(name).map_or(0, |&define| children(define, defines, known));
                    known.insert(name, inner);
                    inner
                }),
                _ => children(part, defines, known),
            }
    })
}

#[cfg(test)]
mod tests {
    use super::super::inventory::AnnotationType;
    use super::*;

    #[test]
    fn follows_the_schema_through_its_named_patterns() {
        assert!(may_hold(Element::Sentence, Element::Word) && may_hold(Element::Item, Element::Lemma));
        assert!(!may_hold(Element::Word, Element::Sentence) && !may_hold(Element::Text, Element::Row));
    }

    #[test]
    fn the_inventory_and_the_schema_have_the_same_names() {
        let schema = read_schema();
        let tags: Vec<&str> = (schema.root().descendants())
            .filter_map(|pattern| match pattern.qname().local() {
                "element" => name(pattern),
                "name" => Some(&pattern.texts()[0].value),
                _ => None,
            })
            .collect();
        for tag in &tags {
            assert_ne!(Element::named(tag).0, Element::Unknown, "{tag}");
        }
        let declarations = AnnotationType::ALL.iter().map(|kind| kind.declaration());
        for tag in Element::all().map(Element::tag).chain(declarations) {
            assert!(tags.contains(&tag), "{tag}");
        }
    }
}
