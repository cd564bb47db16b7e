//! What a question is about: a document, a cursor in it, and the files around it.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::Guide;
use crate::diagnostic::Span;
use crate::formats::{Format, Run};
use crate::xml::sketch::{Element, Sketch};

pub(crate) struct File {
    pub path: PathBuf,
    pub sketch: Sketch,
    body_text: OnceCell<String>,
}

impl File {
    pub fn new(path: &Path, text: &str) -> Rc<Self> {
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

/// Files as the editor has them.
pub(crate) trait Files {
    fn open(&self, path: &Path) -> Rc<File>;

    /// The range in the editor's text for a span from the engine.
    fn range_of(&self, path: &Path, span: Span) -> Range<usize>;
}

pub(crate) struct Context {
    pub format: Format,
    pub run: Run,
    /// The file or folder that is checked as one, and its files.
    pub unit: Arc<Path>,
    pub members: Vec<Arc<Path>>,
    pub file: Rc<File>,
    pub offset: usize,
    pub files: Rc<dyn Files>,
    /// Where references have led, since thousands of pointers name the same few files.
    pub followed: RefCell<HashMap<PathBuf, Option<Rc<File>>>>,
}

impl Context {
    pub fn guide(&self) -> &'static dyn Guide {
        self.format.definition().guide
    }

    pub fn open(&self, path: &Path) -> Rc<File> {
        self.files.open(path)
    }

    /// The file that a reference in `from` leads to, within the same limits as in a check. No name is `from` itself.
    pub fn follow(&self, from: &Rc<File>, reference: &str) -> Option<Rc<File>> {
        if reference.is_empty() {
            return Some(from.clone());
        }
        let resolve = || self.run.sources.resolve(&from.path, reference).ok().map(|path| self.open(&path));
        self.followed.borrow_mut().entry(from.path.with_file_name(reference)).or_insert_with(resolve).clone()
    }

    pub fn range_of(&self, path: &Path, span: Span) -> Range<usize> {
        self.files.range_of(path, span)
    }
}
