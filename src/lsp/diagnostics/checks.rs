//! Checks the open documents, and gives up as soon as their texts are stale.

use std::collections::BTreeSet;
use std::io::Read;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checked::{Checked, Items};
use super::interruptible::Interruptible;
use super::{Progress, Shift, findings};
use crate::check::{Checker, Error, Options, Outcome, Plan, SettingsChoice};
use crate::diagnostic::Diagnostic;
use crate::formats::{FORMATS, promised_format, promises_xml};
use crate::host::absolute;
use crate::lsp::workspace::shortened;
use crate::source::{EntryKind, Storage, is_hidden};
use crate::xml::Document;

/// A document to check.
pub(super) struct Due {
    pub path: PathBuf,
    /// Whether it was of a known format the last time, if there was one.
    pub was_ours: Option<bool>,
}

pub(super) fn round(mut shift: Shift<'_>, due: Vec<Due>) {
    let mut covered = BTreeSet::new();
    for Due { path, was_ours } in due {
        if shift.staleness.is_set() || covered.contains(&path) {
            continue;
        }
        let mut checked = Checked { is_ours: was_ours == Some(true), ..Checked::new(path, &shift) };
        if catch_unwind(AssertUnwindSafe(|| check(&mut shift, &mut checked))).is_err() {
            checked.remark("annolint failed on this file, which is a bug in annolint");
        } else if was_ours.is_none() {
            checked.saved_items = saved_items(&shift, &checked);
        }
        covered.extend(checked.members.iter().cloned());
        shift.tell(Progress::Checked(Box::new(checked)));
    }
    shift.tell(Progress::RoundEnded);
}

/// What a document's files on the disk give, if that is needed to tell which of its items an edit has caused.
pub(super) fn saved_items(shift: &Shift<'_>, checked: &Checked) -> Option<Items> {
    checked.may_blame(shift).then(|| {
        let mut saved = Shift { snapshot: shift.snapshot.saved(), staleness: shift.staleness.clone(), ..*shift };
        let mut before = Checked::new(checked.members.first().unwrap_or(&checked.subject).clone(), shift);
        _ = catch_unwind(AssertUnwindSafe(|| check(&mut saved, &mut before)));
        before.items
    })
}

fn check(shift: &mut Shift<'_>, checked: &mut Checked) {
    let storage = Arc::new(Interruptible::new(shift, None));
    let (diagnostics, obstacle) =
        match Checker::new(shift.options.clone()).and_then(|checker| run(&checker, storage.clone(), checked)) {
            Ok(diagnostics) => (diagnostics, None),
            Err(Error::Broken(faults)) => {
                checked.uses.extend(faults.iter().map(|fault| absolute(&fault.location.path)));
                let obstacle = faults.first().map(|fault| format!("`{}` has a fault", fault.location.path.display()));
                (faults, obstacle)
            }
            Err(error) => (Vec::new(), Some(error.to_string())),
        };
    if shift.staleness.is_set() {
        return;
    }
    checked.items = findings::items(&mut shift.snapshot, &diagnostics);
    let path = &checked.subject;
    if let Some(obstacle) = obstacle.filter(|_| !checked.items.contains_key(path)) {
        // Without the settings, it still shows whether the document is one that would have been checked.
        let plain = Options { settings: SettingsChoice::None, ..Options::default() };
        let is_known = |checker: Checker| {
            Ok(checker.plan(storage, &[path])?.units.iter().any(|unit| unit.task.format().is_some()))
        };
        if Checker::new(plain).and_then(is_known).unwrap_or(false) {
            checked.remark(&format!("this file was not checked: {obstacle}"));
        } else {
            checked.items.clear();
        }
    }
}

fn run(checker: &Checker, storage: Arc<dyn Storage>, checked: &mut Checked) -> Result<Vec<Diagnostic>, Error> {
    let path = shortened(&checked.subject).to_owned();
    let mut plan = checker.plan(storage.clone(), &[&path])?;
    let document = Document::open(plan.sources(), path.as_path().into(), checker.read_options).ok();
    let root = document.map(|document| document.root().qname().local().to_owned());
    if root.is_none() && promises_xml(&path) {
        plan = plan_of_folder(checker, &storage, &path).unwrap_or(plan);
    }
    // As if found in its folder: other XML is then no error.
    plan.units.iter_mut().filter(|unit| unit.task.format().is_none()).for_each(|unit| unit.is_named = false);
    let Some(unit) = plan.units.first() else { return Ok(Vec::new()) };
    if unit.is_folder() {
        checked.folder = Some(absolute(&unit.path));
        checked.members = unit.members.iter().map(|member| absolute(member)).collect();
    }
    checked.uses.extend(unit.settings.iter().flat_map(|settings| &settings.uses).map(|path| absolute(path)));
    let has_schema = unit.settings.as_ref().is_some_and(|settings| settings.schemas(&unit.path, None).is_some());
    let format = unit.task.format();
    checked.is_ours = format.is_some() || root.is_none() && (checked.is_ours || seems_ours(&*storage, &path));
    checked.is_shared |= format.is_some_and(|format| format.definition().guide.is_shared(root.as_deref()));
    let mut diagnostics = Vec::new();
    if checked.is_ours || has_schema && root.is_some() {
        plan.stream(|outcome: Outcome| {
            checked.note(&outcome);
            // A format may disown a file on a closer look, and that is no fault in an editor.
            if outcome.format == format {
                diagnostics.extend(outcome.diagnostics);
            }
            ControlFlow::Continue(())
        });
    }
    Ok(diagnostics)
}

/// A file without a root belongs to the document of its folder, if the folder is one. A few neighbours are enough to tell.
fn plan_of_folder<'c>(checker: &'c Checker, storage: &Arc<dyn Storage>, path: &Path) -> Option<Plan<'c>> {
    let entries = storage.list(path.parent()?).ok()?.into_iter();
    let files = entries.filter(|entry| entry.kind == EntryKind::File && promises_xml(&entry.path));
    let neighbours: Vec<PathBuf> = files.map(|entry| entry.path).filter(|path| !is_hidden(path)).take(16).collect();
    let mut plan = checker.plan(storage.clone(), &neighbours).ok()?;
    plan.units.retain(|unit| unit.is_folder() && unit.members.iter().any(|member| **member == *path));
    (!plan.units.is_empty()).then_some(plan)
}

/// Whether a file that is broken before the end of its root tag is meant to be of a known format.
pub(super) fn seems_ours(storage: &dyn Storage, path: &Path) -> bool {
    let mut head = Vec::new();
    _ = storage.open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    let mut marks = FORMATS.iter().flat_map(|format| format.guide.marks());
    promised_format(path).is_some()
        || promises_xml(path) && marks.any(|mark| memchr::memmem::find(&head, mark.as_bytes()).is_some())
}
