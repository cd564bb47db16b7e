//! What stands at and around a fault, read back from its file. Stored baselines depend on every detail here.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Span};
use crate::source::Sources;
use crate::xml::{Document, Event, ReadOptions};

/// The most bytes of a fault that are read.
const WINDOW: usize = 1024;

#[derive(Default)]
pub(crate) struct Context {
    /// The id of the innermost element around the fault that has one.
    pub element: Option<String>,
    /// The start of the characters at fault. It is `None` for a fault in a whole file or folder.
    pub text: Option<String>,
}

/// The contexts of one file's sorted diagnostics.
pub(crate) fn contexts(sources: &Sources, diagnostics: &[Diagnostic]) -> Vec<Context> {
    let spans: Vec<Span> = diagnostics.iter().filter_map(|diagnostic| diagnostic.location.span).collect();
    let file = &diagnostics[0].location.path;
    let has_slip = diagnostics.iter().any(|diagnostic| diagnostic.is_slip);
    let found = (!spans.is_empty())
        .then(|| near_ids(sources, file, &spans, has_slip).into_iter().zip(texts(sources, file, &spans)));
    let mut found = found.into_iter().flatten().map(|(element, text)| Context { element, text: Some(text) });
    diagnostics
        .iter()
        .map(|diagnostic| diagnostic.location.span.and_then(|_| found.next()).unwrap_or_default())
        .collect()
}

fn near_ids(sources: &Sources, file: &Arc<Path>, spans: &[Span], has_slip: bool) -> Vec<Option<String>> {
    let open = if has_slip { Document::open_past_slips } else { Document::open };
    let mut ids = Vec::with_capacity(spans.len());
    if let Ok(document) = open(sources, file.clone(), ReadOptions::default()) {
        // The ids in force, each with the depth of its element.
        let (mut open, mut depth) = (Vec::<(usize, String)>::new(), 0);
        let mut pass = |offset: u64, open: &[(usize, String)]| {
            while spans.get(ids.len()).is_some_and(|span| span.start < offset) {
                ids.push(open.last().map(|(_, id)| id.clone()));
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
    ids.resize(spans.len(), None);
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
        text[start..end].to_owned()
    };
    spans.iter().map(quote).collect()
}
