//! One JSON object for the whole check. Fields may be added, never removed.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::inert::{is_active, is_plain};
use super::{Results, summary};
use crate::diagnostic::{Diagnostic, Location};

/// The version of the format.
pub(super) const VERSION: u32 = 1;

/// Writes `diagnostics`, which are all of the results or none, and the summary.
pub(crate) fn write(results: &Results<'_>, diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\"version\":{VERSION},\"diagnostics\":[")?;
    for (index, diagnostic) in diagnostics.iter().enumerate() {
        out.write_all(if index == 0 { b"\n{" } else { b",\n{" })?;
        write_fields(diagnostic, out)?;
        out.write_all(b"}")?;
    }
    out.write_all(b"],\n\"summary\":")?;
    write_value(&Counts::from(results), out)?;
    out.write_all(b"}\n")
}

/// Writes an array as its items come, each on a line.
pub(super) fn write_array(items: impl Iterator<Item = impl Serialize>, out: &mut impl Write) -> io::Result<()> {
    let mut is_empty = true;
    for item in items {
        out.write_all(if is_empty { b"[\n" } else { b",\n" })?;
        write_value(&item, out)?;
        is_empty = false;
    }
    out.write_all(if is_empty { b"[]" } else { b"\n]" })
}

/// Writes JSON that is safe to show on a terminal.
pub(super) fn write_value(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Escaping::<false>))?)
}

/// Escapes the active characters that JSON itself allows, and `<` too for JSON that stands in an HTML script.
pub(super) struct Escaping<const IN_HTML: bool>;

impl<const IN_HTML: bool> serde_json::ser::Formatter for Escaping<IN_HTML> {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        let mut written = 0;
        if IN_HTML || !is_plain(text) {
            for (at, c) in text.char_indices().filter(|&(_, c)| is_active(c) || IN_HTML && c == '<') {
                write!(out, "{}\\u{:04x}", &text[written..at], u32::from(c))?;
                written = at + c.len_utf8();
            }
        }
        out.write_all(&text.as_bytes()[written..])
    }
}

/// The fields of a diagnostic, without the braces round them. There may be millions, and serde would look for
/// characters to escape in every key, a byte at a time.
pub(super) fn write_fields(diagnostic: &Diagnostic, out: &mut impl Write) -> io::Result<()> {
    write_text(r#""code":"#, Some(diagnostic.code()), out)?;
    write_text(r#","severity":"#, Some(diagnostic.severity.as_str()), out)?;
    write_text(r#","message":"#, Some(&diagnostic.message), out)?;
    write_text(r#","label":"#, diagnostic.label.as_deref(), out)?;
    write_text(r#","help":"#, diagnostic.help.as_deref(), out)?;
    write_place(&diagnostic.location, out)?;
    write_text(r#","cause":"#, Some(&diagnostic.cause()), out)?;
    out.write_all(br#","related":["#)?;
    for (index, other) in diagnostic.related.iter().enumerate() {
        write_text(if index == 0 { r#"{"message":"# } else { r#",{"message":"# }, Some(&other.message), out)?;
        write_place(&other.location, out)?;
        out.write_all(b"}")?;
    }
    out.write_all(b"]")
}

fn write_place(place: &Location, out: &mut impl Write) -> io::Result<()> {
    write_text(r#","path":"#, Some(&place.path.to_str().map_or_else(|| place.path.to_string_lossy(), Cow::from)), out)?;
    for (key, number) in [
        (r#","line":"#, place.line),
        (r#","column":"#, place.column),
        (r#","end_line":"#, place.end_line),
        (r#","end_column":"#, place.end_column),
        (r#","offset":"#, place.offset),
        (r#","length":"#, place.length),
    ] {
        out.write_all(key.as_bytes())?;
        write_value(&number, out)?;
    }
    Ok(())
}

fn write_text(key: &str, text: Option<&str>, out: &mut impl Write) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    match text {
        Some(text) if is_plain(text) && memchr::memchr2(b'"', b'\\', text.as_bytes()).is_none() => {
            ["\"", text, "\""].iter().try_for_each(|part| out.write_all(part.as_bytes()))
        }
        _ => write_value(&text, out),
    }
}

#[derive(Serialize)]
pub(super) struct Counts<'a> {
    files: usize,
    errors: usize,
    warnings: usize,
    formats: BTreeMap<&'a str, usize>,
    rules: &'a BTreeMap<&'static str, usize>,
    skipped: usize,
    skipped_paths: Vec<Cow<'a, str>>,
    unchecked: usize,
    baselined: usize,
    settings: Vec<Cow<'a, str>>,
    not_checked: Vec<String>,
}

impl<'a> From<&Results<'a>> for Counts<'a> {
    fn from(results: &Results<'a>) -> Self {
        let counts = &results.report.summary;
        Self {
            files: counts.files,
            errors: counts.errors,
            warnings: counts.warnings,
            formats: counts.formats.iter().map(|(format, &count)| (format.as_str(), count)).collect(),
            rules: &counts.rules,
            skipped: counts.skipped,
            skipped_paths: results.skipped.iter().map(|path| path.to_string_lossy()).collect(),
            unchecked: counts.unchecked,
            baselined: counts.baselined,
            settings: counts.settings.iter().map(|path| path.to_string_lossy()).collect(),
            not_checked: summary::not_checked(results),
        }
    }
}
