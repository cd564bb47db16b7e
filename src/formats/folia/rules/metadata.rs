//! The root's version, and the fields of `metadata` and `submetadata`.

use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::version::Version;
use crate::xml::{IdTable, Value};

rules! {
    /// The root's `version` is not a version number.
    ///
    /// The version decides which rules apply, so it must be whole numbers joined by dots: `version="2.5.3"`. Until it
    /// is mended, the document is held only to the rules that all versions share.
    INVALID_VERSION = "folia::invalid-version", Error;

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

pub(crate) fn version(root: &Tag<'_>, job: &mut Job<'_>) -> Version {
    let Some(value) = root.named("version") else { return Version::default() };
    Version::parse(value.as_str()).unwrap_or_else(|| {
        let (span, message) = match value.as_str() {
            "" => (
                root.source.attribute("", "version").map_or(value.span(), |it| it.span()),
                "the `version` is empty".into(),
            ),
            text => (value.span(), format!("the `version` {} is not a version number", quoted(text))),
        };
        let help = "give the version of FoLiA that the document follows, such as `2.5.3`";
        job.report(Finding::new(&INVALID_VERSION, span, message).help(help));
        Version::default()
    })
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
    /// Each id, and whether it is defined and not merely reported.
    submetadata: IdTable<bool>,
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
                _ = self.submetadata.insert(id.as_str(), true);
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

    pub fn check_reference(&mut self, id: Value<'_>, job: &mut Job<'_>) {
        if self.submetadata.insert(id.as_str(), false).is_ok() {
            let message = format!("there is no `submetadata` with the id {}", quoted(id.as_str()));
            let defined = self.submetadata.iter().take(200).filter(|(_, _, is_defined)| **is_defined);
            job.report(
                Finding::new(&UNKNOWN_SUBMETADATA, id.span(), message)
                    .help("a `submetadata` in the document's `metadata` must have this `xml:id`")
                    .did_you_mean(nearest(id.as_str(), defined.map(|(_, id, _)| id))),
            );
        }
    }
}
