//! Text from documents and file names, made safe to show.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

/// Whether `c` acts on what shows it: it starts an escape sequence, breaks the line, turns the direction of writing, or
/// may not stand in XML.
pub(super) fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// Whether `text` is printable ASCII. It has no early exit, so that it compiles to vector code.
pub(super) fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~'))
}

/// Writes a character by its number, as messages do.
pub(super) fn spell_out(c: char, out: &mut String) {
    _ = write!(out, "⟨U+{:04X}⟩", u32::from(c));
}

/// `text` on one line, with its active characters spelt out.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    if is_plain(text) || !text.contains(is_active) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 16);
    for c in text.chars() {
        if is_active(c) { spell_out(c, &mut out) } else { out.push(c) }
    }
    Cow::Owned(out)
}

/// A path as a person reads it.
pub(crate) fn inert_path(path: &Path) -> String {
    inert(&path.to_string_lossy()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_out_only_what_acts() {
        assert_eq!(inert("a\x1B[2J\n\u{9B}\u{202E}\x7F"), "a⟨U+001B⟩[2J⟨U+000A⟩⟨U+009B⟩⟨U+202E⟩⟨U+007F⟩");
        let persian = "می\u{200C}خواهم e\u{301}";
        assert_eq!(inert(persian), persian);
    }
}
