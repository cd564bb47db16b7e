//! The nodes on an axis, nearest first.

use std::ops::Range;
use std::slice;

use xsd_schema::xpath::ast::Axis;

use crate::query::expr::{NodeTest, Step};
use crate::query::tree::{Kind, Node, Tree};

/// A shorter stretch of a tree is searched without the index of names.
const SHORT_RANGE: usize = 48;

/// The nodes that a step has to look at. Some of them may fail its test, or not be on its axis.
pub(super) enum Candidates<'t> {
    Chain(Option<Node<'t>>, fn(Node<'t>) -> Option<Node<'t>>),
    Range {
        tree: &'t Tree,
        indexes: Range<u32>,
        is_reverse: bool,
    },
    /// From the index of names. With `takes_parent` they are the owners of the listed attributes.
    Listed {
        tree: &'t Tree,
        indexes: slice::Iter<'t, u32>,
        is_reverse: bool,
        takes_parent: bool,
    },
    Namespaces(std::vec::IntoIter<Node<'t>>),
}

impl<'t> Candidates<'t> {
    pub fn new(step: &Step, node: Node<'t>) -> Self {
        let (tree, index) = (node.tree(), node.index);
        let indexes = match step.axis {
            Axis::SelfAxis => return Self::Chain(Some(node), |_| None),
            Axis::Parent => return Self::Chain(node.parent(), |_| None),
            Axis::Child => return Self::Chain(node.first_child(), Node::next_sibling),
            Axis::FollowingSibling => return Self::Chain(node.next_sibling(), Node::next_sibling),
            Axis::PrecedingSibling => return Self::Chain(node.previous_sibling(), Node::previous_sibling),
            Axis::Ancestor => return Self::Chain(node.parent(), Node::parent),
            Axis::AncestorOrSelf => return Self::Chain(Some(node), Node::parent),
            Axis::Namespace => return Self::Namespaces(node.namespaces().into_iter()),
            Axis::Attribute if !step.is_deep => {
                let indexes = index + 1..node.first_child().map_or(node.end(), |child| child.index);
                return Self::Range { tree, indexes, is_reverse: false };
            }
            Axis::Attribute | Axis::Descendant => index + 1..node.end(),
            Axis::DescendantOrSelf => index..node.end(),
            Axis::Following => node.end()..tree.root().end(),
            Axis::Preceding => 0..index,
        };
        let is_reverse = step.axis == Axis::Preceding;
        let (listed, takes_parent) = match (&step.test, &step.needed_attribute) {
            _ if indexes.len() < SHORT_RANGE => return Self::Range { tree, indexes, is_reverse },
            (NodeTest::Name(kind @ (Kind::Element | Kind::Attribute), name), _) => {
                (tree.named(*kind, name, indexes), false)
            }
            (_, Some(name)) => (tree.named(Kind::Attribute, name, indexes), true),
            _ => return Self::Range { tree, indexes, is_reverse },
        };
        Self::Listed { tree, indexes: listed.iter(), is_reverse, takes_parent }
    }
}

impl<'t> Iterator for Candidates<'t> {
    type Item = Node<'t>;

    #[inline]
    fn next(&mut self) -> Option<Node<'t>> {
        match self {
            Self::Chain(next, advance) => next.take().inspect(|&node| *next = advance(node)),
            Self::Range { tree, indexes, is_reverse } => {
                Some(tree.node(if *is_reverse { indexes.next_back() } else { indexes.next() }?))
            }
            Self::Listed { tree, indexes, is_reverse, takes_parent } => {
                let node = tree.node(*if *is_reverse { indexes.next_back() } else { indexes.next() }?);
                if *takes_parent { node.parent() } else { Some(node) }
            }
            Self::Namespaces(nodes) => nodes.next(),
        }
    }
}

/// Whether a candidate is really on the axis that starts at `origin`.
#[inline]
pub(super) fn is_on_axis(axis: Axis, origin: Node<'_>, node: Node<'_>) -> bool {
    match axis {
        Axis::Attribute => node.kind() == Kind::Attribute,
        Axis::Descendant | Axis::Following => !node.is_property() && node.index > origin.index,
        Axis::DescendantOrSelf => !node.is_property() || node.index == origin.index,
        Axis::Preceding => !node.is_property() && node.end() <= origin.index,
        _ => true,
    }
}
