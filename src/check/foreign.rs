//! Files of no known format: which are faults, and which are only passed over.

use super::discover::Unit;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, rules};
use crate::formats::{FORMATS, Job, promised_format, promises_xml};

rules! {
    /// A file that was named, or whose extension promises a format, is of no format that annolint knows.
    ///
    /// annolint recognises each format by the root element. If the root is misspelt, `--format` names the format and
    /// shows what is wrong. A web page under a corpus file's name is mostly the error page of a failed download.
    /// `--schema` and `--well-formed` check other XML. In a folder, other `.xml` files are skipped and counted.
    UNKNOWN_FORMAT = "io::unknown-format", Error;
}

/// Checks a file that no format has recognised, and returns the name of its root. `takes_any_xml` says whether the
/// user has given a schema for it, or asks only for well-formedness.
pub(super) fn check(job: &mut Job<'_>, unit: &Unit, takes_any_xml: bool) -> Option<Box<str>> {
    let document = job.open_foreign(&unit.path)?;
    let root = document.root();
    let name: Box<str> = root.qname().written().into();
    // A slip in the root may be why it was not recognised.
    let takes_any_xml = takes_any_xml || document.is_root_repaired();
    match refusal(unit).filter(|_| !takes_any_xml) {
        Some(finding) if name.eq_ignore_ascii_case("html") => job.report(
            Finding { span: Some(root.name_span()), ..finding }
                .label("this is a web page")
                .help("a download has probably failed and left its error page; get the file again"),
        ),
        Some(finding) => job.report(
            Finding { span: Some(root.name_span()), ..finding }
                .label(format!("no known format has the root {}", quoted(&name))),
        ),
        None if takes_any_xml || promises_xml(&unit.path) => job.validate_foreign(document),
        None => {}
    }
    Some(name)
}

/// The fault of a file that is of no known format, if it was meant to be of one.
pub(super) fn refusal(unit: &Unit) -> Option<Finding> {
    let (message, help) = match promised_format(&unit.path) {
        Some((format, extension)) => (
            format!("the name ends in `.{extension}`, but this is no {format} file"),
            format!("`--format {}` shows what is wrong; if it is something else, rename it", format.as_str()),
        ),
        None if unit.is_named => (
            format!("this is not a {} file", known_formats()),
            "if it is meant to be one, `--format` shows what is wrong; `--schema` and `--well-formed` check other XML"
                .to_owned(),
        ),
        None => return None,
    };
    Some(Finding::about(&UNKNOWN_FORMAT, &unit.path, message).help(help).fatal())
}

/// "FoLiA, PAULA, XRA or ISOTiger".
pub(super) fn known_formats() -> String {
    let [others @ .., last] = FORMATS.map(|format| format.title);
    format!("{} or {last}", others.join(", "))
}
