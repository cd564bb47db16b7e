//! The regular expressions of XSD (part 2, appendix F), translated for the `regex` crate.

use std::fmt::Write;
use std::sync::OnceLock;

use regex::{Regex, RegexBuilder};

use super::blocks;
use crate::diagnostic::wording::{nearest, quoted};

/// How deeply groups and subtractions may nest.
const DEPTH_LIMIT: usize = 40;
/// The most characters and classes that a pattern may have once its counts are written out, with a class such as `\w`
/// counting as [`LARGE_CLASS`]. It keeps the automaton below about 100 MB.
const SIZE_LIMIT: u64 = 2_000_000;
const LARGE_CLASS: u64 = 500;

/// XSD 1.0 takes its name characters from an edition of XML that has none above U+FFFF.
const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF",
    r"\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD"
);
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";
const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc", "Pd", "Ps", "Pe", "Pi",
    "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C", "Cc", "Cf", "Co", "Cn",
];

/// One or more alternative patterns, checked at once but compiled only when a text needs them.
#[derive(Debug, Default)]
pub(super) struct Pattern {
    /// As the schema writes it.
    pub source: String,
    size: u64,
    /// Large Unicode classes take milliseconds to compile, so ASCII text gets an automaton without them.
    for_ascii: Lazy,
    for_any_text: Lazy,
}

#[derive(Debug, Default)]
struct Lazy {
    translation: String,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        let mut pattern = Self::default();
        pattern.add_alternative(source)?;
        Ok(pattern)
    }

    pub fn add_alternative(&mut self, source: &str) -> Result<(), String> {
        let bar = if self.size > 0 { "|" } else { "" };
        let mut size = 0;
        for (lazy, ascii) in [(&mut self.for_ascii, true), (&mut self.for_any_text, false)] {
            lazy.translation.push_str(bar);
            let mut translator = Translator { rest: source, out: &mut lazy.translation, ascii, class_size: 0 };
            size = translator.alternatives(0)?;
            if !translator.rest.is_empty() {
                return Err("a `)` closes no group".to_owned());
            }
        }
        _ = write!(self.source, "{bar}{source}");
        self.size = self.size.saturating_add(size);
        if self.size > SIZE_LIMIT {
            return Err("its counts make it larger than the limit; use `maxLength` for a large count".to_owned());
        }
        Ok(())
    }

    /// The pattern in the syntax of the `regex` crate.
    pub fn translation(&self) -> &str {
        &self.for_any_text.translation
    }

    pub fn matches(&self, text: &str) -> bool {
        let lazy = if text.is_ascii() { &self.for_ascii } else { &self.for_any_text };
        // The translator has checked the syntax, the depth and the size, which is all that can fail here.
        let regex = lazy.compiled.get_or_init(|| {
            let anchored = format!(r"\A(?:{})\z", lazy.translation);
            RegexBuilder::new(&anchored).size_limit(usize::MAX).nest_limit(u32::MAX).build().ok()
        });
        regex.as_ref().is_some_and(|regex| regex.is_match(text))
    }
}

struct Translator<'a> {
    rest: &'a str,
    out: &'a mut String,
    ascii: bool,
    /// The size of the class being read.
    class_size: u64,
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    fn literal(&mut self, c: char) {
        if c.is_ascii_alphanumeric() { self.out.push(c) } else { _ = write!(self.out, r"\x{{{:X}}}", u32::from(c)) }
    }

    /// Reads up to a `)` or the end, and returns the size of what it read.
    fn alternatives(&mut self, depth: usize) -> Result<u64, String> {
        check_depth(depth)?;
        let mut size = 1u64;
        while !self.rest.starts_with(')')
            && let Some(c) = self.next()
        {
            if c == '|' {
                self.out.push('|');
                continue;
            }
            size = size.saturating_add(self.atom(c, depth)?.saturating_mul(self.quantifier()?));
        }
        Ok(size)
    }

    fn atom(&mut self, c: char, depth: usize) -> Result<u64, String> {
        match c {
            '(' if self.rest.starts_with('?') => return Err("XSD has no groups that start with `(?`".to_owned()),
            '(' => {
                self.out.push_str("(?:");
                let size = self.alternatives(depth + 1)?;
                self.out.push(')');
                return if self.eat(")") { Ok(size) } else { Err("a `(` is never closed".to_owned()) };
            }
            '?' | '*' | '+' | '{' => return Err(format!("`{c}` has nothing to repeat; write `\\{c}` for the sign")),
            ']' | '}' => return Err(format!("`{c}` closes nothing; write `\\{c}` for the sign")),
            '[' | '\\' | '.' => {}
            _ => {
                self.literal(c);
                return Ok(1);
            }
        }
        self.class_size = 1;
        self.out.push('[');
        match c {
            '[' => self.class(depth)?,
            '.' => {
                self.class_size = 20;
                self.out.push_str(r"[^\n\r]");
            }
            _ => self.escape()?.into_iter().for_each(|c| self.literal(c)),
        }
        self.out.push_str(if self.ascii { r"&&\x00-\x7F]" } else { "]" });
        Ok(self.class_size)
    }

    /// Returns how many copies of the atom the automaton needs.
    fn quantifier(&mut self) -> Result<u64, String> {
        if let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.eat(sign)) {
            self.out.push_str(sign);
            return Ok(1);
        }
        if !self.eat("{") {
            return Ok(1);
        }
        let malformed = || "a count is written `{2}`, `{2,}` or `{2,5}`, without spaces".to_owned();
        let (counts, rest) = self.rest.split_once('}').ok_or_else(malformed)?;
        let number = |digits: &str| {
            let valid = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            valid.then(|| digits.parse().unwrap_or(u64::MAX)).ok_or_else(malformed)
        };
        let (least, most) = match counts.split_once(',') {
            Some((least, most)) if !most.is_empty() => (number(least)?, number(most)?),
            Some((least, _)) => (number(least)?, number(least)?),
            None => (number(counts)?, number(counts)?),
        };
        if least > most {
            return Err(format!("the count `{{{counts}}}` runs backwards"));
        }
        self.rest = rest;
        _ = write!(self.out, "{{{counts}}}");
        Ok(most.max(1))
    }

    /// Reads a class from after its `[`.
    fn class(&mut self, depth: usize) -> Result<(), String> {
        check_depth(depth)?;
        self.out.push_str("[[");
        if self.eat("^") {
            self.out.push('^');
            self.class_size += 20;
        }
        self.class_item()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            self.class_item()?;
        }
        self.out.push(']');
        if self.eat("-[") {
            self.out.push_str("--");
            self.class(depth + 1)?;
        }
        self.out.push(']');
        if self.eat("]") { Ok(()) } else { Err("a subtraction `-[…]` must stand last in its class".to_owned()) }
    }

    fn class_item(&mut self) -> Result<(), String> {
        self.class_size += 1;
        let Some(first) = self.class_character()? else { return Ok(()) };
        self.literal(first);
        if !["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end)) && self.eat("-") {
            let last = self.class_character()?.ok_or("a range must end in a single character")?;
            if last < first {
                return Err(format!("the range {} runs backwards", quoted(&format!("{first}-{last}"))));
            }
            self.out.push('-');
            self.literal(last);
        }
        Ok(())
    }

    fn class_character(&mut self) -> Result<Option<char>, String> {
        match self.next().ok_or("a `[` is never closed")? {
            '\\' => self.escape(),
            '[' => Err("write `\\[` for a bracket within a class".to_owned()),
            ']' => Err("a class `[]` is empty".to_owned()),
            c => Ok(Some(c)),
        }
    }

    /// Reads from after a backslash. Returns a single character, or writes out a set of them.
    fn escape(&mut self) -> Result<Option<char>, String> {
        let c = self.next().ok_or("it ends in a backslash")?;
        let set = match c {
            'n' => return Ok(Some('\n')),
            'r' => return Ok(Some('\r')),
            't' => return Ok(Some('\t')),
            _ if r"\|.?*+(){}-[]^".contains(c) => return Ok(Some(c)),
            's' | 'S' => r"\x20\t\n\r".to_owned(),
            'i' | 'I' => NAME_START.to_owned(),
            'c' | 'C' => [NAME_START, NAME_REST].concat(),
            'd' | 'D' => if self.ascii { "0-9" } else { r"\p{Nd}" }.to_owned(),
            'w' | 'W' => if self.ascii { r"0-9A-Za-z$+<=>\^`|\~" } else { r"\p{L}\p{M}\p{N}\p{S}" }.to_owned(),
            'p' | 'P' => self.property()?,
            _ => return Err(format!("XSD has no escape {}", quoted(&format!("\\{c}")))),
        };
        self.class_size += if matches!(c, 's' | 'S') { 20 } else { LARGE_CLASS };
        _ = write!(self.out, "[{}{set}]", if c.is_ascii_uppercase() { "^" } else { "" });
        Ok(None)
    }

    fn property(&mut self) -> Result<String, String> {
        let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.ok_or(r"a category is written in braces, as in `\p{L}`")?;
        self.rest = rest;
        if CATEGORIES.contains(&name) {
            return Ok(format!(r"\p{{{name}}}"));
        }
        let block = name.strip_prefix("Is");
        if let Some(set) = block.and_then(|_| unicode_class(name)) {
            return Ok(set);
        }
        let bare = block.unwrap_or(name);
        let meant = blocks::names().find(|known| *known == bare).or_else(|| nearest(bare, blocks::names()));
        let hint = meant.map_or_else(String::new, |meant| format!("; did you mean `Is{meant}`?"));
        Err(format!("XSD 1.0 has no category or block {}{hint}", quoted(name)))
    }
}

/// What stands in the brackets of the `regex` crate for `\i` (by the name `i`), `\c`, or a block such as `IsGreek`.
pub(crate) fn unicode_class(name: &str) -> Option<String> {
    let ranges = name.strip_prefix("Is").into_iter().flat_map(blocks::ranges);
    let set = match name {
        "i" => NAME_START.to_owned(),
        "c" => [NAME_START, NAME_REST].concat(),
        _ => ranges.map(|(first, last)| format!(r"\x{{{first:X}}}-\x{{{last:X}}}")).collect(),
    };
    (!set.is_empty()).then_some(set)
}

fn check_depth(depth: usize) -> Result<(), String> {
    if depth > DEPTH_LIMIT { Err(format!("it nests more than {DEPTH_LIMIT} levels deep")) } else { Ok(()) }
}
