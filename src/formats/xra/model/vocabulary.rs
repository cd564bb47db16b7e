//! A controlled vocabulary, and what it means for a tag to be in it (4.6).

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::tag::{TagType, TagValue, normalise};
use crate::diagnostic::Span;
use crate::xml::{Id, IdTable};

/// Entries are compared by value: the `int` `01` is the `float` `1.0`, but not the `str` `1`.
#[derive(Default)]
pub(crate) struct Vocabulary {
    /// Every entry by its normalised text, whatever its type, and whether the text is of that type.
    entries: IdTable<(Span, bool)>,
    texts: IdTable<Span>,
    numbers: HashMap<u64, Span>,
    large_numbers: IdTable<Span>,
    areas: HashMap<(bool, [i64; 4]), Span>,
    /// The corners of the areas, sorted, each with whether it belongs to a `rect`.
    corners: OnceLock<Vec<(bool, i64, i64)>>,
}

impl Vocabulary {
    /// Adds an entry. If one with the same value is there already, its span is the answer.
    pub fn add(&mut self, kind: TagType, text: &str, span: Span) -> Option<Span> {
        let value = kind.value(text);
        _ = self.entries.insert(&normalise(text), (span, value.is_some()));
        self.corners.take();
        let add_text =
            |table: &mut IdTable<Span>, text: &str| table.insert(text, span).err().map(|id: Id| *table.value(id));
        match value? {
            TagValue::Text(text) => add_text(&mut self.texts, &text),
            TagValue::Large(digits) => add_text(&mut self.large_numbers, &digits),
            TagValue::Number(number) => self.numbers.try_insert(key(number), span).err().map(|old| *old.entry.get()),
            TagValue::Area(area) => {
                self.areas.try_insert((kind == TagType::Rect, area), span).err().map(|old| *old.entry.get())
            }
        }
    }

    /// The texts of the entries that a tag can match, in their order.
    pub fn entries(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|(_, _, (_, is_sound))| *is_sound).map(|(_, text, _)| text)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Where an entry has this text, though perhaps with another type.
    pub fn spelt_like(&self, text: &str) -> Option<Span> {
        self.entries.get(&normalise(text)).map(|&(span, _)| span)
    }

    /// Whether a tag may stand in a tier that the vocabulary governs. An empty tag may, and one that is not of its
    /// own type is another fault.
    #[inline]
    pub fn allows(&self, kind: TagType, text: &str) -> bool {
        if text.is_empty() || kind == TagType::Str && self.texts.find(text).is_some() {
            return true;
        }
        match kind.value(text) {
            None => true,
            Some(TagValue::Text(text)) => text.is_empty() || self.texts.find(&text).is_some(),
            Some(TagValue::Large(digits)) => self.large_numbers.find(&digits).is_some(),
            Some(TagValue::Number(number)) => self.numbers.contains_key(&key(number)),
            Some(TagValue::Area(area)) => self.has_corner_in(kind == TagType::Rect, area),
        }
    }

    /// SPPAS's loose match: some corner of an entry lies in the tag, each grown by its radius.
    fn has_corner_in(&self, is_rect: bool, area: [i64; 4]) -> bool {
        if self.areas.contains_key(&(is_rect, area)) {
            return true;
        }
        let corners = self.corners.get_or_init(|| {
            let of = |&(is_rect, [left, right, top, bottom]): &(bool, [i64; 4])| {
                [(left, top), (left, bottom), (right, top), (right, bottom)].map(|(x, y)| (is_rect, x, y))
            };
            let mut corners: Vec<_> = self.areas.keys().flat_map(of).collect();
            corners.sort_unstable();
            corners.dedup();
            corners
        });
        let [left, right, top, bottom] = area;
        corners[corners.partition_point(|&corner| corner < (is_rect, left, top))..]
            .iter()
            .take_while(|&&corner| corner <= (is_rect, right, bottom))
            .any(|(_, _, y)| (top..=bottom).contains(y))
    }
}

/// The same for equal numbers: adding zero turns -0 into 0.
fn key(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

#[cfg(test)]
mod tests {
    use super::TagType::*;
    use super::*;

    #[test]
    fn tags_match_entries_by_value() {
        for (entry_type, entry, tag_type, tag, is_member) in [
            (Str, "\n  a b\n", Str, "\u{FEFF}a\u{A0} b ", true),
            (Str, "a", Str, "A", false),
            (Str, "é", Str, "e\u{301}", false),
            (Str, "a", Str, " ", true),
            (Str, "1", Int, "1", false),
            (Int, "1", Str, "1", false),
            (Int, "1", Int, "01", true),
            (Int, "1", Float, "1.0", true),
            (Int, "0", Float, "-0.0", true),
            (Bool, "True", Int, "1", true),
            (Int, "9007199254740993", Int, "9007199254740992", false),
            (Int, "9007199254740993", Int, "+09007199254740993", true),
            (Point, "(10,10)", Point, "(12,8,2)", true),
            (Point, "(12,8,2)", Point, "(11,9)", false),
            (Point, "(10,10)", Rect, "(0,0,20,20)", false),
            (Rect, "(0,0,10,10)", Rect, "(10,10,5,5)", true),
            (Rect, "(0,0,10,10)", Rect, "(2,2,5,5)", false),
        ] {
            let mut vocabulary = Vocabulary::default();
            vocabulary.add(entry_type, entry, Span::default());
            assert_eq!(vocabulary.allows(tag_type, tag), is_member, "{entry:?} {tag:?}");
        }
    }
}
