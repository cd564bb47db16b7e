//! Following the elements that can have text, and starting the checks as they close.

use super::consistency::Consistency;
use super::content::{self, TEXT_UNCHECKED};
use super::offsets::{self, Offset};
use super::strings;
use crate::diagnostic::{Finding, Span};
use crate::formats::Job;
use crate::formats::folia::model::inventory::{Element, Family};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::text::reader::{self, Reader};
use crate::formats::folia::model::text::store::{Class, ContentId, Gap, NodeId, Standing, Texts, flag};
use crate::xml::{Text, Value};

/// An open node.
#[derive(Clone, Copy)]
struct Open {
    id: NodeId,
    /// The node that a `t` in it belongs to: itself, or for a correction the element around it.
    owner: Option<NodeId>,
    /// The node that the offset of such a `t` points into.
    reference: Option<NodeId>,
    standing: Standing,
    /// Its last child that can yield text, and what follows that.
    last: Option<(Element, Gap)>,
    contents_before: usize,
    /// Whether the schema has refused it, so that nobody can tell if its text belongs to its parent's.
    is_refused: bool,
}

/// What the start tag of the open `t` says.
#[derive(Default)]
struct OpenText {
    class: Option<Class>,
    is_in_node: bool,
    /// Its target and content are filled in at the end tag.
    offset: Option<Offset>,
    has_offset: bool,
    reference: Option<(Box<str>, Span)>,
}

/// An offset whose `t` has the attribute `ref`.
pub(crate) struct Referring {
    pub offset: Offset,
    pub id: Box<str>,
    pub id_span: Span,
}

#[derive(Default)]
pub(crate) struct Outline {
    pub texts: Texts,
    pub reader: Reader,
    pub consistency: Consistency,
    pub offsets: Vec<Offset>,
    pub referring: Vec<Referring>,
    open: Vec<Open>,
    text: OpenText,
    strings: Vec<(NodeId, ContentId)>,
    has_too_many_classes: bool,
}

impl Outline {
    /// `is_child`: the element's parent is a node too.
    #[inline(always)]
    pub fn open_node(&mut self, tag: &Tag<'_>, is_child: bool) -> NodeId {
        let family = tag.element.family();
        let parent = self.open.last().copied();
        let is_silent = !is_child
            || matches!(tag.element, Element::HiddenWord | Element::String | Element::Suggestion)
            || family == Family::Subtoken;
        let mut flags = if is_silent { flag::SILENT } else { 0 };
        if let (Element::Cell, Some(Open { last: Some((Element::Cell, Gap::Space)), .. })) = (tag.element, parent) {
            flags |= flag::AFTER_CELL;
        }
        let gap = match tag.get(Key::Space).map(Value::as_str) {
            None if family == Family::Unknown || tag.misspells("space") => Gap::Either,
            None | Some("yes" | " ") => Gap::Space,
            Some("no" | "") => Gap::Nothing,
            Some(_) => Gap::Either,
        };
        let id = self.texts.open(tag.element, tag.name_span(), flags, gap);
        let (mut owner, mut reference, mut standing) = (Some(id), None, Standing::Direct);
        if let Some(parent) = parent {
            reference = parent.owner.or(parent.reference);
            if let Family::Correction | Family::Branch = family {
                (owner, reference) = if is_child { (parent.owner, parent.reference) } else { (None, reference) };
                standing = parent.standing.max(match tag.element {
                    Element::Original => Standing::Original,
                    Element::Suggestion => Standing::Suggested,
                    _ => Standing::Corrected,
                });
            }
        }
        let contents_before = self.texts.contents.len();
        self.open.push(Open {
            id,
            owner,
            reference,
            standing,
            last: None,
            contents_before,
            is_refused: !tag.fit.element,
        });
        id
    }

    pub fn add_separator(&mut self, node: NodeId, value: Value<'_>) {
        reader::add_separator(&mut self.texts, node, value);
    }

    /// A child that is neither text, a layer nor an inline annotation. After one, foliapy no longer looks at a
    /// sentence's last word to see whether a space follows the sentence, while folialint does.
    #[inline(always)]
    pub fn interrupt(&mut self) {
        if let Some(Open { last: Some((_, gap @ Gap::Nothing)), .. }) = self.open.last_mut() {
            *gap = Gap::Either;
        }
    }

    /// A fault that has been reported hides the text of the innermost element.
    pub fn obscure(&mut self) {
        if let Some(node) = self.open.last().and_then(|open| open.owner) {
            self.texts.node_mut(node).flags |= flag::UNSURE;
        }
    }

    /// The innermost element has been refused, and holds characters that may be its own text or its parent's.
    #[cold]
    pub fn obscure_with_parent(&mut self) {
        self.obscure();
        if let Some(parent) = self.open.last().and_then(|open| open.reference) {
            self.texts.node_mut(parent).flags |= flag::HAS_REFUSED_TEXT;
        }
    }

    pub fn add_subdocument(&mut self) {
        if let Some(open) = self.open.last() {
            self.texts.node_mut(open.id).flags |= flag::HAS_SUBDOCUMENT | flag::HAS_CHILDREN;
        }
    }

    #[inline(always)]
    pub fn close_node(&mut self, job: &mut Job<'_>) {
        let Some(open) = self.open.pop() else { return };
        let (end, has_contents) = (self.texts.nodes.len() as NodeId, self.texts.contents.len() > open.contents_before);
        let node = self.texts.node_mut(open.id);
        node.end = end;
        node.gap = gap_after(node.element, node.gap, open.last);
        if node.element == Element::Correction && has_contents {
            node.flags |= flag::HAS_CORRECTION;
        }
        let (element, gap, flags) = (node.element, node.gap, node.flags);
        // Morphemes need not spell their word, and nothing compares hidden words.
        if flags & (flag::HAS_CHILDREN | flag::UNSURE) == flag::HAS_CHILDREN
            && node.has_text()
            && !matches!(element, Element::Morpheme | Element::HiddenWord)
        {
            self.consistency.check(&mut self.texts, open.id, job);
        }
        if open.is_refused && has_contents {
            self.texts.node_mut(open.id).flags |= flag::UNSURE;
        }
        match self.open.last_mut() {
            Some(parent) if flags & flag::SILENT == 0 => {
                if element != Element::Original {
                    parent.last = Some((element, gap));
                }
                let inherited = flags & (flag::HAS_CORRECTION | flag::HAS_SUBDOCUMENT);
                self.texts.node_mut(parent.id).flags |= flag::HAS_CHILDREN | inherited;
            }
            _ if element.family() != Family::Subtoken => self.interrupt(),
            _ => {}
        }
    }

    /// Returns the class of a `t` or `ph`, unless it cannot be told.
    #[inline(always)]
    pub fn open_text(&mut self, tag: &Tag<'_>, is_in_node: bool, job: &mut Job<'_>) -> Option<Class> {
        let class = match tag.get(Key::Class) {
            None if tag.misspells("class") => {
                self.obscure();
                None
            }
            None => Some(Class::CURRENT),
            Some(class) => self.texts.class(class.as_str()).or_else(|| self.too_many_classes(class, job)),
        };
        let offset = tag.attribute(Key::Offset).filter(|_| !tag.misspells("ref"));
        self.text = OpenText {
            class,
            is_in_node,
            offset: offset.and_then(|offset| {
                let (value, span, is_written) =
                    (integer(offset.as_str())?, offset.value().span(), !offset.is_implied());
                Some(Offset { target: offsets::NOWHERE, content: 0, value, span, is_written })
            }),
            has_offset: tag.has(Key::Offset),
            reference: offset
                .and(tag.get(Key::Ref))
                .filter(|id| !id.as_str().is_empty())
                .map(|id| (id.as_str().into(), id.span())),
        };
        self.reader.open(&self.texts, tag.element, tag.source.span().end);
        self.interrupt();
        class
    }

    #[cold]
    fn too_many_classes(&mut self, class: Value<'_>, job: &mut Job<'_>) -> Option<Class> {
        if !std::mem::replace(&mut self.has_too_many_classes, true) {
            let message =
                format!("the document has more than {} text classes; the rest were not compared", Class::LIMIT);
            job.report(Finding::new(&TEXT_UNCHECKED, class.span(), message));
        }
        None
    }

    #[inline(always)]
    pub fn characters(&mut self, text: Text<'_>, preserve: bool) {
        self.reader.characters(&mut self.texts, text, preserve);
    }

    #[inline(always)]
    pub fn close_text(&mut self, element: Element, name: Span, job: &mut Job<'_>) {
        let is_reliable = content::check(&self.reader, &self.texts, element, name, job);
        if element != Element::TextContent {
            return;
        }
        let open = self.open.last().copied().filter(|_| self.text.is_in_node);
        let standing = open.map_or(Standing::Suggested, |open| open.standing);
        let owner = open.and_then(|open| open.owner).filter(|_| self.text.class.is_some());
        let class = self.text.class.unwrap_or_default();
        let content = self.reader.close(&mut self.texts, owner, class, standing);
        let (Some(content), Some(open), Some(owner)) = (content, open, owner) else { return };
        let element = self.texts.node(owner).element;
        if !is_reliable {
            return self.obscure();
        }
        // What a correction has replaced need not be where it was, except in the original text.
        if standing == Standing::Original && class != Class::ORIGINAL || element == Element::HiddenWord {
            return;
        }
        match (self.text.offset, self.text.reference.take(), open.reference) {
            (Some(offset), Some((id, id_span)), _) => {
                self.referring.push(Referring { offset: Offset { content, ..offset }, id, id_span });
            }
            (Some(offset), None, target) => {
                self.offsets.push(Offset { target: target.unwrap_or(offset.target), content, ..offset });
            }
            (None, _, Some(parent)) if element == Element::String && !self.text.has_offset => {
                self.strings.push((parent, content))
            }
            _ => {}
        }
    }

    /// Once [`referring`](Self::referring) has been resolved into [`offsets`](Self::offsets).
    pub fn finish(&mut self, job: &mut Job<'_>) {
        offsets::check(&self.texts, std::mem::take(&mut self.offsets), self.consistency.is_strict, job);
        strings::check(&self.texts, std::mem::take(&mut self.strings), job);
    }
}

/// What follows an element, given its own `space` and its last child.
#[inline(always)]
fn gap_after(element: Element, own: Gap, last: Option<(Element, Gap)>) -> Gap {
    let agreed = |gap| if gap == own { gap } else { Gap::Either };
    match (element, last) {
        (Element::Linebreak | Element::Whitespace, _) => Gap::Space,
        // foliapy passes over a sentence's own `space`, and does not look into a correction at its end.
        (Element::Sentence, None | Some((_, Gap::Space))) => agreed(Gap::Space),
        (Element::Sentence, Some((Element::Correction, _))) => Gap::Either,
        (Element::Quote, Some((Element::Word, Gap::Space))) => agreed(Gap::Space),
        (Element::Sentence, Some((_, gap))) | (Element::Quote, Some((Element::Word, gap))) => gap,
        (Element::Quote, _) => Gap::Either,
        (Element::Correction | Element::New | Element::Current, Some((_, gap))) => gap,
        _ => own,
    }
}

/// A value that is no integer is the schema's to report.
#[inline(always)]
fn integer(text: &str) -> Option<i64> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    text.trim_ascii().parse().map_or_else(
        |error: std::num::ParseIntError| matches!(error.kind(), PosOverflow | NegOverflow).then_some(i64::MAX),
        Some,
    )
}
