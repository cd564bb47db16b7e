//! How many of a document's words each layer reaches.

use std::ops::Range;

use crate::annotation::{Groups, Kind, Node};

/// The nodes that carry a layer, as runs of their numbers. A node may be there twice.
#[derive(Default)]
pub(super) struct Carriers(Vec<Range<u32>>);

impl Carriers {
    #[inline]
    pub fn add(&mut self, node: Node) {
        let number = node.index() as u32;
        match self.0.last_mut() {
            Some(run) if (run.start..=run.end).contains(&number) => run.end = run.end.max(number + 1),
            _ => self.0.push(number..number + 1),
        }
    }
}

/// Counts the words that are the carriers of a layer, or that `steps` lead to from them.
pub(super) struct Coverage<'d> {
    kinds: &'d [Kind],
    steps: Groups<u32>,
    /// For each node, the number of the last count that reached it.
    marks: Vec<u32>,
    counts: u32,
}

impl<'d> Coverage<'d> {
    /// A step leads from a sentence, span or link to a node that it covers or ends at.
    pub fn new(kinds: &'d [Kind], steps: &[(Node, Node)]) -> Self {
        let steps = Groups::new(kinds.len(), steps.iter().map(|(from, to)| (from.index(), to.index() as u32)));
        Self { kinds, steps, marks: vec![0; kinds.len()], counts: 0 }
    }

    pub fn words(&mut self, carriers: &Carriers) -> usize {
        self.counts += 1;
        let (mut words, mut pending) = (0, Vec::new());
        for carrier in carriers.0.iter().cloned().flatten() {
            let mut next = Some(carrier);
            while let Some(node) = next.map(|node| node as usize) {
                if std::mem::replace(&mut self.marks[node], self.counts) != self.counts {
                    match self.kinds[node] {
                        Kind::Word => words += 1,
                        _ => pending.extend_from_slice(self.steps.of(node)),
                    }
                }
                next = pending.pop();
            }
        }
        words
    }
}
