//! Character data on the general path: text, attribute values, references, CDATA sections, comments and processing
//! instructions.

use quick_xml::errors::SyntaxError;
use quick_xml::events::Event as Markup;

use super::batch::{Directive, Kind, Slice, Token, flag};
use super::chars::{is_char, is_space, name_length};
use super::faults::{DECLARATION, ILLEGAL_CHARACTER, NAMESPACE, REFERENCE, SYNTAX};
use super::names::Name;
use super::scanner::{Chunk, Scanner, Stop};
use crate::diagnostic::wording::{character_name, quoted};
use crate::diagnostic::{Finding, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Text,
    Attribute,
    Cdata,
}

fn illegal_character(c: char, span: Span) -> Finding {
    Finding::new(&ILLEGAL_CHARACTER, span, format!("{} may not stand in XML", character_name(c))).help("remove it")
}

/// Whether `byte` starts a character that may be illegal: a control character, U+FFFE or U+FFFF.
fn is_suspect(byte: u8) -> bool {
    byte < b' ' && !is_space(byte) || byte == 0xEF
}

pub(super) fn check_characters(chunk: &mut Chunk<'_>, start: usize, end: usize) {
    let text = &chunk.text[start..end];
    if text.bytes().any(is_suspect) {
        for (at, c) in text.char_indices().filter(|&(_, c)| !is_char(c)) {
            chunk.report(illegal_character(c, chunk.span_of_character(start + at)));
        }
    }
}

impl Scanner {
    /// Scans everything up to the next tag as one text.
    pub(super) fn text(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let (value_start, faults_before) = (chunk.value_end(), chunk.batch.faults.len());
        let (mut at, mut flags) = (start, 0);
        loop {
            let end = at + memchr::memchr(b'<', &chunk.text.as_bytes()[at..]).ok_or(Stop::Incomplete)?;
            flags |= self.characters(chunk, at, end, Place::Text)?;
            at = end;
            match chunk.text.as_bytes().get(at + 1) {
                None => return Err(Stop::Incomplete),
                Some(b'!' | b'?') => {}
                Some(_) => break,
            }
            if chunk.text[at..].starts_with("<![CDATA[") {
                let (_, end) = chunk.markup(at).map_err(|_| Stop::Incomplete)?;
                flags |=
                    flag::ESCAPED | self.characters(chunk, at + "<![CDATA[".len(), end - "]]>".len(), Place::Cdata)?;
                at = end;
            } else {
                flags |= flag::MARKUP;
                at = comment_or_instruction(chunk, at)?;
            }
        }
        let content = Slice::new(value_start, chunk.value_end());
        flags |= if chunk.value(content).bytes().all(is_space) { flag::BLANK } else { 0 };
        flags |= if chunk.batch.faults.len() > faults_before { flag::FAULTY } else { 0 };
        let source = Slice::new(start, at);
        chunk.batch.tokens.push(Token {
            kind: Kind::Text,
            flags,
            declarations: 0,
            name: Name::default(),
            source,
            content,
        });
        Ok(at)
    }

    /// The normalised value of an attribute (XML 1.0, section 3.3.3).
    pub(super) fn attribute_value(&mut self, chunk: &mut Chunk<'_>, source: Slice) -> Result<Slice, Stop> {
        if !chunk.text[source.range()].bytes().any(|byte| byte < b' ' || matches!(byte, b'&' | 0xEF)) {
            return Ok(source);
        }
        let start = chunk.value_end();
        self.characters(chunk, source.range().start, source.range().end, Place::Attribute)?;
        Ok(Slice::new(start, chunk.value_end()))
    }

    /// Adds `text[start..end]` to the value being built, and returns its token flags.
    fn characters(&mut self, chunk: &mut Chunk<'_>, start: usize, end: usize, place: Place) -> Result<u8, Stop> {
        let text = &chunk.text[..end];
        let (mut plain_start, mut at, mut flags) = (start, start, 0);
        while let Some(offset) =
            text.as_bytes()[at..].iter().position(|&byte| byte < b' ' || matches!(byte, b'&' | b']' | 0xEF))
        {
            at += offset;
            let rest = &text[at..];
            let c = rest.chars().next().unwrap_or_default();
            let line_end = if place == Place::Attribute { ' ' } else { '\n' };
            let (replacement, length) = match c {
                '\r' => (Some(line_end), if rest.starts_with("\r\n") { 2 } else { 1 }),
                '\n' | '\t' if place == Place::Attribute => (Some(' '), 1),
                '&' if place != Place::Cdata => {
                    flags |= if rest.starts_with("&#") { flag::ESCAPED } else { flag::MARKUP };
                    reference(chunk, at, rest)
                }
                _ if !is_char(c) => {
                    chunk.report(illegal_character(c, chunk.span_of_character(at)));
                    (None, c.len_utf8())
                }
                _ => {
                    if place == Place::Text && rest.starts_with("]]>") {
                        let finding = Finding::new(&SYNTAX, chunk.span(at, at + 3), "`]]>` may not stand in text");
                        chunk.report(finding.help("write it as `]]&gt;`"));
                    }
                    at += c.len_utf8();
                    continue;
                }
            };
            chunk.push_piece(&text[plain_start..at], plain_start, at);
            if let Some(c) = replacement {
                chunk.push_piece(c.encode_utf8(&mut [0; 4]), at, at + length);
            }
            at += length;
            plain_start = at;
        }
        chunk.push_piece(&text[plain_start..], plain_start, end);
        Ok(flags)
    }
}

/// The character that the reference at the start of `rest` stands for, and the reference's length.
fn reference(chunk: &mut Chunk<'_>, at: usize, rest: &str) -> (Option<char>, usize) {
    let body = match rest[1..].strip_prefix('#') {
        Some(number) => &rest[1..2 + number.bytes().take_while(u8::is_ascii_alphanumeric).count()],
        None => &rest[1..=name_length(&rest[1..])],
    };
    if body.is_empty() || !rest[1 + body.len()..].starts_with(';') {
        let finding = Finding::new(&REFERENCE, chunk.span(at, at + 1), "a plain `&` may not stand in XML");
        chunk.report(finding.help("write it as `&amp;`"));
        return (Some('&'), 1);
    }
    let (length, span) = (body.len() + 2, chunk.span(at, at + body.len() + 2));
    let number = match (body.strip_prefix("#x"), body.strip_prefix('#')) {
        (Some(digits), _) => u32::from_str_radix(digits, 16).ok(),
        (None, Some(digits)) => digits.parse().ok(),
        (None, None) => quick_xml::escape::resolve_xml_entity(body).and_then(|text| text.chars().next()).map(u32::from),
    };
    match number.and_then(char::from_u32) {
        Some(c) if is_char(c) => return (Some(c), length),
        Some(c) => chunk.report(illegal_character(c, span)),
        None => chunk.report(
            Finding::new(&REFERENCE, span, format!("{} stands for no character in XML", quoted(&rest[..length])))
                .help("write the character itself, or its number, such as `&#160;`"),
        ),
    }
    (None, length)
}

/// Checks the comment or processing instruction at `start`, and returns where it ends.
pub(super) fn comment_or_instruction(chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
    let rest = &chunk.text[start..];
    if "<![CDATA[".starts_with(rest) || "<!--".starts_with(rest) {
        return Err(Stop::Incomplete);
    }
    let malformed = |chunk: &Chunk<'_>| -> Stop {
        let finding =
            Finding::new(&SYNTAX, chunk.span(start, start + 2), "this markup is malformed or may not stand here");
        finding.help("a comment is written `<!-- … -->`, and a DOCTYPE comes once, before the root element").into()
    };
    if !rest.starts_with("<!--") && !rest.starts_with("<?") || rest.starts_with("<?>") {
        return Err(malformed(chunk));
    }
    let (markup, end) = chunk.markup(start).map_err(|error| match error {
        quick_xml::Error::Syntax(SyntaxError::InvalidBangMarkup) => malformed(chunk),
        _ => Stop::Incomplete,
    })?;
    check_characters(chunk, start, end);
    if let Markup::Comment(_) = markup {
        let body = chunk.text.get(start + 4..end - 3).ok_or_else(|| malformed(chunk))?;
        if let Some(at) = body.find("--").or_else(|| body.ends_with('-').then(|| body.len() - 1)) {
            let finding =
                Finding::new(&SYNTAX, chunk.span(start + 4 + at, start + 6 + at), "`--` may not stand in a comment");
            chunk.report(finding.help("put a space between the hyphens"));
        }
        if body.trim_start().starts_with("annolint") {
            chunk.batch.directives.push(Directive { text: body.trim().to_owned(), span: chunk.span(start, end) });
        }
        return Ok(end);
    }
    let body = &chunk.text[start + 2..end - 2];
    let (target, after) = body.split_at(name_length(body));
    let span = chunk.span(start, start + 2 + target.len());
    if target.eq_ignore_ascii_case("xml") {
        let finding = Finding::new(&DECLARATION, span, "the XML declaration must be the very first thing in the file");
        chunk.report(finding.help("remove what stands before it, blank lines too, and write `<?xml` in small letters"));
    } else if target.is_empty() || after.bytes().next().is_some_and(|byte| !is_space(byte)) {
        chunk.report(
            Finding::new(&SYNTAX, span, "this processing instruction is malformed").help("write it as `<?name …?>`"),
        );
    } else if target.contains(':') {
        chunk.report(Finding::new(&NAMESPACE, span, "the name of a processing instruction may not have a colon"));
    }
    Ok(end)
}
