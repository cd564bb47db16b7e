//! The profile for people: the size of the corpus, and then each layer with its most frequent values as bars.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use anstyle::AnsiColor;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{dialects, layers};
use crate::annotation::Kind;
use crate::diagnostic::wording::{counted, grouped, is_invisible};
use crate::project::{LayerProfile, Profile, Size};
use crate::report::inert::spell_out;
use crate::report::{BOLD, Look, inert};

/// The most columns of a value, and of a bar.
const VALUE_WIDTH: usize = 32;
const BAR_WIDTH: usize = 30;

/// Shows the `wanted` layers, or else all, with at most `top` values each.
pub(crate) fn write(
    profile: &Profile,
    wanted: &[String],
    top: usize,
    look: Look,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "{}", look.paint(BOLD, size_in_words(profile.size())))?;
    for ((_, dialect, version), size) in dialects(profile) {
        let version = version.map(|version| format!(" {}", inert(version))).unwrap_or_default();
        writeln!(out, "  {dialect}{version}: {}", size_in_words(size))?;
    }
    let mut names: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    profile
        .documents
        .iter()
        .for_each(|document| _ = names.entry(document.format).or_default().insert(document.dialect));
    for (layer, size) in layers(profile, wanted) {
        let dialects = Vec::from_iter(names[layer.format].iter().copied()).join(", ");
        let format = if names.len() > 1 { format!(" ({dialects})") } else { String::new() };
        writeln!(out, "\n{}{format}: {}", look.paint(BOLD, shown(&layer.name, usize::MAX)), extent(layer, size))?;
        write_values(layer, top, look, out)?;
    }
    Ok(())
}

/// "2 documents, 9 sentences, 80 words, 1.5 hours of speech", without what there is none of.
pub(crate) fn size_in_words(size: Size) -> String {
    let mut parts = vec![counted(size.documents, "document", "documents")];
    parts.extend((size.sentences > 0).then(|| counted(size.sentences, "sentence", "sentences")));
    parts.extend((size.words > 0).then(|| counted(size.words, "word", "words")));
    parts.extend((size.seconds > 0.0).then(|| match size.seconds {
        ..60.0 => format!("{:.1} seconds of speech", size.seconds),
        ..3600.0 => format!("{:.1} minutes of speech", size.seconds / 60.0),
        _ => format!("{:.1} hours of speech", size.seconds / 3600.0),
    }));
    parts.join(", ")
}

/// "12 spans in 2 of 3 documents, covering 20% of the words".
pub(crate) fn extent(layer: &LayerProfile, size: Size) -> String {
    let (one, many) = if layer.on == Kind::Interval { ("interval", "intervals") } else { ("span", "spans") };
    let values = layer.count - layer.nodes;
    let parts = [
        (layer.nodes > layer.links || layer.count == 0).then(|| counted(layer.nodes - layer.links, one, many)),
        (layer.links > 0).then(|| counted(layer.links, "link", "links")),
        (values > 0 && layer.nodes == 0)
            .then(|| format!("{} on {}s", counted(values, "value", "values"), layer.on.name())),
        (values > 0 && layer.nodes > 0).then(|| counted(values, "other value", "other values")),
    ];
    let what = parts.into_iter().flatten().collect::<Vec<_>>().join(" and ");
    let whole = if layer.on == Kind::Interval { "time" } else { "words" };
    let coverage = layer.coverage(size).map(|share| format!(", covering {} of the {whole}", percent(share)));
    let documents = counted(size.documents, "document", "documents");
    format!("{what} in {} of {documents}{}", grouped(layer.documents), coverage.unwrap_or_default())
}

/// Never rounded to all or to nothing, since a single gap is what a reader looks for.
fn percent(share: f64) -> String {
    match share * 100.0 {
        0.0 => "0%".to_owned(),
        ..0.1 => "<0.1%".to_owned(),
        percent @ ..99.9 => format!("{percent:.1}%"),
        ..99.999_999 => ">99.9%".to_owned(),
        _ => "100%".to_owned(),
    }
}

fn write_values(layer: &LayerProfile, top: usize, look: Look, out: &mut impl Write) -> io::Result<()> {
    let values = layer.values.by_frequency();
    let rows: Vec<_> = values.iter().take(top).map(|&(value, count)| (shown(value, VALUE_WIDTH), count)).collect();
    let most = rows.first().map_or(1, |&(_, count)| count);
    let value_width = rows.iter().map(|(value, _)| value.width()).max().unwrap_or(0);
    let digits = grouped(most).len();
    let room =
        look.width.map_or(BAR_WIDTH, |width| width.saturating_sub(value_width + digits + 14).clamp(1, BAR_WIDTH));
    for (value, count) in &rows {
        let padding = " ".repeat(value_width - value.width());
        let share = percent(*count as f64 / layer.values.total as f64);
        // Only whole blocks: the fonts of Windows consoles lack the eighths.
        let bar = look.paint(AnsiColor::Cyan.on_default(), "█".repeat((count * room).div_ceil(most)));
        writeln!(out, "  {value}{padding}  {:>digits$}  {share:>6}  {bar}", grouped(*count))?;
    }
    if layer.values.is_cut {
        writeln!(
            out,
            "  and more: too many different values to keep, so rare ones are left out and counts may be too low"
        )?;
    } else if let more @ 1.. = values.len() - rows.len() {
        writeln!(
            out,
            "  {}{}",
            if rows.is_empty() { "" } else { "and " },
            counted(more, "other value", "other values")
        )?;
    }
    Ok(())
}

/// A value in at most `limit` columns. Quotes show where it is empty or has space at an end.
pub(crate) fn shown(value: &str, limit: usize) -> String {
    let (mut text, mut width) = (String::new(), 0);
    for c in value.chars() {
        let start = text.len();
        if is_invisible(c) {
            spell_out(c, &mut text)
        } else {
            text.push(c)
        }
        width += text[start..].chars().map(|c| c.width().unwrap_or(0)).sum::<usize>();
        // Combining marks take no columns, but must end somewhere too.
        if width > limit || text.len() > limit.saturating_mul(16) {
            text.replace_range(start.., "…");
            break;
        }
    }
    if value.is_empty() || value.trim_matches(' ') != value { format!("\"{text}\"") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_all_or_nothing_only_if_it_is() {
        assert_eq!([0.0, 1e-6, 0.25, 0.99999, 1.0].map(percent), ["0%", "<0.1%", "25.0%", ">99.9%", "100%"]);
    }

    #[test]
    fn values_show_their_ends_and_cannot_act() {
        let values = ["", "NN ", "\x1B[2J", "漢字漢字漢字漢字"].map(|value| shown(value, 12));
        assert_eq!(values, ["\"\"", "\"NN \"", "⟨U+001B⟩[2J", "漢字漢字漢字…"]);
    }
}
