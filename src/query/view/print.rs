//! A view as indented XML.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Visitor;
use crate::annotation::{Node, Place};
use crate::diagnostic::wording::is_invisible;

/// Deeper elements are indented no further, so that the output stays in proportion to the document.
const DEEPEST_INDENT: usize = 20;

/// What was last written of the innermost open element.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    InStartTag,
    AfterText,
    AfterLine,
}

pub(crate) struct Printer<W> {
    out: W,
    /// The indent of the outermost element, in steps.
    margin: usize,
    open: Vec<&'static str>,
    state: State,
    line: String,
    result: io::Result<()>,
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, margin: usize) -> Self {
        Self { out, margin, open: Vec::new(), state: State::AfterLine, line: String::new(), result: Ok(()) }
    }

    /// Whether all could be written.
    pub fn finish(self) -> io::Result<()> {
        self.result
    }

    fn indent(&mut self) {
        self.line.extend(std::iter::repeat_n("  ", (self.margin + self.open.len()).min(DEEPEST_INDENT)));
    }

    fn end_line(&mut self, ending: &str) {
        self.line.extend([ending, "\n"]);
        if self.result.is_ok() {
            self.result = self.out.write_all(self.line.as_bytes());
        }
        self.line.clear();
        self.state = State::AfterLine;
    }

    /// What cannot be seen is written by its number, so that it shows, and cannot act on a terminal.
    fn escape(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                '&' => self.line.push_str("&amp;"),
                '<' => self.line.push_str("&lt;"),
                '>' => self.line.push_str("&gt;"),
                '"' if self.state == State::InStartTag => self.line.push_str("&quot;"),
                // XML allows these in no form, but a file name may have them.
                '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}' => {
                    self.line.push('\u{FFFD}')
                }
                _ if is_invisible(c) => _ = write!(self.line, "&#x{:X};", u32::from(c)),
                _ => self.line.push(c),
            }
        }
    }
}

impl<W: Write> Visitor for Printer<W> {
    fn start(&mut self, name: &'static str, _: Option<Node>, _: Option<Place<'_>>) {
        if self.state == State::InStartTag {
            self.end_line(">");
        }
        if self.state == State::AfterLine {
            self.indent();
        }
        self.line.extend(["<", name]);
        self.open.push(name);
        self.state = State::InStartTag;
    }

    fn attribute(&mut self, name: &str, value: &str, _: Option<Place<'_>>) {
        self.line.extend([" ", name, "=\""]);
        self.escape(value);
        self.line.push('"');
    }

    fn text(&mut self, text: &str, _: Place<'_>) {
        self.line.push('>');
        self.state = State::AfterText;
        self.escape(text);
    }

    fn end(&mut self) {
        let name = self.open.pop().unwrap_or_default();
        match self.state {
            State::InStartTag => return self.end_line("/>"),
            State::AfterLine => self.indent(),
            State::AfterText => {}
        }
        self.line.extend(["</", name]);
        self.end_line(">");
    }
}
