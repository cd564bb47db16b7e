//! How to tell XRA from other XML, and its versions from each other.

use crate::diagnostic::Span;
use crate::diagnostic::wording::nearest;
use crate::formats::{Format, promised_format};
use crate::schema::Embedded;
use crate::xml::{Attribute, Document, Event, StartTag};

macro_rules! schema {
    ($($file:literal),+) => {
        Embedded::new(&[$(($file, include_str!(concat!("../../../../schemas/xra/", $file)))),+])
    };
}

static V1_5: Embedded = schema!("xra-1.5.xsd");
static V1_4: Embedded =
    schema!("xra-1.4.xsd", "tier-1.3-to-1.4.xsd", "document-1.2-to-1.4.xsd", "values-1.1-to-1.4.xsd");
static V1_3: Embedded =
    schema!("xra-1.3.xsd", "tier-1.3-to-1.4.xsd", "document-1.2-to-1.4.xsd", "values-1.1-to-1.4.xsd");
static V1_2: Embedded =
    schema!("xra-1.2.xsd", "annotation-1.1-to-1.2.xsd", "document-1.2-to-1.4.xsd", "values-1.1-to-1.4.xsd");
static V1_1: Embedded = schema!("xra-1.1.xsd", "annotation-1.1-to-1.2.xsd", "values-1.1-to-1.4.xsd");

pub(crate) static SCHEMAS: &[&Embedded] = &[&V1_5, &V1_4, &V1_3, &V1_2, &V1_1];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V1_0,
    V1_1,
    V1_2,
    V1_3,
    V1_4,
    V1_5,
}

impl Version {
    const ALL: [Self; 6] = [Self::V1_0, Self::V1_1, Self::V1_2, Self::V1_3, Self::V1_4, Self::V1_5];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|version| version.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5"][self as usize]
    }

    /// Version 1.0 has none.
    pub fn schema(self) -> Option<&'static Embedded> {
        SCHEMAS.get(Self::V1_5 as usize - self as usize).copied()
    }

    /// The latest version that writes annotations as the document writes its first, and the name of the element that
    /// tells it.
    pub fn of_content(document: &mut Document) -> Option<(Self, Span)> {
        let (mut seen, mut has_id) = (0, false);
        let found = document.look_ahead(|event| {
            let Event::Start(tag) = event else { return None };
            seen += 1;
            has_id |= tag.qname().local() == "Annotation" && tag.attribute("", "id").is_some();
            let version = match tag.qname().local() {
                "Head" | "Time" => Self::V1_0,
                "Tier" if tag.attribute("", "ID").is_some() => Self::V1_1,
                "Localization" => Self::V1_2,
                "Point" | "Interval" | "Disjoint" if has_id => Self::V1_5,
                "Point" | "Interval" | "Disjoint" => Self::V1_3,
                _ => return (seen == SAMPLE).then_some(None),
            };
            Some(Some((version, tag.name_span())))
        });
        found.flatten()
    }
}

/// How many elements a look ahead weighs.
const SAMPLE: usize = 200;

/// An attribute in the spelling of any version: up to 1.2 the names have capitals.
pub(crate) fn attribute<'a>(tag: StartTag<'a>, name: &str) -> Option<Attribute<'a>> {
    tag.attributes().find(|attribute| attribute.qname().written().eq_ignore_ascii_case(name))
}

/// Many formats call their root `Document`, so the name alone does not settle it. A root that is misspelt, or that
/// has any other name in an `.xra` file, is XRA's if its content is.
pub(crate) fn recognise(document: &mut Document) -> bool {
    let root = document.root();
    let has_name = root.qname().local().eq_ignore_ascii_case("Document");
    let has_extension = promised_format(document.path()).is_some_and(|(format, _)| format == Format::Xra);
    let is_near = has_name || nearest(root.qname().local(), ["Document"]).is_some();
    if is_near && (has_extension || attribute(root, "author").is_some_and(|by| by.as_str().starts_with("SPPAS"))) {
        return true;
    }
    if !is_near && !has_extension {
        return false;
    }
    let mut has_sign = attribute(root, "format").is_some_and(|format| Version::named(format.as_str()).is_some());
    let (mut seen, mut foreign) = (0, 0);
    let is_certain = document.look_ahead(|event| {
        let Event::Start(tag) = event else { return None };
        let has = |name| attribute(tag, name).is_some();
        match tag.qname().local() {
            "Tier" | "tier" | "TIER" if has("tiername") && has("id") => return Some(true),
            "Begin" | "End" | "Point" if has("midpoint") => return Some(true),
            "Tier" | "Vocabulary" => has_sign |= has("id"),
            "Document" | "Metadata" | "Entry" | "Media" | "Content" | "Hierarchy" | "Link" => {}
            "Annotation" | "Location" | "Interval" | "Label" | "Tag" => {}
            _ => foreign += 1,
        }
        seen += 1;
        (seen == SAMPLE).then_some(false)
    });
    is_certain == Some(true) || (has_name || has_extension) && has_sign && foreign * 3 < seen
}
