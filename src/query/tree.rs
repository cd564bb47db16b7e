//! A compact tree, in which every node knows where it is written.
//!
//! The nodes stand in one array in document order, each element followed by its namespaces, its attributes and its
//! children. So order is a comparison of numbers, and a subtree is a range. All text stands in one string in the same
//! order, so that the text of an element is a slice of it.

use std::cmp::Ordering;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use crate::annotation::Place;
use crate::diagnostic::Span;
use crate::xml::IdTable;
use crate::xml::chars::SPACE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Root,
    Element,
    Namespace,
    Attribute,
    Text,
    Comment,
    Instruction,
}

/// A name without its prefix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expanded {
    /// It comes first, and so tells most names apart at once.
    digest: u32,
    pub local: Box<str>,
    pub namespace: Box<str>,
}

impl Expanded {
    pub fn new(namespace: &str, local: &str) -> Self {
        let digest = local.bytes().fold(0u32, |digest, byte| digest.wrapping_mul(31).wrapping_add(byte.into()));
        Self { digest, local: local.into(), namespace: namespace.into() }
    }
}

pub(super) struct Name {
    pub written: Box<str>,
    pub expanded: Expanded,
    /// The number of the first name that differs from this one at most in its prefix.
    pub first_alike: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub kind: Kind,
    pub is_id: bool,
    /// [`NO_FILE`] if it is written nowhere.
    pub file: u16,
    pub name: u32,
    pub parent: u32,
    /// The index after its last descendant.
    pub end: u32,
    /// Its value: in [`Tree::text`] for the root, an element or a text, and else in [`Tree::values`].
    pub value: (u32, u32),
    pub span: (u32, u32),
}

pub(super) const NO_FILE: u16 = u16::MAX;

pub(crate) struct Tree {
    /// The file or folder that it shows.
    pub(super) path: Arc<Path>,
    pub(super) files: Vec<Arc<Path>>,
    pub(super) records: Vec<Record>,
    pub(super) names: Vec<Name>,
    pub(super) first_names: HashMap<Expanded, u32>,
    pub(super) text: String,
    pub(super) values: String,
    /// For each name, the elements and the attributes that have it.
    pub(super) by_name: OnceLock<Vec<[Vec<u32>; 2]>>,
    pub(super) by_id: OnceLock<IdTable<u32>>,
}

impl Tree {
    pub fn path(&self) -> &Arc<Path> {
        &self.path
    }

    /// The number of its nodes.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    #[inline]
    pub(super) fn node(&self, index: u32) -> Node<'_> {
        Node { tree: self, index }
    }

    /// The elements, or else the attributes, that have a name and stand within `range`.
    pub(super) fn named(&self, kind: Kind, name: &Expanded, range: Range<u32>) -> &[u32] {
        let Some(&first) = self.first_names.get(name) else { return &[] };
        let all = &self.by_name.get_or_init(|| self.index_names())[first as usize][usize::from(kind != Kind::Element)];
        let all = &all[all.partition_point(|&index| index < range.start)..];
        &all[..all.partition_point(|&index| index < range.end)]
    }

    fn index_names(&self) -> Vec<[Vec<u32>; 2]> {
        let mut lists = vec![[Vec::new(), Vec::new()]; self.names.len()];
        for (record, index) in self.records.iter().zip(0..) {
            if matches!(record.kind, Kind::Element | Kind::Attribute) {
                let first = self.names[record.name as usize].first_alike as usize;
                lists[first][usize::from(record.kind != Kind::Element)].push(index);
            }
        }
        lists
    }

    /// The first element that has this id.
    pub(super) fn element_with_id(&self, id: &str) -> Option<Node<'_>> {
        let ids = self.by_id.get_or_init(|| {
            let mut ids = IdTable::default();
            for (record, index) in self.records.iter().zip(0..).filter(|(record, _)| record.is_id) {
                _ = ids.insert(self.node(index).value().trim_matches(SPACE), record.parent);
            }
            ids
        });
        ids.get(id).map(|&index| self.node(index))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'t> {
    pub(super) tree: &'t Tree,
    pub(super) index: u32,
}

impl<'t> Node<'t> {
    #[inline]
    fn record(self) -> &'t Record {
        &self.tree.records[self.index as usize]
    }

    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    /// Its number in document order, below [`Tree::len`].
    pub fn index(self) -> usize {
        self.index as usize
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.record().kind
    }

    /// Its name as it is written, or `""`.
    pub fn name(self) -> &'t str {
        &self.tree.names[self.record().name as usize].written
    }

    pub fn local(self) -> &'t str {
        &self.expanded().local
    }

    pub fn namespace(self) -> &'t str {
        &self.expanded().namespace
    }

    /// An attribute by its name as it is written.
    pub fn attribute(self, name: &str) -> Option<Self> {
        self.attributes().find(|attribute| attribute.name() == name)
    }

    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.properties().filter(|node| node.kind() == Kind::Attribute)
    }

    /// Its children that are elements.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.kind() == Kind::Element)
    }

    /// Itself, if it is an element, and all elements in it.
    pub fn all_elements(self) -> impl Iterator<Item = Self> {
        (self.index..self.end()).map(move |index| self.tree.node(index)).filter(|node| node.kind() == Kind::Element)
    }

    #[inline]
    pub(super) fn expanded(self) -> &'t Expanded {
        &self.tree.names[self.record().name as usize].expanded
    }

    /// What XPath calls its string value.
    #[inline]
    pub fn value(self) -> &'t str {
        let Record { kind, value: (start, end), .. } = *self.record();
        let is_text = matches!(kind, Kind::Root | Kind::Element | Kind::Text);
        &(if is_text { &self.tree.text } else { &self.tree.values })[start as usize..end as usize]
    }

    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.tree.node(self.record().parent))
    }

    /// The index after its last descendant.
    #[inline]
    pub(super) fn end(self) -> u32 {
        self.record().end
    }

    /// Whether it is an attribute or a namespace, which has a parent without being its child.
    #[inline]
    pub(super) fn is_property(self) -> bool {
        matches!(self.kind(), Kind::Attribute | Kind::Namespace)
    }

    /// The namespaces that it declares, and its attributes.
    #[inline]
    pub(super) fn properties(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.end()).map(move |index| self.tree.node(index)).take_while(|node| node.is_property())
    }

    pub(super) fn first_child(self) -> Option<Self> {
        (self.index + 1..self.end()).map(|index| self.tree.node(index)).find(|node| !node.is_property())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.first_child(), |child| child.next_sibling())
    }

    #[inline]
    pub(super) fn next_sibling(self) -> Option<Self> {
        (!self.is_property() && self.end() < self.parent()?.end()).then(|| self.tree.node(self.end()))
    }

    pub(super) fn previous_sibling(self) -> Option<Self> {
        let parent = self.parent().filter(|_| !self.is_property())?;
        let before = self.tree.node(self.index - 1).ancestors_or_self().take_while(|node| *node != parent).last();
        before.filter(|node| !node.is_property())
    }

    pub(super) fn ancestors_or_self(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// The declarations that are in force at an element, in document order.
    pub fn namespaces(self) -> Vec<Self> {
        let holders = self.ancestors_or_self().take_while(|_| self.kind() == Kind::Element);
        let mut all: Vec<_> =
            holders.flat_map(Self::properties).filter(|node| node.kind() == Kind::Namespace).collect();
        all.sort_by_key(|node| node.name());
        all.dedup_by_key(|node| node.name());
        all.retain(|node| !node.value().is_empty());
        all.sort();
        all
    }

    /// Where it is written: the name of an element, and the value of any other node. A node that is written nowhere
    /// has the place of its parent, and the root that of its element.
    pub fn place(self) -> Option<Place<'t>> {
        let own = if self.index == 0 { self.elements().next() } else { None };
        own.unwrap_or(self).ancestors_or_self().find_map(|node| {
            let Record { file, span: (start, end), .. } = *node.record();
            Some(Place { file: self.tree.files.get(usize::from(file))?, span: Span::new(start.into(), end.into()) })
        })
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.tree, other.tree)
    }
}

impl Eq for Node<'_> {}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Document order. Several documents are in the order of their paths.
impl Ord for Node<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self.tree, other.tree) {
            return self.index.cmp(&other.index);
        }
        (&self.tree.path, std::ptr::from_ref(self.tree)).cmp(&(&other.tree.path, std::ptr::from_ref(other.tree)))
    }
}
