//! One JSON object for the whole check. Fields may be added, never removed.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::inert::{is_active, is_plain};
use super::{Results, summary};
use crate::check::context::{Context, contexts};
use crate::check::{Difference, Reason, locate_edits};
use crate::diagnostic::{Change, Diagnostic, Fix, Location};
use crate::source::Sources;

/// The version of the format.
pub(super) const VERSION: u32 = 1;

/// The most characters of a diagnostic's `value`.
const VALUE_LIMIT: usize = 200;

/// Writes some of the sorted diagnostics, and before the first of them the start of the object.
pub(super) fn write_diagnostics(
    diagnostics: &[Diagnostic],
    are_first: bool,
    sources: &Sources,
    out: &mut impl Write,
) -> io::Result<()> {
    if are_first {
        write_start(out)?;
    }
    write_each(diagnostics, sources, [if are_first { "\n{" } else { ",\n{" }, ",\n{", "}"], out)
}

fn write_start(out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\"version\":{VERSION},\"diagnostics\":[")
}

/// Writes the summary, and the start of the object too if it `is_empty` so far.
pub(crate) fn write_end(results: &Results<'_>, is_empty: bool, out: &mut impl Write) -> io::Result<()> {
    if is_empty {
        write_start(out)?;
    }
    out.write_all(b"],\n\"summary\":")?;
    write_value(&Counts::from(results), out)?;
    out.write_all(b"}\n")
}

/// Writes the fields of each diagnostic after `opening`, or `first_opening`, and before `closing`.
pub(super) fn write_each(
    diagnostics: &[Diagnostic],
    sources: &Sources,
    [first_opening, opening, closing]: [&str; 3],
    out: &mut impl Write,
) -> io::Result<()> {
    let (mut edits, mut next_opening) = (locate_edits(sources, diagnostics), first_opening);
    for of_file in diagnostics.chunk_by(Diagnostic::is_in_same_file) {
        for (diagnostic, context) in of_file.iter().zip(contexts(sources, of_file)) {
            out.write_all(std::mem::replace(&mut next_opening, opening).as_bytes())?;
            write_fields(diagnostic, &context, out)?;
            write_fix(diagnostic.fix.as_ref(), &mut edits, out)?;
            out.write_all(closing.as_bytes())?;
        }
    }
    Ok(())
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
fn write_fields(diagnostic: &Diagnostic, context: &Context, out: &mut impl Write) -> io::Result<()> {
    write_text(r#""code":"#, Some(diagnostic.code()), out)?;
    write_text(r#","severity":"#, Some(diagnostic.severity.as_str()), out)?;
    write_text(r#","message":"#, Some(&diagnostic.message), out)?;
    write_text(r#","label":"#, diagnostic.label.as_deref(), out)?;
    write_text(r#","help":"#, diagnostic.help.as_deref(), out)?;
    write_place(&diagnostic.location, out)?;
    write_text(r#","cause":"#, Some(&diagnostic.cause()), out)?;
    let document = diagnostic.document.to_string_lossy();
    write_text(r#","document":"#, Some(if document.is_empty() { "." } else { &document }), out)?;
    write_text(r#","element":"#, context.element.as_deref(), out)?;
    let value =
        context.text.as_deref().map(|text| text.char_indices().nth(VALUE_LIMIT).map_or(text, |(end, _)| &text[..end]));
    write_text(r#","value":"#, value, out)?;
    if diagnostic.age.is_some() {
        write_text(r#","change":"#, Some(if diagnostic.is_remaining() { "remaining" } else { "new" }), out)?;
    }
    out.write_all(br#","related":["#)?;
    for (index, other) in diagnostic.related.iter().enumerate() {
        write_text(if index == 0 { r#"{"message":"# } else { r#",{"message":"# }, Some(&other.message), out)?;
        write_place(&other.location, out)?;
        out.write_all(b"}")?;
    }
    out.write_all(b"]")
}

/// `places` gives the place of each of its edits.
fn write_fix(fix: Option<&Fix>, places: &mut impl Iterator<Item = Location>, out: &mut impl Write) -> io::Result<()> {
    let Some(fix) = fix else { return out.write_all(br#","fix":null"#) };
    write_text(r#","fix":{"title":"#, Some(&fix.title), out)?;
    write!(out, r#","automatic":{},"edits":["#, fix.certain)?;
    for (index, (change, place)) in fix.changes.iter().zip(places).enumerate() {
        let (Change::Replace { text, .. } | Change::Create { text, .. }) = change;
        write_text(if index == 0 { r#"{"text":"# } else { r#",{"text":"# }, Some(text), out)?;
        write_place(&place, out)?;
        write!(out, r#","creates":{}}}"#, matches!(change, Change::Create { .. }))?;
    }
    out.write_all(b"]}")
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
    documents: usize,
    documents_with_errors: usize,
    causes: usize,
    formats: BTreeMap<&'a str, usize>,
    rules: &'a BTreeMap<&'static str, usize>,
    skipped: usize,
    skipped_paths: Vec<Cow<'a, str>>,
    passed_over: BTreeMap<&'static str, usize>,
    passed_over_paths: BTreeMap<&'static str, Vec<Cow<'a, str>>>,
    unchecked: usize,
    baselined: usize,
    ignored: usize,
    settings: Vec<Cow<'a, str>>,
    not_checked: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline_stale: Option<usize>,
    #[serde(flatten)]
    changes: Option<Changes<'a>>,
}

/// What `--against` adds to the summary.
#[derive(Serialize)]
struct Changes<'a> {
    new: usize,
    new_errors: usize,
    remaining: usize,
    mended: usize,
    documents_added: usize,
    documents_removed: usize,
    added_paths: Vec<Cow<'a, str>>,
    removed_paths: Vec<Cow<'a, str>>,
    words_before: usize,
    words_after: usize,
    layers_gained: &'a [Box<str>],
    layers_lost: &'a [Box<str>],
}

impl<'a> From<&'a Difference> for Changes<'a> {
    fn from(difference: &'a Difference) -> Self {
        let Difference { new, new_errors, remaining, ref added, ref removed, ref contents, .. } = *difference;
        Self {
            new,
            new_errors,
            remaining,
            mended: difference.mended_count(),
            documents_added: added.len(),
            documents_removed: removed.len(),
            added_paths: added.iter().map(|path| path.to_string_lossy()).collect(),
            removed_paths: removed.iter().map(|path| path.to_string_lossy()).collect(),
            words_before: contents.words_before,
            words_after: contents.words_after,
            layers_gained: &contents.layers_gained,
            layers_lost: &contents.layers_lost,
        }
    }
}

impl<'a> From<&Results<'a>> for Counts<'a> {
    fn from(results: &Results<'a>) -> Self {
        let counts = &results.ledger.summary;
        let mut paths: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for passed in &results.ledger.passed_over {
            paths.entry(passed.reason.as_str()).or_default().push(passed.path.to_string_lossy());
        }
        Self {
            files: counts.files,
            errors: counts.errors,
            warnings: counts.warnings,
            documents: counts.documents,
            documents_with_errors: counts.documents_with_errors,
            causes: counts.causes,
            ignored: counts.ignored,
            formats: counts.formats.iter().map(|(format, &count)| (format.as_str(), count)).collect(),
            rules: &counts.rules,
            skipped: counts.skipped,
            skipped_paths: paths.get(Reason::OtherXml(None).as_str()).cloned().unwrap_or_default(),
            passed_over: paths.iter().map(|(&reason, paths)| (reason, paths.len())).collect(),
            passed_over_paths: paths,
            unchecked: counts.unchecked,
            baselined: counts.baselined,
            settings: counts.settings.iter().map(|path| path.to_string_lossy()).collect(),
            not_checked: summary::not_checked(results),
            baseline_stale: results.options.baseline.as_ref().map(|_| results.ledger.stale),
            changes: results.difference.map(Changes::from),
        }
    }
}
