//! FoLiA: classes and subsets of the set in force, and references to words.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::model::declarations::Declarations;
use super::model::inventory::{self, AnnotationType, Family};
use super::sets::definition::{Class, MAIN, SetDefinition, VocabularyId};
use super::sets::find;
use crate::diagnostic::Span;
use crate::formats::Job;
use crate::formats::guide::{Choice, Context, File, Guide, Link, Slot, ids, link_to_id};
use crate::xml::sketch::{Attribute, Element};

pub(super) struct Folia;

fn meaning(element: Element<'_>) -> inventory::Element {
    inventory::Element::named(element.name()).0
}

fn declarations(context: &Context) -> Declarations {
    let mut declarations = Declarations::default();
    let list = context.file.sketch.elements().find(|element| element.name() == "annotations");
    for element in list.into_iter().flat_map(Element::children) {
        let Some((kind, _)) = AnnotationType::declared_by(element.name()) else { continue };
        let (Ok(declared) | Err(declared)) =
            declarations.declare(kind, &element.value("set").unwrap_or_default(), Span::default());
        element.value("alias").inspect(|alias| _ = declarations.add_alias(declared, alias));
    }
    declarations
}

/// The set that an annotation's class and features come from.
fn set_of(context: &Context, annotation: Element<'_>) -> Option<Arc<SetDefinition>> {
    let declarations = declarations(context);
    let declared = declarations
        .resolve(meaning(annotation).annotation_type()?, &annotation.value("set").unwrap_or_default())
        .ok()?;
    let path: Arc<Path> = context.file.path.as_path().into();
    find(&mut Job::new(&context.run, &path, &[]), &path, &declarations.get(declared).set).ok()
}

fn classes(context: &Context, set: &SetDefinition, vocabulary: VocabularyId) -> Vec<Choice> {
    let choice = |class: &Class| {
        let detail =
            class.label.as_deref().map_or_else(|| format!("a class of the {}", set.title(vocabulary)), str::to_owned);
        Choice::new(&class.name).detail(&detail).defined(&set.path, context.range_of(&set.path, class.span))
    };
    set[vocabulary].listed.iter().map(|&class| choice(&set[class])).collect()
}

fn from_set(context: &Context, slot: Slot<'_>) -> Option<Vec<Choice>> {
    let (name, attribute) = slot.names();
    let subset = match (name, attribute) {
        ("feat", "subset") => {
            let set = set_of(context, slot.element.parent()?)?;
            let detail = format!("a subset of the {}", set.title(MAIN));
            let subsets = set.vocabularies[1..].iter();
            return Some(
                subsets
                    .map(|subset| {
                        Choice::new(&subset.name)
                            .detail(&detail)
                            .defined(&set.path, context.range_of(&set.path, subset.span))
                    })
                    .collect(),
            );
        }
        ("feat", "class") => Some(slot.element.value("subset")?),
        (_, "class") => None,
        _ if meaning(slot.element).feature_attributes().contains(&attribute) => Some(attribute.into()),
        _ => return None,
    };
    let set = set_of(context, if name == "feat" { slot.element.parent()? } else { slot.element })?;
    Some(classes(context, &set, subset.map_or(Some(MAIN), |subset| set.subsets.get(&*subset).copied())?))
}

/// Whether the attribute names another element.
fn is_reference(element: Element<'_>, attribute: &str) -> bool {
    match attribute {
        "processor" | "metadata" | "ref" => true,
        "id" => element.name() != "meta",
        _ => false,
    }
}

impl Guide for Folia {
    fn choices(&self, context: &Context, slot: Slot<'_>) -> Vec<Choice> {
        let of_kind = |wanted: &dyn Fn(Element<'_>) -> bool| ids(context, &context.file, "", wanted);
        match slot.names() {
            ("wref", "id") => of_kind(&|other| {
                other.index < slot.element.index && matches!(other.name(), "w" | "hiddenw" | "morpheme" | "phoneme")
            }),
            (_, "processor") => of_kind(&|other| other.name() == "processor"),
            (_, "metadata") => of_kind(&|other| other.name() == "submetadata"),
            (_, attribute) if is_reference(slot.element, attribute) => {
                let kind =
                    slot.element.value("type").filter(|_| meaning(slot.element) == inventory::Element::LinkReference);
                of_kind(&|other| kind.as_ref().is_none_or(|kind| other.name() == kind))
            }
            (name, "set") if !name.ends_with("-annotation") => {
                let declarations = declarations(context);
                let declared =
                    meaning(slot.element).annotation_type().into_iter().flat_map(|kind| declarations.of_type(kind));
                declared
                    .flat_map(|declaration| declaration.alias.iter().chain([&declaration.set]))
                    .filter(|name| !name.is_empty())
                    .map(|name| Choice::new(name))
                    .collect()
            }
            _ => from_set(context, slot).unwrap_or_default(),
        }
    }

    fn links(&self, _: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        if is_reference(element, attribute.name) { link_to_id(file, attribute, &attribute.value()) } else { Vec::new() }
    }

    fn own_words(&self, element: Element<'_>) -> Option<String> {
        if element.name() == "processor" {
            return element.value("name").map(Into::into);
        }
        let is_replaced = |inner: Element<'_>| {
            inner.ancestors().take(3).any(|above| matches!(above.name(), "original" | "suggestion" | "alt"))
        };
        let is_text = |inner: &Element<'_>| {
            inner.name() == "t" && inner.value("class").is_none_or(|class| class == "current") && !is_replaced(*inner)
        };
        let of_other_class = || element.children().find(|inner| inner.name() == "t" && element.name() == "w");
        match meaning(element).family() {
            Family::Span | Family::Role | Family::Layer => None,
            _ if element.name() == "t" => Some(element.text()),
            _ => element.children().find(is_text).or_else(of_other_class).map(Element::text).or_else(|| {
                let words = element
                    .descendants()
                    .take(2000)
                    .filter(is_text)
                    .filter(|text| text.parent().is_some_and(|owner| owner.name() != "morpheme"));
                Some(words.map(Element::text).collect::<Vec<_>>().join(" ")).filter(|words| !words.is_empty())
            }),
        }
    }

    fn is_covering(&self, _: Element<'_>, attribute: &Attribute<'_>) -> bool {
        attribute.name == "id"
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        let is_listed = matches!(
            element.name(),
            "metadata"
                | "text"
                | "speech"
                | "div"
                | "p"
                | "s"
                | "utt"
                | "event"
                | "list"
                | "table"
                | "figure"
                | "note"
                | "entry"
        );
        is_listed.then(|| {
            let head = element.descendants().take(8).find(|inner| {
                inner.name() == "head" && inner.parent().is_some_and(|parent| parent.index == element.index)
            });
            head.and_then(|head| self.own_words(head)).unwrap_or_else(|| {
                let words = matches!(element.name(), "s" | "utt").then(|| self.own_words(element)).flatten();
                format!("{} {}", element.value("xml:id").unwrap_or_default(), words.unwrap_or_default())
            })
        })
    }
}
