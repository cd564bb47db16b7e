//! A text with the positions of the protocol: lines, and columns in the agreed unit.

use std::ops::Range;

pub(super) use gen_lsp_types::{Position, Range as Extent};

use crate::diagnostic::Span;
use crate::xml::sketch::range_of;

/// How far apart the remembered positions are, so that a megabyte-long line is as quick as a short one.
const STRIDE: usize = 4096;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Columns {
    Utf8,
    #[default]
    Utf16,
}

/// Leads between the offsets and the positions of one text, which its owner passes to each call.
pub(super) struct Lines {
    columns: Columns,
    /// Offsets and their positions, from the start and as far as anyone has asked. None is between CR and LF.
    marks: Vec<(usize, Position)>,
}

impl Lines {
    pub fn new(columns: Columns) -> Self {
        Self { columns, marks: vec![(0, Position::default())] }
    }

    /// A position beyond the end of its line, or of the text, stands for that end.
    pub fn offset(&mut self, text: &str, wanted: Position) -> usize {
        while self.marks.last().is_some_and(|&(_, position)| position <= wanted) && self.extend(text) {}
        let (start, mut position) = self.marks[self.marks.partition_point(|&(_, position)| position <= wanted) - 1];
        for (at, c) in text[start..].char_indices().map(|(at, c)| (start + at, c)) {
            let is_line_end = matches!(c, '\n' | '\r');
            if position.line == wanted.line && (is_line_end || position.character >= wanted.character) {
                return at;
            }
            position = self.after(text, position, at..at + c.len_utf8());
        }
        text.len()
    }

    pub fn position(&mut self, text: &str, offset: usize) -> Position {
        let offset = text.floor_char_boundary(offset);
        while self.marks.last().is_some_and(|&(last, _)| last + STRIDE < offset) && self.extend(text) {}
        let (start, position) = self.marks[self.marks.partition_point(|&(start, _)| start <= offset) - 1];
        self.after(text, position, start..offset)
    }

    pub fn extent(&mut self, text: &str, range: Range<usize>) -> Extent {
        Extent { start: self.position(text, range.start), end: self.position(text, range.end) }
    }

    /// Adds a mark, unless the text ends first.
    fn extend(&mut self, text: &str) -> bool {
        let Some(&(start, position)) = self.marks.last().filter(|(start, _)| start + STRIDE < text.len()) else {
            return false;
        };
        let end = text.floor_char_boundary(start + STRIDE);
        let end = end - usize::from(text[..end].ends_with('\r'));
        self.marks.push((end, self.after(text, position, start..end)));
        true
    }

    /// The position at the end of `range`, given that at its start. CR LF ends its line at the LF.
    fn after(&self, text: &str, mut position: Position, range: Range<usize>) -> Position {
        let bytes = text.as_bytes();
        let mut line_start = range.start;
        for at in memchr::memchr2_iter(b'\n', b'\r', &bytes[range.clone()]).map(|at| range.start + at) {
            if bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n') {
                (position, line_start) = (Position { line: position.line + 1, character: 0 }, at + 1);
            }
        }
        let rest = &text[line_start..range.end];
        position.character +=
            if self.columns == Columns::Utf8 || rest.is_ascii() { rest.len() } else { rest.encode_utf16().count() }
                as u32;
        position
    }
}

pub(super) struct Buffer {
    text: String,
    lines: Lines,
}

impl Buffer {
    pub fn new(text: String, columns: Columns) -> Self {
        Self { text, lines: Lines::new(columns) }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn replace(&mut self, range: Range<usize>, new: &str) {
        let marks = &mut self.lines.marks;
        marks.truncate(marks.partition_point(|&(offset, _)| offset < range.start).max(1));
        self.text.replace_range(range, new);
    }

    pub fn range(&mut self, extent: Extent) -> Range<usize> {
        let (start, end) = (self.lines.offset(&self.text, extent.start), self.lines.offset(&self.text, extent.end));
        start.min(end)..start.max(end)
    }

    pub fn extent(&mut self, range: Range<usize>) -> Extent {
        self.lines.extent(&self.text, range)
    }

    pub fn extent_of(&mut self, span: Span) -> Extent {
        self.extent(range_of(&self.text, span))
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
                let (start, end) = (line as usize * 10, line as usize * 10 + 7);
                let extent = Extent::new(Position::new(line, 0), x(line));
                assert_eq!(buffer.range(extent), start..end);
                assert_eq!(buffer.extent(start..end), extent);
            }
            buffer.replace(17..17, "\r\r\n\n");
            assert_eq!(buffer.extent(0..19_997 + 4).end, x(2002));
            assert_eq!(buffer.range(Extent::new(Position::new(0, 99), x(9999))), 8..20_004);
        }
    }
}
