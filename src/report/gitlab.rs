//! GitLab's Code Quality report, a subset of the Code Climate format.

use std::io::{self, Write};

use serde_json::json;

use super::annotation::{Checkout, Fingerprints, full_text};
use super::{inert, json};
use crate::diagnostic::{Diagnostic, Severity};

pub(super) fn write(diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    let (checkout, mut fingerprints) = (Checkout::find(), Fingerprints::default());
    let issue = |diagnostic: &Diagnostic| {
        let place = &diagnostic.location;
        let path = checkout.name(&place.path);
        let full_text: String = full_text(diagnostic).lines().flat_map(|line| ["    ", line, "\n"]).collect();
        json!({
            "type": "issue",
            "check_name": diagnostic.code(),
            "description": inert(&diagnostic.message),
            // The body is Markdown, in which an indented block stays text.
            "content": { "body": full_text },
            "categories": ["Bug Risk"],
            "severity": if diagnostic.severity == Severity::Error { "major" } else { "minor" },
            "fingerprint": fingerprints.next(&path, diagnostic),
            "location": { "path": path, "lines": { "begin": place.line, "end": place.end_line } },
        })
    };
    json::write_array(diagnostics.iter().map(issue), out)?;
    writeln!(out)
}
