//! Feeds decoded text to the scanner, a batch at a time.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::batch::Batch;
use super::chunk::Chunk;
use super::entities::{DtdUse, Expander};
use super::faults::unreadable;
use super::limits;
use super::prolog::Prolog;
use super::scanner::Scanner;
use super::slips::{Pending, Repairs};
use super::stored::{Misfits, declared_encoding_fault, refusal};
use crate::diagnostic::{Finding, Span};
use crate::source::{Decoder, Sources};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadOptions {
    /// How many bytes to scan at a time. No finding depends on it.
    pub chunk: usize,
    /// Off only to test the two paths against each other.
    pub fast_path: bool,
    pub dtd: DtdUse,
    /// Whether the first batch ends with the root's start tag.
    pub pauses_at_root: bool,
}

impl ReadOptions {
    /// For a look at the root, and seldom further.
    pub fn for_a_glance(self) -> Self {
        Self { chunk: 256, pauses_at_root: true, ..self }
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { chunk: 64 << 10, fast_path: true, dtd: DtdUse::default(), pauses_at_root: false }
    }
}

pub(super) struct Reader {
    decoder: Decoder,
    misfits: Misfits,
    scanner: Scanner,
    chunk: usize,
    /// The start of something that the last batch could not finish, and where that is in the document.
    rest: String,
    origin: u64,
    values: String,
}

impl Reader {
    /// Opens a file. Faults in how it states its encoding go to `faults`.
    pub fn open(sources: &Sources, path: Arc<Path>, options: ReadOptions, faults: &mut Vec<Finding>) -> Option<Self> {
        let decoder = sources.decoder(&path).map_err(|error| faults.push(unreadable(&path, &error))).ok()?;
        if let Some(refusal) = refusal(&decoder, &path) {
            faults.push(refusal);
            return None;
        }
        faults.extend(declared_encoding_fault(decoder.detected()));
        let prolog = Prolog { encoding: decoder.detected().clone(), doctype: None };
        let scanner = Scanner::new(path, prolog, Expander::new(sources.clone(), options.dtd), options);
        let (misfits, rest, values) = Default::default();
        Some(Self { decoder, misfits, scanner, chunk: options.chunk, rest, origin: 0, values })
    }

    pub fn follow(&mut self, repairs: Option<Arc<Repairs>>) {
        self.scanner.pending = Pending::new(repairs);
    }

    pub fn prolog(&self) -> &Prolog {
        &self.scanner.prolog
    }

    pub fn is_done(&self) -> bool {
        self.scanner.is_done
    }

    /// Replaces the content of `batch` with the next stretch of the document.
    pub fn fill(&mut self, batch: &mut Batch) {
        batch.clear();
        batch.origin = self.origin;
        let mut text = std::mem::take(&mut batch.text);
        text.push_str(&self.rest);
        let more = self.read(&mut text);
        // Room for all but the densest markup, since growing step by step would copy them in every small file.
        batch.tokens.reserve(text.len().min(self.chunk) / 12);
        batch.attributes.reserve(text.len().min(self.chunk) / 20);
        self.values.clear();
        let used = self.scanner.scan(&mut Chunk::new(&text, matches!(more, Ok(false)), batch, &mut self.values));
        self.rest.clear();
        self.rest.push_str(&text[used..]);
        self.origin += used as u64;
        text.push_str(&self.values);
        batch.text = text;
        batch.names.extend_from_slice(&self.scanner.namespaces.names.list[batch.names.len()..]);

        let fatal = match more {
            _ if self.scanner.is_done => batch.faults.pop_if(|fault| fault.fatal),
            Err(error) => Some(unreadable(&self.scanner.path, &error).help("the rest of the file was not checked")),
            Ok(_) if self.rest.len() > limits::TOKEN_LENGTH => {
                Some(limits::exceeded(Span::at(self.origin, 0), "this tag or text has", limits::TOKEN_LENGTH, "bytes"))
            }
            Ok(_) => return,
        };
        if fatal.is_some() {
            self.misfits.stop_at(self.origin);
        }
        batch.faults.extend(self.misfits.finding(self.decoder.detected()).into_iter().chain(fatal));
        self.scanner.is_done = true;
    }

    /// Adds to `text`, which holds what is unfinished. Returns whether there may be more.
    fn read(&mut self, text: &mut String) -> io::Result<bool> {
        // Doubling keeps the repeated scans of one long token linear.
        let wanted = (2 * text.len()).min(limits::TOKEN_LENGTH + 1);
        loop {
            let more = self.decoder.read(text, self.chunk)?;
            self.misfits.take_from(&mut self.decoder);
            if !more || text.len() >= wanted {
                return Ok(more);
            }
        }
    }
}
