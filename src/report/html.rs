//! One self-contained page. The verdict, what was not checked and the chart are plain HTML; a script lists the findings.

mod data;

use std::fmt::Write as _;
use std::io::{self, Write};

use super::markdown::{Block, blocks};
use super::shortlist::{Shortlist, cut_notice};
use super::summary;
use super::{Results, inert, inert_path};
use crate::check::{Reason, Tally};
use crate::diagnostic::wording::{counted, escape_markup, grouped};
use crate::diagnostic::{Diagnostic, Level, Rule, Severity};

/// The page loads nothing, whatever is in it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// The most paths or messages that a list at the top of the page has.
const LIST_LIMIT: usize = 100;

/// The most findings that the page lists.
pub(super) const LIMIT: usize = 100_000;

pub(super) fn write(results: &Results<'_>, shortlist: Shortlist, out: &mut impl Write) -> io::Result<()> {
    let counts = &results.ledger.summary;
    let (diagnostics, left_out) = shortlist.into_sorted(counts);
    let gaps = summary::not_checked(results);
    let (tone, verdict) = match (counts.errors, counts.warnings) {
        _ if !results.is_done => ("error", "The check could not be done"),
        (1.., _) => ("error", "Not valid"),
        _ if !gaps.is_empty() => ("warning", "No errors, but not all was checked"),
        (0, 1..) => ("warning", "Valid, with warnings"),
        (0, 0) => ("passed", "Valid"),
    };
    let subject = text(&subject(results));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">"#)?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(out, "<title>{verdict}: {subject}</title>\n<style>\n{}</style>\n</head>", include_str!("html/page.css"))?;
    writeln!(out, r#"<body><main><header id="verdict" class="card {tone}">"#)?;
    writeln!(out, r#"<p class="faint">annolint report on <bdi>{subject}</bdi></p><h1>{verdict}</h1>"#)?;
    writeln!(out, "<p>Checked {}: <b>{}</b>.</p>", summary::files(counts), summary::faults(counts))?;
    writeln!(out, "</header>")?;
    write_gaps(results, &diagnostics, &gaps, out)?;
    if !diagnostics.is_empty() {
        write_chart(&results.ledger.tallies(), out)?;
        write_findings(results, &diagnostics, left_out, out)?;
    }
    writeln!(out, "</main><footer>Made by annolint {}.", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "An error makes a file invalid; a warning is worth a look, but does not.</footer>\n</body>\n</html>")
}

fn text(text: &str) -> String {
    escape_markup(&inert(text))
}

/// Text with what stands in backticks set as code.
fn prose(source: &str) -> String {
    let (source, mut out) = (text(source), String::new());
    let mut rest = &*source;
    while let Some((before, (code, after))) =
        rest.split_once('`').and_then(|(before, on)| Some((before, on.split_once('`')?)))
    {
        _ = write!(out, "{before}<code>{code}</code>");
        rest = after;
    }
    out + rest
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

fn write_gaps(
    results: &Results<'_>,
    diagnostics: &[Diagnostic],
    gaps: &[String],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, r#"<section id="not-checked"><h2>Not checked</h2><div class="card">"#)?;
    let settings = &results.ledger.summary.settings;
    if gaps.is_empty() && settings.is_empty() {
        writeln!(out, "<p>No file was skipped, and no check was switched off.</p>")?;
    } else if gaps.is_empty() {
        writeln!(out, "<p>No file was skipped and no check was switched off, except by the project's settings.</p>")?;
    } else {
        writeln!(out, "<ul>{}</ul>", items(gaps.iter().map(|gap| prose(gap))))?;
    }
    let unchecked = diagnostics.iter().filter(|found| found.rule.level == Level::Unchecked);
    let mut reasons: Vec<_> = unchecked.map(|found| &found.message).collect();
    reasons.sort();
    reasons.dedup();
    if !reasons.is_empty() {
        let (open, list) = (if reasons.len() <= 5 { " open" } else { "" }, items(reasons.iter().map(|why| prose(why))));
        writeln!(out, "<details{open}><summary>Why checks could not run</summary><ul>{list}</ul></details>")?;
    }
    let skipped: Vec<_> =
        results.ledger.passed_over.iter().filter(|it| matches!(it.reason, Reason::OtherXml(_))).collect();
    if !skipped.is_empty() {
        let list = items(skipped.iter().map(|it| format!("<code>{}</code>", text(&it.path.to_string_lossy()))));
        writeln!(out, "<details><summary>The skipped files</summary><ul>{list}</ul></details>")?;
    }
    writeln!(out, "</div></section>")
}

fn items(items: impl ExactSizeIterator<Item = String>) -> String {
    let more =
        items.len().checked_sub(LIST_LIMIT).filter(|more| *more > 0).map(|more| format!("and {} more", grouped(more)));
    items.take(LIST_LIMIT).chain(more).map(|item| format!("<li>{item}</li>")).collect()
}

fn write_chart(tallies: &[Tally], out: &mut impl Write) -> io::Result<()> {
    let most = tallies.iter().map(|tally| tally.count).max().unwrap_or(1);
    writeln!(out, r#"<section><h2>Findings by rule</h2><div id="chart" class="card">"#)?;
    for &Tally { rule, severity, count } in tallies {
        let (code, tone, percent) = (rule.code(), severity.as_str(), 100.0 * count as f64 / most as f64);
        write!(out, r#"<button type="button" class="{tone}" value="{code}">"#)?;
        write!(out, r#"<span class="rule-name"><b>{code}</b><small>{}</small></span>"#, prose(&rule.summary()))?;
        write!(out, r#"<span class="bar"><span style="width:{percent:.1}%"></span></span>"#)?;
        let count = counted(count, tone, &format!("{tone}s"));
        writeln!(out, r#"<span class="counts"><span class="badge">{count}</span></span></button>"#)?;
    }
    writeln!(out, "</div></section>")
}

fn write_findings(
    results: &Results<'_>,
    diagnostics: &[Diagnostic],
    left_out: Option<String>,
    out: &mut impl Write,
) -> io::Result<()> {
    let rules = results.ledger.fired();
    let select = |label: &str, name: &str, values: &mut dyn Iterator<Item = &str>| {
        let options: String = values.map(|value| format!("<option>{value}</option>")).collect();
        format!(r#"<label>{label}<select name="{name}"><option value="">all</option>{options}</select></label>"#)
    };
    writeln!(out, r#"<section id="findings"><h2>Findings by file</h2><form id="filters">"#)?;
    writeln!(out, "{}", select("Rule", "rule", &mut rules.iter().map(|rule| rule.code())))?;
    let severities = [Severity::Error, Severity::Warning].map(Severity::as_str);
    writeln!(out, "{}", select("Severity", "severity", &mut severities.into_iter()))?;
    writeln!(out, r#"<label>File<input name="file" type="search" placeholder="part of a path"></label>"#)?;
    writeln!(out, r#"<button type="reset">Clear</button></form><p id="matches" class="faint" role="status"></p>"#)?;
    if let Some(left_out) = left_out {
        writeln!(
            out,
            "<p>{}</p>",
            prose(&cut_notice(&left_out, &format!("a page holds {} findings", grouped(LIMIT))))
        )?;
    }
    writeln!(out, r#"<noscript>Open this page in a browser with JavaScript to see the findings.</noscript>"#)?;
    writeln!(out, r#"<div id="files"></div></section>"#)?;
    for rule in rules {
        writeln!(out, r#"<template id="about-{}">{}</template>"#, rule.code(), explanation(rule))?;
    }
    write!(out, r#"<script id="data" type="application/json">"#)?;
    data::write(diagnostics, results.sources, out)?;
    writeln!(out, "</script>\n<script type=\"module\">\n{}</script>", include_str!("html/page.js"))
}

fn explanation(rule: &Rule) -> String {
    let html = |block: Block| match block {
        Block::Paragraph(text) => format!("<p>{}</p>", prose(&text)),
        Block::Item(text) => format!("<ul><li>{}</li></ul>", prose(&text)),
        Block::Code(code) => format!("<pre>{}</pre>", escape_markup(&code)),
    };
    let blocks = blocks(&format!("{}\n\n{}", rule.summary(), rule.explanation()));
    blocks.into_iter().map(html).collect::<String>().replace("</ul><ul>", "")
}
