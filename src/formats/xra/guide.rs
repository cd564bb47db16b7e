//! XRA in an editor: vocabularies, and references to tiers. Format 1.1 spells its attributes with capitals.

use std::borrow::Cow;
use std::rc::Rc;

use super::model::names::{Element as Meaning, Field};
use super::model::tag::TagType;
use super::model::tagset::{as_vocabulary, tagset_of};
use super::model::vocabulary::Vocabulary;
use crate::diagnostic::Span;
use crate::diagnostic::wording::escape_markup;
use crate::formats::guide::{Choice, Context, Defined, File, Guide, Layer, Link, Slot, Values};
use crate::xml::sketch::{Attribute, Element, Sketch};

/// The most bytes to check, over all tiers, to learn which of them may stand in a link or a vocabulary.
const TRIAL_LIMIT: usize = 2_000_000;

pub(super) struct Xra;

fn meaning(element: Element<'_>) -> Meaning {
    Meaning::named(element.name())
}

fn id(element: Element<'_>) -> Option<Cow<'_, str>> {
    element.attributes().find(|attribute| Field::named(attribute.name) == Field::Id).map(|id| id.value())
}

fn tag_type(element: Element<'_>) -> TagType {
    element.value("type").and_then(|name| TagType::named(&name)).unwrap_or(TagType::Str)
}

fn is_tier_reference(element: Element<'_>) -> bool {
    let is_referrer = |parent| matches!(meaning(parent), Meaning::Media | Meaning::Vocabulary);
    meaning(element) == Meaning::Tier && element.parent().is_some_and(is_referrer)
}

fn tiers(sketch: &Sketch) -> impl Iterator<Item = Element<'_>> {
    sketch.named("Tier").filter(|tier| !is_tier_reference(*tier))
}

/// The tier of a tag.
fn tier_of(slot: Slot<'_>) -> Option<Element<'_>> {
    let is_tag = meaning(slot.element) == Meaning::Tag && slot.attribute.is_none();
    slot.element.ancestors().take_while(|_| is_tag).find(|above| meaning(*above) == Meaning::Tier)
}

fn names_tier(element: Element<'_>, attribute: &str) -> bool {
    match attribute {
        "from" | "to" | "From" | "To" => meaning(element) == Meaning::Link,
        name => Field::named(name) == Field::Id && is_tier_reference(element),
    }
}

fn entries(vocabulary: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    vocabulary.children().filter(|child| meaning(*child) == Meaning::Entry)
}

/// A tag must be in the project's tagset, and in the vocabularies that name its tier.
fn tags<'s>(context: &Context, tag: Element<'_>, tier: Element<'_>) -> Values<'s> {
    let (file, kind) = (&context.file, tag_type(tag));
    let governs =
        |vocabulary: &Element<'_>| vocabulary.children().any(|it| is_tier_reference(it) && id(it) == id(tier));
    let governing: Vec<_> = file.sketch.named("Vocabulary").filter(governs).collect();
    let tagset = tier.value("tiername").and_then(|name| tagset_of(&context.unit.run.settings, &name));
    let mut choices = match (governing.last(), tagset) {
        (Some(&vocabulary), _) => {
            let fallback = format!("in the vocabulary {}", id(vocabulary).unwrap_or_default());
            let choice = |entry: Element<'_>| {
                Choice::new(entry.text().trim())
                    .detail(entry.value("description").as_deref().unwrap_or(&fallback))
                    .defined(Defined::Sketched(file.clone(), entry.content()))
            };
            entries(vocabulary).map(choice).collect()
        }
        (None, Some(tagset)) => Choice::of_tagset(tagset),
        (None, None) => return Values::ANY,
    };
    let read = |element: &Element<'_>| {
        let mut vocabulary = Vocabulary::default();
        entries(*element).for_each(|entry| _ = vocabulary.add(tag_type(entry), &entry.text(), Span::default()));
        vocabulary
    };
    let binding: Vec<_> = governing.iter().map(read).chain(tagset.map(|it| as_vocabulary(it, kind))).collect();
    choices.retain(|it| kind.value(&it.value).is_some() && binding.iter().all(|all| all.allows(kind, &it.value)));
    Values::Closed(choices)
}

/// What may stand in a link or a reference to a tier depends on all times and tags, so the check itself is asked.
fn keep_passing(context: &Context, element: Element<'_>, attribute: &Attribute<'_>, choices: &mut Vec<Choice>) {
    let others: Vec<_> = element.attributes().filter(|it| it.name != attribute.name && it.is_closed).collect();
    choices
        .retain(|choice| others.iter().all(|other| !names_tier(element, other.name) || other.value() != choice.value));
    let is_complete = meaning(element) != Meaning::Link || others.len() == 2;
    let is_empty = element.indices().len() == 1 && element.end_name_range().is_none();
    if is_complete && is_empty && context.file.sketch.text.len() * choices.len() <= TRIAL_LIMIT {
        let known = context.errors_with(element, "");
        choices.retain(|choice| {
            let all = others.iter().map(|it| (it.name, it.value())).chain([(attribute.name, (&choice.value).into())]);
            let written: String = all.map(|(name, value)| format!(" {name}=\"{}\"", escape_markup(&value))).collect();
            context.errors_with(element, &format!("<{}{written}/>", element.written())) <= known
        });
    }
}

fn tier_choices<'s>(context: &Context, element: Element<'_>, attribute: &Attribute<'_>) -> Values<'s> {
    let choice = |tier| Some(Choice::new(&id(tier)?).detail(&Xra.own_words(tier)?));
    let mut choices = tiers(&context.file.sketch).filter_map(choice).collect();
    keep_passing(context, element, attribute, &mut choices);
    Values::Closed(choices)
}

impl Guide for Xra {
    fn id_attributes(&self, _: &Sketch) -> &'static [&'static str] {
        &["id", "ID"]
    }

    fn refuse_id(&self, id: &str) -> Option<&'static str> {
        (id.is_empty() || id.trim() != id || id.contains(char::is_control)).then_some("an id is some text on one line")
    }

    fn values<'s>(&self, context: &'s Context, slot: Slot<'s>) -> Values<'s> {
        match (tier_of(slot), slot.attribute) {
            (Some(tier), _) => tags(context, slot.element, tier),
            (_, Some(it)) if names_tier(slot.element, it.name) => tier_choices(context, slot.element, it),
            // A tier has tags of one type.
            (_, Some(it)) if meaning(slot.element) == Meaning::Tag && Field::named(it.name) == Field::Type => {
                let tier = tier_of(Slot { attribute: None, ..slot }).into_iter().flat_map(Element::descendants);
                let other = tier.take(200).find(|it| meaning(*it) == Meaning::Tag && it.index != slot.element.index);
                other.map_or(Values::ANY, |other| Values::Closed(vec![Choice::new(tag_type(other).name())]))
            }
            _ => Values::ANY,
        }
    }

    fn admit_values(&self, context: &Context, slot: Slot<'_>, choices: &mut Vec<Choice>) {
        if let Some(attribute) = slot.attribute.filter(|_| meaning(slot.element) == Meaning::Link) {
            keep_passing(context, slot.element, attribute, choices);
        }
    }

    fn layer(&self, slot: Slot<'_>) -> Option<Layer> {
        self.own_words(tier_of(slot)?).map(Layer::named)
    }

    fn links(&self, _: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        if !names_tier(element, attribute.name) {
            return Vec::new();
        }
        let value = attribute.value();
        let tier = tiers(&file.sketch).find(|&tier| id(tier).is_some_and(|id| id == value));
        let whole = (0..value.len(), 0..value.len());
        tier.and_then(|tier| Link::to_element(attribute, whole, file, tier.index)).into_iter().collect()
    }

    fn own_words(&self, element: Element<'_>) -> Option<String> {
        element.value("tiername").or_else(|| id(element)).map(Into::into).or(Some(String::new()))
    }

    fn is_word(&self, _: Element<'_>) -> bool {
        false
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        let is_listed =
            matches!(element.name(), "Tier" | "Media" | "Hierarchy" | "Vocabulary") && !is_tier_reference(element);
        is_listed.then(|| self.own_words(element).unwrap_or_default())
    }
}
