//! Follows pointers as they are read. Those that are sound and lead to something known take a quick path; all others
//! wait until the whole folder has been read.

use super::{Folder, Kind, NodeKind, Role};
use crate::diagnostic::{PackedSpan, Span};
use crate::formats::paula::pointer::{plain_characters, plain_range};
use crate::xml::{SourceMap, Value};

/// Where a pointer stands.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub file: u32,
    pub role: Role,
    /// The number of the struct or the mark that it belongs to; in an annoFeat, the number of the feat.
    pub owner: Option<u32>,
    /// See [`Edge::strand`].
    pub strand: u32,
}

/// An edge between two nodes, by their numbers in the folder.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    /// The type of an edge in a hierarchy, or the namespace of a relation. A cycle within one strand is an error.
    pub strand: u32,
    pub file: u32,
    /// The pointer to `to`.
    pub span: PackedSpan,
}

impl Edge {
    #[inline]
    pub fn ends(&self) -> (u32, u32) {
        (self.from, self.to)
    }
}

/// A node that a pointer has led to.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    /// Its number in the folder.
    pub number: u32,
    pub kind: NodeKind,
}

#[derive(Default)]
pub(crate) struct Links {
    /// The values of the waiting pointers, end to end.
    values: String,
    /// Each with the end of its value.
    waiting: Vec<(Origin, usize, SourceMap)>,
    /// The file that the last pointer with a file name led into.
    recent: usize,
}

impl Links {
    /// Whether the pointer of a token is sound; if so, its start and length.
    #[inline]
    pub fn characters(folder: &Folder<'_>, file: usize, value: &str) -> Option<(u32, u32)> {
        let text = &folder.layers[folder.layers[file].base?];
        plain_characters(value)
            .filter(|&(start, length)| text.kind == Kind::Text && text.text.holds(start.into(), length.into()))
    }

    /// Whether the pointer of a span is sound.
    #[inline]
    pub fn tokens(&mut self, folder: &Folder<'_>, file: usize, value: &str) -> bool {
        let Some((first, last)) = plain_range(value) else {
            return value.split(' ').all(|member| self.node(folder, file, Role::Span, member).is_some());
        };
        let Some(nodes) = folder.layers[file].base.map(|base| &folder.layers[base].nodes) else { return false };
        let token = |id| nodes.find(id).filter(|&node| nodes.kind(node) == NodeKind::Token);
        token(first).zip(token(last)).is_some_and(|(first, last)| first <= last)
    }

    /// The node that a pointer of the form `#id` or `file#id` leads to, if it is known and suits the role.
    #[inline]
    pub fn node(&mut self, folder: &Folder<'_>, file: usize, role: Role, value: &str) -> Option<Found> {
        let (target, id) = match value.strip_prefix('#') {
            Some(id) => (folder.layers[file].base?, id),
            None => self.split(folder, value)?,
        };
        let layer = &folder.layers[target];
        let node = layer.nodes.find(id)?;
        let kind = layer.nodes.kind(node);
        role.accepts(kind).then_some(Found { number: layer.first_node + node, kind })
    }

    #[inline]
    fn split<'v>(&mut self, folder: &Folder<'_>, value: &'v str) -> Option<(usize, &'v str)> {
        let after_recent = value.strip_prefix(&*folder.layers[self.recent].name);
        if let Some(id) = after_recent.and_then(|rest| rest.strip_prefix('#')) {
            return Some((self.recent, id));
        }
        let (name, id) = value.split_once('#')?;
        self.recent = folder.named(name)?;
        Some((self.recent, id))
    }

    #[inline(never)]
    pub fn defer(&mut self, origin: Origin, value: Value<'_>) {
        self.values.push_str(value.as_str());
        self.waiting.push((origin, self.values.len(), value.map()));
    }

    /// The pointers that have waited, in the order of reading.
    pub fn waiting(&self) -> impl Iterator<Item = (Origin, &str, &SourceMap)> {
        let mut start = 0;
        self.waiting
            .iter()
            .map(move |(origin, end, map)| (*origin, &self.values[std::mem::replace(&mut start, *end)..*end], map))
    }
}

impl Origin {
    /// Records the edge from `from` that this pointer, written at `span`, makes.
    #[inline]
    pub fn connect(self, folder: &mut Folder<'_>, from: Option<u32>, to: Found, span: Span) {
        let can_close_cycle = match self.role {
            Role::Edge => to.kind == NodeKind::Struct,
            Role::VirtualSpan => to.kind == NodeKind::Span,
            role => role == Role::Target,
        };
        if let Some(from) = from.filter(|_| can_close_cycle) {
            let edge = Edge { from, to: to.number, strand: self.strand, file: self.file, span: span.into() };
            folder.layers[self.file as usize].edges.push(edge);
        }
    }
}
