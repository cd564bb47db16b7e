//! What a question is about: a document, a cursor in it, and the files around it.

use std::any::{Any, TypeId};
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::Guide;
use crate::diagnostic::{Finding, Severity};
use crate::formats::{Format, Job, Run};
use crate::source::Overlay;
use crate::xml::IdTable;
use crate::xml::sketch::{Attribute, Element, Sketch};

type Memos = HashMap<TypeId, HashMap<String, Rc<dyn Any>>>;

/// What has been worked out about something, for as long as that stays as it is.
#[derive(Default)]
pub(crate) struct Memo(RefCell<Memos>);

impl Memo {
    /// The `T` for `key`, which `make` makes the first time.
    pub fn get<T: Any>(&self, key: &str, make: impl FnOnce() -> T) -> Rc<T> {
        let known = self.0.borrow().get(&TypeId::of::<T>()).and_then(|memos| memos.get(key).cloned());
        known.and_then(|known| known.downcast().ok()).unwrap_or_else(|| {
            let made = Rc::new(make());
            self.0.borrow_mut().entry(TypeId::of::<T>()).or_default().insert(key.to_owned(), made.clone());
            made
        })
    }
}

/// The index of one version of a file.
pub(crate) struct File {
    pub path: PathBuf,
    pub sketch: Sketch,
    pub memo: Memo,
    id_attributes: OnceCell<&'static [&'static str]>,
    ids: OnceCell<IdTable<usize>>,
}

impl File {
    pub fn new(path: &Path, text: String) -> Self {
        let (memo, id_attributes, ids) = Default::default();
        Self { path: path.to_owned(), sketch: Sketch::new(text), memo, id_attributes, ids }
    }

    pub fn name(&self) -> &str {
        self.path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }
}

/// Files as the editor has them. One that cannot be read is empty.
pub(crate) trait Files {
    fn open(&self, path: &Path) -> Rc<File>;
}

/// What is checked as one. It lasts until any file changes.
pub(crate) struct Unit {
    pub format: Format,
    pub run: Run,
    /// The file or folder, and its files.
    pub path: Arc<Path>,
    pub members: Vec<Arc<Path>>,
    /// For what depends on several files.
    pub memo: Memo,
}

pub(crate) struct Context {
    pub unit: Rc<Unit>,
    pub files: Rc<dyn Files>,
    pub file: Rc<File>,
    pub offset: usize,
    /// Where references have led from each file, since thousands of pointers name the same few files.
    followed: RefCell<HashMap<Reference, Option<Rc<File>>>>,
}

/// A file, and a reference that stands in it.
type Reference = (*const File, String);

impl Context {
    pub fn new(unit: Rc<Unit>, files: Rc<dyn Files>, file: Rc<File>, offset: usize) -> Self {
        Self { unit, files, file, offset, followed: RefCell::default() }
    }

    pub fn guide(&self) -> &'static dyn Guide {
        self.unit.format.definition().guide
    }

    /// The file that a reference in `from` leads to, within the same limits as in a check. No name is `from` itself.
    pub fn follow(&self, from: &Rc<File>, reference: &str) -> Option<Rc<File>> {
        if reference.is_empty() {
            return Some(from.clone());
        }
        let resolve = || self.unit.run.sources.resolve(&from.path, reference).ok().map(|path| self.files.open(&path));
        self.followed.borrow_mut().entry((Rc::as_ptr(from), reference.to_owned())).or_insert_with(resolve).clone()
    }

    /// The attribute that holds the id of an element of `file`.
    pub fn id<'s>(&self, file: &File, element: Element<'s>) -> Option<Attribute<'s>> {
        let names = file.id_attributes.get_or_init(|| self.guide().id_attributes(&file.sketch));
        names.iter().find_map(|name| element.attributes().find(|attribute| attribute.name == *name))
    }

    /// The number of the first element of `file` with this id.
    pub fn with_id(&self, file: &File, id: &str) -> Option<usize> {
        let ids = file.ids.get_or_init(|| {
            let mut ids = IdTable::default();
            for element in file.sketch.elements() {
                self.id(file, element).inspect(|id| _ = ids.insert(id.value().trim_ascii(), element.index));
            }
            ids
        });
        ids.get(id).copied()
    }

    /// Runs the format's check, under `run`, with `text` in place of the request's file.
    pub fn check_as(&self, mut run: Run, text: &str) -> Vec<Finding> {
        let path: Arc<Path> = self.file.path.as_path().into();
        let mut files = Overlay::over(run.sources.storage.clone());
        files.insert_text(&path, text);
        run.sources.storage = Arc::new(files);
        let members = [path];
        let mut job = Job::new(&run, &self.unit.path, &members);
        (self.unit.format.definition().check)(&mut job);
        job.finish().findings
    }

    /// How many errors the request's file would have with `markup` in place of an element's start tag.
    pub fn errors_with(&self, element: Element<'_>, markup: &str) -> usize {
        let text = &self.file.sketch.text;
        let text = [&text[..element.range().start], markup, &text[element.content().start..]].concat();
        self.check_as(self.unit.run.clone(), &text).iter().filter(|it| it.severity == Severity::Error).count()
    }
}
