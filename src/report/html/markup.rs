//! Small pieces of the page, with all text escaped.

use std::fmt::Write as _;

use crate::diagnostic::wording::{escape_markup, grouped};
use crate::report::inert;

/// The most entries of a list.
pub(super) const LIST_LIMIT: usize = 100;

pub(super) fn text(text: &str) -> String {
    escape_markup(&inert(text))
}

/// A path or another name, set as code.
pub(super) fn code(name: &str) -> String {
    format!("<code>{}</code>", text(name))
}

/// Text with what stands in backticks set as code.
pub(super) fn prose(source: &str) -> String {
    let (source, mut out) = (text(source), String::new());
    let mut rest = &*source;
    while let Some((before, (code, after))) =
        rest.split_once('`').and_then(|(before, on)| Some((before, on.split_once('`')?)))
    {
        _ = write!(out, "{before}<code>{code}</code>");
        rest = after;
    }
    out + rest
}

/// A list of markup, cut short if it is long.
pub(super) fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = (items.len() > LIST_LIMIT).then(|| format!("and {} more", grouped(items.len() - LIST_LIMIT)));
    let items: String = items.take(LIST_LIMIT).chain(more).map(|item| format!("<li>{item}</li>")).collect();
    format!("<ul>{items}</ul>")
}

/// A list under a heading, which is folded away if it is long.
pub(super) fn folded(heading: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    let open = if items.len() <= 5 { " open" } else { "" };
    format!("<details{open}><summary>{heading}</summary>{}</details>", list(items))
}

/// A bar that is `part` of `whole` long.
pub(super) fn bar(part: f64, whole: f64) -> String {
    format!(r#"<span class="bar"><span style="width:{:.1}%"></span></span>"#, 100.0 * part / whole)
}
