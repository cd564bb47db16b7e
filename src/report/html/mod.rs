//! One self-contained page. All of it is plain HTML, but for the findings by file, which a script lists.

mod causes;
mod contents;
mod data;
mod documents;
mod findings;
mod markup;
mod terms;

use std::io::{self, Write};

use markup::text;

use super::shortlist::Shortlist;
use super::{Results, inert_path, summary};
use crate::diagnostic::wording::counted;

/// The page loads nothing, whatever is in it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// The most findings that the page lists.
pub(super) const LIMIT: usize = 100_000;

pub(super) fn write(results: &Results<'_>, shortlist: Shortlist, out: &mut impl Write) -> io::Result<()> {
    let counts = &results.ledger.summary;
    let (diagnostics, left_out) = shortlist.into_sorted(counts);
    let gaps = summary::not_checked(results);
    let (tone, verdict) = match (counts.errors, counts.warnings) {
        _ if !results.is_done => ("error", "The check could not be done"),
        (1.., _) if !results.fails() => ("warning", "Not valid, but no new errors"),
        (1.., _) => ("error", "Not valid"),
        _ if results.fails() => ("error", "No errors, but documents were removed"),
        _ if !gaps.is_empty() => ("warning", "No errors, but not all was checked"),
        (0, 1..) => ("warning", "Valid, with warnings"),
        (0, 0) => ("passed", "Valid"),
    };
    let subject = text(&subject(results));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">"#)?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(out, "<title>{verdict}: {subject}</title>\n<style>\n{}</style>\n</head>", include_str!("page.css"))?;
    writeln!(out, r#"<body><main><header id="verdict" class="card {tone}">"#)?;
    let date = results.occasion.date.as_ref().map(|date| format!(", {date}")).unwrap_or_default();
    writeln!(out, r#"<p class="faint">annolint report on <bdi>{subject}</bdi>{date}</p><h1>{verdict}</h1>"#)?;
    writeln!(out, "<p>Checked {}: <b>{}</b>.</p>", summary::files(counts), summary::faults(counts))?;
    if !gaps.is_empty() {
        writeln!(out, r##"<p><a href="#not-checked">Not everything was checked.</a></p>"##)?;
    }
    summary::staleness(results).iter().try_for_each(|remark| writeln!(out, "<p>{}</p>", markup::prose(remark)))?;
    writeln!(out, "</header>")?;
    documents::write(results.ledger, out)?;
    results.difference.iter().try_for_each(|difference| documents::write_difference(difference, out))?;
    if !diagnostics.is_empty() {
        causes::write(&results.ledger.causes, results.sources, out)?;
    }
    terms::write_gaps(results, &diagnostics, &gaps, out)?;
    results.profile.iter().try_for_each(|profile| contents::write(profile, out))?;
    terms::write(results, out)?;
    if !diagnostics.is_empty() {
        findings::write_chart(&results.ledger.tallies(), out)?;
        findings::write(results, &diagnostics, left_out, out)?;
    }
    writeln!(
        out,
        "</main><footer>A document is sound if it has no error. Warnings are worth a look, but do not count."
    )?;
    writeln!(out, "</footer>\n</body>\n</html>")
}

/// What was checked, by name.
fn subject(results: &Results<'_>) -> String {
    match results.paths {
        [] => "no files".to_owned(),
        // `.` would tell the page's reader nothing.
        [path] if path.file_name().is_none() => {
            let real = results.sources.storage.real_path(path).unwrap_or_default();
            inert_path(real.file_name().map_or(path, |name| name.as_ref()))
        }
        [path] => inert_path(path),
        [path, others @ ..] => {
            format!("{} and {}", inert_path(path), counted(others.len(), "other path", "other paths"))
        }
    }
}
