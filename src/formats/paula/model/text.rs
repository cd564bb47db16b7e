//! A primary text: its characters, and where they are written.

use std::cell::OnceCell;
use std::ops::Range;

use crate::diagnostic::Span;
use crate::xml::{SourceMap, Value};

/// How many bytes of a text are kept, unless all are asked for.
const KEPT_BYTES: usize = 64 << 20;
/// The distance in characters between two entries of the index.
const STRIDE: usize = 64;
/// The most characters that a message quotes.
pub(crate) const EXCERPT: u64 = 30;

#[derive(Default)]
pub(crate) struct PrimaryText {
    /// The length in code points.
    pub length: u64,
    pub utf16_length: u64,
    pub byte_length: u64,
    /// Whether the reader had to guess at some of the text, so that its length is not known.
    pub is_uncertain: bool,
    /// The end tag of the body.
    pub end: Span,
    /// Whether `kept` may grow beyond `KEPT_BYTES`.
    pub keeps_all: bool,
    /// The text, or its start.
    pub kept: String,
    /// Where each piece of `kept` starts in it, and how that piece is written.
    pieces: Vec<(usize, SourceMap)>,
    /// Where every `STRIDE`th character of `kept` starts.
    index: OnceCell<Vec<usize>>,
}

impl PrimaryText {
    pub fn push(&mut self, value: Value<'_>) {
        let text = value.as_str();
        if self.is_all_kept() {
            let room = if self.keeps_all { usize::MAX } else { KEPT_BYTES - self.kept.len() };
            self.pieces.push((self.kept.len(), value.map()));
            self.kept.push_str(&text[..text.floor_char_boundary(room)]);
        }
        let (length, pairs) = match text.is_ascii() {
            true => (text.len(), 0),
            false => (text.chars().count(), text.bytes().filter(|&byte| byte >= 0xF0).count()),
        };
        self.length += length as u64;
        self.utf16_length += (length + pairs) as u64;
        self.byte_length += text.len() as u64;
    }

    #[inline]
    pub fn holds(&self, start: u64, length: u64) -> bool {
        start > 0 && (start - 1).saturating_add(length) <= self.length
    }

    pub fn is_all_kept(&self) -> bool {
        self.byte_length == self.kept.len() as u64
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { text: self, character: 0, byte: 0 }
    }

    /// Where some bytes of `kept` are written.
    pub fn span_of(&self, bytes: Range<usize>) -> Span {
        let within = |byte: usize, length: usize| {
            let (start, map) = self.pieces[..self.pieces.partition_point(|&(start, _)| start <= byte)].last()?;
            Some(map.span_of(byte - start..byte - start + length))
        };
        let Some(first) = within(bytes.start, bytes.len()) else { return self.end };
        let last = (self.pieces.len() > 1 && !bytes.is_empty()).then(|| within(bytes.end - 1, 1)).flatten();
        Span::new(first.start, last.unwrap_or(first).end)
    }

    /// Up to `length` characters from `start`, counted from 1, if there are any.
    pub fn excerpt(&self, start: u64, length: u64) -> Option<String> {
        let first = self.cursor().select(start, 0)?.start;
        let mut excerpt: String = self.kept[first..].chars().take(length.min(EXCERPT) as usize).collect();
        if length > EXCERPT && self.length.saturating_sub(start) >= EXCERPT && !excerpt.is_empty() {
            excerpt.push('…');
        }
        (!excerpt.is_empty()).then_some(excerpt)
    }
}

/// Turns positions into bytes of the kept text. It is quickest if each lies a little after the one before.
pub(crate) struct Cursor<'t> {
    text: &'t PrimaryText,
    /// How many characters and bytes lie before it.
    character: usize,
    byte: usize,
}

impl Cursor<'_> {
    /// The bytes of `length` characters from `start`, counted from 1, if they are all there.
    #[inline]
    pub fn select(&mut self, start: u64, length: u64) -> Option<Range<usize>> {
        let first = usize::try_from(start.checked_sub(1)?).ok()?;
        let end = first.checked_add(usize::try_from(length).ok()?)?;
        if self.text.length == self.text.byte_length {
            return (end <= self.text.kept.len()).then_some(first..end);
        }
        Some(self.seek(first)?..self.seek(end)?)
    }

    #[inline]
    fn seek(&mut self, character: usize) -> Option<usize> {
        // Most steps are short, and over ASCII.
        let step = character.wrapping_sub(self.character);
        let ahead = self.text.kept.as_bytes().get(self.byte..).and_then(<[u8]>::first_chunk::<8>);
        if step <= 8 && ahead.is_some_and(|&bytes| u64::from_ne_bytes(bytes) & 0x8080_8080_8080_8080 == 0) {
            (self.character, self.byte) = (character, self.byte + step);
            return Some(self.byte);
        }
        self.walk(character)
    }

    fn walk(&mut self, character: usize) -> Option<usize> {
        let kept = &self.text.kept;
        if !(self.character..self.character + STRIDE).contains(&character) {
            let starts = || kept.char_indices().map(|(byte, _)| byte).chain([kept.len()]).step_by(STRIDE).collect();
            self.byte = *self.text.index.get_or_init(starts).get(character / STRIDE)?;
            self.character = character - character % STRIDE;
        }
        while self.character < character {
            // The first byte of a character tells its length.
            self.byte += kept.as_bytes().get(self.byte)?.leading_ones().max(1) as usize;
            self.character += 1;
        }
        Some(self.byte)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, cases: 32, ..Default::default() })]

        #[test]
        fn a_cursor_selects_by_characters(kept in "([a ]{0,20}[é水𐌰]){0,20}", steps in prop::collection::vec((-9i64..30, 0u64..12), 40)) {
            let characters: Vec<char> = kept.chars().collect();
            let (length, byte_length) = (characters.len() as u64, kept.len() as u64);
            let text = PrimaryText { length, byte_length, kept, ..PrimaryText::default() };
            let (mut cursor, mut first) = (text.cursor(), 0u64);
            for (step, length) in steps {
                first = first.saturating_add_signed(step) % (text.length + 9);
                let wanted = characters.get(first as usize..(first + length) as usize).map(String::from_iter);
                prop_assert_eq!(cursor.select(first + 1, length).map(|bytes| text.kept[bytes].to_owned()), wanted);
            }
        }
    }
}
