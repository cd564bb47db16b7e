//! Workflow commands that GitHub Actions turns into annotations.
//!
//! The runner looks for the older form `##[command]` anywhere in a line that is not a command already. So text from
//! documents stands only within commands.

use std::io::{self, Write};

use super::annotation::{Checkout, full_text};
use super::inert;
use crate::diagnostic::{Diagnostic, Location};

pub(super) fn write(diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    let checkout = Checkout::find();
    for diagnostic in diagnostics {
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
    Ok(())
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
