//! Checking on a thread of its own, which gives up as soon as its texts are stale.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};

use super::findings::{self, Item};
use super::interruptible::Interruptible;
use super::workspace::{Snapshot, shortened};
use super::{Input, users};
use crate::check::{Checker, Error, Options, Outcome, Plan, SettingsChoice, settings};
use crate::diagnostic::Diagnostic;
use crate::formats::Format;
use crate::source::{EntryKind, Storage, absolute, is_hidden, promises_xml};
use crate::xml::Document;

/// What a result is for.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// An open document.
    Document(PathBuf),
    /// The documents that use an open file and are not open themselves.
    Users(PathBuf),
}

impl Subject {
    pub fn path(&self) -> &Path {
        let (Self::Document(path) | Self::Users(path)) = self;
        path
    }

    pub fn is_users(&self) -> bool {
        matches!(self, Self::Users(_))
    }
}

/// The result for one subject. That of a PAULA file is that of its whole folder.
pub(super) struct Checked {
    pub subject: Subject,
    pub is_stale: Arc<AtomicBool>,
    /// Whether the document is of a known format, or was when last its root could be read.
    pub is_ours: bool,
    /// Whether it is there for other documents to use: a set definition, a header or settings.
    pub is_shared: bool,
    /// The folder and its files, if the result covers one.
    pub folder: Option<PathBuf>,
    members: BTreeSet<PathBuf>,
    /// The other files that the result depends on.
    pub uses: Vec<PathBuf>,
    pub items: BTreeMap<PathBuf, Vec<Item>>,
}

impl Checked {
    fn new((subject, is_ours): Due, is_stale: Arc<AtomicBool>) -> Self {
        let (folder, members, uses, items) = Default::default();
        let is_shared = subject.path().ends_with(settings::FILE_NAME);
        Self { subject, is_stale, is_ours, is_shared, folder, members, uses, items }
    }

    pub fn covers(&self, subject: &Subject) -> bool {
        *subject == self.subject || !subject.is_users() && self.members.contains(subject.path())
    }

    fn remark(&mut self, message: &str) {
        self.items.insert(self.subject.path().to_owned(), vec![findings::remark(message)]);
    }
}

/// A subject to check, and whether it was of a known format the last time.
pub(super) type Due = (Subject, bool);

/// The checking thread. One serves all rounds, since an allocator keeps freed memory for each thread that it has seen at once.
pub(super) struct Checks(Sender<(Snapshot, Vec<Due>, Arc<AtomicBool>)>);

impl Checks {
    pub fn new(options: Options, results: Sender<Input>) -> Self {
        let (send, rounds) = mpsc::channel();
        let work = move || {
            for (snapshot, due, is_stale) in rounds {
                round(&options, snapshot, due, &is_stale, &results);
                _ = results.send(Input::Idle);
            }
        };
        _ = std::thread::Builder::new().stack_size(8 << 20).spawn(work);
        Self(send)
    }

    /// Starts a round. Setting the flag that is returned ends it early.
    pub fn start(&self, snapshot: Snapshot, due: Vec<Due>) -> Arc<AtomicBool> {
        let is_stale = Arc::new(AtomicBool::new(false));
        _ = self.0.send((snapshot, due, is_stale.clone()));
        is_stale
    }
}

fn round(
    options: &Options,
    mut snapshot: Snapshot,
    due: Vec<Due>,
    is_stale: &Arc<AtomicBool>,
    results: &Sender<Input>,
) {
    let mut done: Vec<Arc<Checked>> = Vec::new();
    for due in due {
        if is_stale.load(Ordering::Relaxed) || done.iter().any(|checked| checked.covers(&due.0)) {
            continue;
        }
        let check = if due.0.is_users() { users::check } else { check };
        let mut checked = Checked::new(due, is_stale.clone());
        if catch_unwind(AssertUnwindSafe(|| check(options, &mut snapshot, &mut checked))).is_err() {
            checked.remark("annolint failed on this file, which is a bug in annolint");
        }
        let checked = Arc::new(checked);
        done.push(checked.clone());
        _ = results.send(Input::Checked(checked));
    }
}

fn check(options: &Options, snapshot: &mut Snapshot, checked: &mut Checked) {
    let (inner, is_stale) = (snapshot.sources.storage.clone(), checked.is_stale.clone());
    let storage = Arc::new(Interruptible { inner, is_stale, entries_left: None });
    let (diagnostics, obstacle) =
        match Checker::new(options.clone()).and_then(|checker| run(&checker, storage.clone(), checked)) {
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
    let path = checked.subject.path();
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
    let path = shortened(checked.subject.path()).to_owned();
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
    let has_schema = unit.settings.as_ref().is_some_and(|settings| settings.schema(&unit.path, None).is_some());
    let format = unit.task.format();
    checked.is_ours = format.is_some() || root.is_none() && (checked.is_ours || seems_ours(&*storage, &path));
    checked.is_shared |=
        matches!(format, Some(Format::Folia | Format::Tiger)) && !matches!(root.as_deref(), Some("FoLiA" | "corpus"));
    let mut diagnostics = Vec::new();
    if checked.is_ours || has_schema && root.is_some() {
        plan.stream(|outcome: Outcome| {
            checked.uses.extend(outcome.uses.iter().map(|path| absolute(path)));
            diagnostics.extend(outcome.diagnostics.into_iter().filter(|found| found.code() != "io::unknown-format"));
            ControlFlow::Continue(())
        });
    }
    Ok(diagnostics)
}

/// A file without a root belongs to the PAULA document around it, if there is one. A few neighbours are enough to tell.
fn plan_of_folder<'c>(checker: &'c Checker, storage: &Arc<dyn Storage>, path: &Path) -> Option<Plan<'c>> {
    let entries = storage.list(path.parent()?).ok()?.into_iter();
    let files = entries.filter(|entry| entry.kind == EntryKind::File && promises_xml(&entry.path));
    let neighbours: Vec<PathBuf> = files.map(|entry| entry.path).filter(|path| !is_hidden(path)).take(16).collect();
    let mut plan = checker.plan(storage.clone(), &neighbours).ok()?;
    plan.units.retain(|unit| unit.is_folder() && unit.members.iter().any(|member| **member == *path));
    (!plan.units.is_empty()).then_some(plan)
}

/// Whether a file that is broken before the end of its root tag is meant to be of a known format.
fn seems_ours(storage: &dyn Storage, path: &Path) -> bool {
    let mut head = Vec::new();
    _ = storage.open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    let has = |mark: &&str| memchr::memmem::find(&head, mark.as_bytes()).is_some();
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xra"))
        || promises_xml(path) && ["<FoLiA", "ilk.uvt.nl/folia", "<paula", "iso.org/ns/SynAF"].iter().any(has)
}
