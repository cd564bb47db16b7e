//! Checking open documents on a thread of their own, which gives up as soon as its texts are stale.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use super::Input;
use super::findings::{self, Item};
use super::workspace::Snapshot;
use crate::check::{Checker, Error, Options, Outcome};
use crate::diagnostic::Diagnostic;
use crate::source::{Entry, EntryKind, Storage, absolute};

/// The result for one open document, which for PAULA is that of its whole folder.
pub(super) struct Checked {
    pub document: PathBuf,
    pub is_stale: Arc<AtomicBool>,
    /// Whether the document is of a known format, or was when last its root could be read.
    pub is_ours: bool,
    /// The folder, if the result covers one.
    pub folder: Option<PathBuf>,
    /// The other files that the result depends on.
    pub uses: Vec<PathBuf>,
    pub items: BTreeMap<PathBuf, Vec<Item>>,
}

/// A document to check, and whether it was of a known format the last time.
pub(super) type Due = (PathBuf, bool);

/// Starts the checks. Setting the flag that is returned ends them early.
pub(super) fn start(
    options: Options,
    mut snapshot: Snapshot,
    due: Vec<Due>,
    results: Sender<Input>,
) -> Arc<AtomicBool> {
    let is_stale = Arc::new(AtomicBool::new(false));
    let flag = is_stale.clone();
    let work = move || {
        let mut folders = Vec::new();
        for (document, was_ours) in due {
            if is_stale.load(Ordering::Relaxed)
                || folders.iter().any(|folder: &PathBuf| document.parent() == Some(folder) && was_ours)
            {
                continue;
            }
            let (folder, uses, items) = Default::default();
            let mut checked = Checked { document, is_stale: is_stale.clone(), is_ours: was_ours, folder, uses, items };
            if catch_unwind(AssertUnwindSafe(|| check(&options, &mut snapshot, &mut checked))).is_err() {
                checked.items.insert(
                    checked.document.clone(),
                    vec![findings::remark("annolint failed on this file, which is a bug in annolint")],
                );
            }
            folders.extend(checked.folder.clone());
            _ = results.send(Input::Checked(Box::new(checked)));
        }
        _ = results.send(Input::Idle);
    };
    _ = std::thread::Builder::new().stack_size(8 << 20).spawn(work);
    flag
}

fn check(options: &Options, snapshot: &mut Snapshot, checked: &mut Checked) {
    let storage =
        Arc::new(Interruptible { inner: snapshot.sources.storage.clone(), is_stale: checked.is_stale.clone() });
    let (diagnostics, obstacle) =
        match Checker::new(options.clone()).and_then(|checker| run(&checker, storage, checked)) {
            Ok(diagnostics) => (diagnostics, None),
            Err(Error::Broken(faults)) => {
                checked.uses.extend(faults.iter().map(|fault| absolute(&fault.location.path)));
                let obstacle = faults.first().map(|fault| format!("`{}` has a fault", fault.location.path.display()));
                (faults, obstacle)
            }
            Err(error) => (Vec::new(), Some(error.to_string())),
        };
    if checked.is_stale.load(Ordering::Relaxed) {
        return;
    }
    checked.items = findings::items(snapshot, &diagnostics);
    if let Some(obstacle) = obstacle.filter(|_| !checked.items.contains_key(&checked.document)) {
        // Without the settings, it still shows whether the document is one that would have been checked.
        let mut plain = Options::default();
        plain.settings = crate::check::SettingsChoice::None;
        let is_known = |checker: Checker| {
            Ok(checker
                .plan(snapshot.sources.storage.clone(), &[&checked.document])?
                .units
                .iter()
                .any(|unit| unit.task.format().is_some()))
        };
        if Checker::new(plain).and_then(is_known).unwrap_or(false) {
            checked.items.insert(
                checked.document.clone(),
                vec![findings::remark(&format!("this file was not checked: {obstacle}"))],
            );
        }
    }
}

fn run(checker: &Checker, storage: Arc<dyn Storage>, checked: &mut Checked) -> Result<Vec<Diagnostic>, Error> {
    let mut plan = checker.plan(storage, &[&checked.document])?;
    // As if found in its folder: other XML is then no error.
    plan.units.iter_mut().filter(|unit| unit.task.format().is_none()).for_each(|unit| unit.is_named = false);
    let Some(unit) = plan.units.first() else { return Ok(Vec::new()) };
    checked.folder = unit.is_folder().then(|| absolute(&unit.path));
    checked.uses.extend(unit.settings.iter().flat_map(|settings| &settings.uses).map(|path| absolute(path)));
    let has_root = || crate::xml::Document::open(plan.sources(), unit.path.clone(), checker.read_options).is_ok();
    let has_schema = unit.settings.as_ref().is_some_and(|settings| settings.schema(&unit.path, None).is_some());
    checked.is_ours = unit.task.format().is_some() || checked.is_ours && !has_root();
    let mut diagnostics = Vec::new();
    if checked.is_ours || has_schema && has_root() {
        plan.stream(|outcome: Outcome| {
            checked.uses.extend(outcome.uses.iter().map(|path| absolute(path)));
            diagnostics.extend(outcome.diagnostics.into_iter().filter(|found| found.code() != "io::unknown-format"));
            ControlFlow::Continue(())
        });
    }
    Ok(diagnostics)
}

/// A storage whose files end in an error once the check is stale.
struct Interruptible {
    inner: Arc<dyn Storage>,
    is_stale: Arc<AtomicBool>,
}

struct InterruptibleFile(Box<dyn Read + Send>, Arc<AtomicBool>);

impl Read for InterruptibleFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.load(Ordering::Relaxed) { Err(io::Error::other("the text has changed")) } else { self.0.read(buffer) }
    }
}

impl Storage for Interruptible {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(InterruptibleFile(self.inner.open(path)?, self.is_stale.clone())))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.inner.kind(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        self.inner.list(folder)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.inner.real_path(path)
    }

    fn is_decoded(&self, path: &Path) -> bool {
        self.inner.is_decoded(path)
    }
}
