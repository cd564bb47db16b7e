//! Holds an XSD file to its forms. xsd-parser passes over much that is wrong, and has no spans for the rest.

use hashbrown::HashMap;

use super::UNSUPPORTED;
use super::forms::{self, ANNOTATION, ATTRIBUTES_OF_1_1, ELEMENTS_OF_1_1, Form, SCHEMA, element_name};
use super::{DEPTH_LIMIT, XSD_NAMESPACE};
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Finding, Span};
use crate::schema::datatype::{Context, Datatype};
use crate::schema::load::BROKEN_SCHEMA;
use crate::xml::{Element, Tree, TreeAttribute};

/// The faults in how the file is written.
pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let mut syntax = Syntax::default();
    let root = tree.root();
    if root.qname().is(XSD_NAMESPACE, "schema") {
        syntax.element(root, &SCHEMA, 0);
    } else {
        let message = format!("the root element {} is not the `schema` of XSD", shown(root));
        let help = format!("an XSD file starts with `<xs:schema xmlns:xs=\"{XSD_NAMESPACE}\">`");
        syntax.faults.push(Finding::new(&BROKEN_SCHEMA, root.name_span(), message).help(help));
    }
    syntax.faults.into_iter().map(|fault| fault.in_file(tree.path())).collect()
}

/// The prefixes that are in force at an element of a schema.
pub(super) struct Prefixes<'t>(pub Element<'t>);

impl Context for Prefixes<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace_of(prefix)
    }
}

#[derive(Default)]
struct Syntax<'t> {
    faults: Vec<Finding>,
    ids: HashMap<&'t str, Span>,
    datatypes: HashMap<(&'static str, &'t str), Option<Datatype>>,
}

impl<'t> Syntax<'t> {
    fn element(&mut self, element: Element<'t>, form: &'static Form, depth: usize) {
        if depth > DEPTH_LIMIT {
            let message = format!("the schema is nested more than {DEPTH_LIMIT} levels deep");
            let help = "give the inner types names, and define them at the top level";
            return self.faults.push(Finding::new(&UNSUPPORTED, element.name_span(), message).help(help));
        }
        let faults_before = self.faults.len();
        self.attributes(element, form);
        if matches!(form.key, "documentation" | "appinfo") {
            return;
        }
        if let Some(text) = element.texts().iter().find(|text| !text.is_blank) {
            let start = text.value.len() - text.value.trim_ascii_start().len();
            let span = text.map.span_of(start..text.value.trim_ascii_end().len());
            let fault = Finding::new(&BROKEN_SCHEMA, span, format!("{} cannot hold text", shown(element)));
            self.faults.push(fault.help("put remarks in a comment, or in `documentation` within `annotation`"));
        }
        self.children(element, form, depth);
        if self.faults.len() == faults_before {
            self.faults.extend(conflict(element, form));
        }
    }

    fn attributes(&mut self, element: Element<'t>, form: &'static Form) {
        let known = || form.attributes.iter().map(|name| name.trim_end_matches('!')).chain(["id"]);
        let mut misspelt = Vec::new();
        for attribute in element.attributes() {
            let (name, span) = (attribute.name.written(), attribute.name_span);
            if !matches!(attribute.name.namespace(), "" | XSD_NAMESPACE) {
                continue;
            } else if known().any(|known| known == name) {
                self.value(element, form, attribute);
            } else if ATTRIBUTES_OF_1_1.contains(&name) {
                self.faults.push(from_version_1_1(span, name));
            } else {
                let meant = nearest(name, known());
                misspelt.extend(meant);
                let place = if meant.is_some() { "" } else { place(form) };
                let message = format!("{} cannot have the attribute {}{place}", shown(element), quoted(name));
                let fault =
                    Finding::new(&BROKEN_SCHEMA, span, message).help(format!("it takes {}", listed(known(), "and")));
                self.faults.push(fault.did_you_mean(meant));
            }
        }
        for name in form.attributes.iter().filter_map(|name| name.strip_suffix('!')) {
            if element.attribute("", name).is_none() && !misspelt.contains(&name) {
                let message = format!("{} lacks the attribute `{name}`", shown(element));
                self.faults.push(
                    Finding::new(&BROKEN_SCHEMA, element.name_span(), message).help(format!("add `{name}=\"…\"`")),
                );
            }
        }
    }

    fn value(&mut self, element: Element<'t>, form: &'static Form, attribute: &'t TreeAttribute) {
        let (name, value, span) = (attribute.name.local(), attribute.value.as_str(), attribute.value_span);
        let datatype = self.datatypes.entry((form.key, name)).or_insert_with(|| forms::datatype(form, name));
        if let Some(datatype) = datatype
            && let Err(reason) = datatype.check(value, &Prefixes(element))
        {
            let message = format!("{} is not a valid value of `{name}`", quoted(value));
            let help = reason.help.unwrap_or_else(|| format!("write {}", datatype.description()));
            let fault = Finding::new(&BROKEN_SCHEMA, span, message).label(reason.cause).help(help);
            self.faults.push(fault.did_you_mean(reason.meant.as_deref()));
        } else if name == "id"
            && let Some(first) = self.ids.insert(value.trim_ascii(), span)
        {
            let fault = Finding::new(&BROKEN_SCHEMA, span, format!("the id {} is used twice", quoted(value)));
            self.faults.push(fault.related(first, "also used here").help("change one of the two"));
        }
    }

    fn children(&mut self, parent: Element<'t>, form: &'static Form, depth: usize) {
        let annotation = (form.key != "annotation").then_some(&ANNOTATION);
        let slots = || annotation.into_iter().chain(form.content).enumerate();
        // The slots that have a child, as bits, and the last child that was in its place.
        let (mut filled, mut last) = (0u32, None::<(usize, Element<'t>)>);
        for child in parent.children() {
            let name = child.qname();
            let mut fitting = slots().filter(|_| name.namespace() == XSD_NAMESPACE).filter_map(|(index, slot)| {
                slot.keys.iter().find(|key| element_name(key) == name.local()).map(|key| (index, slot, *key))
            });
            let Some((first_index, _, key)) = fitting.clone().next() else {
                let names = slots().flat_map(|(_, slot)| slot.keys).map(|key| element_name(key));
                self.faults.push(stranger(parent, form, child, names.collect()));
                filled = u32::MAX;
                continue;
            };
            let closed = last.is_some_and(|(_, last)| last.qname().local().ends_with("Content"));
            let open = fitting.find(|(index, slot, _)| {
                !closed && last.is_none_or(|(at, _)| *index > at || (*index == at && slot.repeats))
            });
            match (open, last) {
                (Some((index, ..)), _) => last = Some((index, child)),
                (None, Some((at, earlier))) => {
                    let (message, help) = match first_index < at {
                        true => (format!("{} must stand before {}", shown(child), shown(earlier)), "move it up"),
                        false if closed => (
                            format!("{} cannot follow {}", shown(child), shown(earlier)),
                            "move it into the `extension` or `restriction`",
                        ),
                        false => (format!("{} cannot follow {}", shown(child), shown(earlier)), "keep one of the two"),
                    };
                    let fault = Finding::new(&BROKEN_SCHEMA, child.name_span(), message).help(help);
                    self.faults.push(fault.related(earlier.name_span(), "this comes first"));
                }
                (None, None) => {}
            }
            filled |= 1 << first_index;
            self.element(child, Form::find(key, child.attribute("", "ref").is_some()), depth + 1);
        }
        for (_, slot) in slots().filter(|(index, slot)| slot.required && filled & 1 << index == 0) {
            let wanted = listed(slot.keys.iter().map(|key| element_name(key)), "or");
            let fault = Finding::new(&BROKEN_SCHEMA, parent.name_span(), format!("{} lacks {wanted}", shown(parent)));
            self.faults.push(fault.help(format!("add {wanted} within it")));
        }
    }
}

/// The fault of a child that fits no slot of its parent.
fn stranger(parent: Element<'_>, form: &Form, child: Element<'_>, mut allowed: Vec<&str>) -> Finding {
    let name = child.qname();
    if name.namespace() == XSD_NAMESPACE && ELEMENTS_OF_1_1.contains(&name.local()) {
        return from_version_1_1(child.name_span(), name.written());
    }
    allowed.retain(|name| *name != "annotation");
    allowed.extend((form.key != "annotation").then_some("annotation"));
    let meant = allowed.iter().copied().find(|known| *known == name.local());
    let meant = meant.or_else(|| nearest(name.local(), allowed.iter().copied()));
    let meant = meant.map(|meant| match parent.qname().prefix() {
        "" => meant.to_owned(),
        prefix => format!("{prefix}:{meant}"),
    });
    Finding::new(&BROKEN_SCHEMA, child.name_span(), format!("{} cannot hold {}", shown(parent), shown(child)))
        .help(format!("it takes {}", listed(allowed, "and")))
        .did_you_mean(meant.as_deref())
}

/// A fault in how the attributes and children of an element go together (the "representation constraints").
fn conflict(element: Element<'_>, form: &Form) -> Option<Finding> {
    let attribute = |name| element.attribute("", name);
    if let (Some(default), Some(fixed)) = (attribute("default"), attribute("fixed")) {
        let fault = Finding::new(&BROKEN_SCHEMA, fixed.name_span, "`fixed` cannot stand beside `default`");
        return Some(fault.related(default.name_span, "the default").help("keep one of the two"));
    }
    if let (Some(default), Some(usage)) = (attribute("default"), attribute("use"))
        && usage.value.trim_ascii() != "optional"
    {
        let fault = Finding::new(&BROKEN_SCHEMA, default.name_span, "only an optional attribute can have a default");
        return Some(fault.related(usage.value_span, "not optional").help("remove `default` or `use`"));
    }
    if form.key == "notation" && attribute("public").or(attribute("system")).is_none() {
        let fault = Finding::new(&BROKEN_SCHEMA, element.name_span(), "a notation needs `public` or `system`");
        return Some(fault.help("add one of the two attributes"));
    }
    let (name, required) = match form.key {
        "restriction" => ("base", true),
        "list" => ("itemType", true),
        _ => ("type", false),
    };
    let inline = element.children().find(|child| matches!(child.qname().local(), "simpleType" | "complexType"));
    match (attribute(name), inline) {
        (Some(named), Some(inline)) => Some(
            Finding::new(
                &BROKEN_SCHEMA,
                named.name_span,
                format!("{} has both `{name}` and its own type", shown(element)),
            )
            .related(inline.name_span(), "its own type")
            .help("keep one of the two"),
        ),
        (None, None) if required => Some(
            Finding::new(
                &BROKEN_SCHEMA,
                element.name_span(),
                format!("{} lacks the attribute `{name}`", shown(element)),
            )
            .help(format!("add `{name}=\"…\"`, or a `simpleType` within it")),
        ),
        _ => None,
    }
}

pub(super) fn from_version_1_1(span: Span, name: &str) -> Finding {
    Finding::new(&UNSUPPORTED, span, format!("{} belongs to XSD 1.1, which annolint does not implement", quoted(name)))
        .help("take it out of the schema, or use an XSD 1.1 validator")
}

/// What sets this use of an element apart from its others.
fn place(form: &Form) -> &'static str {
    match form.key {
        key if key.starts_with("top/") => " at the top level",
        key if key.starts_with("ref/") => " beside `ref`",
        key if key.contains('/') => " here",
        "element" | "attribute" | "group" | "attributeGroup" | "simpleType" | "complexType" => " here",
        _ => "",
    }
}

fn shown(element: Element<'_>) -> String {
    quoted(element.qname().written())
}
