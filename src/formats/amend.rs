//! Lets a format add what it knows to a finding that the schema has just made.

use super::Job;
use crate::diagnostic::{Finding, Rule, Span};

/// How far back a finding of the current tag is looked for.
const RECENT: usize = 32;

/// The finding of `rule` at `span` of the file being read, if it is among the latest.
pub(crate) fn recent<'j>(job: &'j mut Job<'_>, rule: &Rule, span: Span) -> Option<&'j mut Finding> {
    let file = job.file().clone();
    let is_it = |finding: &&mut Finding| {
        finding.span == Some(span) && finding.rule == rule && finding.file.as_ref() == Some(&file)
    };
    job.findings_mut().iter_mut().rev().take(RECENT).find(is_it)
}
