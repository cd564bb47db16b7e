//! What an id leads to.

use super::inventory::Element;
use super::text::NodeId;
use crate::diagnostic::Span;

/// The element that has an id.
#[derive(Clone, Copy)]
#[repr(Rust, packed(2))]
pub(crate) struct Target {
    /// Where its id starts.
    pub start: u64,
    node: NodeId,
    pub element: Element,
}

const NO_NODE: NodeId = NodeId::MAX;

impl Target {
    /// `id` is where its id is written.
    #[inline(always)]
    pub fn new(element: Element, id: Span, node: Option<NodeId>) -> Self {
        Self { start: id.start, node: node.unwrap_or(NO_NODE), element }
    }

    /// Where its id, which is `id`, is written.
    pub fn span(self, id: &str) -> Span {
        Span::at(self.start, id.len())
    }

    pub fn node(self) -> Option<NodeId> {
        (self.node != NO_NODE).then_some(self.node)
    }
}
