//! What a request is about: a document, a cursor in it, and the files around it.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use serde_json::{Value, json};

use super::buffer::{Extent, Position};
use super::knowledge::{self, Knowledge};
use super::sketch::{Attribute, Element, Sketch};
use super::workspace::Snapshot;
use crate::check::{Checker, Options, SettingsChoice};
use crate::diagnostic::Span;
use crate::formats::{Format, Run};
use crate::source::absolute;

pub(super) struct File {
    pub path: PathBuf,
    pub sketch: Sketch,
    body_text: OnceCell<String>,
}

impl File {
    fn new(path: &Path, text: &str) -> Rc<Self> {
        Rc::new(Self { path: path.to_owned(), sketch: Sketch::new(text.to_owned()), body_text: OnceCell::new() })
    }

    /// The primary text of a PAULA document.
    pub fn body(&self) -> Option<Element<'_>> {
        self.sketch.elements().find(|element| element.name() == "body")
    }

    pub fn body_text(&self) -> &str {
        self.body_text.get_or_init(|| self.body().map(Element::text).unwrap_or_default())
    }
}

/// Where the cursor is.
pub(super) enum Spot<'s> {
    ElementName(Element<'s>),
    /// With the range of the name, which is empty between attributes.
    AttributeName(Element<'s>, Range<usize>),
    Value(Element<'s>, Attribute<'s>),
    Content(Element<'s>),
}

pub(super) struct Context {
    pub format: Format,
    pub run: Run,
    /// The file or folder that is checked as one, and its files.
    pub unit: Arc<Path>,
    pub members: Vec<Arc<Path>>,
    pub file: Rc<File>,
    pub offset: usize,
    /// Whether a completion may say where the cursor goes.
    pub takes_snippets: bool,
    snapshot: RefCell<Snapshot>,
    files: RefCell<HashMap<PathBuf, Rc<File>>>,
    /// Where references have led, since thousands of pointers name the same few files.
    followed: RefCell<HashMap<PathBuf, Option<Rc<File>>>>,
}

impl Context {
    /// `None` for a document of no known format.
    pub fn new(options: &Options, mut snapshot: Snapshot, path: &Path, position: Position) -> Option<Self> {
        let checker = Checker::new(options.clone()).ok()?;
        // Broken settings stop the checks, but need not stop the reading of a document.
        let plain = Checker::new(Options { settings: SettingsChoice::None, ..Options::default() }).ok()?;
        let plan = [&checker, &plain].iter().find_map(|by| by.plan(snapshot.sources.storage.clone(), &[path]).ok())?;
        let unit = plan.units.first()?;
        let format = unit.task.format()?;
        let buffer = snapshot.text(path);
        let (offset, file) = (buffer.offset(position), File::new(path, buffer.text()));
        Some(Self {
            format,
            run: plan.run_for(unit).into_owned(),
            unit: unit.path.clone(),
            members: unit.members.clone(),
            files: RefCell::new([(path.to_owned(), file.clone())].into()),
            file,
            offset,
            takes_snippets: false,
            followed: RefCell::default(),
            snapshot: RefCell::new(snapshot),
        })
    }

    pub fn knowledge(&self) -> &'static dyn Knowledge {
        knowledge::of(self.format)
    }

    pub fn open(&self, path: &Path) -> Rc<File> {
        let read = |path: &PathBuf| File::new(path, self.snapshot.borrow_mut().text(path).text());
        self.files.borrow_mut().entry(absolute(path)).or_insert_with_key(read).clone()
    }

    /// The file that a reference in `from` leads to, within the same limits as in a check. No name is `from` itself.
    pub fn follow(&self, from: &Rc<File>, reference: &str) -> Option<Rc<File>> {
        if reference.is_empty() {
            return Some(from.clone());
        }
        let resolve = || self.run.sources.resolve(&from.path, reference).ok().map(|path| self.open(&path));
        self.followed.borrow_mut().entry(from.path.with_file_name(reference)).or_insert_with(resolve).clone()
    }

    pub fn extent(&self, range: Range<usize>) -> Extent {
        self.snapshot.borrow_mut().text(&self.file.path).extent(range)
    }

    pub fn location(&self, path: &Path, range: Range<usize>) -> Value {
        let mut snapshot = self.snapshot.borrow_mut();
        json!({"uri": snapshot.uri(path), "range": snapshot.text(path).extent(range)})
    }

    /// The range in the editor's text for a span from the engine.
    pub fn range_of(&self, path: &Path, span: Span) -> Range<usize> {
        self.snapshot.borrow_mut().text(path).range_of(span)
    }

    pub fn spot(&self) -> Option<Spot<'_>> {
        let (sketch, offset) = (&self.file.sketch, self.offset);
        let holds = |range: &Range<usize>| (range.start..=range.end).contains(&offset);
        let last = sketch.before(offset)?;
        if !last.has_in_tag(offset) {
            return last
                .ancestors()
                .find(|element| holds(&element.content()) && element.range().end > element.content().start)
                .map(Spot::Content);
        }
        if holds(&last.name_range()) {
            return Some(Spot::ElementName(last));
        }
        Some(
            match last
                .attributes()
                .find(|attribute| holds(&attribute.name_range) || attribute.range.as_ref().is_some_and(holds))
            {
                Some(attribute) if holds(&attribute.name_range) => Spot::AttributeName(last, attribute.name_range),
                Some(attribute) => Spot::Value(last, attribute),
                None => Spot::AttributeName(last, offset..offset),
            },
        )
    }
}
