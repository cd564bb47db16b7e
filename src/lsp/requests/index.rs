//! What is known of the files, kept from one request to the next. A file's index is built when it is first needed after
//! an edit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use crate::check::settings::Settings;
use crate::check::{Checker, Options, SettingsChoice};
use crate::formats::guide::{Context, File, Files, Memo, Unit};
use crate::host::absolute;
use crate::lsp::buffer::{Columns, Extent, Lines, Position};
use crate::lsp::workspace::{Workspace, read};
use crate::source::Sources;

/// The most files to keep that are not open, and their most bytes.
const FILE_LIMIT: usize = 500;
const BYTE_LIMIT: usize = 200_000_000;

/// What shows that a file on the disk has changed, for editors that watch no files.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())))
}

struct Entry {
    file: Rc<File>,
    /// `None` for an open file.
    stamp: Option<Stamp>,
}

type Entries = Rc<RefCell<HashMap<PathBuf, Entry>>>;

/// A unit with its settings, or nothing for a file of no known format.
type Known = Option<(Rc<Unit>, Option<Arc<Settings>>)>;

pub(in crate::lsp) struct Index {
    options: Options,
    columns: Columns,
    entries: Entries,
    /// By the file that was asked about.
    units: HashMap<PathBuf, Known>,
}

struct Shelf {
    entries: Entries,
    sources: Sources,
}

impl Files for Shelf {
    fn open(&self, path: &Path) -> Rc<File> {
        let entry = |path: &PathBuf| {
            let stamp = (!self.sources.storage.is_decoded(path)).then(|| stamp(path));
            Entry { file: Rc::new(File::new(path, read(&self.sources, path))), stamp }
        };
        self.entries.borrow_mut().entry(absolute(path)).or_insert_with_key(entry).file.clone()
    }
}

impl Index {
    pub fn new(options: Options) -> Self {
        Self { options, columns: Columns::default(), entries: Entries::default(), units: HashMap::new() }
    }

    /// Notes that a file has changed, or has been opened or closed.
    pub fn forget(&mut self, path: &Path) {
        self.entries.borrow_mut().remove(path);
        self.units.clear();
    }

    pub fn forget_closed(&mut self) {
        self.entries.borrow_mut().retain(|_, entry| entry.stamp.is_none());
        self.units.clear();
    }

    /// Drops the files that have changed behind the editor's back.
    fn refresh(&mut self) {
        let entries = self.entries.borrow();
        let closed = || entries.iter().filter_map(|(path, entry)| Some((path, entry.stamp?, &entry.file)));
        let bytes: usize = closed().map(|(.., file)| file.sketch.text.len()).sum();
        let is_full = closed().count() > FILE_LIMIT || bytes > BYTE_LIMIT;
        let changed = closed().filter(|(path, old, _)| is_full || stamp(path) != *old);
        let changed: Vec<PathBuf> = changed.map(|(path, ..)| path.clone()).collect();
        drop(entries);
        changed.iter().for_each(|path| self.forget(path));
    }

    fn unit(options: &Options, path: &Path, workspace: &mut Workspace) -> Known {
        let storage = workspace.snapshot().sources.storage;
        // Broken settings stop the checks, but need not stop the reading of a document.
        let plain = Options { settings: SettingsChoice::None, ..Options::default() };
        let checkers = [options.clone(), plain].map(Checker::new);
        let plan = checkers.iter().flatten().find_map(|checker| checker.plan(storage.clone(), &[path]).ok())?;
        let unit = plan.units.first()?;
        let (format, run) = (unit.task.format()?, plan.run_for(unit).into_owned());
        let known = Unit { format, run, path: unit.path.clone(), members: unit.members.clone(), memo: Memo::default() };
        Some((Rc::new(known), unit.settings.clone()))
    }

    /// `None` for a document of no known format.
    pub fn context(&mut self, path: &Path, position: Position, workspace: &mut Workspace) -> Option<Context> {
        self.refresh();
        self.columns = workspace.columns;
        let known = self.units.entry(path.to_owned()).or_insert_with(|| Self::unit(&self.options, path, workspace));
        let unit = known.as_ref()?.0.clone();
        // A reference has been held to the limits before its file is opened.
        let sources = Sources { roots: None, ..unit.run.sources.clone() };
        let files = Rc::new(Shelf { entries: self.entries.clone(), sources });
        let file = files.open(path);
        let offset = self.offset(&file, position);
        Some(Context::new(unit, files, file, offset))
    }

    /// Builds now what most requests about a document need.
    pub fn prepare(&mut self, path: &Path, workspace: &mut Workspace) {
        let end = Position::new(u32::MAX, 0);
        if let Some(context) = workspace.open.contains_key(path).then(|| self.context(path, end, workspace)).flatten() {
            _ = (context.with_id(&context.file, ""), context.file.sketch.named(""));
        }
    }

    /// The project's settings for the document of a request.
    pub fn settings(&self, context: &Context) -> Option<&Settings> {
        self.units.get(&context.file.path)?.as_ref()?.1.as_deref()
    }

    fn lines(&self, file: &File) -> Rc<RefCell<Lines>> {
        file.memo.get("", || RefCell::new(Lines::new(self.columns)))
    }

    pub fn offset(&self, file: &File, position: Position) -> usize {
        self.lines(file).borrow_mut().offset(&file.sketch.text, position)
    }

    pub fn extent(&self, file: &File, range: Range<usize>) -> Extent {
        self.lines(file).borrow_mut().extent(&file.sketch.text, range)
    }
}
