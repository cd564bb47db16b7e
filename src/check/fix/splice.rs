//! Puts edits into the stored bytes of a file, and leaves every other byte as it is.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Span;
use crate::source::{Detected, Sources, line_end, locate};

/// A file that is about to be edited.
pub(super) struct Original {
    pub text: String,
    detected: Detected,
    /// Whether it is not in the encoding that it declares, so that nobody can say which one new text should have.
    pub has_encoding_fault: bool,
}

impl Original {
    pub fn read(sources: &Sources, path: &Path) -> io::Result<Self> {
        let (mut decoder, mut text) = (sources.decoder(path)?, String::new());
        while decoder.read(&mut text, 1 << 16)? {}
        let detected = decoder.detected().clone();
        Ok(Self { has_encoding_fault: detected.problem.is_some() || !decoder.bad_bytes.is_empty(), text, detected })
    }

    /// Whether `span` has a part in a reference to one of the document's own entities. All that such an entity holds
    /// has the span of the reference, so to replace that would lose the rest.
    pub fn touches_entity(&self, span: Span) -> bool {
        /// Longer names of entities are left to the check of the result.
        const REACH: usize = 200;
        let (start, end) = (span.start as usize, span.end as usize);
        let from = self.text.floor_char_boundary(start.saturating_sub(REACH));
        let around = &self.text[from..self.text.floor_char_boundary(end.saturating_add(REACH))];
        around.match_indices('&').any(|(at, _)| {
            let name = around[at + 1..].split_once(';').map_or("", |(name, _)| name);
            let is_own = !name.is_empty()
                && name.chars().all(crate::xml::chars::is_name_char)
                && !matches!(name, "amp" | "lt" | "gt" | "quot" | "apos");
            is_own && from + at < end && start < from + at + name.len() + 2
        })
    }

    /// The stored bytes, without and with `edits`. New text takes on the file's encoding and line ends.
    pub fn splice(
        &self,
        sources: &Sources,
        path: &Arc<Path>,
        edits: &BTreeMap<Span, &str>,
    ) -> io::Result<(Vec<u8>, Vec<u8>)> {
        let mut before = Vec::new();
        sources.storage.open(path)?.read_to_end(&mut before)?;
        let line_end = line_end(&self.text);
        let spans: Vec<Option<Span>> = edits.keys().copied().map(Some).collect();
        let (mut after, mut copied) = (Vec::with_capacity(before.len()), 0);
        for (place, new) in locate(sources, path, &spans).zip(edits.values()) {
            let kept = before.get(copied..place.offset as usize);
            after.extend_from_slice(kept.ok_or_else(|| io::Error::other("it has changed meanwhile"))?);
            after.extend(encode(&new.replace('\n', line_end), &self.detected));
            copied = (place.offset + place.length) as usize;
        }
        after.extend_from_slice(before.get(copied..).unwrap_or_default());
        Ok((before, after))
    }
}

/// A character that the declared encoding may lack becomes a character reference.
///
/// Many names are read as a larger encoding than they stand for: ISO-8859-1 as Windows-1252, GB2312 as GBK. Other
/// programs do not do so, and must get the same text.
fn encode(text: &str, detected: &Detected) -> Vec<u8> {
    let encoding = detected.encoding;
    let is_exact = detected.declared.as_ref().is_some_and(|(name, _)| name.eq_ignore_ascii_case(encoding.name()));
    let is_safe: fn(char) -> bool = match encoding {
        _ if encoding == UTF_16LE => return text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => return text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ if encoding == UTF_8 && !detected.is_ascii => return text.into(),
        _ if encoding.is_single_byte() && is_exact => |c| !matches!(c, '\u{80}'..='\u{9F}'),
        _ if encoding == WINDOWS_1252 => |c| c.is_ascii() || matches!(c, '\u{A0}'..='\u{FF}'),
        _ => |c| c.is_ascii(),
    };
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_safe(c) { safe.push(c) } else { _ = write!(safe, "&#{};", u32::from(c)) }
    }
    encoding.encode(&safe).0.into_owned()
}
