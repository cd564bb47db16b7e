//! Whether the DOCTYPE and the header of a file agree with its content.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::paula::dtds::{content_of, dtd_name, named_dtd};
use crate::formats::paula::model::{Kind, LEGACY_ROOT, Layer};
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

pub(crate) fn check(layer: &mut Layer<'_>, document: &Document, job: &mut Job<'_>) {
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
    let (needed, element) = (dtd_name(content), content.element());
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
    match content_of(name) {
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
