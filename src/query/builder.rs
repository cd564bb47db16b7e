//! Builds a [`Tree`] in document order.

use std::path::Path;
use std::sync::Arc;

use super::tree::{Expanded, Kind, NO_FILE, Name, Node, Record, Tree};
use crate::annotation::Place;
use crate::xml::XML_NAMESPACE;

/// The number of a name in the tree that is being built.
#[derive(Clone, Copy)]
pub(crate) struct NameId(u32);

pub(crate) struct Builder {
    tree: Tree,
    /// The innermost open element, or the root.
    open: u32,
    /// The file of the last place, which is mostly that of the next.
    last_file: usize,
    is_too_large: bool,
}

impl Builder {
    /// The name of texts and comments.
    pub(super) const NO_NAME: NameId = NameId(0);

    pub fn new(path: Arc<Path>) -> Self {
        let (files, records, names, first_names, text, values, by_name, by_id) = Default::default();
        let tree = Tree { path, files, records, names, first_names, text, values, by_name, by_id };
        let mut builder = Self { tree, open: 0, last_file: 0, is_too_large: false };
        builder.name("", "");
        builder.push(Kind::Root, Self::NO_NAME, (0, 0), None);
        let xml = builder.name("", "xml");
        builder.leaf(Kind::Namespace, xml, XML_NAMESPACE, None);
        builder
    }

    /// Adds a name, which may have a prefix. The caller remembers the names that it has added.
    pub fn name(&mut self, namespace: &str, written: &str) -> NameId {
        let number = self.tree.names.len() as u32;
        let expanded = Expanded::new(namespace, written.split_once(':').map_or(written, |(_, local)| local));
        let first_alike = *self.tree.first_names.entry(expanded.clone()).or_insert(number);
        self.tree.names.push(Name { written: written.into(), expanded, first_alike });
        NameId(number)
    }

    /// Opens an element, and returns its index.
    #[inline]
    pub fn start(&mut self, name: NameId, place: Option<Place<'_>>) -> u32 {
        self.open = self.push(Kind::Element, name, (self.tree.text.len(), 0), place);
        self.open
    }

    #[inline]
    pub fn attribute(&mut self, name: NameId, value: &str, is_id: bool, place: Option<Place<'_>>) {
        let index = self.leaf(Kind::Attribute, name, value, place);
        self.tree.records[index as usize].is_id = is_id;
    }

    /// Adds a node that is neither an element nor a text.
    #[inline]
    pub(super) fn leaf(&mut self, kind: Kind, name: NameId, value: &str, place: Option<Place<'_>>) -> u32 {
        let start = self.tree.values.len();
        self.tree.values.push_str(value);
        self.push(kind, name, (start, start + value.len()), place)
    }

    #[inline]
    pub fn text(&mut self, text: &str, place: Option<Place<'_>>) {
        if !text.is_empty() {
            let start = self.tree.text.len();
            self.tree.text.push_str(text);
            self.push(Kind::Text, Self::NO_NAME, (start, start + text.len()), place);
        }
    }

    /// Puts a space into the value of the open elements, unless that is still empty. It is in no text node.
    pub(super) fn separate(&mut self) {
        let (mut open, length) = (self.open as usize, self.tree.text.len() as u32);
        if length > 0 {
            self.tree.text.push(' ');
            while self.tree.records[open].value.0 == length {
                self.tree.records[open].value.0 += 1;
                open = self.tree.records[open].parent as usize;
            }
        }
    }

    #[inline]
    pub fn end(&mut self) {
        let (end, text_end) = (self.tree.records.len() as u32, self.tree.text.len() as u32);
        let record = &mut self.tree.records[self.open as usize];
        (record.end, record.value.1, self.open) = (end, text_end, record.parent);
    }

    /// The tree, unless it has more than its 32-bit numbers can count.
    pub fn finish(mut self) -> Option<Tree> {
        self.end();
        (!self.is_too_large).then_some(self.tree)
    }

    /// A tree that holds a copy of the elements and texts in `parent`, and is written nowhere.
    pub fn copy_of_content(parent: Node<'_>) -> Option<Tree> {
        let (mut builder, mut open) = (Self::new(parent.tree().path().clone()), vec![parent.end()]);
        for node in (parent.index + 1..parent.end()).map(|index| parent.tree().node(index)) {
            while open.pop_if(|end| *end <= node.index).is_some() {
                builder.end();
            }
            match node.kind() {
                Kind::Element => {
                    let name = builder.name(node.namespace(), node.name());
                    builder.start(name, None);
                    open.push(node.end());
                }
                Kind::Attribute if open.len() > 1 => {
                    let name = builder.name(node.namespace(), node.name());
                    builder.attribute(name, node.value(), node.name() == "xml:id", None);
                }
                Kind::Text if !node.value().trim_ascii().is_empty() => builder.text(node.value(), None),
                _ => {}
            }
        }
        open[1..].iter().for_each(|_| builder.end());
        builder.finish()
    }

    #[inline]
    fn push(&mut self, kind: Kind, name: NameId, value: (usize, usize), place: Option<Place<'_>>) -> u32 {
        let index = self.tree.records.len();
        let (file, span) = place.map_or((NO_FILE, Default::default()), |place| (self.file(place.file), place.span));
        self.is_too_large |= (index as u64 | value.1 as u64 | span.end) >= u64::from(u32::MAX);
        self.tree.records.push(Record {
            kind,
            is_id: false,
            file,
            name: name.0,
            parent: self.open,
            end: (index + 1) as u32,
            value: (value.0 as u32, value.1 as u32),
            span: (span.start as u32, span.end as u32),
        });
        index as u32
    }

    #[inline]
    fn file(&mut self, file: &Arc<Path>) -> u16 {
        let files = &mut self.tree.files;
        if !files.get(self.last_file).is_some_and(|last| Arc::ptr_eq(last, file)) {
            self.last_file = files.iter().position(|known| Arc::ptr_eq(known, file)).unwrap_or_else(|| {
                files.push(file.clone());
                files.len() - 1
            });
            self.is_too_large |= files.len() >= usize::from(NO_FILE);
        }
        self.last_file as u16
    }
}
