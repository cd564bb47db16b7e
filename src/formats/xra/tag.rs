//! The types of tags and vocabulary entries, and the values that their texts stand for (3.3).

use std::borrow::Cow;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};

rules! {
    /// The text of a tag or of a vocabulary entry is not of its type.
    ///
    /// SPPAS refuses `<Tag type="int">3.0</Tag>`, and misreads other texts: `<Tag type="bool">false</Tag>` is true
    /// to it, and the point `12,34` is (2,3). The forms are `-2` for `int`, `0.5` for `float`, `True` or `False` for
    /// `bool`, `(x,y)` or `(x,y,radius)` for `point`, and `(x,y,width,height)` or `(x,y,width,height,radius)` for
    /// `rect`. Points and rectangles take integers and no space outside the brackets, and a rectangle's first four
    /// numbers are not negative. Correct the text or the type.
    INVALID_TAG = "xra::invalid-tag", Error;

    /// A typed tag is written in a form that SPPAS understands but never writes.
    ///
    /// SPPAS reads `1_000` as an `int`, `true` as a `bool` and `[3,4]` as a `point`; other tools may not. Write
    /// `1000`, `True` and `(3,4)`.
    UNUSUAL_TAG = "xra::unusual-tag", Warning;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TagType {
    #[default]
    Str,
    Int,
    Float,
    Bool,
    Point,
    Rect,
}

/// What the text of a tag means.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TagValue<'a> {
    Text(Cow<'a, str>),
    /// An `int`, a `float` or a `bool`; these are compared as numbers.
    Number(f64),
    /// An `int` too large for a double to hold exactly, as its sign and digits.
    Large(String),
    /// The least and greatest x, and the least and greatest y, radius included.
    Area([i64; 4]),
}

/// A value, and whether its text has the form that SPPAS writes or a plain variant of it.
type Reading<'a> = (TagValue<'a>, bool);

impl TagType {
    #[inline]
    pub fn named(name: &str) -> Option<Self> {
        [Self::Str, Self::Int, Self::Float, Self::Bool, Self::Point, Self::Rect]
            .into_iter()
            .find(|kind| kind.name() == name)
    }

    #[inline]
    pub fn name(self) -> &'static str {
        ["str", "int", "float", "bool", "point", "rect"][self as usize]
    }

    /// What `text` means, or `None` if SPPAS refuses or misreads it.
    pub fn value(self, text: &str) -> Option<TagValue<'_>> {
        self.read(text).map(|(value, _)| value)
    }

    /// What is wrong with `text` as a value of this type.
    #[inline]
    pub fn fault(self, text: &str, span: Span) -> Option<Finding> {
        if self == Self::Str {
            return None;
        }
        match self.read(text) {
            Some((_, true)) => None,
            reading => Some(self.describe_fault(text, span, reading.is_some())),
        }
    }

    fn read(self, text: &str) -> Option<Reading<'_>> {
        match self {
            Self::Str => Some((TagValue::Text(normalise(text)), true)),
            Self::Int => with_plain_digits(text, integer),
            Self::Float => with_plain_digits(text, |plain| plain.parse().ok().map(TagValue::Number)),
            // To SPPAS everything is true but `False` and the empty text.
            Self::Bool => match (text, text.trim()) {
                ("False", _) | ("", _) => Some((TagValue::Number(0.0), !text.is_empty())),
                (_, "True") => Some((TagValue::Number(1.0), true)),
                (_, "true" | "TRUE" | "1") => Some((TagValue::Number(1.0), false)),
                _ => None,
            },
            Self::Point | Self::Rect => self.area(text),
        }
    }

    fn area(self, text: &str) -> Option<Reading<'static>> {
        let in_round = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let inner = in_round.or_else(|| text.strip_prefix(['(', '[', '{'])?.strip_suffix([')', ']', '}']))?;
        let (mut numbers, mut count) = ([0i64; 5], 0);
        for part in inner.split(',') {
            *numbers.get_mut(count)? = part.trim().parse().ok()?;
            count += 1;
        }
        let [x, y, width, height, radius] = match (self, count) {
            (Self::Point, 2 | 3) => [numbers[0], numbers[1], 0, 0, numbers[2]],
            (Self::Rect, 4 | 5) if numbers[..4].iter().all(|&number| number >= 0) => numbers,
            _ => return None,
        };
        let extent =
            |start: i64, size| [start.saturating_sub(radius), start.saturating_add(size).saturating_add(radius)];
        let ([left, right], [top, bottom]) = (extent(x, width), extent(y, height));
        Some((TagValue::Area([left, right, top, bottom]), in_round.is_some()))
    }

    #[cold]
    fn describe_fault(self, text: &str, span: Span, is_readable: bool) -> Finding {
        let (noun, form) = match self {
            Self::Str => ("a text", "any text"),
            Self::Int => ("an integer", "a whole number such as `12` or `-2`"),
            Self::Float => ("a number", "a number with a full stop, such as `0.5`"),
            Self::Bool => ("a truth value", "exactly `True` or `False`"),
            Self::Point => ("a point", "`(x,y)` or `(x,y,radius)` in integers, with no space outside the brackets"),
            Self::Rect => (
                "a rectangle",
                "`(x,y,width,height)` or `(x,y,width,height,radius)` in integers from 0, with no space outside the brackets",
            ),
        };
        let shown = if text.is_empty() { "an empty text".to_owned() } else { quoted(text) };
        let finding = if is_readable {
            Finding::new(&UNUSUAL_TAG, span, format!("{shown} is an unusual way to write {noun}"))
                .label("other tools may not read this")
        } else {
            let label = if self == Self::Bool { "SPPAS reads this as true" } else { "SPPAS cannot read this rightly" };
            Finding::new(&INVALID_TAG, span, format!("{shown} is not {noun}, as the type `{}` demands", self.name()))
                .label(label)
        };
        finding.help(format!("write {form}"))
    }
}

/// `text` as SPPAS compares it: without U+FEFF, trimmed, and with one space for each run of white space.
pub(crate) fn normalise(text: &str) -> Cow<'_, str> {
    if !text.contains(|c: char| c.is_whitespace() || c == '\u{FEFF}') {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.replace('\u{FEFF}', "").split_whitespace().collect::<Vec<_>>().join(" "))
}

fn integer(text: &str) -> Option<TagValue<'static>> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(match text.parse::<i64>() {
        Ok(number) if number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => TagValue::Number(number as f64),
        _ => TagValue::Large(format!(
            "{}{}",
            if text.starts_with('-') { "-" } else { "" },
            digits.trim_start_matches('0')
        )),
    })
}

/// Reads a number as Python does: it may have the digits of any script, and `_` between two of them.
fn with_plain_digits(text: &str, read: impl Fn(&str) -> Option<TagValue<'static>>) -> Option<Reading<'static>> {
    let text = text.trim();
    if let Some(value) = read(text) {
        return Some((value, true));
    }
    let plain: String = text.chars().map(ascii_digit).collect();
    let is_digit =
        |index: Option<usize>| index.and_then(|index| plain.as_bytes().get(index)).is_some_and(u8::is_ascii_digit);
    let is_grouped = plain.match_indices('_').all(|(at, _)| is_digit(at.checked_sub(1)) && is_digit(Some(at + 1)));
    read(&plain.replace('_', "")).filter(|_| is_grouped).map(|value| (value, false))
}

/// Unicode keeps the decimal digits of each script in a row, from zero to nine.
fn ascii_digit(c: char) -> char {
    let is_digit = |c: &char| c.general_category() == GeneralCategory::DecimalNumber;
    match ('\0'..=c).rev().take_while(is_digit).count() {
        0 => c,
        place => char::from(b'0' + ((place - 1) % 10) as u8),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_type_has_its_forms() {
        let table: [(TagType, [&[&str]; 3]); 5] = [
            (
                TagType::Int,
                [&["-2", "+3", " 07 ", "123456789012345678901"], &["1_000", "١٢"], &["3.0", "", "1__0", "_1", "-"]],
            ),
            (TagType::Float, [&["0.5", "3", ".5", "1e-07", "nan", "INF"], &["1_0.5"], &["1,5", "", "0x1"]]),
            (TagType::Bool, [&["True", "False", " True "], &["true", "1", ""], &["false", "0", " False ", "no"]]),
            (
                TagType::Point,
                [&["(1,2)", "( -1, 2, 3)"], &["[1,2]"], &["12,34", "(1.5,2)", " (1,2)", "(1)", "(1,2,3,4)", ""]],
            ),
            (TagType::Rect, [&["(0,0,0,0)", "(1,2,3,4,-5)"], &[], &["(-1,2,3,4)", "(1,2,3)", "(1,2,3,4,5,6)"]]),
        ];
        for (kind, groups) in table {
            for (texts, rule) in groups.into_iter().zip([None, Some(&UNUSUAL_TAG), Some(&INVALID_TAG)]) {
                for text in texts {
                    assert_eq!(kind.fault(text, Span::default()).map(|fault| fault.rule), rule, "{kind:?} {text:?}");
                }
            }
        }
        assert_eq!(TagType::Int.value("١٢"), Some(TagValue::Number(12.0)));
    }
}
