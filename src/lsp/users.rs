//! The documents that use a set definition, a header or a settings file and are not open. They are found by checking the
//! workspace, within limits, since it can be a corpus of gigabytes or a home folder.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::checks::Checked;
use super::findings;
use super::interruptible::Interruptible;
use super::workspace::{Snapshot, shortened};
use crate::check::{Checker, Error, Options, Outcome, settings};
use crate::formats::Format;
use crate::source::absolute;

/// The most folders and documents to look at, bytes to check, and diagnostics to show.
const ENTRY_LIMIT: isize = 5000;
const BYTE_LIMIT: u64 = 100_000_000;
const ITEM_LIMIT: usize = 5000;

pub(super) fn check(options: &Options, snapshot: &mut Snapshot, checked: &mut Checked) {
    // Broken settings show on the settings file and on the open documents.
    if !search(options, snapshot, checked).unwrap_or(true) {
        let message =
            "there are too many documents or faults to show all that depends on this file; run `annolint check`";
        checked.items.insert(checked.subject.path().to_owned(), vec![findings::remark(message)]);
    }
}

/// Returns whether it kept within the limits.
fn search(options: &Options, snapshot: &mut Snapshot, checked: &mut Checked) -> Result<bool, Error> {
    let file = checked.subject.path().to_owned();
    let (workspace, beside) = (absolute(Path::new("")), file.parent().unwrap_or(&file));
    let is_settings = file.ends_with(settings::FILE_NAME);
    let is_in_workspace = workspace.parent().is_some() && file.starts_with(&workspace);
    let top = if is_in_workspace && !is_settings { &workspace } else { beside };
    let (inner, is_stale) = (snapshot.sources.storage.clone(), checked.is_stale.clone());
    let storage = Arc::new(Interruptible { inner: inner.clone(), is_stale, entries_left: Some(ENTRY_LIMIT.into()) });
    let checker = Checker::new(options.clone())?;
    let mut plan = checker.plan(storage.clone(), &[shortened(top)])?;
    let mut is_whole = storage.entries_left.as_ref().is_some_and(|left| left.load(Ordering::Relaxed) >= 0);
    plan.read_from(Arc::new(Interruptible { inner, is_stale: checked.is_stale.clone(), entries_left: None }));

    let (mut bytes, mut governed) = (0, HashSet::new());
    plan.units.retain(|unit| {
        let is_governed = unit.settings.as_ref().is_some_and(|settings| absolute(&settings.file) == file);
        let may_use = match unit.task.format() {
            Some(Format::Folia | Format::Tiger) => is_governed || !is_settings,
            format => is_governed && format.is_some(),
        };
        if !may_use || unit.members.iter().any(|member| snapshot.is_open(member)) {
            return false;
        }
        governed.extend(is_governed.then(|| unit.path.clone()));
        let size: u64 = unit.members.iter().filter_map(|member| member.metadata().ok()).map(|file| file.len()).sum();
        let fits = bytes + size <= BYTE_LIMIT;
        (bytes, is_whole) = if fits { (bytes + size, is_whole) } else { (bytes, false) };
        fits
    });

    let mut shown = 0;
    plan.stream(|outcome: Outcome| {
        if governed.contains(&outcome.path) || outcome.uses.iter().any(|used| absolute(used) == file) {
            checked.uses.push(absolute(&outcome.path));
            checked.uses.extend(outcome.uses.iter().map(|used| absolute(used)));
            for (path, items) in findings::items(snapshot, &outcome.diagnostics) {
                if !snapshot.is_open(&path) {
                    shown += items.len();
                    checked.uses.push(path.clone());
                    checked.items.insert(path, items);
                }
            }
        }
        let must_stop = shown > ITEM_LIMIT || checked.is_stale.load(Ordering::Relaxed);
        if must_stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    checked.uses.sort();
    checked.uses.dedup();
    Ok(is_whole && shown <= ITEM_LIMIT)
}
