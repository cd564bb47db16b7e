//! Start and end tags on the general path. quick-xml finds their parts; the checks are ours.

use hashbrown::HashMap;
use quick_xml::events::attributes::{AttrError, Attributes};

use super::batch::{Kind, RawAttribute, Slice, Token, flag};
use super::chars::{is_space, name_length};
use super::fast::ShortName;
use super::faults::{DUPLICATE_ATTRIBUTE, MISMATCHED_TAG, NAMESPACE, SYNTAX};
use super::names::Name;
use super::namespaces::{Role, is_declaration};
use super::scanner::{ATTRIBUTE_LIMIT, Chunk, DEPTH_LIMIT, NAME_LIMIT, Open, Scanner, Stop, over_limit};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span};

/// An attribute as written: its name, and what stands between its quotes.
type Written<'a> = (&'a str, Slice);

fn syntax(chunk: &Chunk<'_>, at: usize, message: impl Into<String>, help: &str) -> Stop {
    Finding::new(&SYNTAX, chunk.span_of_character(at), message).help(help).into()
}

/// The name that starts at `at`.
fn name_at<'a>(chunk: &Chunk<'a>, at: usize) -> Result<&'a str, Stop> {
    let length = name_length(&chunk.text[at..]);
    if length > NAME_LIMIT {
        return Err(over_limit(chunk.span_of_character(at), "this name has too many bytes", NAME_LIMIT).into());
    }
    if at + length == chunk.text.len() { Err(Stop::Incomplete) } else { Ok(&chunk.text[at..at + length]) }
}

/// The attributes of the tag whose name ends at `from`, and where the tag ends.
fn attributes<'a>(chunk: &Chunk<'a>, start: usize, from: usize) -> Result<(Vec<Written<'a>>, usize), Stop> {
    let text = chunk.text;
    // No `<` may stand in a tag, so a lost quote or `>` is found there and not pages later.
    let next_tag = memchr::memchr(b'<', &text.as_bytes()[from..]).map(|offset| from + offset);
    let end = Chunk::end_of_tag(&text[start..next_tag.unwrap_or(text.len())]).map(|length| start + length);
    let limit = match (end, next_tag) {
        (Some(end), _) => end - if text[..end].ends_with("/>") { 2 } else { 1 },
        (None, Some(next_tag)) => next_tag,
        (None, None) => return Err(Stop::Incomplete),
    };
    let (mut found, mut previous_end) = (Vec::new(), from);
    for attribute in Attributes::new(&text[..limit], from).with_checks(false) {
        let name_start = previous_end + text[previous_end..].bytes().take_while(|&byte| is_space(byte)).count();
        let name = name_at(chunk, name_start)?;
        if name.is_empty() || name_start == previous_end {
            return Err(match (name, found.is_empty()) {
                ("", _) | (_, true) => syntax(
                    chunk,
                    name_start,
                    "this character may not stand here in a tag",
                    "a tag holds a name, then attributes such as `class=\"N\"`; write a quote inside a value as `&quot;`",
                ),
                _ => syntax(
                    chunk,
                    name_start,
                    format!("a space is missing before {}", quoted(name)),
                    "put a space between attributes; write a quote inside a value as `&quot;`",
                ),
            });
        }
        let name_span = chunk.span(name_start, name_start + name.len());
        let (message, help) = match attribute {
            Ok(attribute) if attribute.key.0 == name => {
                let value_start = chunk.position(&attribute.value);
                previous_end = value_start + attribute.value.len() + 1;
                found.push((name, Slice::new(value_start, previous_end - 1)));
                if found.len() > ATTRIBUTE_LIMIT {
                    return Err(over_limit(name_span, "this element has too many attributes", ATTRIBUTE_LIMIT).into());
                }
                continue;
            }
            Err(AttrError::UnquotedValue(_)) => {
                ("has a value without quotes", "put the value between straight quotes: `\"…\"`")
            }
            Err(AttrError::ExpectedQuote(..)) => {
                ("has no closing quote before the next `<`", "add the quote; write a `<` inside a value as `&lt;`")
            }
            _ => ("has no value", "write an attribute as `name=\"value\"`"),
        };
        return Err(Finding::new(&SYNTAX, name_span, format!("the attribute {} {message}", quoted(name)))
            .help(help)
            .into());
    }
    end.map(|end| (found, end))
        .ok_or_else(|| syntax(chunk, start, "this tag has no closing `>`", "add `>` or `/>` at its end"))
}

impl Chunk<'_> {
    /// The length of the tag that `text` starts with, if it ends there.
    fn end_of_tag(text: &str) -> Option<usize> {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.read_event().ok().map(|_| reader.buffer_position() as usize)
    }
}

impl Scanner {
    pub(super) fn start_tag(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let written = name_at(chunk, start + 1)?;
        if written.is_empty() {
            return Err(syntax(
                chunk,
                start,
                "this `<` does not start a tag",
                "write a less-than sign in text as `&lt;`",
            ));
        }
        let name_span = chunk.span(start + 1, start + 1 + written.len());
        let (found, end) = attributes(chunk, start, start + 1 + written.len())?;
        if self.open.len() >= DEPTH_LIMIT {
            return Err(over_limit(name_span, "elements are nested too deeply", DEPTH_LIMIT).into());
        }
        let faults_before = chunk.batch.faults.len();
        let (declarations, plain): (Vec<Written<'_>>, _) =
            found.into_iter().partition(|(name, _)| is_declaration(name));
        let declarations = self.record_attributes(chunk, &declarations)?;
        let name = self.namespaces.resolve(written, Role::Element, name_span, chunk);
        let plain = self.record_attributes(chunk, &plain)?;

        let content = Slice::new(chunk.batch.attributes.len(), chunk.batch.attributes.len() + plain.len());
        let count = declarations.len() as u16;
        chunk.batch.attributes.extend(plain.into_iter().chain(declarations));
        let self_closing = chunk.text[..end].ends_with("/>");
        let flags = if self_closing { flag::SELF_CLOSING } else { 0 }
            | if chunk.batch.faults.len() > faults_before { flag::FAULTY } else { 0 };
        let token =
            Token { kind: Kind::Start, flags, declarations: count, name, source: Slice::new(start, end), content };
        chunk.batch.tokens.push(token);
        // The fast path neither ends declarations nor the document.
        let short = if count == 0 && self.seen_root { ShortName::of(written) } else { ShortName::NONE };
        self.open.push(Open { short, start: name_span.start - 1, name, declarations: count });
        self.seen_root = true;
        if self_closing {
            self.close(chunk, token.source, flag::SELF_CLOSING);
        }
        Ok(end)
    }

    /// Resolves names and values, puts namespace declarations in force, and leaves out repeated attributes.
    fn record_attributes(&mut self, chunk: &mut Chunk<'_>, found: &[Written<'_>]) -> Result<Vec<RawAttribute>, Stop> {
        let mut recorded = Vec::with_capacity(found.len());
        let mut seen: HashMap<Name, Span> = HashMap::new();
        for &(written, source) in found {
            let name_start = chunk.position(written);
            let name_span = chunk.span(name_start, name_start + written.len());
            let name = self.namespaces.resolve(written, Role::Attribute, name_span, chunk);
            if found.len() > 1
                && let Some(&first) = seen.get(&self.namespaces.names.expanded(name))
            {
                chunk.report(
                    Finding::new(
                        &DUPLICATE_ATTRIBUTE,
                        name_span,
                        format!("the attribute {} is given twice", quoted(written)),
                    )
                    .label("again here")
                    .related(first, "first here")
                    .help("keep one of the two"),
                );
                continue;
            }
            seen.insert(self.namespaces.names.expanded(name), name_span);
            let value = self.attribute_value(chunk, source)?;
            if is_declaration(written) {
                self.cache.forget();
                if let Some(message) = self.namespaces.declare(written, chunk.value(value)) {
                    chunk.report(Finding::new(&NAMESPACE, name_span, message).help("remove this declaration"));
                }
            }
            recorded.push(RawAttribute { name, flags: 0, name_start: name_start as u32, source, value });
        }
        Ok(recorded)
    }

    pub(super) fn end_tag(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let written = name_at(chunk, start + 2)?;
        let name_end = start + 2 + written.len();
        let end = name_end + chunk.text[name_end..].bytes().take_while(|&byte| is_space(byte)).count();
        match chunk.text.as_bytes().get(end) {
            None => return Err(Stop::Incomplete),
            Some(b'>') if !written.is_empty() => {}
            Some(_) => {
                return Err(syntax(
                    chunk,
                    end,
                    "this end tag is malformed",
                    "an end tag holds only its element's name: `</name>`",
                ));
            }
        }
        if let Some(open) = self.open.last().filter(|open| self.written(open.name) != written) {
            let expected = self.written(open.name);
            let message = format!(
                "{} is not closed before {}",
                quoted(&format!("<{expected}>")),
                quoted(&format!("</{written}>"))
            );
            return Err(Finding::new(&MISMATCHED_TAG, chunk.span(start + 2, name_end), message)
                .label(format!("expected {}", quoted(&format!("</{expected}>"))))
                .related(self.name_span(open), "opened here")
                .help("add the missing end tag or correct the name; the rest of the file was not checked")
                .into());
        }
        self.close(chunk, Slice::new(start, end + 1), 0);
        Ok(end + 1)
    }

    fn close(&mut self, chunk: &mut Chunk<'_>, source: Slice, flags: u8) {
        let Some(Open { name, declarations, .. }) = self.open.pop() else { return };
        chunk.batch.tokens.push(Token {
            kind: Kind::End,
            flags,
            declarations: 0,
            name,
            source,
            content: Slice::default(),
        });
        if declarations > 0 {
            self.namespaces.undeclare(declarations.into());
            self.cache.forget();
        }
    }
}
