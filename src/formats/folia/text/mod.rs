//! The text of a document: reading each `t`, comparing the levels, and checking offsets.

mod align;
pub(super) mod consistency;
mod describe;
mod normalise;
pub(super) mod offsets;
pub(super) mod outline;
mod pieces;
pub(super) mod reader;
mod store;
pub(super) mod strings;

pub(super) use normalise::plain;
pub(super) use store::{Class, NodeId, Texts};
