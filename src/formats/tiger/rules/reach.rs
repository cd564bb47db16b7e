//! A nonterminal of ISOTiger or tiger2 must lead to a terminal (4).

use crate::annotation::cycles;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::tiger::model::ids::{Holder, Ids};
use crate::xml::Id;

rules! {
    /// A nonterminal has edges, but they never lead to a terminal.
    ///
    /// A nonterminal refers to terminals, directly or through other nodes (clause 4). One whose edges only run in a
    /// circle covers no word. The circle is reported, and not the nodes above it. Correct the target of one of its
    /// edges. In TIGER-XML this is `tiger::not-a-tree`.
    NO_TERMINAL = "tiger::nonterminal-without-terminal", Warning;
}

/// An edge between two nonterminals, neither of which is yet known to reach a terminal.
#[derive(Clone, Copy)]
struct Edge {
    source: Id,
    target: Id,
    span: Span,
}

#[derive(Default)]
pub(super) struct Reach {
    edges: Vec<Edge>,
    /// How many of them belong to graphs that have ended.
    earlier: usize,
}

fn is_in_doubt(node: Id, ids: &Ids) -> bool {
    ids.value(node).1 == Holder::Nonterminal
}

fn anchor(node: Id, ids: &mut Ids) {
    ids.value_mut(node).1 = Holder::Anchored;
}

impl Reach {
    /// An edge without a target is another fault, and may have been meant for a terminal.
    #[inline(always)]
    pub fn add(&mut self, source: Option<Id>, target: Option<Id>, span: Span, ids: &mut Ids) {
        let Some(source) = source.filter(|&source| is_in_doubt(source, ids)) else { return };
        match target.filter(|&target| is_in_doubt(target, ids)) {
            Some(target) => self.edges.push(Edge { source, target, span }),
            None => anchor(source, ids),
        }
    }

    /// Forgets the edges of the open graph that one pass from the last to the first settles. That is all of them if
    /// phrases stand before their parts.
    #[inline]
    pub fn finish_graph(&mut self, ids: &mut Ids) {
        if self.edges.len() > self.earlier {
            for edge in self.edges[self.earlier..].iter().rev() {
                if !is_in_doubt(edge.target, ids) {
                    anchor(edge.source, ids);
                }
            }
            self.edges.extract_if(self.earlier.., |edge| !is_in_doubt(edge.source, ids)).for_each(drop);
            self.earlier = self.edges.len();
        }
    }

    pub fn finish(&mut self, ids: &mut Ids, job: &mut Job<'_>) {
        let mut edges = std::mem::take(&mut self.edges);
        edges.sort_by_key(|edge| edge.target);
        let mut anchored: Vec<Id> = edges.iter().map(|edge| edge.target).filter(|&it| !is_in_doubt(it, ids)).collect();
        anchored.dedup();
        while let Some(node) = anchored.pop() {
            for edge in
                edges[edges.partition_point(|edge| edge.target < node)..].iter().take_while(|it| it.target == node)
            {
                if is_in_doubt(edge.source, ids) {
                    anchor(edge.source, ids);
                    anchored.push(edge.source);
                }
            }
        }
        // Whichever edge one follows from the nodes that are left, it ends in a circle.
        edges.retain(|edge| is_in_doubt(edge.source, ids));
        edges.sort_by_key(|edge| (edge.source, edge.span));
        edges.dedup_by_key(|edge| edge.source);
        let next = |index: usize| edges.binary_search_by_key(&edges[index].target, |edge| edge.source).ok();
        cycles::for_each_cycle(edges.len(), next, &mut Vec::new(), |mut cycle| {
            cycle.reverse();
            let last = (0..cycle.len()).max_by_key(|&index| cycle[index]).unwrap_or(0);
            let name = |index: usize| quoted(ids.key(edges[index].source));
            let label = match cycle.len() {
                1 => "this edge leads back to it".to_owned(),
                _ => format!("its edges run in a circle: {}", cycles::shown(&cycle, last, name)),
            };
            let message = format!("the nonterminal {} reaches no terminal", name(cycle[last]));
            let finding = Finding::new(&NO_TERMINAL, edges[cycle[last]].span, message)
                .label(label)
                .help("correct the target, so that the node covers a word");
            let habit = Cause::in_document(NO_TERMINAL.code()).named("{count} nonterminals point only at themselves");
            job.report(if cycle.len() == 1 { finding.cause(habit) } else { finding });
        });
    }
}
