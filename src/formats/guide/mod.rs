//! What an editor asks of a format. A guide reads sketches, so that it works in a half-typed document, and takes what
//! names mean and what may stand where from the model that the format's rules use.

mod choices;
mod context;
pub(crate) mod documentation;
pub(crate) mod words;

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

pub(crate) use choices::{Choice, Defined, Ids, Layer, Values};
pub(crate) use context::{Context, File, Files, Memo, Unit};

use crate::xml::chars::is_ncname;
use crate::xml::sketch::{Attribute, Element, Sketch};

/// A place for a value: an attribute, or else the element's text.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'s> {
    pub element: Element<'s>,
    pub attribute: Option<&'s Attribute<'s>>,
}

impl<'s> Slot<'s> {
    /// The local names of the element and the attribute; the latter is empty for text, and keeps the prefix `xml:`.
    pub fn names(self) -> (&'s str, &'s str) {
        let name = |attribute: &Attribute<'s>| {
            if attribute.name.starts_with("xml:") { attribute.name } else { attribute.local() }
        };
        (self.element.name(), self.attribute.map_or("", name))
    }
}

/// A pointer, or one member of a list of them.
pub(crate) struct Link {
    /// Where it is written.
    pub range: Range<usize>,
    pub file: Rc<File>,
    pub target: Target,
    /// Where it spells the id of an element of `file`, and the number of that element.
    pub ids: Vec<(Range<usize>, usize)>,
}

pub(crate) enum Target {
    /// By their numbers in the sketch. A range that runs backwards or lacks an end has none.
    Elements(Range<usize>),
    /// Code points of an element's text, counted from 0.
    Characters(usize, Range<usize>),
    File,
}

impl Link {
    /// The link to element `index` of `file`, from the bytes `pointer` of a value, of which `id` are the id.
    pub fn to_element(
        attribute: &Attribute<'_>,
        (pointer, id): (Range<usize>, Range<usize>),
        file: &Rc<File>,
        index: usize,
    ) -> Option<Self> {
        let (range, ids) = (attribute.range_of(pointer)?, vec![(attribute.range_of(id)?, index)]);
        Some(Self { range, file: file.clone(), target: Target::Elements(index..index + 1), ids })
    }

    /// The link from a value that is the name of a file.
    pub fn to_file(context: &Context, from: &Rc<File>, attribute: &Attribute<'_>) -> Option<Self> {
        let file = context.follow(from, &attribute.value())?;
        Some(Self { range: attribute.range.clone()?, file, target: Target::File, ids: Vec::new() })
    }
}

/// Where `part`, which is a slice of `whole`, lies in it.
pub(crate) fn range_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

/// For another file, the text that the request's own had when that one was last changed, if it has been edited since.
pub(crate) type Earlier<'a> = &'a dyn Fn(&Path) -> Option<Rc<str>>;

/// Changes that an edit calls for.
pub(crate) struct Repair {
    pub title: String,
    pub edits: Vec<(Rc<File>, Range<usize>, String)>,
}

pub(crate) trait Guide: Sync {
    /// The attributes that may hold an element's id in this file, as they are written. The first that it has counts.
    fn id_attributes(&self, sketch: &Sketch) -> &'static [&'static str];

    /// Why `id` cannot be an id.
    fn refuse_id(&self, id: &str) -> Option<&'static str> {
        (!is_ncname(id))
            .then_some("an id starts with a letter or `_`, and goes on with letters, digits, `_`, `-` and `.`")
    }

    /// The files that share their ids with the request's own, that one first.
    fn id_scope(&self, _context: &Context, file: &Rc<File>) -> Vec<Rc<File>> {
        vec![file.clone()]
    }

    /// The values that the deep level allows in a slot of the request's file.
    fn values<'s>(&self, context: &'s Context, slot: Slot<'s>) -> Values<'s>;

    /// The layer of annotation whose label stands in `slot`.
    fn layer(&self, slot: Slot<'_>) -> Option<Layer>;

    /// Narrows the elements that the schema allows in `parent` to those that the deep level does.
    fn admit_elements(&self, _context: &Context, _parent: Element<'_>, _choices: &mut Vec<Choice>) {}

    /// The same for the attributes of `element`. It adds those that the document itself declares.
    fn admit_attributes(&self, _context: &Context, _element: Element<'_>, _choices: &mut Vec<Choice>) {}

    /// The same for the values that the schema lists.
    fn admit_values(&self, _context: &Context, _slot: Slot<'_>, _choices: &mut Vec<Choice>) {}

    /// Where an attribute of an element in `file` points.
    fn links(&self, context: &Context, file: &Rc<File>, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Link>;

    /// The words of an element that has its own, as opposed to one that only points to others.
    fn own_words(&self, element: Element<'_>) -> Option<String>;

    /// Whether the element is one of the smallest that have words.
    fn is_word(&self, element: Element<'_>) -> bool;

    /// Whether the words that a link in this attribute leads to are among those of the element and its ancestors.
    fn is_covering(&self, _element: Element<'_>, _attribute: &Attribute<'_>) -> bool {
        true
    }

    /// The element's name in the outline, if it belongs there.
    fn title(&self, element: Element<'_>) -> Option<String>;

    /// What could be put right at the cursor.
    fn repair(&self, _context: &Context, _earlier: Earlier<'_>) -> Option<Repair> {
        None
    }

    /// Bits of text that show a file to be meant as one of this format, even if its root tag is broken.
    fn marks(&self) -> &'static [&'static str] {
        &[]
    }

    /// The extensions of the files, beside documents, that belong to the format.
    fn other_extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether a file with this root, or with none, is there for documents to use.
    fn is_shared(&self, _root: Option<&str>) -> bool {
        false
    }

    /// Whether a check looks for such a file even though no document names it.
    fn is_searched_for(&self, _file: &Path) -> bool {
        false
    }

    /// Whether a comment in this file can silence a rule.
    fn heeds_comments(&self, _sketch: &Sketch) -> bool {
        true
    }
}
