//! PAULA: pointers into other files, and the words that they come down to.

use std::rc::Rc;

use super::pointer::{Member, Selector, members};
use crate::formats::guide::{Choice, Context, File, Guide, Link, Slot, Target, ids, tagset_choices};
use crate::xml::sketch::{Attribute, Element};

pub(super) struct Paula;

fn list_of(element: Element<'_>) -> Option<Element<'_>> {
    element.ancestors().find(|above| above.name().ends_with("List"))
}

fn is_in_annoset(element: Element<'_>) -> bool {
    list_of(element).and_then(|list| list.value("type")).is_some_and(|kind| kind == "annoSet")
}

/// The file that a pointer in `element` leads to if it names this one, or none.
fn file_for(context: &Context, file: &Rc<File>, element: Element<'_>, name: &str) -> Option<Rc<File>> {
    let base = list_of(element).and_then(|list| list.value("xml:base")).unwrap_or_default();
    context.follow(file, if name.is_empty() { &base } else { name })
}

fn target(file: &File, selector: &Selector<'_>) -> Option<Target> {
    let index = |id: &str| file.sketch.with_id(id).map(|element| element.index);
    Some(match selector {
        Selector::Id(id) => Target::Elements(index(id.text)?..index(id.text)? + 1),
        Selector::Range(first, last) => Target::Elements(index(first.text)?..index(last.text)? + 1),
        &Selector::Characters { start, length, .. } => {
            let first = usize::try_from(start.checked_sub(1)?).ok()?;
            Target::Characters(first..first.checked_add(usize::try_from(length).ok()?)?)
        }
    })
}

impl Guide for Paula {
    fn choices(&self, context: &Context, slot: Slot<'_>) -> Vec<Choice> {
        let others = || {
            context
                .members
                .iter()
                .filter(|member| ***member != context.file.path)
                .filter_map(|member| member.file_name()?.to_str())
        };
        let files = || others().map(Choice::new).collect();
        match slot.names() {
            (_, "xml:base") => files(),
            (_, "href") if is_in_annoset(slot.element) => files(),
            (name, "href" | "target") => {
                let typed = slot.attribute.and_then(|attribute| {
                    context.file.sketch.text.get(attribute.range.as_ref()?.start..context.offset)
                });
                let member = typed.unwrap_or_default().rsplit([' ', ',', '(']).next().unwrap_or_default();
                let named = member.split_once('#').map_or("", |(file, _)| file);
                let is_node = |other: Element<'_>| {
                    other.name() == "mark"
                        || other.name() == "struct" && name != "mark"
                        || other.name() == "rel" && name.ends_with("eat")
                };
                let file = file_for(context, &context.file, slot.element, named);
                let mut choices =
                    file.map(|file| ids(context, &file, &format!("{named}#"), is_node)).unwrap_or_default();
                choices.extend(others().filter(|_| !member.contains('#')).map(|file| Choice::new(&format!("{file}#"))));
                choices
            }
            ("feat", "value") => {
                let kind = slot.element.value("name").or_else(|| list_of(slot.element)?.value("type"));
                tagset_choices(
                    context,
                    kind.and_then(|kind| context.run.settings.lists(&super::tagsets::TAGSETS)?.get(&*kind)),
                )
            }
            _ => Vec::new(),
        }
    }

    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        let Some(whole) = attribute.range.clone().filter(|_| matches!(attribute.local(), "href" | "target" | "base"))
        else {
            return Vec::new();
        };
        let value = attribute.value();
        if !value.contains('#') {
            return context
                .follow(file, &value)
                .map(|file| Link { range: whole, file, target: Target::File })
                .into_iter()
                .collect();
        }
        let link = |member: Member<'_>| {
            let range = if value.len() == whole.len() {
                whole.start + member.file.at..whole.start + member.end
            } else {
                whole.clone()
            };
            let other = file_for(context, file, element, member.file.text)?;
            let target = target(&other, &member.selector)?;
            (!matches!(&target, Target::Elements(indices) if indices.is_empty())).then_some(Link {
                range,
                file: other,
                target,
            })
        };
        members(&value).flatten().filter_map(link).collect()
    }

    fn own_words(&self, _: Element<'_>) -> Option<String> {
        None
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        let name = match element.name() {
            "body" | "struct" => "id",
            name if name.ends_with("List") => "type",
            _ => return None,
        };
        Some(element.value(name).unwrap_or_default().into_owned())
    }
}
