//! The functions that an expression can call.

use std::path::Path;
use std::sync::Arc;

use xsd_schema::XmlTypeCode;
use xsd_schema::types::ItemType;
use xsd_schema::xpath::{FUNCTION_REGISTRY, FunctionId};

use super::regex::Regex;

/// Those that the XPath crate lacks, with the fewest and the most arguments.
pub(super) static OWN_FUNCTIONS: [(&str, usize, usize); 16] = [
    ("current", 0, 0),
    ("key", 2, 3),
    ("generate-id", 1, 1),
    ("doc", 1, 1),
    ("document", 1, 2),
    ("doc-available", 1, 1),
    ("unparsed-text", 1, 1),
    ("unparsed-text-lines", 1, 1),
    ("unparsed-text-available", 1, 1),
    ("words", 1, 1),
    ("spans", 1, 2),
    ("source", 1, 1),
    ("target", 1, 1),
    ("incoming", 1, 2),
    ("outgoing", 1, 2),
    ("overlapping", 1, 2),
];

pub(super) enum Function {
    /// One that the XPath crate evaluates.
    Library(FunctionId),
    Not,
    Boolean,
    Exists,
    Empty,
    Count,
    String,
    StringLength,
    NormalizeSpace,
    LowerCase,
    Contains,
    StartsWith,
    EndsWith,
    /// `matches`, `replace` or `tokenize`, with its regular expression if that is a plain text.
    Regex(FunctionId, Option<Box<Regex>>),
    Id,
    Key,
    GenerateId,
    /// `base-uri` or `document-uri`.
    Address(FunctionId),
    /// With the file that holds the call. Other files are looked for beside that one.
    Read(Reading, Arc<Path>),
    Related(Relation),
    /// The first item of an argument, as XPath 1.0 takes it.
    First,
    /// An operand of arithmetic, as XPath 1.0 takes it.
    Operand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Doc,
    Document,
    DocAvailable,
    Text,
    Lines,
    TextAvailable,
}

/// The functions of the view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Words,
    Spans,
    Source,
    Target,
    Incoming,
    Outgoing,
    Overlapping,
}

impl Relation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "words" => Self::Words,
            "spans" => Self::Spans,
            "source" => Self::Source,
            "target" => Self::Target,
            "incoming" => Self::Incoming,
            "outgoing" => Self::Outgoing,
            "overlapping" => Self::Overlapping,
            _ => return None,
        })
    }
}

impl Function {
    pub fn may_give_number(&self) -> bool {
        match self {
            Self::Library(id) => !FUNCTION_REGISTRY.by_id(*id).is_some_and(|entry| {
                let given = &entry.signature.return_type.item_type;
                matches!(given, ItemType::AtomicType(XmlTypeCode::Boolean | XmlTypeCode::String))
            }),
            Self::Count | Self::StringLength | Self::First | Self::Operand => true,
            _ => false,
        }
    }
}
