//! What the corpus holds: its layers with their values, and a grid of layers by document.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use super::markup::{LIST_LIMIT, bar, code, list, text};
use crate::diagnostic::wording::{counted, grouped};
use crate::formats::FORMATS;
use crate::project::{DocumentProfile, LayerProfile, Profile, Size};
use crate::report::overview::document_name;
use crate::report::profile::text::{extent, shown, size_in_words};
use crate::report::profile::{dialects, layers};

/// The most values in the chart of a layer.
const VALUES: usize = 8;
/// The most layers that are charted before the rest is folded away.
const CHARTS: usize = 12;
/// The most columns and rows of a grid.
const COLUMNS: usize = 40;
const ROWS: usize = 200;

pub(super) fn write(profile: &Profile, out: &mut impl Write) -> io::Result<()> {
    if profile.documents.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<section id="contents"><h2>What the corpus holds</h2><div class="card">"#)?;
    let dialect = |((_, dialect, version), size): ((&str, &str, Option<&str>), Size)| {
        format!("<b>{dialect} {}</b>: {}", text(version.unwrap_or_default()), size_in_words(size))
    };
    writeln!(out, "{}</div>", list(dialects(profile).into_iter().map(dialect)))?;
    for format in FORMATS {
        write_grid(profile, format.name, format.title, out)?;
    }
    let mut layers = layers(profile, &[]);
    layers.sort_by_key(|(layer, _)| Reverse((layer.values.total > 0, layer.documents, layer.count)));
    let is_mixed = layers.iter().any(|(layer, _)| layer.format != layers[0].0.format);
    let (first, rest) = layers.split_at(CHARTS.min(layers.len()));
    if !first.is_empty() {
        writeln!(out, "<h3>Layers and their most frequent values</h3>")?;
        write_charts(first, is_mixed, out)?;
    }
    if !rest.is_empty() {
        writeln!(out, "<details><summary>{}</summary>", counted(rest.len(), "more layer", "more layers"))?;
        write_charts(&rest[..rest.len().min(LIST_LIMIT)], is_mixed, out)?;
        writeln!(out, r#"<p class="faint"><code>annolint profile</code> lists every layer and value.</p></details>"#)?;
    }
    writeln!(out, "</section>")
}

fn write_charts(layers: &[(&LayerProfile, Size)], names_formats: bool, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, r#"<div class="charts">"#)?;
    for &(layer, size) in layers {
        let format = FORMATS.iter().find(|format| names_formats && format.name == layer.format);
        let format = format.map(|format| format!(" ({})", format.title)).unwrap_or_default();
        write!(out, r#"<div class="card related"><h4>{}{format}</h4>"#, text(&layer.name))?;
        write!(out, r#"<p class="elsewhere">{}</p><div class="values">"#, text(&extent(layer, size)))?;
        let values = layer.values.by_frequency();
        for &(value, count) in values.iter().take(VALUES) {
            let (value, bar) = (text(&shown(value, 24)), bar(count as f64, values[0].1 as f64));
            write!(out, r#"<span dir="auto">{value}</span>{bar}<span class="counts">{}</span>"#, grouped(count))?;
        }
        let more = match values.len().saturating_sub(VALUES) {
            _ if layer.values.is_cut => "and too many other values to count".to_owned(),
            0 => String::new(),
            more => format!("and {}", counted(more, "other value", "other values")),
        };
        writeln!(out, r#"</div><p class="elsewhere">{more}</p></div>"#)?;
    }
    writeln!(out, "</div>")
}

/// A layer that most documents have and a few lack is what a reader looks for, so such columns and rows come first.
fn write_grid(profile: &Profile, format: &str, title: &str, out: &mut impl Write) -> io::Result<()> {
    let mut documents: Vec<&DocumentProfile> = profile.documents.iter().filter(|it| it.format == format).collect();
    let mut columns: Vec<usize> =
        profile.layer_order().into_iter().filter(|&it| profile.layers[it].format == format).collect();
    let total = documents.len();
    if total < 2 || columns.is_empty() {
        return Ok(());
    }
    let spread = |column: usize| profile.layers[column].documents;
    let is_usual = |column: usize| 2 * spread(column) >= total;
    columns.sort_by_key(|&column| (!is_usual(column), spread(column) == total, Reverse(spread(column))));
    let further_columns = columns.split_off(COLUMNS.min(columns.len()));
    let count =
        |document: &DocumentProfile, column: usize| document.layers.iter().find(|it| it.0 == column).map(|it| it.1);
    documents.sort_by_cached_key(|document| {
        Reverse(columns.iter().filter(|&&it| is_usual(it) && count(document, it).is_none()).count())
    });
    writeln!(
        out,
        r#"<h3>Layers by {title} document</h3><div class="card"><div class="grid"><table><thead><tr><td></td>"#
    )?;
    for &column in &columns {
        write!(out, r#"<th scope="col"><span>{}</span></th>"#, text(&shown(&profile.layers[column].name, 24)))?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    let top = shared_folder(&documents);
    for document in documents.iter().take(ROWS) {
        let name = document_name(document.path.strip_prefix(top).unwrap_or(&document.path));
        write!(out, r#"<tr><th scope="row">{}</th>"#, text(&name))?;
        for &column in &columns {
            match count(document, column) {
                Some(count) => write!(out, r#"<td class="has" title="{}">●</td>"#, grouped(count))?,
                None if is_usual(column) => write!(out, r#"<td class="lacks" title="missing">✕</td>"#)?,
                None => write!(out, "<td></td>")?,
            }
        }
        writeln!(out, "</tr>")?;
    }
    write!(
        out,
        r#"</tbody></table></div><p class="elsewhere">● has the layer. ✕ lacks a layer that at least half of the documents have."#
    )?;
    if total > ROWS {
        write!(
            out,
            " {} not shown, and none of them lacks more.",
            counted(total - ROWS, "document is", "documents are")
        )?;
    }
    let (everywhere, elsewhere): (Vec<usize>, Vec<usize>) =
        further_columns.iter().partition(|&&it| spread(it) == total);
    for (columns, place) in [(everywhere, "In every document"), (elsewhere, "In only some")] {
        let names: Vec<_> = columns.iter().take(LIST_LIMIT).map(|&column| code(&profile.layers[column].name)).collect();
        if !names.is_empty() {
            write!(
                out,
                " {place}, and not shown: {}{}",
                names.join(", "),
                if columns.len() > names.len() { "…" } else { "." }
            )?;
        }
    }
    writeln!(out, "</p></div>")
}

fn shared_folder<'d>(documents: &[&'d DocumentProfile]) -> &'d Path {
    let mut above = documents[0].path.ancestors().skip(1);
    above
        .find(|folder| documents.iter().all(|it| it.path.starts_with(folder) && *it.path != **folder))
        .unwrap_or(Path::new(""))
}
