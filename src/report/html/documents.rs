//! The head of the page: which documents are sound, and what has changed since an earlier delivery.

use std::io::{self, Write};

use super::markup::{code, folded, list, prose, text};
use crate::check::{Difference, Ledger};
use crate::diagnostic::wording::{counted, grouped};
use crate::report::difference::{self, Part};
use crate::report::inert_path;
use crate::report::overview::{Documents, document_name, trouble};

/// The most damaged documents that are shown before the rest is folded away.
const SHOWN: usize = 10;

pub(super) fn write(ledger: &Ledger, out: &mut impl Write) -> io::Result<()> {
    let documents = Documents::of(ledger);
    let (total, Documents { count, sound, mendable, damaged, .. }) = (documents.total(), documents);
    if count == 0 {
        return Ok(());
    }
    let kinds = [
        ("passed", sound, if sound == 1 { "is sound" } else { "are sound" }),
        ("warning", mendable.len(), "can be made sound by <code>--fix</code>"),
        ("error", damaged.len(), if damaged.len() == 1 { "needs a person" } else { "need a person" }),
    ];
    writeln!(out, r#"<section id="documents"><h2>{}</h2><div class="card">"#, total)?;
    write!(out, r#"<div class="shares" aria-hidden="true">"#)?;
    for (tone, number, _) in kinds.iter().filter(|(_, number, _)| *number > 0) {
        write!(out, r#"<span class="{tone}" style="flex-grow:{number}"></span>"#)?;
    }
    write!(out, r#"</div><div class="tiles">"#)?;
    for (tone, number, what) in kinds {
        write!(out, r#"<p class="{}"><b>{}</b> {what}</p>"#, if number > 0 { tone } else { "faint" }, grouped(number))?;
    }
    writeln!(out, "</div>")?;
    let mut items =
        damaged.iter().map(|(path, standing)| format!("{}: {}", code(&document_name(path)), prose(&trouble(standing))));
    if !damaged.is_empty() {
        let first: Vec<_> = items.by_ref().take(SHOWN).collect();
        writeln!(out, "<h3>To mend by hand</h3>{}", list(first.into_iter()))?;
    }
    if items.len() > 0 {
        writeln!(out, "{}", folded(&counted(items.len(), "more document", "more documents"), items))?;
    }
    if !mendable.is_empty() {
        writeln!(
            out,
            "<h3>To mend with one command</h3><p>Run <code>annolint check --fix</code> on the unpacked corpus.</p>"
        )?;
        writeln!(
            out,
            "{}",
            folded("The documents that it mends", mendable.iter().map(|(path, _)| code(&document_name(path))))
        )?;
    }
    writeln!(out, "</div></section>")
}

pub(super) fn write_difference(difference: &Difference, out: &mut impl Write) -> io::Result<()> {
    let against = code(&inert_path(&difference.against));
    writeln!(out, r#"<section id="difference"><h2>Against {against}</h2><div class="card">"#)?;
    writeln!(out, "<p>This delivery has <b>{}</b>.</p>", text(&difference::counts(difference)))?;
    for Part { heading, lines } in difference::parts(difference) {
        match lines.is_empty() {
            true => writeln!(out, "<p>{}.</p>", text(&heading))?,
            false => writeln!(out, "{}", folded(&text(&heading), lines.iter().map(|line| prose(line))))?,
        }
    }
    writeln!(out, "</div></section>")
}
