//! Pointers that lead to no node, and what they were meant for (5).

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::ids::plain_id;
use crate::diagnostic::wording::{escape_markup, nearest, quoted};
use crate::diagnostic::{Cause, Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::tiger::model::ids::{Holder, Ids};
use crate::formats::tiger::model::pointer::{Distant, Purpose};
use crate::xml::{Id, IdTable, Value};

rules! {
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

/// So many ids that one graph looks for in vain are no single slips, and neither are so many such graphs in a file.
const MANY: usize = 3;
/// How many nodes of a graph are weighed as what a pointer was meant for.
const CANDIDATES: usize = 500;

/// What explains why some pointers of a file lead nowhere.
#[derive(Default)]
pub(super) struct DeadEnds {
    /// By the first id of a graph: how many of its nodes have lost their id to another fault.
    nameless: HashMap<u32, usize>,
    /// What nodes have as `id`, where `xml:id` is needed.
    plain_ids: IdTable<Span>,
}

impl DeadEnds {
    pub fn add_nameless(&mut self, graph_start: u32) {
        *self.nameless.entry(graph_start).or_default() += 1;
    }

    pub fn add_plain_id(&mut self, id: Value<'_>) {
        _ = self.plain_ids.insert(id.as_str().trim_ascii(), id.span());
    }

    /// Takes the id that `pointer` looks for as that of a node without one in its graph, if there is such a node.
    pub fn name_a_nameless(&mut self, pointer: &Distant, ids: &mut Ids) {
        if let Some(count @ 1..) = self.nameless.get_mut(&pointer.graph.start) {
            *count -= usize::from(ids.insert(pointer.file_and_id().1, (pointer.span.into(), Holder::Unknown)).is_ok());
        }
    }

    /// `orphans` are the nodes of TIGER-XML that no primary edge leads to, in order.
    pub fn report(&self, dead: &[Distant], dialect: Dialect, ids: &Ids, orphans: &[Id], job: &mut Job<'_>) {
        if dead.is_empty() || !job.wants(&UNKNOWN_TARGET) && !job.wants(&UNKNOWN_ROOT) {
            return;
        }
        let graphs = || dead.chunk_by(|a, b| a.graph == b.graph).map(|pointers| Graph::of(pointers, ids, orphans));
        let are_many = graphs().filter(|graph| graph.has_lost_many()).count() >= MANY;
        let mut cause_of_many = None;
        for graph in graphs() {
            let shared = graph.has_lost_many().then(|| match are_many {
                true => cause_of_many.get_or_insert_with(|| graph.cause("in many graphs")).clone(),
                false => graph.cause(&format!("from byte {}", graph.pointers[0].span.start)),
            });
            for pointer in graph.pointers {
                let mut finding = self.explain(pointer, &graph, dialect);
                let own = || Cause::in_document(format!("{} {}", UNKNOWN_TARGET.code(), pointer.file_and_id().1));
                finding.cause.get_or_insert_with(|| shared.clone().unwrap_or_else(|| own().into()));
                job.report(finding);
            }
        }
    }

    fn explain(&self, pointer: &Distant, graph: &Graph<'_>, dialect: Dialect) -> Finding {
        let (rule, subject, help) = match pointer.purpose {
            Purpose::Root => (&UNKNOWN_ROOT, "root", "write the id of the `t` or `nt` at the top of this graph"),
            _ => (&UNKNOWN_TARGET, "target", "write the id of a `t` or an `nt` of this file"),
        };
        let finding = |problem| {
            Finding::new(rule, pointer.span, format!("the {subject} {} {problem}", quoted(&pointer.written))).help(help)
        };
        let habit = |key: &str, name: String| Cause::in_corpus(format!("{} {key}", UNKNOWN_TARGET.code())).named(name);
        let (file, id) = pointer.file_and_id();
        if !file.is_empty() {
            return finding("is not a node of this document")
                .label("a pointer cannot lead to another file")
                .cause(habit(&format!("in {file}"), format!("{{count}} pointers lead into {}", quoted(file))));
        }
        match (graph.ids.get(id), self.plain_ids.get(id)) {
            (Some((other, Holder::Other)), _) => finding("is not a node")
                .label("must be a `t` or an `nt`")
                .related(other.get(), "this element has the id"),
            (Some(_), _) if dialect == Dialect::TigerXml && pointer.written.contains('#') => {
                finding("is not the id of a node")
                    .label("TIGER-XML has no `#` here")
                    .did_you_mean(Some(id))
                    .cause(habit("with #", "{count} pointers have a `#`, which TIGER-XML does not take".to_owned()))
            }
            (Some((other, _)), _) => finding("is a node of another graph")
                .label("not in this graph")
                .related(other.get(), "the node is here"),
            (None, Some(&plain)) => finding("is not the `xml:id` of a node")
                .label("no such `xml:id`")
                .related(plain, "this is an `id`, which pointers do not see")
                .help("write `xml:id` in place of the node's `id`")
                .cause(plain_id()),
            (None, None) => {
                let prefix = if dialect == Dialect::TigerXml || pointer.purpose == Purpose::Root { "" } else { "#" };
                graph.point_out(finding("is not the id of a node").label("no such id"), pointer, prefix, dialect)
            }
        }
    }
}

/// A graph with pointers that lead nowhere.
struct Graph<'a> {
    pointers: &'a [Distant],
    ids: &'a Ids,
    orphans: &'a [Id],
    /// How many different ids they look for that no element has.
    missing: usize,
}

impl<'a> Graph<'a> {
    fn of(pointers: &'a [Distant], ids: &'a Ids, orphans: &'a [Id]) -> Self {
        let wanted = pointers.iter().map(|pointer| pointer.file_and_id().1);
        let missing = wanted.filter(|id| ids.find(id).is_none()).collect::<HashSet<_>>().len();
        let [start, end] =
            [pointers[0].graph.start, pointers[0].graph.end].map(|id| orphans.partition_point(|it| it.0 < id));
        Self { pointers, ids, orphans: &orphans[start..end], missing }
    }

    fn nodes(&self) -> impl Iterator<Item = Id> {
        self.pointers[0].graph.clone().take(CANDIDATES).map(Id).filter(|&node| self.ids.value(node).1 != Holder::Other)
    }

    /// Whether whole rows of its nodes are gone or have new ids.
    fn has_lost_many(&self) -> bool {
        let is_terminal = |node| matches!(self.ids.value(node).1, Holder::Terminal | Holder::Punctuation);
        self.missing >= MANY || self.missing > 1 && !self.nodes().any(is_terminal)
    }

    fn cause(&self, key: &str) -> Arc<Cause> {
        let mut name = format!("{{count}} pointers, such as {}, lead to no node", quoted(&self.pointers[0].written));
        let unreached: Vec<Id> = if self.orphans.is_empty() {
            self.nodes().take(2).collect()
        } else {
            self.orphans.iter().copied().take(2).collect()
        };
        if let [first, second] = unreached[..] {
            name +=
                &format!(": the nodes are called {}, {}…", quoted(self.ids.key(first)), quoted(self.ids.key(second)));
        }
        Cause::in_document(format!("{} {key}", UNKNOWN_TARGET.code())).named(name).into()
    }

    /// Adds the node that `pointer` was most likely meant for, or else the place where its node would stand.
    fn point_out(&self, finding: Finding, pointer: &Distant, prefix: &str, dialect: Dialect) -> Finding {
        let (id, place) = (pointer.file_and_id().1, |node| self.ids.value(node).0.get());
        // In a tree, any other node would get a second parent.
        let needs_orphan = dialect == Dialect::TigerXml && pointer.purpose != Purpose::Edge;
        let is_free =
            |node: &Id| Some(*node) != pointer.source && (!needs_orphan || self.orphans.binary_search(node).is_ok());
        // Any id is one digit away from its neighbour, so only the other characters may differ.
        let has_digits =
            |other: &&str| other.bytes().filter(u8::is_ascii_digit).eq(id.bytes().filter(u8::is_ascii_digit));
        let spelt_alike = nearest(id, self.nodes().filter(is_free).map(|node| self.ids.key(node)).filter(has_digits));
        let [before, after] =
            [-1, 1].map(|step| neighbour(id, step, self.ids).filter(|node| pointer.graph.contains(&node.0)));
        let only_orphan = || {
            let is_word = |&&node: &&Id| self.ids.value(node).1 != Holder::Punctuation;
            let mut orphans = self.orphans.iter().take(CANDIDATES).filter(is_word);
            let is_gap = before.is_some() && after.is_some();
            orphans.next().copied().filter(|node| {
                needs_orphan && self.missing == 1 && !is_gap && is_free(node) && orphans.next().is_none()
            })
        };
        if let Some(meant) = spelt_alike.and_then(|id| self.ids.find(id)).or_else(only_orphan) {
            let message = if needs_orphan { "no edge leads to this node" } else { "this node has a similar id" };
            return finding
                .related(place(meant), message)
                .did_you_mean(Some(&format!("{prefix}{}", self.ids.key(meant))));
        }
        let (node, side) = match (before, after) {
            (_, Some(after)) => (after, "before"),
            (Some(before), None) => (before, "after"),
            (None, None) => return finding,
        };
        finding
            .related(place(node), format!("by its number, {} would stand {side} this node", quoted(id)))
            .help("if the node was deleted, put it back or remove what points at it; or else correct the id")
    }
}

/// The node whose id differs from `id` only by `step` in its last number.
fn neighbour(id: &str, step: i64, ids: &Ids) -> Option<Id> {
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &id[stem.len()..];
    let number = digits.parse::<u64>().ok()?.checked_add_signed(step)?;
    let width = if digits.starts_with('0') { digits.len().min(20) } else { 0 };
    ids.find(&format!("{stem}{number:0width$}")).filter(|&node| ids.value(node).1 != Holder::Other)
}

#[cold]
pub(super) fn report_bare(id: &str, span: Span, job: &mut Job<'_>) {
    if !job.wants(&BARE_TARGET) {
        return;
    }
    let pointer = format!("#{id}");
    job.report(
        Finding::new(&BARE_TARGET, span, format!("the target {} has no `#`", quoted(id)))
            .label("as a URI, this names a file")
            .help(format!("write {}", quoted(&pointer)))
            .fix(Fix::certain("Add the `#`", span, escape_markup(&pointer)))
            .cause(Cause::in_corpus(BARE_TARGET.code()).named("{count} targets have no `#`")),
    );
}
