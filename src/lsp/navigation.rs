//! Hover, go to definition, and find references.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use serde_json::{Value, json};

use super::context::{Context, File, Spot};
use super::knowledge::{Choice, Link, Slot, Target};
use super::sketch::Element;

/// The most words that a hover shows, and the most links that it follows for them.
const WORD_LIMIT: usize = 60;
const STEP_LIMIT: usize = 2000;

/// The links of the attribute at the cursor.
fn links_at_cursor(context: &Context) -> Vec<Link> {
    match context.spot() {
        Some(Spot::Value(element, attribute)) => context.knowledge().links(context, &context.file, element, &attribute),
        Some(Spot::ElementName(element) | Spot::AttributeName(element, _)) => links_of(context, &context.file, element),
        _ => Vec::new(),
    }
}

fn links_of(context: &Context, file: &Rc<File>, element: Element<'_>) -> Vec<Link> {
    element.attributes().flat_map(|attribute| context.knowledge().links(context, file, element, &attribute)).collect()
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
            context.knowledge().choices(context, Slot { element, attribute: Some(&attribute) }),
        ),
        Spot::AttributeName(element, range) => (
            range.clone(),
            context.file.sketch.text[range].to_owned(),
            context.knowledge().attributes(context, element),
        ),
        Spot::Content(element) => {
            let choices = Some(context.knowledge().choices(context, Slot { element, attribute: None }))
                .filter(|choices| !choices.is_empty())?;
            (element.content(), element.text().trim().to_owned(), choices)
        }
        Spot::ElementName(_) => return None,
    };
    Some((range, choices.into_iter().find(|choice| choice.value == value && choice.defined.is_some())?))
}

fn body(file: &File) -> Option<Element<'_>> {
    file.sketch.elements().find(|element| element.name() == "body")
}

/// The words that links cover, through any number of spans and nodes, in the order of their files.
fn words(context: &Context, links: Vec<Link>) -> String {
    let mut waiting: Vec<(Rc<File>, Target)> = links.into_iter().map(|link| (link.file, link.target)).collect();
    let (mut found, mut seen, mut bodies) = (Vec::new(), HashSet::new(), HashMap::new());
    while let Some((file, target)) = waiting.pop().filter(|_| seen.len() < STEP_LIMIT) {
        match target {
            Target::Characters(range) => {
                let text = bodies
                    .entry(file.path.clone())
                    .or_insert_with(|| body(&file).map(Element::text).unwrap_or_default());
                found.push((
                    file.path.clone(),
                    range.start,
                    text.chars().skip(range.start).take(range.len()).collect(),
                ));
            }
            Target::File => {}
            Target::Elements(indices) => {
                for element in indices
                    .take(STEP_LIMIT)
                    .filter(|&index| seen.insert((file.path.clone(), index)))
                    .map(|index| file.sketch.element(index))
                {
                    match context.knowledge().own_words(element) {
                        Some(text) => found.push((file.path.clone(), element.range().start, text)),
                        None => {
                            let parts = std::iter::once(element).chain(element.descendants().take(STEP_LIMIT));
                            waiting.extend(
                                parts
                                    .flat_map(|part| links_of(context, &file, part))
                                    .map(|link| (link.file, link.target)),
                            );
                        }
                    }
                }
            }
        }
    }
    found.sort();
    found.dedup();
    let mut words: Vec<&str> =
        found.iter().flat_map(|(.., text)| text.split_whitespace()).take(WORD_LIMIT + 1).collect();
    words.get_mut(WORD_LIMIT).into_iter().for_each(|last| *last = "…");
    words.join(" ")
}

pub(super) fn hover(context: &Context) -> Option<Value> {
    let links = links_at_cursor(context);
    let (range, text) = match links.first().zip(links.last()) {
        Some((first, last)) => (first.range.start..last.range.end, words(context, links)),
        None => {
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
        Target::Characters(range) => body(&file)?.characters(range)?,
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
