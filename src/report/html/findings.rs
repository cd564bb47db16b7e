//! The chart of findings by rule, and the frame in which a script lists them by file.

use std::io::{self, Write};

use super::data;
use super::markup::{bar, prose};
use crate::check::Tally;
use crate::diagnostic::wording::{counted, escape_markup, grouped};
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::report::Results;
use crate::report::markdown::{Block, blocks};
use crate::report::shortlist::cut_notice;

pub(super) fn write_chart(tallies: &[Tally], out: &mut impl Write) -> io::Result<()> {
    let most = tallies.iter().map(|tally| tally.count).max().unwrap_or(1);
    writeln!(out, r#"<section><h2>Findings by rule</h2><div id="chart" class="card">"#)?;
    for &Tally { rule, severity, count } in tallies {
        let (code, tone) = (rule.code(), severity.as_str());
        write!(out, r#"<button type="button" class="{tone}" value="{code}">"#)?;
        write!(out, r#"<span class="rule-name"><b>{code}</b><small>{}</small></span>"#, prose(&rule.summary()))?;
        write!(out, "{}", bar(count as f64, most as f64))?;
        let count = counted(count, tone, &format!("{tone}s"));
        writeln!(out, r#"<span class="counts"><span class="badge">{count}</span></span></button>"#)?;
    }
    writeln!(out, "</div></section>")
}

pub(super) fn write(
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
            prose(&cut_notice(&left_out, &format!("a page holds {} findings", grouped(super::LIMIT))))
        )?;
    }
    writeln!(out, r#"<noscript>Open this page in a browser with JavaScript to see the findings.</noscript>"#)?;
    writeln!(out, r#"<div id="files"></div></section>"#)?;
    for rule in rules {
        writeln!(out, r#"<template id="about-{}">{}</template>"#, rule.code(), explanation(rule))?;
    }
    write!(out, r#"<script id="data" type="application/json">"#)?;
    data::write(diagnostics, results.sources, out)?;
    writeln!(out, "</script>\n<script type=\"module\">\n{}</script>", include_str!("page.js"))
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
