//! What an expression yields, and how it can fail.

use std::borrow::Cow;
use std::sync::Arc;

use xsd_schema::XmlTypeCode;
use xsd_schema::types::XmlValue;
use xsd_schema::xpath::XPathError;

use super::tree::Node;
use crate::diagnostic::wording::quoted;

/// A node or a value. The common values are held plainly, since those of the XPath crate all take an allocation.
#[derive(Clone)]
pub(crate) enum Item<'t> {
    Node(Node<'t>),
    Text(Cow<'t, str>),
    /// The value of a node, which is read as whatever it is compared with.
    Untyped(Cow<'t, str>),
    Boolean(bool),
    Integer(i64),
    Other(Arc<XmlValue>),
}

impl<'t> Item<'t> {
    #[inline]
    pub fn node(&self) -> Option<Node<'t>> {
        if let Self::Node(node) = self { Some(*node) } else { None }
    }

    /// Its text, if it is a node or a string.
    #[inline]
    pub(super) fn as_str(&self) -> Option<&str> {
        match self {
            Self::Node(node) => Some(node.value()),
            Self::Text(text) | Self::Untyped(text) => Some(text),
            _ => None,
        }
    }

    /// What XPath's `string` makes of it.
    pub fn into_text(self) -> Cow<'t, str> {
        match self {
            Self::Node(node) => node.value().into(),
            Self::Text(text) | Self::Untyped(text) => text,
            Self::Boolean(value) => if value { "true" } else { "false" }.into(),
            Self::Integer(number) => number.to_string().into(),
            Self::Other(value) => value.to_string_value().into(),
        }
    }

    /// The steps that it takes to copy or read its text.
    pub(super) fn size(&self) -> usize {
        self.as_str().map_or(0, |text| text.len() / 4)
    }

    /// The steps that it takes to clone it.
    #[inline]
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::Text(Cow::Owned(text)) | Self::Untyped(Cow::Owned(text)) => text.len() / 4,
            _ => 0,
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Integer(_)) || matches!(self, Self::Other(value) if value.type_code.is_numeric())
    }

    /// What XPath's `number` makes of it.
    pub(super) fn to_number(&self) -> f64 {
        match self {
            Self::Integer(number) => *number as f64,
            _ => xsd_schema::xpath::atomize::to_number(&self.to_value()),
        }
    }

    pub(super) fn to_value(&self) -> XmlValue {
        match self {
            Self::Node(node) => XmlValue::untyped(node.value()),
            Self::Text(text) => XmlValue::string(&**text),
            Self::Untyped(text) => XmlValue::untyped(&**text),
            Self::Boolean(value) => XmlValue::boolean(*value),
            Self::Integer(number) => XmlValue::integer((*number).into()),
            Self::Other(value) => (**value).clone(),
        }
    }
}

impl From<XmlValue> for Item<'_> {
    fn from(value: XmlValue) -> Self {
        let plain = match value.type_code {
            XmlTypeCode::String => Some(Self::Text(value.to_string_value().into())),
            XmlTypeCode::UntypedAtomic => Some(Self::Untyped(value.to_string_value().into())),
            XmlTypeCode::Boolean => value.as_boolean().map(Self::Boolean),
            XmlTypeCode::Integer => value.as_integer().and_then(|number| number.try_into().ok()).map(Self::Integer),
            _ => None,
        };
        plain.unwrap_or_else(|| Self::Other(Arc::new(value)))
    }
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// It has used up the work that its rule is allowed.
    Limit,
    Error(Box<str>),
}

pub(crate) type Outcome<T> = Result<T, Failure>;

impl Failure {
    #[cold]
    pub(super) fn new(message: impl Into<Box<str>>) -> Self {
        Self::Error(message.into())
    }

    #[cold]
    pub(super) fn several() -> Self {
        Self::new("several values stand where one is needed; pick one with `[1]`, or go through them with `every`")
    }

    #[cold]
    pub(super) fn not_a_node(item: &Item<'_>) -> Self {
        Self::new(format!("the value {} stands where a node is needed", quoted(&item.clone().into_text())))
    }
}

impl From<XPathError> for Failure {
    fn from(error: XPathError) -> Self {
        match error {
            XPathError::XPTY0004 { found, .. } if found.contains("more than one") => Self::several(),
            XPathError::FORG0001 { value, target_type } => {
                let kind = match target_type.trim_start_matches("xs:") {
                    "double" | "decimal" | "float" => "a number".to_owned(),
                    "integer" => "a whole number".to_owned(),
                    other => format!("an `xs:{other}`"),
                };
                Self::new(format!("{} is not {kind}", quoted(&value)))
            }
            error => Self::new(error.to_string()),
        }
    }
}
