//! Pieces of messages: quoted values, lists, counts, character names and spelling suggestions.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

/// The most characters of a document's text that a message repeats.
const QUOTE_LIMIT: usize = 80;
/// The most items that a message lists.
const LIST_LIMIT: usize = 8;
/// The most candidates that one suggestion weighs, so that many faults against a long list stay linear.
const CANDIDATE_LIMIT: usize = 5_000;

/// Text from a document, in backticks: cut short if it is long, and with invisible characters spelt out.
pub(crate) fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len().min(QUOTE_LIMIT) + 2);
    out.push('`');
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == QUOTE_LIMIT => {
                out.push('…');
                break;
            }
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ if is_invisible(c) => _ = write!(out, "⟨U+{:04X}⟩", u32::from(c)),
            _ => out.push(c),
        }
    }
    out.push('`');
    out
}

/// Whether a reader cannot see `c`, or cannot tell it from a plain space.
pub(crate) fn is_invisible(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_control();
    }
    matches!(c.general_category_group(), GeneralCategoryGroup::Other | GeneralCategoryGroup::Separator)
}

/// A character by number and name: `U+00AD soft hyphen`.
pub(crate) fn character_name(c: char) -> String {
    let name = match c {
        '\0' => "null".to_owned(),
        '\t' => "tab".to_owned(),
        '\n' => "line feed".to_owned(),
        '\x0C' => "form feed".to_owned(),
        '\r' => "carriage return".to_owned(),
        '\x1B' => "escape".to_owned(),
        '\u{FEFF}' => "byte-order mark".to_owned(),
        _ if c.is_control() => "control character".to_owned(),
        _ => unicode_names2::name(c).map_or_else(|| "unnamed character".to_owned(), |n| n.to_string().to_lowercase()),
    };
    format!("U+{:04X} {name}", u32::from(c))
}

/// "1 file", "12 classes", "1,200 entries".
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// A number with commas between the thousands.
pub(crate) fn grouped(number: usize) -> String {
    let digits = number.to_string();
    let mut out = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// "`a`, `b` or `c`", with `last` as the joining word. A long list ends in "or 12 more".
pub(crate) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, last: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LIST_LIMIT).map(|item| quoted(item.as_ref())).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{} more", grouped(more))),
    }
    match shown.pop() {
        Some(end) if shown.is_empty() => end,
        Some(end) => format!("{} {last} {end}", shown.join(", ")),
        None => String::new(),
    }
}

/// The candidate that `written` most likely misspells. Equally near candidates are settled by alphabet, so that the
/// answer does not depend on their order.
pub(crate) fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if written.is_empty() || written.len() > 2 * QUOTE_LIMIT {
        return None;
    }
    let plain = fold(written);
    let allowed = match plain.len() {
        0..=1 => 0,
        2..=5 => 1,
        6..=11 => 2,
        _ => 3,
    };
    candidates
        .into_iter()
        .take(CANDIDATE_LIMIT)
        .filter(|candidate| *candidate != written && candidate.len() <= 2 * QUOTE_LIMIT)
        .filter_map(|candidate| {
            let other = fold(candidate);
            let distance = (other.len().abs_diff(plain.len()) <= allowed).then(|| edits(&plain, &other))?;
            (distance <= allowed && distance < other.len()).then_some((distance, candidate))
        })
        .min()
        .map(|(_, candidate)| candidate)
}

/// The letters of a word, without the case, accents and invisible characters that people overlook.
fn fold(word: &str) -> Vec<char> {
    if word.is_ascii() {
        return word.trim().chars().map(|c| c.to_ascii_lowercase()).collect();
    }
    word.trim().nfd().filter(|&c| !is_combining_mark(c) && !is_invisible(c)).flat_map(char::to_lowercase).collect()
}

/// The optimal string alignment distance. `strsim` has it only for strings, and allocates three rows a call.
fn edits(a: &[char], b: &[char]) -> usize {
    const WIDTH: usize = 2 * QUOTE_LIMIT + 1;
    let b = &b[..b.len().min(WIDTH - 1)];
    let mut rows = [[0u8; WIDTH]; 3];
    for (j, cell) in rows[0].iter_mut().enumerate().take(b.len() + 1) {
        *cell = j as u8;
    }
    for i in 1..=a.len() {
        let (row, above, two_above) = (i % 3, (i + 2) % 3, (i + 1) % 3);
        rows[row][0] = rows[above][0].saturating_add(1);
        for j in 1..=b.len() {
            let mut best = rows[above][j].min(rows[row][j - 1]).saturating_add(1);
            best = best.min(rows[above][j - 1].saturating_add(u8::from(a[i - 1] != b[j - 1])));
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(rows[two_above][j - 2].saturating_add(1));
            }
            rows[row][j] = best;
        }
    }
    usize::from(rows[a.len() % 3][b.len()])
}

/// `text` as it must be written in an attribute value, in either kind of quotes, or between tags.
pub(crate) fn escape_markup(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&apos;"),
            '\t' | '\n' | '\r' => _ = write!(out, "&#{};", u32::from(c)),
            _ => out.push(c),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_misses() {
        let classes = ["NOUN", "VERB", "N", "V", "één"];
        assert_eq!(nearest("NUON", classes), Some("NOUN"));
        assert_eq!(nearest("verb", classes), Some("VERB"));
        assert_eq!(nearest("een", classes), Some("één"));
        assert_eq!(nearest("X", classes), None);
        assert_eq!(nearest("ADVERBIAL", classes), None);
    }

    #[test]
    fn quotes_show_what_cannot_be_seen() {
        assert_eq!(quoted("co\u{AD}op\n\x1B"), "`co⟨U+00AD⟩op\\n⟨U+001B⟩`");
        assert_eq!(quoted(&"é".repeat(500)).chars().count(), QUOTE_LIMIT + 3);
        assert_eq!(character_name('\u{AD}'), "U+00AD soft hyphen");
    }

    #[test]
    fn lists_and_counts_read_as_prose() {
        assert_eq!(listed(["a", "b", "c"], "or"), "`a`, `b` or `c`");
        assert!(listed((0..20).map(|n| n.to_string()), "and").ends_with("`7` and 12 more"));
        assert_eq!(counted(1200, "entry", "entries"), "1,200 entries");
    }
}
