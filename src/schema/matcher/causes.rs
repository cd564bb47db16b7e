//! What faults against a schema have in common. A converter that makes one makes it everywhere, so most causes reach
//! over the whole corpus.

use super::Matcher;
use crate::diagnostic::{Cause, Finding};
use crate::schema::datatype::name_flaw;

/// Makes a finding share its cause with those that say the same.
pub(super) fn shared(finding: Finding) -> Finding {
    let key = format!("{} {}", finding.rule.code(), finding.message);
    finding.cause(Cause::in_corpus(key))
}

impl Matcher<'_> {
    /// If the current element is misplaced and may be a misspelling of another, gives a fault of its content that cause.
    pub(super) fn blaming_the_name(&self, finding: Finding) -> Finding {
        match &self.memos.lookalike {
            Some((span, cause)) if *span == self.top.span => finding.cause(cause.clone()),
            _ => finding,
        }
    }
}

/// The cause of all ids, and references to them, that are malformed in the way that `id` is.
pub(crate) fn malformed_id_cause(id: &str) -> Option<Cause> {
    let (verb, what) = name_flaw(id.trim_ascii(), false)?;
    Some(Cause::in_corpus(format!("malformed id: {verb} {what}")).named(format!("{{count}} ids {verb} {what}")))
}

/// The cause of all references to an id or a key that the document lacks.
pub(in crate::schema) fn unknown_target_cause(target: &str) -> Cause {
    Cause::in_document(format!("schema::unknown-id {target}"))
}
