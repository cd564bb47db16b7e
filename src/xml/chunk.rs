//! The text that is being scanned, and the batch that its tokens go to.

use std::ops::Range;

use super::batch::{Batch, Piece, Slice, flag};
use super::chars::{is_name_start, is_space, name_length};
use super::faults::{MERGE_CONFLICT, SYNTAX};
use super::limits;
use super::origin::Origin;
use crate::diagnostic::{Finding, Span};

/// What a merge conflict starts with.
pub(super) const CONFLICT: &str = "<<<<<<< ";

/// Why scanning cannot go on.
pub(super) enum Stop {
    /// The text ends in the middle of something.
    Incomplete,
    Fatal(Box<Finding>),
}

impl From<Finding> for Stop {
    fn from(finding: Finding) -> Self {
        Self::Fatal(Box::new(finding))
    }
}

impl From<Box<Finding>> for Stop {
    fn from(finding: Box<Finding>) -> Self {
        Self::Fatal(finding)
    }
}

/// What a `<` starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    StartTag,
    EndTag,
    Comment,
    Cdata,
    Instruction,
    /// Nothing: it was meant as text.
    Stray,
}

/// Whether the `<` that `text` starts with is known to start no markup.
pub(super) fn is_stray(text: &str) -> bool {
    text[1..].starts_with(|c| !is_name_start(c) && !matches!(c, '/' | '!' | '?'))
}

/// The fault of the merge conflict whose first marker is at `span`.
pub(super) fn merge_conflict(span: Span) -> Finding {
    Finding::new(&MERGE_CONFLICT, span, "the file has an unresolved merge conflict")
        .label("the conflict starts here")
        .help("keep one of the two versions, and remove the lines `<<<<<<<`, `=======` and `>>>>>>>`")
}

pub(super) struct Chunk<'a> {
    /// A stretch of the document, or the text of an entity.
    pub text: &'a str,
    /// Whether the document or entity ends where `text` does.
    pub is_last: bool,
    pub batch: &'a mut Batch,
    /// Values that differ from their source. They will follow the document's text in the batch.
    values: &'a mut String,
    /// The length of the document's text in the batch.
    base: usize,
    /// The reference that an entity's text stands at.
    pub reference: Option<Slice>,
}

impl<'a> Chunk<'a> {
    pub fn new(text: &'a str, is_last: bool, batch: &'a mut Batch, values: &'a mut String) -> Self {
        Self { text, is_last, batch, values, base: text.len(), reference: None }
    }

    /// The text of an entity, whose tokens go to the same batch.
    pub fn of_entity<'e>(&'e mut self, text: &'e str, reference: Slice) -> Chunk<'e> {
        Chunk {
            text,
            is_last: true,
            batch: self.batch,
            values: self.values,
            base: self.base,
            reference: Some(reference),
        }
    }

    /// The flag for tags and attributes in this text.
    pub fn implied(&self) -> u8 {
        if self.reference.is_some() { flag::IMPLIED } else { 0 }
    }

    /// Where a range of the text is written in the batch.
    pub fn slice(&self, start: usize, end: usize) -> Slice {
        self.reference.unwrap_or(Slice::new(start, end))
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        self.batch.span(self.slice(start, end))
    }

    pub fn origin(&self, at: usize) -> Origin {
        match self.reference {
            Some(reference) => Origin::Replacement(self.batch.span(reference)),
            None => Origin::Stored(self.batch.origin + at as u64),
        }
    }

    /// The span of the character at `at`, or an empty one at the end of the text.
    pub fn span_of_character(&self, at: usize) -> Span {
        self.span(at, at + self.text[at..].chars().next().map_or(0, char::len_utf8))
    }

    /// Where `part`, a slice of the text, starts.
    pub fn position(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Where the white space at `at` ends.
    pub fn skip_space(&self, at: usize) -> usize {
        at + self.text[at..].bytes().take_while(|&byte| is_space(byte)).count()
    }

    /// Whether `expected` stands at `at`. That is not known while the text ends within it.
    pub fn has(&self, at: usize, expected: &str) -> Result<bool, Stop> {
        let rest = &self.text[at..];
        if !self.is_last && rest.len() < expected.len() && expected.starts_with(rest) {
            return Err(Stop::Incomplete);
        }
        Ok(rest.starts_with(expected))
    }

    /// The name that starts at `at`, or `""`.
    pub fn name(&self, at: usize) -> Result<&'a str, Stop> {
        let length = name_length(&self.text[at..]);
        if length > limits::NAME_LENGTH {
            return Err(limits::long_name(self.span_of_character(at)).into());
        }
        if at + length == self.text.len() { Err(Stop::Incomplete) } else { Ok(&self.text[at..at + length]) }
    }

    /// What the `<` at `at` starts.
    pub fn opening(&self, at: usize) -> Result<Opening, Stop> {
        match self.text.as_bytes().get(at + 1) {
            None => Err(Stop::Incomplete),
            Some(b'/') => Ok(Opening::EndTag),
            Some(b'?') => Ok(Opening::Instruction),
            Some(b'!') if self.has(at, "<!--")? => Ok(Opening::Comment),
            Some(b'!') if self.has(at, "<![CDATA[")? => Ok(Opening::Cdata),
            Some(b'!')
                if ["<!--", "<![CDATA[", "<!DOCTYPE"].iter().any(|whole| whole.starts_with(&self.text[at..])) =>
            {
                Err(Stop::Incomplete)
            }
            Some(b'!') => Err(Finding::new(
                &SYNTAX,
                self.span(at, at + 2),
                "this markup is malformed or may not stand here",
            )
            .help("a comment is written `<!-- … -->`; `<!DOCTYPE`, in capitals, comes once, before the root element")
            .into()),
            Some(b'<') if self.has(at, CONFLICT)? => {
                let span = self.span(at, at + CONFLICT.len() - 1);
                Err(merge_conflict(span).into())
            }
            Some(_) if is_stray(&self.text[at..]) => Ok(Opening::Stray),
            Some(_) => Ok(Opening::StartTag),
        }
    }

    /// The content of the comment, CDATA section or processing instruction at `at`, and where that ends.
    pub fn enclosed(&self, at: usize, opening: Opening) -> Result<(Range<usize>, usize), Stop> {
        let (open, close, what) = match opening {
            Opening::Comment => ("<!--", "-->", "comment"),
            Opening::Cdata => ("<![CDATA[", "]]>", "CDATA section"),
            _ => ("<?", "?>", "processing instruction"),
        };
        let start = at + open.len();
        let rest = &self.text.as_bytes()[start..];
        match memchr::memchr_iter(b'>', rest).map(|at| at + 1).find(|&end| rest[..end].ends_with(close.as_bytes())) {
            Some(end) => Ok((start..start + end - close.len(), start + end)),
            // A file that was cut off seldom ends in a tag.
            None if self.is_last && self.text.trim_end().ends_with('>') => {
                let finding = Finding::new(&SYNTAX, self.span(at, start), format!("this {what} is never closed"));
                Err(finding.help(format!("end it with `{close}`")).into())
            }
            None => Err(Stop::Incomplete),
        }
    }

    /// Reports a fault after which reading goes on.
    pub fn report(&mut self, finding: Finding) {
        limits::report(&mut self.batch.faults, || finding);
    }

    /// Where the next value will start in the batch.
    pub fn value_end(&self) -> usize {
        self.base + self.values.len()
    }

    /// A value, whether it is in the document's text or has been built.
    pub fn value(&self, value: Slice) -> &str {
        let range = value.range();
        match range.start.checked_sub(self.base) {
            Some(start) => &self.values[start..range.end - self.base],
            None => &self.text[range],
        }
    }

    /// Adds to the value being built a part that stands for `source`.
    pub fn push_piece(&mut self, part: &str, source: Slice, is_implied: bool) {
        // A piece that is as long as its source is taken for a copy of it.
        if is_implied && part.len() == source.range().len() && part.chars().nth(1).is_some() {
            let (first, rest) = part.split_at(part.ceil_char_boundary(1));
            return [first, rest].into_iter().for_each(|part| self.push_piece(part, source, false));
        }
        let value = Slice::new(self.value_end(), self.value_end() + part.len());
        let is_copy = |value: Slice, source: Slice| value.range().len() == source.range().len();
        match self.batch.pieces[self.batch.sealed_pieces..].last_mut() {
            _ if part.is_empty() => {}
            Some(last)
                if last.source.end == source.start && is_copy(last.value, last.source) && is_copy(value, source) =>
            {
                (last.value.end, last.source.end) = (value.end, source.end);
            }
            _ => self.batch.pieces.push(Piece { value, source }),
        }
        self.values.push_str(part);
    }

    /// A value that is not written as such at `source`.
    pub fn implied_value(&mut self, value: &str, source: Slice) -> Slice {
        let start = self.value_end();
        self.push_piece(value, source, true);
        Slice::new(start, self.value_end())
    }
}
