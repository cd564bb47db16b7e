//! From the characters in a `t` to its text, by the rules of FoLiA 2.5: NFC, one space for each run of white space,
//! none at the ends, and no invisible characters.

use std::ops::Range;
use std::sync::OnceLock;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::store::{Class, ContentId, Invisible, Mark, Standing, Texts};
use crate::diagnostic::Span;
use crate::xml::{SourceMap, Value};

/// What normalising does to a character.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// It neither changes nor joins what comes before.
    Stable,
    /// Unicode's category C, which foliapy leaves out.
    Dropped,
    Other,
}

impl Fate {
    /// Unicode's own tables take a search for each character, so each block that turns up is worked out once.
    #[inline(always)]
    fn of(c: char) -> Self {
        static BLOCKS: [OnceLock<Box<[Fate; 256]>>; 256] = [const { OnceLock::new() }; 256];
        let (block, place) = (u32::from(c) >> 8, usize::from(c as u8));
        let fill = || {
            let fate = |place| char::from_u32(block << 8 | place as u32).map_or(Self::Other, Self::look_up);
            Box::new(std::array::from_fn(fate))
        };
        match c {
            '!'..='~' => Self::Stable,
            ' ' | '\n' => Self::Other,
            _ => BLOCKS.get(block as usize).map_or_else(|| Self::look_up(c), |fates| fates.get_or_init(fill)[place]),
        }
    }

    fn look_up(c: char) -> Self {
        match c {
            '\t' | '\n' | '\r' => Self::Other,
            _ if c.general_category_group() == GeneralCategoryGroup::Other => Self::Dropped,
            _ if c.is_whitespace() || canonical_combining_class(c) != 0 => Self::Other,
            _ if is_nfc_quick([c].into_iter()) == IsNormalized::Yes => Self::Stable,
            _ => Self::Other,
        }
    }
}

#[inline(always)]
fn is_stable(c: char) -> bool {
    Fate::of(c) == Fate::Stable
}

#[inline(always)]
fn is_dropped(c: char) -> bool {
    Fate::of(c) == Fate::Dropped
}

/// Whether normalising would leave `text` as it is.
#[inline(always)]
fn is_plain(text: &str) -> bool {
    let bytes = text.as_bytes();
    let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else { return false };
    // No early exit, so that it becomes vector code.
    let (mut is_odd, mut all) = (first <= b' ' || last == b' ', first.wrapping_add(1));
    for (&before, &byte) in bytes.iter().zip(&bytes[1..]) {
        is_odd |= (byte < b' ') | ((byte == b' ') & (before == b' '));
        all |= byte.saturating_add(1);
    }
    !is_odd && (all < 0x80 || is_plain_beyond_ascii(text))
}

fn is_plain_beyond_ascii(text: &str) -> bool {
    let mut unusual = text.chars().filter(|&c| c != ' ' && !is_stable(c)).peekable();
    unusual.peek().is_none()
        || unusual.all(|c| !c.is_whitespace() && !is_dropped(c)) && is_nfc_quick(text.chars()) == IsNormalized::Yes
}

/// The normal form of a text without markup.
pub(crate) fn plain(text: &str) -> String {
    let visible: String = text.chars().filter(|&c| !is_dropped(c)).nfc().collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Writes the text of one `t` at the end of the buffer.
#[derive(Default)]
pub(crate) struct Normaliser {
    start: usize,
    source: u64,
    /// The source that would continue the last stretch without a [`Mark`].
    next_source: u64,
    /// White space that counts only if more text follows.
    pending: Option<Span>,
    /// Where the innermost markup's text starts. Markup is trimmed like a whole text.
    trim_from: usize,
    /// Where the untouched text starts, once it differs.
    untouched: Option<usize>,
}

impl Normaliser {
    /// `source` is where the text would start.
    #[inline(always)]
    pub fn new(texts: &Texts, source: u64) -> Self {
        let start = texts.buffer.len();
        Self { start, source, next_source: source, pending: None, trim_from: start, untouched: None }
    }

    #[inline(always)]
    pub fn is_empty(&self, texts: &Texts) -> bool {
        texts.buffer.len() == self.start
    }

    /// `is_verbatim`: the value is written just as it reads.
    #[inline(always)]
    pub fn push(&mut self, texts: &mut Texts, value: Value<'_>, is_verbatim: bool, preserve: bool) {
        let text = value.as_str();
        if is_verbatim && self.untouched.is_none() && is_plain(text) {
            self.put_verbatim(texts, text, value.span().start);
        } else {
            self.push_irregular(texts, text, &value.map(), preserve);
        }
    }

    #[inline(never)]
    fn push_irregular(&mut self, texts: &mut Texts, text: &str, map: &SourceMap, preserve: bool) {
        if self.untouched.is_none() {
            self.untouched = Some(texts.untouched.len());
            texts.untouched.push_str(&texts.buffer[self.start..]);
        }
        texts.untouched.push_str(text);
        let mut at = 0;
        while let Some(c) = text[at..].chars().next() {
            let mut end = at + c.len_utf8();
            if is_dropped(c) {
                let (content, source) = (texts.contents.len() as ContentId, map.span_of(at..end));
                let at = texts.buffer.len() - self.start + usize::from(self.pending.is_some());
                texts.invisibles.push(Invisible { content, at, character: c, source });
            } else if !c.is_whitespace() {
                end += text[end..].find(|c: char| c.is_whitespace() || is_dropped(c)).unwrap_or(text.len() - end);
                self.flush(texts);
                self.put_word(texts, text, at..end, map);
            } else if preserve {
                self.put_character(texts, ' ', map.span_of(at..end));
            } else if self.pending.is_none()
                && texts.buffer.len() > self.trim_from
                && !texts.buffer.ends_with([' ', '\n'])
            {
                self.pending = Some(map.span_of(at..end));
            }
            at = end;
        }
    }

    fn put_word(&mut self, texts: &mut Texts, text: &str, range: Range<usize>, map: &SourceMap) {
        let (word, source) = (&text[range.clone()], map.span_of(range.clone()));
        let is_normal = |part: &str| part.chars().all(is_stable) || is_nfc_quick(part.chars()) == IsNormalized::Yes;
        if source.len() == word.len() && is_normal(word) {
            return self.put_verbatim(texts, word, source.start);
        }
        let stands_alone = |c: char| canonical_combining_class(c) == 0 && is_normal(c.encode_utf8(&mut [0; 4]));
        let ends = word.char_indices().skip(1).filter(|&(_, c)| stands_alone(c)).map(|(at, _)| at);
        let mut start = 0;
        for end in ends.chain([word.len()]) {
            let source = map.span_of(range.start + start..range.start + end);
            for c in word[start..end].nfc() {
                self.put_character(texts, c, source);
            }
            start = end;
        }
    }

    #[inline(always)]
    fn put_verbatim(&mut self, texts: &mut Texts, text: &str, source: u64) {
        if self.is_empty(texts) {
            self.source = source;
        } else if source != self.next_source {
            texts.marks.push(Mark { at: texts.buffer.len(), source: Span::at(source, 0) });
        }
        texts.buffer.push_str(text);
        self.next_source = source + text.len() as u64;
    }

    fn put_character(&mut self, texts: &mut Texts, c: char, source: Span) {
        if source.len() == c.len_utf8() {
            return self.put_verbatim(texts, c.encode_utf8(&mut [0; 4]), source.start);
        }
        texts.marks.push(Mark { at: texts.buffer.len(), source });
        texts.buffer.push(c);
        self.next_source = u64::MAX;
    }

    fn flush(&mut self, texts: &mut Texts) {
        if let Some(source) = self.pending.take() {
            self.put_character(texts, ' ', source);
        }
    }

    /// Markup that stands for `text`, and swallows the white space before it.
    pub fn put_break(&mut self, texts: &mut Texts, text: &str, source: Span) {
        self.pending = None;
        if text.is_empty() {
            texts.hyphen_breaks.push((texts.contents.len() as ContentId, texts.buffer.len() - self.start));
        }
        if self.untouched.is_some() {
            texts.untouched.push_str(text);
        }
        text.chars().for_each(|c| self.put_character(texts, c, source));
    }

    /// Starts markup that gives its content. The result is for [`leave`](Self::leave).
    pub fn enter(&mut self, texts: &mut Texts) -> usize {
        self.flush(texts);
        std::mem::replace(&mut self.trim_from, texts.buffer.len())
    }

    pub fn leave(&mut self, outer: usize) {
        (self.pending, self.trim_from) = (None, outer);
    }

    #[inline(always)]
    pub fn finish(&self, texts: &mut Texts, class: Class, standing: Standing) -> ContentId {
        let content = texts.add(self.start, self.source, class, standing);
        match self.untouched {
            Some(from) if texts.untouched[from..] == texts.buffer[self.start..] => texts.untouched.truncate(from),
            Some(from) => texts.untouched_ranges.push((content, from..texts.untouched.len())),
            None => {}
        }
        content
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_agree_with_unicode() {
        assert!(('\0'..='\u{100FF}').all(|c| Fate::of(c) == Fate::look_up(c)));
        assert!("aéжλकა漢😀".chars().all(is_stable) && "\u{7F}\u{AD}\u{200B}\u{E000}".chars().all(is_dropped));
        assert!(" \t\u{A0}\u{301}\u{94D}\u{1161}\u{212B}".chars().all(|c| Fate::of(c) == Fate::Other));
    }

    #[test]
    fn the_fast_path_takes_only_what_is_normal() {
        let parts = ["", "a", " ", "\n", "\u{7F}", "é", "e\u{301}", "\u{AD}", "\u{A0}", "ж", "क़", "\u{212B}", "😀"];
        for text in parts.iter().flat_map(|a| parts.iter().flat_map(move |b| parts.map(|c| format!("{a}{b}{c}")))) {
            assert!(!is_plain(&text) || plain(&text) == text, "{text:?}");
        }
        assert!(is_plain("a b") && is_plain("één ж") && is_plain("😀"));
    }
}
