//! The shallow level: schemas in three languages, lowered to one grammar and run by one matcher.

mod embedded;

use std::path::Path;

pub(crate) use embedded::Embedded;

use crate::diagnostic::{Finding, Findings, Rule};
use crate::source::Sources;
use crate::xml::{EndTag, StartTag, Text};

/// The rules of this module, file by file.
pub(crate) static RULES: &[&[&Rule]] = &[];

/// A compiled schema, shared by all threads.
pub(crate) struct Schema {}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MatchOptions {
    /// Whether ids must be unique and references must resolve. It is off where a format's own rules see to that.
    pub ids: bool,
    /// A namespace of the document, and the namespace of the schema that it is read as.
    pub alias: Option<(&'static str, &'static str)>,
}

/// What the matcher made of a tag, so that the deep rules need not repeat its faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fit {
    /// The schema allows the element where it stands.
    pub element: bool,
    /// At a start tag: no attribute is unknown, missing or of a wrong form. At an end tag: no child is missing.
    pub content: bool,
}

impl Fit {
    pub const GOOD: Self = Self { element: true, content: true };
}

impl Schema {
    /// Compiles the `.rng`, `.xsd` or `.dtd` at `path`. Each finding names its file.
    pub fn load(_sources: &Sources, _path: &Path) -> Result<Self, Vec<Finding>> {
        Ok(Self {})
    }

    /// A matcher for one document.
    pub fn matcher(&self, _options: MatchOptions) -> Matcher<'_> {
        Matcher { _schema: self }
    }
}

/// Follows one document through a schema.
pub(crate) struct Matcher<'s> {
    _schema: &'s Schema,
}

impl Matcher<'_> {
    pub fn start(&mut self, _tag: StartTag<'_>, _out: &mut Findings) -> Fit {
        Fit::GOOD
    }

    pub fn text(&mut self, _text: Text<'_>, _out: &mut Findings) {}

    pub fn end(&mut self, _tag: EndTag<'_>, _out: &mut Findings) -> Fit {
        Fit::GOOD
    }

    /// Called only if the document was read to its end.
    pub fn finish(self, _out: &mut Findings) {}
}
