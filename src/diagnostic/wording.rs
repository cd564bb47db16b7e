//! Pieces of messages: quoted values, lists, counts, character names and spelling suggestions.

use std::fmt::Write;

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

pub(crate) use super::suggestions::{Suggestions, nearest};

/// The most characters of a document's text that a message repeats.
const QUOTE_LIMIT: usize = 80;
/// The most items that a message lists.
const LIST_LIMIT: usize = 8;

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
