//! Takes the diagnostics of a run as they come, and keeps no more of them than its output needs.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::annotation::Checkout;
use super::shortlist::Shortlist;
use super::{Look, OutputFormat, Results, github, gitlab, html, human, json, jsonl, junit, sarif, short};
use crate::check::{Outcome, sort};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

/// How many diagnostics wait to be put in order. Beyond that, a fault in a file that a later document uses comes late.
const WAITING_LIMIT: usize = 20_000;

pub(crate) struct Writer<'s> {
    format: OutputFormat,
    look: Look,
    sources: &'s Sources,
    checkout: Checkout,
    store: Store,
    /// How many diagnostics have been written.
    written: usize,
    issues: gitlab::Issues,
}

enum Store {
    /// The output needs only the account of the run.
    Nothing,
    /// The output has all diagnostics, and these are not written yet.
    Waiting(Vec<Diagnostic>),
    /// The output has a limit.
    Shortlist(Shortlist),
}

impl<'s> Writer<'s> {
    /// `checkouts` are the folders that a CI service may have checked the project out into.
    pub fn new(format: OutputFormat, look: Look, sources: &'s Sources, checkouts: &[PathBuf]) -> Self {
        let store = match format {
            OutputFormat::Human if !look.shows_all => Store::Nothing,
            OutputFormat::Html => Store::Shortlist(Shortlist::new(html::LIMIT)),
            OutputFormat::Sarif => Store::Shortlist(Shortlist::new(sarif::LIMIT)),
            OutputFormat::Junit => Store::Shortlist(Shortlist::new(junit::LIMIT)),
            OutputFormat::Github => Store::Shortlist(Shortlist::of_each_severity(github::LIMIT)),
            _ => Store::Waiting(Vec::new()),
        };
        let checkout = Checkout::new(sources.storage.current_folder(), checkouts);
        Self { format, look, sources, checkout, store, written: 0, issues: gitlab::Issues::default() }
    }

    pub fn take_outcome(&mut self, outcome: Outcome, out: &mut impl Write) -> io::Result<()> {
        self.take(outcome.diagnostics, &outcome.path, out)
    }

    /// Takes the sorted diagnostics of the unit at `path`. Units come in the order of their paths.
    pub fn take(&mut self, mut diagnostics: Vec<Diagnostic>, path: &Path, out: &mut impl Write) -> io::Result<()> {
        match &mut self.store {
            _ if diagnostics.is_empty() => {}
            Store::Nothing => {}
            Store::Shortlist(shortlist) => diagnostics.into_iter().for_each(|diagnostic| shortlist.offer(diagnostic)),
            Store::Waiting(_) if self.format == OutputFormat::Jsonl => {
                self.write(&diagnostics, out)?;
                out.flush()?;
            }
            Store::Waiting(waiting) if waiting.is_empty() && diagnostics.len() > WAITING_LIMIT => {
                self.write(&diagnostics, out)?;
            }
            Store::Waiting(waiting) => {
                waiting.append(&mut diagnostics);
                if waiting.len() > WAITING_LIMIT {
                    sort(waiting);
                    // The files of a folder may stand after its subfolders, which are still to come.
                    let due = waiting.partition_point(|diagnostic| *diagnostic.location.path <= *path);
                    let rest = waiting.split_off(if due > waiting.len() / 2 { due } else { waiting.len() });
                    let due = std::mem::replace(waiting, rest);
                    self.write(&due, out)?;
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
        let is_first = self.written == 0;
        self.written += diagnostics.len();
        match self.format {
            _ if diagnostics.is_empty() => Ok(()),
            OutputFormat::Short => short::write(diagnostics, self.look, out),
            OutputFormat::Json => json::write_diagnostics(diagnostics, is_first, self.sources, out),
            OutputFormat::Jsonl => jsonl::write(diagnostics, self.sources, out),
            OutputFormat::Gitlab => self.issues.write(diagnostics, is_first, &self.checkout, out),
            _ => human::write_all(diagnostics, self.sources, self.look, out),
        }
    }

    /// Writes what is left. The closing summary for people is written apart, by [`summary::write`](super::summary::write).
    pub fn finish(mut self, results: &Results<'_>, out: &mut impl Write) -> io::Result<()> {
        match std::mem::replace(&mut self.store, Store::Nothing) {
            Store::Nothing => human::write_causes(&results.ledger.causes, self.sources, self.look, out),
            Store::Shortlist(shortlist) => match self.format {
                OutputFormat::Html => html::write(results, shortlist, out),
                OutputFormat::Sarif => sarif::write(results, shortlist, &self.checkout, out),
                OutputFormat::Junit => junit::write(results, shortlist, &self.checkout, out),
                _ => github::write(results, shortlist, &self.checkout, out),
            },
            Store::Waiting(mut waiting) => {
                sort(&mut waiting);
                self.write(&waiting, out)?;
                match self.format {
                    OutputFormat::Json => json::write_end(results, self.written == 0, out),
                    OutputFormat::Gitlab => gitlab::write_end(self.written == 0, out),
                    _ => Ok(()),
                }
            }
        }
    }
}
