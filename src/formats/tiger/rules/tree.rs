//! The shape of a TIGER-XML graph, whose primary edges must form one tree. ISOTiger and tiger2 allow any graph.

use crate::annotation::cycles;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Finding, Span, rules};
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
    /// TIGERSearch expects every node to hang from the root. Many treebanks leave punctuation unattached, so
    /// terminals are reported once a file, with their number; each nonterminal is reported by itself. Attach the
    /// node, if need be to a virtual root.
    UNATTACHED_NODE = "tiger::unattached-node", Warning;
}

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
    /// The first unattached terminal of the file, and their number.
    loose_terminals: Option<(Span, usize)>,
}

impl Shape {
    pub fn start(&mut self, first: u32) {
        self.branches.clear();
        (self.first, self.root, self.is_spoilt) = (first, None, false);
    }

    pub fn spoil(&mut self) {
        self.is_spoilt = true;
    }

    pub fn set_root(&mut self, root: Id, span: Span) {
        self.root = Some((root, span));
    }

    /// `target` is in the open graph, whose root has been set.
    #[inline]
    pub fn add_branch(&mut self, source: Option<Id>, target: Id, span: Span, ids: &Ids, job: &mut Job<'_>) {
        self.branches.resize(ids.len() - self.first as usize, None);
        let slot = &mut self.branches[(target.0 - self.first) as usize];
        let name = || quoted(ids.key(target));
        let finding = match (*slot, self.root.filter(|&(root, _)| root == target)) {
            (None, None) => return *slot = Some(Branch { source, span }),
            (_, Some((_, root))) => {
                Finding::new(&NOT_A_TREE, span, format!("an edge leads to {}, the root of its graph", name()))
                    .label("the root cannot have a parent")
                    .related(root, "named as the root here")
                    .help("make the node at the top of the tree the `root`, or remove the edge")
            }
            (Some(first), None) => {
                Finding::new(&NOT_A_TREE, span, format!("two primary edges lead to the node {}", name()))
                    .label("the second edge")
                    .related(first.span, "the first edge")
                    .help("a node has one parent; correct one edge, or make it a `secedge`")
            }
        };
        self.is_spoilt = true;
        job.report(finding);
    }

    #[cold]
    pub fn leaves_graph(span: Span, target: Id, ids: &Ids) -> Finding {
        Finding::new(&NOT_A_TREE, span, format!("the node {} is in another graph", quoted(ids.key(target))))
            .label("a primary edge cannot leave its graph")
            .related(ids.value(target).0.get(), "the node is here")
            .help("correct the edge, or make it a `secedge`")
    }

    pub fn finish_graph(&mut self, ids: &Ids, job: &mut Job<'_>) {
        self.branches.resize(ids.len() - self.first as usize, None);
        let (first, branches) = (self.first, &self.branches);
        let id = |index: usize| Id(first + index as u32);
        let parent = |index: usize| Some(branches[index]?.source?.0.checked_sub(first)? as usize);
        cycles::for_each_cycle(branches.len(), parent, &mut self.marks, |cycle| {
            let span = |index: usize| branches[cycle[index]].map(|branch| branch.span).unwrap_or_default();
            let last = (0..cycle.len()).max_by_key(|&index| span(index)).unwrap_or(0);
            let shown = cycles::shown(&cycle, last, |index| quoted(ids.key(id(index))));
            self.is_spoilt = true;
            job.report(
                Finding::new(&NOT_A_TREE, span(last), format!("the primary edges run in a circle: {shown}"))
                    .label("this edge closes the circle")
                    .help("remove one of the edges, or make it a `secedge`"),
            );
        });
        let Some((root, root_span)) = self.root.take().filter(|_| !self.is_spoilt) else { return };
        for node in (0..branches.len()).filter(|&index| branches[index].is_none()).map(id).filter(|&node| node != root)
        {
            match *ids.value(node) {
                (span, Holder::Terminal) => self.loose_terminals.get_or_insert((span.get(), 0)).1 += 1,
                (span, Holder::Nonterminal) => job.report(
                    Finding::new(
                        &UNATTACHED_NODE,
                        span.get(),
                        format!("no edge leads to the nonterminal {}", quoted(ids.key(node))),
                    )
                    .label("attached to nothing")
                    .related(root_span, "the root is another node")
                    .help("attach it to the tree, or make it the `root`"),
                ),
                _ => {}
            }
        }
    }

    pub fn finish(&mut self, job: &mut Job<'_>) {
        if let Some((span, count)) = self.loose_terminals.take() {
            job.report(
                Finding::new(
                    &UNATTACHED_NODE,
                    span,
                    format!("no edge leads to {} of this file", counted(count, "terminal", "terminals")),
                )
                .standing_for(count)
                .label(if count == 1 { "attached to nothing" } else { "the first of them" })
                .help("this is usual for punctuation; other terminals belong in the tree"),
            );
        }
    }
}
