//! Which version a document is held to (4.1).

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::xra::model::version::{Version, attribute};
use crate::xml::Document;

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

/// The version that the document is checked as.
pub(crate) fn check(document: &mut Document, job: &mut Job<'_>) -> Version {
    let root = document.root();
    let (version, span) = match attribute(root, "format") {
        Some(format) => {
            let (name, span) = (format.as_str().trim(), format.value().span());
            let Some(version) = Version::named(name) else {
                job.report(unknown(name, span));
                return Version::V1_5;
            };
            (version, span)
        }
        // 4.1 makes 1.5 the default, but only the early versions write `Author`.
        None if root.attribute("", "Author").is_none() => return Version::V1_5,
        None => Version::of_early(document).unwrap_or((Version::V1_5, Span::default())),
    };
    if version == Version::V1_0 {
        job.report(obsolete(span));
    }
    version
}

fn unknown(name: &str, span: Span) -> Finding {
    Finding::new(&UNKNOWN_VERSION, span, format!("{} is not a known version of XRA", quoted(name)))
        .label("checked as 1.5")
        .help("write the version that the file follows, from 1.1 to 1.5")
}

fn obsolete(span: Span) -> Finding {
    Finding::new(&OBSOLETE_VERSION, span, "this file is XRA 1.0, which SPPAS no longer reads")
        .label("nothing else in the file was checked")
        .help("export the annotations again, or convert the file to XRA 1.5")
        .fatal()
}
