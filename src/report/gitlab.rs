//! GitLab's Code Quality report, a subset of the Code Climate format.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::annotation::{Checkout, Fingerprints, full_text};
use super::{inert, json};
use crate::diagnostic::{Diagnostic, Severity};

/// Writes the issues of one report, some at a time.
#[derive(Default)]
pub(super) struct Issues {
    fingerprints: Fingerprints,
}

impl Issues {
    pub fn write(
        &mut self,
        diagnostics: &[Diagnostic],
        are_first: bool,
        checkout: &Checkout,
        out: &mut impl Write,
    ) -> io::Result<()> {
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            out.write_all(if are_first && index == 0 { b"[\n" } else { b",\n" })?;
            json::write_value(&self.issue(diagnostic, checkout), out)?;
        }
        Ok(())
    }

    fn issue(&mut self, diagnostic: &Diagnostic, checkout: &Checkout) -> Value {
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
            "fingerprint": self.fingerprints.next(&path, diagnostic),
            "location": { "path": path, "lines": { "begin": place.line, "end": place.end_line } },
        })
    }
}

pub(super) fn write_end(is_empty: bool, out: &mut impl Write) -> io::Result<()> {
    out.write_all(if is_empty { b"[]\n" } else { b"\n]\n" })
}
