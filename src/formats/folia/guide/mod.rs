//! FoLiA in an editor: references, and the words that they stand for.

mod choices;
mod offsets;

use std::path::Path;
use std::rc::Rc;
use std::sync::LazyLock;

use hashbrown::HashMap;

use super::model::inventory::{self, Element as Meaning, Family, InText};
use super::model::text::plain;
use super::sets::store;
use crate::formats::guide::{Choice, Context, Earlier, File, Guide, Layer, Link, Repair, Slot, Values, range_in};
use crate::xml::sketch::{Attribute, Element, Sketch};

pub(super) struct Folia;

fn meaning(element: Element<'_>) -> Meaning {
    static BY_TAG: LazyLock<HashMap<&str, Meaning>> =
        LazyLock::new(|| Meaning::all().map(|it| (it.tag(), it)).collect());
    BY_TAG.get(element.name()).copied().unwrap_or_else(|| Meaning::named(element.name()).0)
}

/// Whether the attribute names another element by its `xml:id`.
fn is_reference(element: Element<'_>, attribute: &str) -> bool {
    meaning(element).refers_by(attribute) && !element.ancestors().any(|above| meaning(above) == Meaning::ForeignData)
}

/// The other document that a reference leads into, if it names one.
fn document_named_for(element: Element<'_>, attribute: &str) -> Option<String> {
    let holder = if meaning(element) == Meaning::LinkReference { element.parent()? } else { element };
    holder.value("href").filter(|_| attribute == "id").map(Into::into)
}

/// The text of a `t`, in the normal form that offsets count in.
fn text_of(content: Element<'_>) -> String {
    /// XML has no such character. It stands on both sides of what a break stands for, which swallows white space.
    const EDGE: char = '\u{FFFF}';
    fn gather(element: Element<'_>, depth: usize) -> String {
        let (mut text, mut at) = (String::new(), element.content().start);
        for child in element.children().filter(|_| depth < 32) {
            text += &element.sketch.text_in(at..child.range().start);
            at = child.range().end;
            match meaning(child).in_text() {
                InText::Content => text += gather(child, depth + 1).trim(),
                InText::StandsFor(characters) => text += &format!("{EDGE}{characters}{EDGE}"),
                InText::Nothing => {}
            }
        }
        text + &element.sketch.text_in(at.min(element.content().end)..element.content().end)
    }
    let normal = |(number, part): (usize, &str)| if number % 2 == 0 { plain(part) } else { part.to_owned() };
    gather(content, 0).split(EDGE).enumerate().map(normal).collect()
}

/// The `t` elements that an element has, also through a correction.
fn contents(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let corrected = element.children().filter(|child| meaning(*child) == Meaning::Correction);
    let branches = corrected.flat_map(Element::children).filter(|branch| !meaning(*branch).is_set_aside());
    element.children().chain(branches.flat_map(Element::children)).filter(|it| meaning(*it) == Meaning::TextContent)
}

fn class_of(content: Element<'_>) -> String {
    content.value("class").map_or_else(|| "current".to_owned(), Into::into)
}

/// The text of an element, or else that of its parts, of which at most `steps` are looked at.
fn words_in(element: Element<'_>, steps: &mut usize) -> String {
    let own = contents(element).find(|content| class_of(*content) == "current");
    if let Some(content) = own.or_else(|| contents(element).next().filter(|_| meaning(element).is_token())) {
        return text_of(content);
    }
    let mut words = Vec::new();
    for child in element.children() {
        let Some(left) = steps.checked_sub(1) else { break };
        *steps = left;
        let holds_text = matches!(meaning(child).family(), Family::Structure | Family::Correction | Family::Branch);
        if holds_text && !meaning(child).is_set_aside() {
            words.push(words_in(child, steps));
        }
    }
    words.join(" ")
}

impl Guide for Folia {
    fn id_attributes(&self, _: &Sketch) -> &'static [&'static str] {
        &["xml:id"]
    }

    fn id_scope(&self, context: &Context, file: &Rc<File>) -> Vec<Rc<File>> {
        let (mut files, mut next) = (vec![file.clone()], 0);
        while let Some(from) = files.get(next).cloned() {
            let is_included = |external: &Element<'_>| external.value("include").is_some_and(|it| it == "yes");
            let included =
                from.sketch.named(Meaning::External.tag()).filter(is_included).filter_map(|it| it.value("src"));
            let declarations = from.sketch.named(Meaning::Annotations.tag()).flat_map(Element::children);
            for name in included.chain(declarations.filter_map(|declaration| declaration.value("external"))) {
                let part = context.follow(&from, &name);
                files.extend(part.filter(|part| files.iter().all(|known| known.path != part.path)));
            }
            next += 1;
        }
        files
    }

    fn values<'s>(&self, context: &'s Context, slot: Slot<'s>) -> Values<'s> {
        choices::values(context, slot)
    }

    fn layer(&self, slot: Slot<'_>) -> Option<Layer> {
        let (annotation, subset) = choices::class_slot(slot)?;
        let kind = meaning(annotation).annotation_type()?.name();
        let name = subset.map_or_else(|| kind.to_owned(), |subset| format!("{kind}.{subset}"));
        Some(Layer { name, variant: annotation.value("set").unwrap_or_default().into_owned() })
    }

    fn admit_elements(&self, context: &Context, parent: Element<'_>, choices: &mut Vec<Choice>) {
        choices::admit_elements(context, parent, choices);
    }

    fn admit_attributes(&self, context: &Context, element: Element<'_>, choices: &mut Vec<Choice>) {
        choices::admit_attributes(context, element, choices);
    }

    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        if attribute.name == "src" && meaning(element) == Meaning::External {
            return Link::to_file(context, file, attribute).into_iter().collect();
        }
        if !is_reference(element, attribute.name) {
            return Vec::new();
        }
        let value = attribute.value();
        let id = range_in(&value, value.trim_ascii());
        let link = |home: &Rc<File>| {
            let index = context.with_id(home, &value[id.clone()])?;
            Link::to_element(attribute, (id.clone(), id.clone()), home, index)
        };
        let link = match document_named_for(element, attribute.name) {
            Some(name) => context.follow(file, &name).and_then(|other| link(&other)),
            // A part of a document may point into the whole, if that is what the request is about.
            None => link(file).or_else(|| {
                let scope = self.id_scope(context, &context.file);
                let is_part = scope.iter().any(|part| part.path == file.path);
                if is_part { scope } else { self.id_scope(context, file) }.iter().find_map(link)
            }),
        };
        link.into_iter().collect()
    }

    fn own_words(&self, element: Element<'_>) -> Option<String> {
        match meaning(element) {
            Meaning::Processor => element.value("name").map(Into::into),
            Meaning::TextContent => Some(text_of(element)),
            Meaning::WordReference | Meaning::LinkReference | Meaning::Relation => None,
            other if matches!(other.family(), Family::Span | Family::Role | Family::Layer) => None,
            _ => Some(words_in(element, &mut 200)),
        }
    }

    fn is_word(&self, element: Element<'_>) -> bool {
        meaning(element).is_token()
    }

    fn is_covering(&self, _: Element<'_>, attribute: &Attribute<'_>) -> bool {
        attribute.name == "id"
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        use inventory::Element::*;
        let id = || element.value("xml:id").unwrap_or_default();
        match meaning(element) {
            Sentence | Utterance => Some(format!("{} {}", id(), words_in(element, &mut 40))),
            Metadata | Text | Speech | Division | Paragraph | Event | List | Table | Figure | Note | Entry => {
                let head = element.children().take(8).find(|child| meaning(*child) == Head);
                Some(head.map_or_else(|| id().into_owned(), |head| words_in(head, &mut 40)))
            }
            _ => None,
        }
    }

    fn repair(&self, context: &Context, _: Earlier<'_>) -> Option<Repair> {
        offsets::shift(context)
    }

    fn marks(&self) -> &'static [&'static str] {
        &["<FoLiA", "ilk.uvt.nl/folia"]
    }

    fn other_extensions(&self) -> &'static [&'static str] {
        &["ttl", "n3", "rdf"]
    }

    fn is_shared(&self, root: Option<&str>) -> bool {
        root != Some(Meaning::Root.tag())
    }

    fn is_searched_for(&self, file: &Path) -> bool {
        file.iter().any(|step| step == store::FOLDER)
    }

    /// The addresses in Turtle only look like tags, and the reader of RDF/XML drops comments.
    fn heeds_comments(&self, sketch: &Sketch) -> bool {
        sketch.root().is_some_and(|root| matches!(root.name(), "FoLiA" | "set"))
    }
}
