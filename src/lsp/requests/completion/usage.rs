//! What the document itself makes likely: the names that it uses in such a place, and the values of a layer.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::grammar::{REQUIRED, children_before};
use crate::diagnostic::wording::counted;
use crate::formats::guide::{Choice, Context, Layer, Slot};
use crate::xml::sketch::Element;

/// How many elements on each side of the cursor are looked at for names.
const REACH: usize = 1000;

/// The elements around `centre` that have its name.
fn namesakes(centre: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let around = centre.index.saturating_sub(REACH)..centre.sketch.count().min(centre.index + REACH);
    around.map(move |index| centre.sketch.element(index)).filter(move |other| other.written() == centre.written())
}

/// First what is required, then what follows the same element elsewhere, and then what such a parent often has.
pub(super) fn rank_elements(parent: Element<'_>, at: usize, choices: &mut [Choice]) {
    let previous = children_before(parent, at).next().map(Element::written);
    let mut counts: HashMap<&str, (usize, usize)> = HashMap::new();
    for other in namesakes(parent) {
        let mut before = None;
        for child in other.children().take(100).filter(|child| child.range().start != at) {
            let (following, all) = counts.entry(child.written()).or_default();
            (*following, *all) = (*following + usize::from(before == previous), *all + 1);
            before = Some(child.written());
        }
    }
    choices.sort_by_key(|it| (it.detail != REQUIRED, Reverse(counts.get(&*it.value).copied()), it.needs.is_some()));
}

pub(super) fn rank_attributes(element: Element<'_>, choices: &mut [Choice]) {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for attribute in namesakes(element).filter(|other| other.index != element.index).flat_map(Element::attributes) {
        *counts.entry(attribute.name).or_default() += 1;
    }
    choices.sort_by_key(|it| (it.detail != REQUIRED, Reverse(counts.get(&*it.value).copied())));
}

/// The values of a layer with their counts, the most frequent first.
struct Frequencies(Vec<(String, usize)>);

fn value_in(slot: Slot<'_>) -> String {
    slot.attribute.map_or_else(|| slot.element.text().trim().to_owned(), |attribute| attribute.value().into_owned())
}

/// The values that the file's other slots of this layer have. Of very many, those that hold what has been typed.
pub(super) fn values(context: &Context, slot: Slot<'_>, layer: &Layer) -> Vec<Choice> {
    let (file, name) = (&context.file, slot.attribute.map(|attribute| attribute.name));
    let key = [slot.element.name(), name.unwrap_or_default(), &layer.name, &layer.variant].join("\0");
    let frequencies = file.memo.get(&key, || {
        let mut counts: HashMap<String, usize> = HashMap::new();
        for element in file.sketch.named(slot.element.name()) {
            let attribute = name.and_then(|name| element.attribute(name));
            let other = Slot { element, attribute: attribute.as_ref() };
            if attribute.is_some() == name.is_some() && context.guide().layer(other).as_ref() == Some(layer) {
                *counts.entry(value_in(other)).or_default() += 1;
            }
        }
        let mut counts: Vec<_> = counts.into_iter().filter(|(value, _)| !value.is_empty()).collect();
        counts.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        Frequencies(counts)
    });
    let own = value_in(slot);
    let start = slot.attribute.and_then(|it| it.range.clone()).unwrap_or(slot.element.content()).start;
    let typed = file.sketch.text.get(start..context.offset).filter(|_| frequencies.0.len() > super::LIMIT);
    let typed = typed.unwrap_or_default().trim();
    let others = frequencies.0.iter().map(|(value, count)| (value, count - usize::from(*value == own)));
    let others = others.filter(|(value, count)| *count > 0 && value.contains(typed));
    let mut others: Vec<_> = others.take(super::LIMIT + 1).collect();
    others.sort_by_key(|(_, count)| Reverse(*count));
    let choice =
        |(value, count): (&String, _)| Choice::new(value).detail(&format!("used {}", counted(count, "time", "times")));
    others.into_iter().map(choice).collect()
}
