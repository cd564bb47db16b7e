//! Pointers to nodes.

use std::ops::Range;

use crate::diagnostic::Span;
use crate::xml::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A primary edge of TIGER-XML, which stays in its graph.
    Branch,
    Edge,
    Root,
}

/// A pointer that leads to no node of its own graph.
pub(crate) struct Distant {
    pub written: Box<str>,
    pub span: Span,
    pub purpose: Purpose,
    /// The node that an edge leaves.
    pub source: Option<Id>,
    /// The numbers of the ids in its graph.
    pub graph: Range<u32>,
}

impl Distant {
    /// What stands before and after its `#`. Without one it is all id.
    pub fn file_and_id(&self) -> (&str, &str) {
        let written = self.written.trim_ascii();
        written.split_once('#').unwrap_or(("", written))
    }
}
