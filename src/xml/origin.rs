//! Where a text that is being read stands in its file.

use std::ops::Range;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Fix, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// It is written from this offset on. Its line ends and characters are still to be checked.
    Stored(u64),
    /// It is the text of an entity, and all of it stands at this reference.
    Replacement(Span),
}

impl Origin {
    pub fn span(self, range: Range<usize>) -> Span {
        match self {
            Self::Stored(start) => Span::at(start + range.start as u64, range.len()),
            Self::Replacement(reference) => reference,
        }
    }

    /// The origin of what follows the first `length` bytes.
    pub fn skip(self, length: usize) -> Self {
        match self {
            Self::Stored(start) => Self::Stored(start + length as u64),
            Self::Replacement(_) => self,
        }
    }

    pub fn is_stored(self) -> bool {
        matches!(self, Self::Stored(_))
    }

    /// Offers `text` in place of `span` as a guess, if the fault is written there.
    pub fn suggest(self, finding: Finding, span: Span, text: &str) -> Finding {
        if self.is_stored() { finding.fix(Fix::guess(format!("Write {}", quoted(text)), span, text)) } else { finding }
    }

    /// Offers `text` in place of the finding's span, if the fault is written there.
    pub fn mend(self, finding: Finding, text: &str) -> Finding {
        match finding.span {
            Some(span) if self.is_stored() => finding.fix(Fix::certain(format!("Write `{text}`"), span, text)),
            _ => finding,
        }
    }
}
