//! Where the recorded pointers lead. What leads nowhere has been reported, and is passed over here.

use super::{Field, Folder, Found, Item, Kind, Links, NodeKind, Record, Role};
use crate::formats::paula::pointer::{Member, Selector, members, plain_characters, plain_range};
use crate::source::unescape;

/// Some characters of a primary text.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub text: usize,
    pub start: u64,
    pub length: u64,
}

pub(crate) struct Follower<'a, 'r> {
    folder: &'a Folder<'r>,
    links: Links,
    found: Vec<Found>,
}

impl<'a, 'r> Follower<'a, 'r> {
    pub fn new(folder: &'a Folder<'r>) -> Self {
        Self { folder, links: Links::default(), found: Vec::new() }
    }

    /// The nodes that a field of `item` points at. A range gives all that lie within it.
    pub fn nodes(&mut self, record: &Record, item: &Item, field: Field, role: Role) -> &[Found] {
        self.found.clear();
        let Some(pointer) = record.get(item, field) else { return &[] };
        let base = self.folder.layers[record.file].base;
        if let Some((base, (first, last))) = base.zip(plain_range(pointer.text)) {
            self.add_range(base, first, last, role);
        } else {
            self.found.extend(self.links.node(self.folder, record.file, role, pointer.text));
        }
        if self.found.is_empty() {
            for member in members(pointer.text).flatten() {
                match (self.file_of(record, &member), member.selector) {
                    (Some(file), Selector::Id(id)) => self.add_range(file, id.text, id.text, role),
                    (Some(file), Selector::Range(first, last)) => self.add_range(file, first.text, last.text, role),
                    _ => {}
                }
            }
        }
        &self.found
    }

    /// The tokens of a mark, and the marks too if it is virtual.
    pub fn parts(&mut self, record: &Record, mark: &Item) -> &[Found] {
        let role = if record.get(mark, Field::Type).is_some() { Role::VirtualSpan } else { Role::Span };
        self.nodes(record, mark, Field::Href, role)
    }

    /// Adds what a token selects to `stretches`. That is one stretch, unless its pointer is a list.
    pub fn characters(&self, record: &Record, token: &Item, stretches: &mut Vec<Stretch>) {
        let Some(pointer) = record.get(token, Field::Href) else { return };
        let mut add = |text: Option<usize>, start: u64, length: u64| {
            let text = text.filter(|&text| self.folder.layers[text].kind == Kind::Text);
            stretches.extend(text.map(|text| Stretch { text, start, length }));
        };
        if let Some((start, length)) = plain_characters(pointer.text) {
            return add(self.folder.layers[record.file].base, start.into(), length.into());
        }
        for member in members(pointer.text).flatten() {
            if let Selector::Characters { start, length, .. } = member.selector {
                add(self.file_of(record, &member), start, length);
            }
        }
    }

    fn file_of(&self, record: &Record, member: &Member<'_>) -> Option<usize> {
        match member.file.text {
            "" => self.folder.layers[record.file].base,
            name => self.folder.located(name),
        }
    }

    fn add_range(&mut self, file: usize, first: &str, last: &str, role: Role) {
        let layer = &self.folder.layers[file];
        let find = |id: &str| layer.nodes.find(id).or_else(|| layer.nodes.find(&unescape(id)));
        let Some((first, last)) = find(first).zip(find(last)) else { return };
        let all = (first..=last).map(|node| Found { number: layer.first_node + node, kind: layer.nodes.kind(node) });
        self.found.extend(all.filter(|found| found.kind != NodeKind::Stray && role.accepts(found.kind)));
    }
}
