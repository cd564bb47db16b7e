//! The text that an element's children yield, piece by piece.

use super::store::{Class, ContentId, Gap, NodeId, Standing, State, Texts, flag};
use crate::formats::folia::model::inventory::{Element, Family};

/// Which branch of each correction is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    New,
    Original,
    /// `new`, unless only `original` has text of the class. An empty `new` still deletes.
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Text(ContentId),
    /// The `|` between two cells.
    Bar,
    /// Another fault hides it.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub source: Source,
    pub node: NodeId,
    /// What stands between the piece before and this one.
    pub gap: Gap,
    /// The element whose `space` decides that.
    pub gap_owner: NodeId,
    /// Whether it is in a correction, holds one, or follows one that yields no text.
    pub is_corrected: bool,
}

/// Reused from element to element.
#[derive(Default)]
pub(crate) struct Pieces {
    pub list: Vec<Piece>,
    /// Whether a correction that yields no text comes last.
    pub ends_in_correction: bool,
    /// The open nodes, each with the number of pieces before it.
    open: Vec<(NodeId, usize)>,
    gap: Option<(Gap, NodeId)>,
    corrections: usize,
}

impl Pieces {
    /// A child's own text stands for all below it: the two have been compared already. So one wrong word is found
    /// once, and each node is visited only from the nearest text above it.
    pub fn collect(&mut self, texts: &Texts, parent: NodeId, class: Class, reading: Reading) {
        self.list.clear();
        self.open.clear();
        (self.gap, self.corrections, self.ends_in_correction) = (None, 0, false);
        let (mut at, end) = (parent + 1, texts.node(parent).end);
        loop {
            while let Some((node, before)) = self.open.pop_if(|&mut (node, _)| texts.node(node).end <= at) {
                self.leave(texts, node, before, class);
            }
            if at >= end {
                break;
            }
            at = self.enter(texts, at, class, reading);
        }
        if !self.list.iter().any(|piece| piece.source != Source::Bar) {
            self.list.clear();
        }
    }

    /// Returns the next node to visit.
    #[inline(always)]
    fn enter(&mut self, texts: &Texts, id: NodeId, class: Class, reading: Reading) -> NodeId {
        let node = texts.node(id);
        if node.is(flag::SILENT | flag::UNSURE | flag::AFTER_CELL) {
            if node.is(flag::SILENT) {
                return node.end;
            }
            if node.is(flag::AFTER_CELL) {
                self.gap = Some((Gap::Space, id));
                self.push(Source::Bar, id, false);
                self.gap = Some((Gap::Space, id));
            }
            if node.is(flag::UNSURE) {
                self.push(Source::Unknown, id, false);
                self.gap = Some((Gap::Either, id));
                return node.end;
            }
        }
        match node.element {
            Element::Linebreak | Element::Whitespace => {
                self.gap = Some((Gap::Space, id));
                return node.end;
            }
            Element::Correction => self.corrections += 1,
            Element::New | Element::Current | Element::Original if !self.is_read(texts, id, class, reading) => {
                return node.end;
            }
            _ => match texts.own(id, class) {
                Some(own) if texts.content(own).state != State::Outdated && !texts.text(own).is_empty() => {
                    self.push_text(texts, own, id);
                    return node.end;
                }
                _ => {}
            },
        }
        self.open.push((id, self.list.len()));
        id + 1
    }

    #[inline(always)]
    fn push_text(&mut self, texts: &Texts, content: ContentId, id: NodeId) {
        let (node, text) = (texts.node(id), texts.text(content).as_bytes());
        if text.trim_ascii_start().is_empty() {
            self.gap = Some((Gap::Space, id));
            return;
        }
        // White space at the edge of a text, such as a `br`, is not seen by a tool that reads the children instead.
        let edge = if node.is(flag::HAS_CHILDREN) { Gap::Either } else { Gap::Space };
        let widened = |gap: Gap, byte: Option<&u8>| if gap != Gap::Space && byte <= Some(&b' ') { edge } else { gap };
        self.gap = self.gap.map(|(gap, owner)| (widened(gap, text.first()), owner));
        let is_corrected = node.is(flag::HAS_CORRECTION) || texts.content(content).standing != Standing::Direct;
        self.push(Source::Text(content), id, is_corrected);
        self.gap = Some((widened(node.gap, text.last()), id));
        if node.is(flag::HAS_SEPARATOR) {
            self.push_separator(texts, id);
        }
    }

    #[cold]
    fn push_separator(&mut self, texts: &Texts, id: NodeId) {
        if let Some(&separator) = texts.separators.get(&id) {
            self.gap = Some((Gap::Either, id));
            self.push(Source::Text(separator), id, false);
            self.gap = Some((Gap::Either, id));
        }
    }

    #[inline(always)]
    fn push(&mut self, source: Source, node: NodeId, is_corrected: bool) {
        let (gap, gap_owner) = self.gap.filter(|_| !self.list.is_empty()).unwrap_or((Gap::Either, node));
        let is_corrected = is_corrected | (self.corrections > 0) | std::mem::take(&mut self.ends_in_correction);
        self.list.push(Piece { source, node, gap, gap_owner, is_corrected });
    }

    fn leave(&mut self, texts: &Texts, id: NodeId, before: usize, class: Class) {
        let (node, has_pieces) = (texts.node(id), self.list.len() > before);
        match node.element.family() {
            Family::Correction => {
                self.corrections -= 1;
                self.ends_in_correction |= !has_pieces;
            }
            Family::Branch => {}
            _ if has_pieces => self.gap = Some((node.gap, id)),
            _ => {
                // Only the text of children outweighs an outdated one.
                if let Some(own) = texts.own(id, class).filter(|&own| !texts.text(own).is_empty()) {
                    self.push_text(texts, own, id);
                }
            }
        }
    }

    #[cold]
    fn is_read(&self, texts: &Texts, branch: NodeId, class: Class, reading: Reading) -> bool {
        let reads_original = match (reading, self.open.last()) {
            (Reading::Mixed, Some(&(correction, _))) => lacks_class(texts, correction, class),
            _ => reading == Reading::Original,
        };
        reads_original == (texts.node(branch).element == Element::Original)
    }
}

/// Whether a correction's result has text, but none of this class. Only its first elements are looked at.
fn lacks_class(texts: &Texts, correction: NodeId, class: Class) -> bool {
    let end = texts.node(correction).end;
    let branches =
        std::iter::successors(Some(correction + 1), |&branch| (branch < end).then(|| texts.node(branch).end));
    let mut branches = branches.take_while(|&branch| branch < end).take(8);
    let Some(result) = branches.find(|&branch| matches!(texts.node(branch).element, Element::New | Element::Current))
    else {
        return class != Class::CURRENT;
    };
    let mut with_text =
        (result..texts.node(result).end).take(32).filter(|&node| texts.node(node).has_text()).peekable();
    (with_text.peek().is_some() || class != Class::CURRENT) && with_text.all(|node| texts.own(node, class).is_none())
}

impl Piece {
    #[inline(always)]
    pub fn content(&self) -> Option<ContentId> {
        if let Source::Text(content) = self.source { Some(content) } else { None }
    }

    /// Without white space at its start, and how much that was.
    #[inline(always)]
    pub fn text<'t>(&self, texts: &'t Texts) -> (&'t str, usize) {
        let text = match self.source {
            Source::Text(content) => texts.text(content).trim_ascii_end(),
            Source::Bar => "|",
            Source::Unknown => "",
        };
        let trimmed = text.trim_ascii_start();
        (trimmed, text.len() - trimmed.len())
    }

    /// Whether a fault in it has been reported, so that it need not match.
    pub fn is_excused(&self, texts: &Texts) -> bool {
        self.source == Source::Unknown || self.content().is_some_and(|id| texts.content(id).state == State::Faulty)
    }
}
