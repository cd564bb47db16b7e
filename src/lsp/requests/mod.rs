//! The answers to requests about a document.

pub(super) mod actions;
pub(super) mod completion;
pub(super) mod hints;
mod index;
pub(super) mod navigation;
pub(super) mod outline;
pub(super) mod rename;

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use gen_lsp_types::Location;
pub(super) use index::Index;

use super::buffer::Extent;
use super::diagnostics::Results;
use super::protocol::Client;
use super::workspace::Workspace;
use crate::formats::guide::{Context, File, Link};
use crate::xml::sketch::{Attribute, Element};

/// All that a request can draw on.
pub(super) struct Question<'a> {
    pub context: Context,
    pub index: &'a Index,
    pub workspace: &'a Workspace,
    pub client: &'a Client,
    pub results: &'a Results,
    pub is_cancelled: &'a dyn Fn() -> bool,
}

/// Where the cursor is.
enum Spot<'s> {
    ElementName(Element<'s>),
    /// With the range of the name, which is empty between attributes.
    AttributeName(Element<'s>, Range<usize>),
    Value(Element<'s>, Attribute<'s>),
    Content(Element<'s>),
}

impl Question<'_> {
    /// For a range of the request's own file.
    fn extent(&self, range: Range<usize>) -> Extent {
        self.index.extent(&self.context.file, range)
    }

    fn location(&self, file: &File, range: Range<usize>) -> Location {
        Location::new(self.workspace.uri(&file.path), self.index.extent(file, range))
    }

    fn open(&self, path: &Path) -> Rc<File> {
        self.context.files.open(path)
    }
}

fn links_of(context: &Context, file: &Rc<File>, element: Element<'_>) -> Vec<Link> {
    element.attributes().flat_map(|attribute| context.guide().links(context, file, element, &attribute)).collect()
}

/// Whether a cursor at `offset` is in `range`, or at one of its ends.
fn touches(range: &Range<usize>, offset: usize) -> bool {
    (range.start..=range.end).contains(&offset)
}

fn spot(context: &Context) -> Option<Spot<'_>> {
    let holds = |range: &Range<usize>| touches(range, context.offset);
    let last = context.file.sketch.before(context.offset)?;
    if !last.has_in_tag(context.offset) {
        let is_around =
            |element: &Element<'_>| holds(&element.content()) && element.range().end > element.content().start;
        return last.ancestors().find(is_around).map(Spot::Content);
    }
    if holds(&last.name_range()) {
        return Some(Spot::ElementName(last));
    }
    Some(match last.attributes().find(|it| holds(&it.name_range) || it.range.as_ref().is_some_and(holds)) {
        Some(attribute) if holds(&attribute.name_range) => Spot::AttributeName(last, attribute.name_range),
        Some(attribute) => Spot::Value(last, attribute),
        None => Spot::AttributeName(last, context.offset..context.offset),
    })
}
