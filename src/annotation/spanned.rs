//! A string that remembers where it was written.

use crate::diagnostic::Span;
use crate::xml::{Attribute, Value};

/// A name or value and its span. `Spanned` owns its text, and `Spanned<&str>` borrows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spanned<Text = Box<str>> {
    pub text: Text,
    pub span: Span,
}

impl<'a, Text: From<&'a str>> From<Value<'a>> for Spanned<Text> {
    fn from(value: Value<'a>) -> Self {
        Self { text: value.as_str().into(), span: value.span() }
    }
}

impl<'a, Text: From<&'a str>> From<Attribute<'a>> for Spanned<Text> {
    fn from(attribute: Attribute<'a>) -> Self {
        attribute.value().into()
    }
}
