//! What several findings have in common if one edit or one decision mends them all.

/// How far a cause reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    /// One file, or one folder of a format that spreads a document over several.
    Document,
    /// The whole run.
    Corpus,
}

/// Findings with the same reach and key share a cause, whatever their rules. A finding without one is its own cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    pub reach: Reach,
    /// The same on every run, and unlike the key of any other cause: `folia::unknown-class SET CLASS`.
    pub key: String,
    /// The cause itself in words, where that says more than the message of its first finding. `{count}` stands for
    /// the number of its findings: "all {count} ids start with a digit".
    pub name: Option<String>,
}

impl Cause {
    /// A cause that one edit to one document mends.
    pub fn in_document(key: impl Into<String>) -> Self {
        Self { reach: Reach::Document, key: key.into(), name: None }
    }

    /// A cause that one decision mends in all documents, such as adding a class to a set or changing a converter.
    pub fn in_corpus(key: impl Into<String>) -> Self {
        Self { reach: Reach::Corpus, key: key.into(), name: None }
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}
