//! The seven DTDs, and whether the DOCTYPE and the header of a file agree with its content.

use super::Job;
use super::head::LEGACY_ROOT;
use super::layer::{Kind, Layer};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::schema::Embedded;
use crate::xml::Document;

rules! {
    /// The DOCTYPE names the DTD of another kind of PAULA file.
    ///
    /// Each kind of content has its own DTD: a `featList` needs `paula_feat.dtd`. Under another one a validating parser
    /// refuses the file, and Pepper picks the wrong reader. On an annoSet this is a warning, since Pepper itself writes
    /// `paula_text.dtd` there. `--fix` corrects the name.
    WRONG_DOCTYPE = "paula::wrong-doctype", Error;

    /// A PAULA file has no DOCTYPE that names one of the PAULA DTDs.
    ///
    /// annolint has its own DTDs and checks the file all the same, but other tools tell the kind of a file by this
    /// line. Put `<!DOCTYPE paula SYSTEM "paula_feat.dtd">`, with the DTD for the file's content, before the root.
    MISSING_DOCTYPE = "paula::missing-doctype", Warning;

    /// A header has the type `TEXT` or `STRUCT`.
    ///
    /// Pepper writes these, but the official DTD knows only `text`, so validating parsers refuse the file. `--fix`
    /// writes `text` on a primary text and removes the attribute elsewhere.
    HEADER_TYPE = "paula::header-type", Warning;

    /// A file has the root `sfb632_standard`, and was not held to a DTD.
    ///
    /// This forerunner of PAULA has its own DTDs and no specification. Its pointers and its folder are checked as
    /// PAULA's. To convert it, rename the root to `paula` and `sfb_id` to `paula_id`, remove the header's `type`, and
    /// name the PAULA DTD.
    LEGACY_FORMAT = "paula::legacy-root", Unchecked;
}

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

/// What follows the header. Each has its own DTD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Body,
    Marks,
    Feats,
    MultiFeats,
    Structs,
    Rels,
}

impl Content {
    const ALL: [Self; 6] = [Self::Body, Self::Marks, Self::Feats, Self::MultiFeats, Self::Structs, Self::Rels];

    pub fn of_element(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|content| content.element() == name)
    }

    fn of_dtd(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|content| content.dtd_name().eq_ignore_ascii_case(name))
    }

    fn element(self) -> &'static str {
        ["body", "markList", "featList", "multiFeatList", "structList", "relList"][self as usize]
    }

    fn dtd(self) -> &'static Embedded {
        [&TEXT, &MARK, &FEAT, &MULTI_FEAT, &STRUCT, &REL][self as usize]
    }

    fn dtd_name(self) -> &'static str {
        self.dtd().files[0].0
    }
}

/// The folder and the file name in the DOCTYPE, and where the name is written.
fn named_dtd(document: &Document) -> Option<(&str, &str, Span)> {
    let (address, span) = document.prolog().doctype.as_ref()?.system.as_ref()?;
    let (folder, name) = address.split_at(address.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
    Some((folder, name, Span::new(span.end.saturating_sub(name.len() as u64).max(span.start), span.end)))
}

/// The DTD for the content of a file. The DOCTYPE decides only if the content does not.
pub(super) fn choose(layer: &Layer<'_>, document: &Document) -> &'static Embedded {
    let content = layer.head.content.or_else(|| Content::of_dtd(named_dtd(document)?.1));
    content.map_or(&HEADER, Content::dtd)
}

pub(super) fn check(layer: &mut Layer<'_>, document: &Document, job: &mut Job<'_>) {
    if layer.head.is_legacy {
        let message = format!("this file is in `{LEGACY_ROOT}`, a forerunner of PAULA, and was not held to a DTD");
        let finding = layer.fault(&LEGACY_FORMAT, document.root().name_span(), message);
        job.report(finding.help("convert it to PAULA, as `annolint explain paula::legacy-root` describes"));
    } else if job.is_deep() {
        layer.head.dtd_folder = named_dtd(document).map(|(folder, ..)| folder.to_owned()).unwrap_or_default();
        doctype_fault(layer, document).into_iter().chain(header_fault(layer)).for_each(|fault| job.report(fault));
    }
}

fn doctype_fault(layer: &Layer<'_>, document: &Document) -> Option<Finding> {
    let content = layer.head.content?;
    let (needed, element) = (content.dtd_name(), content.element());
    let missing = |span: Span, message: String| {
        layer.fault(&MISSING_DOCTYPE, span, message).help(format!(
            "other tools tell the kind of a file by this line before the root: `<!DOCTYPE paula SYSTEM \"{needed}\">`"
        ))
    };
    let Some(doctype) = &document.prolog().doctype else {
        return Some(missing(document.root().name_span(), "the file has no DOCTYPE".into()));
    };
    let Some((_, name, span)) = named_dtd(document) else {
        return Some(missing(doctype.span, "the DOCTYPE names no DTD".into()));
    };
    match Content::of_dtd(name) {
        Some(named) if named != content => {
            let message = format!("the DOCTYPE names {}, but the file holds a `{element}`", quoted(name));
            let finding = layer
                .fault(&WRONG_DOCTYPE, span, message)
                .label(format!("the DTD for a `{}`", named.element()))
                .related(layer.head.list_span, "the content")
                .help(format!("name `{needed}`"))
                .fix(Fix::certain(format!("Name `{needed}`"), span, needed));
            Some(if layer.kind == Kind::AnnoSet { finding.warning() } else { finding })
        }
        _ if name != needed => Some(missing(span, format!("{} is not the DTD for a `{element}`", quoted(name)))),
        _ if doctype.root != "paula" => {
            Some(missing(doctype.span, format!("the DOCTYPE is for the root {}, not `paula`", quoted(&doctype.root))))
        }
        _ => None,
    }
}

fn header_fault(layer: &Layer<'_>) -> Option<Finding> {
    let (written, whole) = layer.head.header_type.as_ref().filter(|_| layer.head.content.is_some())?;
    if !matches!(written.text.trim_ascii(), "TEXT" | "STRUCT") {
        return None;
    }
    let message = format!("the official DTD does not allow the header type {}", quoted(&written.text));
    let finding = layer.fault(&HEADER_TYPE, written.span, message);
    Some(match layer.kind {
        Kind::Text => finding.help("write `text`").fix(Fix::certain("Write `text`", written.span, "text")),
        _ => finding.help("remove the attribute: only the header of a primary text has a type").fix(Fix::certain(
            "Remove the type",
            *whole,
            "",
        )),
    })
}
