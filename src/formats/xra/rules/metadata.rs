//! The keys of one `Metadata` element (4.2).

use std::ops::Range;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::xml::Value;

rules! {
    /// One `Metadata` element has two entries with the same key.
    ///
    /// The specification does not forbid it, but SPPAS keeps only the last value. Use two keys, such as `speaker_0`
    /// and `speaker_1`, or remove one entry.
    REPEATED_KEY = "xra::repeated-metadata-key", Warning;
}

/// Every annotation may have metadata, so the buffers are kept from one element to the next.
#[derive(Default)]
pub(crate) struct Keys {
    text: String,
    list: Vec<(Range<usize>, Span)>,
}

impl Keys {
    pub fn add(&mut self, key: Value<'_>) {
        let start = self.text.len();
        self.text.push_str(key.as_str());
        self.list.push((start..self.text.len(), key.span()));
    }

    pub fn close(&mut self, job: &mut Job<'_>) {
        let key = |(range, _): &(Range<usize>, Span)| &self.text[range.clone()];
        self.list.sort_by_key(key);
        for [first, second] in self.list.array_windows().filter(|[a, b]| key(a) == key(b)) {
            job.report(
                Finding::new(&REPEATED_KEY, second.1, format!("the key {} is used twice", quoted(key(second))))
                    .label("SPPAS keeps only the last value")
                    .related(first.1, "used here before")
                    .help("give the entries different keys, or remove one")
                    .cause(Cause::in_corpus(format!("{} {}", REPEATED_KEY.code(), key(second)))),
            );
        }
        self.text.clear();
        self.list.clear();
    }
}
