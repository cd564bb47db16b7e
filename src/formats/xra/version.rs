//! How to tell XRA from other XML, and which schema a document is held to.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::schema::Embedded;
use crate::xml::{Attribute, Document, Event, StartTag};

rules! {
    /// The file is XRA 1.0, which SPPAS no longer reads.
    ///
    /// Version 1.0 has other elements than all later ones (`Head`, `Time`, `SubDivision`), and nothing else in such
    /// a file is checked. Export the annotations again, or convert the file to XRA 1.5.
    OBSOLETE_VERSION = "xra::obsolete-version", Error;

    /// `format` names no known version of XRA.
    ///
    /// By convention `format` is the version of the schema, from 1.1 to 1.5. A file with any other value, such as
    /// `format="1,5"`, is checked as XRA 1.5. Write the version that the file follows.
    UNKNOWN_VERSION = "xra::unknown-version", Warning;
}

macro_rules! schema {
    ($($file:literal),+) => {
        Embedded::new(&[$(($file, include_str!(concat!("../../../schemas/xra/", $file)))),+])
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

pub(super) static SCHEMAS: &[&Embedded] = &[&V1_5, &V1_4, &V1_3, &V1_2, &V1_1];

/// How many elements a look ahead weighs.
const SAMPLE: usize = 200;

/// An attribute in the spelling of any version: up to 1.2 the names have capitals.
pub(super) fn attribute<'a>(tag: StartTag<'a>, name: &str) -> Option<Attribute<'a>> {
    tag.attributes().find(|attribute| attribute.qname().written().eq_ignore_ascii_case(name))
}

/// Many formats call their root `Document`, so the name alone does not settle it.
pub(super) fn recognise(document: &mut Document) -> bool {
    let root = document.root();
    let has_name = root.qname().local().eq_ignore_ascii_case("Document");
    let has_extension = document.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xra"));
    if has_name && (has_extension || attribute(root, "author").is_some_and(|by| by.as_str().starts_with("SPPAS"))) {
        return true;
    }
    if !has_name && !has_extension {
        return false;
    }
    let mut has_sign =
        attribute(root, "format").is_some_and(|format| matches!(format.as_str().as_bytes(), [b'1', b'.', b'0'..=b'5']));
    let (mut seen, mut foreign) = (0, 0);
    let is_certain = document.look_ahead(|event| {
        let Event::Start(tag) = event else { return None };
        let has = |name| attribute(tag, name).is_some();
        match tag.qname().local() {
            "Tier" if has("tiername") && has("id") => return Some(true),
            "Begin" | "End" | "Point" if has("midpoint") => return Some(true),
            "Tier" | "Vocabulary" => has_sign |= has("id"),
            "Document" | "Metadata" | "Entry" | "Media" | "Content" | "Hierarchy" | "Link" => {}
            "Annotation" | "Location" | "Interval" | "Label" | "Tag" => {}
            _ => foreign += 1,
        }
        seen += 1;
        (seen == SAMPLE).then_some(false)
    });
    is_certain == Some(true) || has_sign && foreign * 3 < seen
}

/// The schema of the document's version, or `None` if it has been refused.
pub(super) fn schema(document: &mut Document, job: &mut Job<'_>) -> Option<&'static Embedded> {
    let root = document.root();
    let Some(format) = attribute(root, "format") else {
        // 4.1 makes 1.5 the default, but only the early versions write `Author`.
        if root.attribute("", "Author").is_none() {
            return Some(&V1_5);
        }
        return early_schema(document, job);
    };
    let span = format.value().span();
    Some(match format.as_str().trim() {
        "1.5" => &V1_5,
        "1.4" => &V1_4,
        "1.3" => &V1_3,
        "1.2" => &V1_2,
        "1.1" => &V1_1,
        "1.0" => {
            job.report(obsolete(span));
            return None;
        }
        other => {
            job.report(
                Finding::new(&UNKNOWN_VERSION, span, format!("{} is not a known version of XRA", quoted(other)))
                    .label("checked as 1.5")
                    .help("write the version that the file follows, from 1.1 to 1.5"),
            );
            &V1_5
        }
    })
}

/// The version as the document writes it or, if it writes none, that of its `schema`.
pub(super) fn told<'a>(document: &'a Document, schema: Option<&'static Embedded>) -> Option<&'a str> {
    if let Some(format) = attribute(document.root(), "format") {
        return Some(format.as_str().trim());
    }
    let Some(schema) = schema else { return Some("1.0") };
    SCHEMAS.iter().zip(["1.5", "1.4", "1.3", "1.2", "1.1"]).find(|(it, _)| std::ptr::eq(**it, schema)).map(|it| it.1)
}

/// Tells the versions with a capitalised root apart by their first tier.
fn early_schema(document: &mut Document, job: &mut Job<'_>) -> Option<&'static Embedded> {
    let mut seen = 0;
    let found = document.look_ahead(|event| {
        let Event::Start(tag) = event else { return None };
        seen += 1;
        match tag.qname().local() {
            "Head" => Some(Err(tag.name_span())),
            "Tier" if tag.attribute("", "ID").is_some() => Some(Ok(&V1_1)),
            "Localization" => Some(Ok(&V1_2)),
            _ => (seen == SAMPLE).then_some(Ok(&V1_5)),
        }
    });
    found.unwrap_or(Ok(&V1_5)).map_err(|span| job.report(obsolete(span))).ok()
}

fn obsolete(span: Span) -> Finding {
    Finding::new(&OBSOLETE_VERSION, span, "this file is XRA 1.0, which SPPAS no longer reads")
        .label("nothing else in the file was checked")
        .help("export the annotations again, or convert the file to XRA 1.5")
        .fatal()
}
