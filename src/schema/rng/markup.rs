//! An element of a schema file: its attributes, text and children without annotations, and what it inherits.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::outline::Place;
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Finding, Span};
use crate::schema::datatype::Context;
use crate::xml::chars::{SPACE, is_ncname};
use crate::xml::{Element, TreeAttribute, XML_NAMESPACE};

pub(crate) const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// A fault ends the reading of the part that it is in.
pub(super) type Read<T> = Result<T, Box<Finding>>;

/// An attribute value or a text, with its place.
pub(super) struct Written {
    pub text: String,
    pub place: Place,
}

impl Written {
    /// 4.2: names and keywords lose the white space around them.
    pub fn trimmed(&self) -> &str {
        self.text.trim_matches(SPACE)
    }

    /// The text, which must be a name without a colon.
    pub fn ncname(&self) -> Read<&str> {
        self.check_ncname(self.trimmed())
    }

    /// `part` of the text, which must be a name without a colon. RELAX NG rests on the second edition of XML, in
    /// which no name starts with a combining mark.
    pub fn check_ncname<'a>(&self, part: &'a str) -> Read<&'a str> {
        let is_mark = |c: char| !c.is_ascii() && c.general_category_group() == GeneralCategoryGroup::Mark;
        if is_ncname(part) && !part.starts_with(is_mark) {
            return Ok(part);
        }
        let fault = self.place.fault(format!("{} is not a valid name", quoted(self.trimmed())));
        Err(fault.help("start with a letter or `_`, and go on with letters, digits, `.`, `-` and `_`").into())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Markup<'t> {
    element: Element<'t>,
    /// The `ns` in force (4.9).
    pub namespace: &'t str,
    /// The `datatypeLibrary` in force (4.3).
    pub library: &'t str,
}

impl<'t> Markup<'t> {
    /// An element that inherits `namespace` and `library`, unless it has its own.
    pub fn new(element: Element<'t>, namespace: &'t str, library: &'t str) -> Self {
        let own = |name| element.attribute("", name).map(|attribute| attribute.value.as_str());
        Self { element, namespace: own("ns").unwrap_or(namespace), library: own("datatypeLibrary").unwrap_or(library) }
    }

    pub fn name(self) -> &'t str {
        self.element.qname().local()
    }

    pub fn place(self) -> Place {
        self.at(self.element.name_span())
    }

    fn at(self, span: Span) -> Place {
        Place { file: self.element.tree().path().clone(), span }
    }

    pub fn fault(self, message: impl Into<String>) -> Box<Finding> {
        self.place().fault(message).into()
    }

    /// The fault of standing where one of `expected` must.
    pub fn unexpected(self, expected: &[&str]) -> Box<Finding> {
        let fault = self.fault(format!("{} cannot stand here", quoted(self.name())));
        let meant = nearest(self.name(), expected.iter().copied());
        if meant.is_some() { fault.did_you_mean(meant) } else { fault.help(format!("use {}", listed(expected, "or"))) }
            .into()
    }

    pub fn attribute(self, name: &str) -> Option<Written> {
        let attribute = self.element.attribute("", name)?;
        Some(Written { text: attribute.value.clone(), place: self.at(attribute.value_span) })
    }

    pub fn required(self, name: &str) -> Read<Written> {
        self.attribute(name).ok_or_else(|| self.fault(format!("`{}` needs the attribute `{name}`", self.name())))
    }

    /// Refuses attributes other than `own`, the two inherited ones and annotations.
    pub fn allow_attributes(self, own: &[&str]) -> Read<()> {
        for TreeAttribute { name, name_span, value, value_span } in self.element.attributes() {
            match (name.namespace(), name.local()) {
                ("", "datatypeLibrary") if !value.is_empty() && !is_absolute_uri(value) => {
                    let message = format!("{} is not an absolute URI without a fragment", quoted(value));
                    return Err(self.at(*value_span).fault(message).into());
                }
                ("", local) if own.contains(&local) || matches!(local, "ns" | "datatypeLibrary") => {}
                ("" | NAMESPACE, local) => {
                    let meant = nearest(local, own.iter().copied().chain(["ns", "datatypeLibrary"]));
                    let message = format!("`{}` has no attribute {}", self.name(), quoted(name.written()));
                    return Err(self.at(*name_span).fault(message).did_you_mean(meant).into());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The RELAX NG elements in an element that holds no text.
    pub fn children(self) -> Read<Vec<Self>> {
        if let Some(text) = self.element.texts().iter().find(|text| !text.is_blank) {
            let start = text.value.len() - text.value.trim_start_matches(SPACE).len();
            let place = self.at(text.map.span_of(start..text.value.trim_end_matches(SPACE).len()));
            return Err(place.fault(format!("`{}` cannot hold text", self.name())).into());
        }
        let own = self.element.children().filter(|child| child.qname().namespace() == NAMESPACE);
        Ok(own.map(|child| Self::new(child, self.namespace, self.library)).collect())
    }

    /// Refuses all content but annotations.
    pub fn no_children(self) -> Read<()> {
        self.children()?.first().map_or(Ok(()), |child| Err(child.fault(format!("`{}` must be empty", self.name()))))
    }

    /// The text of an element that holds nothing else, not even annotations.
    pub fn text(self) -> Read<Written> {
        if let Some(child) = self.element.children().next() {
            return Err(self.at(child.name_span()).fault(format!("`{}` can hold only text", self.name())).into());
        }
        Ok(match self.element.texts().first() {
            Some(text) => Written { text: text.value.clone(), place: self.at(text.map.span()) },
            None => Written { text: String::new(), place: self.place() },
        })
    }

    /// `reference` as seen from the file, through each `xml:base` around it (4.5).
    pub fn rebase(self, reference: &str) -> String {
        let bases = self.element.ancestors().filter_map(|element| element.attribute(XML_NAMESPACE, "base"));
        bases.fold(reference.to_owned(), |reference, base| match base.value.rsplit_once('/') {
            Some((folder, _)) if !has_scheme(&reference) && !reference.starts_with('/') => {
                format!("{folder}/{reference}")
            }
            _ => reference,
        })
    }
}

/// In a `value`, a name without a prefix is in the namespace that `ns` gives (4.9).
impl Context for Markup<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() { Some(self.namespace) } else { self.element.namespace_of(prefix) }
    }
}

fn has_scheme(uri: &str) -> bool {
    uri.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
    })
}

fn is_absolute_uri(uri: &str) -> bool {
    let is_escape = |rest: &str| rest.as_bytes().get(..2).is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit));
    has_scheme(uri)
        && uri.split_once(':').is_some_and(|(_, rest)| !rest.is_empty())
        && !uri.contains('#')
        && uri.split('%').skip(1).all(is_escape)
}
