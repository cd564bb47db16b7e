//! What may be written at a place.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::File;
use crate::diagnostic::Span;
use crate::formats::Tagset;
use crate::xml::sketch::Element;

/// A name or a value.
#[derive(Default)]
pub(crate) struct Choice {
    pub value: String,
    /// What it means.
    pub detail: String,
    pub defined: Option<Defined>,
    /// Markup that must be inserted elsewhere in the file for it to be valid, and where.
    pub needs: Option<(usize, String)>,
}

/// Where a choice is defined.
pub(crate) enum Defined {
    Sketched(Rc<File>, Range<usize>),
    /// In a file that the engine has read.
    Read(Arc<Path>, Span),
}

impl Choice {
    pub fn new(value: &str) -> Self {
        Self { value: value.to_owned(), ..Self::default() }
    }

    pub fn detail(self, detail: &str) -> Self {
        Self { detail: detail.trim().to_owned(), ..self }
    }

    pub fn defined(self, defined: Defined) -> Self {
        Self { defined: Some(defined), ..self }
    }

    pub fn of_tagset(tagset: &Tagset) -> Vec<Self> {
        let defined = || Defined::Read(tagset.file.clone(), tagset.span);
        tagset
            .values
            .iter()
            .map(|(_, it, ())| Self::new(it).detail("in the project's tagset").defined(defined()))
            .collect()
    }
}

/// The values for a slot.
pub(crate) enum Values<'s> {
    /// Any that the schema allows. Those listed are known ones.
    Open(Vec<Choice>),
    /// Only these.
    Closed(Vec<Choice>),
    Ids(Ids<'s>),
}

impl Values<'_> {
    pub const ANY: Self = Self::Open(Vec::new());
}

/// The ids of some elements of one file. There can be millions, so they are described and not listed.
pub(crate) struct Ids<'s> {
    pub file: Rc<File>,
    /// What is written before an id.
    pub prefix: String,
    pub accepts: Box<dyn Fn(Element<'_>) -> bool + 's>,
    /// The numbers of the elements among which they are.
    pub within: Range<usize>,
    /// The numbers of those that come first, such as the elements of a sentence. The others follow by their distance.
    pub likeliest: Range<usize>,
    /// Whether the value may be a list of pointers.
    pub is_list: bool,
    /// What else may start a pointer, such as the name of another file.
    pub others: Vec<Choice>,
}

impl<'s> Ids<'s> {
    pub fn new(file: &Rc<File>, likeliest: Range<usize>, accepts: impl Fn(Element<'_>) -> bool + 's) -> Self {
        let (within, accepts) = (0..file.sketch.count(), Box::new(accepts));
        Self {
            file: file.clone(),
            prefix: String::new(),
            accepts,
            within,
            likeliest,
            is_list: false,
            others: Vec::new(),
        }
    }
}

/// Slots of one layer draw on the same values.
#[derive(PartialEq, Eq)]
pub(crate) struct Layer {
    /// As the project's settings name it.
    pub name: String,
    /// What sets it apart from others of that name.
    pub variant: String,
}

impl Layer {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), variant: String::new() }
    }
}
