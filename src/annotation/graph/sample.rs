//! Small graphs for tests.

use std::path::Path;
use std::sync::Arc;

use super::{Graph, GraphBuilder};
use crate::annotation::{Document, Fact, Link, Node, Place, Placed, Sink, Unit, UnitKind};
use crate::diagnostic::Span;

pub(crate) struct Sample {
    builder: GraphBuilder,
    path: Arc<Path>,
    nodes: u32,
}

impl Sample {
    pub fn new() -> Self {
        let (mut builder, path) = (GraphBuilder::default(), Path::new("sample.xml").into());
        let document =
            Document { format: "folia", dialect: "FoLiA", version: None, path: &path, id: None, place: None };
        builder.take(&Fact::Start(document));
        Self { builder, path, nodes: 0 }
    }

    /// A sentence, and its words.
    pub fn sentence(&mut self, text: &str) -> (Node, Vec<Node>) {
        let sentence = self.unit(UnitKind::Sentence, "", None);
        (sentence, text.split(' ').map(|text| self.word(text, Some(sentence))).collect())
    }

    pub fn word(&mut self, text: &str, sentence: Option<Node>) -> Node {
        let word = self.unit(UnitKind::Word, "", sentence);
        self.builder.take(&Fact::Text { word, text: Placed::new(text, &self.path, Span::default()) });
        word
    }

    pub fn label(&mut self, node: Node, layer: &str, value: &str) {
        self.builder.take(&Fact::Label { node, layer, value: Placed::new(value, &self.path, Span::default()) });
    }

    pub fn span(&mut self, layer: &str, parts: &[Node]) -> Node {
        let span = self.unit(UnitKind::Span, layer, None);
        parts.iter().for_each(|&part| self.cover(span, part));
        span
    }

    pub fn cover(&mut self, span: Node, part: Node) {
        self.builder.take(&Fact::Part { span, part });
    }

    pub fn link(&mut self, layer: &str, sources: &[Node], targets: &[Node]) -> Node {
        let (node, place) = (self.next_node(), Place { file: &self.path, span: Span::default() });
        self.builder.take(&Fact::Link(node, Link { layer, id: None, within: None, sources, targets, place }));
        node
    }

    /// The intervals of a new tier.
    pub fn tier(&mut self, name: &str, times: &[(f64, f64)]) -> Vec<Node> {
        let tier = self.unit(UnitKind::Tier, name, None);
        let interval = |&(start, end): &(f64, f64)| {
            let unit = self.unit(UnitKind::Interval, name, Some(tier));
            let place = Place { file: &self.path, span: Span::default() };
            self.builder.take(&Fact::Time {
                unit,
                start,
                end,
                is_in_seconds: true,
                start_place: place,
                end_place: place,
            });
            unit
        };
        times.iter().map(interval).collect()
    }

    pub fn finish(mut self) -> Graph {
        self.builder.take(&Fact::End { is_whole: true });
        self.builder.finish().remove(0)
    }

    fn unit(&mut self, kind: UnitKind, layer: &str, within: Option<Node>) -> Node {
        let (node, place) = (self.next_node(), Place { file: &self.path, span: Span::default() });
        self.builder.take(&Fact::Unit(node, Unit { kind, layer, id: None, within, place }));
        node
    }

    fn next_node(&mut self) -> Node {
        self.nodes += 1;
        Node(self.nodes - 1)
    }
}
