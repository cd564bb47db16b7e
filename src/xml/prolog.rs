//! What stands outside the root element: the XML declaration, the DOCTYPE, comments and white space.

use super::chars::{is_space, name_length};
use super::faults::{DECLARATION, EMPTY_FILE, NOT_XML, OUTSIDE_ROOT, SYNTAX};
use super::scanner::{Chunk, Scanner, Stop};
use super::text::comment_or_instruction;
use crate::diagnostic::{Finding, Span};
use crate::source::Detected;

/// What a document says of itself before its root element.
#[derive(Clone, Debug)]
pub(crate) struct Prolog {
    pub encoding: Detected,
    pub doctype: Option<Doctype>,
}

#[derive(Clone, Debug)]
pub(crate) struct Doctype {
    /// From `<!DOCTYPE` to `>`.
    pub span: Span,
    pub root: String,
    /// The address of the DTD, and where it is written.
    pub system: Option<(String, Span)>,
}

impl Scanner {
    pub(super) fn outside_root(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Result<usize, Stop> {
        let rest = &chunk.text[at..];
        let blank = rest.bytes().take_while(|&byte| is_space(byte)).count();
        if blank > 0 {
            return Ok(at + blank);
        }
        if "<!DOCTYPE".starts_with(rest) || "<?xml".starts_with(rest) {
            return Err(Stop::Incomplete);
        }
        match rest.as_bytes() {
            [b'<', b'?', b'x', b'm', b'l', next, ..] if is_space(*next) && chunk.span(at, at).start == 0 => {
                declaration(chunk)
            }
            _ if rest.starts_with("<!DOCTYPE") && !self.seen_root && self.prolog.doctype.is_none() => {
                self.doctype(chunk, at)
            }
            [b'<', b'!' | b'?', ..] => comment_or_instruction(chunk, at),
            _ if self.seen_root => Err(Finding::new(
                &OUTSIDE_ROOT,
                chunk.span_of_character(at),
                "the file goes on after its root element has ended",
            )
            .help("remove the rest, or move it into the root element or a file of its own")
            .into()),
            [b'<', ..] => self.start_tag(chunk, at),
            _ => Err(Finding::new(
                &NOT_XML,
                chunk.span_of_character(at),
                "text stands where the root element should start",
            )
            .help("check that this is an XML file, and remove what stands before its first tag")
            .into()),
        }
    }

    pub(super) fn no_root(&self, chunk: &Chunk<'_>) -> Finding {
        let message =
            if chunk.span(0, chunk.text.len()).end == 0 { "the file is empty" } else { "the file has no root element" };
        Finding::new(&EMPTY_FILE, Span::default(), message)
            .help("the export or copy probably broke off; get the file again, or delete it")
    }

    fn doctype(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let (_, end) = chunk.markup(start).map_err(|error| match error {
            quick_xml::Error::Syntax(_) => Stop::Incomplete,
            _ => Finding::new(&SYNTAX, chunk.span(start, start + 9), "this DOCTYPE names no root element").into(),
        })?;
        let body = chunk.text[start + "<!DOCTYPE".len()..end - 1].trim_start();
        let (root, mut rest) = body.split_at(name_length(body));
        let mut system = None;
        rest = rest.trim_start().trim_start_matches("SYSTEM").trim_start_matches("PUBLIC").trim_start();
        while let Some(quote @ ('"' | '\'')) = rest.chars().next()
            && let Some((literal, after)) = rest[1..].split_once(quote)
        {
            let at = chunk.position(literal);
            system = Some((literal.to_owned(), chunk.span(at, at + literal.len())));
            rest = after.trim_start();
        }
        self.prolog.doctype = Some(Doctype { span: chunk.span(start, end), root: root.to_owned(), system });
        Ok(end)
    }
}

/// Checks the XML declaration at the start of the chunk (XML 1.0, productions 23 to 26, 32, 80 and 81).
fn declaration(chunk: &mut Chunk<'_>) -> Result<usize, Stop> {
    let end = chunk.text.find('>').ok_or(Stop::Incomplete)? + 1;
    let is_version = |value: &str| {
        value
            .strip_prefix("1.")
            .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let is_encoding = |value: &str| {
        value.starts_with(|c: char| c.is_ascii_alphabetic())
            && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    };
    let mut rest = &chunk.text["<?xml".len()..end];
    let is_sound = field(&mut rest, "version").is_some_and(is_version)
        && field(&mut rest, "encoding").is_none_or(is_encoding)
        && field(&mut rest, "standalone").is_none_or(|value| matches!(value, "yes" | "no"))
        && skip_space(rest) == "?>";
    if !is_sound {
        let finding = Finding::new(&DECLARATION, chunk.span(0, end), "the XML declaration is malformed");
        chunk.report(finding.help("write it as `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`"));
    }
    Ok(end)
}

fn skip_space(text: &str) -> &str {
    text.trim_start_matches([' ', '\t', '\r', '\n'])
}

/// Takes ` name="value"` off the front of `rest`.
fn field<'a>(rest: &mut &'a str, name: &str) -> Option<&'a str> {
    let spaced = Some(skip_space(rest)).filter(|after| after.len() < rest.len())?;
    let quoted = skip_space(skip_space(spaced.strip_prefix(name)?).strip_prefix('=')?);
    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, after) = quoted[1..].split_once(quote)?;
    *rest = after;
    Some(value)
}
