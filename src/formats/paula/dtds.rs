//! The seven DTDs, and which of them a file is held to.

use super::model::{Content, Layer};
use crate::diagnostic::Span;
use crate::schema::Embedded;
use crate::xml::Document;

macro_rules! dtd {
    ($($name:literal),+) => {
        Embedded::new(&[$(($name, include_str!(concat!("../../../schemas/paula/", $name)))),+])
    };
}

static FEAT: Embedded = dtd!("paula_feat.dtd", "paula_header.dtd");
static MARK: Embedded = dtd!("paula_mark.dtd", "paula_header.dtd");
static MULTI_FEAT: Embedded = dtd!("paula_multiFeat.dtd", "paula_header.dtd");
static REL: Embedded = dtd!("paula_rel.dtd", "paula_header.dtd");
static STRUCT: Embedded = dtd!("paula_struct.dtd", "paula_header.dtd");
static TEXT: Embedded = dtd!("paula_text.dtd", "paula_header.dtd");
static HEADER: Embedded = dtd!("paula_header.dtd");

pub(super) static DTDS: &[&Embedded] = &[&FEAT, &MARK, &MULTI_FEAT, &REL, &STRUCT, &TEXT, &HEADER];

fn dtd(content: Content) -> &'static Embedded {
    [&TEXT, &MARK, &FEAT, &MULTI_FEAT, &STRUCT, &REL][content as usize]
}

pub(super) fn dtd_name(content: Content) -> &'static str {
    dtd(content).files[0].0
}

/// What the DTD of this name declares.
pub(super) fn content_of(name: &str) -> Option<Content> {
    Content::ALL.into_iter().find(|&content| dtd_name(content).eq_ignore_ascii_case(name))
}

/// The folder and the file name in the DOCTYPE, and where the name is written.
pub(super) fn named_dtd(document: &Document) -> Option<(&str, &str, Span)> {
    let (address, span) = document.prolog().doctype.as_ref()?.system.as_ref()?;
    let (folder, name) = address.split_at(address.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
    Some((folder, name, Span::new(span.end.saturating_sub(name.len() as u64).max(span.start), span.end)))
}

/// The DTD for the content of a file. The DOCTYPE decides only if the content does not.
pub(super) fn choose(layer: &Layer<'_>, document: &Document) -> &'static Embedded {
    let content = layer.head.content.or_else(|| content_of(named_dtd(document)?.1));
    content.map_or(&HEADER, dtd)
}
