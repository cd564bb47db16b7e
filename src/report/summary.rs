//! The closing summary: counts by rule, files by format, and what was not checked.
//!
//! What was not checked, and the verdict, hold no text from any document or file name.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use anstyle::AnsiColor;

use super::{BOLD, Look, Results, difference, overview, style_of};
use crate::check::{Reason, SchemaChoice, SettingsChoice, Summary, Tally};
use crate::diagnostic::wording::{counted, grouped, listed};
use crate::diagnostic::{Level, Rule, Severity};
use crate::source::is_archive;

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
    let (ledger, options) = (results.ledger, results.options);
    let summary = &ledger.summary;
    let mut gaps = Vec::new();
    if !results.is_done {
        gaps.push("everything, because a schema, a catalog or the settings are broken".to_owned());
    }
    for code in ledger.fired().into_iter().filter(|rule| rule.level == Level::Unchecked).map(Rule::code) {
        gaps.push(format!("{} that could not run: `{code}`", counted(summary.rules[code], "check", "checks")));
    }
    gaps.extend(ledger.gaps.iter().map(|(gap, &count)| counted(count, gap.one, gap.many)));
    if let count @ 1.. = ledger.cut_short.len() {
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
    if summary.ignored > 0 {
        gaps.push(format!("{} that `annolint-ignore` comments hide", counted(summary.ignored, "finding", "findings")));
    }
    if summary.baselined > 0 {
        gaps.push(format!("{} that the baseline knows", counted(summary.baselined, "fault", "faults")));
    }
    // Settings below the current folder may have come with a delivery.
    let current = results.sources.absolute(Path::new(""));
    let foreign = summary
        .settings
        .iter()
        .filter(|file| !results.sources.absolute(file).parent().is_some_and(|folder| current.starts_with(folder)));
    if let (count @ 1.., SettingsChoice::Nearest) = (foreign.count(), &options.settings) {
        let files = counted(count, "annolint.toml", "annolint.toml files");
        gaps.push(format!(
            "whatever is switched off by {files} that came with the checked files; `--no-config` overrules that"
        ));
    }
    gaps
}

/// "2 files that are not XML, 1 backup", for all that was passed over and is no gap in the check.
pub(super) fn passed_over(results: &Results<'_>) -> Option<String> {
    let mut counts: BTreeMap<&Reason, usize> = BTreeMap::new();
    for passed in results.ledger.passed_over.iter().filter(|passed| !matches!(passed.reason, Reason::OtherXml(_))) {
        *counts.entry(&passed.reason).or_default() += 1;
    }
    let counts: Vec<_> =
        counts.iter().map(|(reason, &count)| counted(count, reason.nouns().0, reason.nouns().1)).collect();
    (!counts.is_empty()).then(|| counts.join(", "))
}

/// What to say of the baseline's entries for faults that are gone.
pub(crate) fn staleness(results: &Results<'_>) -> Option<String> {
    let entries = counted(results.ledger.stale, "entry is", "entries are");
    match (results.ledger.stale, results.ledger.summary.baselined) {
        (0, _) => None,
        (_, 0) => Some(format!(
            "warning: nothing matches the baseline, and {entries} stale. If the files were moved or their folder renamed, use `--against`."
        )),
        _ => Some(format!("In the baseline, {entries} stale; `--write-baseline` drops those.")),
    }
}

/// The documents and causes, the counts by rule, and then the verdict.
pub(crate) fn write(results: &Results<'_>, look: Look, out: &mut impl Write) -> io::Result<()> {
    overview::write(results, look, out)?;
    let tallies = results.ledger.tallies();
    let digits = tallies.iter().map(|tally| grouped(tally.count).len()).max().unwrap_or(0);
    for Tally { rule, severity, count } in &tallies {
        let noun = format!("{}{}", severity.as_str(), if *count == 1 { "" } else { "s" });
        let noun = look.paint(style_of(*severity), format_args!("{noun:8}"));
        writeln!(out, "  {:>digits$} {noun}  {}", grouped(*count), rule.code())?;
    }
    if let Some(Tally { rule, .. }) = tallies.first() {
        writeln!(out, "\n`annolint explain {}` says more about a rule.", rule.code())?;
    }
    if let mendable @ 1.. = mendable(results) {
        writeln!(out, "`--fix` can mend {}; `--diff` shows how.", counted(mendable, "finding", "findings"))?;
    } else if results.ledger.mendable.iter().any(|(path, _)| path.ancestors().any(is_archive)) {
        writeln!(
            out,
            "To mend what has one right answer, unpack the archive and run `annolint check --fix` on the folder."
        )?;
    }
    if let Some(passed_over) = passed_over(results) {
        writeln!(out, "Passed over: {passed_over}")?;
    }
    write_verdict(results, look, out)
}

/// How many findings have one right answer. What is in an archive or came from standard input cannot be changed.
fn mendable(results: &Results<'_>) -> usize {
    let is_on_disk = |path: &Path| results.sources.storage.is_writable(path);
    results.ledger.mendable.iter().filter(|(path, _)| is_on_disk(path)).map(|(_, count)| count).sum()
}

/// What was not checked, and a last line with the outcome.
pub(crate) fn write_verdict(results: &Results<'_>, look: Look, out: &mut impl Write) -> io::Result<()> {
    for gap in not_checked(results) {
        writeln!(out, "{} {gap}", look.paint(BOLD, "Not checked:"))?;
    }
    if let unlisted @ 1.. = results.ledger.unlisted {
        let unlisted = counted(unlisted, "finding is", "findings are");
        writeln!(out, "{unlisted} counted but not listed, since a document had more than a million.")?;
    }
    staleness(results).iter().try_for_each(|remark| writeln!(out, "{remark}"))?;
    let summary = &results.ledger.summary;
    let style = match (summary.errors, summary.warnings) {
        (0, 0) => AnsiColor::Green.on_default().bold(),
        (0, _) => style_of(Severity::Warning),
        _ => style_of(Severity::Error),
    };
    let change = results.difference.map(|it| format!("; {}", difference::counts(it))).unwrap_or_default();
    writeln!(out, "Checked {}: {}{change}", files(summary), look.paint(style, faults(summary)))
}
