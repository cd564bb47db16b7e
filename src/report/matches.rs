//! What `annolint find` has found.

use std::io::{self, Write};

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::snippet::{self, address};
use super::{BOLD, Look, excerpt, inert, style_of};
use crate::check::Mistakes;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Sources;

/// The most characters of a match in its heading.
const TEXT_LIMIT: usize = 200;

fn heading(found: &Diagnostic, look: Look) -> String {
    let mut text: String = found.message.chars().take(TEXT_LIMIT).collect();
    text.extend(found.message.chars().nth(TEXT_LIMIT).map(|_| '…'));
    let name = found.label.as_deref().map(|name| format!(" {}:", inert(name))).unwrap_or_default();
    format!("{}:{name} {}", look.paint(BOLD, address(&found.location)), inert(&text))
}

/// One line for each match.
pub(crate) fn write_short(matches: &[Diagnostic], look: Look, out: &mut impl Write) -> io::Result<()> {
    matches.iter().try_for_each(|found| writeln!(out, "{}", heading(found, look)))
}

/// Each match with its line of the source.
pub(crate) fn write_human(
    matches: &[Diagnostic],
    sources: &Sources,
    look: Look,
    out: &mut impl Write,
) -> io::Result<()> {
    let places: Vec<_> = matches.iter().map(|found| vec![&found.location]).collect();
    let width = look.width.map_or(120, |width| width.saturating_sub(6).clamp(40, 160));
    for (found, excerpt) in matches.iter().zip(excerpt::read(sources, &places, width)) {
        writeln!(out, "{}", heading(found, look))?;
        let Some((text, mark)) = excerpt.as_ref().and_then(|excerpt| Some((&excerpt.text, excerpt.marks.first()?)))
        else {
            continue;
        };
        let before = text[..mark.start].rsplit('\n').next().unwrap_or_default().trim_start().replace('\t', " ");
        let rest = text[mark.start..].lines().next().unwrap_or_default().replace('\t', " ");
        let (marked, after) = rest.split_at(mark.len().min(rest.len()));
        let style = style_of(Severity::Warning);
        writeln!(out, "    {before}{}{after}", look.paint(style, marked))?;
        writeln!(out, "    {}{}", " ".repeat(before.width()), look.paint(style, "^".repeat(marked.width().max(1))))?;
    }
    Ok(())
}

/// One JSON object on a line for each match.
pub(crate) fn write_jsonl(matches: &[Diagnostic], out: &mut impl Write) -> io::Result<()> {
    matches.iter().try_for_each(|found| {
        let place = &found.location;
        let path = place.path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let object = json!({
            "path": path,
            "line": place.line,
            "column": place.column,
            "end_line": place.end_line,
            "end_column": place.end_column,
            "node": found.label,
            "text": found.message,
        });
        writeln!(out, "{object}")
    })
}

pub(crate) fn write_mistakes(
    Mistakes(mistakes, sources): &Mistakes,
    look: Look,
    out: &mut impl Write,
) -> io::Result<()> {
    snippet::draw(&mistakes.iter().collect::<Vec<_>>(), sources, look).try_for_each(|it| writeln!(out, "{it}"))
}

/// The first place at which the expression could not be evaluated.
pub(crate) fn describe_failure(failure: &Diagnostic) -> String {
    format!("{}: {}", address(&failure.location), failure.message)
}
