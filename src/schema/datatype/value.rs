//! The value spaces: what a text means, and how two values compare.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::decimal::{Decimal, is_integer, is_scientific};
use super::duration::Duration;
use super::moment::{Fields, Moment, Shape};
use super::{Context, Refusal, lexical};
use crate::xml::XML_NAMESPACE;
use crate::xml::chars::{is_name, is_name_char, is_ncname};

/// A primitive type, or a derived one whose form is checked by code in place of the pattern that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    String,
    Language,
    Name,
    NcName,
    NmToken,
    Entity,
    Boolean,
    Decimal,
    Integer,
    Float,
    Double,
    Duration,
    Moment(Shape),
    HexBinary,
    Base64Binary,
    AnyUri,
    QName,
    Notation,
}

/// What a valid text means: `1.0` and `01` are the same decimal. Values of different primitive types are never equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(Atom<'static>);

impl Value {
    pub(super) fn is(&self, atom: &Atom<'_>) -> bool {
        let own: &Atom<'_> = &self.0;
        own == atom
    }
}

impl From<Atom<'_>> for Value {
    fn from(atom: Atom<'_>) -> Self {
        Self(atom.into_owned())
    }
}

/// A [`Value`] that may borrow from its text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom<'a> {
    Text(Cow<'a, str>),
    Uri(Cow<'a, str>),
    Boolean(bool),
    Decimal(Decimal<'a>),
    /// The bits of an `f64`, with one zero and one NaN.
    Float(u64),
    Double(u64),
    Duration(Duration),
    Moment(Moment),
    HexBinary(Vec<u8>),
    Base64Binary(Vec<u8>),
    /// A namespace and a local name.
    QName(Box<str>, Box<str>),
    List(Vec<Atom<'a>>),
}

impl Kind {
    /// The value of a text whose white space is already dealt with.
    pub fn parse<'a>(self, text: Cow<'a, str>, context: &dyn Context) -> Result<Atom<'a>, Refusal> {
        let atom = match self {
            Self::Any | Self::String => Some(Atom::Text(text)),
            Self::Language => lexical::is_language(&text).then_some(Atom::Text(text)),
            Self::Name => is_name(&text).then_some(Atom::Text(text)),
            Self::NmToken => (!text.is_empty() && text.chars().all(is_name_char)).then_some(Atom::Text(text)),
            Self::Entity if is_ncname(&text) && !context.is_unparsed_entity(&text) => {
                return Err(Refusal::UnknownEntity);
            }
            Self::NcName | Self::Entity => is_ncname(&text).then_some(Atom::Text(text)),
            Self::AnyUri => lexical::uri_fault(&text).is_none().then_some(Atom::Uri(text)),
            Self::Boolean => match &*text {
                "true" | "1" => Some(Atom::Boolean(true)),
                "false" | "0" => Some(Atom::Boolean(false)),
                _ => None,
            },
            Self::Integer if !is_integer(&text) => None,
            Self::Decimal | Self::Integer => match text {
                Cow::Borrowed(text) => Decimal::parse(text).map(Atom::Decimal),
                // It was copied to collapse the spaces within it, which no number has.
                Cow::Owned(_) => None,
            },
            Self::Float => floating(&text, |text| text.parse::<f32>().ok().map(f64::from)).map(Atom::Float),
            Self::Double => floating(&text, |text| text.parse().ok()).map(Atom::Double),
            Self::Duration => Duration::parse(&text).map(Atom::Duration),
            Self::Moment(shape) => Some(Atom::Moment(Fields::parse(&text, shape).map_err(Refusal::Moment)?.moment())),
            Self::HexBinary => lexical::hex_binary(&text).map(Atom::HexBinary),
            Self::Base64Binary => lexical::base64_binary(&text).map(Atom::Base64Binary),
            Self::QName | Self::Notation => return qualified_name(&text, context),
        };
        atom.ok_or(Refusal::Form)
    }

    pub fn is_ordered(self) -> bool {
        self.is_number() || matches!(self, Self::Duration | Self::Moment(_))
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Decimal | Self::Integer | Self::Float | Self::Double)
    }
}

fn floating(text: &str, parse: impl Fn(&str) -> Option<f64>) -> Option<u64> {
    let number = match text {
        "INF" => f64::INFINITY,
        "-INF" => f64::NEG_INFINITY,
        "NaN" => f64::NAN,
        // Adding zero turns -0 into 0.
        _ if is_scientific(text) => parse(text)? + 0.0,
        _ => return None,
    };
    Some(number.to_bits())
}

fn qualified_name(text: &str, context: &dyn Context) -> Result<Atom<'static>, Refusal> {
    let (namespace, local) = match text.split_once(':') {
        Some((prefix, local)) if !is_ncname(prefix) || !is_ncname(local) => return Err(Refusal::Form),
        Some(("xml", local)) => (XML_NAMESPACE, local),
        Some((prefix, local)) => (context.namespace(prefix).ok_or(Refusal::UnboundPrefix)?, local),
        None if is_ncname(text) => (context.namespace("").unwrap_or(""), text),
        None => return Err(Refusal::Form),
    };
    Ok(Atom::QName(namespace.into(), local.into()))
}

impl Atom<'_> {
    pub fn into_owned(self) -> Atom<'static> {
        match self {
            Self::Text(text) => Atom::Text(text.into_owned().into()),
            Self::Uri(text) => Atom::Uri(text.into_owned().into()),
            Self::Boolean(truth) => Atom::Boolean(truth),
            Self::Decimal(number) => Atom::Decimal(number.into_owned()),
            Self::Float(bits) => Atom::Float(bits),
            Self::Double(bits) => Atom::Double(bits),
            Self::Duration(duration) => Atom::Duration(duration),
            Self::Moment(moment) => Atom::Moment(moment),
            Self::HexBinary(octets) => Atom::HexBinary(octets),
            Self::Base64Binary(octets) => Atom::Base64Binary(octets),
            Self::QName(namespace, local) => Atom::QName(namespace, local),
            Self::List(items) => Atom::List(items.into_iter().map(Atom::into_owned).collect()),
        }
    }

    /// What the length facets count. A qualified name has no length, and passes them all (section 4.3.1.3).
    pub fn length(&self) -> Option<usize> {
        match self {
            Self::Text(text) | Self::Uri(text) => Some(text.chars().count()),
            Self::HexBinary(octets) | Self::Base64Binary(octets) => Some(octets.len()),
            Self::List(items) => Some(items.len()),
            _ => None,
        }
    }

    pub fn compare(&self, other: &Atom<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(a), Atom::Decimal(b)) => Some(a.compare(b)),
            (Self::Float(a), Atom::Float(b)) | (Self::Double(a), Atom::Double(b)) => {
                if a == b {
                    Some(Ordering::Equal)
                } else {
                    f64::from_bits(*a).partial_cmp(&f64::from_bits(*b))
                }
            }
            (Self::Duration(a), Atom::Duration(b)) => a.compare(b),
            (Self::Moment(a), Atom::Moment(b)) => a.compare(b),
            _ => None,
        }
    }
}
