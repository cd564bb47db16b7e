//! Ids, and the pointers that must lead to nodes (5).

use std::ops::Range;
use std::path::Path;

use hashbrown::HashMap;

use super::tree::Shape;
use crate::diagnostic::wording::{escape_markup, nearest, quoted};
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::tiger::model::ids::{Holder, Ids};
use crate::formats::tiger::model::names::Element;
use crate::source::{normalise, unescape};
use crate::xml::chars::is_ncname;
use crate::xml::{Id, Value};

rules! {
    /// Two elements have the same id.
    ///
    /// An id must be unique in its file, or an edge could not tell which node it leads to. Give one of the two a new
    /// id, and correct the edges that are meant for it.
    DUPLICATE_ID = "tiger::duplicate-id", Error;

    /// An `xml:id` is not a name.
    ///
    /// An `xml:id` starts with a letter or `_`, and goes on with letters, digits, `_`, `-` and `.`. So `1` and
    /// `s1 t4` are not ids; write `s1` and `s1_t4`.
    INVALID_ID = "tiger::invalid-id", Error;

    /// An edge does not lead to a node of the same document.
    ///
    /// The target of an edge must be a `t` or an `nt` in the same file (clause 5), though it may be in another graph.
    /// It is written `target="#s1_t1"`, or `idref="s1_t1"` in TIGER-XML, whose `match` and `variable` must lead to
    /// nodes too. Correct the target, or remove the edge.
    UNKNOWN_TARGET = "tiger::unknown-target", Error;

    /// The target of an edge is an id without `#`.
    ///
    /// A target is a URI, in which `s1_t1` names a file and `#s1_t1` a node. The tiger2 library reads both alike, and
    /// so does annolint, but other tools may not. `--fix` adds the `#`.
    BARE_TARGET = "tiger::bare-target", Warning;

    /// The `root` of a graph is none of its nodes.
    ///
    /// `<graph root="s1_500">` must give the id of a `t` or an `nt` in that graph. Correct it; in ISOTiger and tiger2
    /// it may also be left out.
    UNKNOWN_ROOT = "tiger::unknown-root", Error;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A primary edge of TIGER-XML, and the node that it leaves.
    Branch(Option<Id>),
    Edge,
    Root,
}

struct Pointer {
    /// As written, in [`Pointers::text`].
    text: Range<usize>,
    span: Span,
    purpose: Purpose,
}

pub(crate) struct Pointers {
    dialect: Dialect,
    ids: Ids,
    /// The first id of the open graph.
    graph_start: u32,
    /// The pointers of the open graph that wait for its end.
    open: Vec<Pointer>,
    text: String,
    /// The pointers that lead beyond their graphs or nowhere, each with the ids of its graph.
    distant: Vec<(Box<str>, Span, Purpose, Range<u32>)>,
    /// By the first id of a graph: how many of its nodes lack the id that the schema demands.
    nameless: HashMap<u32, usize>,
    shape: Shape,
}

impl Pointers {
    pub fn new(dialect: Dialect) -> Self {
        let (ids, graph_start, open, text, distant, nameless, shape) = Default::default();
        Self { dialect, ids, graph_start, open, text, distant, nameless, shape }
    }

    #[inline]
    pub fn add_id(&mut self, id: Value<'_>, element: Element, job: &mut Job<'_>) -> Option<Id> {
        let mut text = id.as_str();
        if !is_plain_name(text.as_bytes()) {
            text = text.trim_ascii();
            if self.dialect != Dialect::TigerXml && !is_ncname(text) {
                job.report(invalid_id(id));
            }
        }
        let holder = match element {
            Element::Terminal => Holder::Terminal,
            Element::Nonterminal => Holder::Nonterminal,
            Element::Unknown => Holder::Unknown,
            _ => Holder::Other,
        };
        self.ids
            .insert(text, (id.span().into(), holder))
            .map_err(|earlier| self.report_duplicate(id, earlier, holder, job))
            .ok()
    }

    #[cold]
    fn report_duplicate(&mut self, id: Value<'_>, earlier: Id, holder: Holder, job: &mut Job<'_>) {
        self.shape.spoil();
        let (span, first) = self.ids.value_mut(earlier);
        if *first == Holder::Other && holder != Holder::Other {
            // The edges to this id are meant for the node.
            *first = Holder::Unknown;
        }
        job.report(
            Finding::new(&DUPLICATE_ID, id.span(), format!("the id {} is used twice", quoted(id.as_str())))
                .label("used again")
                .related(span.get(), "first used here")
                .help("give one of the two a new id"),
        );
    }

    #[inline]
    pub fn add(&mut self, pointer: Value<'_>, purpose: Purpose) {
        let written = pointer.as_str();
        let id = if self.dialect == Dialect::TigerXml { Some(written) } else { written.strip_prefix('#') };
        if purpose == Purpose::Edge && id.and_then(|id| self.node(id)).is_some() {
            return;
        }
        let start = self.text.len();
        self.text.push_str(written);
        self.open.push(Pointer { text: start..self.text.len(), span: pointer.span(), purpose });
    }

    /// A node without its id is a fault already, and accounts for one id that its graph looks for in vain.
    #[cold]
    pub fn add_nameless(&mut self) {
        *self.nameless.entry(self.graph_start).or_default() += 1;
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
    }

    pub fn end_graph(&mut self, job: &mut Job<'_>) {
        self.settle(job);
        if self.dialect == Dialect::TigerXml {
            self.shape.finish_graph(&self.ids, job);
        }
        self.start_graph(job);
    }

    /// Reports the pointers that lead nowhere. The document must have been read to its end.
    pub fn finish(&mut self, job: &mut Job<'_>) {
        self.settle(job);
        for (written, span, purpose, graph) in std::mem::take(&mut self.distant) {
            if let Some(count @ 1..) = self.nameless.get_mut(&graph.start) {
                *count -= usize::from(self.ids.insert(&written, (span.into(), Holder::Unknown)).is_ok());
            }
            match (self.resolve(&written, span, purpose, job), purpose) {
                (Some(node), _) if self.ids.value(node).1 == Holder::Unknown => {}
                (Some(node), Purpose::Branch(_)) => job.report(Shape::leaves_graph(span, node, &self.ids)),
                (Some(_), Purpose::Edge) => {}
                _ => job.report(self.unknown(&written, span, purpose, graph)),
            }
        }
        self.shape.finish(job);
    }

    /// Resolves the pointers that lead into the open graph, and keeps the others for the end.
    fn settle(&mut self, job: &mut Job<'_>) {
        let mut open = std::mem::take(&mut self.open);
        for Pointer { text, span, purpose } in open.drain(..) {
            let written = &self.text[text];
            let found = self.resolve(written, span, purpose, job);
            match (found.filter(|node| purpose == Purpose::Edge || node.0 >= self.graph_start), purpose) {
                (Some(node), Purpose::Branch(source)) => self.shape.add_branch(source, node, span, &self.ids, job),
                (Some(node), Purpose::Root) => self.shape.set_root(node, span),
                (Some(_), Purpose::Edge) => {}
                (None, _) => {
                    if purpose != Purpose::Edge {
                        self.shape.spoil();
                    }
                    self.distant.push((written.into(), span, purpose, self.graph_start..self.ids.len() as u32));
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
            job.report(bare_target(written.trim_ascii(), span));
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

    #[cold]
    fn unknown(&self, written: &str, span: Span, purpose: Purpose, graph: Range<u32>) -> Finding {
        let (rule, subject, help) = match purpose {
            Purpose::Root => (&UNKNOWN_ROOT, "root", "write the id of the `t` or `nt` at the top of this graph"),
            _ => (&UNKNOWN_TARGET, "target", "write the id of a `t` or an `nt` of this file"),
        };
        let finding =
            |problem| Finding::new(rule, span, format!("the {subject} {} {problem}", quoted(written))).help(help);
        let (file, id) = written.trim_ascii().split_once('#').unwrap_or(("", written.trim_ascii()));
        if !file.is_empty() {
            return finding("is not a node of this document").label("a pointer cannot lead to another file");
        }
        let prefix = if self.dialect == Dialect::TigerXml || purpose == Purpose::Root { "" } else { "#" };
        match self.ids.get(id) {
            Some((other, Holder::Other)) => finding("is not a node")
                .label("must be a `t` or an `nt`")
                .related(other.get(), "this element has the id"),
            Some(_) if self.dialect == Dialect::TigerXml && written.contains('#') => {
                finding("is not the id of a node").label("TIGER-XML has no `#` here").did_you_mean(Some(id))
            }
            Some((other, _)) => finding("is a node of another graph")
                .label("not in this graph")
                .related(other.get(), "the node is here"),
            None => {
                // Any id is one digit away from its neighbour, so only the other characters may differ.
                let digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
                let wanted = digits(id);
                let nodes = graph.take(500).map(Id).filter(|&node| self.ids.value(node).1 != Holder::Other);
                let meant = nearest(id, nodes.map(|node| self.ids.key(node)).filter(|other| digits(other) == wanted));
                finding("is not the id of a node")
                    .label("no such id")
                    .did_you_mean(meant.map(|id| format!("{prefix}{id}")).as_deref())
            }
        }
    }
}

/// Whether `text` is a name in ASCII, without a colon.
#[inline(always)]
fn is_plain_name(text: &[u8]) -> bool {
    static IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    text.first().is_some_and(|&first| first >= b'A')
        && text.iter().fold(true, |all, &byte| all & IS_PLAIN[usize::from(byte)])
}

fn names_own_file(reference: &str, own: &Path) -> bool {
    own.parent().is_some_and(|folder| normalise(&folder.join(&*unescape(reference))) == normalise(own))
}

#[cold]
fn invalid_id(id: Value<'_>) -> Finding {
    Finding::new(&INVALID_ID, id.span(), format!("{} cannot be an `xml:id`", quoted(id.as_str())))
        .label("not a name")
        .help("start with a letter or `_`, and go on with letters, digits, `_`, `-` and `.`")
}

#[cold]
fn bare_target(id: &str, span: Span) -> Finding {
    let pointer = format!("#{id}");
    Finding::new(&BARE_TARGET, span, format!("the target {} has no `#`", quoted(id)))
        .label("as a URI, this names a file")
        .help(format!("write {}", quoted(&pointer)))
        .fix(Fix::certain("Add the `#`", span, escape_markup(&pointer)))
}
