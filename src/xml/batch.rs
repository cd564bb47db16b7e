//! A stretch of a document in tokens: what the scanner writes and the events read.
//!
//! Scanning a whole batch before validating it keeps each loop small, and lets the two run on different threads.

use std::sync::Arc;

use super::names::{Name, QName};
use crate::diagnostic::{Finding, Span};

/// A range of bytes in [`Batch::text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub start: u32,
    pub end: u32,
}

impl Slice {
    /// The reader keeps a batch's text far below 4 GB.
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Start,
    Text,
    End,
}

/// Bits of [`Token::flags`] and [`RawAttribute::flags`].
pub(super) mod flag {
    /// A tag of the form `<a/>`; it gives a start and an end token.
    pub const SELF_CLOSING: u8 = 1;
    /// Text that is only XML white space, or empty.
    pub const BLANK: u8 = 2;
    /// Text with a comment, a processing instruction or an entity reference in it.
    pub const MARKUP: u8 = 4;
    /// Text with a CDATA section or a character reference in it.
    pub const ESCAPED: u8 = 8;
    /// A tag or attribute that is not written out where it is read, since it comes from an entity or a default.
    /// All its parts have its `source` for their span.
    pub const IMPLIED: u8 = 16;
    /// A tag or text in which the reader has found a fault.
    pub const FAULTY: u8 = 32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: Kind,
    pub flags: u8,
    /// How many namespace declarations follow a start tag's attributes in [`Batch::attributes`].
    pub declarations: u16,
    pub name: Name,
    /// The tag or text as written.
    pub source: Slice,
    /// Of a start tag: its range in [`Batch::attributes`]. Of a text: its value.
    pub content: Slice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RawAttribute {
    pub name: Name,
    pub flags: u8,
    pub name_start: u32,
    /// What stands between the quotes.
    pub source: Slice,
    pub value: Slice,
}

/// A part of a value that differs from its source, and where it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    pub value: Slice,
    pub source: Slice,
}

/// A comment that speaks to annolint: one that starts with `annolint`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Directive {
    /// The comment's text, trimmed.
    pub text: String,
    pub span: Span,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// The source text, followed by the values that differ from their source.
    pub(super) text: String,
    /// Where `text` starts in the document.
    pub(super) origin: u64,
    pub(super) tokens: Vec<Token>,
    pub(super) attributes: Vec<RawAttribute>,
    /// Sorted by value.
    pub(super) pieces: Vec<Piece>,
    /// How many of them are not to be extended. Around a missing tag, one value ends where the next starts.
    pub(super) sealed_pieces: usize,
    /// All names of the document so far.
    pub(super) names: Vec<Arc<QName>>,
    /// What is not well-formed here. A fatal one is the document's last.
    pub faults: Vec<Finding>,
    pub directives: Vec<Directive>,
    /// If there is a slip that [`Repairs`](super::Repairs) may get past: the offset to work them out from.
    pub slip: Option<u64>,
}

impl Batch {
    #[inline(always)]
    pub(super) fn span(&self, slice: Slice) -> Span {
        Span::new(self.origin + u64::from(slice.start), self.origin + u64::from(slice.end))
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.tokens.clear();
        self.attributes.clear();
        self.pieces.clear();
        self.sealed_pieces = 0;
        self.faults.clear();
        self.directives.clear();
        self.slip = None;
    }
}
