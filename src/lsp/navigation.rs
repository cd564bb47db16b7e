//! Hover, go to definition, and find references.

use std::ops::Range;
use std::rc::Rc;

use serde_json::{Value, json};

use super::context::{Context, Spot};
use crate::formats::guide::File;
use crate::formats::guide::words;
use crate::formats::guide::{Choice, Link, Slot, Target};
use crate::xml::sketch::Element;

/// The links of the attribute at the cursor.
fn links_at_cursor(context: &Context) -> Vec<Link> {
    match context.spot() {
        Some(Spot::Value(element, attribute)) => context.guide().links(context, &context.file, element, &attribute),
        Some(Spot::AttributeName(element, range)) => element
            .attributes()
            .filter(|attribute| attribute.name_range == range)
            .flat_map(|attribute| context.guide().links(context, &context.file, element, &attribute))
            .collect(),
        Some(Spot::ElementName(element)) => links_of(context, &context.file, element),
        _ => Vec::new(),
    }
}

fn links_of(context: &Context, file: &Rc<File>, element: Element<'_>) -> Vec<Link> {
    element.attributes().flat_map(|attribute| context.guide().links(context, file, element, &attribute)).collect()
}

fn link_at_cursor(context: &Context) -> Option<Link> {
    let mut links = links_at_cursor(context);
    let index = links.iter().rposition(|link| link.range.start <= context.offset).unwrap_or(0);
    (index < links.len()).then(|| links.swap_remove(index))
}

/// The entry of a set, a vocabulary or a declaration that the value at the cursor names.
fn choice_at_cursor(context: &Context) -> Option<(Range<usize>, Choice)> {
    let (range, value, choices) = match context.spot()? {
        Spot::Value(element, attribute) => (
            attribute.range.clone()?,
            attribute.value().into_owned(),
            context.guide().choices(context, Slot { element, attribute: Some(&attribute) }),
        ),
        Spot::AttributeName(element, range) => {
            (range.clone(), context.file.sketch.text[range].to_owned(), context.guide().attributes(context, element))
        }
        Spot::Content(element) => {
            let choices = Some(context.guide().choices(context, Slot { element, attribute: None }))
                .filter(|choices| !choices.is_empty())?;
            (element.content(), element.text().trim().to_owned(), choices)
        }
        Spot::ElementName(_) => return None,
    };
    Some((range, choices.into_iter().find(|choice| choice.value == value && choice.defined.is_some())?))
}

pub(super) fn hover(context: &Context) -> Option<Value> {
    let links = links_at_cursor(context);
    let (range, text) = match context.spot()? {
        Spot::ElementName(element) if context.guide().own_words(element).is_none() => {
            (element.name_range(), words::of_element(context, &context.file, element.index))
        }
        Spot::AttributeName(_, range) if !links.is_empty() => (range, words::of_links(context, links)),
        Spot::Value(_, attribute) if !links.is_empty() => (attribute.range?, words::of_links(context, links)),
        _ => {
            choice_at_cursor(context).map(|(range, choice)| (range, format!("{}: {}", choice.value, choice.detail)))?
        }
    };
    // Plain text, so that nothing in a document can become a link or an image.
    (!text.is_empty())
        .then(|| json!({"contents": {"kind": "plaintext", "value": text}, "range": context.extent(range)}))
}

fn id_range(element: Element<'_>, id_attribute: &str) -> Range<usize> {
    element.attribute(id_attribute).and_then(|id| id.range).unwrap_or(element.name_range())
}

pub(super) fn definition(context: &Context) -> Option<Value> {
    let Some(Link { file, target, .. }) = link_at_cursor(context) else {
        return choice_at_cursor(context)?.1.defined.map(|(path, range)| context.location(&path, range));
    };
    let range = match target {
        Target::Elements(indices) => id_range(file.sketch.element(indices.start), file.sketch.id_attribute()),
        Target::Characters(range) => file.body()?.characters(range)?,
        Target::File => 0..0,
    };
    Some(context.location(&file.path, range))
}

pub(super) fn references(context: &Context) -> Option<Value> {
    uses(context).map(|(_, uses)| uses.into())
}

pub(super) fn id_and_references(context: &Context) -> Option<Value> {
    uses(context).map(|(id, uses)| std::iter::once(id).chain(uses).collect())
}

/// The id that the cursor is on or points to, and all that point to it.
fn uses(context: &Context) -> Option<(Value, Vec<Value>)> {
    let (home, index) = match link_at_cursor(context) {
        Some(Link { file, target: Target::Elements(indices), .. }) => (file, indices.start),
        _ => (
            context.file.clone(),
            context.file.sketch.before(context.offset).filter(|element| element.has_in_tag(context.offset))?.index,
        ),
    };
    let mut uses = Vec::new();
    for file in context.members.iter().map(|member| context.open(member)) {
        for link in file.sketch.elements().flat_map(|element| links_of(context, &file, element)) {
            if matches!(&link.target, Target::Elements(indices) if indices.contains(&index))
                && link.file.path == home.path
            {
                uses.push(context.location(&file.path, link.range));
            }
        }
    }
    Some((context.location(&home.path, id_range(home.sketch.element(index), home.sketch.id_attribute())), uses))
}
