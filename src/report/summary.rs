//! The closing summary: counts by rule, files by format, and what was not checked.
//!
//! It holds no text from any document or file name.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use clap::builder::styling::AnsiColor;

use super::{BOLD, Look, Results, style_of};
use crate::check::{Report, SchemaChoice, SettingsChoice, Summary, rules};
use crate::diagnostic::wording::{counted, grouped, listed};
use crate::diagnostic::{Diagnostic, Level, Rule, Severity};
use crate::source::absolute;

/// How often one rule fired with one severity.
pub(super) struct Tally {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub count: usize,
}

/// Errors before warnings, and the most frequent first.
pub(super) fn tallies(report: &Report) -> Vec<Tally> {
    let mut tallies = BTreeMap::new();
    for found in &report.diagnostics {
        let none = Tally { rule: found.rule, severity: found.severity, count: 0 };
        tallies.entry((found.code(), found.severity)).or_insert(none).count += 1;
    }
    let mut tallies: Vec<_> = tallies.into_values().collect();
    tallies.sort_by_key(|tally| Reverse((tally.severity, tally.count)));
    tallies
}

/// The rules that fired, sorted by code.
pub(super) fn fired(summary: &Summary) -> Vec<&'static Rule> {
    rules().iter().copied().filter(|rule| summary.rules.contains_key(rule.code())).collect()
}

/// "3 PAULA files", or "12 files (10 FoLiA, 2 XRA)".
pub(super) fn files(summary: &Summary) -> String {
    if let Some((format, _)) = summary.formats.iter().find(|(_, count)| **count == summary.files) {
        return counted(summary.files, &format!("{format} file"), &format!("{format} files"));
    }
    let files = counted(summary.files, "file", "files");
    let mut kinds: Vec<_> =
        summary.formats.iter().map(|(format, &count)| format!("{} {format}", grouped(count))).collect();
    if kinds.is_empty() {
        return files;
    }
    if let other @ 1.. = summary.files.saturating_sub(summary.formats.values().sum()) {
        kinds.push(format!("{} other", grouped(other)));
    }
    format!("{files} ({})", kinds.join(", "))
}

/// "no errors", or "1 error, 2 warnings".
pub(super) fn faults(summary: &Summary) -> String {
    let errors = if summary.errors == 0 { "no errors".to_owned() } else { counted(summary.errors, "error", "errors") };
    if summary.warnings == 0 {
        errors
    } else {
        format!("{errors}, {}", counted(summary.warnings, "warning", "warnings"))
    }
}

/// Every reason why a pass may say less than it seems to, each as a phrase.
pub(super) fn not_checked(results: &Results<'_>) -> Vec<String> {
    let (summary, options) = (&results.report.summary, results.options);
    let mut gaps = Vec::new();
    if !results.is_done {
        gaps.push("everything, because a schema, a catalog or the settings are broken".to_owned());
    }
    for code in fired(summary).into_iter().filter(|rule| rule.level == Level::Unchecked).map(Rule::code) {
        gaps.push(format!("{} that could not run: `{code}`", counted(summary.rules[code], "check", "checks")));
    }
    let files = results.report.diagnostics.chunk_by(|a, b| a.location.path == b.location.path);
    if let (count @ 1.., true) = (files.filter(|file| file.iter().any(|found| found.fatal)).count(), results.is_done) {
        gaps.push(format!("the rest of {}, after a fault that ended the reading", counted(count, "file", "files")));
    }
    if summary.skipped > 0 {
        gaps.push(format!("{} of no known format, skipped", counted(summary.skipped, "XML file", "XML files")));
    }
    if options.schema == SchemaChoice::WellFormed {
        gaps.push("the schemas and the deep rules, because of `--well-formed`".to_owned());
    } else if options.shallow {
        gaps.push("the deep rules, because of `--shallow`".to_owned());
    }
    if !options.select.is_empty() {
        let selected = listed(options.select.iter().chain(&options.extend_select), "and");
        gaps.push(format!("rules other than the selected ones: {selected}"));
    }
    if !options.ignore.is_empty() {
        gaps.push(format!("ignored rules: {}", listed(&options.ignore, "and")));
    }
    if summary.baselined > 0 {
        gaps.push(format!("{} that the baseline knows", counted(summary.baselined, "fault", "faults")));
    }
    // Settings below the current folder may have come with a delivery.
    let current = absolute(Path::new(""));
    let foreign = summary
        .settings
        .iter()
        .filter(|file| !absolute(file).parent().is_some_and(|folder| current.starts_with(folder)));
    if let (count @ 1.., SettingsChoice::Nearest) = (foreign.count(), &options.settings) {
        let files = counted(count, "annolint.toml", "annolint.toml files");
        gaps.push(format!(
            "whatever is switched off by {files} that came with the checked files; `--no-config` overrules that"
        ));
    }
    gaps
}

/// The counts by rule, and then the verdict.
pub(crate) fn write(results: &Results<'_>, look: Look, out: &mut impl Write) -> io::Result<()> {
    let tallies = tallies(results.report);
    let digits = tallies.iter().map(|tally| grouped(tally.count).len()).max().unwrap_or(0);
    for Tally { rule, severity, count } in &tallies {
        let noun = format!("{}{}", severity.as_str(), if *count == 1 { "" } else { "s" });
        let noun = look.paint(style_of(*severity), format_args!("{noun:8}"));
        writeln!(out, "  {:>digits$} {noun}  {}", grouped(*count), rule.code())?;
    }
    if let Some(Tally { rule, .. }) = tallies.first() {
        writeln!(out, "\n`annolint explain {}` says more about a rule.", rule.code())?;
    }
    if let mendable @ 1.. = mendable(results.report) {
        writeln!(out, "`--fix` can mend {}; `--diff` shows how.", counted(mendable, "finding", "findings"))?;
    }
    write_verdict(results, look, out)
}

/// How many findings have one right answer. What is in an archive or came from standard input cannot be changed.
fn mendable(report: &Report) -> usize {
    let is_certain = |found: &&Diagnostic| found.fix.as_ref().is_some_and(|fix| fix.certain);
    let files = report.diagnostics.chunk_by(|a, b| a.location.path == b.location.path);
    let counts = files.map(|file| (&file[0].location.path, file.iter().filter(is_certain).count()));
    counts.filter(|(path, count)| *count > 0 && Path::new(".").join(path).exists()).map(|(_, count)| count).sum()
}

/// What was not checked, and a last line with the outcome.
pub(crate) fn write_verdict(results: &Results<'_>, look: Look, out: &mut impl Write) -> io::Result<()> {
    for gap in not_checked(results) {
        writeln!(out, "{} {gap}", look.paint(BOLD, "Not checked:"))?;
    }
    let summary = &results.report.summary;
    let style = match (summary.errors, summary.warnings) {
        (0, 0) => AnsiColor::Green.on_default().bold(),
        (0, _) => style_of(Severity::Warning),
        _ => style_of(Severity::Error),
    };
    writeln!(out, "Checked {}: {}", files(summary), look.paint(style, faults(summary)))
}
