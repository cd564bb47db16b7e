//! Each cause once, the gravest first. This needs no script, and so prints as it is.

use std::io::{self, Write};

use super::markup::{LIST_LIMIT, code, prose, text};
use crate::check::{Causes, Group};
use crate::diagnostic::wording::{counted, escape_markup};
use crate::report::excerpt::{self, Excerpt};
use crate::report::human::extent;
use crate::report::snippet::address;
use crate::source::Sources;

/// The most causes that are shown before the rest is folded away.
const SHOWN: usize = 20;
const EXCERPT_WIDTH: usize = 120;

pub(super) fn write(causes: &Causes, sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let mut groups = causes.gravest_first();
    // The first few causes of every rule come before the many of one.
    let mut seen = std::collections::BTreeMap::new();
    let (few, many): (Vec<_>, Vec<_>) = groups.drain(..).partition(|group| {
        *seen.entry((group.first.code(), group.first.severity)).and_modify(|rank| *rank += 1).or_insert(0) < SHOWN
    });
    groups.extend(few.into_iter().chain(many).take(2 * LIST_LIMIT));
    let places: Vec<_> = groups.iter().map(|group| vec![&group.first.location]).collect();
    let order = if causes.count > 1 { ", the gravest first" } else { "" };
    writeln!(
        out,
        r#"<section id="causes"><h2>{}{order}</h2><div class="card">"#,
        counted(causes.count, "cause", "causes")
    )?;
    for (index, (group, excerpt)) in groups.iter().zip(excerpt::read(sources, &places, EXCERPT_WIDTH)).enumerate() {
        if index == SHOWN {
            writeln!(
                out,
                "<details><summary>{}</summary>",
                counted(groups.len() - SHOWN, "more cause", "more causes")
            )?;
        }
        write_cause(group, excerpt, out)?;
    }
    if groups.len() > SHOWN {
        writeln!(out, "</details>")?;
    }
    if let more @ 1.. = causes.count.saturating_sub(groups.len()) {
        let more = counted(more, "further cause is", "further causes are");
        writeln!(out, r#"<p class="faint">{more} among the findings by file, below.</p>"#)?;
    }
    writeln!(out, "</div></section>")
}

fn write_cause(group: &Group, excerpt: Option<Excerpt>, out: &mut impl Write) -> io::Result<()> {
    let first = &group.first;
    write!(out, r#"<article class="cause {}"><header>"#, first.severity.as_str())?;
    write!(out, r#"<span class="badge">{}</span><span>{}</span>"#, extent(group), first.code())?;
    if group.is_mendable {
        write!(out, r#"<span class="badge passed">--fix mends this</span>"#)?;
    }
    write!(out, "</header><h3>{}</h3>", prose(&group.title()))?;
    if group.name().is_some() {
        write!(out, "<p>For example, {}.</p>", prose(&first.message))?;
    }
    if let Some(Excerpt { text, marks }) = excerpt {
        let (before, marked, after) = (&text[..marks[0].start], &text[marks[0].clone()], &text[marks[0].end..]);
        let [before, marked, after] = [before.trim_start(), marked, after.trim_end()].map(escape_markup);
        write!(out, "<pre>{before}<em>{marked}</em>{after}</pre>")?;
    }
    if let Some(help) = &first.help {
        write!(out, "<p><b>Help:</b> {}</p>", prose(help))?;
    }
    let places: Vec<_> =
        std::iter::once(&first.location).chain(&group.further).take(3).map(|it| code(&address(it))).collect();
    let more = (group.count > places.len())
        .then(|| format!(" and {}", counted(group.count - places.len(), "more place", "more places")));
    writeln!(out, r#"<p class="elsewhere">At {}{}</p></article>"#, places.join(", "), text(&more.unwrap_or_default()))
}
