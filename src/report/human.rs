//! The default output: each fault with its source lines.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{BOLD, Look, snippet};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Sources;

/// A rule that fires more often than this would bury the others, and shows only its first few.
const OFTEN: usize = 25;
const FIRST_FEW: usize = 5;

pub(super) fn write(diagnostics: &[Diagnostic], sources: &Sources, look: Look, out: &mut impl Write) -> io::Result<()> {
    // Errors are counted apart, lest the warnings of the same rule hide them.
    let mut counts: BTreeMap<(&str, Severity), usize> = BTreeMap::new();
    let mut ranks = Vec::with_capacity(diagnostics.len());
    for diagnostic in diagnostics {
        let count = counts.entry((diagnostic.code(), diagnostic.severity)).or_default();
        ranks.push(*count);
        *count += 1;
    }
    counts.retain(|_, count| *count > OFTEN && !look.shows_all);
    let is_shown = |(diagnostic, rank): &(&Diagnostic, usize)| {
        *rank < FIRST_FEW || !counts.contains_key(&(diagnostic.code(), diagnostic.severity))
    };
    let shown: Vec<_> = diagnostics.iter().zip(ranks).filter(is_shown).map(|(diagnostic, _)| diagnostic).collect();
    for drawing in snippet::draw(&shown, sources, look) {
        writeln!(out, "{drawing}")?;
    }
    for ((code, severity), count) in &counts {
        let more = counted(count - FIRST_FEW, "more", "more");
        writeln!(out, "… and {more} {}s of {}", severity.as_str(), look.paint(BOLD, code))?;
    }
    if !counts.is_empty() {
        writeln!(out, "`--show-all` shows every one.\n")?;
    }
    Ok(())
}
