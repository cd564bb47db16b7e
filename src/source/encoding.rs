//! Which encoding a file has, from its byte-order mark and its XML declaration (XML 1.0, appendix F).

use encoding_rs::{Encoding, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE};

use crate::diagnostic::Span;

/// The encoding that a file is read in.
#[derive(Clone, Debug)]
pub(crate) struct Detected {
    pub encoding: &'static Encoding,
    /// The length of the byte-order mark, or 0.
    pub mark: usize,
    /// The name in the XML declaration.
    pub declared: Option<(String, Span)>,
    /// Whether ASCII is declared. It is read as UTF-8, in which all else is a fault.
    pub is_ascii: bool,
    pub problem: Option<Problem>,
}

impl Detected {
    /// Whether the file is in UTF-16.
    pub fn is_wide(&self) -> bool {
        is_wide(self.encoding)
    }
}

fn is_wide(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// What is wrong with the way a file states its encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// The bytes are plainly in another encoding than the declared one. The bytes win.
    Mismatch,
    /// The declared name is none that we know. The file is read as UTF-8.
    Unknown,
    /// UTF-32, which no tool of this field writes or reads.
    Utf32,
}

/// Judges by the first bytes of a file.
pub(super) fn detect(head: &[u8]) -> Detected {
    let (evident, mark) = match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => {
            return Detected {
                encoding: UTF_8,
                mark: 0,
                declared: None,
                is_ascii: false,
                problem: Some(Problem::Utf32),
            };
        }
        [0xEF, 0xBB, 0xBF, ..] => (Some(UTF_8), 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [b'<' | b'\r' | b'\n', 0, 1..=0xFF, 0, ..] => (Some(UTF_16LE), 0),
        [0, b'<' | b'\r' | b'\n', 0, 1..=0xFF, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let head = &head[mark..head.len().min(512)];
    let declared = declared_name(&evident.unwrap_or(UTF_8).decode_without_bom_handling(head).0);
    let named = declared.as_ref().map(|(name, _)| by_name(name));
    let (encoding, problem) = match (evident, named) {
        (_, None) => (evident.unwrap_or(UTF_8), None),
        (_, Some(None)) => (evident.unwrap_or(UTF_8), Some(Problem::Unknown)),
        (Some(evident), Some(Some(named))) if evident == named || is_wide(evident) && is_wide(named) => (evident, None),
        (Some(evident), Some(Some(_))) => (evident, Some(Problem::Mismatch)),
        (None, Some(Some(named))) if is_wide(named) => (UTF_8, Some(Problem::Mismatch)),
        (None, Some(Some(named))) => (named, None),
    };
    let is_ascii = problem.is_none() && declared.as_ref().is_some_and(|(name, _)| names_ascii(name));
    Detected { encoding, mark, declared, is_ascii, problem }
}

/// The web takes these names for Windows-1252, which XML does not.
fn names_ascii(name: &str) -> bool {
    ["ascii", "us-ascii", "ansi_x3.4-1968"].iter().any(|known| name.eq_ignore_ascii_case(known))
}

fn by_name(name: &str) -> Option<&'static Encoding> {
    if names_ascii(name) {
        return Some(UTF_8);
    }
    // Python and Java also write `latin-1`, `utf_8` and `ISO8859_1`.
    [name.to_owned(), name.replace('_', "-"), name.replace(['-', '_'], "")]
        .iter()
        .find_map(|name| Encoding::for_label(name.as_bytes()))
        .filter(|encoding| *encoding != REPLACEMENT)
}

fn declared_name(head: &str) -> Option<(String, Span)> {
    let declaration = head
        .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}')
        .strip_prefix("<?xml")
        .filter(|rest| rest.starts_with(char::is_whitespace))?;
    let declaration = &declaration[..declaration.find('>')?];
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?.trim_start();
    let quote = value.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (name, _) = value[1..].split_once(quote)?;
    let start = name.as_ptr() as usize - head.as_ptr() as usize;
    // Only plain ASCII is sure to keep its length when the file is decoded as it says.
    let is_plain = head[..start + name.len()].bytes().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let span = if is_plain { Span::at(start as u64, name.len()) } else { Span::default() };
    name.is_ascii().then(|| (name.to_owned(), span))
}
