//! What is kept of an element while it is open.

use super::declarations::Declared;
use super::inventory::{Element, Family};
use super::tag::{Key, Tag};
use super::text::Class;
use crate::diagnostic::Span;

/// A depth in the document. The root is at 1.
pub(crate) type Scope = u32;

/// What an element passes on to all in it.
pub(crate) mod within {
    pub const TEXT: u8 = 1;
    pub const SENTENCE: u8 = 2;
    pub const UTTERANCE: u8 = 4;
    pub const PRESERVED_SPACE: u8 = 8;
    /// A link to another document.
    pub const LINK: u8 = 16;
    /// An element that the schema has refused.
    pub const REFUSED: u8 = 32;
}

/// An open element.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub name: Span,
    /// Its declaration. A role has that of its span, and a layer that of its first span.
    pub declared: Option<Declared>,
    /// The element whose annotations its own count as.
    pub scope: Scope,
    pub element: Element,
    pub within: u8,
    /// Which text a `wref` in it repeats.
    pub text_class: Option<Class>,
    /// Whether it is in the outline of the text.
    pub is_node: bool,
    /// Whether its class and features are being held to a set.
    pub has_open_set: bool,
    /// Whether it holds a reference, a span, or an unknown element that may be meant as one.
    pub covers_something: bool,
    /// Whether it is a layer in which spans of different sets have been found.
    pub has_mixed_sets: bool,
}

impl Frame {
    /// The parent of the root.
    pub const OUTSIDE: Self = Self {
        name: Span::new(0, 0),
        declared: None,
        scope: 0,
        element: Element::Root,
        within: 0,
        text_class: Some(Class::CURRENT),
        is_node: false,
        has_open_set: false,
        covers_something: false,
        has_mixed_sets: false,
    };

    #[inline(always)]
    pub fn child(&self, tag: &Tag<'_>, scope: Scope) -> Self {
        let (name, element) = (tag.name_span(), tag.element);
        Self { name, scope, element, within: self.within, text_class: self.text_class, ..Self::OUTSIDE }
    }

    /// Whether it is, or stands in, any of `places`, which are bits of [`within`].
    #[inline(always)]
    pub fn is_within(&self, places: u8) -> bool {
        self.within & places != 0
    }

    #[inline(always)]
    pub fn is_span_or_role(&self) -> bool {
        matches!(self.element.family(), Family::Span | Family::Role)
    }

    /// Takes note of `xml:space`, and of a link to another document.
    pub fn note_attributes(&mut self, tag: &Tag<'_>) {
        if let Some(preserves) = tag.preserves_space() {
            let preserved = if preserves { within::PRESERVED_SPACE } else { 0 };
            self.within = self.within & !within::PRESERVED_SPACE | preserved;
        }
        if tag.has(Key::LinkAddress) && tag.element == Element::Relation {
            self.within |= within::LINK;
        }
    }
}
