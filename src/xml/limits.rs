//! The bounds that keep a damaged or hostile file from using up time and memory. `docs/xml.md` lists them.

use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Finding, Span, rules};

rules! {
    /// A file goes beyond a limit that no real corpus comes near.
    ///
    /// There are limits on the depth of nesting, the length of names, the number of attributes and the text that
    /// entities expand to. They keep a damaged or hostile file from using up time and memory, and `docs/xml.md` lists
    /// them. The rest of the file is not checked. Look at how the file was made: a loop in an export is the usual cause.
    LIMIT = "xml::limit", Error;
}

/// Elements within each other.
pub(super) const DEPTH: usize = 10_000;
/// Attributes and namespace declarations of one element.
pub(super) const ATTRIBUTES: usize = 10_000;
/// Bytes in a name.
pub(super) const NAME_LENGTH: usize = 10_000;
/// Bytes in one tag or one run of text. It keeps every offset in a batch within 32 bits.
pub(super) const TOKEN_LENGTH: usize = 256_000_000;
/// Bytes of a document within which slips are repaired. They are all held in memory for that.
pub(super) const REPAIRED_LENGTH: usize = 256_000_000;
/// Entities within each other.
pub(super) const ENTITY_DEPTH: usize = 64;
/// Groups within each other in a content model.
pub(super) const GROUP_DEPTH: usize = 64;
/// Bytes in all the external entities of one document.
pub(super) const EXTERNAL_LENGTH: usize = 256_000_000;
/// Bytes that entities and default values may add in one go.
pub(super) const EXPANSION: usize = 32_000_000;
/// How many more they may add for each byte of the document that has been read since.
pub(super) const EXPANSION_RATE: usize = 64;
/// Faults of XML in one document.
pub(super) const FAULTS: usize = 100_000;

/// The refusal of something that has more than `limit` of `unit`.
pub(super) fn exceeded(span: Span, subject: &str, limit: usize, unit: &str) -> Finding {
    let message = format!("{subject} more than {} {unit}", grouped(limit));
    Finding::new(&LIMIT, span, message).help("that is annolint's limit; the rest of the file was not checked").fatal()
}

pub(super) fn long_name(span: Span) -> Finding {
    exceeded(span, "this name has", NAME_LENGTH, "bytes")
}

pub(super) fn deep_entities(span: Span) -> Finding {
    exceeded(span, "entities are nested", ENTITY_DEPTH, "levels deep")
}

pub(super) fn large_expansion(span: Span) -> Finding {
    exceeded(span, "entities and default values expand to", EXPANSION, "bytes")
}

/// Adds a fault, unless there are so many that reading is about to be given up.
pub(super) fn report(faults: &mut Vec<Finding>, fault: impl FnOnce() -> Finding) {
    if faults.len() <= FAULTS {
        faults.push(fault());
    }
}

pub(super) fn many_faults(span: Span) -> Finding {
    exceeded(span, "the file breaks the rules of XML", FAULTS, "times")
}

pub(super) fn many_attributes(span: Span) -> Finding {
    exceeded(span, "this element has", ATTRIBUTES, "attributes")
}
