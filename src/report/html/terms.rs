//! What the verdict rests on: what was not checked, and the terms of the check.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use super::markup::{code, folded, list, prose};
use crate::check::{Reason, SchemaChoice};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Level};
use crate::report::Results;

fn path(path: &Path) -> String {
    code(&path.to_string_lossy())
}

pub(super) fn write_gaps(
    results: &Results<'_>,
    diagnostics: &[Diagnostic],
    gaps: &[String],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, r#"<section id="not-checked"><h2>Not checked</h2><div class="card">"#)?;
    if !gaps.is_empty() {
        writeln!(out, "{}", list(gaps.iter().map(|gap| prose(gap))))?;
    } else if results.ledger.summary.settings.is_empty() {
        writeln!(out, "<p>No file was skipped, and no check was switched off.</p>")?;
    } else {
        writeln!(out, "<p>No file was skipped and no check was switched off, except by the project's settings.</p>")?;
    }
    let unchecked = diagnostics.iter().filter(|found| found.rule.level == Level::Unchecked);
    let mut reasons: Vec<_> = unchecked.map(|found| &found.message).collect();
    reasons.sort();
    reasons.dedup();
    if !reasons.is_empty() {
        writeln!(out, "{}", folded("Why checks could not run", reasons.iter().map(|why| prose(why))))?;
    }
    let mut by_reason: BTreeMap<&Reason, Vec<&Path>> = BTreeMap::new();
    results
        .ledger
        .passed_over
        .iter()
        .for_each(|passed| by_reason.entry(&passed.reason).or_default().push(&passed.path));
    for (reason, paths) in by_reason {
        let count = counted(paths.len(), reason.nouns().0, reason.nouns().1);
        let heading = match reason {
            Reason::OtherXml(Some(root)) => format!("Skipped: {count}, with the root {}", code(root)),
            Reason::OtherXml(None) => format!("Skipped: {count}"),
            _ => format!("No part of the corpus: {count}"),
        };
        writeln!(out, "<details><summary>{heading}</summary>{}</details>", list(paths.into_iter().map(path)))?;
    }
    writeln!(out, "</div></section>")
}

pub(super) fn write(results: &Results<'_>, out: &mut impl Write) -> io::Result<()> {
    let options = results.options;
    let paths = |paths: &mut dyn Iterator<Item = &Path>| paths.map(path).collect::<Vec<_>>().join(", ");
    let rules = |prefixes: &[String]| prefixes.iter().map(|prefix| code(prefix)).collect::<Vec<_>>().join(", ");
    let when = |is_so: bool, what: &str| if is_so { what.to_owned() } else { String::new() };
    let checks = match &options.schema {
        SchemaChoice::WellFormed => "only that the XML is well-formed".to_owned(),
        schema => {
            let schema = match schema {
                SchemaChoice::File(file) => path(file),
                SchemaChoice::Embedded => "each format's schema".to_owned(),
                _ => "the schema that each document names".to_owned(),
            };
            format!("{schema}{}", if options.shallow { ", and no deep rules" } else { ", and the deep rules" })
        }
    };
    let settings = paths(&mut results.ledger.summary.settings.iter().map(AsRef::as_ref));
    let checksums =
        results.occasion.checksums.iter().map(|(file, sum)| ("SHA-256", format!("{} of {}", code(sum), path(file))));
    let rows = [
        ("Date", results.occasion.date.clone().unwrap_or_default()),
        ("Program", format!("annolint {}", env!("CARGO_PKG_VERSION"))),
        ("Checks", checks),
        ("Format", options.format.map(|format| format!("all XML taken to be {format}")).unwrap_or_default()),
        ("Settings", if settings.is_empty() { "none".to_owned() } else { settings }),
        ("Delivery", when(options.delivery, "settings, ignore comments and fetched sets inside it had no say")),
        ("Warnings", when(options.strict, "count as errors")),
        ("Only these rules", rules(&options.select)),
        ("Further rules", rules(&options.extend_select)),
        ("Ignored rules", rules(&options.ignore)),
        ("Catalogs", paths(&mut options.catalogs.iter().map(AsRef::as_ref))),
        ("Baseline", paths(&mut options.baseline.iter().map(AsRef::as_ref))),
    ];
    writeln!(out, r#"<section id="terms"><h2>Terms of the check</h2><dl class="card">"#)?;
    for (name, value) in rows.into_iter().chain(checksums).filter(|(_, value)| !value.is_empty()) {
        writeln!(out, "<dt>{name}</dt><dd>{value}</dd>")?;
    }
    writeln!(out, "</dl></section>")
}
