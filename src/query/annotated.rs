//! The view as a tree, with the way between its elements and the annotation that they show.

use super::builder::{Builder, NameId};
use super::functions::Relation;
use super::tree::{Node, Tree};
use super::view::{Visitor, walk};
use crate::annotation::{self, Graph, Place};
use crate::xml::IdTable;

/// The elements of a view.
pub(crate) const VIEW_ELEMENTS: [&str; 8] =
    ["document", "meta", "sentence", "word", "span", "link", "tier", "interval"];

pub(crate) struct View<'g> {
    graph: &'g Graph,
    pub(super) tree: Tree,
    /// For each node of the graph, its index in the tree.
    elements: Vec<u32>,
    /// For each node of the tree, as far as the last element, what it shows.
    shown: Vec<Option<annotation::Node>>,
}

impl<'g> View<'g> {
    /// `None` if the document is too large for a tree.
    pub fn new(graph: &'g Graph) -> Option<Self> {
        let mut visitor = ViewBuilder {
            builder: Builder::new(graph.path.clone()),
            names: IdTable::default(),
            elements: vec![0; graph.len()],
            shown: Vec::new(),
        };
        walk(graph, &mut visitor);
        Some(Self { graph, tree: visitor.builder.finish()?, elements: visitor.elements, shown: visitor.shown })
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Hands on the elements that stand in a relation to `node`, or to its element if it is an attribute or a text.
    pub(super) fn related<'t>(
        &'t self,
        relation: Relation,
        node: Node<'_>,
        layer: Option<&str>,
        mut take: impl FnMut(Node<'t>),
    ) {
        if !std::ptr::eq(node.tree(), &self.tree) {
            return;
        }
        let (graph, take) = (self.graph, |node: annotation::Node| take(self.tree.node(self.elements[node.index()])));
        let Some(node) = node.ancestors_or_self().take(2).find_map(|node| *self.shown.get(node.index())?) else {
            let is_whole_document = relation == Relation::Words && matches!(node.name(), "" | "document");
            return graph.nodes_of(annotation::Kind::Word).take_while(|_| is_whole_document).for_each(take);
        };
        match relation {
            Relation::Words => graph.words(node).into_iter().for_each(take),
            Relation::Spans => graph.spans(node, layer).into_iter().for_each(take),
            Relation::Source => graph.sources(node).iter().copied().for_each(take),
            Relation::Target => graph.targets(node).iter().copied().for_each(take),
            Relation::Incoming => graph.incoming(node, layer).for_each(take),
            Relation::Outgoing => graph.outgoing(node, layer).for_each(take),
            Relation::Overlapping => graph.overlapping(node, layer).into_iter().for_each(take),
        }
    }

    /// A node as a message shows it. A span or a link has no text of its own, so it is shown by its words, and an
    /// interval by its label.
    pub fn describe(&self, node: Node<'_>) -> String {
        let mut parts = Vec::new();
        match node.name() {
            _ if node.is_property() => {}
            "span" | "link" => self.related(Relation::Words, node, None, |word| parts.push(word.value())),
            "interval" => parts.extend(node.attribute("label").map(Node::value)),
            _ => {}
        }
        if parts.is_empty() { node.value().to_owned() } else { parts.join(" ") }
    }
}

struct ViewBuilder {
    builder: Builder,
    names: IdTable<NameId>,
    elements: Vec<u32>,
    shown: Vec<Option<annotation::Node>>,
}

impl ViewBuilder {
    fn name(&mut self, name: &str) -> NameId {
        self.names.get(name).copied().unwrap_or_else(|| {
            let number = self.builder.name("", name);
            _ = self.names.insert(name, number);
            number
        })
    }
}

impl Visitor for ViewBuilder {
    fn start(&mut self, name: &'static str, node: Option<annotation::Node>, place: Option<Place<'_>>) {
        if name == "word" {
            self.builder.separate();
        }
        let name = self.name(name);
        let index = self.builder.start(name, place);
        if let Some(node) = node {
            self.elements[node.index()] = index;
            self.shown.resize(index as usize, None);
            self.shown.push(Some(node));
        }
    }

    fn attribute(&mut self, name: &str, value: &str, place: Option<Place<'_>>) {
        let number = self.name(name);
        self.builder.attribute(number, value, name == "id", place);
    }

    fn text(&mut self, text: &str, place: Place<'_>) {
        self.builder.text(text, Some(place));
    }

    fn end(&mut self) {
        self.builder.end();
    }
}
