//! One line for each fault, in the form that editors and `grep` understand.

use std::io::{self, Write};

use super::{BOLD, Look, inert, inert_path, style_of};
use crate::diagnostic::Diagnostic;

pub(super) fn write(diagnostics: &[Diagnostic], look: Look, out: &mut impl Write) -> io::Result<()> {
    for diagnostic in diagnostics {
        let place = &diagnostic.location;
        let path = look.paint(BOLD, inert_path(&place.path));
        let severity = look.paint(style_of(diagnostic.severity), diagnostic.severity.as_str());
        let (code, message) = (diagnostic.code(), inert(&diagnostic.message));
        let age = if diagnostic.is_remaining() { " (remaining)" } else { "" };
        writeln!(out, "{path}:{}:{}: {severity}: {message}{age} [{code}]", place.line, place.column)?;
    }
    Ok(())
}
