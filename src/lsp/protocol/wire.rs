//! Messages as bytes. Whatever comes in, the next well-framed message is found again.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use regex::{Captures, Regex};
use serde_json::{Value, json};

/// Something that is no JSON-RPC message.
pub(in crate::lsp) struct Garbage {
    /// `null` unless it could be read.
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Garbage {
    /// Writes the error that JSON-RPC asks for. A [`Message`] cannot have such an id.
    pub fn answer(&self, out: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.reason});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}

pub(in crate::lsp) struct Reader<R> {
    input: R,
    /// The length of the next body, once its header has been met.
    length: Option<u64>,
}

/// The length that `line` ends by announcing. The rest of a broken message may stand before it. No JSON has such a line.
fn announced_length(line: &[u8]) -> Option<u64> {
    let tail = String::from_utf8_lossy(&line[line.len().saturating_sub(64)..]).to_ascii_lowercase();
    tail.strip_suffix('\n')?.rsplit_once("content-length:")?.1.trim().parse().ok()
}

fn unreadable(reason: String) -> Garbage {
    Garbage { id: Value::Null, code: ErrorCode::ParseError, reason }
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Self {
        Self { input, length: None }
    }

    /// Fails when the stream has ended.
    pub fn read(&mut self) -> io::Result<Result<Message, Garbage>> {
        let mut bytes = Vec::new();
        let length = loop {
            bytes.clear();
            self.read_line(u64::MAX, &mut bytes)?;
            if !bytes.trim_ascii().is_empty() {
                self.length = announced_length(&bytes).or(self.length);
            } else if let Some(length) = self.length.take() {
                break length;
            } else {
                return Ok(Err(unreadable("a message has no usable Content-Length".to_owned())));
            }
        };
        // The length may be wrong, so nothing is set aside for it, and the next header ends the body too.
        bytes.clear();
        while let rest @ 1.. = length - bytes.len() as u64 {
            self.read_line(rest, &mut bytes)?;
            self.length = announced_length(&bytes);
            if self.length.is_some() {
                return Ok(Err(unreadable("a message is shorter than its Content-Length".to_owned())));
            }
        }
        Ok(parse(&String::from_utf8_lossy(&bytes)))
    }

    fn read_line(&mut self, limit: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
        match self.input.by_ref().take(limit).read_until(b'\n', bytes)? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            _ => Ok(()),
        }
    }
}

fn parse(body: &str) -> Result<Message, Garbage> {
    let value = serde_json::from_str::<Value>(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let value = value.map_err(|error| unreadable(format!("a message is not JSON: {error}")))?;
    let id = value["id"].clone();
    match serde_json::from_value(value) {
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(Garbage { id, code: ErrorCode::InvalidRequest, reason: "a message is not JSON-RPC".to_owned() }),
    }
}

/// An editor that keeps its text in UTF-16 can send half a character. Dropping that edit would put the texts out of step.
fn without_lone_surrogates(body: &str) -> String {
    let escapes = Regex::new(r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|(\\u[dD][89a-fA-F]..)").expect("it is valid");
    let mend = |found: &Captures<'_>| if found.get(1).is_some() { r"\ufffd" } else { &found[0] }.to_owned();
    escapes.replace_all(body, mend).into_owned()
}
