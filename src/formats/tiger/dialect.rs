//! How to tell the three Tiger formats from other XML and from each other, and which schema each is held to.

use crate::schema::{Embedded, MatchOptions};
use crate::xml::{Document, Event, StartTag, XML_NAMESPACE};

const ISO: &str = "http://www.iso.org/ns/SynAF";
/// The standard may have moved here when it was published.
const CLARIN: &str = "http://www.clarin.eu/standards/ns/synaf";
/// What the namespaces of all versions of tiger2 start with.
const TIGER2: &str = "http://korpling.german.hu-berlin.de/tiger2/";

macro_rules! schema {
    ($($file:literal),+) => {
        Embedded::new(&[$(($file, include_str!(concat!("../../../schemas/tiger/", $file)))),+])
    };
}

static ISOTIGER: Embedded = schema!("isotiger.xsd");
static TIGER2_0_5: Embedded = schema!("tiger2-2.0.5.xsd", "tiger2.xsd");
static TIGER2_0_4: Embedded = schema!("tiger2-2.0.4.xsd", "tiger2.xsd");
static TIGER_XML: Embedded = schema!("tigerxml.xsd", "tigerxml-content.xsd");
static SALSA: Embedded = schema!("salsa.xsd", "tigerxml-content.xsd");

pub(super) static SCHEMAS: &[&Embedded] = &[&ISOTIGER, &TIGER2_0_5, &TIGER2_0_4, &TIGER_XML, &SALSA];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Iso,
    Tiger2,
    TigerXml,
}

impl Dialect {
    pub fn title(self) -> &'static str {
        ["ISOTiger", "tiger2", "TIGER-XML"][self as usize]
    }

    pub(super) fn of_namespace(namespace: &str) -> Option<Self> {
        match namespace {
            ISO | CLARIN => Some(Self::Iso),
            _ => namespace.starts_with(TIGER2).then_some(Self::Tiger2),
        }
    }
}

/// A dialect in one of its versions.
#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub dialect: Dialect,
    pub schema: &'static Embedded,
    pub options: MatchOptions,
}

impl Variant {
    /// By the root's namespace. Where that is missing or wrong, the content tells which was meant, and the schema
    /// then reports the namespace alone.
    pub fn of(document: &mut Document) -> Self {
        let dialect = Dialect::of_namespace(document.root().qname().namespace()).unwrap_or_else(|| meant(document));
        let root = document.root();
        let namespace = root.qname().namespace();
        let schema = match dialect {
            Dialect::Iso => &ISOTIGER,
            Dialect::Tiger2 if root.declarations().any(|declared| declared.as_str().contains("/V2.0.4")) => &TIGER2_0_4,
            Dialect::Tiger2 => &TIGER2_0_5,
            Dialect::TigerXml if root.attribute("", "corpusname").is_some() => &SALSA,
            Dialect::TigerXml => &TIGER_XML,
        };
        let alias = (namespace == CLARIN).then_some((CLARIN, ISO));
        Self { dialect, schema, options: MatchOptions { alias, ..Default::default() } }
    }
}

/// The first answer that `look` gives for one of the first `limit` start tags, each with its depth.
fn sample<T>(
    document: &mut Document,
    limit: usize,
    mut look: impl FnMut(StartTag<'_>, usize) -> Option<T>,
) -> Option<T> {
    let (mut seen, mut depth) = (0, 0);
    let found = document.look_ahead(|event| match event {
        Event::Start(tag) => {
            (seen, depth) = (seen + 1, depth + 1);
            look(tag, depth - 1).map(Some).or((seen == limit).then_some(None))
        }
        Event::End(_) => {
            depth -= 1;
            None
        }
        Event::Text(_) => None,
    });
    found.flatten()
}

/// The dialect of a document that is in none of the known namespaces. TIGER-XML is the one that needs none.
fn meant(document: &mut Document) -> Dialect {
    let has_namespace = !document.root().qname().namespace().is_empty();
    let (mut is_tiger2, mut is_later) = (false, None);
    let by_id = sample(document, 2_000, |tag, _| {
        is_tiger2 |= tag.declarations().any(|declaration| declaration.as_str().starts_with(TIGER2));
        if let Some(domain) = tag.attribute("", "domain") {
            is_later.get_or_insert(matches!(domain.as_str(), "t" | "nt" | "edge"));
        }
        let is_early = tag.attribute("", "id").is_some() || tag.attribute("", "corpusname").is_some();
        (is_early || tag.attribute(XML_NAMESPACE, "id").is_some()).then_some(!is_early)
    });
    match by_id.or(is_later).unwrap_or(has_namespace) {
        true if is_tiger2 => Dialect::Tiger2,
        true => Dialect::Iso,
        false => Dialect::TigerXml,
    }
}

/// Many formats have a `corpus` or a `head`, so without a namespace it takes an element that only ours have; or else
/// the empty frame of a corpus and nothing besides.
pub(super) fn recognise(document: &mut Document) -> bool {
    let root = document.root().qname().clone();
    if Dialect::of_namespace(root.namespace()).is_some() {
        return true;
    }
    let is_corpus = root.local().eq_ignore_ascii_case("corpus");
    if !is_corpus && !matches!(root.local(), "subcorpus" | "head" | "annotation" | "feature" | "body" | "s") {
        return false;
    }
    let (mut is_frame, mut has_part, mut has_name) = (true, false, false);
    let found = sample(document, 200, |tag, depth| {
        let has = |name| tag.attribute("", name).is_some();
        let local = tag.qname().local();
        let is_ours = match local {
            "terminals" | "nonterminals" | "edgelabel" | "secedgelabel" => depth > 0,
            "feature" => has("name") && tag.attribute("", "domain").is_some_and(|domain| is_domain(domain.as_str())),
            "t" => has("word") && depth > 2,
            "head" | "subcorpus" => has("external"),
            "corpus" => has("corpusname") && has("target"),
            _ => false,
        };
        has_part |= depth == 1 && matches!(local, "head" | "body");
        has_name |= depth == 2 && local == "name";
        is_frame &= depth == 0
            || match local {
                "s" => tag.is_self_closing(),
                "name" | "author" | "date" | "description" | "format" | "history" => depth > 1,
                _ => matches!(local, "head" | "body" | "subcorpus" | "meta" | "annotation" | "external"),
            };
        is_ours.then_some(())
    });
    found.is_some() || is_frame && if is_corpus { has_part } else { root.local() == "head" && has_name }
}

fn is_domain(text: &str) -> bool {
    ["t", "nt", "edge", "frec"].iter().any(|domain| text.eq_ignore_ascii_case(domain))
}
