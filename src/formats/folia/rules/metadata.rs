//! The fields of `metadata` and `submetadata`.

use super::guesses::Guesses;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::target::Target;
use crate::xml::{IdTable, Value};

rules! {
    /// A metadata block holds something that its `src` or `type` rules out.
    ///
    /// `<metadata src="record.cmdi">` says that the metadata is in another file, so the block has no `meta` or
    /// `foreign-data` of its own. A `submetadata` of the type `native`, which is the default, holds only `meta`; one of
    /// any other type holds only `foreign-data`. Remove the attribute or the content.
    MISPLACED_METADATA = "folia::misplaced-metadata", Error;

    /// Two `meta` fields in one block have the same id.
    ///
    /// foliapy keeps only the last, and folialint refuses the file. For two authors, write one
    /// `<meta id="author">` that names both, or give the fields different ids.
    REPEATED_META = "folia::repeated-meta", Warning;

    /// The attribute `metadata` names no `submetadata` block.
    ///
    /// `<p metadata="letter1">` needs `<submetadata xml:id="letter1">` in the document's `metadata`. Correct the id or
    /// add the block. The first use of each id is reported.
    UNKNOWN_SUBMETADATA = "folia::unknown-submetadata", Error;
}

/// The `metadata` or `submetadata` being read. The second kind comes last in the first, so one is enough.
#[derive(Default)]
struct Block {
    source: Option<Span>,
    /// For a `submetadata`: the one element that it may hold, and what says so.
    only: Option<(Element, Span)>,
    fields: IdTable<Span>,
    is_reported: bool,
}

#[derive(Default)]
pub(crate) struct Metadata {
    block: Block,
    submetadata: IdTable<()>,
    /// The first use of each id that no block had then.
    awaited: IdTable<Span>,
}

impl Metadata {
    pub fn open_block(&mut self, tag: &Tag<'_>, id: Option<Value<'_>>) {
        self.block = Block { source: tag.named("src").map(Value::span), ..Block::default() };
        if tag.element == Element::Submetadata {
            let kind = tag.named("type");
            let is_native = kind.is_none_or(|kind| kind.as_str() == "native");
            let only = if is_native { Element::Meta } else { Element::ForeignData };
            self.block.only = (!tag.misspells("type")).then(|| (only, kind.map_or(tag.name_span(), Value::span)));
            if let Some(id) = id {
                _ = self.submetadata.insert(id.as_str(), ());
            }
        }
    }

    /// A `meta` or `foreign-data` stands in the open block.
    pub fn add_field(&mut self, tag: &Tag<'_>, job: &mut Job<'_>) {
        let block = &mut self.block;
        if let Some(id) = tag.get(Key::Id).filter(|_| tag.element == Element::Meta)
            && let Err(first) = block.fields.insert(id.as_str(), id.span())
        {
            job.report(
                Finding::new(&REPEATED_META, id.span(), format!("the field {} is given twice", quoted(id.as_str())))
                    .related(*block.fields.value(first), "first given here")
                    .help("join the values in one field, or give each field its own id"),
            );
        }
        let fault = |problem| Finding::new(&MISPLACED_METADATA, tag.name_span(), format!("{} {problem}", tag.quoted()));
        let finding = match (block.source, block.only) {
            (Some(source), _) => fault("stands in a block whose metadata is in another file")
                .related(source, "the other file")
                .help("move the content to that file, or remove `src`"),
            (None, Some((Element::Meta, kind))) if tag.element != Element::Meta => fault("stands in a native block")
                .related(kind, "holds only `meta`")
                .help("give the `submetadata` a `type` that names the foreign format"),
            (None, Some((only, kind))) if tag.element != only => fault("stands in a block that is not native")
                .related(kind, "holds only `foreign-data`")
                .help("change the `type` to `native`"),
            _ => return,
        };
        if !std::mem::replace(&mut block.is_reported, true) {
            job.report(finding);
        }
    }

    pub fn check_reference(&mut self, id: Value<'_>) {
        if self.submetadata.find(id.as_str()).is_none() {
            _ = self.awaited.insert(id.as_str(), id.span());
        }
    }

    /// Reports the blocks that are nowhere in the document. One that is misplaced or misspelt is the schema's fault.
    pub fn finish(&self, ids: &IdTable<Target>, job: &mut Job<'_>) {
        let mut guesses = Guesses::default();
        for (_, id, &span) in self.awaited.iter() {
            if !ids.get(id).is_some_and(|target| matches!(target.element, Element::Submetadata | Element::Unknown)) {
                let message = format!("there is no `submetadata` with the id {}", quoted(id));
                job.report(
                    Finding::new(&UNKNOWN_SUBMETADATA, span, message)
                        .help("a `submetadata` in the document's `metadata` must have this `xml:id`")
                        .did_you_mean(guesses.nearest(id, self.submetadata.iter().map(|(_, id, _)| id))),
                );
            }
        }
    }
}
