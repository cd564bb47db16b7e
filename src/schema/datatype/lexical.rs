//! How white space, language tags, addresses and binary data are written.

use std::borrow::Cow;

/// The `whiteSpace` facet, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        let has_breaks = |text: &str| text.bytes().any(|byte| byte < b' ');
        match self {
            Self::Replace if has_breaks(text) => text.replace(['\t', '\n', '\r'], " ").into(),
            Self::Preserve | Self::Replace => text.into(),
            Self::Collapse => match text.trim_ascii() {
                text if text.bytes().any(|byte| byte <= b' ') && (has_breaks(text) || text.contains("  ")) => {
                    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ").into()
                }
                text => text.into(),
            },
        }
    }
}

pub(super) fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        (1..=8).contains(&part.len())
            && part.bytes().all(|byte| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit()))
    })
}

/// What keeps `text` from being a URI reference once the characters that XLink escapes, such as spaces, are escaped.
pub(super) fn uri_fault(text: &str) -> Option<&'static str> {
    let bytes = text.as_bytes();
    if let Some(end) = bytes.iter().position(|byte| matches!(byte, b':' | b'/' | b'?' | b'#'))
        && bytes[end] == b':'
        && !(bytes[0].is_ascii_alphabetic()
            && bytes[..end].iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')))
    {
        return Some("what stands before the colon is not a scheme such as `https`");
    }
    if memchr::memchr2(b'[', b']', bytes).is_some() && path_of(text).contains(['[', ']']) {
        return Some("a square bracket");
    }
    let mut in_fragment = false;
    memchr::memchr2_iter(b'%', b'#', bytes).find_map(|at| match bytes[at..] {
        [b'#', ..] => std::mem::replace(&mut in_fragment, true).then_some("a second `#`"),
        [_, high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => None,
        _ => Some("a `%` without two hexadecimal digits after it"),
    })
}

/// The path of a URI reference, which is where square brackets may not stand (RFC 2396 and RFC 2732). What follows a
/// scheme without a `/`, as in `urn:x`, is no path.
fn path_of(text: &str) -> &str {
    let text = text.split(['?', '#']).next().unwrap_or(text);
    let rest = match text.split_once(':').filter(|(scheme, _)| !scheme.contains('/')) {
        Some((_, rest)) if !rest.starts_with('/') => return "",
        Some((_, rest)) => rest,
        None => text,
    };
    rest.strip_prefix("//").map_or(rest, |host| host.find('/').map_or("", |slash| &host[slash..]))
}

pub(super) fn hex_binary(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    text.as_bytes().chunks(2).map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?)).collect()
}

pub(super) fn base64_binary(text: &str) -> Option<Vec<u8>> {
    let mut octets = Vec::with_capacity(text.len() / 4 * 3);
    let (mut pending, mut bits, mut padding) = (0u32, 0, 0usize);
    for byte in text.bytes().filter(|&byte| byte != b' ') {
        let sextet = match byte {
            b'=' => {
                padding += 1;
                continue;
            }
            _ if padding > 0 => return None,
            b'A'..=b'Z' => byte - b'A',
            b'a'..=b'z' => byte - b'a' + 26,
            b'0'..=b'9' => byte - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        (pending, bits) = (pending << 6 | u32::from(sextet), bits + 6);
        if bits >= 8 {
            bits -= 8;
            octets.push((pending >> bits) as u8);
            pending &= (1 << bits) - 1;
        }
    }
    // Each `=` stands for two spare bits, and those must be zero.
    (padding <= 2 && bits == 2 * padding && pending == 0).then_some(octets)
}
