//! One JSON object for each fault and nothing else, so that the outputs of several runs can be concatenated.

use std::io::{self, Write};

use super::Results;
use super::json::{Counts, VERSION, write_each, write_value};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

pub(super) fn write(diagnostics: &[Diagnostic], sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let opening = format!("{{\"version\":{VERSION},");
    write_each(diagnostics, sources, [&opening, &opening, "}\n"], out)
}

/// The one line that stands in place of the faults when only counts are asked for.
pub(crate) fn write_counts(results: &Results<'_>, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\"version\":{VERSION},\"summary\":")?;
    write_value(&Counts::from(results), out)?;
    writeln!(out, "}}")
}
