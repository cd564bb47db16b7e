//! What a reader wants to know first: which documents are sound, and what the gravest causes are.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use super::human::extent;
use super::{BOLD, Look, Results, difference, inert, inert_path, style_of};
use crate::check::{Causes, Ledger, Standing};
use crate::diagnostic::wording::{counted, grouped};

/// The most documents, and the most causes, that a terminal lists.
pub(super) const LINES: usize = 8;

/// The documents of a run, by what they need.
pub(super) struct Documents<'l> {
    pub count: usize,
    /// How many of them are sets, folders of corpora and the like, which count because they have errors.
    auxiliary: usize,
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
        let auxiliary = ledger.documents().filter(|(_, standing)| standing.is_auxiliary).count();
        Self { count, auxiliary, sound: count - mendable.len() - damaged.len(), mendable, damaged }
    }

    /// "114 documents", or "26 documents and 1 other file or folder".
    pub fn total(&self) -> String {
        let documents = counted(self.count - self.auxiliary, "document", "documents");
        match self.auxiliary {
            0 => documents,
            others => format!("{documents} and {}", counted(others, "other file or folder", "other files or folders")),
        }
    }

    /// "114 documents: 20 are sound, `--fix` would make 91 sound, and 3 need a person".
    pub fn sentence(&self) -> String {
        let documents = self.total();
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

pub(super) fn write(results: &Results<'_>, look: Look, out: &mut impl Write) -> io::Result<()> {
    let (ledger, documents) = (results.ledger, Documents::of(results.ledger));
    // For a run over one document, or over XML of no known format, the findings above have said it all.
    let is_corpus = documents.count > 1 && !ledger.summary.formats.is_empty();
    if is_corpus {
        let end = if documents.damaged.is_empty() { "." } else { ":" };
        writeln!(out, "{}{end}", look.paint(BOLD, documents.sentence()))?;
        for (path, standing) in documents.damaged.iter().take(LINES) {
            writeln!(out, "  {}: {}", document_name(path), trouble(standing))?;
        }
        write_rest(documents.damaged.len(), out)?;
        if ledger.causes.count > 0 {
            writeln!(out)?;
        }
    }
    results.difference.iter().try_for_each(|it| difference::write(it, look, out))?;
    if is_corpus && ledger.causes.count > 0 { write_causes(&ledger.causes, look, out) } else { Ok(()) }
}

fn write_causes(causes: &Causes, look: Look, out: &mut impl Write) -> io::Result<()> {
    let heading = if causes.count == 1 {
        "1 cause:".to_owned()
    } else {
        format!("{} causes, the gravest first:", grouped(causes.count))
    };
    writeln!(out, "{}", look.paint(BOLD, heading))?;
    for group in causes.gravest_first().into_iter().take(LINES) {
        let mendable = if group.is_mendable { " (`--fix` mends this)" } else { "" };
        let extent = look.paint(style_of(group.first.severity), extent(group));
        writeln!(out, "  {extent}: {}{mendable}", inert(&group.title()))?;
    }
    write_rest(causes.count, out)?;
    writeln!(out)
}

pub(super) fn write_rest(count: usize, out: &mut impl Write) -> io::Result<()> {
    if count > LINES { writeln!(out, "  … and {} more", grouped(count - LINES)) } else { Ok(()) }
}
