//! The hook for checks that a grammar cannot express: XSD's identity constraints.

use super::datatype::{Context, Datatype};
use super::grammar::ElementId;
use crate::diagnostic::{Findings, Span};

/// Checks that come with a schema. A matcher that has them reads every tag on its slow path.
pub(crate) trait Constraints: Send + Sync {
    /// A watcher for one document.
    fn watch(&self) -> Box<dyn Watcher + '_>;
}

/// An element, as the matcher understood it.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    /// Its definition, if it has one.
    pub element: Option<ElementId>,
    pub namespace: &'a str,
    pub local: &'a str,
    /// Its name in the start tag.
    pub span: Span,
    pub is_nil: bool,
}

/// The value of an attribute or an element. A default has the span of the element's name.
#[derive(Clone, Copy)]
pub(crate) struct Typed<'a> {
    pub text: &'a str,
    pub span: Span,
    /// `None` if the schema gives none. A text that is not of this type has been reported already.
    pub datatype: Option<&'a Datatype>,
}

/// Follows one document. Every `start` is followed by its attributes, and later by its `end`.
pub(crate) trait Watcher {
    fn start(&mut self, element: &Seen<'_>, findings: &mut Findings);

    fn attribute(
        &mut self,
        namespace: &str,
        local: &str,
        value: Typed<'_>,
        context: &dyn Context,
        findings: &mut Findings,
    );

    /// `text` is `None` if the element is nil or its content is not a simple type.
    fn end(&mut self, text: Option<Typed<'_>>, context: &dyn Context, findings: &mut Findings);
}
