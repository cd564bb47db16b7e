//! ISOTiger and its ancestors: declared features and values, and edges.

use std::collections::HashSet;
use std::rc::Rc;

use crate::formats::guide::{Choice, Context, File, Guide, Link, Slot, Target, ids, link_to_id};
use crate::xml::sketch::{Attribute, Element};

pub(super) struct Tiger;

/// The name of the attribute that `declaration` declares for `node`, if it applies to it (ISO 24615-2, 7.2 and 7.6).
fn declared_name(declaration: Element<'_>, node: Element<'_>) -> Option<String> {
    match (declaration.name(), node.name()) {
        ("edgelabel", "edge") | ("secedgelabel", "secedge") => Some("label".to_owned()),
        ("feature", kind @ ("t" | "nt" | "edge")) => {
            let name = declaration.value("name")?;
            let fits_domain = declaration
                .value("domain")
                .is_none_or(|domain| domain.eq_ignore_ascii_case(kind) || domain == "FREC" && kind != "edge");
            let fits_type =
                declaration.value("type").is_none_or(|only| only == node.value("type").unwrap_or(kind.into()));
            (fits_domain && fits_type).then(|| name.into_owned())
        }
        _ => None,
    }
}

/// Calls `visit` with each declaration that applies to `node`, from the heads around it and their external files.
fn for_each_declaration(context: &Context, node: Element<'_>, mut visit: impl FnMut(&File, Element<'_>, String)) {
    let heads = node
        .ancestors()
        .filter(|above| above.name().ends_with("corpus"))
        .filter_map(|corpus| corpus.children().next().filter(|head| head.name() == "head"));
    let mut waiting: Vec<(Rc<File>, usize)> = heads.map(|head| (context.file.clone(), head.index)).collect();
    let mut seen = HashSet::new();
    while let Some((file, index)) = waiting.pop() {
        let head = file.sketch.element(index);
        for element in std::iter::once(head).chain(head.descendants()) {
            let external =
                if element.name() == "external" { element.value("corresp") } else { element.value("external") };
            let other = external.and_then(|reference| context.follow(&file, &reference));
            waiting.extend(
                other
                    .filter(|other| other.sketch.elements().next().is_some() && seen.insert(other.path.clone()))
                    .map(|other| (other, 0)),
            );
            if let Some(name) = declared_name(element, node) {
                visit(&file, element, name);
            }
        }
    }
}

fn name_range(element: Element<'_>) -> std::ops::Range<usize> {
    element.attribute("name").and_then(|name| name.range).unwrap_or(element.name_range())
}

impl Guide for Tiger {
    fn choices(&self, context: &Context, slot: Slot<'_>) -> Vec<Choice> {
        let nodes = |prefix| ids(context, &context.file, prefix, |other| matches!(other.name(), "t" | "nt"));
        match slot.names() {
            ("edge", "target") => nodes("#"),
            (_, "idref") | ("graph", "root") => nodes(""),
            (_, attribute) => {
                let mut choices = Vec::new();
                for_each_declaration(context, slot.element, |file, declaration, name| {
                    for value in declaration.children().filter(|_| name == attribute) {
                        let gloss = Some(value.text())
                            .filter(|gloss| !gloss.trim().is_empty())
                            .unwrap_or_else(|| format!("a value of {name}"));
                        choices.extend(
                            value
                                .value("name")
                                .map(|own| Choice::new(&own).detail(&gloss).defined(&file.path, name_range(value))),
                        );
                    }
                });
                choices
            }
        }
    }

    fn attributes(&self, context: &Context, element: Element<'_>) -> Vec<Choice> {
        let mut choices = Vec::new();
        for_each_declaration(context, element, |file, declaration, name| {
            choices.push(Choice::new(&name).detail("a declared feature").defined(&file.path, name_range(declaration)));
        });
        choices
    }

    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        let value = attribute.value();
        match (element.name(), attribute.local()) {
            ("edge", "target") | (_, "idref") | ("graph", "root") => {
                link_to_id(file, attribute, value.trim_start_matches('#'))
            }
            ("external", "corresp") | (_, "external") => {
                let link = |(range, file)| Link { range, file, target: Target::File };
                attribute.range.clone().zip(context.follow(file, &value)).map(link).into_iter().collect()
            }
            // ISO 24611 (MAF), which `corresp` leads into.
            ("wordForm", "tokens") => value
                .split_whitespace()
                .flat_map(|id| link_to_id(file, attribute, id.trim_start_matches('#')))
                .collect(),
            (_, "corresp") => value
                .split_once('#')
                .and_then(|(name, id)| Some(link_to_id(&context.follow(file, name)?, attribute, id)))
                .unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    fn own_words(&self, element: Element<'_>) -> Option<String> {
        match element.name() {
            "nt" | "edge" | "secedge" => None,
            "wordForm" if element.attribute("tokens").is_some() => None,
            "t" => element
                .value("word")
                .map(Into::into)
                .or_else(|| element.attribute("corresp").is_none().then(String::new)),
            // The word form or token in another file that `corresp` leads to.
            _ => Some(element.text()),
        }
    }

    fn is_covering(&self, element: Element<'_>, _: &Attribute<'_>) -> bool {
        element.name() != "secedge" && element.value("type").is_none_or(|kind| kind != "secedge")
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        if !matches!(element.name(), "corpus" | "subcorpus" | "head" | "s") {
            return None;
        }
        let name = ["name", "xml:id", "id"].into_iter().find_map(|name| element.value(name)).unwrap_or_default();
        let inside = element.descendants().take(if element.name() == "s" { 50 } else { 0 });
        let words: Vec<_> = inside.filter_map(|terminal| terminal.value("word")).collect();
        Some(format!("{name} {}", words.join(" ")))
    }
}
