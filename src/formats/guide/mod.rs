//! What an editor needs to know of each format, read from a sketch so that it works in a half-typed document.

mod context;
pub(crate) mod words;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(crate) use context::{Context, File, Files};

use crate::formats::Tagset;
use crate::xml::sketch::{Attribute, Element};

/// A place for a value in the request's own document: an attribute, or else the element's text.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'s> {
    pub element: Element<'s>,
    pub attribute: Option<&'s Attribute<'s>>,
}

impl<'s> Slot<'s> {
    /// The local names of the element and the attribute; the latter is empty for text.
    pub fn names(self) -> (&'s str, &'s str) {
        (
            self.element.name(),
            self.attribute.map_or("", |attribute| {
                if attribute.name.starts_with("xml:") { attribute.name } else { attribute.local() }
            }),
        )
    }
}

/// A value that may be written.
pub(crate) struct Choice {
    pub value: String,
    /// What it means.
    pub detail: String,
    pub defined: Option<(PathBuf, Range<usize>)>,
    /// The element whose id it is. Its words are a better `detail`, but are looked up only for the few that are shown.
    pub element: Option<(Rc<File>, usize)>,
}

impl Choice {
    pub fn new(value: &str) -> Self {
        Self { value: value.to_owned(), detail: String::new(), defined: None, element: None }
    }

    pub fn detail(self, detail: &str) -> Self {
        Self { detail: detail.trim().to_owned(), ..self }
    }

    pub fn defined(self, path: &Path, range: Range<usize>) -> Self {
        Self { defined: Some((path.to_owned(), range)), ..self }
    }
}

/// A pointer, or one member of a list of them.
pub(crate) struct Link {
    /// Where it is written.
    pub range: Range<usize>,
    pub file: Rc<File>,
    pub target: Target,
}

pub(crate) enum Target {
    /// By their numbers in the sketch.
    Elements(Range<usize>),
    /// Code points of the file's `body`, counted from 0.
    Characters(Range<usize>),
    File,
}

pub(crate) trait Guide: Sync {
    /// The values that the deep level allows in `slot`, the likeliest first.
    fn choices(&self, context: &Context, slot: Slot<'_>) -> Vec<Choice>;

    /// The attributes that the document itself declares for `element`.
    fn attributes(&self, _context: &Context, _element: Element<'_>) -> Vec<Choice> {
        Vec::new()
    }

    /// Where an attribute of an element in `file` points.
    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link>;

    /// The words of an element that has its own, as opposed to one that only points to others.
    fn own_words(&self, element: Element<'_>) -> Option<String>;

    /// Whether the words that a link in this attribute leads to are among those of the element and its ancestors.
    fn is_covering(&self, _element: Element<'_>, _attribute: &Attribute<'_>) -> bool {
        true
    }

    /// The element's name in the outline, if it belongs there.
    fn title(&self, element: Element<'_>) -> Option<String>;
}

/// The link from all of an attribute's value to an id.
pub(super) fn link_to_id(file: &Rc<File>, attribute: &Attribute<'_>, id: &str) -> Vec<Link> {
    let link = |(range, target): (Range<usize>, Element<'_>)| Link {
        range,
        file: file.clone(),
        target: Target::Elements(target.index..target.index + 1),
    };
    attribute.range.clone().zip(file.sketch.with_id(id)).map(link).into_iter().collect()
}

/// The ids of the elements in `file` that are `wanted`, each after `prefix`; those nearest to the cursor first.
pub(super) fn ids(
    context: &Context,
    file: &Rc<File>,
    prefix: &str,
    wanted: impl Fn(Element<'_>) -> bool,
) -> Vec<Choice> {
    let mut elements: Vec<Element<'_>> = file.sketch.elements().filter(|&element| wanted(element)).collect();
    if file.path == context.file.path {
        elements.sort_by_key(|element| element.range().start.abs_diff(context.offset));
    }
    let name = file.sketch.id_attribute();
    let choice = |element: Element<'_>| {
        let choice = Choice::new(&format!("{prefix}{}", element.value(name)?)).detail(element.name());
        Some(Choice { element: Some((file.clone(), element.index)), ..choice })
    };
    elements.into_iter().filter_map(choice).collect()
}

pub(super) fn tagset_choices(context: &Context, tagset: Option<&Tagset>) -> Vec<Choice> {
    let Some(tagset) = tagset else { return Vec::new() };
    let range = context.range_of(&tagset.file, tagset.span);
    tagset
        .values
        .iter()
        .map(|(_, value, ())| Choice::new(value).detail("in the project's tagset").defined(&tagset.file, range.clone()))
        .collect()
}
