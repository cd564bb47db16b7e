//! A text with the positions of the protocol: lines, and columns in the agreed unit.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Span;

/// How far apart the remembered positions are, so that a megabyte-long line is as quick as a short one.
const STRIDE: usize = 4096;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Columns {
    Utf8,
    #[default]
    Utf16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(super) struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(super) struct Extent {
    pub start: Position,
    pub end: Position,
}

pub(super) struct Buffer {
    text: String,
    columns: Columns,
    /// Offsets and their positions, from the start and as far as anyone has asked. None is between CR and LF.
    marks: Vec<(usize, Position)>,
}

impl Buffer {
    pub fn new(text: String, columns: Columns) -> Self {
        Self { text, columns, marks: vec![(0, Position::default())] }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn replace(&mut self, extent: Extent, new: &str) {
        let (start, end) = (self.offset(extent.start), self.offset(extent.end));
        self.text.replace_range(start.min(end)..start.max(end), new);
        self.marks.truncate(self.marks.partition_point(|&(offset, _)| offset < start.min(end)).max(1));
    }

    /// A position beyond the end of its line, or of the text, stands for that end.
    pub fn offset(&mut self, wanted: Position) -> usize {
        while self.marks.last().is_some_and(|&(_, position)| position <= wanted) && self.extend() {}
        let (start, mut position) = self.marks[self.marks.partition_point(|&(_, position)| position <= wanted) - 1];
        for (at, c) in self.text[start..].char_indices().map(|(at, c)| (start + at, c)) {
            let is_line_end = matches!(c, '\n' | '\r');
            if position.line == wanted.line && (is_line_end || position.character >= wanted.character) {
                return at;
            }
            position = self.after(position, at..at + c.len_utf8());
        }
        self.text.len()
    }

    pub fn position(&mut self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        while self.marks.last().is_some_and(|&(last, _)| last + STRIDE < offset) && self.extend() {}
        let (start, position) = self.marks[self.marks.partition_point(|&(start, _)| start <= offset) - 1];
        self.after(position, start..offset)
    }

    pub fn extent(&mut self, range: Range<usize>) -> Extent {
        Extent { start: self.position(range.start), end: self.position(range.end) }
    }

    /// Spans do not count a byte-order mark, which some editors leave in the text.
    pub fn range_of(&self, span: Span) -> Range<usize> {
        let mark = if self.text.starts_with('\u{FEFF}') { 3 } else { 0 };
        mark + span.start as usize..mark + span.end as usize
    }

    pub fn extent_of(&mut self, span: Span) -> Extent {
        self.extent(self.range_of(span))
    }

    /// Adds a mark, unless the text ends first.
    fn extend(&mut self) -> bool {
        let Some(&(start, position)) = self.marks.last().filter(|(start, _)| start + STRIDE < self.text.len()) else {
            return false;
        };
        let end = self.text.floor_char_boundary(start + STRIDE);
        let end = end - usize::from(self.text[..end].ends_with('\r'));
        self.marks.push((end, self.after(position, start..end)));
        true
    }

    /// The position at the end of `range`, given that at its start. CR LF ends its line at the LF.
    fn after(&self, mut position: Position, range: Range<usize>) -> Position {
        let bytes = self.text.as_bytes();
        let mut line_start = range.start;
        for at in memchr::memchr2_iter(b'\n', b'\r', &bytes[range.clone()]).map(|at| range.start + at) {
            if bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n') {
                (position, line_start) = (Position { line: position.line + 1, character: 0 }, at + 1);
            }
        }
        let rest = &self.text[line_start..range.end];
        position.character +=
            if self.columns == Columns::Utf8 || rest.is_ascii() { rest.len() } else { rest.encode_utf16().count() }
                as u32;
        position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_offsets_agree_across_marks_and_edits() {
        for (columns, width) in [(Columns::Utf16, 4), (Columns::Utf8, 7)] {
            let mut buffer = Buffer::new("é𝄞 x\r\n".repeat(2000), columns);
            let x = |line| Position { line, character: width };
            for line in [1999, 0, 409, 410] {
                assert_eq!(buffer.offset(x(line)), line as usize * 10 + 7);
                assert_eq!(buffer.position(line as usize * 10 + 7), x(line));
            }
            buffer.replace(Extent { start: x(1), end: x(1) }, "\r\r\n\n");
            assert_eq!(buffer.position(19_997 + 4), x(2002));
            assert_eq!(buffer.offset(Position { line: 0, character: 99 }), 8);
            assert_eq!(buffer.offset(x(9999)), 20_004);
        }
    }
}
