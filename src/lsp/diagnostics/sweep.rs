//! Checks the documents of the workspace that are not open. It keeps within limits, since a workspace can be a corpus of
//! gigabytes or a home folder.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use super::checked::Checked;
use super::checks::{saved_items, seems_ours};
use super::interruptible::Interruptible;
use super::{Inventory, Progress, Shift, findings};
use crate::check::{Checker, Error, Outcome};
use crate::host::absolute;
use crate::lsp::workspace::shortened;

/// The most folders and files to look at, bytes to check, and diagnostics to show.
const ENTRY_LIMIT: isize = 50_000;
const BYTE_LIMIT: u64 = 2_000_000_000;
const ITEM_LIMIT: usize = 10_000;

pub(super) struct Order {
    pub folders: Vec<PathBuf>,
    /// The documents that have a result, with whether it is up to date.
    pub known: HashMap<PathBuf, bool>,
    /// How many diagnostics those that are up to date have.
    pub shown: usize,
}

pub(super) fn sweep(mut shift: Shift<'_>, order: Order) {
    let inventory = match catch_unwind(AssertUnwindSafe(|| check_all(&mut shift, &order))) {
        Ok(Ok(inventory)) => inventory,
        // The last results stay while settings are broken, and the faults of those are shown beside them.
        Ok(Err(Error::Broken(faults))) => {
            let mut units: HashSet<PathBuf> = order.known.into_keys().collect();
            for (file, items) in findings::items(&mut shift.snapshot, &faults) {
                units.insert(file.clone());
                let checked = Checked { items: [(file.clone(), items)].into(), ..Checked::new(file, &shift) };
                shift.tell(Progress::Swept(Box::new(checked)));
            }
            Inventory { units, is_partial: false }
        }
        Ok(Err(_)) => Inventory { units: HashSet::new(), is_partial: false },
        Err(_) => Inventory { units: order.known.into_keys().collect(), is_partial: true },
    };
    shift.tell(Progress::SweepEnded((!shift.staleness.is_set()).then_some(inventory)));
}

fn check_all(shift: &mut Shift<'_>, order: &Order) -> Result<Inventory, Error> {
    let storage = Arc::new(Interruptible::new(shift, Some(ENTRY_LIMIT)));
    let checker = Checker::new(shift.options.clone())?;
    let folders: Vec<_> = order.folders.iter().filter(|folder| folder.is_dir()).map(|it| shortened(it)).collect();
    let mut plan = checker.plan(storage.clone(), &folders)?;
    plan.read_from(Arc::new(Interruptible::new(shift, None)));

    let mut inventory = Inventory { units: HashSet::new(), is_partial: !storage.has_listed_all() };
    let (mut bytes, mut waiting) = (0, HashMap::new());
    plan.units.retain(|unit| {
        let has_schema = unit.settings.as_ref().is_some_and(|settings| settings.schemas(&unit.path, None).is_some());
        if unit.task.format().is_none()
            && (unit.members.is_empty() || !has_schema && !seems_ours(&*storage, &unit.path))
        {
            return false;
        }
        let size: u64 = unit.members.iter().filter_map(|member| member.metadata().ok()).map(|file| file.len()).sum();
        if bytes + size > BYTE_LIMIT {
            inventory.is_partial = true;
            return false;
        }
        bytes += size;
        let path = absolute(&unit.path);
        if order.known.get(&path) == Some(&true) || unit.members.iter().any(|member| shift.snapshot.is_open(member)) {
            inventory.units.insert(path);
            return false;
        }
        let checked = Checked {
            folder: unit.is_folder().then(|| path.clone()),
            members: unit.members.iter().map(|member| absolute(member)).collect(),
            uses: unit.settings.iter().flat_map(|settings| &settings.uses).map(|path| absolute(path)).collect(),
            ..Checked::new(path, shift)
        };
        waiting.insert(unit.path.clone(), checked);
        true
    });

    let mut shown = order.shown;
    plan.stream(|outcome: Outcome| {
        inventory.is_partial |= shown >= ITEM_LIMIT;
        let checked = waiting.remove(&outcome.path).filter(|_| shown < ITEM_LIMIT && !shift.staleness.is_set());
        let Some(mut checked) = checked else { return ControlFlow::Break(()) };
        checked.note(&outcome);
        checked.items = findings::items(&mut shift.snapshot, &outcome.diagnostics);
        shift.snapshot.forget_texts();
        if !order.known.contains_key(&checked.subject) {
            checked.saved_items = saved_items(shift, &checked);
        }
        shown += checked.items.values().map(Vec::len).sum::<usize>();
        inventory.units.insert(checked.subject.clone());
        shift.tell(Progress::Swept(Box::new(checked)));
        ControlFlow::Continue(())
    });
    Ok(inventory)
}
