//! Feeds decoded text to the scanner, a batch at a time.

use std::path::Path;
use std::sync::Arc;

use super::batch::Batch;
use super::faults::{ENCODING, NOT_XML, unreadable};
use super::prolog::Prolog;
use super::scanner::{Chunk, Scanner, over_limit};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span};
use crate::source::{BadBytes, Decoder, Problem, Sources};

/// The most bytes in one tag or one run of text. It keeps every offset in a batch within 32 bits.
const TOKEN_LIMIT: usize = 256 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadOptions {
    /// How many bytes to scan at a time. No finding depends on it.
    pub chunk: usize,
    /// Off only to test the two paths against each other.
    pub fast_path: bool,
    /// Whether the external DTD and external entities are read.
    pub external: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { chunk: 64 << 10, fast_path: true, external: false }
    }
}

pub(super) struct Reader {
    path: Arc<Path>,
    decoder: Decoder,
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
        let encoding = decoder.detected().clone();
        let (declared, span) = encoding.declared.clone().unwrap_or_default();
        let help = "save the file as UTF-8, and declare `encoding=\"UTF-8\"`";
        match encoding.problem {
            Some(Problem::Utf32) => {
                faults.push(
                    Finding::about(&ENCODING, &path, "the file is in UTF-32, which annolint does not read")
                        .help(help)
                        .fatal(),
                );
                return None;
            }
            Some(Problem::Mismatch) => {
                let message =
                    format!("the file declares {}, but is saved as {}", quoted(&declared), encoding.encoding.name());
                faults.push(Finding::new(&ENCODING, span, message).help(help));
            }
            Some(Problem::Unknown) => faults
                .push(Finding::new(&ENCODING, span, format!("{} is no known encoding", quoted(&declared))).help(help)),
            None if encoding.encoding == encoding_rs::UTF_8
                && decoder.head().contains(&0)
                && !decoder.head().starts_with(b"<") =>
            {
                faults.push(
                    Finding::about(&NOT_XML, &path, "the file is binary, not XML")
                        .help("check that it is the file that was meant")
                        .fatal(),
                );
                return None;
            }
            None => {}
        }
        let scanner = Scanner::new(Prolog { encoding, doctype: None }, options.fast_path);
        Some(Self {
            path,
            decoder,
            scanner,
            chunk: options.chunk,
            rest: String::new(),
            origin: 0,
            values: String::new(),
        })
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
        // Doubling keeps the repeated scans of one long token linear.
        let more = self.decoder.read(&mut text, self.chunk.max(self.rest.len()));
        self.values.clear();
        let is_last = matches!(more, Ok(false));
        let used = self.scanner.scan(&mut Chunk { text: &text, is_last, batch, values: &mut self.values });
        self.rest.clear();
        self.rest.push_str(&text[used..]);
        self.origin += used as u64;
        text.push_str(&self.values);
        batch.text = text;
        batch.names.extend_from_slice(&self.scanner.namespaces.names.list[batch.names.len()..]);

        let passed = self.decoder.bad_bytes.partition_point(|bad| bad.span.end <= self.origin);
        let encoding = self.scanner.prolog.encoding.encoding.name();
        batch.faults.extend(self.decoder.bad_bytes.drain(..passed).map(|bad| bad_bytes(bad, encoding)));
        let fatal = match more {
            _ if self.scanner.is_done => return,
            Err(error) => unreadable(&self.path, &error).help("the rest of the file was not checked"),
            Ok(_) if self.rest.len() > TOKEN_LIMIT => {
                over_limit(Span::at(self.origin, 0), "this tag or text has too many bytes", TOKEN_LIMIT)
            }
            Ok(_) => return,
        };
        batch.faults.push(fatal.fatal());
        self.scanner.is_done = true;
    }
}

fn bad_bytes(bad: BadBytes, encoding: &str) -> Finding {
    let finding = Finding::new(&ENCODING, bad.span, format!("the byte 0x{:02X} is not valid {encoding}", bad.byte));
    match bad.stand_in {
        char::REPLACEMENT_CHARACTER => finding.help("save the file as UTF-8"),
        meant => finding
            .label(format!("{} in Windows-1252", quoted(&meant.to_string())))
            .help("the text was probably saved in a Windows code page; save it as UTF-8"),
    }
}
