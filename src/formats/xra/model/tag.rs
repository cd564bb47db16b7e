//! The types of tags and vocabulary entries, and the values that their texts stand for (3.3).

use std::borrow::Cow;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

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
pub(crate) type Reading<'a> = (TagValue<'a>, bool);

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

    pub fn read(self, text: &str) -> Option<Reading<'_>> {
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
