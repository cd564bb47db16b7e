//! What a baseline knows a fault by. Stored baselines depend on every detail here.

use crate::check::context::{Context, contexts};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;

/// The most characters of the text at fault, and of an id, that count.
const LENGTH: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fingerprint {
    pub code: String,
    /// The id of the innermost element around the fault that has one.
    pub near: String,
    /// The start of the characters at fault, with each run of white space as one space.
    pub text: String,
}

/// The fingerprints of one file's sorted diagnostics.
pub(crate) fn fingerprints(sources: &Sources, diagnostics: &[Diagnostic]) -> Vec<Fingerprint> {
    let fingerprint = |(diagnostic, context): (&Diagnostic, Context)| {
        let [near, text] = [context.element, context.text].map(|part| shorten(&part.unwrap_or_default()));
        Fingerprint { code: diagnostic.code().to_owned(), near, text }
    };
    diagnostics.iter().zip(contexts(sources, diagnostics)).map(fingerprint).collect()
}

impl Fingerprint {
    /// The form in which two are compared. A text that has quotes of its own around it cannot be told from one that a
    /// spreadsheet has quoted, and spaces at its end do not outlast an editor.
    pub fn loosened(self) -> Self {
        let loosen = |text: String| text.trim_matches([' ', '"']).replace("\"\"", "\"");
        Self { code: self.code, near: loosen(self.near), text: loosen(self.text) }
    }
}

fn shorten(text: &str) -> String {
    let words: Vec<&str> = text.split_ascii_whitespace().take(LENGTH).collect();
    words.join(" ").chars().take(LENGTH).collect()
}
