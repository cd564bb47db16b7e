//! JUnit XML, as Jenkins and GitLab read it: a suite for each file with findings, and a test case for each finding.

use std::collections::HashMap;
use std::io::{self, Write};

use super::annotation::{Checkout, full_text};
use super::shortlist::{Shortlist, cut_notice};
use super::{Results, inert, summary};
use crate::diagnostic::wording::escape_markup;
use crate::diagnostic::{Diagnostic, Level, Severity};

/// GitLab takes no file of more than 30 MB, and this leaves room for the summary.
const SIZE_LIMIT: usize = 29_500_000;
/// More findings than that size has room for.
pub(super) const LIMIT: usize = 150_000;

pub(super) fn write(
    results: &Results<'_>,
    mut shortlist: Shortlist,
    checkout: &Checkout,
    out: &mut impl Write,
) -> io::Result<()> {
    let counts = &results.ledger.summary;
    // A finding takes the most room if it is alone in its file.
    shortlist.fit(SIZE_LIMIT, |diagnostic| {
        let mut alone = Vec::new();
        _ = write_suite(&checkout.name(&diagnostic.location.path), std::slice::from_ref(diagnostic), &mut alone);
        alone.len()
    });
    let (diagnostics, left_out) = shortlist.into_sorted(counts);
    let (tests, failures) = (diagnostics.len() + 1, diagnostics.iter().filter(|found| is_failure(found)).count());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="annolint" tests="{tests}" failures="{failures}" errors="0">"#)?;
    for file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
        write_suite(&checkout.name(&file[0].location.path), file, out)?;
    }
    // Jenkins takes a report without a single test case for a broken job.
    let gaps: String = summary::not_checked(results).iter().map(|gap| format!("\nNot checked: {gap}")).collect();
    let cut: String =
        left_out.iter().map(|left_out| format!("\n{}", cut_notice(left_out, "GitLab takes only 30 MB"))).collect();
    let text = content(&format!("Checked {}: {}{gaps}{cut}", summary::files(counts), summary::faults(counts)));
    writeln!(out, r#"  <testsuite name="annolint" tests="1" failures="0" errors="0" skipped="0">"#)?;
    writeln!(out, r#"    <testcase name="summary" classname="annolint"><system-out>{text}</system-out></testcase>"#)?;
    writeln!(out, "  </testsuite>\n</testsuites>")
}

fn is_failure(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error && !diagnostic.is_remaining()
}

fn is_skipped(diagnostic: &Diagnostic) -> bool {
    !is_failure(diagnostic) && diagnostic.rule.level == Level::Unchecked
}

fn write_suite(path: &str, diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    let (path, tests) = (escape_markup(&inert(path)), diagnostics.len());
    let [failures, skipped] = [is_failure, is_skipped].map(|is| diagnostics.iter().filter(|found| is(found)).count());
    writeln!(
        out,
        r#"  <testsuite name="{path}" tests="{tests}" failures="{failures}" errors="0" skipped="{skipped}">"#
    )?;
    let mut seen = HashMap::new();
    for diagnostic in diagnostics {
        let (code, line, column) = (diagnostic.code(), diagnostic.location.line, diagnostic.location.column);
        // GitLab shows only one of the test cases that have the same name.
        let number = seen.entry((code, line, column)).and_modify(|count| *count += 1).or_insert(1_usize);
        let number = if *number > 1 { format!(" ({number})") } else { String::new() };
        write!(out, r#"    <testcase name="{code} at {line}:{column}{number}" classname="{path}">"#)?;
        let (message, text) = (escape_markup(&inert(&diagnostic.message)), content(&full_text(diagnostic)));
        if is_failure(diagnostic) {
            write!(out, r#"<failure type="{code}" message="{message}">{text}</failure>"#)?;
        } else if is_skipped(diagnostic) {
            write!(out, r#"<skipped message="{message}">{text}</skipped>"#)?;
        } else {
            write!(
                out,
                "<system-out>{}: {text}</system-out>",
                if diagnostic.is_remaining() { "remaining" } else { "warning" }
            )?;
        }
        writeln!(out, "</testcase>")?;
    }
    writeln!(out, "  </testsuite>")
}

/// Both services take `[[ATTACHMENT|path]]` in a test's output for an order to attach that file.
fn content(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(escape_markup).collect();
    lines.join("\n").replace("[[ATTACHMENT|", "[[ ATTACHMENT|")
}
