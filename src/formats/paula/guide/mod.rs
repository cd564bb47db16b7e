//! PAULA in an editor: pointers into other files, and the words that they come down to.

mod shift;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::model::{self, Content, Kind, NodeKind, Role};
use super::pointer::{Member, Piece, Selector, is_plain_id, members};
use super::rules::tagsets::tagset_for;
use crate::formats::guide::{Choice, Context, Earlier, File, Guide, Ids, Layer, Link, Repair, Slot, Target, Values};
use crate::source::unescape;
use crate::xml::chars::is_name;
use crate::xml::sketch::{Attribute, Element, Sketch};

pub(super) struct Paula;

/// What the list of a file says.
struct List {
    /// The number of the list, or of the `body`.
    index: Option<usize>,
    kind: Kind,
    base: String,
}

fn is_list(element: &Element<'_>) -> bool {
    Content::of_element(element.name()).is_some()
}

fn list(file: &File) -> Rc<List> {
    file.memo.get("", || {
        let list = file.sketch.elements().find(is_list);
        List {
            index: list.map(|list| list.index),
            kind: list.map_or(Kind::Unknown, |list| Kind::of(list.name(), list.value("type").as_deref())),
            base: list.and_then(|list| list.value("xml:base")).unwrap_or_default().into_owned(),
        }
    })
}

fn node_kind(kind: Kind, element: Element<'_>) -> NodeKind {
    let named = |element: Element<'_>| model::Element::named(element.name());
    match element.parent() {
        Some(parent) if is_list(&parent) => NodeKind::of(kind, named(element), None),
        Some(item) if item.parent().as_ref().is_some_and(is_list) => {
            NodeKind::of(kind, named(item), Some(named(element)))
        }
        _ => NodeKind::Stray,
    }
}

fn role(file: &File, element: Element<'_>, attribute: &str) -> Option<Role> {
    let (kind, is_virtual) = (list(file).kind, element.value("type").is_some_and(|kind| kind == "virtual"));
    Role::of(kind, node_kind(kind, element), attribute, is_virtual)
}

/// The file that a pointer in `file` leads to if it names this one, or none.
fn file_for(context: &Context, file: &Rc<File>, name: &str) -> Option<Rc<File>> {
    let list = list(file);
    match if name.is_empty() { &list.base } else { name } {
        "." | "./" => Some(file.clone()),
        name => context.follow(file, name),
    }
}

fn link(context: &Context, file: &Rc<File>, attribute: &Attribute<'_>, member: Member<'_>) -> Option<Link> {
    let file = file_for(context, file, member.file.text)?;
    let index = |id: Piece<'_>| context.with_id(&file, id.text).or_else(|| context.with_id(&file, &unescape(id.text)));
    let (target, ends) = match member.selector {
        Selector::Id(id) => (index(id).map(|index| Target::Elements(index..index + 1))?, vec![id]),
        Selector::Range(first, last) => {
            let indices = index(first).zip(index(last)).map_or(0..0, |(first, last)| first..last + 1);
            (Target::Elements(indices), vec![first, last])
        }
        Selector::Characters { start, length, .. } => {
            let first = usize::try_from(start.checked_sub(1)?).ok()?;
            let body = list(&file).index.filter(|_| list(&file).kind == Kind::Text)?;
            (Target::Characters(body, first..first.checked_add(usize::try_from(length).ok()?)?), Vec::new())
        }
    };
    let ids = ends.into_iter().filter_map(|id| attribute.range_of(id.range()).zip(index(id))).collect();
    Some(Link { range: attribute.range_of(member.file.at..member.end)?, file, target, ids })
}

/// The kind of each file of the document. Only their starts are read.
fn kinds(context: &Context) -> Rc<Vec<Kind>> {
    context.unit.memo.get("", || {
        let kind = |path: &std::path::Path| {
            let head = context.unit.run.sources.decoder(path).ok()?.head().to_vec();
            Some(list(&File::new(path, String::from_utf8_lossy(&head).into_owned())).kind)
        };
        context.unit.members.iter().map(|member| kind(member).unwrap_or(Kind::Unknown)).collect::<Vec<Kind>>()
    })
}

/// The other files of the document that are `wanted`.
fn other_files(context: &Context, wanted: impl Fn(&str, Kind) -> bool, suffix: &str) -> Vec<Choice> {
    let kinds = kinds(context);
    let others = context.unit.members.iter().zip(kinds.iter()).filter(|(member, _)| ***member != context.file.path);
    let named = others.filter_map(|(member, &kind)| Some((member.file_name()?.to_str()?, kind)));
    let choice = |(name, kind): (&str, Kind)| Choice::new(&format!("{name}{suffix}")).detail(kind.description());
    named.filter(|&(name, kind)| wanted(name, kind)).map(choice).collect()
}

/// The files that the pointers of `list_element` may lead into, and that have what the first of them point at.
fn bases(context: &Context, list_element: Element<'_>) -> Vec<Choice> {
    let kind = list(&context.file).kind;
    let items = [model::Element::Mark, model::Element::Rel, model::Element::Feat, model::Element::MultiFeat];
    let nodes = items.into_iter().flat_map(|it| [(it, None), (model::Element::Struct, Some(it))]);
    let roles: Vec<Role> =
        nodes.filter_map(|(item, inner)| Role::of(kind, NodeKind::of(kind, item, inner), "href", false)).collect();
    let pointers = list_element.descendants().filter_map(|item| item.value("href")).take(20);
    let ids: Vec<String> =
        pointers.filter_map(|it| Some(it.strip_prefix('#').filter(|id| is_plain_id(id))?.to_owned())).collect();
    let has_ids = |name: &str| {
        ids.is_empty()
            || context.follow(&context.file, name).is_some_and(|file| {
                // A mistyped id must not hide the right file.
                2 * ids.iter().filter(|id| context.with_id(&file, id).is_some()).count() > ids.len()
            })
    };
    other_files(context, |name, kind| roles.iter().any(|role| role.may_lead_into(kind)) && has_ids(name), "")
}

/// A node, by the name of its file and its id.
type Node = (String, String);

fn node(file: &File, pointer: &str) -> Option<Node> {
    let Member { file: name, selector: Selector::Id(id), .. } = members(pointer).next()?.ok()? else { return None };
    let name = [name.text, &list(file).base, file.name()].into_iter().find(|name| !name.is_empty())?.to_owned();
    Some((name, id.text.to_owned()))
}

/// The two ends of an edge or a relation.
fn ends(file: &File, rel: Element<'_>) -> [Option<Node>; 2] {
    let end = |name| node(file, &rel.value(name)?);
    match list(file).kind {
        Kind::Structs => {
            [rel.parent().and_then(|it| Some((file.name().to_owned(), it.value("id")?.into()))), end("href")]
        }
        _ => [end("href"), end("target")],
    }
}

/// The nodes that would close a cycle of this file's edges or relations as this end of `rel`.
fn closing_cycle(file: &File, rel: Element<'_>, role: Role) -> HashSet<Node> {
    let (known, open) = match role {
        Role::Edge | Role::Target => (0, 1),
        Role::Source => (1, 0),
        _ => return HashSet::new(),
    };
    let neighbours = file.memo.get(&known.to_string(), || {
        let mut neighbours: HashMap<Node, Vec<(Node, usize)>> = HashMap::new();
        for other in file.sketch.named("rel") {
            let mut ends = ends(file, other);
            if let (Some(from), Some(to)) = (ends[open].take(), ends[known].take()) {
                neighbours.entry(from).or_default().push((to, other.index));
            }
        }
        neighbours
    });
    let (mut reached, mut waiting) = (HashSet::new(), Vec::from_iter(ends(file, rel)[known].take()));
    while let Some(next) = waiting.pop() {
        if reached.insert(next.clone()) {
            let edges = neighbours.get(&next).into_iter().flatten().filter(|(_, index)| *index != rel.index);
            waiting.extend(edges.map(|(node, _)| node.clone()));
        }
    }
    reached
}

fn pointers<'s>(context: &'s Context, slot: Slot<'s>, role: Role) -> Values<'s> {
    let (own, element) = (&context.file, slot.element);
    let typed = slot.attribute.and_then(|it| own.sketch.text.get(it.range.as_ref()?.start..context.offset));
    let member = typed.unwrap_or_default().rsplit([' ', ',', '(']).next().unwrap_or_default();
    let named = member.split_once('#').map_or("", |(file, _)| file);
    let wanted = |name: &str, kind| !member.contains('#') && role.may_lead_into(kind) && name != list(own).base;
    let others = other_files(context, wanted, "#");
    let Some(file) = file_for(context, own, named) else { return Values::Closed(others) };
    let (kind, name, barred) = (list(&file).kind, file.name().to_owned(), closing_cycle(own, element, role));
    let barred: HashSet<usize> =
        barred.iter().filter(|(of, _)| *of == name).filter_map(|(_, id)| context.with_id(&file, id)).collect();
    let itself = (file.path == own.path).then_some(element.index);
    let accepts = move |other: Element<'_>| {
        let node = node_kind(kind, other);
        node != NodeKind::Stray && role.accepts(node) && !barred.contains(&other.index) && Some(other.index) != itself
    };
    // Annotation mostly goes on where the last pointer led.
    let earlier = (element.index.saturating_sub(8)..=element.index).rev().map(|index| own.sketch.element(index));
    let pointers = earlier.flat_map(|it| it.attributes().map(move |attribute| (it, attribute)));
    let mut links = pointers.flat_map(|(it, attribute)| Paula.links(context, own, it, &attribute).into_iter().rev());
    let last = links.find_map(|link| link.ids.last().filter(|_| link.file.path == file.path).map(|(_, index)| *index));
    let near = last.or(itself).unwrap_or(0);
    let is_list = matches!(role, Role::Span | Role::VirtualSpan);
    Values::Ids(Ids { prefix: format!("{named}#"), is_list, others, ..Ids::new(&file, near..near, accepts) })
}

impl Guide for Paula {
    fn id_attributes(&self, _: &Sketch) -> &'static [&'static str] {
        &["paula_id", "id"]
    }

    fn refuse_id(&self, id: &str) -> Option<&'static str> {
        let rule = "an id starts with a letter or `_`, and goes on with letters, digits, `_`, `-`, `.` and `:`";
        (!is_name(id) || !is_plain_id(id)).then_some(rule)
    }

    fn values<'s>(&self, context: &'s Context, slot: Slot<'s>) -> Values<'s> {
        let (file, attribute) = (&context.file, slot.names().1);
        let kind = list(file).kind;
        if attribute == "xml:base" {
            return Values::Closed(bases(context, slot.element));
        }
        if attribute == "href" && node_kind(kind, slot.element) == NodeKind::Entry {
            let entries = file.sketch.named("rel").filter(|entry| entry.index != slot.element.index);
            let listed: HashSet<_> = entries.filter_map(|entry| entry.value("href")).collect();
            return Values::Closed(other_files(context, |name, _| !listed.contains(name), ""));
        }
        match role(file, slot.element, attribute) {
            Some(Role::Token) => Values::Closed(Vec::new()),
            Some(role) => pointers(context, slot, role),
            None => {
                let layer = self.layer(slot).filter(|_| attribute == "value");
                let tagset = layer.and_then(|layer| tagset_for(&context.unit.run.settings, file.name(), &layer.name));
                tagset.map_or(Values::ANY, |tagset| Values::Closed(Choice::of_tagset(tagset)))
            }
        }
    }

    fn layer(&self, slot: Slot<'_>) -> Option<Layer> {
        let list_type = || slot.element.ancestors().find(is_list)?.value("type");
        match slot.names() {
            ("feat", "value") => slot.element.value("name").or_else(list_type).map(Layer::named),
            ("rel", "type") => list_type().map(Layer::named),
            _ => None,
        }
    }

    fn admit_attributes(&self, context: &Context, element: Element<'_>, choices: &mut Vec<Choice>) {
        // Later versions have neither virtual markables nor feats that point.
        let (dated, version) = if element.name() == "mark" { ("type", "0.9") } else { ("target", "1.0") };
        let is_then = context.file.sketch.root().and_then(|root| root.value("version")).is_some_and(|it| it == version);
        choices.retain(|choice| choice.value != dated || is_then || !matches!(element.name(), "mark" | "feat"));
    }

    fn links(&self, context: &Context, file: &Rc<File>, _: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        let value = attribute.value();
        match attribute.local() {
            "href" | "base" if !value.contains('#') => Link::to_file(context, file, attribute).into_iter().collect(),
            // Before version 1.1, the value of a feat may be a pointer.
            "value"
                if !value.contains('#')
                    || file.sketch.root().and_then(|it| it.value("version")).is_some_and(|it| it == "1.1") =>
            {
                Vec::new()
            }
            "href" | "target" | "value" => {
                members(&value).flatten().filter_map(|member| link(context, file, attribute, member)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn own_words(&self, _: Element<'_>) -> Option<String> {
        None
    }

    fn is_word(&self, element: Element<'_>) -> bool {
        element.name() == "mark"
    }

    fn title(&self, element: Element<'_>) -> Option<String> {
        let name = match element.name() {
            "body" | "struct" => "id",
            _ if is_list(&element) => "type",
            _ => return None,
        };
        Some(element.value(name).unwrap_or_default().into_owned())
    }

    fn repair(&self, context: &Context, earlier: Earlier<'_>) -> Option<Repair> {
        shift::shift(context, earlier)
    }

    fn marks(&self) -> &'static [&'static str] {
        &["<paula"]
    }
}
