//! Follows pointers to their nodes, and hands what it finds to the rules on ids, targets and the shape of graphs (5).

use std::ops::Range;
use std::path::Path;

use hashbrown::HashSet;

use super::ids::{self, Duplicates, is_plain_name};
use super::reach::Reach;
use super::targets::{self, DeadEnds};
use super::tree::Shape;
use crate::diagnostic::Span;
use crate::formats::Job;
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::tiger::model::ids::{Holder, Ids};
use crate::formats::tiger::model::names::Element;
use crate::formats::tiger::model::pointer::{Distant, Purpose};
use crate::source::{normalise, unescape};
use crate::xml::chars::is_ncname;
use crate::xml::{Id, Value};

struct Pointer {
    /// As written, in [`Pointers::text`].
    text: Range<usize>,
    span: Span,
    purpose: Purpose,
    source: Option<Id>,
}

pub(crate) struct Pointers {
    dialect: Dialect,
    ids: Ids,
    /// The first id of the open graph.
    graph_start: u32,
    /// The pointers of the open graph that wait for its end.
    open: Vec<Pointer>,
    text: String,
    /// The pointers that lead beyond their graphs or nowhere.
    distant: Vec<Distant>,
    /// The ids of the open graph that an earlier element has too.
    repeated: HashSet<Id>,
    duplicates: Duplicates,
    dead_ends: DeadEnds,
    shape: Shape,
    reach: Reach,
}

impl Pointers {
    pub fn new(dialect: Dialect) -> Self {
        let (ids, graph_start, open, text, distant, repeated, duplicates, dead_ends, shape, reach) = Default::default();
        Self { dialect, ids, graph_start, open, text, distant, repeated, duplicates, dead_ends, shape, reach }
    }

    /// `fits` says whether the schema allows the element where it stands.
    #[inline]
    pub fn add_id(&mut self, id: Value<'_>, element: Element, fits: bool, job: &mut Job<'_>) -> Option<Id> {
        let mut text = id.as_str();
        if !is_plain_name(text.as_bytes()) {
            text = text.trim_ascii();
            if self.dialect != Dialect::TigerXml && !is_ncname(text) {
                ids::report_invalid(id, job);
            }
        }
        self.ids
            .insert(text, (id.span().into(), Holder::of(element, fits)))
            .map_err(|earlier| self.add_duplicate(id.span(), earlier, element, job))
            .ok()
    }

    #[cold]
    fn add_duplicate(&mut self, span: Span, id: Id, element: Element, job: &mut Job<'_>) {
        self.shape.spoil();
        self.repeated.insert(id);
        let (_, first) = self.ids.value_mut(id);
        if *first == Holder::Other && Holder::of(element, true) != Holder::Other {
            // The edges to this id are meant for the node.
            *first = Holder::Unknown;
        }
        self.duplicates.add(span, id, element, &self.ids, job);
    }

    /// Changes what a node counts as.
    #[inline(always)]
    pub fn set_holder(&mut self, node: Id, holder: Holder) {
        self.ids.value_mut(node).1 = holder;
    }

    /// `source` is the node that an edge leaves, where a rule needs it.
    #[inline]
    pub fn add(&mut self, pointer: Value<'_>, purpose: Purpose, source: Option<Id>) {
        let (written, span) = (pointer.as_str(), pointer.span());
        if purpose == Purpose::Edge {
            let id = if self.dialect == Dialect::TigerXml { Some(written) } else { written.strip_prefix('#') };
            if let Some(target) = id.and_then(|id| self.node(id)) {
                return self.reach.add(source, Some(target), span, &mut self.ids);
            }
        }
        let start = self.text.len();
        self.text.push_str(written);
        self.open.push(Pointer { text: start..self.text.len(), span, purpose, source });
    }

    /// A node without its id is a fault already, and accounts for one id that its graph looks for in vain.
    #[cold]
    pub fn add_nameless(&mut self) {
        self.dead_ends.add_nameless(self.graph_start);
    }

    /// A node of ISOTiger or tiger2 that has `id` in place of `xml:id`.
    #[cold]
    pub fn add_plain_id(&mut self, id: Value<'_>) {
        self.dead_ends.add_plain_id(id);
    }

    /// Notes an element that the schema has refused, so that the shape of the open graph is not known.
    #[cold]
    pub fn note_refused(&mut self, name: Span) {
        self.shape.spoil();
        self.duplicates.note_refused(name, &self.ids);
    }

    /// Says that the schema has refused part of the open graph, so that its shape is not known.
    pub fn spoil_graph(&mut self) {
        self.shape.spoil();
    }

    /// What stands between two graphs counts as one too, whose shape is never checked.
    pub fn start_graph(&mut self, job: &mut Job<'_>) {
        self.settle(job);
        self.graph_start = self.ids.len() as u32;
        self.shape.start(self.graph_start);
        if !self.repeated.is_empty() {
            self.repeated = HashSet::new();
        }
    }

    /// `is_complete` is false if the schema has missed one of its parts.
    pub fn end_graph(&mut self, is_complete: bool, job: &mut Job<'_>) {
        let distant = self.distant.len();
        self.settle(job);
        if !is_complete {
            self.distant.truncate(distant);
            self.shape.spoil();
        }
        if self.dialect == Dialect::TigerXml {
            self.shape.finish_graph(&self.ids, job);
        } else {
            self.reach.finish_graph(&mut self.ids);
        }
        self.start_graph(job);
    }

    /// Reports all that waits for the end of the file. If the reading broke off, that is only what the rest of the
    /// file could not have put right.
    pub fn finish(&mut self, is_whole: bool, job: &mut Job<'_>) {
        if is_whole {
            self.settle(job);
        }
        let mut dead = Vec::new();
        for pointer in std::mem::take(&mut self.distant) {
            let Distant { span, purpose, source, .. } = pointer;
            self.dead_ends.name_a_nameless(&pointer, &mut self.ids);
            let node = self.resolve(&pointer.written, span, purpose, job);
            match (node, purpose) {
                (_, Purpose::Edge) if node.is_some() || !is_whole => {}
                (Some(node), _) if self.ids.value(node).1 == Holder::Unknown => {}
                (Some(node), Purpose::Branch) => job.report(Shape::leaves_graph(span, node, &self.ids)),
                _ => dead.push(pointer),
            }
            if purpose == Purpose::Edge {
                self.reach.add(source, node, span, &mut self.ids);
            }
        }
        self.dead_ends.report(&dead, self.dialect, &self.ids, self.shape.orphans(), job);
        self.duplicates.finish(&self.ids, job);
        self.shape.finish(&self.ids, job);
        if is_whole {
            self.reach.finish(&mut self.ids, job);
        }
    }

    /// Resolves the pointers that lead into the open graph, and keeps the others for the end.
    fn settle(&mut self, job: &mut Job<'_>) {
        let mut open = std::mem::take(&mut self.open);
        for Pointer { text, span, purpose, source } in open.drain(..) {
            let written = &self.text[text];
            match (self.resolve(written, span, purpose, job), purpose) {
                (Some(node), Purpose::Edge) => self.reach.add(source, Some(node), span, &mut self.ids),
                (Some(node), Purpose::Branch) if node.0 >= self.graph_start => {
                    self.shape.add_branch(source, node, span, &self.ids, job);
                }
                (Some(node), Purpose::Root) if node.0 >= self.graph_start => self.shape.set_root(node, span),
                (Some(node), _) if self.repeated.contains(&node) => {}
                _ => {
                    if purpose != Purpose::Edge {
                        self.shape.lose_pointer();
                    }
                    let graph = self.graph_start..self.ids.len() as u32;
                    self.distant.push(Distant { written: written.into(), span, purpose, source, graph });
                }
            }
        }
        self.open = open;
        self.text.clear();
    }

    #[inline(always)]
    fn node(&self, id: &str) -> Option<Id> {
        self.ids.find(id).filter(|&id| self.ids.value(id).1 != Holder::Other)
    }

    /// The number of an id that has just been added, or was there before.
    pub fn number_of(&self, id: &str) -> Option<Id> {
        let latest = self.ids.iter().next_back().filter(|&(_, text, _)| text == id);
        latest.map(|(number, ..)| number).or_else(|| self.ids.find(id))
    }

    /// [`node_at`](Self::node_at), with a warning if the pointer lacks its `#`.
    #[inline]
    fn resolve(&self, written: &str, span: Span, purpose: Purpose, job: &mut Job<'_>) -> Option<Id> {
        let node = self.node_at(written, job.file())?;
        if self.dialect != Dialect::TigerXml
            && purpose != Purpose::Root
            && !written.starts_with('#')
            && !written.contains('#')
        {
            targets::report_bare(written.trim_ascii(), span, job);
        }
        Some(node)
    }

    /// The node that a pointer in `own` leads to, in any of the ways to write it.
    #[inline(always)]
    pub fn node_at(&self, written: &str, own: &Path) -> Option<Id> {
        let written = written.trim_ascii();
        if self.dialect == Dialect::TigerXml {
            return self.node(written);
        }
        match written.strip_prefix('#').map(|id| ("", id)).or_else(|| written.split_once('#')) {
            Some((file, id)) if file.is_empty() || names_own_file(file, own) => {
                self.node(id).or_else(|| self.node(&unescape(id)))
            }
            Some(_) => None,
            None => self.node(written),
        }
    }
}

fn names_own_file(reference: &str, own: &Path) -> bool {
    own.parent().is_some_and(|folder| normalise(&folder.join(&*unescape(reference))) == normalise(own))
}
