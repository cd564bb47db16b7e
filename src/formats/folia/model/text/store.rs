//! All text of a document, in an outline of the elements that can have some.
//!
//! Nothing is dropped before the end, because a `t` may follow its element's children, and `ref` and `wref` may point
//! anywhere. Entries are small and share their buffers.

use std::ops::Range;

use hashbrown::HashMap;

use crate::diagnostic::Span;
use crate::formats::folia::model::inventory::Element;
use crate::xml::IdTable;

pub(crate) type NodeId = u32;
pub(crate) type ContentId = u32;

/// A text class by number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Class(pub u8);

impl Class {
    pub const CURRENT: Self = Self(0);
    pub const ORIGINAL: Self = Self(1);
    /// Each class is compared by itself, so their number is bounded.
    pub const LIMIT: usize = 100;
}

/// What follows an element's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Space,
    Nothing,
    /// The reference tools differ, or another fault hides the answer.
    Either,
}

/// How a `t` belongs to its element. A later variant overrides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Direct,
    /// Through `new` or `current`.
    Corrected,
    Original,
    Suggested,
}

pub(crate) mod flag {
    /// It adds nothing to the text of the elements around it.
    pub const SILENT: u8 = 1;
    /// Another fault hides what its text is.
    pub const UNSURE: u8 = 2;
    /// It holds structure or a correction.
    pub const HAS_CHILDREN: u8 = 4;
    /// It holds a correction, at any depth.
    pub const HAS_CORRECTION: u8 = 8;
    /// A cell that the bar between cells comes before.
    pub const AFTER_CELL: u8 = 16;
    /// Its `space` is a separator of its own.
    pub const HAS_SEPARATOR: u8 = 32;
    /// It holds a subdocument, at any depth.
    pub const HAS_SUBDOCUMENT: u8 = 64;
    /// It has a child that the schema has refused, and that may be meant as its `t`.
    pub const HAS_REFUSED_TEXT: u8 = 128;
}

/// A structure element, morpheme, string, correction or branch of a correction. Nodes are in document order.
pub(crate) struct Node {
    name_start: u64,
    /// The node after its last descendant; 0 while it is open.
    pub end: NodeId,
    first: Option<std::num::NonZeroU32>,
    name_length: u16,
    pub element: Element,
    pub flags: u8,
    pub gap: Gap,
}

impl Node {
    pub fn name_span(&self) -> Span {
        Span::at(self.name_start, self.name_length.into())
    }

    #[inline(always)]
    pub fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline(always)]
    pub fn has_text(&self) -> bool {
        self.first.is_some()
    }
}

/// What comparing a text with other levels has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Sound,
    /// It agrees with its children only under the old rules, so the level above must read the children.
    Outdated,
    /// It differs from its children, which has been reported.
    Faulty,
}

/// The normalised text of one `t`.
pub(crate) struct Content {
    pub start: usize,
    /// Where its first character is written.
    pub source: u64,
    pub length: u32,
    next: Option<std::num::NonZeroU32>,
    pub class: Class,
    pub standing: Standing,
    pub state: State,
    /// Whether a difference from the level above has been reported in it.
    pub is_blamed: bool,
}

/// From `at` in the buffer, the text no longer follows its source byte for byte.
pub(crate) struct Mark {
    pub at: usize,
    /// The source of the one character at `at`; if empty, where a stretch that is copied as written starts.
    pub source: Span,
}

/// A character that is left out of the text because it cannot be seen.
pub(crate) struct Invisible {
    pub content: ContentId,
    /// In bytes of the content's text.
    pub at: usize,
    pub character: char,
    pub source: Span,
}

/// Where a text departs from that of its children, in characters of the latter.
pub(crate) struct Shift {
    pub differing: Range<usize>,
    /// How much further on the text after it stands.
    pub by: isize,
}

#[derive(Default)]
pub(crate) struct Texts {
    pub nodes: Vec<Node>,
    pub contents: Vec<Content>,
    pub buffer: String,
    pub marks: Vec<Mark>,
    pub invisibles: Vec<Invisible>,
    /// Where a `t-hbr` stands: the content, and the byte in it.
    pub hyphen_breaks: Vec<(ContentId, usize)>,
    /// Texts with their white space untouched, as before 2.4.1, where that makes a difference.
    pub untouched: String,
    pub untouched_ranges: Vec<(ContentId, Range<usize>)>,
    pub separators: HashMap<NodeId, ContentId>,
    pub shifts: HashMap<ContentId, Vec<Shift>>,
    /// The classes after `current` and `original`.
    classes: IdTable<()>,
}

impl Texts {
    /// Forgets all contents. There must be no nodes.
    pub fn clear(&mut self) {
        self.contents.clear();
        self.buffer.clear();
        self.marks.clear();
        self.invisibles.clear();
        self.hyphen_breaks.clear();
        self.untouched.clear();
        self.untouched_ranges.clear();
    }

    /// `None` if there are too many classes.
    #[inline]
    pub fn class(&mut self, name: &str) -> Option<Class> {
        self.find_class(name).or_else(|| {
            (self.classes.len() + 2 < Class::LIMIT).then(|| _ = self.classes.insert(name, ()))?;
            self.find_class(name)
        })
    }

    #[inline]
    pub fn find_class(&self, name: &str) -> Option<Class> {
        match name {
            "current" => Some(Class::CURRENT),
            "original" => Some(Class::ORIGINAL),
            _ => self.classes.find(name).map(|id| Class(id.0 as u8 + 2)),
        }
    }

    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        ["current", "original"].into_iter().chain(self.classes.iter().map(|(_, name, _)| name))
    }

    pub fn class_name(&self, class: Class) -> &str {
        match class {
            Class::CURRENT => "current",
            Class::ORIGINAL => "original",
            Class(number) => self.classes.key(crate::xml::Id(u32::from(number) - 2)),
        }
    }

    #[inline(always)]
    pub fn open(&mut self, element: Element, name: Span, flags: u8, gap: Gap) -> NodeId {
        let name_length = name.len().min(u16::MAX.into()) as u16;
        self.nodes.push(Node { name_start: name.start, end: 0, first: None, name_length, element, flags, gap });
        self.nodes.len() as NodeId - 1
    }

    #[inline(always)]
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline(always)]
    pub fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node as usize]
    }

    #[inline(always)]
    pub fn content(&self, content: ContentId) -> &Content {
        &self.contents[content as usize]
    }

    /// Makes the end of the buffer, from `start`, a content.
    #[inline(always)]
    pub fn add(&mut self, start: usize, source: u64, class: Class, standing: Standing) -> ContentId {
        let length = u32::try_from(self.buffer.len() - start).unwrap_or(0);
        let (state, is_blamed) = (State::Sound, false);
        self.contents.push(Content { start, source, length, next: None, class, standing, state, is_blamed });
        self.contents.len() as ContentId - 1
    }

    /// Gives a content to a node, unless that has one of this class and standing already.
    #[inline(always)]
    pub fn link(&mut self, node: NodeId, content: ContentId) -> bool {
        let Content { class, standing, .. } = *self.content(content);
        let is_new = self.find(node, class, standing).is_none();
        if is_new {
            let first = &mut self.nodes[node as usize].first;
            self.contents[content as usize].next = std::mem::replace(first, std::num::NonZeroU32::new(content + 1));
        }
        is_new
    }

    #[inline(always)]
    pub fn contents_of(&self, node: NodeId) -> impl Iterator<Item = ContentId> {
        std::iter::successors(self.node(node).first, |link| self.content(link.get() - 1).next)
            .map(|link| link.get() - 1)
    }

    #[inline(always)]
    pub fn find(&self, node: NodeId, class: Class, standing: Standing) -> Option<ContentId> {
        self.contents_of(node).find(|&id| (self.content(id).class, self.content(id).standing) == (class, standing))
    }

    /// A node's own text of a class. What a correction has replaced is never the current text.
    #[inline(always)]
    pub fn own(&self, node: NodeId, class: Class) -> Option<ContentId> {
        let counts = |content: &Content| {
            content.class == class && (content.standing < Standing::Original || class != Class::CURRENT)
        };
        self.contents_of(node).filter(|&id| counts(self.content(id))).min_by_key(|&id| self.content(id).standing)
    }

    #[inline(always)]
    pub fn text(&self, content: ContentId) -> &str {
        let content = self.content(content);
        &self.buffer[content.start..content.start + content.length as usize]
    }

    /// A word's text, unless a fault in it has been reported.
    #[inline(always)]
    pub fn word(&self, node: NodeId, class: Class) -> Option<&str> {
        self.own(node, class).filter(|&id| !self.content(id).is_blamed).map(|id| self.text(id))
    }

    /// Where a node's own text is written.
    pub fn span_of_word(&self, node: NodeId, class: Class) -> Span {
        self.own(node, class).map_or(self.node(node).name_span(), |content| self.whole_span(content))
    }

    pub fn untouched(&self, content: ContentId) -> Option<&str> {
        let found = self.untouched_ranges.binary_search_by_key(&content, |entry| entry.0).ok()?;
        Some(&self.untouched[self.untouched_ranges[found].1.clone()])
    }

    pub fn hyphen_breaks_in(&self, content: ContentId) -> &[(ContentId, usize)] {
        let breaks = &self.hyphen_breaks;
        &breaks[breaks.partition_point(|it| it.0 < content)..breaks.partition_point(|it| it.0 <= content)]
    }

    pub fn invisibles_in(&self, content: ContentId) -> &[Invisible] {
        let rest = &self.invisibles[self.invisibles.partition_point(|it| it.content < content)..];
        &rest[..rest.partition_point(|it| it.content == content)]
    }

    /// Where the character at a byte of a content is written; beyond the end, the last one.
    pub fn character_span(&self, id: ContentId, at: usize) -> Span {
        let (content, text) = (self.content(id), self.text(id));
        let at = text.floor_char_boundary(at.min(text.len().saturating_sub(1)));
        let Some(character) = text[at..].chars().next() else { return Span::at(content.source, 0) };
        let at = content.start + at;
        let mark = self.marks[..self.marks.partition_point(|mark| mark.at <= at)].last();
        let (from, source) = match mark.filter(|mark| mark.at >= content.start) {
            Some(mark) if !mark.source.is_empty() => return mark.source,
            Some(mark) => (mark.at, mark.source.start),
            None => (content.start, content.source),
        };
        Span::at(source + (at - from) as u64, character.len_utf8())
    }

    pub fn range_span(&self, content: ContentId, range: Range<usize>) -> Span {
        let first = self.character_span(content, range.start);
        Span::new(first.start, self.character_span(content, range.end.saturating_sub(1)).end.max(first.end))
    }

    pub fn whole_span(&self, content: ContentId) -> Span {
        self.range_span(content, 0..self.text(content).len())
    }
}
