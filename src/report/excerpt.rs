//! The few lines round a fault, read back from its file and cut to size.

use std::ops::Range;
use std::path::Path;

use unicode_width::UnicodeWidthChar;

use super::inert::{is_active, spell_out};
use crate::diagnostic::wording::is_invisible;
use crate::diagnostic::{Location, Span};
use crate::source::{Decoder, Sources};

/// How many bytes are read on either side of the marks, and of a long mark itself. That is more than a row holds.
const REACH: u64 = 1024;
/// The most lines of one excerpt.
const LINES: usize = 6;
/// How many columns apart two marks on a line may start and still share an excerpt.
const NEIGHBOURHOOD: u64 = 60;
/// The fewest and the most columns that are kept beside the marks when a line is cut.
const LEAD: usize = 24;
const LONG_LEAD: usize = 40;

/// Lines that are safe to print. Each ends in `\n`, and has `…` where it was cut.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    pub text: String,
    /// Where each of the places stands in `text`.
    pub marks: Vec<Range<usize>>,
}

/// Whether `next`, which does not start before `first` or `last`, fits in an excerpt that has them as its outer marks.
pub(super) fn fits(first: &Location, last: &Location, next: &Location) -> bool {
    let (Some(from), Some(span)) = (first.span, next.span) else { return false };
    let is_near = next.line == last.line + 1 || next.line == first.line && next.column <= first.column + NEIGHBOURHOOD;
    first.path == next.path && is_near && next.line < first.line + LINES as u64 && span.start < from.start + REACH
}

/// An excerpt for each group of places that [`fits`] together, about `width` columns wide. Each file is read once,
/// and only a little of it is in memory at a time. There is none for a whole file, or for one that cannot be read.
pub(super) fn read(sources: &Sources, groups: &[Vec<&Location>], width: usize) -> Vec<Option<Excerpt>> {
    let starts = groups.iter().enumerate().filter_map(|(index, group)| {
        let first = group.first()?;
        Some((first.path.as_os_str(), first.span?.start, index))
    });
    let mut starts: Vec<_> = starts.collect();
    starts.sort_unstable();
    let mut excerpts: Vec<_> = groups.iter().map(|_| None).collect();
    for starts in starts.chunk_by(|a, b| a.0 == b.0) {
        let Ok(decoder) = sources.decoder(Path::new(starts[0].0)) else { continue };
        let mut window = Window { decoder, text: String::new(), start: 0 };
        for &(_, start, index) in starts {
            let (origin, text) = window.cover(start.saturating_sub(REACH), start.saturating_add(3 * REACH));
            let within = |offset: u64| text.floor_char_boundary(offset.saturating_sub(origin).min(4 * REACH) as usize);
            let spans = groups[index].iter().filter_map(|place| place.span);
            let spans: Vec<_> = spans.map(|Span { start, end }| within(start)..within(end.max(start))).collect();
            // A file that ends before the place has changed since it was checked.
            let is_there = !text.is_empty() && start <= origin + text.len() as u64;
            excerpts[index] = is_there.then(|| cut(text, &spans, width));
        }
    }
    excerpts
}

/// A stretch of a file's text that only moves forwards.
struct Window {
    decoder: Decoder,
    text: String,
    start: u64,
}

impl Window {
    /// The text from about `from` to about `to`, and where it starts.
    fn cover(&mut self, from: u64, to: u64) -> (u64, &str) {
        let mut more = true;
        while more && self.start + (self.text.len() as u64) < to {
            let passed = self.index(from);
            self.text.drain(..passed);
            self.start += passed as u64;
            more = self.decoder.read(&mut self.text, 1 << 16).unwrap_or(false);
            self.decoder.bad_bytes.clear();
        }
        let (from, to) = (self.index(from), self.index(to));
        (self.start + from as u64, &self.text[from..to])
    }

    fn index(&self, offset: u64) -> usize {
        self.text.floor_char_boundary(usize::try_from(offset.saturating_sub(self.start)).unwrap_or(usize::MAX))
    }
}

/// The lines of `text` that `spans`, which are sorted by their starts, touch.
fn cut(text: &str, spans: &[Range<usize>], width: usize) -> Excerpt {
    let mut excerpt = Excerpt { text: String::new(), marks: vec![0..0; spans.len()] };
    let first = spans[0].start
        - usize::from(text[..spans[0].start].ends_with('\r') && text[spans[0].start..].starts_with('\n'));
    let mut start = text[..first].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    for _ in 0..LINES {
        let end = text[start..].find(['\n', '\r']).map_or(text.len(), |at| start + at);
        let next = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
        let touches = |span: &Range<usize>| span.start < next && (span.start >= start || span.end > start);
        if !spans.iter().any(touches) {
            break;
        }
        let on_line = |span: &Range<usize>| span.start.clamp(start, end) - start..span.end.clamp(start, end) - start;
        let parts: Vec<_> = spans.iter().map(|span| touches(span).then(|| on_line(span))).collect();
        let written = Line { text: &text[start..end], parts: &parts }.write(width, &mut excerpt.text);
        for ((mark, span), written) in excerpt.marks.iter_mut().zip(spans).zip(written) {
            if let Some(written) = written {
                *mark = if span.start >= start { written } else { mark.start..written.end };
            }
        }
        if next > text.len() {
            break;
        }
        start = next;
    }
    excerpt
}

/// One line, and the part of each span that lies on it.
struct Line<'a> {
    text: &'a str,
    parts: &'a [Option<Range<usize>>],
}

impl Line<'_> {
    /// Appends what fits of the line, and returns where the parts went.
    fn write(&self, width: usize, out: &mut String) -> Vec<Option<Range<usize>>> {
        let shown = self.shown(width);
        let mut written: Vec<_> = self.parts.iter().map(|part| part.as_ref().map(|_| out.len()..out.len())).collect();
        let mut reach = |at: usize, length: usize| {
            for (part, written) in self.parts.iter().flatten().zip(written.iter_mut().flatten()) {
                written.start = if part.start >= at { length } else { written.start };
                written.end = if part.end >= at { length } else { written.end };
            }
        };
        if shown.start > 0 {
            out.push('…');
        }
        reach(shown.start, out.len());
        for (at, c) in self.text[shown.clone()].char_indices().map(|(at, c)| (shown.start + at, c)) {
            match c {
                '\t' => out.push_str("    "),
                _ if self.is_spelt_out(at, c) => spell_out(c, out),
                _ => out.push(c),
            }
            reach(at + c.len_utf8(), out.len());
        }
        if shown.end < self.text.len() {
            out.push('…');
            reach(shown.end + 1, out.len());
        }
        out.push('\n');
        written
    }

    /// Invisible characters that are harmless, such as the joiners of Persian, are spelt out only in a mark.
    fn is_spelt_out(&self, at: usize, c: char) -> bool {
        is_active(c) || is_invisible(c) && self.parts.iter().flatten().any(|part| part.contains(&at))
    }

    /// The stretch that is shown: the marks as far as they fit, then what comes before them, then what comes after.
    fn shown(&self, width: usize) -> Range<usize> {
        let parts = || self.parts.iter().flatten();
        let from = parts().map(|part| part.start).min().unwrap_or(0);
        let last = parts().map(|part| part.start).max().unwrap_or(0);
        let to = parts().map(|part| part.end).max().unwrap_or(0);
        let after = self.columns(from..to, width) + self.columns(to..self.text.len(), LEAD);
        let room = width.saturating_sub(after).max(LEAD);
        let start = if self.back(from, room) == 0 { 0 } else { self.back(from, room.min(LONG_LEAD)) };
        let end = self.forth(start, width).max(self.forth(last, LEAD / 2));
        start..end
    }

    fn width_of(&self, at: usize, c: char) -> usize {
        match c {
            '\t' => 4,
            _ if self.is_spelt_out(at, c) => 8,
            _ => c.width().unwrap_or(0),
        }
    }

    /// The width of a stretch, but at most `most`.
    fn columns(&self, stretch: Range<usize>, most: usize) -> usize {
        let widths = self.text[stretch.clone()].char_indices().map(|(at, c)| self.width_of(stretch.start + at, c));
        widths.take(4 * most).sum::<usize>().min(most)
    }

    /// The place up to `columns` before `from`. It is never between a letter and its accent.
    fn back(&self, from: usize, mut columns: usize) -> usize {
        let mut start = from;
        for (at, c) in self.text[..from].char_indices().rev() {
            let width = self.width_of(at, c);
            let Some(left) = columns.checked_sub(width) else { return start };
            (start, columns) = (if width > 0 { at } else { start }, left);
        }
        0
    }

    /// The place up to `columns` after `from`.
    fn forth(&self, from: usize, mut columns: usize) -> usize {
        for (at, c) in self.text[from..].char_indices() {
            let Some(left) = columns.checked_sub(self.width_of(from + at, c)) else { return from + at };
            columns = left;
        }
        self.text.len()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The excerpt for the stretch between `⟦` and `⟧`, in the same notation.
    fn excerpt(marked: &str, width: usize) -> String {
        let span = marked.find('⟦').unwrap()..marked.find('⟧').unwrap() - '⟦'.len_utf8();
        let Excerpt { text, marks } = cut(&marked.replace(['⟦', '⟧'], ""), &[span], width);
        format!("{}⟦{}⟧{}", &text[..marks[0].start], &text[marks[0].clone()], &text[marks[0].end..])
    }

    #[test]
    fn every_kind_of_line_end_ends_a_line() {
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(excerpt(&format!("a{end}b⟦c⟧d{end}e"), 80), "b⟦c⟧d\n");
            assert_eq!(excerpt(&format!("a{end}b⟦c{end}d⟧e{end}f"), 80), "b⟦c\nd⟧e\n");
            assert_eq!(excerpt(&format!("a⟦b{end}⟧c"), 80), "a⟦b⟧\n");
            assert_eq!(excerpt(&format!("a{end}⟦⟧"), 80), "⟦⟧\n");
        }
    }

    #[test]
    fn long_lines_and_marks_are_cut() {
        let (a, b) = ("a".repeat(500), "b".repeat(500));
        assert_eq!(excerpt(&format!("{a}⟦XY⟧{b}"), 60), format!("…{}⟦XY⟧{}…\n", &a[..34], &b[..24]));
        assert_eq!(excerpt(&format!("x⟦{a}⟧{b}"), 60), format!("x⟦{}…⟧\n", &a[..59]));
        assert_eq!(excerpt(&format!("⟦{}⟧", "x\n".repeat(50)), 60), "⟦x\nx\nx\nx\nx\nx⟧\n");
    }

    #[test]
    fn a_cut_counts_columns_and_keeps_accents_with_their_letters() {
        assert_eq!(excerpt(&format!("{}⟦X⟧", "語".repeat(99)), 41), format!("…{}⟦X⟧\n", "語".repeat(20)));
        assert_eq!(excerpt(&format!("{}⟦X⟧", "e\u{301}".repeat(99)), 41), format!("…{}⟦X⟧\n", "e\u{301}".repeat(40)));
    }

    #[test]
    fn invisible_characters_show_where_they_matter() {
        assert_eq!(excerpt("\t\x1B\u{200C}⟦\u{A0}⟧", 80), "    ⟨U+001B⟩\u{200C}⟦⟨U+00A0⟩⟧\n");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn marks_lie_in_the_excerpt(text in "[a \t\r\n語\u{301}\x1B]{0,90}", mut ends: [u8; 4], width in 0..60_usize) {
            ends[..2].sort();
            ends[2..].sort();
            let [a, b, c, d] = ends.map(|end| text.floor_char_boundary(end.into()));
            let mut spans = [a..b, c..d];
            spans.sort_by_key(|span| span.start);
            let excerpt = cut(&text, &spans, width);
            prop_assert!(excerpt.marks.iter().all(|mark| excerpt.text.get(mark.clone()).is_some()));
            prop_assert!(excerpt.text.ends_with('\n') && !excerpt.text.contains(|c| is_active(c) && c != '\n'));
        }
    }
}
