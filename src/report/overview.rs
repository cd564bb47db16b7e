//! What a reader wants to know first: which documents are sound, and what the gravest causes are.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use super::human::extent;
use super::{BOLD, Look, inert, inert_path, style_of};
use crate::check::{Ledger, Standing};
use crate::diagnostic::wording::{counted, grouped};

/// The most documents, and the most causes, that a terminal lists.
const LINES: usize = 8;

/// The documents of a run, by what they need.
pub(super) struct Documents<'l> {
    pub count: usize,
    /// Those without an error.
    pub sound: usize,
    /// Those all of whose errors `--fix` mends.
    pub mendable: Vec<(&'l Path, &'l Standing)>,
    /// The others, the worst first.
    pub damaged: Vec<(&'l Path, &'l Standing)>,
}

impl<'l> Documents<'l> {
    pub fn of(ledger: &'l Ledger) -> Self {
        let faulty = ledger.documents().filter(|(_, standing)| standing.errors > 0).map(|(path, it)| (&**path, it));
        let (mut damaged, mendable): (Vec<_>, Vec<_>) = faulty.partition(|(_, standing)| standing.hard_errors > 0);
        damaged.sort_by_key(|(_, standing)| Reverse(standing.hard_errors));
        let count = ledger.summary.documents;
        Self { count, sound: count - mendable.len() - damaged.len(), mendable, damaged }
    }

    /// "114 documents: 20 are sound, `--fix` would make 91 sound, and 3 need a person".
    pub fn sentence(&self) -> String {
        let documents = counted(self.count, "document", "documents");
        let parts = [
            (self.sound, counted(self.sound, "is sound", "are sound")),
            (self.mendable.len(), format!("`--fix` would make {} sound", grouped(self.mendable.len()))),
            (self.damaged.len(), counted(self.damaged.len(), "needs a person", "need a person")),
        ];
        let parts: Vec<_> = parts.into_iter().filter(|(count, _)| *count > 0).map(|(_, words)| words).collect();
        match &parts[..] {
            [] => documents,
            _ if self.sound == self.count && self.count > 1 => format!("{documents}, all sound"),
            [one] => format!("{documents}: {one}"),
            [others @ .., last] => format!("{documents}: {}, and {last}", others.join(", ")),
        }
    }
}

/// The name of a document. That of a PAULA document in the current folder is empty.
pub(super) fn document_name(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { inert_path(path) }
}

/// "3 errors, first: the id `a` is used twice".
pub(super) fn trouble(standing: &Standing) -> String {
    match (standing.hard_errors, standing.first_hard_error.as_deref().map(inert)) {
        (count, None) => counted(count, "error", "errors"),
        (1, Some(first)) => first.into_owned(),
        (count, Some(first)) => format!("{} errors, the first: {first}", grouped(count)),
    }
}

/// For a run over one document, or over XML of no known format, the findings above have said it all.
pub(super) fn write(ledger: &Ledger, look: Look, out: &mut impl Write) -> io::Result<()> {
    let documents = Documents::of(ledger);
    if documents.count < 2 || ledger.summary.formats.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "{}{}",
        look.paint(BOLD, documents.sentence()),
        if documents.damaged.is_empty() { "." } else { ":" }
    )?;
    for (path, standing) in documents.damaged.iter().take(LINES) {
        writeln!(out, "  {}: {}", document_name(path), trouble(standing))?;
    }
    write_rest(documents.damaged.len(), out)?;
    let causes = &ledger.causes;
    if causes.count == 0 {
        return Ok(());
    }
    let heading = if causes.count == 1 {
        "1 cause:".to_owned()
    } else {
        format!("{} causes, the gravest first:", grouped(causes.count))
    };
    writeln!(out, "\n{}", look.paint(BOLD, heading))?;
    for group in causes.gravest_first().into_iter().take(LINES) {
        let mendable = if group.is_mendable { " (`--fix` mends this)" } else { "" };
        let extent = look.paint(style_of(group.first.severity), extent(group));
        writeln!(out, "  {extent}: {}{mendable}", inert(&group.title()))?;
    }
    write_rest(causes.count, out)?;
    writeln!(out)
}

fn write_rest(count: usize, out: &mut impl Write) -> io::Result<()> {
    if count > LINES { writeln!(out, "  … and {} more", grouped(count - LINES)) } else { Ok(()) }
}
