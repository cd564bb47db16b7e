//! Checks that a document and a DTD share: characters, comments, processing instructions and the XML declaration.

use super::chars::{SPACE, is_char, is_space, name_length};
use super::faults::{DECLARATION, ILLEGAL_CHARACTER, NAMESPACE, SYNTAX};
use super::limits;
use super::origin::Origin;
use crate::diagnostic::wording::{character_name, quoted};
use crate::diagnostic::{Cause, Finding, Span};

pub(super) fn illegal_character(c: char, span: Span) -> Finding {
    let help = match c {
        '\0' => "remove it; a run of these is the mark of a write that broke off",
        _ => "remove it, or put a space in its place",
    };
    Finding::new(&ILLEGAL_CHARACTER, span, format!("{} may not stand in XML", character_name(c)))
        .help(help)
        .cause(Cause::in_corpus(format!("{} {}", ILLEGAL_CHARACTER.code(), u32::from(c))))
}

/// The length of the run of illegal characters that `text` starts with. A run is one fault.
pub(super) fn illegal_length(text: &str) -> usize {
    text.find(is_char).unwrap_or(text.len())
}

pub(super) fn check_characters(text: &str, origin: Origin, faults: &mut Vec<Finding>) {
    // 0xEF starts U+FFFE and U+FFFF.
    if !origin.is_stored() || !text.bytes().any(|byte| byte < b' ' && !is_space(byte) || byte == 0xEF) {
        return;
    }
    let mut end = 0;
    while let Some((skipped, c)) = text[end..].char_indices().find(|&(_, c)| !is_char(c)) {
        let start = end + skipped;
        end = start + illegal_length(&text[start..]);
        limits::report(faults, || illegal_character(c, origin.span(start..end)));
    }
}

/// What is wrong with the text between `<!--` and `-->`.
pub(super) fn comment_fault(content: &str, origin: Origin) -> Option<Finding> {
    let bytes = content.as_bytes();
    let at = memchr::memchr_iter(b'-', bytes).find(|at| bytes.get(at + 1).is_none_or(|&next| next == b'-'))?;
    let help = if content[..at].ends_with("<!") {
        "comments cannot be nested: end the first with `-->` before this one"
    } else {
        "put a space between the hyphens"
    };
    Some(Finding::new(&SYNTAX, origin.span(at..at + 2), "`--` may not stand in a comment").help(help))
}

/// What is wrong with the text between `<?` and `?>`.
pub(super) fn instruction_fault(content: &str, origin: Origin) -> Option<Finding> {
    let (target, after) = content.split_at(name_length(content));
    let span = origin.span(0..target.len());
    if target == "xml" {
        let finding = Finding::new(&DECLARATION, span, "the XML declaration must be the very first thing in the file");
        Some(finding.help("move it to the start, or remove it if there is one already"))
    } else if target.eq_ignore_ascii_case("xml") {
        let finding = Finding::new(&DECLARATION, span, format!("{} must be in small letters", quoted(target)));
        Some(finding.help("start the file with `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`"))
    } else if target.is_empty() || !after.is_empty() && !after.starts_with(SPACE) {
        Some(Finding::new(&SYNTAX, span, "this processing instruction is malformed").help("write it as `<?name …?>`"))
    } else {
        colon_fault(target, "a processing instruction", span)
    }
}

/// Namespaces in XML 1.0, section 7.
pub(super) fn colon_fault(name: &str, of: &str, span: Span) -> Option<Finding> {
    let message = || format!("the name of {of} may not have a colon");
    name.contains(':').then(|| Finding::new(&NAMESPACE, span, message()).help("put `-` or `_` in its place"))
}

/// Whether `text` starts with an XML declaration or a text declaration, sound or not.
pub(super) fn starts_declaration(text: &str) -> bool {
    text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(SPACE))
}

/// What an XML declaration says.
#[derive(Default)]
pub(super) struct Declaration<'a> {
    pub version: Option<&'a str>,
    pub standalone: bool,
}

/// Reads `text`, which runs from `<?xml` to the first `>` (productions 23 to 26, 32, 77, 80 and 81). The text
/// declaration of an entity needs an encoding instead of a version, and cannot be standalone.
pub(super) fn declaration(text: &str, origin: Origin, of_entity: bool) -> Result<Declaration<'_>, Box<Finding>> {
    let fault = |part: &str, message: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        let finding = Finding::new(&DECLARATION, origin.span(start..start + part.len()), message);
        Err(Box::new(finding.help("write it as `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`")))
    };
    let mut rest = &text["<?xml".len()..];
    let (version, encoding) = (field(&mut rest, "version"), field(&mut rest, "encoding"));
    let standalone = if of_entity { None } else { field(&mut rest, "standalone") };
    let rest = rest.trim_start_matches(SPACE);
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    match (version, encoding, standalone) {
        _ if rest != "?>" => {
            fault(rest.strip_suffix("?>").unwrap_or(rest), "the XML declaration is malformed from here on")
        }
        (None, ..) if !of_entity => fault(text, "the XML declaration lacks its `version`"),
        (_, None, _) if of_entity => fault(text, "the declaration of an external entity lacks its `encoding`"),
        (Some(version), ..) if !version.strip_prefix("1.").is_some_and(is_number) => {
            fault(version, &format!("{} is not a version of XML", quoted(version)))
        }
        (_, Some(name), _) if !is_encoding_name(name) => {
            fault(name, &format!("{} is not the name of an encoding", quoted(name)))
        }
        (.., Some(value)) if !matches!(value, "yes" | "no") => fault(value, "`standalone` must be `yes` or `no`"),
        _ => Ok(Declaration { version, standalone: standalone == Some("yes") }),
    }
}

pub(super) fn is_encoding_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

/// Takes ` name="value"` off the front of `rest`.
fn field<'a>(rest: &mut &'a str, name: &str) -> Option<&'a str> {
    let named = rest.strip_prefix(SPACE)?.trim_start_matches(SPACE).strip_prefix(name)?;
    let quoted = named.trim_start_matches(SPACE).strip_prefix('=')?.trim_start_matches(SPACE);
    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, after) = quoted[1..].split_once(quote)?;
    *rest = after;
    Some(value)
}
