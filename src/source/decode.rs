//! A stream of bytes as a stream of UTF-8 text.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, UTF_8, WINDOWS_1252};

use super::encoding::{Detected, Problem, detect};
use crate::diagnostic::Span;

/// Enough to hold the XML declaration, and mostly the root tag too.
const HEAD: usize = 1024;

/// Bytes that mean nothing in the file's encoding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BadBytes {
    /// Where the stand-in is in the text.
    pub span: Span,
    /// The first of the bytes.
    pub byte: u8,
    /// How many there are.
    pub stored: usize,
    /// The character that was put in their place. In UTF-8 it is the one that the byte has in Windows-1252, which is
    /// nearly always what was meant, so that the fault does not cause others.
    pub stand_in: char,
}

pub(crate) struct Decoder {
    input: Box<dyn Read + Send>,
    detected: Detected,
    /// `None` for UTF-8, which needs only a check.
    converter: Option<Converter>,
    /// Bytes that have been read but not decoded.
    pending: Vec<u8>,
    input_ended: bool,
    finished: bool,
    /// How much text has been handed out.
    produced: u64,
    /// The faults so far; the reader takes them from here.
    pub bad_bytes: Vec<BadBytes>,
}

impl Decoder {
    pub fn new(mut input: Box<dyn Read + Send>, is_decoded: bool) -> io::Result<Self> {
        let mut pending = Vec::with_capacity(HEAD);
        let input_ended = read_up_to(&mut input, &mut pending, HEAD)?;
        let mut detected = detect(&pending);
        if is_decoded && detected.problem != Some(Problem::Unknown) {
            (detected.encoding, detected.is_ascii, detected.problem) = (UTF_8, false, None);
        }
        pending.drain(..detected.mark);
        let converter = (detected.encoding != UTF_8)
            .then(|| Converter { decoder: detected.encoding.new_decoder_without_bom_handling(), earlier: Vec::new() });
        Ok(Self {
            input,
            detected,
            converter,
            pending,
            input_ended,
            finished: false,
            produced: 0,
            bad_bytes: Vec::new(),
        })
    }

    pub fn detected(&self) -> &Detected {
        &self.detected
    }

    /// The first bytes of the file after the byte-order mark, as long as nothing has been read.
    pub fn head(&self) -> &[u8] {
        &self.pending
    }

    /// Adds the text of about `wanted` bytes to `text`. Returns whether there may be more.
    pub fn read(&mut self, text: &mut String, wanted: usize) -> io::Result<bool> {
        if self.finished {
            return Ok(false);
        }
        // Four bytes hold at least one character in any encoding.
        let wanted = wanted.max(4);
        if !self.input_ended && self.pending.len() < wanted {
            self.input_ended = read_up_to(&mut self.input, &mut self.pending, wanted)?;
        }
        let pending = std::mem::take(&mut self.pending);
        let bytes = &pending[..pending.len().min(wanted)];
        let last = self.input_ended && bytes.len() == pending.len();
        let before = text.len();
        let origin = self.produced.wrapping_sub(before as u64);
        let mut bad = |text: &mut String, byte: u8, stored: usize, stand_in: char| {
            let span = Span::at(origin.wrapping_add(text.len() as u64), stand_in.len_utf8());
            self.bad_bytes.push(BadBytes { span, byte, stored, stand_in });
            text.push(stand_in);
        };
        let used = match &mut self.converter {
            None if self.detected.is_ascii && !bytes.is_ascii() => check_ascii(bytes, last, text, &mut bad),
            None => check_utf8(bytes, last, text, &mut bad),
            Some(converter) => converter.convert(bytes, last, text, &mut bad),
        };
        self.pending = pending;
        self.pending.drain(..used);
        self.produced += (text.len() - before) as u64;
        self.finished = last;
        Ok(!last)
    }

    pub fn read_to_end(mut self) -> io::Result<String> {
        let mut text = String::new();
        while self.read(&mut text, 1 << 16)? {}
        Ok(text)
    }

    /// How many bytes `text` takes in the file's encoding.
    pub fn stored_length(&self, text: &str) -> usize {
        match self.detected.encoding {
            encoding if encoding == UTF_8 => text.len(),
            _ if self.detected.is_wide() => 2 * text.encode_utf16().count(),
            encoding if encoding.is_single_byte() => text.chars().count(),
            encoding => encoding.encode(text).0.len(),
        }
    }
}

/// Fills `buffer` to `length` bytes. Returns whether the input ended first.
fn read_up_to(input: &mut dyn Read, buffer: &mut Vec<u8>, length: usize) -> io::Result<bool> {
    // Unlike `read`, this need not clear the buffer first, which for a small file is more work than the reading.
    let missing = length - buffer.len();
    buffer.reserve(missing + 1);
    Ok(input.take(missing as u64).read_to_end(buffer)? < missing)
}

type OnBadBytes<'a> = &'a mut dyn FnMut(&mut String, u8, usize, char);

/// Returns how many bytes were used: a character that is cut in two waits for the next call.
fn check_utf8(bytes: &[u8], last: bool, text: &mut String, bad: OnBadBytes<'_>) -> usize {
    let whole = &bytes[..if last { bytes.len() } else { without_partial_character(bytes) }];
    if let Ok(valid) = simdutf8::basic::from_utf8(whole) {
        text.push_str(valid);
        return whole.len();
    }
    for chunk in whole.utf8_chunks() {
        text.push_str(chunk.valid());
        stand_in_for(chunk.invalid(), text, bad);
    }
    whole.len()
}

/// Like [`check_utf8`], but a character beyond ASCII is a fault too, and its own stand-in.
fn check_ascii(bytes: &[u8], last: bool, text: &mut String, bad: OnBadBytes<'_>) -> usize {
    let whole = &bytes[..if last { bytes.len() } else { without_partial_character(bytes) }];
    for chunk in whole.utf8_chunks() {
        for (at, c) in chunk.valid().char_indices() {
            if c.is_ascii() { text.push(c) } else { bad(text, chunk.valid().as_bytes()[at], c.len_utf8(), c) }
        }
        stand_in_for(chunk.invalid(), text, bad);
    }
    whole.len()
}

fn stand_in_for(bytes: &[u8], text: &mut String, bad: OnBadBytes<'_>) {
    for &byte in bytes {
        let meant = WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next();
        bad(text, byte, 1, meant.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
}

fn without_partial_character(bytes: &[u8]) -> usize {
    let tail = bytes.iter().enumerate().rev().take(3).find(|(_, byte)| byte.leading_ones() != 1);
    match tail {
        Some((index, byte)) if index > 0 && index + byte.leading_ones() as usize > bytes.len() => index,
        _ => bytes.len(),
    }
}

struct Converter {
    decoder: encoding_rs::Decoder,
    /// The end of the bytes before, where a malformed sequence may have started.
    earlier: Vec<u8>,
}

impl Converter {
    /// No malformed sequence is noticed later than this many bytes after its start.
    const MEMORY: usize = 8;

    fn convert(&mut self, bytes: &[u8], last: bool, text: &mut String, bad: OnBadBytes<'_>) -> usize {
        let mut used = 0;
        let mut buffer = "\0".repeat(8192);
        loop {
            let (result, read, written) =
                self.decoder.decode_to_str_without_replacement(&bytes[used..], &mut buffer, last);
            text.push_str(&buffer[..written]);
            used += read;
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, after) => {
                    let first = self.earlier.iter().chain(&bytes[..used]).nth_back(usize::from(length + after) - 1);
                    bad(text, first.copied().unwrap_or(0), usize::from(length), char::REPLACEMENT_CHARACTER);
                }
            }
        }
        self.earlier.extend(&bytes[used.saturating_sub(Self::MEMORY)..]);
        self.earlier.drain(..self.earlier.len().saturating_sub(Self::MEMORY));
        used
    }
}
