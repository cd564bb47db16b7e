//! The shape of a TIGER-XML graph, whose primary edges must form one tree. ISOTiger and tiger2 allow any graph.

use std::sync::Arc;

use crate::annotation::cycles;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::ids::{Holder, Ids};
use crate::xml::Id;

rules! {
    /// The primary edges of a TIGER-XML graph do not form a tree.
    ///
    /// TIGERSearch demands that no node has two parents, that the root has none, that no edge leaves its graph and
    /// that there is no cycle. Use `secedge` for a node that two phrases share. ISOTiger and tiger2 have no such rule.
    NOT_A_TREE = "tiger::not-a-tree", Warning;

    /// A node of a TIGER-XML graph is not its root, and no edge leads to it.
    ///
    /// TIGERSearch expects every node to hang from the root. Each word and each nonterminal that does not is
    /// reported. Many treebanks leave their punctuation unattached, so that is reported once a file, with a count.
    /// Attach the node, if need be to a virtual root.
    UNATTACHED_NODE = "tiger::unattached-node", Warning;
}

/// If more graphs of a file than this have unattached nodes, that is how the file was made.
const FEW_GRAPHS: usize = 10;

/// The edge that leads to a node.
#[derive(Clone, Copy)]
struct Branch {
    /// `None` if the source has no id of its own.
    source: Option<Id>,
    span: Span,
}

#[derive(Default)]
pub(crate) struct Shape {
    /// The first id of the open graph.
    first: u32,
    /// By id, from `first` on.
    branches: Vec<Option<Branch>>,
    root: Option<(Id, Span)>,
    /// Whether the graph has a fault that may be why a node is unattached.
    is_spoilt: bool,
    marks: Vec<usize>,
    /// The edges of the open graph that lead to a node for the second time.
    second_edges: Vec<(Id, Span)>,
    /// Whether a primary edge or the root of the open graph leads to none of its nodes.
    has_lost_pointer: bool,
    /// The unattached nodes of such graphs.
    orphans: Vec<Id>,
    /// The unattached words and nonterminals of the other graphs, each with the `root` of its graph.
    unattached: Vec<(Id, Span)>,
    /// The first unattached punctuation mark of the file, and their number.
    punctuation: Option<(Span, usize)>,
}

impl Shape {
    pub fn start(&mut self, first: u32) {
        self.branches.clear();
        self.second_edges.clear();
        (self.first, self.root, self.is_spoilt, self.has_lost_pointer) = (first, None, false, false);
    }

    pub fn spoil(&mut self) {
        self.is_spoilt = true;
    }

    pub fn lose_pointer(&mut self) {
        self.has_lost_pointer = true;
    }

    /// The nodes that pointers which lead nowhere may have been meant for, in order.
    pub fn orphans(&self) -> &[Id] {
        &self.orphans
    }

    pub fn set_root(&mut self, root: Id, span: Span) {
        self.root = Some((root, span));
    }

    /// `target` is in the open graph, whose root has been set.
    #[inline]
    pub fn add_branch(&mut self, source: Option<Id>, target: Id, span: Span, ids: &Ids, job: &mut Job<'_>) {
        self.branches.resize(ids.len() - self.first as usize, None);
        let slot = &mut self.branches[(target.0 - self.first) as usize];
        if slot.is_none() && source != Some(target) && self.root.is_none_or(|(root, _)| root != target) {
            *slot = Some(Branch { source, span });
        } else {
            self.refuse_branch(source, target, span, ids, job);
        }
    }

    #[cold]
    fn refuse_branch(&mut self, source: Option<Id>, target: Id, span: Span, ids: &Ids, job: &mut Job<'_>) {
        let name = quoted(ids.key(target));
        self.is_spoilt = true;
        match self.root.filter(|&(root, _)| root == target) {
            // A node without an id of its own, such as a copy, is a fault already.
            _ if source.is_none() => {}
            _ if source == Some(target) => job.report(
                Finding::new(&NOT_A_TREE, span, format!("this edge makes the node {name} its own child"))
                    .label("leads back to its own node")
                    .formerly(&NOT_A_TREE)
                    .help("correct the edge, or remove it")
                    .cause(habit("own child", "{count} edges lead back to their own nodes")),
            ),
            Some((_, root)) => job.report(
                Finding::new(&NOT_A_TREE, span, format!("an edge leads to {name}, the root of its graph"))
                    .label("the root cannot have a parent")
                    .related(root, "named as the root here")
                    .help("make the node at the top of the tree the `root`, or remove the edge")
                    .cause(habit("root", "{count} edges lead to the root of their graph")),
            ),
            None => self.second_edges.push((target, span)),
        }
    }

    #[cold]
    pub fn leaves_graph(span: Span, target: Id, ids: &Ids) -> Finding {
        Finding::new(&NOT_A_TREE, span, format!("the node {} is in another graph", quoted(ids.key(target))))
            .label("a primary edge cannot leave its graph")
            .related(ids.value(target).0.get(), "the node is here")
            .help("correct the edge, or make it a `secedge`")
            .cause(habit("other graph", "{count} primary edges lead into other graphs"))
    }

    pub fn finish_graph(&mut self, ids: &Ids, job: &mut Job<'_>) {
        self.branches.resize(ids.len() - self.first as usize, None);
        let (first, branches) = (self.first, &self.branches);
        let id = |index: usize| Id(first + index as u32);
        let parent = |index: usize| Some(branches[index]?.source?.0.checked_sub(first)? as usize);
        // The nodes at which a circle is entered from above. Their second edge is the right one.
        let mut entrances = Vec::new();
        self.second_edges.sort_unstable();
        cycles::for_each_cycle(branches.len(), parent, &mut self.marks, |cycle| {
            let span = |index: usize| branches[cycle[index]].map(|branch| branch.span).unwrap_or_default();
            let is_entered =
                |&index: &usize| self.second_edges.binary_search_by_key(&id(cycle[index]), |edge| edge.0).is_ok();
            let entrance = (0..cycle.len()).find(is_entered).inspect(|&index| entrances.push(id(cycle[index])));
            let last = entrance.or_else(|| (0..cycle.len()).max_by_key(|&index| span(index))).unwrap_or(0);
            let shown = cycles::shown(&cycle, last, |index| quoted(ids.key(id(index))));
            self.is_spoilt = true;
            job.report(
                Finding::new(&NOT_A_TREE, span(last), format!("the primary edges run in a circle: {shown}"))
                    .label("this edge closes the circle")
                    .formerly(&NOT_A_TREE)
                    .help("remove one of the edges, or make it a `secedge`"),
            );
        });
        entrances.sort_unstable();
        for edges in self.second_edges.chunk_by(|a, b| a.0 == b.0) {
            let node = edges[0].0;
            let first_edge = branches[(node.0 - first) as usize].map(|branch| branch.span).unwrap_or_default();
            for &(_, span) in &edges[usize::from(entrances.binary_search(&node).is_ok())..] {
                job.report(second_parent(ids.key(node), first_edge, span));
            }
        }
        let root = self.root.take();
        let unattached = (0..branches.len()).filter(|&index| branches[index].is_none()).map(id);
        for node in unattached.filter(|&node| root.is_none_or(|(root, _)| root != node)) {
            match (*ids.value(node), root) {
                ((_, Holder::Unknown | Holder::Other), _) => {}
                _ if self.has_lost_pointer => self.orphans.push(node),
                (_, None) => break,
                _ if self.is_spoilt => break,
                ((span, Holder::Punctuation), _) => self.punctuation.get_or_insert((span.get(), 0)).1 += 1,
                (_, Some((_, root))) => self.unattached.push((node, root)),
            }
        }
    }

    pub fn finish(&mut self, ids: &Ids, job: &mut Job<'_>) {
        if let Some((span, count)) = self.punctuation.take() {
            let marks = counted(count, "punctuation mark", "punctuation marks");
            let cause = Cause::in_corpus(format!("{} punctuation", UNATTACHED_NODE.code()));
            job.report(
                Finding::new(&UNATTACHED_NODE, span, format!("no edge leads to {marks} of this file"))
                    .standing_for(count)
                    .formerly(&UNATTACHED_NODE)
                    .label(if count == 1 { "attached to nothing" } else { "the first of them" })
                    .help("many treebanks leave punctuation so; attach it if your tools need that")
                    .cause(cause.named("the punctuation is attached to nothing, in {count} files")),
            );
        }
        if !job.wants(&UNATTACHED_NODE) {
            return;
        }
        let graphs = || self.unattached.chunk_by(|a, b| a.1 == b.1);
        let are_many = graphs().count() > FEW_GRAPHS;
        for graph in graphs() {
            let (key, name) = match are_many {
                true => ("in many graphs".to_owned(), "{count} words and phrases are attached to nothing"),
                false => (ids.key(graph[0].0).to_owned(), "{count} nodes of this graph are attached to nothing"),
            };
            let cause = Arc::new(Cause::in_document(format!("{} {key}", UNATTACHED_NODE.code())).named(name));
            for &(node, root) in graph {
                job.report(unattached(node, root, ids).cause(cause.clone()));
            }
        }
    }
}

/// A kind of edge that a whole file tends to have, if it has one.
fn habit(key: &str, name: &str) -> Cause {
    Cause::in_document(format!("{} {key}", NOT_A_TREE.code())).named(name)
}

#[cold]
fn second_parent(node: &str, first: Span, second: Span) -> Finding {
    Finding::new(&NOT_A_TREE, second, format!("two primary edges lead to the node {}", quoted(node)))
        .label("the second edge")
        .related(first, "the first edge")
        .help("a node has one parent; correct one edge, or make it a `secedge`")
        .cause(habit("second parent", "{count} primary edges lead to nodes that already have a parent"))
}

fn unattached(node: Id, root: Span, ids: &Ids) -> Finding {
    let (span, holder) = *ids.value(node);
    let finding = |noun: &str| {
        Finding::new(&UNATTACHED_NODE, span.get(), format!("no edge leads to the {noun} {}", quoted(ids.key(node))))
            .label("attached to nothing")
    };
    match holder {
        Holder::Terminal => {
            finding("word").formerly(&UNATTACHED_NODE).help("add an `edge` to it from the phrase that it belongs to")
        }
        _ => finding("nonterminal")
            .related(root, "the root is another node")
            .help("attach it to the tree, or make it the `root`"),
    }
}
