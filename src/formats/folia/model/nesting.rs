//! Which element may hold which, as the grammar has it.
//!
//! The matcher knows this for an element's real parent. The content of a correction or of a subdocument must also suit
//! a parent that it does not stand in.

use std::sync::LazyLock;

use super::SCHEMA;
use super::inventory::Element;

/// A bit for each [`Element`].
type Children = u128;
const _: () = assert!(Element::COUNT <= Children::BITS as usize);

static CHILDREN: LazyLock<Vec<Children>> = LazyLock::new(|| {
    let mut table = vec![0; Element::COUNT];
    for (parent, children) in SCHEMA.schema().children() {
        let bits = children.into_iter().map(|child| 1 << Element::named(child).0 as usize);
        table[Element::named(parent).0 as usize] |= bits.fold(0, |all: Children, bit| all | bit);
    }
    table
});

pub(crate) fn may_hold(parent: Element, child: Element) -> bool {
    CHILDREN[parent as usize] >> child as usize & 1 != 0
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
        let tags: Vec<&str> = SCHEMA.schema().children().map(|(tag, _)| tag).collect();
        for tag in &tags {
            assert_ne!(Element::named(tag).0, Element::Unknown, "{tag}");
        }
        let declarations = AnnotationType::ALL.iter().map(|kind| kind.declaration());
        for tag in Element::all().map(Element::tag).chain(declarations) {
            assert!(tags.contains(&tag), "{tag}");
        }
    }
}
