//! The other files that expressions read. Each is found through [`Sources::resolve`].

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::{Evaluator, Focus, Stack};
use crate::diagnostic::wording::quoted;
use crate::formats::Cache;
use crate::query::expr::Expr;
use crate::query::functions::Reading;
use crate::query::item::{Failure, Item, Outcome};
use crate::query::raw::NoTree;
use crate::query::tree::{Node, Tree};
use crate::source::{Sources, Unresolved};
use crate::xml::{DtdUse, ReadOptions};

/// What it costs to ask the file system.
const FILE_STEPS: usize = 1_000;
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'?').add(b'<').add(b'>');

type Loaded = Arc<Result<Tree, NoTree>>;

/// Where expressions find other files, and keep the trees of those.
pub(crate) struct OtherFiles {
    sources: Sources,
    /// That of the run.
    cache: Arc<Cache>,
    shelf: Shelf,
}

impl OtherFiles {
    pub fn new(sources: &Sources, cache: &Arc<Cache>) -> Self {
        Self { sources: sources.clone(), cache: cache.clone(), shelf: Shelf::default() }
    }
}

/// Keeps trees for as long as their nodes are in use. It is a list that only grows.
#[derive(Default)]
struct Shelf(OnceCell<Box<(Loaded, Shelf)>>);

impl Drop for Shelf {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut entry) = next {
            next = entry.1.0.take();
        }
    }
}

pub(super) struct Files<'t> {
    sources: &'t Sources,
    cache: &'t Cache,
    /// The empty end of the shelf.
    shelf: &'t Shelf,
    resolved: HashMap<(Arc<Path>, String), Result<Arc<Path>, Unresolved>>,
    trees: HashMap<Arc<Path>, &'t Loaded>,
    numbers: HashMap<*const Tree, usize>,
    pub uses: Vec<PathBuf>,
}

impl<'t> Files<'t> {
    pub fn new(OtherFiles { sources, cache, shelf }: &'t OtherFiles) -> Self {
        let (resolved, trees, numbers, uses) = Default::default();
        Self { sources, cache, shelf, resolved, trees, numbers, uses }
    }

    pub fn number_of(&mut self, tree: &Tree) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(tree).or_insert(next)
    }
}

impl<'t> Evaluator<'t> {
    /// The tree of a file that the document names.
    pub fn open(&mut self, reference: &str) -> Outcome<&'t Tree> {
        self.tree(self.root.tree().path(), reference, false)
    }

    pub(super) fn read(
        &mut self,
        reading: Reading,
        home: &'t Arc<Path>,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let base = arguments.get(1).map(|node| self.optional_node(node, focus, stack)).transpose()?.flatten();
        // A file that the rules themselves name is the same for every document, so it is read once a run.
        let is_common = matches!(arguments, [Expr::Text(_)]);
        let start = stack.len();
        self.eval(&arguments[0], focus, stack)?;
        for item in stack.split_off(start) {
            // As in XSLT, only `document` looks beside the file in which it finds a name.
            let base = base.or(item.node().filter(|_| reading == Reading::Document));
            let (from, reference) = (base.map_or(home, |node| node.tree().path()), item.into_text());
            match reading {
                Reading::Doc | Reading::Document => {
                    let (file, id) =
                        reference.split_once('#').map_or((&*reference, None), |(file, id)| (file, Some(id)));
                    let tree = self.tree(from, file, is_common)?;
                    stack.extend(id.map_or(Some(tree.root()), |id| tree.element_with_id(id)).map(Item::Node));
                }
                Reading::DocAvailable => stack.push(available(self.tree(from, &reference, is_common))?),
                Reading::TextAvailable => stack.push(available(self.resolve(from, &reference))?),
                Reading::Text => stack.push(Item::Text(self.file_text(from, &reference)?.into())),
                Reading::Lines => {
                    stack.extend(
                        self.file_text(from, &reference)?.lines().map(|line| Item::Text(line.to_owned().into())),
                    );
                }
            }
        }
        match reading {
            Reading::Document => self.put_in_order(start, stack)?,
            Reading::DocAvailable | Reading::TextAvailable if stack.len() == start => stack.push(Item::Boolean(false)),
            _ => {}
        }
        Ok(())
    }

    fn resolve(&mut self, from: &Arc<Path>, reference: &str) -> Outcome<Arc<Path>> {
        let key = (from.clone(), reference.to_owned());
        if !self.files.resolved.contains_key(&key) {
            self.spend(FILE_STEPS)?;
            let sources = self.files.sources;
            let found =
                if reference.is_empty() { sources.admit(from.to_path_buf()) } else { sources.resolve(from, reference) };
            if let Ok(path) | Err(Unresolved::Missing(path)) = &found {
                self.files.uses.push(path.clone());
            }
            self.files.resolved.insert(key.clone(), found.map(Into::into));
        }
        self.files.resolved[&key].clone().map_err(|why| unreadable(reference, why))
    }

    fn tree(&mut self, from: &Arc<Path>, reference: &str, is_common: bool) -> Outcome<&'t Tree> {
        let (path, sources, own) = (self.resolve(from, reference)?, self.files.sources, self.root.tree());
        if self.view.is_none() && sources.absolute(&path) == sources.absolute(own.path()) {
            return Ok(own);
        }
        let (files, most_items) = (&mut self.files, &mut self.most_items);
        let loaded = *files.trees.entry(path.clone()).or_insert_with(|| {
            let read = || Tree::read(sources, &path, ReadOptions { dtd: DtdUse::Internal, ..Default::default() });
            let loaded = if is_common { files.cache.get(&path, read) } else { Arc::new(read()) };
            *most_items += (*loaded).as_ref().map_or(0, Tree::len);
            let (loaded, rest) = &**files.shelf.0.get_or_init(|| Box::new((loaded, Shelf::default())));
            files.shelf = rest;
            loaded
        });
        (**loaded).as_ref().map_err(|why| unreadable(reference, why))
    }

    fn file_text(&mut self, from: &Arc<Path>, reference: &str) -> Outcome<String> {
        let path = self.resolve(from, reference)?;
        let text = self.files.sources.read_text(&path).map_err(|error| unreadable(reference, error))?;
        self.spend(FILE_STEPS + text.len() / 4).map(|()| text)
    }

    /// The `file:` address of the document that a node is in.
    pub(super) fn address(&self, node: Node<'_>) -> String {
        let path = self.files.sources.absolute(node.tree().path());
        let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
    }
}

fn available<'t, T>(outcome: Outcome<T>) -> Outcome<Item<'t>> {
    if matches!(outcome, Err(Failure::Limit)) { Err(Failure::Limit) } else { Ok(Item::Boolean(outcome.is_ok())) }
}

fn unreadable(reference: &str, why: impl std::fmt::Display) -> Failure {
    Failure::new(format!("{} cannot be read: {why}", quoted(reference)))
}
