//! The way from a format's reader to whatever listens to its facts.

use super::{Document, Fact, Link, Node, Unit};

/// Takes the facts of one document after another.
pub(crate) trait Sink {
    fn take(&mut self, fact: &Fact<'_>);
}

/// What a reader tells its facts to. It numbers the nodes.
pub(crate) struct Facts<'s> {
    sink: &'s mut (dyn Sink + 'static),
    nodes: u32,
}

impl<'s> Facts<'s> {
    pub fn new(sink: &'s mut (dyn Sink + 'static)) -> Self {
        Self { sink, nodes: 0 }
    }

    pub fn start(&mut self, document: Document<'_>) {
        self.nodes = 0;
        self.tell(Fact::Start(document));
    }

    pub fn unit(&mut self, unit: Unit<'_>) -> Node {
        let node = self.next_node();
        self.tell(Fact::Unit(node, unit));
        node
    }

    pub fn link(&mut self, link: Link<'_>) -> Node {
        let node = self.next_node();
        self.tell(Fact::Link(node, link));
        node
    }

    /// Tells a fact that neither starts a document nor makes a node.
    pub fn tell(&mut self, fact: Fact<'_>) {
        self.sink.take(&fact);
    }

    fn next_node(&mut self) -> Node {
        self.nodes += 1;
        Node(self.nodes - 1)
    }
}
