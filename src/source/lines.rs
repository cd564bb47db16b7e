//! Lines, columns and stored offsets for spans. The file is read again for this, so that a clean file pays nothing.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use super::{BadBytes, Decoder, Sources};
use crate::diagnostic::{Location, Span};

#[derive(Clone, Copy)]
struct Position {
    line: u64,
    column: u64,
    stored: u64,
}

const START: Position = Position { line: 1, column: 1, stored: 0 };

/// The location of each span, in the order given. If the file can no longer be read, all stand at its start.
pub(crate) fn locate<'s>(
    sources: &Sources,
    path: &'s Arc<Path>,
    spans: &'s [Option<Span>],
) -> impl Iterator<Item = Location> + use<'s> {
    // Faults in a row often mention the same declaration. Without those repeats, the offsets are mostly in order.
    let (mut slots, mut offsets) = (Vec::with_capacity(spans.len()), Vec::new());
    for (index, span) in spans.iter().enumerate() {
        let repeated = (index.saturating_sub(3)..index).find(|&earlier| spans[earlier] == *span);
        let slot = repeated.map_or(offsets.len(), |earlier| slots[earlier]);
        slots.push(slot);
        if let (Some(span), None) = (span, repeated) {
            offsets.extend([(span.start, slot), (span.end, slot + 1)]);
        }
    }
    offsets.sort();
    let mut positions = vec![START; offsets.len()];
    if let Some(Ok(decoder)) = (!offsets.is_empty()).then(|| sources.decoder(path)) {
        let mut walker = Walker::new(decoder);
        for (offset, slot) in offsets {
            positions[slot] = walker.advance_to(offset);
        }
    }
    spans.iter().zip(slots).map(move |(&span, slot)| {
        let (start, end) = span.map_or((START, START), |_| (positions[slot], positions[slot + 1]));
        Location {
            path: path.clone(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            offset: start.stored,
            length: end.stored.saturating_sub(start.stored),
            span,
        }
    })
}

/// The line end that a text uses, by its first.
pub(crate) fn line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// Goes forwards through a text. A line ends at LF, CR LF or CR, as in XML.
struct Walker {
    decoder: Decoder,
    chunk: String,
    /// How much of the chunk has been passed.
    passed: usize,
    offset: u64,
    position: Position,
    after_carriage_return: bool,
    bad_bytes: VecDeque<BadBytes>,
}

impl Walker {
    fn new(decoder: Decoder) -> Self {
        let position = Position { stored: decoder.detected().mark as u64, ..START };
        let (chunk, bad_bytes) = Default::default();
        Self { decoder, chunk, passed: 0, offset: 0, position, after_carriage_return: false, bad_bytes }
    }

    fn advance_to(&mut self, offset: u64) -> Position {
        while self.offset < offset {
            if self.passed == self.chunk.len() {
                self.chunk.clear();
                self.passed = 0;
                let more = self.decoder.read(&mut self.chunk, 1 << 16).unwrap_or(false);
                self.bad_bytes.extend(self.decoder.bad_bytes.drain(..));
                if !more && self.chunk.is_empty() {
                    break;
                }
            }
            let wanted = usize::try_from(offset - self.offset).unwrap_or(usize::MAX);
            self.pass(self.chunk.ceil_char_boundary(self.passed.saturating_add(wanted)));
        }
        self.position
    }

    fn pass(&mut self, end: usize) {
        let text = &self.chunk[self.passed..end];
        let bytes = text.as_bytes();
        let mut breaks = memchr::memchr_iter(b'\n', bytes).count();
        breaks += memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n')).count();
        breaks -= usize::from(self.after_carriage_return && text.starts_with('\n'));
        self.position.line += breaks as u64;
        match memchr::memrchr2(b'\n', b'\r', bytes) {
            Some(at) => self.position.column = 1 + text[at + 1..].chars().count() as u64,
            None => self.position.column += text.chars().count() as u64,
        }
        if !text.is_empty() {
            self.after_carriage_return = text.ends_with('\r');
        }
        self.position.stored += self.decoder.stored_length(text) as u64;
        self.offset += text.len() as u64;
        self.passed = end;
        while let Some(bad) = self.bad_bytes.pop_front_if(|bad| bad.span.end <= self.offset) {
            self.position.stored += bad.stored as u64;
            self.position.stored -= self.decoder.stored_length(bad.stand_in.encode_utf8(&mut [0; 4])) as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Overlay;

    fn place_of_x(content: &[u8]) -> (u64, u64, u64, u64) {
        let path: Arc<Path> = Path::new("a.xml").into();
        let mut files = Overlay::default();
        files.insert(&path, content);
        let sources = Sources::new(files);
        let start = sources.read_text(&path).unwrap().find('X').unwrap();
        let found = locate(&sources, &path, &[Some(Span::at(start as u64, 1))]).next().unwrap();
        (found.line, found.column, found.offset, found.length)
    }

    #[test]
    fn locates_repeated_and_absent_spans_in_any_order() {
        let path: Arc<Path> = Path::new("a.xml").into();
        let mut files = Overlay::default();
        files.insert(&path, b"a\nb\nc\nd".as_slice());
        let offsets = [Some(4), Some(2), None, Some(2), Some(6), None, Some(2), Some(4)];
        let spans = offsets.map(|offset| offset.map(|offset| Span::at(offset, 1)));
        let found: Vec<_> = locate(&Sources::new(files), &path, &spans).map(|it| (it.line, it.length)).collect();
        assert_eq!(found, [(3, 1), (2, 1), (1, 0), (2, 1), (4, 1), (1, 0), (2, 1), (3, 1)]);
    }

    #[test]
    fn counts_code_points_and_stored_bytes() {
        assert_eq!(place_of_x("<a>\r\n\ré𝄞X".as_bytes()), (3, 3, 12, 1));
        assert_eq!(place_of_x(b"\xEF\xBB\xBF<a>X"), (1, 4, 6, 1));
        assert_eq!(place_of_x(b"<a>\n\xE9\x93X"), (2, 3, 6, 1));
        assert_eq!(place_of_x(b"<?xml version='1.0' encoding='latin1'?>\n\xE9X"), (2, 2, 41, 1));
        let wide: Vec<u8> = "\u{FEFF}<a>\n𝄞X".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(place_of_x(&wide), (2, 2, 14, 2));
    }
}
