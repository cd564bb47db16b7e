//! The `[documents]` table of the settings: what a project demands of each document as a whole.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::layers::{document_fault, fault};
use crate::annotation::{Document, Graph};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};

rules! {
    /// A document lacks metadata that the project requires.
    ///
    /// `required-metadata` in the `[documents]` table of `annolint.toml` names the entries that each document must
    /// have, with a value that is not empty. `annolint view` shows a document's entries as `meta`. Add the entry.
    MISSING_METADATA = "layer::missing-metadata", Error;

    /// Two documents have the same id, which the project forbids.
    ///
    /// With `unique-ids = true` in the `[documents]` table of `annolint.toml`, the documents of one check must all have
    /// different ids. A PAULA document's id is the name of its folder. One is often a copy of the other: remove it, or
    /// give it an id of its own.
    DUPLICATE_DOCUMENT_ID = "layer::duplicate-document-id", Error;
}

pub(super) fn judge_metadata(graph: &Graph, required: &[Box<str>], out: &mut Vec<Finding>) {
    for name in required.iter().filter(|_| graph.is_whole) {
        let values = || graph.metadata().filter(|(own, _)| *own == &**name).map(|(_, value)| value);
        let finding = match values().next() {
            _ if values().any(|value| !value.text.trim().is_empty()) => continue,
            Some(empty) => {
                fault(&MISSING_METADATA, empty.place, format!("the required metadata {} is empty", quoted(name)))
                    .help("fill it in")
            }
            None => {
                let help = match nearest(name, graph.metadata().map(|(own, _)| own)) {
                    Some(near) => format!("it has {}; if that is the same, rename it", quoted(near)),
                    None => "add it; `annolint view` shows the metadata that a document has".to_owned(),
                };
                let message = format!("this document lacks the required metadata {}", quoted(name));
                document_fault(&MISSING_METADATA, graph, message).help(help)
            }
        };
        out.push(finding.cause(Cause::in_document(format!("{} {name}", MISSING_METADATA.code()))));
    }
}

/// A document's id, and where it is written.
#[derive(Debug)]
pub(crate) struct DocumentId {
    text: Box<str>,
    file: Arc<Path>,
    /// `None` if it is the name of the folder `file`.
    span: Option<Span>,
}

impl DocumentId {
    pub(super) fn of(document: &Document<'_>) -> Option<Self> {
        if let Some(id) = document.id {
            return Some(Self { text: id.text.into(), file: id.place.file.clone(), span: Some(id.place.span) });
        }
        let folder = document.path.file_name().filter(|_| document.place.is_none())?;
        Some(Self { text: folder.to_string_lossy().into(), file: document.path.clone(), span: None })
    }
}

/// The first document with each id.
#[derive(Default)]
pub(crate) struct DocumentIds(HashMap<Box<str>, DocumentId>);

impl DocumentIds {
    /// Notes `id`, or gives the finding if an earlier document has it.
    pub fn add(&mut self, id: DocumentId) -> Option<Finding> {
        let first = match self.0.entry(id.text.clone()) {
            Entry::Vacant(entry) => {
                entry.insert(id);
                return None;
            }
            Entry::Occupied(entry) => entry.into_mut(),
        };
        let message = format!("the document `{}` already has the id {}", first.file.display(), quoted(&id.text));
        let mut finding = Finding { span: id.span, ..Finding::about(&DUPLICATE_DOCUMENT_ID, &id.file, message) };
        if let Some(span) = first.span {
            finding = finding.related_in(&first.file, span, "first used here");
        }
        Some(finding.help("if this document is a copy, remove it; otherwise give it an id of its own"))
    }
}
