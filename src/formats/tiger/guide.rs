//! ISOTiger and its ancestors in an editor: declared features and values, and edges.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use super::model::declarations::{Domain, Reach, label_name};
use super::model::dialect::Dialect;
use super::model::names::{Element as Meaning, is_constituency};
use super::model::words::string_range;
use crate::formats::guide::{Choice, Context, Defined, File, Guide, Ids, Layer, Link, Slot, Target, Values, range_in};
use crate::source::unescape;
use crate::xml::sketch::{Attribute, Element, Sketch};

pub(super) struct Tiger;

fn dialect_of(sketch: &Sketch) -> Dialect {
    let namespace = sketch.root().and_then(|root| {
        let declaration = root.written().split_once(':').map_or("xmlns".to_owned(), |(it, _)| format!("xmlns:{it}"));
        root.value(&declaration)
    });
    namespace.and_then(|namespace| Dialect::of_namespace(&namespace)).unwrap_or(Dialect::TigerXml)
}

fn dialect(file: &File) -> Dialect {
    *file.memo.get("", || dialect_of(&file.sketch))
}

fn is_node(element: Element<'_>, dialect: Dialect) -> bool {
    matches!(Meaning::named(element.name(), dialect), Meaning::Terminal | Meaning::Nonterminal)
}

/// The attribute that `declaration` declares for `node`, if it applies to it.
fn declared_name(declaration: Element<'_>, node: Element<'_>, dialect: Dialect) -> Option<String> {
    let (declarer, meaning) = (Meaning::named(declaration.name(), dialect), Meaning::named(node.name(), dialect));
    let domain = meaning.domain().filter(|_| matches!(declarer, Meaning::Feature | Meaning::Labels { .. }))?;
    let values: Vec<_> = declaration.attributes().map(|attribute| (attribute.name, attribute.value())).collect();
    let reach = Reach::of(declarer, |name| values.iter().find(|(own, _)| *own == name).map(|(_, it)| &**it), dialect)?;
    let fits_type = reach.only_type.is_none_or(|only| only == node.value("type").unwrap_or(domain.element().into()));
    let name = match declarer {
        Meaning::Labels { .. } => (reach.name == label_name(meaning == Meaning::SecondaryEdge)).then_some("label")?,
        _ => reach.name,
    };
    (reach.domains.contains(&domain) && fits_type).then(|| name.to_owned())
}

/// Calls `visit` with each declaration that applies to `node`, from the heads around it and their external files.
fn for_each_declaration(context: &Context, node: Element<'_>, mut visit: impl FnMut(&Rc<File>, Element<'_>, String)) {
    let dialect = dialect(&context.file);
    let is = |element: &Element<'_>, wanted: &[Meaning]| wanted.contains(&Meaning::named(element.name(), dialect));
    let corpora = node.ancestors().filter(|above| is(above, &[Meaning::Corpus, Meaning::Subcorpus]));
    let heads = corpora.filter_map(|corpus| corpus.children().next().filter(|head| is(head, &[Meaning::Head])));
    let mut waiting: Vec<(Rc<File>, usize)> = heads.map(|head| (context.file.clone(), head.index)).collect();
    let mut seen = HashSet::new();
    while let Some((file, index)) = waiting.pop() {
        for element in file.sketch.element(index).indices().map(|index| file.sketch.element(index)) {
            let external = element.value(if is(&element, &[Meaning::External]) { "corresp" } else { "external" });
            let other = external.and_then(|reference| context.follow(&file, &reference));
            let other = other.filter(|other| other.sketch.root().is_some() && seen.insert(other.path.clone()));
            waiting.extend(other.map(|other| (other, 0)));
            if let Some(name) = declared_name(element, node, dialect) {
                visit(&file, element, name);
            }
        }
    }
}

fn defined(file: &Rc<File>, element: Element<'_>) -> Defined {
    Defined::Sketched(file.clone(), element.attribute("name").and_then(|it| it.range).unwrap_or(element.name_range()))
}

fn declared_values<'s>(context: &Context, node: Element<'_>, attribute: &str) -> Values<'s> {
    let (mut choices, mut is_open) = (Vec::new(), false);
    for_each_declaration(context, node, |file, declaration, name| {
        let values = declaration.children().filter_map(|value| Some((value, value.value("name")?)));
        let before = choices.len();
        for (value, own) in values.filter(|_| name == attribute) {
            let gloss = Some(value.text()).filter(|gloss| !gloss.trim().is_empty());
            let gloss = gloss.unwrap_or_else(|| format!("a value of {name}"));
            choices.push(Choice::new(&own).detail(&gloss).defined(defined(file, value)));
        }
        is_open |= name == attribute && choices.len() == before;
    });
    if is_open || choices.is_empty() { Values::Open(choices) } else { Values::Closed(choices) }
}

/// The nodes that a pointer of `element` may lead to: those of its own graph first, or those alone.
fn nodes<'s>(context: &'s Context, element: Element<'s>, prefix: &str) -> Values<'s> {
    let (file, dialect) = (&context.file, dialect(&context.file));
    let meaning = |element: Element<'_>| Meaning::named(element.name(), dialect);
    let around = element.ancestors().find(|above| matches!(meaning(*above), Meaning::Graph | Meaning::Segment));
    let around = around.unwrap_or(element);
    let is_branch = dialect == Dialect::TigerXml && meaning(element) == Meaning::Edge;
    let mut barred: HashSet<usize> = element.parent().map(|source| source.index).into_iter().collect();
    if is_branch {
        let branches =
            around.descendants().filter(|other| meaning(*other) == Meaning::Edge && other.index != element.index);
        let parents: HashMap<usize, usize> = branches
            .filter_map(|edge| Some((context.with_id(file, &edge.value("idref")?)?, edge.parent()?.index)))
            .collect();
        let mut above = element.parent().map(|source| source.index);
        while let Some(parent) = above.and_then(|node| parents.get(&node).copied()).filter(|it| barred.insert(*it)) {
            above = Some(parent);
        }
    }
    let mut ids =
        Ids::new(file, around.indices(), move |other| is_node(other, dialect) && !barred.contains(&other.index));
    if is_branch || meaning(element) == Meaning::Graph {
        ids.within = around.indices();
    }
    Values::Ids(Ids { prefix: prefix.to_owned(), ..ids })
}

/// The link from the bytes `pointer` of a value: `id`, `#id`, `file#id` or `file#string-range(id,from,to)`.
fn link(context: &Context, file: &Rc<File>, attribute: &Attribute<'_>, pointer: Range<usize>) -> Option<Link> {
    let value = attribute.value();
    let (name, fragment) = value[pointer.clone()].split_once('#').unwrap_or(("", &value[pointer.clone()]));
    let (home, range) = (context.follow(file, name)?, string_range(fragment));
    let id = range.map_or(fragment, |(id, ..)| id);
    let index = context.with_id(&home, id).or_else(|| context.with_id(&home, &unescape(id)))?;
    let mut link = Link::to_element(attribute, (pointer, range_in(&value, id)), &home, index)?;
    if let Some((_, from, to)) = range {
        link.target = Target::Characters(index, usize::try_from(from).ok()?..usize::try_from(to).ok()?);
    }
    Some(link)
}

impl Guide for Tiger {
    /// A file of no dialect, such as one that `corresp` leads into, may have either.
    fn id_attributes(&self, sketch: &Sketch) -> &'static [&'static str] {
        if dialect_of(sketch).id_attribute() == "id" { &["id", "xml:id"] } else { &["xml:id"] }
    }

    fn values<'s>(&self, context: &'s Context, slot: Slot<'s>) -> Values<'s> {
        let (dialect, (name, attribute)) = (dialect(&context.file), slot.names());
        match Meaning::named(name, dialect).pointer(dialect) {
            Some((pointer, prefix)) if pointer == attribute => nodes(context, slot.element, prefix),
            _ if Meaning::named(name, dialect).domain().is_none() => Values::ANY,
            _ => declared_values(context, slot.element, attribute),
        }
    }

    fn layer(&self, slot: Slot<'_>) -> Option<Layer> {
        let (name, attribute) = slot.names();
        let domain = Meaning::named(name, Dialect::TigerXml).domain()?;
        match attribute {
            "" | "id" | "xml:id" | "idref" | "target" | "corresp" | "word" => None,
            "label" if domain == Domain::Edge => Some(Layer::named(slot.element.value("type").unwrap_or(name.into()))),
            _ => Some(Layer::named(attribute)),
        }
    }

    fn admit_attributes(&self, context: &Context, element: Element<'_>, choices: &mut Vec<Choice>) {
        for_each_declaration(context, element, |file, declaration, name| {
            choices.retain(|choice| choice.value != name);
            choices.push(Choice::new(&name).detail("a declared feature").defined(defined(file, declaration)));
        });
    }

    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link> {
        let (dialect, value) = (dialect(file), attribute.value());
        let meaning = Meaning::named(element.name(), dialect);
        let to = |part: &str| link(context, file, attribute, range_in(&value, part));
        match attribute.local() {
            "external" => Link::to_file(context, file, attribute).into_iter().collect(),
            "corresp" if meaning == Meaning::External => Link::to_file(context, file, attribute).into_iter().collect(),
            // `tokens` is of ISO 24611 (MAF), which `corresp` leads into.
            "tokens" if element.name() == "wordForm" => value.split_ascii_whitespace().filter_map(to).collect(),
            "corresp" if value.split_ascii_whitespace().all(|part| part.contains('#')) => {
                value.split_ascii_whitespace().filter_map(to).collect()
            }
            // SALSA's frames point with `idref` too.
            name if matches!(name, "corresp" | "idref")
                || meaning.pointer(dialect).is_some_and(|(it, _)| it == name) =>
            {
                to(value.trim_ascii()).into_iter().collect()
            }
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
            _ if element.indices().len() == 1 => Some(element.text()),
            _ => Some(String::new()),
        }
    }

    fn is_word(&self, element: Element<'_>) -> bool {
        element.name() == Domain::Terminal.element()
    }

    fn is_covering(&self, element: Element<'_>, _: &Attribute<'_>) -> bool {
        is_constituency(element.name()) && element.value("type").is_none_or(|kind| is_constituency(&kind))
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

    fn marks(&self) -> &'static [&'static str] {
        &["iso.org/ns/SynAF", "/tiger2/", "<terminals"]
    }

    fn is_shared(&self, root: Option<&str>) -> bool {
        root != Some("corpus")
    }
}
