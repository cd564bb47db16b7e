//! What the formats have in common: the facts that a document states, and the pieces that several formats need.
//!
//! A format's reader tells [`Facts`] what it has learnt, and each [`Sink`] hears it as a [`Fact`]. When no sink
//! listens there is no `Facts`, and a reader skips all work that only facts need.

pub(crate) mod cycles;
mod fact;
mod graph;
mod sink;
mod spanned;
pub(crate) mod timeline;
#[cfg(test)]
pub(crate) mod transcript;

pub(crate) use fact::{Document, Fact, Link, Node, Place, Placed, Unit, UnitKind};
#[cfg(test)]
pub(crate) use graph::sample::Sample;
pub(crate) use graph::{Graph, GraphBuilder, Groups, Kind, Time};
pub(crate) use sink::{Facts, Sink};
pub(crate) use spanned::Spanned;
