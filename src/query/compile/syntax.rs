//! Errors of syntax, in words for people who are new to XPath.

use std::ops::Range;

use xsd_schema::xpath::ParseError;

use super::Mistake;
use crate::diagnostic::wording::quoted;
use crate::xml::chars::name_length;

/// What people write from other languages, and what XPath has for it.
const HABITS: [(&str, &str); 8] =
    [("==", "="), ("&&", "and"), ("||", "or"), ("<>", "!="), ("AND", "and"), ("OR", "or"), ("in", "="), ("≠", "!=")];

/// The parser counts characters.
pub(super) fn byte_offset(text: &str, characters: usize) -> usize {
    text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
}

pub(super) fn mistake(text: &str, error: &ParseError) -> Box<Mistake> {
    if text.trim().is_empty() {
        return Mistake::new(0..text.len(), "the expression is empty");
    }
    let at = match error {
        ParseError::Lexer(error) => byte_offset(text, error.position),
        ParseError::Parser { message, location: Some(at) } if !message.contains("end of input") => {
            byte_offset(text, *at)
        }
        ParseError::LimitExceeded { .. } => {
            let mistake = Mistake::new(0..text.len(), "this nests too deeply");
            return mistake.help("write a long chain of `or` as a list: `@pos = ('A', 'B')`");
        }
        _ => text.len(),
    };
    let at = text.len() - text[at..].trim_start().len();
    let is_here = |habit: &str, start: usize| {
        text.get(start..).is_some_and(|rest| rest.starts_with(habit) && name_length(rest) <= habit.len())
    };
    for (habit, meant) in HABITS {
        if let Some(start) = [at, at.saturating_sub(1)].into_iter().find(|&start| is_here(habit, start)) {
            return Mistake::new(start..start + habit.len(), format!("XPath has no `{habit}` here")).meant(Some(meant));
        }
    }
    let Some(next) = text[at..].chars().next() else { return unclosed(text).unwrap_or_else(|| cut_off(text)) };
    let range = at..at + name_length(&text[at..]).max(next.len_utf8());
    let stray =
        |range: Range<usize>| Mistake::new(range.clone(), format!("{} cannot stand here", quoted(&text[range])));
    match next {
        '‘' | '’' | '“' | '”' | '„' | '`' => {
            stray(range).help("write text between straight quotes: `'NOUN'`")
        }
        '!' => stray(range).help("write `not(…)` for the opposite of a condition"),
        _ if text[..at].trim_end().ends_with("let") || text[at..].starts_with("let ") => {
            stray(range).help("XPath 2.0 has no `let`; write `for $name in … return …`")
        }
        _ => unclosed(text).unwrap_or_else(|| stray(range)),
    }
}

fn cut_off(text: &str) -> Box<Mistake> {
    let end = text.trim_end().len();
    let mistake = Mistake::new(text.floor_char_boundary(end.saturating_sub(1))..end, "the expression ends too early");
    if text.contains("then") && !text.contains("else") { mistake.help("every `if` needs an `else`") } else { mistake }
}

/// The quote or bracket that lacks its partner.
fn unclosed(text: &str) -> Option<Box<Mistake>> {
    let mut open: Vec<(usize, char)> = Vec::new();
    for (at, c) in text.char_indices() {
        match (open.last().map(|&(_, last)| last), c) {
            (Some('\''), '\'') | (Some('"'), '"') | (Some('('), ')') | (Some('['), ']') => _ = open.pop(),
            (Some('\'' | '"'), _) => {}
            (_, '\'' | '"' | '(' | '[') => open.push((at, c)),
            (None, ')' | ']') => return Some(Mistake::new(at..at + 1, format!("this `{c}` closes nothing"))),
            (_, ')' | ']') => break,
            _ => {}
        }
    }
    open.pop().map(|(at, c)| Mistake::new(at..at + 1, format!("this `{c}` is never closed")))
}
