//! All that the reader says about a document, in a form that can be compared.

use std::sync::Arc;

use super::files::Files;
use crate::diagnostic::{Finding, Severity, Span};
use crate::xml::{Directive, Document, Event, Nesting, ReadOptions, Repairs, Value};

/// Only this many characters of a value are traced back to their source.
const TRACED: usize = 64;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Transcript {
    /// The events as canonical XML, with each name's namespace in braces before it.
    pub text: String,
    spans: Vec<Span>,
    flags: Vec<bool>,
    pub faults: Vec<Finding>,
    directives: Vec<Directive>,
    slip: Option<u64>,
}

impl Transcript {
    /// Reads the first of the files as a check does, a second time if it has a slip, and checks every span.
    pub fn of(files: &Files, options: ReadOptions) -> Self {
        let first = Self::with_repairs(files, options, None);
        let Some(from) = first.slip else { return first };
        let repairs = Repairs::find(&files.sources, &files.paths[0], from, &Nesting::default());
        let second = Self::with_repairs(files, options, Some(repairs.into()));
        assert!(second.faults.iter().any(|fault| fault.severity == Severity::Error), "the repairs hide a slip");
        second
    }

    fn with_repairs(files: &Files, options: ReadOptions, repairs: Option<Arc<Repairs>>) -> Self {
        let (mut transcript, path) = (Self::default(), &files.paths[0]);
        let mut depth = 0_usize;
        match Document::open_repaired(&files.sources, path.clone(), options, repairs) {
            Err(faults) => transcript.faults = faults,
            Ok(document) => document.for_each_batch(|batch| {
                for event in batch.events() {
                    transcript.add(event);
                    match event {
                        Event::Start(_) => depth += 1,
                        Event::Text(_) => assert!(depth > 0, "a text stands outside the root"),
                        Event::End(_) => depth = depth.checked_sub(1).expect("an end has no start"),
                    }
                }
                transcript.faults.append(&mut batch.faults);
                transcript.directives.append(&mut batch.directives);
                transcript.slip = transcript.slip.or(batch.slip);
            }),
        }
        let ends_badly = transcript.faults.last().is_some_and(|fault| fault.fatal);
        assert!(ends_badly || depth == 0 && !transcript.text.is_empty(), "the events end without a fatal fault");
        transcript.spans.iter().for_each(|&span| files.check_span(path, span));
        transcript.faults.iter().for_each(|fault| files.check_finding(fault, Some(path)));
        transcript
    }

    fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => {
                self.text += "<";
                self.name(tag.qname().namespace(), tag.qname().written());
                self.spans.extend([tag.span(), tag.name_span()]);
                self.flags.extend([tag.is_self_closing(), tag.is_faulty()]);
                for attribute in tag.attributes().chain(tag.declarations()) {
                    self.text += " ";
                    self.name(attribute.qname().namespace(), attribute.qname().written());
                    self.spans.extend([attribute.span(), attribute.name_span()]);
                    self.text += "='";
                    self.value(attribute.value());
                    self.text += "'";
                }
                self.text += ">";
            }
            Event::Text(text) => {
                self.flags.extend([text.is_blank(), text.has_markup(), text.is_escaped(), text.is_faulty()]);
                self.value(text.value());
            }
            Event::End(tag) => {
                self.text += "</>";
                self.spans.push(tag.span());
            }
        }
    }

    fn name(&mut self, namespace: &str, written: &str) {
        if !namespace.is_empty() {
            self.text.extend(["{", namespace, "}"]);
        }
        self.text += written;
    }

    fn value(&mut self, value: Value<'_>) {
        let (text, map) = (value.as_str(), value.map());
        self.text += text;
        self.spans.push(value.span());
        self.spans.extend(text.char_indices().take(TRACED).map(|(at, c)| map.span_of(at..at + c.len_utf8())));
    }
}
