//! XRA: vocabularies, and references to tiers. Format 1.1 spells its attributes with capitals.

use std::borrow::Cow;
use std::rc::Rc;

use crate::formats::guide::{Choice, Context, File, Guide, Link, Slot, Target, tagset_choices};
use crate::xml::sketch::{Attribute, Element, Sketch};

pub(super) struct Xra;

fn id(element: Element<'_>) -> Option<Cow<'_, str>> {
    element.value("id").or_else(|| element.value("ID"))
}

/// The children of the root with this name.
fn parts<'s>(sketch: &'s Sketch, name: &'static str) -> impl Iterator<Item = Element<'s>> {
    // A half-typed tag can leave an element open, so the depth is not to be trusted.
    sketch.elements().filter(move |element| element.name() == name && !is_tier_reference(*element))
}

fn is_tier_reference(element: Element<'_>) -> bool {
    element.name() == "Tier" && element.parent().is_some_and(|parent| matches!(parent.name(), "Media" | "Vocabulary"))
}

fn names_tier(element: Element<'_>, attribute: &str) -> bool {
    match attribute.to_ascii_lowercase().as_str() {
        "from" | "to" => element.name() == "Link",
        "id" => is_tier_reference(element),
        _ => false,
    }
}

fn entries(context: &Context, tier: Element<'_>) -> Vec<Choice> {
    let governs =
        |vocabulary: &Element<'_>| vocabulary.children().any(|child| child.name() == "Tier" && id(child) == id(tier));
    let Some(vocabulary) = parts(&context.file.sketch, "Vocabulary").filter(governs).last() else {
        return tagset_choices(
            context,
            tier.value("tiername")
                .and_then(|name| context.run.settings.lists(&super::model::tagset::TAGSETS)?.get(&*name)),
        );
    };
    let fallback = format!("in the vocabulary {}", id(vocabulary).unwrap_or_default());
    let choice = |entry: Element<'_>| {
        Choice::new(entry.text().trim())
            .detail(entry.value("description").as_deref().unwrap_or(&fallback))
            .defined(&context.file.path, entry.content())
    };
    vocabulary.children().filter(|child| child.name() == "Entry").map(choice).collect()
}

impl Guide for Xra {
    fn choices(&self, context: &Context, slot: Slot<'_>) -> Vec<Choice> {
        match slot.names() {
            ("Tag" | "Text", "") => slot
                .element
                .ancestors()
                .find(|above| above.name() == "Tier")
                .map(|tier| entries(context, tier))
                .unwrap_or_default(),
            (_, attribute) if names_tier(slot.element, attribute) => {
                let choice = |tier| Some(Choice::new(&id(tier)?).detail(&self.own_words(tier)?));
                parts(&context.file.sketch, "Tier").filter_map(choice).collect()
            }
            _ => Vec::new(),
        }
    }

    fn links(&self, _: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        let Some(range) = attribute.range.clone().filter(|_| names_tier(element, attribute.name)) else {
            return Vec::new();
        };
        let tier = parts(&file.sketch, "Tier").find(|&tier| id(tier) == Some(attribute.value()));
        tier.map(|tier| Link { range, file: file.clone(), target: Target::Elements(tier.index..tier.index + 1) })
            .into_iter()
            .collect()
    }

    fn own_words(&self, element: Element<'_>) -> Option<String> {
        element.value("tiername").or_else(|| id(element)).map(Into::into)
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        let is_listed =
            matches!(element.name(), "Tier" | "Media" | "Hierarchy" | "Vocabulary") && !is_tier_reference(element);
        is_listed.then(|| self.own_words(element).unwrap_or_default())
    }
}
