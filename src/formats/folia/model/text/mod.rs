//! The text of a document: reading each `t`, and laying the text of children along that of their parent.

pub(crate) mod align;
pub(crate) mod normalise;
pub(crate) mod pieces;
pub(crate) mod reader;
pub(crate) mod store;

pub(crate) use normalise::plain;
pub(crate) use store::{Class, NodeId, Texts};
