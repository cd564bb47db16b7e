//! The syntax of pointers: the values of `xlink:href` and `target`.
//!
//! ```text
//! pointer = "(" member ("," member)* ")" | member (space member)*
//! member  = file? "#" (id | "xpointer(" (tokens | text) ")")
//! tokens  = "id('" id "')/range-to(id('" id "'))"
//! text    = "string-range(//body,''," start "," length ")"
//! ```
//!
//! White space may stand between any two parts of an `xpointer`, and strings may have either kind of quotes. Nothing
//! here knows of files or diagnostics: every place is a range of bytes in the value.

use std::ops::Range;

use crate::xml::chars::{SPACE, is_space};

/// A piece of the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece<'a> {
    pub text: &'a str,
    /// Where it starts in the value.
    pub at: usize,
}

impl Piece<'_> {
    pub fn range(self) -> Range<usize> {
        self.at..self.at + self.text.len()
    }
}

/// What a member selects in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Selector<'a> {
    /// `#tok_1`
    Id(Piece<'a>),
    /// `#xpointer(id('tok_1')/range-to(id('tok_3')))`
    Range(Piece<'a>, Piece<'a>),
    /// `#xpointer(string-range(//body,'',1,4))`. A number too large to hold becomes the largest one.
    Characters { start: u64, length: u64, numbers: Range<usize> },
}

/// One member of a pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Member<'a> {
    /// The part before `#`, which is empty for the file that `xml:base` names.
    pub file: Piece<'a>,
    pub selector: Selector<'a>,
    /// Where the member ends. It starts with its file.
    pub end: usize,
}

/// What is wrong with a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// There is no member at all.
    Empty,
    /// A word without `#`. The members after it are still read.
    NoHash,
    /// `#` with nothing after it. The members after it are still read.
    NoId,
    /// These very characters should stand here.
    Missing(&'static str),
    /// Something that fits this description should stand here.
    Expected(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Malformed {
    pub problem: Problem,
    pub range: Range<usize>,
}

/// The members of a pointer, in time linear in its length.
pub(crate) fn members(value: &str) -> Members<'_> {
    Members { value, at: 0, state: State::Start, in_list: false, next_hash: None }
}

/// The start and length in a value that is one string-range into the base file, written as every exporter writes it.
/// [`members`] gives the same numbers, more slowly.
#[inline(always)]
pub(crate) fn plain_characters(value: &str) -> Option<(u32, u32)> {
    let numbers = value.as_bytes().strip_prefix(b"#xpointer(string-range(//body,'',")?;
    let (start, rest) = short_number(numbers)?;
    let (length, rest) = short_number(rest.strip_prefix(b",")?)?;
    (rest == b"))").then_some((start, length))
}

/// The two ends in a value that has the frame of a range into the base file. If both pass [`is_plain_id`], then
/// [`members`] gives the same ends, more slowly.
#[inline]
pub(crate) fn plain_range(value: &str) -> Option<(&str, &str)> {
    let ends = value.strip_prefix("#xpointer(id('")?.strip_suffix("')))")?;
    let (first, rest) = ends.split_at(ends.bytes().position(|byte| byte == b'\'')?);
    Some((first, rest.strip_prefix("')/range-to(id('")?))
}

/// Whether `id` is read as one id wherever a pointer may have one.
#[inline]
pub(crate) fn is_plain_id(id: &str) -> bool {
    !id.is_empty() && !id.bytes().any(ends_id)
}

#[inline]
fn short_number(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (mut number, mut digits) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = bytes.get(digits).filter(|_| digits < 9) {
        number = number * 10 + u32::from(digit - b'0');
        digits += 1;
    }
    (digits > 0).then(|| (number, &bytes[digits..]))
}

#[inline]
fn ends_id(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b',' | b'(' | b')' | b'#' | b'\'' | b'"')
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Start,
    AfterMember,
    Done,
}

/// See [`members`].
pub(crate) struct Members<'a> {
    value: &'a str,
    at: usize,
    state: State,
    /// Whether the members stand in parentheses.
    in_list: bool,
    /// The place of the last `#` that was looked for, or the end if there was none.
    next_hash: Option<usize>,
}

impl<'a> Iterator for Members<'a> {
    type Item = Result<Member<'a>, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        let more = match self.state {
            State::Start => self.open(),
            State::AfterMember => self.separator(),
            State::Done => return None,
        };
        let item = more.and_then(|more| more.then(|| self.member()).transpose()).transpose();
        self.state = match item {
            Some(Ok(_) | Err(Malformed { problem: Problem::NoHash | Problem::NoId, .. })) => State::AfterMember,
            _ => State::Done,
        };
        item
    }
}

impl<'a> Members<'a> {
    fn open(&mut self) -> Result<bool, Malformed> {
        self.in_list = self.eat("(");
        self.skip_spaces();
        match self.peek() {
            None | Some(b')') => Err(Malformed { problem: Problem::Empty, range: 0..self.value.len() }),
            Some(_) => Ok(true),
        }
    }

    /// Reads what follows a member, and tells whether another one comes.
    fn separator(&mut self) -> Result<bool, Malformed> {
        if self.in_list {
            if self.eat(",") {
                return Ok(true);
            }
            if !self.eat(")") {
                return Err(self.stuck(Problem::Missing(if self.peek().is_some() { "," } else { ")" })));
            }
        }
        let spaced = self.skip_spaces();
        match self.peek() {
            None => Ok(false),
            Some(_) if self.in_list => Err(self.stuck(Problem::Expected("nothing after the list"))),
            Some(b',') => Err(self.stuck(Problem::Expected("parentheses around a list with commas"))),
            Some(_) if spaced => Ok(true),
            Some(_) => Err(self.stuck(Problem::Expected("a space or the end of the pointer"))),
        }
    }

    fn member(&mut self) -> Result<Member<'a>, Malformed> {
        self.skip_spaces();
        let file = self.file()?;
        let id = self.take_while(|byte| !ends_id(byte));
        let after_id = self.at;
        let selector = if id.text == "xpointer" && self.eat("(") {
            self.xpointer()?
        } else if id.text.is_empty() {
            return Err(Malformed { problem: Problem::NoId, range: file.at..self.at });
        } else {
            self.at = after_id;
            Selector::Id(id)
        };
        Ok(Member { file, selector, end: self.at })
    }

    /// Reads up to and over the `#`. A file name may hold spaces and commas, but does not end in one.
    fn file(&mut self) -> Result<Piece<'a>, Malformed> {
        let at = self.at;
        let hash = match self.next_hash {
            Some(hash) if hash >= at => hash,
            _ => self.value[at..].find('#').map_or(self.value.len(), |offset| at + offset),
        };
        self.next_hash = Some(hash);
        let text = &self.value[at..hash];
        if hash < self.value.len() && !text.bytes().next_back().is_some_and(|last| is_space(last) || last == b',') {
            self.at = hash + 1;
            return Ok(Piece { text, at });
        }
        let mut depth = 0usize;
        let word = self.take_while(|byte| {
            let inside = depth > 0;
            depth = if byte == b'(' { depth + 1 } else { depth.saturating_sub(usize::from(byte == b')')) };
            byte != b'#' && (inside || !(is_space(byte) || byte == b',' || byte == b')'))
        });
        Err(match word.text {
            "" => self.stuck(Problem::Expected("a member such as `#tok_1`")),
            _ => Malformed { problem: Problem::NoHash, range: word.range() },
        })
    }

    fn xpointer(&mut self) -> Result<Selector<'a>, Malformed> {
        let selector = if self.eat("string-range") {
            self.expect(&["(", "//body", ","])?;
            let searched = self.string()?;
            // Example 6.2 has a space here, and counts from the start of the text all the same.
            if !matches!(searched.text, "" | " ") {
                return Err(Malformed { problem: Problem::Expected("an empty string"), range: searched.range() });
            }
            self.expect(&[","])?;
            let (start, at) = self.number("the start, a whole number from 1")?;
            self.expect(&[","])?;
            let (length, _) = self.number("the length, a whole number from 0")?;
            Selector::Characters { start, length, numbers: at..self.at }
        } else if self.eat("id") {
            let first = self.id_argument()?;
            self.expect(&["/", "range-to", "(", "id"])?;
            Selector::Range(first, self.id_argument()?)
        } else {
            return Err(self.stuck(Problem::Expected("`string-range` or `id`")));
        };
        self.expect(&[")", ")"])?;
        Ok(selector)
    }

    fn id_argument(&mut self) -> Result<Piece<'a>, Malformed> {
        self.expect(&["("])?;
        let Piece { text, at } = self.string()?;
        let id = Piece { text: text.trim_matches(SPACE), at: at + text.len() - text.trim_start_matches(SPACE).len() };
        if !is_plain_id(id.text) {
            return Err(Malformed { problem: Problem::Expected("one id"), range: at - 1..self.at });
        }
        self.expect(&[")"])?;
        Ok(id)
    }

    fn string(&mut self) -> Result<Piece<'a>, Malformed> {
        let quote = ["'", "\""].into_iter().find(|quote| self.eat(quote));
        let quote = quote.ok_or_else(|| self.stuck(Problem::Missing("'")))?;
        let content = self.take_while(|byte| byte != quote.as_bytes()[0] && byte != b')');
        self.expect(&[quote])?;
        Ok(content)
    }

    fn number(&mut self, description: &'static str) -> Result<(u64, usize), Malformed> {
        self.skip_spaces();
        let word = self.take_while(|byte| !ends_id(byte));
        if word.text.is_empty() || !word.text.bytes().all(|byte| byte.is_ascii_digit()) {
            self.at = word.at;
            return Err(self.stuck(Problem::Expected(description)));
        }
        Ok((word.text.parse().unwrap_or(u64::MAX), word.at))
    }

    fn expect(&mut self, parts: &[&'static str]) -> Result<(), Malformed> {
        match parts.iter().find(|part| !self.eat(part)) {
            Some(part) => Err(self.stuck(Problem::Missing(part))),
            None => Ok(()),
        }
    }

    /// A fault at the next word or character, or at the last character if nothing is left.
    #[cold]
    fn stuck(&self, problem: Problem) -> Malformed {
        let rest = &self.value.as_bytes()[self.at..];
        let range = match rest.iter().position(|&byte| ends_id(byte)).unwrap_or(rest.len()) {
            _ if rest.is_empty() => self.value.char_indices().next_back().map_or(0, |(at, _)| at)..self.at,
            length => self.at..self.at + length.max(1),
        };
        Malformed { problem, range }
    }

    fn eat(&mut self, part: &str) -> bool {
        self.skip_spaces();
        let found = self.value[self.at..].starts_with(part);
        self.at += if found { part.len() } else { 0 };
        found
    }

    fn peek(&self) -> Option<u8> {
        self.value.as_bytes().get(self.at).copied()
    }

    fn skip_spaces(&mut self) -> bool {
        !self.take_while(is_space).text.is_empty()
    }

    /// `wanted` must treat all bytes beyond ASCII alike, so that no character is cut.
    fn take_while(&mut self, mut wanted: impl FnMut(u8) -> bool) -> Piece<'a> {
        let at = self.at;
        self.at += self.value.as_bytes()[at..].iter().take_while(|&&byte| wanted(byte)).count();
        Piece { text: &self.value[at..self.at], at }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn read(value: &str) -> String {
        let shown = members(value).map(|member| match member {
            Ok(Member { file, selector: Selector::Id(id), .. }) => format!("{}#{}", file.text, id.text),
            Ok(Member { file, selector: Selector::Range(a, b), .. }) => format!("{}#{}..{}", file.text, a.text, b.text),
            Ok(Member { selector: Selector::Characters { start, length, .. }, .. }) => format!("{start}+{length}"),
            Err(Malformed { problem, range }) => format!("{problem:?} at {}", &value[range]),
        });
        shown.collect::<Vec<_>>().join(" | ")
    }

    #[test]
    fn reads_every_form() {
        assert_eq!(read(" #a  my doc (1).xml#é\n#xpointer "), "#a | my doc (1).xml#é | #xpointer");
        assert_eq!(read("( #xpointer(id('a')/range-to(id(\"b\"))),\n t.xml#c )"), "#a..b | t.xml#c");
        assert_eq!(read("#xpointer(string-range (//body, ' ', 21, 0))"), "21+0");
        assert_eq!(
            read("(#xpointer(string-range(//body,'',1,2)),#xpointer(string-range(//body,'',5,1)))"),
            "1+2 | 5+1"
        );
    }

    #[test]
    fn names_the_characters_at_fault() {
        assert_eq!(read("#a b #c #"), "#a | NoHash at b | #c | NoId at #");
        assert_eq!(read("xpointer(string-range(//body,'',1,2))"), "NoHash at xpointer(string-range(//body,'',1,2))");
        assert_eq!(read("(#a,#é"), "#a | #é | Missing(\")\") at é");
        assert_eq!(read("()"), "Empty at ()");
        assert!(read("#xpointer(string-range(//body,'',4,-1))").ends_with(" at -1"));
        assert!(read("#xpointer(id('a')/rangeto(id('b')))").ends_with(" at rangeto"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_value_ends_and_shortcuts_agree(
            value in r"(#xpointer\(string-range\(//body,'',[0-9]{0,11},[0-9é]{0,3}\)\)|#xpointer\(id\('[aé ']{0,2}'\)/range-to\(id\('[b)]{0,2}'\)\)\)|[#(), 'aé]){0,4}"
        ) {
            let shown = read(&value);
            if let Some((start, length)) = plain_characters(&value) {
                prop_assert_eq!(&shown, &format!("{start}+{length}"));
            }
            if let Some((a, b)) = plain_range(&value).filter(|(a, b)| is_plain_id(a) && is_plain_id(b)) {
                prop_assert_eq!(&shown, &format!("#{a}..{b}"));
            }
        }
    }
}
