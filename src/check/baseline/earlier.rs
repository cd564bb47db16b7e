//! Baselines that were written before a finding moved, was split, or came to light behind a slip in the markup.
//!
//! Such a baseline must go on letting its unchanged corpus pass. So its entry for a fault as it was once reported
//! stands for all that is reported of that fault today. A baseline that knows today's form says so for each file.

use std::path::Path;
use std::sync::Arc;

use super::Entries;
use super::fingerprint::{Fingerprint, fingerprints};
use crate::check::foreign::UNKNOWN_FORMAT;
use crate::check::locating::to_diagnostics;
use crate::diagnostic::Diagnostic;
use crate::source::Sources;
use crate::xml::{Document, ReadOptions};

/// Whether an earlier annolint would have reported this diagnostic, or the rest of its file, in another way.
pub(super) fn has_changed(diagnostic: &Diagnostic) -> bool {
    diagnostic.formerly.is_some() || once_ended_the_reading(diagnostic)
}

fn once_ended_the_reading(diagnostic: &Diagnostic) -> bool {
    diagnostic.fatal || diagnostic.is_slip
}

/// Whether the entries know a fault at which an earlier annolint stopped reading the file of these diagnostics.
pub(super) fn claim_end_of_reading(sources: &Sources, entries: &mut Entries, diagnostics: &[Diagnostic]) -> bool {
    // A root that is nearly right is now recognised.
    if entries.claim_all(|known| known.code == UNKNOWN_FORMAT.code()) {
        return true;
    }
    let Some(slip) = diagnostics.iter().find(|it| once_ended_the_reading(it)) else { return false };
    match end_of_plain_reading(sources, &slip.location.path) {
        Some(end) => entries.claim_all(|known| known.code == end.code && known.text == end.text),
        None => entries.claim_all(|known| known.code == slip.code()),
    }
}

/// The fault at which the reading of a file ends if nothing is repaired.
fn end_of_plain_reading(sources: &Sources, file: &Arc<Path>) -> Option<Fingerprint> {
    let mut faults = Vec::new();
    match Document::open(sources, file.clone(), ReadOptions::default()) {
        Ok(document) => document.for_each_batch(|batch| faults.extend(batch.faults.drain(..).filter(|it| it.fatal))),
        Err(before_root) => faults = before_root,
    }
    let end = faults.into_iter().find(|fault| fault.fatal)?.in_file(file);
    fingerprints(sources, &to_diagnostics(sources, vec![end])).pop().map(Fingerprint::loosened)
}
