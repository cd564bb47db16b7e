//! The findings as `page.js` reads them: arrays of numbers, most of which stand for entries in one list of texts.
//!
//! ```text
//! file    = [path, [finding, ...]]
//! finding = [rule, severity, message, help, number of places left out, place, related place, ...]
//! place   = [path, line or 0, column, label] + [before, marked, after] if it has an excerpt
//! ```

use std::io::{self, Write};

use hashbrown::HashMap;
use serde::Serialize;

use crate::diagnostic::{Diagnostic, Location};
use crate::report::excerpt::{self, Excerpt};
use crate::report::inert;
use crate::report::json::Escaping;
use crate::report::snippet::RELATED_LIMIT;
use crate::source::Sources;

const EXCERPT_WIDTH: usize = 120;

#[derive(Serialize)]
struct Data<'a> {
    files: Vec<(u64, Vec<Vec<Part>>)>,
    texts: Vec<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Part {
    Number(u64),
    Place(Vec<u64>),
}

#[derive(Default)]
struct Texts(HashMap<String, u64>);

impl Texts {
    fn number(&mut self, text: &str) -> u64 {
        let next = self.0.len() as u64;
        *self.0.entry_ref(text).or_insert(next)
    }

    fn place(&mut self, place: &Location, label: &str, excerpt: Option<Excerpt>) -> Part {
        let [path, label] = [&place.path.to_string_lossy(), label].map(|text| self.number(&inert(text)));
        let mut numbers = vec![path, place.span.map_or(0, |_| place.line), place.column, label];
        if let Some(Excerpt { text, marks }) = excerpt {
            let (before, marked, after) = (&text[..marks[0].start], &text[marks[0].clone()], &text[marks[0].end..]);
            let before = if marked.contains('\n') { before } else { before.trim_start_matches(' ') };
            numbers.extend([before, marked, after.trim_end()].map(|text| self.number(text)));
        }
        Part::Place(numbers)
    }
}

fn places(diagnostic: &Diagnostic) -> impl Iterator<Item = (&Location, &str)> {
    let related = diagnostic.related.iter().take(RELATED_LIMIT).map(|other| (&other.location, &*other.message));
    std::iter::once((&diagnostic.location, diagnostic.label.as_deref().unwrap_or_default())).chain(related)
}

pub(super) fn write(diagnostics: &[Diagnostic], sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let groups: Vec<_> = diagnostics.iter().flat_map(places).map(|(place, _)| vec![place]).collect();
    let mut excerpts = excerpt::read(sources, &groups, EXCERPT_WIDTH).into_iter();
    let (mut texts, mut files) = (Texts::default(), Vec::new());
    for file in diagnostics.chunk_by(|a, b| a.location.path == b.location.path) {
        let path = texts.number(&inert(&file[0].location.path.to_string_lossy()));
        let finding = |found: &Diagnostic| {
            let words =
                [found.code(), found.severity.as_str(), &found.message, found.help.as_deref().unwrap_or_default()];
            let mut parts = Vec::from(words.map(|text| Part::Number(texts.number(&inert(text)))));
            parts.push(Part::Number(found.related.len().saturating_sub(RELATED_LIMIT) as u64));
            parts.extend(places(found).map(|(place, label)| texts.place(place, label, excerpts.next().flatten())));
            parts
        };
        files.push((path, file.iter().map(finding).collect()));
    }
    let mut list = vec![""; texts.0.len()];
    texts.0.iter().for_each(|(text, &number)| list[number as usize] = text);
    Ok(Data { files, texts: list }.serialize(&mut serde_json::Serializer::with_formatter(out, Escaping::<true>))?)
}
