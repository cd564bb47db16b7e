//! What a baseline knows a fault by. Stored baselines depend on every detail here.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Span};
use crate::source::Sources;
use crate::xml::{Document, Event, ReadOptions};

/// The most characters of the text at fault, and of an id, that count.
const LENGTH: usize = 60;
/// The most bytes of the source that they are taken from.
const WINDOW: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fingerprint {
    pub code: String,
    /// The id of the innermost element around the fault that has one.
    pub near: String,
    /// The start of the characters at fault, with each run of white space as one space.
    pub text: String,
}

/// The fingerprints of one file's sorted diagnostics.
pub(super) fn fingerprints(sources: &Sources, diagnostics: &[Diagnostic]) -> Vec<Fingerprint> {
    let spans: Vec<Span> = diagnostics.iter().filter_map(|diagnostic| diagnostic.location.span).collect();
    let file = &diagnostics[0].location.path;
    let mut found = near_ids(sources, file, &spans).into_iter().zip(texts(sources, file, &spans));
    let fingerprint = |diagnostic: &Diagnostic| {
        let (near, text) = diagnostic.location.span.and_then(|_| found.next()).unwrap_or_default();
        Fingerprint { code: diagnostic.code().to_owned(), near, text }
    };
    diagnostics.iter().map(fingerprint).collect()
}

fn shorten(text: &str) -> String {
    let words: Vec<&str> = text.split_ascii_whitespace().take(LENGTH).collect();
    words.join(" ").chars().take(LENGTH).collect()
}

fn near_ids(sources: &Sources, file: &Arc<Path>, spans: &[Span]) -> Vec<String> {
    let mut ids = Vec::with_capacity(spans.len());
    if let Ok(document) = Document::open(sources, file.clone(), ReadOptions::default()) {
        // The ids in force, each with the depth of its element.
        let (mut open, mut depth) = (Vec::<(usize, String)>::new(), 0);
        let mut pass = |offset: u64, open: &[(usize, String)]| {
            while spans.get(ids.len()).is_some_and(|span| span.start < offset) {
                ids.push(open.last().map(|(_, id)| shorten(id)).unwrap_or_default());
            }
        };
        document.for_each_batch(|batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => {
                        pass(tag.span().start, &open);
                        depth += 1;
                        let id =
                            tag.attributes().find(|attribute| matches!(attribute.qname().written(), "xml:id" | "id"));
                        open.extend(id.map(|id| (depth, id.as_str().to_owned())));
                    }
                    Event::End(tag) => {
                        pass(tag.span().end, &open);
                        open.pop_if(|(own, _)| *own == depth);
                        depth -= 1;
                    }
                    Event::Text(_) => {}
                }
            }
        });
    }
    ids.resize(spans.len(), String::new());
    ids
}

fn texts(sources: &Sources, file: &Path, spans: &[Span]) -> Vec<String> {
    let mut decoder = sources.decoder(file).ok();
    // The text from `origin` on, as far as it has been read.
    let (mut text, mut origin) = (String::new(), 0);
    let quote = |span: &Span| {
        let end = span.end.min(span.start + WINDOW as u64);
        while origin + (text.len() as u64) < end
            && let Some(reading) = &mut decoder
        {
            let passed = text.floor_char_boundary((span.start - origin).min(text.len() as u64) as usize);
            text.drain(..passed);
            origin += passed as u64;
            if !reading.read(&mut text, 1 << 16).unwrap_or(false) {
                decoder = None;
            }
        }
        let [start, end] = [span.start, end].map(|offset| text.floor_char_boundary((offset - origin) as usize));
        shorten(&text[start..end])
    };
    spans.iter().map(quote).collect()
}
