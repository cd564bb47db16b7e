//! Workflow commands that GitHub Actions turns into annotations.
//!
//! The runner looks for the older form `##[command]` anywhere in a line that is not a command already. So text from
//! documents stands only within commands.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::annotation::{Checkout, full_text};
use super::shortlist::{Shortlist, cut_notice};
use super::{Results, inert};
use crate::diagnostic::Location;

/// GitHub shows this many errors of a step, and as many warnings, and drops the rest without a word.
pub(super) const LIMIT: usize = 10;

pub(super) fn write(
    results: &Results<'_>,
    shortlist: Shortlist,
    checkout: &Checkout,
    out: &mut impl Write,
) -> io::Result<()> {
    let (mut diagnostics, left_out) = shortlist.into_sorted(&results.ledger.summary);
    diagnostics.sort_by_key(|diagnostic| Reverse(diagnostic.severity));
    for diagnostic in &diagnostics {
        let Location { path, line, column, end_line, end_column, span, .. } = &diagnostic.location;
        let (severity, title) = (diagnostic.severity.as_str(), property(diagnostic.code()));
        write!(out, "::{severity} file={},line={line}", property(&checkout.name(path)))?;
        match span {
            None => {}
            // GitHub takes columns only within one line.
            Some(_) if line == end_line => write!(out, ",endLine={end_line},col={column},endColumn={end_column}")?,
            Some(_) => write!(out, ",endLine={end_line}")?,
        }
        // The log shows the message alone, so it names the place and the rule too.
        let (place, code) = (super::snippet::address(&diagnostic.location), diagnostic.code());
        writeln!(out, ",title={title}::{}", data(&format!("{place}: {code}: {}", full_text(diagnostic))))?;
    }
    let why = format!("GitHub shows only {LIMIT} errors and {LIMIT} warnings of a step");
    left_out
        .iter()
        .try_for_each(|left_out| writeln!(out, "::notice title=annolint::{}", data(&cut_notice(left_out, &why))))
}

/// An error that belongs to no file.
pub(crate) fn write_failure(message: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "::error title=annolint::{}", data(&inert(message)))
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    inert(&data(text)).replace(':', "%3A").replace(',', "%2C")
}
