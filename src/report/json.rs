//! One JSON object for the whole check. Fields may be added, never removed.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::inert::{is_active, is_plain};
use super::{Results, summary};
use crate::diagnostic::{Diagnostic, Location, Related};

/// The version of the format.
pub(super) const VERSION: u32 = 1;

/// Writes `diagnostics`, which are all of the results or none, and the summary.
pub(crate) fn write(results: &Results<'_>, diagnostics: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\"version\":{VERSION},\"diagnostics\":")?;
    write_array(diagnostics.iter().map(Entry::from), out)?;
    out.write_all(b",\"summary\":")?;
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

#[derive(Serialize)]
pub(super) struct Entry<'a> {
    /// Only where entries stand by themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u32>,
    code: &'a str,
    severity: &'a str,
    message: &'a str,
    label: Option<&'a str>,
    help: Option<&'a str>,
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(serialize_with = "related_places")]
    related: &'a [Related],
}

impl<'a> From<&'a Diagnostic> for Entry<'a> {
    fn from(diagnostic: &'a Diagnostic) -> Self {
        Self {
            version: None,
            code: diagnostic.code(),
            severity: diagnostic.severity.as_str(),
            message: &diagnostic.message,
            label: diagnostic.label.as_deref(),
            help: diagnostic.help.as_deref(),
            place: Place::from(&diagnostic.location),
            related: &diagnostic.related,
        }
    }
}

#[derive(Serialize)]
struct Place<'a> {
    path: Cow<'a, str>,
    line: u64,
    column: u64,
    end_line: u64,
    end_column: u64,
    offset: u64,
    length: u64,
}

impl<'a> From<&'a Location> for Place<'a> {
    fn from(place: &'a Location) -> Self {
        let &Location { line, column, end_line, end_column, offset, length, .. } = place;
        Self { path: place.path.to_string_lossy(), line, column, end_line, end_column, offset, length }
    }
}

fn related_places<S: Serializer>(related: &[Related], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Other<'a> {
        message: &'a str,
        #[serde(flatten)]
        place: Place<'a>,
    }
    serializer
        .collect_seq(related.iter().map(|other| Other { message: &other.message, place: (&other.location).into() }))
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
