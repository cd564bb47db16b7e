//! How to tell the three Tiger formats from other XML and from each other, and which schema each is held to.

use crate::diagnostic::wording::nearest;
use crate::formats::{Format, promised_format};
use crate::schema::{Embedded, MatchOptions};
use crate::xml::{Document, Event, StartTag};

const ISO: &str = "http://www.iso.org/ns/SynAF";
/// The standard may have moved here when it was published.
const CLARIN: &str = "http://www.clarin.eu/standards/ns/synaf";
/// What the namespaces of all versions of tiger2 start with.
const TIGER2: &str = "http://korpling.german.hu-berlin.de/tiger2/";

macro_rules! schema {
    ($($file:literal),+) => {
        Embedded::new(&[$(($file, include_str!(concat!("../../../../schemas/tiger/", $file)))),+])
    };
}

static ISOTIGER: Embedded = schema!("isotiger.xsd");
static TIGER2_0_5: Embedded = schema!("tiger2-2.0.5.xsd", "tiger2.xsd");
static TIGER2_0_4: Embedded = schema!("tiger2-2.0.4.xsd", "tiger2.xsd");
static TIGER_XML: Embedded = schema!("tigerxml.xsd", "tigerxml-content.xsd");
static SALSA: Embedded = schema!("salsa.xsd", "tigerxml-content.xsd");

pub(crate) static SCHEMAS: &[&Embedded] = &[&ISOTIGER, &TIGER2_0_5, &TIGER2_0_4, &TIGER_XML, &SALSA];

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

    /// The attribute that gives an element its id, as it is written.
    pub fn id_attribute(self) -> &'static str {
        if self == Self::TigerXml { "id" } else { "xml:id" }
    }

    /// TIGER-XML has no namespace.
    pub fn of_namespace(namespace: &str) -> Option<Self> {
        match namespace {
            ISO | CLARIN => Some(Self::Iso),
            _ => namespace.starts_with(TIGER2).then_some(Self::Tiger2),
        }
    }
}

/// A dialect in one of its versions.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    pub dialect: Dialect,
    /// The dialect's name, or that of its extension.
    pub title: &'static str,
    /// The version that the namespace tells.
    pub version: Option<&'static str>,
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
        let title = if std::ptr::eq(schema, &SALSA) { "SALSA/TIGER-XML" } else { dialect.title() };
        let names = |version| root.declarations().any(|declared| declared.as_str().contains(&format!("/V{version}")));
        let version = ["2.0.4", "2.0.5"].into_iter().find(|version| dialect == Dialect::Tiger2 && names(*version));
        Self { dialect, title, version, schema, options: MatchOptions { alias, ..Default::default() } }
    }
}

/// How many events a look ahead weighs.
const SAMPLE: usize = 4_000;

/// The first answer that `look` gives early in the document. It sees each event with the number of elements around it.
fn sample<T>(document: &mut Document, mut look: impl FnMut(Event<'_>, usize) -> Option<T>) -> Option<T> {
    let (mut seen, mut depth) = (0, 0);
    let found = document.look_ahead(|event| {
        depth -= usize::from(matches!(event, Event::End(_)));
        let answer = look(event, depth);
        depth += usize::from(matches!(event, Event::Start(_)));
        seen += 1;
        (answer.is_some() || seen == SAMPLE).then_some(answer)
    });
    found.flatten()
}

/// The dialect of a document that is in none of the known namespaces. TIGER-XML is the one that needs none, and has
/// `id` and `domain="T"` where the later ones have `xml:id` and `domain="t"`.
fn meant(document: &mut Document) -> Dialect {
    let (mut is_tiger2, mut votes_for_later) = (false, 0i32);
    sample(document, |event, _| {
        let Event::Start(tag) = event else { return None };
        is_tiger2 |= tag.declarations().any(|declaration| declaration.as_str().starts_with(TIGER2));
        for attribute in tag.attributes() {
            votes_for_later += match (attribute.qname().written(), attribute.as_str()) {
                ("xml:id", _) | ("domain", "t" | "nt" | "edge") => 1,
                ("id" | "corpusname", _) | ("domain", "T" | "NT" | "FREC") => -1,
                _ => 0,
            };
        }
        (votes_for_later.abs() >= 3).then_some(())
    });
    let has_namespace = !document.root().qname().namespace().is_empty();
    match votes_for_later > 0 || votes_for_later == 0 && has_namespace {
        true if is_tiger2 => Dialect::Tiger2,
        true => Dialect::Iso,
        false => Dialect::TigerXml,
    }
}

/// Many formats have a `corpus` or a `head`, so without a namespace it takes an element that only ours have; or else
/// the empty frame of a corpus and nothing besides. The former also holds for a misspelt root, and for any root in a
/// file with one of our extensions.
pub(crate) fn recognise(document: &mut Document) -> bool {
    let root = document.root().qname().clone();
    if Dialect::of_namespace(root.namespace()).is_some() {
        return true;
    }
    let has_extension = promised_format(document.path()).is_some_and(|(format, _)| format == Format::Tiger);
    let is_corpus = root.local().eq_ignore_ascii_case("corpus");
    let is_near = || nearest(root.local(), ["corpus", "subcorpus"]).is_some();
    let is_known = is_corpus || matches!(root.local(), "subcorpus" | "head" | "annotation" | "feature" | "body" | "s");
    if !is_known && !has_extension && !is_near() {
        return false;
    }
    let (mut is_frame, mut has_part, mut has_name, mut is_in_field) = (true, false, false, false);
    let (mut has_meta_field, mut has_ended, mut seen) = (false, false, 0);
    let found = sample(document, |event, depth| {
        seen += 1;
        let Event::Start(tag) = event else {
            has_ended |= depth == 0;
            is_frame &= std::mem::take(&mut is_in_field) || !matches!(event, Event::Text(text) if !text.is_blank());
            return None;
        };
        let local = tag.qname().local();
        is_in_field = depth > 1 && matches!(local, "name" | "author" | "date" | "description" | "format" | "history");
        has_meta_field |= is_in_field && is_frame && depth == 3;
        has_part |= depth == 1 && matches!(local, "head" | "body");
        has_name |= depth == 2 && local == "name";
        is_frame &= depth == 0
            || is_in_field
            || matches!(local, "head" | "body" | "subcorpus" | "meta" | "annotation" | "external" | "s" | "graph");
        is_only_ours(tag, depth).then_some(())
    });
    // The free text of `meta` is where a stray `<` ends the reading before anything tells more.
    let breaks_off_in_meta = is_corpus && has_meta_field && !has_ended && seen < SAMPLE;
    found.is_some()
        || breaks_off_in_meta
        || is_frame && if is_corpus { has_part } else { root.local() == "head" && has_name }
}

fn is_only_ours(tag: StartTag<'_>, depth: usize) -> bool {
    let has = |name| tag.attribute("", name).is_some();
    let is_domain = |text: &str| ["t", "nt", "edge", "frec"].iter().any(|domain| text.eq_ignore_ascii_case(domain));
    match tag.qname().local() {
        "terminals" | "nonterminals" | "edgelabel" | "secedgelabel" => true,
        "feature" => has("name") && tag.attribute("", "domain").is_some_and(|domain| is_domain(domain.as_str())),
        "t" => has("word") && depth > 3,
        "head" | "subcorpus" => has("external"),
        "corpus" => has("corpusname") && has("target"),
        _ => false,
    }
}
