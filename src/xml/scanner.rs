//! The state of reading one document, and the loop that turns text into tokens.

use quick_xml::events::Event as Markup;

use super::batch::{Batch, Piece, Slice};
use super::fast::{NameCache, ShortName};
use super::faults::{CUT_OFF, LIMIT};
use super::names::Name;
use super::namespaces::Namespaces;
use super::prolog::Prolog;
use crate::diagnostic::wording::{grouped, quoted};
use crate::diagnostic::{Finding, Span};

pub(super) const DEPTH_LIMIT: usize = 10_000;
pub(super) const ATTRIBUTE_LIMIT: usize = 10_000;
pub(super) const NAME_LIMIT: usize = 10_000;

/// An element whose end tag is still to come.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// What the fast path expects of the end tag. [`ShortName::NONE`] leaves it to the general path.
    pub short: ShortName,
    /// Where its `<` is in the document.
    pub start: u64,
    pub name: Name,
    /// How many namespaces it declares.
    pub declarations: u16,
}

/// Why scanning cannot go on.
pub(super) enum Stop {
    /// The text ends in the middle of something.
    Incomplete,
    Fatal(Box<Finding>),
}

impl From<Finding> for Stop {
    fn from(finding: Finding) -> Self {
        Self::Fatal(Box::new(finding))
    }
}

pub(super) fn over_limit(span: Span, what: &str, limit: usize) -> Finding {
    Finding::new(&LIMIT, span, format!("{what}; the limit is {}", grouped(limit)))
}

/// The text being scanned, and the batch that its tokens go to.
pub(super) struct Chunk<'a> {
    pub text: &'a str,
    /// Whether the document ends where `text` does.
    pub is_last: bool,
    pub batch: &'a mut Batch,
    /// Values that differ from their source. They will follow `text` in the batch.
    pub values: &'a mut String,
}

impl<'a> Chunk<'a> {
    pub fn span(&self, start: usize, end: usize) -> Span {
        self.batch.span(Slice::new(start, end))
    }

    /// The span of the character at `at`, or an empty one at the end of the text.
    pub fn span_of_character(&self, at: usize) -> Span {
        self.span(at, at + self.text[at..].chars().next().map_or(0, char::len_utf8))
    }

    /// Where `part`, a slice of the text, starts.
    pub fn position(&self, part: &str) -> usize {
        part.as_ptr() as usize - self.text.as_ptr() as usize
    }

    /// Reports a fault after which reading goes on.
    pub fn report(&mut self, finding: Finding) {
        self.batch.faults.push(finding);
    }

    /// Where the next value will start in the batch.
    pub fn value_end(&self) -> usize {
        self.text.len() + self.values.len()
    }

    /// A value, whether it is in the text or has been built.
    pub fn value(&self, value: Slice) -> &str {
        let range = value.range();
        match range.start.checked_sub(self.text.len()) {
            Some(start) => &self.values[start..range.end - self.text.len()],
            None => &self.text[range],
        }
    }

    /// Adds to the value being built a part that stands for `text[start..end]`.
    pub fn push_piece(&mut self, part: &str, start: usize, end: usize) {
        if !part.is_empty() {
            let value = Slice::new(self.value_end(), self.value_end() + part.len());
            self.batch.pieces.push(Piece { value, source: Slice::new(start, end) });
            self.values.push_str(part);
        }
    }

    /// The markup that starts with the `<` at `at`, and where it ends.
    pub fn markup(&self, at: usize) -> Result<(Markup<'a>, usize), quick_xml::Error> {
        let mut reader = quick_xml::Reader::from_str(&self.text[at..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        let markup = reader.read_event()?;
        Ok((markup, at + reader.buffer_position() as usize))
    }
}

pub(super) struct Scanner {
    pub open: Vec<Open>,
    pub namespaces: Namespaces,
    pub cache: NameCache,
    pub prolog: Prolog,
    pub seen_root: bool,
    /// Whether the document has ended, well or badly.
    pub is_done: bool,
    use_fast_path: bool,
}

impl Scanner {
    pub fn new(prolog: Prolog, use_fast_path: bool) -> Self {
        let (open, namespaces, cache) = (Vec::with_capacity(16), Namespaces::new(), NameCache::new());
        Self { open, namespaces, cache, prolog, seen_root: false, is_done: false, use_fast_path }
    }

    /// Turns as much of the chunk into tokens as is complete, and returns how much that is.
    pub fn scan(&mut self, chunk: &mut Chunk<'_>) -> usize {
        let mut at = 0;
        loop {
            if self.use_fast_path && !self.open.is_empty() {
                at = self.scan_plain(chunk.text, at, chunk.batch);
            }
            let batch = &*chunk.batch;
            let before = (batch.tokens.len(), batch.faults.len(), batch.directives.len());
            match self.step(chunk, at) {
                Ok(next) => at = next,
                Err(Stop::Incomplete) if !chunk.is_last => {
                    // All of it will be scanned again, with more text behind it.
                    chunk.batch.tokens.truncate(before.0);
                    chunk.batch.faults.truncate(before.1);
                    chunk.batch.directives.truncate(before.2);
                    return at;
                }
                Err(stop) => {
                    let fault = match stop {
                        Stop::Fatal(fault) => Some(*fault),
                        Stop::Incomplete => self.fault_at_end(chunk, at),
                    };
                    chunk.batch.faults.extend(fault.map(Finding::fatal));
                    self.is_done = true;
                    return at;
                }
            }
        }
    }

    /// Scans one tag, one run of text, or one item outside the root. It changes no state if it is incomplete.
    fn step(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Result<usize, Stop> {
        match &chunk.text.as_bytes()[at..] {
            [] | [b'<'] => Err(Stop::Incomplete),
            _ if self.open.is_empty() => self.outside_root(chunk, at),
            [b'<', b'/', ..] => self.end_tag(chunk, at),
            [b'<', next, ..] if !matches!(next, b'!' | b'?') => self.start_tag(chunk, at),
            _ => self.text(chunk, at),
        }
    }

    /// What is wrong with the document ending when `at` has been reached.
    fn fault_at_end(&self, chunk: &Chunk<'_>, at: usize) -> Option<Finding> {
        if self.open.is_empty() && at == chunk.text.len() {
            return (!self.seen_root).then(|| self.no_root(chunk));
        }
        let end = chunk.span(chunk.text.len(), chunk.text.len());
        let finding = Finding::new(&CUT_OFF, end, "the file is cut off")
            .label("it ends here")
            .help("the download, copy or export probably broke off; get the file again");
        Some(match self.open.last() {
            Some(open) => {
                finding.related(self.name_span(open), format!("{} is still open", quoted(self.written(open.name))))
            }
            None => finding,
        })
    }

    pub fn written(&self, name: Name) -> &str {
        self.namespaces.names.list[name.index()].written()
    }

    pub fn name_span(&self, open: &Open) -> Span {
        Span::at(open.start + 1, self.written(open.name).len())
    }
}
