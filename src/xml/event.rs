//! Events: cheap views of a [`Batch`].

use std::ops::Range;
use std::sync::Arc;

use super::batch::{Batch, Kind, RawAttribute, Slice, Token, flag};
use super::names::{Name, QName};
use crate::diagnostic::Span;

/// Every start has its end, unless a fatal fault comes first. All character data between two tags is one text.
/// Nothing outside the root element is an event.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Start(StartTag<'a>),
    Text(Text<'a>),
    End(EndTag<'a>),
}

impl Batch {
    #[inline(always)]
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        self.tokens.iter().map(|token| match token.kind {
            Kind::Start => Event::Start(StartTag { batch: self, token }),
            Kind::Text => Event::Text(Text { batch: self, token }),
            Kind::End => Event::End(EndTag { batch: self, token }),
        })
    }

    /// The span of a name that is written `skip` bytes into `whole`.
    #[inline]
    fn name_span(&self, name: Name, whole: Slice, skip: u64, flags: u8) -> Span {
        let whole = self.span(whole);
        if flags & flag::IMPLIED != 0 {
            whole
        } else {
            Span::at(whole.start + skip, self.names[name.index()].written().len())
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StartTag<'a> {
    batch: &'a Batch,
    token: &'a Token,
}

impl<'a> StartTag<'a> {
    #[inline(always)]
    pub fn name(self) -> Name {
        self.token.name
    }

    #[inline]
    pub fn qname(self) -> &'a Arc<QName> {
        &self.batch.names[self.token.name.index()]
    }

    /// From `<` to `>`.
    #[inline(always)]
    pub fn span(self) -> Span {
        self.batch.span(self.token.source)
    }

    #[inline]
    pub fn name_span(self) -> Span {
        self.batch.name_span(self.token.name, self.token.source, 1, self.token.flags)
    }

    /// Whether it is written `<a/>`.
    #[inline(always)]
    pub fn is_self_closing(self) -> bool {
        self.token.flags & flag::SELF_CLOSING != 0
    }

    /// Whether the reader has reported a fault in this tag, so that names or values in it are its best guess.
    pub fn is_faulty(self) -> bool {
        self.token.flags & flag::FAULTY != 0
    }

    /// The attributes in the order written, without namespace declarations.
    #[inline(always)]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        self.slice(self.token.content.range())
    }

    /// The `xmlns` and `xmlns:…` attributes.
    #[inline(always)]
    pub fn declarations(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        let start = self.token.content.end as usize;
        self.slice(start..start + usize::from(self.token.declarations))
    }

    /// An attribute by namespace (`""` for none) and local name. This compares strings: on a hot path, walk
    /// [`attributes`](Self::attributes) with a [`NameMap`](super::NameMap).
    pub fn attribute(self, namespace: &str, local: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.qname().is(namespace, local))
    }

    #[inline(always)]
    fn slice(self, range: Range<usize>) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        let batch = self.batch;
        batch.attributes[range].iter().map(move |raw| Attribute { batch, raw })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct EndTag<'a> {
    batch: &'a Batch,
    token: &'a Token,
}

impl<'a> EndTag<'a> {
    pub fn qname(self) -> &'a Arc<QName> {
        &self.batch.names[self.token.name.index()]
    }

    /// From `<` to `>`; for `<a/>` the same as the start tag's.
    #[inline(always)]
    pub fn span(self) -> Span {
        self.batch.span(self.token.source)
    }

    #[inline(always)]
    pub fn is_self_closing(self) -> bool {
        self.token.flags & flag::SELF_CLOSING != 0
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    batch: &'a Batch,
    raw: &'a RawAttribute,
}

impl<'a> Attribute<'a> {
    #[inline(always)]
    pub fn name(self) -> Name {
        self.raw.name
    }

    #[inline]
    pub fn qname(self) -> &'a Arc<QName> {
        &self.batch.names[self.raw.name.index()]
    }

    pub fn name_span(self) -> Span {
        let whole =
            if self.is_implied() { self.raw.source } else { Slice { start: self.raw.name_start, ..self.raw.source } };
        self.batch.name_span(self.raw.name, whole, 0, self.raw.flags)
    }

    /// From the name to the closing quote.
    pub fn span(self) -> Span {
        let Slice { end, .. } = self.raw.source;
        self.batch.span(if self.is_implied() {
            self.raw.source
        } else {
            Slice { start: self.raw.name_start, end: end + 1 }
        })
    }

    /// Whether it comes from a default or an entity, and so is not written at its span.
    pub fn is_implied(self) -> bool {
        self.raw.flags & flag::IMPLIED != 0
    }

    #[inline(always)]
    pub fn value(self) -> Value<'a> {
        Value { batch: self.batch, source: self.raw.source, value: self.raw.value }
    }

    /// Short for `value().as_str()`.
    #[inline(always)]
    pub fn as_str(self) -> &'a str {
        self.value().as_str()
    }
}

/// The character data between two tags. It is empty if only a comment stands there.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    batch: &'a Batch,
    token: &'a Token,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub fn value(self) -> Value<'a> {
        Value { batch: self.batch, source: self.token.source, value: self.token.content }
    }

    /// Short for `value().as_str()`.
    #[inline(always)]
    pub fn as_str(self) -> &'a str {
        self.value().as_str()
    }

    /// Whether it holds nothing but spaces, tabs and line ends. This is known without looking at the text.
    #[inline(always)]
    pub fn is_blank(self) -> bool {
        self.token.flags & flag::BLANK != 0
    }

    /// Whether a comment, a processing instruction or an entity reference stands in it.
    pub fn has_markup(self) -> bool {
        self.token.flags & flag::MARKUP != 0
    }

    /// Whether a CDATA section or a character reference stands in it.
    pub fn is_escaped(self) -> bool {
        self.token.flags & flag::ESCAPED != 0
    }

    /// Whether the reader has reported a fault in this text, so that it is the reader's best guess.
    pub fn is_faulty(self) -> bool {
        self.token.flags & flag::FAULTY != 0
    }
}

/// An attribute value or a text, with references replaced and line ends normalised.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    batch: &'a Batch,
    source: Slice,
    value: Slice,
}

impl<'a> Value<'a> {
    #[inline(always)]
    pub fn as_str(self) -> &'a str {
        &self.batch.text[self.value.range()]
    }

    /// The same as `as_str().as_bytes()`, and a little quicker.
    #[inline(always)]
    pub fn as_bytes(self) -> &'a [u8] {
        &self.batch.text.as_bytes()[self.value.range()]
    }

    /// Where it is written, without quotes.
    #[inline(always)]
    pub fn span(self) -> Span {
        self.batch.span(self.source)
    }

    /// Where a range of bytes of [`as_str`](Self::as_str) is written.
    pub fn span_of(self, range: Range<usize>) -> Span {
        self.map().span_of(range)
    }

    /// The way back to the source, to keep after the event. It allocates only if the value differs from its source.
    #[inline]
    pub fn map(self) -> SourceMap {
        SourceMap { span: self.span(), pieces: (self.source != self.value).then(|| self.pieces()) }
    }

    #[inline(never)]
    fn pieces(self) -> Box<[(usize, usize, Span)]> {
        if self.value == (Slice { start: self.source.start + 1, ..self.source }) {
            // The fast path has dropped the CR of a leading CR LF.
            let Span { start, end } = self.span();
            return [(0, 1, Span::new(start, start + 2)), (1, self.value.range().len(), Span::new(start + 2, end))]
                .into();
        }
        let all = &self.batch.pieces;
        let own = all[all.partition_point(|piece| piece.value.start < self.value.start)..]
            .iter()
            .take_while(|piece| piece.value.end <= self.value.end);
        let relative = |at: u32| (at - self.value.start) as usize;
        own.map(|piece| (relative(piece.value.start), relative(piece.value.end), self.batch.span(piece.source)))
            .collect()
    }
}

/// Leads from the bytes of a [`Value`] back to the source.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceMap {
    span: Span,
    /// The start and end of each part of the value, and its source. `None` if the value is its source.
    pieces: Option<Box<[(usize, usize, Span)]>>,
}

impl SourceMap {
    /// The map of a value that is written at `span` as it is.
    pub fn whole(span: Span) -> Self {
        Self { span, pieces: None }
    }

    /// Where the whole value is written.
    #[inline]
    pub fn span(&self) -> Span {
        self.span
    }

    /// Where a range of the value's bytes is written. A character from a reference has the span of the reference.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        let start = self.offset(range.start, false);
        Span::new(start, if range.is_empty() { start } else { self.offset(range.end, true).max(start) })
    }

    fn offset(&self, at: usize, is_end: bool) -> u64 {
        let Some(pieces) = &self.pieces else { return (self.span.start + at as u64).min(self.span.end) };
        match pieces.get(pieces.partition_point(|&(_, end, _)| end < at || end == at && !is_end)) {
            None => self.span.end,
            Some(&(start, end, source)) if end - start == source.len() => {
                source.start + at.saturating_sub(start) as u64
            }
            Some(&(_, _, source)) if is_end => source.end,
            Some(&(_, _, source)) => source.start,
        }
    }
}
