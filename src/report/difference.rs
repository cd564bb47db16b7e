//! What has changed since an earlier delivery, in words.

use std::io::{self, Write};

use super::overview::{LINES, document_name, write_rest};
use super::{BOLD, Look, inert, inert_path};
use crate::check::Difference;
use crate::diagnostic::wording::{counted, grouped, listed};

/// A heading, and the lines under it.
pub(super) struct Part {
    pub heading: String,
    pub lines: Vec<String>,
}

/// "2 new findings (1 error), 480 remaining, 12 mended". It holds no text from any document or file name.
pub(super) fn counts(difference: &Difference) -> String {
    let new = match difference.new {
        0 => "no new findings".to_owned(),
        new => {
            let errors = counted(difference.new_errors, "error", "errors");
            format!("{} ({errors})", counted(new, "new finding", "new findings"))
        }
    };
    let removed = match difference.removed.len() {
        0 => String::new(),
        count => format!("; {} removed", counted(count, "document", "documents")),
    };
    format!(
        "{new}, {} remaining, {} mended{removed}",
        grouped(difference.remaining),
        grouped(difference.mended_count())
    )
}

/// Losses come before gains.
pub(super) fn parts(difference: &Difference) -> Vec<Part> {
    let contents = &difference.contents;
    let part = |(one, many): (&str, &str), lines: Vec<String>| {
        (!lines.is_empty()).then(|| Part { heading: counted(lines.len(), one, many), lines })
    };
    let names = |paths: &[std::sync::Arc<std::path::Path>]| paths.iter().map(|path| document_name(path)).collect();
    let layers = |names: &[Box<str>]| names.iter().map(|name| inert(name).into_owned()).collect();
    let changed = contents.documents.iter().map(|change| {
        let mut changes = Vec::new();
        changes
            .extend((!change.layers_lost.is_empty()).then(|| format!("lost {}", listed(&change.layers_lost, "and"))));
        changes.extend(
            (!change.layers_gained.is_empty()).then(|| format!("gained {}", listed(&change.layers_gained, "and"))),
        );
        changes.extend(words(change.words_before, change.words_after));
        format!("{}: {}", document_name(&change.path), changes.join("; "))
    });
    let mended = difference.mended.iter().map(|(code, &count)| format!("{} of `{code}`", grouped(count))).collect();
    let mended = Part { heading: counted(difference.mended_count(), "fault mended", "faults mended"), lines: mended };
    let words = words(contents.words_before, contents.words_after).map(|words| format!("The corpus has {words}"));
    [
        part(("document removed", "documents removed"), names(&difference.removed)),
        part(("layer lost", "layers lost"), layers(&contents.layers_lost)),
        part(("document with other words or layers", "documents with other words or layers"), changed.collect()),
        part(("document added", "documents added"), names(&difference.added)),
        part(("layer gained", "layers gained"), layers(&contents.layers_gained)),
        words.map(|heading| Part { heading, lines: Vec::new() }),
        Some(mended).filter(|mended| !mended.lines.is_empty()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn words(before: usize, after: usize) -> Option<String> {
    let (amount, way) =
        (counted(before.abs_diff(after), "word", "words"), if after > before { "gained" } else { "lost" });
    (before != after).then(|| format!("{way} {amount} ({} before, {} now)", grouped(before), grouped(after)))
}

pub(super) fn write(difference: &Difference, look: Look, out: &mut impl Write) -> io::Result<()> {
    let heading = format!("Against {}: {}.", inert_path(&difference.against), counts(difference));
    writeln!(out, "{}", look.paint(BOLD, heading))?;
    for Part { heading, lines } in parts(difference) {
        writeln!(out, "{heading}{}", if lines.is_empty() { "." } else { ":" })?;
        lines.iter().take(LINES).try_for_each(|line| writeln!(out, "  {line}"))?;
        write_rest(lines.len(), out)?;
    }
    writeln!(out)
}
