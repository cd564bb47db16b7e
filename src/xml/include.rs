//! XInclude, which the reader does not carry out.

use super::QName;
use crate::diagnostic::{Cause, Finding, Span, rules};

rules! {
    /// An `xi:include` was not carried out, so the part that it names went unchecked.
    ///
    /// `<xi:include href="chapter1.xml"/>` stands for the content of another file. The schema saw only the element
    /// itself, and nothing shows whether that file exists or fits at this place.
    ///
    /// `--xinclude` carries it out, unless it names a file on the network that no catalog maps.
    UNREAD_INCLUDE = "xml::unread-include", Unchecked;
}

pub(crate) const NAMESPACE: &str = "http://www.w3.org/2001/XInclude";

/// What to do about an include that was not carried out.
pub(crate) const INCLUDE_ADVICE: &str = "add `--xinclude`, to check the document with its parts in place";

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
