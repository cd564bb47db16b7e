//! What a tag was meant to be that the scanner cannot read. It never reaches beyond the next `<`.

use std::ops::Range;

use crate::diagnostic::wording::{character_name, is_invisible, quoted};
use crate::diagnostic::{Finding, Fix, Span};
use crate::xml::chars::{SPACE, is_name_char, name_length};
use crate::xml::faults::SYNTAX;
use crate::xml::limits;
use crate::xml::split::CURLY_QUOTES;

/// The most faults in one tag.
const MOST_FAULTS: usize = 50;

pub(super) fn span(range: Range<usize>) -> Span {
    Span::at(range.start as u64, range.len())
}

/// `text` up to the first `<` after `start`.
fn bounded(text: &str, start: usize) -> &str {
    &text[..text[start + 1..].find('<').map_or(text.len(), |length| start + 1 + length)]
}

fn skip_space(text: &str, at: usize) -> usize {
    text.len() - text[at..].trim_start_matches(SPACE).len()
}

/// Where the last visible character of the line at `at` ends, if the line does not end sooner with a `<`.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    let line = text[at..].split(['\n', '\r', '<']).next().unwrap_or("");
    at + line.trim_end_matches(SPACE).len()
}

/// The name of the attribute that `text` starts with, and what follows its `=`.
fn attribute(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_at(name_length(text));
    Some((name, rest.trim_start_matches(SPACE).strip_prefix('=')?.trim_start_matches(SPACE)))
        .filter(|_| !name.is_empty())
}

/// Whether `text` may follow a value: it starts with another attribute or with the end of the tag.
fn follows_value(text: &str) -> bool {
    let text = text.trim_start_matches(SPACE);
    let is_lone_slash = |rest: &str| rest.is_empty() || rest.starts_with(SPACE) || rest.starts_with('>');
    text.starts_with('>') || text.strip_prefix('/').is_some_and(is_lone_slash) || attribute(text).is_some()
}

pub(super) struct DamagedEnd {
    /// It may be empty.
    pub name: Range<usize>,
    pub end: usize,
    pub is_finished: bool,
}

impl DamagedEnd {
    pub fn read(text: &str, start: usize) -> Self {
        let line = &text[..line_end(text, start + 1)];
        let at = line.len() - line[start + 1..].trim_start_matches([' ', '\t', '/']).len();
        let name = at..at + name_length(&line[at..]);
        let bracket = line[name.end..].find('>');
        Self { end: name.end + bracket.map_or(0, |length| length + 1), name, is_finished: bracket.is_some() }
    }
}

pub(super) struct DamagedStart {
    pub name: Range<usize>,
    pub attributes: Vec<(Range<usize>, Range<usize>)>,
    /// Its `>` or `/>`, or what there is of that.
    pub closing: Range<usize>,
    /// All but a missing `>`.
    pub faults: Vec<Finding>,
    /// The last `>` before the next `<`.
    last_bracket: Option<usize>,
    keeps_slash: bool,
}

impl DamagedStart {
    /// `keeps_slash` says whether a value without its closing quote takes the `/` of a `/>` that follows it.
    pub fn read(text: &str, start: usize, keeps_slash: bool) -> Self {
        let text = bounded(text, start);
        let at = skip_space(text, start + 1);
        let name = at..at + name_length(&text[at..]);
        let mut tag = Self {
            closing: name.end..name.end,
            name,
            attributes: Vec::new(),
            faults: Vec::new(),
            last_bracket: text.rfind('>'),
            keeps_slash,
        };
        if at > start + 1 {
            let fault = fault(start..start + 2, "a space stands between `<` and the name of a tag");
            let fix = Fix::guess("Remove the space", span(start + 1..at), "");
            tag.faults.push(fault.help("remove the space; if this is text, write the `<` as `&lt;`").fix(fix));
        }
        while !tag.is_hopeless() && tag.read_part(text) {}
        tag
    }

    /// Whether so much is wrong with it that it cannot be a slip.
    pub fn is_hopeless(&self) -> bool {
        self.faults.len() > MOST_FAULTS || self.attributes.len() > limits::ATTRIBUTES
    }

    pub fn end(&self) -> usize {
        self.closing.end
    }

    pub fn is_finished(&self, text: &str) -> bool {
        text[self.closing.clone()].ends_with('>')
    }

    /// Reads an attribute, something that is none, or the end of the tag. Returns whether there is more.
    fn read_part(&mut self, text: &str) -> bool {
        let (previous, at) = (self.end(), skip_space(text, self.end()));
        let rest = &text[at..];
        let name = at..at + name_length(rest);
        let after_name = skip_space(text, name.end);
        let end = if rest.starts_with('>') || rest.starts_with("/>") {
            self.closing = at..at + if rest.starts_with('>') { 1 } else { 2 };
            return false;
        } else if rest.starts_with('/') && follows_value(rest) {
            self.read_slash(text, at);
            return false;
        } else if let Some((written, value)) = attribute(rest) {
            if at == previous {
                let fault = fault(name.clone(), format!("a space is missing before {}", quoted(written)));
                let fix = Fix::guess("Add a space", span(at..at), " ");
                self.faults.push(fault.help("put a space between attributes").fix(fix));
            }
            self.read_value(text, name, text.len() - value.len())
        } else if self.last_bracket.is_none_or(|bracket| bracket < at) {
            return false;
        } else if !name.is_empty() && at > previous && starts_quoted_value(&text[after_name..]) {
            let fault = fault(name.clone(), format!("the `=` after {} is missing", quoted(&text[name.clone()])));
            let fix = Fix::guess("Add `=`", span(name.end..after_name), "=");
            self.faults.push(fault.help("write an attribute as `name=\"value\"`").fix(fix));
            self.read_value(text, name, after_name)
        } else {
            self.read_surplus(text, at)
        };
        self.closing = end..end;
        true
    }

    fn read_slash(&mut self, text: &str, at: usize) {
        let next = skip_space(text, at + 1);
        self.closing = at..at + 1;
        if text[next..].starts_with('>') {
            self.closing.end = next + 1;
            let fix = Fix::guess("Remove the space", span(at + 1..next), "");
            self.faults.push(fault(at..at + 1, "a space stands between `/` and `>`").help("write `/>`").fix(fix));
        }
    }

    /// Passes what is no attribute, up to the next one or the `>` that follows. Returns where it ends.
    fn read_surplus(&mut self, text: &str, at: usize) -> usize {
        let first = text[at..].chars().next().unwrap_or('>');
        let mut was_name = false;
        let mut stops = text[at..].char_indices().skip(1).filter(|&(length, c)| {
            let (rest, is_name) = (&text[at + length..], is_name_char(c));
            let is_after_name = std::mem::replace(&mut was_name, is_name);
            c == '>' || rest.starts_with("/>") || is_name && !is_after_name && attribute(rest).is_some()
        });
        let stop = stops.next().map_or(text.len(), |(length, _)| at + length);
        let written = text[at..stop].trim_end_matches(SPACE);
        let (end, name) = (at + written.len(), &written[..name_length(written)]);
        let place = at..at + first.len_utf8();
        let gap = if end == stop && attribute(&text[stop..]).is_some() { " " } else { "" };
        let removal = Fix::guess("Remove it", span(self.end()..end), gap);
        self.faults.push(match first {
            _ if !name.is_empty() => fault(at..at + name.len(), format!("the attribute {} has no value", quoted(name)))
                .help("write an attribute as `name=\"value\"`"),
            '"' | '\'' if written.len() == 1 => {
                fault(place, "this quote belongs to no attribute").help("remove it").fix(removal)
            }
            '"' | '\'' => fault(place, "this value belongs to no attribute").help("put `name=` before it"),
            _ if is_invisible(first) => fault(place, format!("{} may not stand in a tag", character_name(first)))
                .help("put a plain space in its place")
                .fix(removal),
            _ => fault(place, format!("{} may not stand here in a tag", quoted(written)))
                .help("a tag holds a name, then attributes such as `class=\"N\"`, and ends in `>` or `/>`")
                .fix(removal),
        });
        // What follows needs no space before it, since the fix adds one.
        if gap.is_empty() { end } else { self.read_glued_attribute(text, end) }
    }

    fn read_glued_attribute(&mut self, text: &str, at: usize) -> usize {
        let Some((name, value)) = attribute(&text[at..]) else { return at };
        self.read_value(text, at..at + name.len(), text.len() - value.len())
    }

    /// Reads the value whose opening quote is, or should be, at `at`. Returns where it ends.
    fn read_value(&mut self, text: &str, name: Range<usize>, at: usize) -> usize {
        let is_quote = |c: &char| matches!(c, '"' | '\'') || CURLY_QUOTES.contains(c);
        let opening = text[at..].chars().next().filter(is_quote);
        let start = at + opening.map_or(0, char::len_utf8);
        let straight = opening.filter(char::is_ascii);
        let (mut stop, is_closed) = value_end(text, start, opening, self.last_bracket);
        stop += usize::from(self.keeps_slash && text[stop..].starts_with("/>"));
        let closing = match is_closed {
            true => text[stop..].chars().next(),
            false => text[start..stop].chars().next_back().filter(|c| is_quote(c) && opening.is_some()),
        };
        stop -= closing.filter(|_| !is_closed).map_or(0, char::len_utf8);
        let (end, value) = (stop + closing.map_or(0, char::len_utf8), &text[start..stop]);
        let subject = format!("the value of {}", quoted(&text[name.clone()]));
        let help = "put the value between straight quotes: `\"…\"`";
        let fault = match (opening, closing) {
            (Some(quote @ ('"' | '\'')), Some(other)) if quote == other => value.find(quote).map(|inner| {
                let next = start + inner + 1;
                fault(next..text.ceil_char_boundary(next + 1), format!("{subject} goes on after its closing quote"))
                    .help("remove what is too much, or write a quote inside the value as `&quot;`")
            }),
            (Some('"' | '\''), Some(other)) => {
                let kind = if other.is_ascii() { "another kind of" } else { "a typographic" };
                Some(fault(stop..end, format!("{subject} ends in {kind} quote")).help(help))
            }
            (Some('"' | '\''), None) => Some(
                fault(at..start, format!("{subject} has no closing quote"))
                    .label("it starts here")
                    .help(format!("add the quote after {}", quoted(value))),
            ),
            (Some(_), _) => Some(fault(at..start, format!("{subject} is in typographic quotes")).help(help)),
            (None, Some(_)) => Some(fault(at..end, format!("{subject} has no opening quote")).help(help)),
            (None, None) if value.is_empty() => Some(fault(name.clone(), format!("{subject} is missing")).help(help)),
            (None, None) => Some(fault(at..end, format!("{subject} is not in quotes")).help(help)),
        };
        if let Some(fault) = fault {
            let quote = straight.or(closing.filter(char::is_ascii)).unwrap_or('"');
            let mended =
                format!("{quote}{}{quote}", value.replace(quote, if quote == '"' { "&quot;" } else { "&apos;" }));
            let title = format!("Write {}", quoted(&mended));
            let fix = (opening.is_some() || end > at).then(|| Fix::guess(title, span(at..end), mended));
            self.faults.push(Finding { fix, ..fault });
        }
        self.attributes.push((name, start..stop));
        end
    }
}

fn fault(range: Range<usize>, message: impl Into<String>) -> Finding {
    Finding::new(&SYNTAX, span(range), message)
}

fn starts_quoted_value(text: &str) -> bool {
    let inside = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    inside.is_some_and(|(_, rest)| follows_value(rest))
}

/// Where the value from `start` ends, and whether a quote stands there.
fn value_end(text: &str, start: usize, opening: Option<char>, last_bracket: Option<usize>) -> (usize, bool) {
    let straight = opening.filter(char::is_ascii);
    let closes = |c: char| match (straight, opening) {
        (Some(quote), _) => c == quote,
        (None, Some(_)) => c == '"' || CURLY_QUOTES.contains(&c),
        (None, None) => matches!(c, '"' | '\''),
    };
    let opens = |c: char| c == straight.unwrap_or('"') || straight.is_none() && CURLY_QUOTES.contains(&c);
    let (mut first_quote, mut first_bracket, mut was_space) = (None, None, false);
    for (at, c) in text[start..].char_indices().map(|(length, c)| (start + length, c)) {
        let is_space = SPACE.contains(&c);
        if closes(c) {
            let rest = &text[at + c.len_utf8()..];
            if follows_value(
                [",", ";", " \"", " '"].iter().find_map(|surplus| rest.strip_prefix(surplus)).unwrap_or(rest),
            ) {
                return (at, true);
            }
            first_quote = first_quote.or(Some(at).filter(|_| opening.is_some() || c == '"'));
        } else if c == '>' {
            first_bracket = first_bracket.or(Some(at));
        } else if is_space
            && !was_space
            && attribute(&text[skip_space(text, at)..]).is_some_and(|(_, value)| value.starts_with(opens))
        {
            // Another attribute starts, so this one has ended: at a quote with something after it, or with none.
            return first_quote.map_or((at, false), |quote| (quote, true));
        }
        was_space = is_space;
    }
    let bracket = match (first_quote, first_bracket) {
        (Some(quote), bracket) if bracket.is_none_or(|bracket| quote < bracket) => return (quote, true),
        (_, None) => return (line_end(text, start), false),
        // A value may hold `>` itself, as that of the word `>` does.
        (_, Some(first)) => last_bracket.filter(|&last| text[..last].ends_with('/') || first == start).unwrap_or(first),
    };
    let value = &text[start..bracket];
    (start + value.strip_suffix('/').unwrap_or(value).trim_end_matches(SPACE).len(), false)
}
