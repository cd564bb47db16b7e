//! XInclude, which the reader does not carry out.

use super::QName;
use crate::diagnostic::{Cause, Finding, Span, rules};

rules! {
    /// An `xi:include` was not carried out, so the part that it names went unchecked.
    ///
    /// `<xi:include href="chapter1.xml"/>` stands for the content of another file. The schema saw only the element
    /// itself, and nothing shows whether that file exists or fits at this place.
    ///
    /// Put the parts together first, as `xmllint --xinclude` does, and check the result.
    UNREAD_INCLUDE = "xml::unread-include", Unchecked;
}

pub(super) const NAMESPACE: &str = "http://www.w3.org/2001/XInclude";

/// What to do about an include that was not carried out.
pub(crate) const INCLUDE_ADVICE: &str =
    "put the parts together first, as `xmllint --xinclude` does, and check the result";

impl QName {
    pub fn is_include(&self) -> bool {
        self.is(NAMESPACE, "include")
    }
}

pub(super) fn unread(name: Span) -> Finding {
    let cause = Cause::in_corpus(UNREAD_INCLUDE.code()).named("{count} includes were not carried out");
    Finding::new(&UNREAD_INCLUDE, name, "this include was not carried out")
        .label("what it names went unchecked")
        .help(INCLUDE_ADVICE)
        .cause(cause)
}
