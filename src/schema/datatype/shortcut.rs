//! Quick ways to accept the most common values. A shortcut never refuses: what it does not accept takes the general
//! path.

use super::facets::Bound;
use super::moment::{Fields, Shape};
use super::value::{Atom, Kind};
use super::{Definition, Variety};
use crate::xml::chars::{is_name_char, is_name_start};

/// The longest list that is quicker to search than to hash into.
const FEW: usize = 12;

/// What an ASCII character may be: the start or the rest of a name without colons, or part of a name token.
const START: u8 = 1;
const REST: u8 = 2;
const TOKEN: u8 = 4;
static CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0u8);
    while byte.is_ascii() {
        classes[byte as usize] = match byte as char {
            ':' => TOKEN,
            c if is_name_start(c) => START | REST | TOKEN,
            c if is_name_char(c) => REST | TOKEN,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

#[derive(Clone, Debug)]
pub(super) enum Shortcut {
    None,
    Anything,
    /// Any text but the empty one or one that starts with white space.
    Filled,
    NcName,
    NmToken,
    Moment(Shape),
    /// Digits, with a fraction if `fraction`, that lie between two whole numbers.
    Number {
        fraction: bool,
        least: i64,
        most: i64,
    },
    Listed(Box<[Box<str>]>),
}

impl Shortcut {
    pub fn of(definition: &Definition) -> Self {
        let facets = &definition.facets;
        let kind = match &definition.variety {
            Variety::Atomic(kind) => *kind,
            Variety::Union(members) if facets.is_empty() => {
                let anything = members.iter().any(|member| member.accepts_anything());
                return members.first().filter(|_| !anything).map_or(Self::Anything, |first| first.0.shortcut.clone());
            }
            Variety::Union(_) | Variety::List(_) => return Self::None,
        };
        if let Some(enumeration) = &facets.enumeration {
            if definition.needs_context || enumeration.literals().len() > FEW || !facets.patterns.is_empty() {
                return Self::None;
            }
            // A listed value may still break another facet.
            let valid = |literal: &&str| {
                let value = kind.parse(definition.white_space.apply(literal), &());
                value.and_then(|value| facets.check_value(&value)).is_ok()
            };
            return Self::Listed(enumeration.literals().filter(valid).map(Box::from).collect());
        }
        match kind {
            _ if kind.is_number() && facets.only_bounds() => {
                // Above these, not every whole number has a float or a double of its own.
                let exact = if kind == Kind::Float { 1 << 24 } else { 1 << 53 };
                let least = facets.lower.as_ref().map_or(0, |bound| whole_numbers_within(bound).0);
                let most = facets.upper.as_ref().map_or(exact, |bound| whole_numbers_within(bound).1.min(exact));
                Self::Number { fraction: facets.fraction_digits.is_none(), least, most }
            }
            Kind::String if facets.min_length == Some(1) && facets.max_length.is_none() => {
                if facets.patterns.is_empty() { Self::Filled } else { Self::None }
            }
            _ if !facets.is_empty() => Self::None,
            Kind::Any | Kind::String => Self::Anything,
            Kind::NcName | Kind::Name => Self::NcName,
            Kind::NmToken => Self::NmToken,
            Kind::Moment(shape) => Self::Moment(shape),
            Kind::Boolean => Self::Listed(["true", "false", "1", "0"].map(Box::from).into()),
            _ => Self::None,
        }
    }

    #[inline]
    pub fn allows(&self, text: &str) -> bool {
        match self {
            Self::None => false,
            Self::Anything => true,
            Self::Filled => text.bytes().next().is_some_and(|byte| byte > b' '),
            Self::NcName => match text.as_bytes() {
                [first, rest @ ..] => classes(&[*first]) & START != 0 && classes(rest) & REST != 0,
                [] => false,
            },
            Self::NmToken => !text.is_empty() && classes(text.as_bytes()) & TOKEN != 0,
            Self::Moment(shape) => Fields::parse(text, *shape).is_ok(),
            Self::Number { fraction, least, most } => {
                plain_number(text.as_bytes(), *fraction).is_some_and(|(below, above)| *least <= below && above <= *most)
            }
            Self::Listed(literals) => literals.iter().any(|literal| **literal == *text),
        }
    }
}

/// The classes that all of `bytes` have.
#[inline]
fn classes(bytes: &[u8]) -> u8 {
    bytes.iter().fold(u8::MAX, |shared, &byte| shared & CLASSES[usize::from(byte)])
}

/// The nearest whole numbers that are safely above a lower bound, and below an upper one.
fn whole_numbers_within(bound: &Bound) -> (i64, i64) {
    let (floor, ceiling) = match &bound.value {
        Atom::Decimal(number) => number.floor_and_ceiling(),
        Atom::Float(bits) | Atom::Double(bits) if !f64::from_bits(*bits).is_nan() => {
            (f64::from_bits(*bits).floor() as i64, f64::from_bits(*bits).ceil() as i64)
        }
        _ => return (i64::MAX, i64::MIN),
    };
    if bound.inclusive { (ceiling, floor) } else { (floor.saturating_add(1), ceiling.saturating_sub(1)) }
}

/// The whole numbers just below and above an unsigned number without an exponent.
#[inline]
fn plain_number(bytes: &[u8], fraction: bool) -> Option<(i64, i64)> {
    let (mut whole, mut length) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = bytes.get(length).filter(|_| length < 15) {
        (whole, length) = (whole * 10 + i64::from(digit - b'0'), length + 1);
    }
    match &bytes[length..] {
        _ if length == 0 => None,
        [] => Some((whole, whole)),
        [b'.', digits @ ..] if fraction => {
            let greatest = digits.iter().fold(0, |greatest, byte| byte.wrapping_sub(b'0').max(greatest));
            (greatest <= 9).then_some((whole, whole + i64::from(greatest > 0)))
        }
        _ => None,
    }
}
