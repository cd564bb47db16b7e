//! Splits a start tag into its attributes. quick-xml does that for a sound tag; any other is gone over again by
//! hand, to name its fault and, where that is safe, to read on.

use std::ops::Range;

use quick_xml::events::Event;

use super::chars::{SPACE, is_name, is_name_start};
use super::chunk::{Chunk, Stop};
use super::faults::SYNTAX;
use super::limits;
use super::text::bare_bracket_cause;
use crate::diagnostic::wording::{character_name, is_invisible, quoted};
use crate::diagnostic::{Cause, Finding};

/// What word processors put in the place of straight quotes.
pub(super) const CURLY_QUOTES: [char; 7] = ['“', '”', '„', '‘', '’', '«', '»'];

/// An attribute as it is written.
pub(super) struct Written<'a> {
    pub name: &'a str,
    /// What stands between its quotes.
    pub value: Range<usize>,
}

pub(super) struct Split<'a> {
    pub attributes: Vec<Written<'a>>,
    pub end: usize,
    pub is_self_closing: bool,
}

/// Splits the tag that starts at `start`, and whose name ends at `from`.
pub(super) fn split<'a>(chunk: &mut Chunk<'a>, start: usize, from: usize) -> Result<Split<'a>, Stop> {
    if let Some(split) = split_sound(chunk, start, from) {
        return Ok(split);
    }
    let faults_before = chunk.batch.faults.len();
    let mut mender = Mender { chunk, name: start..from, attributes: Vec::new() };
    match mender.attributes() {
        Ok((end, is_self_closing)) => Ok(Split { attributes: mender.attributes, end, is_self_closing }),
        // If mending a first fault leads to another, it was the wrong guess.
        Err(Stop::Fatal(last)) => Err(chunk.batch.faults.drain(faults_before..).next().unwrap_or(*last).into()),
        Err(Stop::Incomplete) => Err(Stop::Incomplete),
    }
}

fn split_sound<'a>(chunk: &Chunk<'a>, start: usize, from: usize) -> Option<Split<'a>> {
    let text = chunk.text;
    // No `<` may stand in a tag, so a lost quote or `>` is noticed there and not pages later.
    let bound = memchr::memchr(b'<', &text.as_bytes()[from..]).map_or(text.len(), |length| from + length);
    let mut reader = quick_xml::Reader::from_str(&text[start..bound]);
    let is_self_closing = matches!(reader.read_event().ok()?, Event::Empty(_));
    let end = start + reader.buffer_position() as usize;
    let (inside, mut attributes, mut previous) = (&text[..end - 1 - usize::from(is_self_closing)], Vec::new(), from);
    for attribute in quick_xml::events::attributes::Attributes::new(inside, from).with_checks(false) {
        let attribute = attribute.ok().filter(|_| attributes.len() < limits::ATTRIBUTES)?;
        let (name_start, value_start) = (chunk.position(attribute.key.0), chunk.position(&attribute.value));
        let name = &text[name_start..name_start + attribute.key.0.len()];
        if name_start == previous
            || chunk.skip_space(previous) != name_start
            || name.len() > limits::NAME_LENGTH
            || !is_name(name)
        {
            return None;
        }
        previous = value_start + attribute.value.len() + 1;
        attributes.push(Written { name, value: value_start..previous - 1 });
    }
    (chunk.skip_space(previous) == inside.len()).then_some(Split { attributes, end, is_self_closing })
}

struct Mender<'c, 'a> {
    chunk: &'c mut Chunk<'a>,
    /// The tag's `<` and name.
    name: Range<usize>,
    attributes: Vec<Written<'a>>,
}

impl Mender<'_, '_> {
    fn fault(&self, range: Range<usize>, message: impl Into<String>, help: &str) -> Finding {
        Finding::new(&SYNTAX, self.chunk.span(range.start, range.end), message).help(help)
    }

    fn character(&self, at: usize) -> Result<char, Stop> {
        self.chunk.text[at..].chars().next().ok_or(Stop::Incomplete)
    }

    /// Returns where the tag ends, and whether it closes itself.
    fn attributes(&mut self) -> Result<(usize, bool), Stop> {
        let mut previous = self.name.end;
        loop {
            let at = self.skip_space(previous)?;
            match self.chunk.text.as_bytes()[at..] {
                [b'>', ..] => return Ok((at + 1, false)),
                [b'/', b'>', ..] => return Ok((at + 2, true)),
                [b'/'] => return Err(Stop::Incomplete),
                _ => {}
            }
            let name = self.chunk.name(at)?;
            let name_range = at..at + name.len();
            let equals = self.chunk.skip_space(name_range.end);
            if name.is_empty() || self.character(equals)? != '=' {
                return Err(self.no_attribute(name_range, at > previous)?.into());
            }
            if self.attributes.len() == limits::ATTRIBUTES {
                return Err(limits::many_attributes(self.chunk.span(at, name_range.end)).into());
            }
            if at == previous {
                let message = format!("a space is missing before {}", quoted(name));
                let fault = self.fault(name_range.clone(), message, "put a space between attributes");
                self.chunk.report(self.chunk.origin(at).mend(fault, &format!(" {name}")));
            }
            let (value, end) = self.value(name, self.chunk.skip_space(equals + 1))?;
            self.attributes.push(Written { name, value });
            previous = end;
        }
    }

    /// Passes white space, and what looks like it.
    fn skip_space(&mut self, mut at: usize) -> Result<usize, Stop> {
        loop {
            at = self.chunk.skip_space(at);
            let c = self.character(at)?;
            if !is_invisible(c) || is_name_start(c) {
                return Ok(at);
            }
            let length = self.chunk.text[at..].len() - self.chunk.text[at..].trim_start_matches(c).len();
            let message = format!("{} may not stand in a tag", character_name(c));
            let fault = self.fault(at..at + length, message, "put a plain space in its place");
            self.chunk.report(self.chunk.origin(at).mend(fault, " "));
            at += length;
        }
    }

    /// Why what stands at `name`, which may be empty, is not an attribute.
    fn no_attribute(&self, name: Range<usize>, is_spaced: bool) -> Result<Finding, Stop> {
        let text = self.chunk.text;
        let bracket = name.start + text[name.start..].find(['<', '>']).ok_or(Stop::Incomplete)?;
        let last = self.attributes.last().filter(|_| !is_spaced);
        if let Some(last) = last.filter(|last| text[last.value.clone()].trim_end().ends_with('=')) {
            return Ok(self.unclosed_value(last.name, last.value.start - 1));
        }
        if text[bracket..].starts_with('<') {
            // A merge conflict has a finding of its own.
            self.chunk.opening(bracket)?;
            let help = "add `>` or `/>` at its end; if this is text, write the `<` as `&lt;`";
            return Ok(self.fault(self.name.clone(), "this tag has no closing `>`", help));
        }
        let c = self.character(name.start)?;
        let first = name.start..name.start + c.len_utf8();
        Ok(match last {
            Some(last) if !matches!(c, '/' | '?' | ',' | ';') => self.fault(
                first,
                format!("the value of {} goes on after its closing quote", quoted(last.name)),
                "remove what is too much, or write a quote inside the value as `&quot;`",
            ),
            _ if matches!(c, '"' | '\'') => {
                self.fault(first, "this quote belongs to no attribute", "remove it, or put `name=` before it")
            }
            _ if name.is_empty() => self.fault(
                first,
                format!("{} may not stand here in a tag", quoted(&c.to_string())),
                "a tag holds a name, then attributes such as `class=\"N\"`, and ends in `>` or `/>`",
            ),
            _ => {
                let message = format!("the attribute {} has no value", quoted(&text[name.clone()]));
                self.fault(name, message, "write an attribute as `name=\"value\"`")
            }
        })
    }

    fn unclosed_value(&self, name: &str, quote: usize) -> Finding {
        let message = format!("the value of {} has no closing quote", quoted(name));
        let quote = self.chunk.text.floor_char_boundary(quote);
        let fault = Finding::new(&SYNTAX, self.chunk.span_of_character(quote), message).label("it starts here");
        fault.help("end it with the same straight quote; write a `<` inside a value as `&lt;`")
    }

    /// The value that starts at `at` with its quote, and where it ends.
    fn value(&mut self, name: &str, at: usize) -> Result<(Range<usize>, usize), Stop> {
        let (text, first) = (self.chunk.text, self.character(at)?);
        let find = |from: usize, stops: &dyn Fn(char) -> bool| {
            text[from..].find(stops).map(|length| from + length).ok_or(Stop::Incomplete)
        };
        if matches!(first, '"' | '\'') {
            let stop = find(at + 1, &|c| c == first || c == '<')?;
            if !text[stop..].starts_with('<') {
                return Ok((at + 1..stop, stop + 1));
            }
            // `class="<unk>"` is closed on its line; a value that lost its quote meets the next one's opening.
            let close = find(stop, &|c| matches!(c, '\n' | '\r') || c == first)
                .or_else(|stop| if self.chunk.is_last { Ok(text.len()) } else { Err(stop) })?;
            let is_closed = text[close..].starts_with(first)
                && !text[..close].ends_with('=')
                && matches!(self.character(close + 1)?, ' ' | '\t' | '\n' | '\r' | '/' | '>');
            if !is_closed {
                return Err(self.unclosed_value(name, at).into());
            }
            let fault = self.fault(stop..stop + 1, "`<` may not stand in an attribute value", "write it as `&lt;`");
            let (span, escaped) = (self.chunk.span(at + 1, close), text[at + 1..close].replace('<', "&lt;"));
            self.chunk.report(self.chunk.origin(at).suggest(fault, span, &escaped).cause(bare_bracket_cause()));
            return Ok((at + 1..close, close + 1));
        }
        let straight = "put the value between straight quotes: `\"…\"`";
        if CURLY_QUOTES.contains(&first) {
            let start = at + first.len_utf8();
            let close = find(start, &|c| CURLY_QUOTES.contains(&c) || matches!(c, '"' | '<' | '>'))?;
            let fault =
                self.fault(at..start, format!("the value of {} is in typographic quotes", quoted(name)), straight);
            if text[close..].starts_with(['<', '>']) {
                return Err(fault.into());
            }
            let end = close + self.character(close)?.len_utf8();
            self.report_quotes(fault, "in typographic quotes", at..end, start..close);
            return Ok((start..close, end));
        }
        let mut end = find(at, &|c| SPACE.contains(&c) || matches!(c, '<' | '>'))?;
        end -= usize::from(end > at && text[end..].starts_with('>') && text[..end].ends_with('/'));
        let fault = self.fault(at..end, format!("the value of {} is not in quotes", quoted(name)), straight);
        if end == at || text[at..end].contains(['"', '\'']) {
            return Err(fault.into());
        }
        self.report_quotes(fault, "not in quotes", at..end, at..end);
        Ok((at..end, end))
    }

    /// Reports a value that is written at `whole` without straight quotes.
    fn report_quotes(&mut self, fault: Finding, how: &str, whole: Range<usize>, value: Range<usize>) {
        let (span, mended) = (self.chunk.span(whole.start, whole.end), format!("\"{}\"", &self.chunk.text[value]));
        let cause = Cause::in_document(format!("{} {how}", SYNTAX.code())).named(format!("{{count}} values are {how}"));
        self.chunk.report(self.chunk.origin(whole.start).suggest(fault, span, &mended).cause(cause));
    }
}
