//! The regular expressions of XPath, translated for the `regex` crate.
//!
//! The XPath crate's own engine backtracks, so that `(a+)+b` would take for ever on a long word and no limit on work
//! could stop it. It is used only to check the syntax, and for back-references, which the `regex` crate lacks.

use std::fmt::Write;

use regex::RegexBuilder;
use xsd_schema::xpath::FunctionId;

use super::item::Item;
use super::library;
use crate::diagnostic::wording::quoted;
use crate::schema::datatype::unicode_class;

pub(super) enum Regex {
    Linear(regex::Regex),
    /// It has a back-reference, and so many choices: quantifiers and alternatives.
    Backtracking {
        choices: u32,
    },
}

impl Regex {
    pub fn new(pattern: &str, flags: &str) -> Result<Self, String> {
        if !flags.chars().all(|flag| "smixq".contains(flag)) {
            return Err(format!("{} are not flags of a regular expression", quoted(flags)));
        }
        let malformed = || format!("{} is not a regular expression of XPath", quoted(pattern));
        let regex = match translate(pattern, flags) {
            _ if flags.contains('q') => return build(&regex::escape(pattern), flags).map_err(|_| malformed()),
            Translation::Done(translation) => build(&translation, flags).map_err(|error| match error {
                regex::Error::CompiledTooBig(_) => "this regular expression is too large".to_owned(),
                _ => malformed(),
            })?,
            Translation::BackReference { repeats_group: true, .. } => {
                return Err("a back-reference such as `\\1` is not supported together with a repeated group".to_owned());
            }
            Translation::BackReference { choices, .. } if choices > 20 => {
                return Err("a back-reference such as `\\1` is not supported among more than 20 choices".to_owned());
            }
            Translation::BackReference { choices, .. } => Self::Backtracking { choices },
        };
        let trial = ["", pattern, flags].map(|text| vec![Item::Text(text.into())]);
        library::call(FunctionId::Matches, trial.iter().map(Vec::as_slice)).map_err(|_| malformed())?;
        Ok(regex)
    }
}

fn build(translation: &str, flags: &str) -> Result<Regex, regex::Error> {
    let mut builder = RegexBuilder::new(translation);
    builder.case_insensitive(flags.contains('i')).multi_line(flags.contains('m')).size_limit(50 << 20);
    builder.build().map(Regex::Linear)
}

enum Translation {
    Done(String),
    BackReference { choices: u32, repeats_group: bool },
}

/// What is malformed stays so, or is refused by the XPath crate afterwards.
fn translate(pattern: &str, flags: &str) -> Translation {
    let (mut out, mut rest) = (String::new(), pattern.chars().peekable());
    let (mut classes, mut choices, mut has_back_reference, mut repeats_group) = (0u32, 0u32, false, false);
    while let Some(c) = rest.next() {
        match c {
            '\\' => match rest.next() {
                Some(digit @ '1'..='9') => {
                    has_back_reference = true;
                    out.push(digit);
                }
                Some('s') => out.push_str(r"[ \t\n\r]"),
                Some('S') => out.push_str(r"[^ \t\n\r]"),
                Some('w') => out.push_str(r"[^\p{P}\p{Z}\p{C}]"),
                Some('W') => out.push_str(r"[\p{P}\p{Z}\p{C}]"),
                Some(letter @ ('i' | 'I' | 'c' | 'C' | 'p' | 'P')) => {
                    let name: String = match letter {
                        'p' | 'P' => rest.by_ref().skip(1).take_while(|&c| c != '}').collect(),
                        _ => letter.to_ascii_lowercase().into(),
                    };
                    let class = unicode_class(&name).unwrap_or_else(|| format!(r"\p{{{name}}}"));
                    _ = write!(out, "[{}{class}]", if letter.is_ascii_uppercase() { "^" } else { "" });
                }
                other => out.extend(['\\'].into_iter().chain(other)),
            },
            '[' => {
                // The outer brackets keep a negation to the part before a subtraction.
                out.push_str("[[");
                classes += 1;
            }
            '-' if classes > 0 && rest.peek() == Some(&'[') => out.push_str("]--["),
            ']' if classes > 0 => {
                out.push_str("]]");
                classes -= 1;
            }
            '&' | '~' | ':' if classes > 0 => out.extend(['\\', c]),
            _ if classes > 0 => out.push(c),
            ' ' | '\t' | '\n' | '\r' if flags.contains('x') => {}
            '.' => out.push_str(if flags.contains('s') { r"(?s:.)" } else { r"[^\n\r]" }),
            _ => {
                let repeats = matches!(c, '*' | '+' | '{');
                repeats_group |= repeats && out.ends_with(')') && !out.ends_with("(?s:.)") && !out.ends_with("\\)");
                choices += u32::from(repeats || matches!(c, '?' | '|'));
                out.push(c);
            }
        }
    }
    if has_back_reference { Translation::BackReference { choices, repeats_group } } else { Translation::Done(out) }
}

/// The replacement text of XPath's `replace` as the `regex` crate takes it, unless it is malformed.
pub(super) fn replacement(text: &str, groups: usize) -> Option<String> {
    let (mut out, mut rest) = (String::new(), text.chars().peekable());
    while let Some(c) = rest.next() {
        match c {
            '\\' => out.push_str(if rest.next_if(|c| matches!(c, '\\' | '$'))? == '$' { "$$" } else { "\\" }),
            '$' => {
                let digit = |c: &char| c.to_digit(10).map(|digit| digit as usize);
                let mut group = digit(&rest.next()?)?;
                while let Some(longer) =
                    rest.peek().and_then(digit).map(|last| group * 10 + last).filter(|&longer| longer < groups)
                {
                    group = longer;
                    rest.next();
                }
                _ = write!(out, "${{{group}}}");
            }
            _ => out.push(c),
        }
    }
    Some(out)
}
