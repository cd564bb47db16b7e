//! What is known of one file of a folder.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Edge, Head, Kind, Nodes, PrimaryText};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Rule, Span};

pub(crate) struct Layer<'r> {
    pub path: &'r Arc<Path>,
    /// Its file name, in the form that [`composed`] gives.
    pub name: Cow<'r, str>,
    pub head: Head,
    pub kind: Kind,
    pub is_opened: bool,
    /// Whether it was read to its end, so that what was not found in it is not there.
    pub is_whole: bool,
    /// The layer that `#id` leads into: the one that `xml:base` names, or else this one. `None` if it names none.
    pub base: Option<usize>,
    pub nodes: Nodes,
    /// The nodes of a folder are numbered through, in the order of reading. This is the number of the first here.
    pub first_node: u32,
    /// For each element that lacks the id that it needs, how many nodes came before it.
    pub nameless: Vec<u32>,
    /// Whether the quick checks of its tokens or feats were not enough to clear it.
    pub needs_second_look: bool,
    /// How many items its list has.
    pub items: usize,
    pub text: PrimaryText,
    /// In a tokenization, by node: the start and length of its text, or zeros.
    pub extents: Vec<(u32, u32)>,
    /// In a primary text: the tokenizations that lead into it.
    pub tokenizations: Vec<usize>,
    /// The edges that could be part of a cycle.
    pub edges: Vec<Edge>,
}

impl<'r> Layer<'r> {
    pub fn new(path: &'r Arc<Path>) -> Self {
        Self {
            path,
            name: composed(path.file_name().unwrap_or_default().to_string_lossy()),
            head: Head::default(),
            kind: Kind::Unknown,
            is_opened: false,
            is_whole: false,
            base: None,
            nodes: Nodes::default(),
            first_node: 0,
            nameless: Vec::new(),
            needs_second_look: false,
            items: 0,
            text: PrimaryText::default(),
            extents: Vec::new(),
            tokenizations: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub fn namespace(&self) -> &str {
        namespace(&self.name)
    }

    /// The name of the layer. That of a primary text is `text` (chapter 5).
    pub fn type_name(&self) -> &str {
        match &self.head.list_type {
            _ if self.kind == Kind::Text => "text",
            Some(written) => &written.text,
            None => "",
        }
    }

    /// Whether `name` is the layer's type, alone or as `namespace:type` (chapter 4).
    pub fn is_called(&self, name: &str) -> bool {
        self.answers_to(self.type_name(), name)
    }

    /// Whether `name` is `own`, a type or the name of a feat in this file, alone or with the namespace.
    pub fn answers_to(&self, own: &str, name: &str) -> bool {
        name == own || name.strip_prefix(self.namespace()).and_then(|rest| rest.strip_prefix(':')) == Some(own)
    }

    /// Its nodes, without that of the header.
    pub fn own_nodes(&self) -> Range<u32> {
        u32::from(self.head.paula_id.is_some())..self.nodes.len()
    }

    /// Whether its `paula_id` is the one that a file called `name` has by convention: `doc.tok` or `doc_tok`.
    pub fn has_id_of(&self, name: &str) -> bool {
        let Some(id) = &self.head.paula_id else { return false };
        let (id, stem) = (id.text.strip_suffix(".xml").unwrap_or(&id.text), name.strip_suffix(".xml").unwrap_or(name));
        id == stem || stem.rsplit_once('.').is_some_and(|(start, end)| id == format!("{start}_{end}"))
    }

    /// Where the file says what it is.
    pub fn type_span(&self) -> Span {
        self.head.list_type.as_ref().map_or(self.head.list_span, |written| written.span)
    }

    pub fn quoted_name(&self) -> String {
        quoted(&self.name)
    }

    /// A finding in this file.
    pub fn fault(&self, rule: &'static Rule, span: Span, message: impl Into<String>) -> Finding {
        Finding::new(rule, span, message).in_file(self.path)
    }
}

/// The file name up to its first full stop (chapter 9).
pub(crate) fn namespace(file_name: &str) -> &str {
    file_name.split('.').next().unwrap_or_default()
}

/// A name with each accented letter as one character. macOS stores `é` in a file name as `e` and an accent, while the
/// pointers to the file keep the one character.
pub(crate) fn composed(name: Cow<'_, str>) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(&name) { name } else { name.nfc().collect::<String>().into() }
}
