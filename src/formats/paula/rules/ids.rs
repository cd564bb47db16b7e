//! Ids must be unique within their file.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::xml::Value;

rules! {
    /// Two elements of a file have the same id.
    ///
    /// A pointer to that id cannot tell them apart. Ids need only be unique within their file, and the header's
    /// `paula_id` counts as one of them. Rename one of the two, and the pointers that mean it.
    DUPLICATE_ID = "paula::duplicate-id", Error;
}

#[cold]
pub(crate) fn duplicate(id: Value<'_>, earlier: Span) -> Finding {
    Finding::new(&DUPLICATE_ID, id.span(), format!("the id {} is used twice in this file", quoted(id.as_str())))
        .label("used again")
        .related(earlier, "first used here")
        .help("give one of the two another id; pointers were taken to mean the first")
}
