//! The elements of one list, kept until the whole folder has been read and their pointers can be followed.

use super::{ATTRIBUTES, Element, Layer, NodeKind, Values, place_of};
use crate::annotation::Spanned;
use crate::diagnostic::{PackedSpan, Span};
use crate::xml::{Document, Event};

/// An attribute, by its place in [`ATTRIBUTES`].
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Id,
    Href,
    Target,
    Value,
    Type,
    Name,
}

pub(crate) struct Record {
    pub file: usize,
    pub items: Vec<Item>,
    /// The values of all attributes, end to end.
    text: String,
    /// For each value, where it ends in `text` and where it is written.
    values: Vec<(usize, PackedSpan)>,
}

/// An element of a list, or one within such an element.
pub(crate) struct Item {
    pub kind: NodeKind,
    pub is_inner: bool,
    /// Its node in the file, if it has an id of its own. A second reading does not tell it.
    pub node: Option<u32>,
    /// The name in its start tag.
    pub name: PackedSpan,
    /// A bit for each [`Field`] that it has.
    fields: u8,
    first_value: u32,
}

impl Record {
    pub fn new(file: usize) -> Self {
        Self { file, items: Vec::new(), text: String::new(), values: Vec::new() }
    }

    /// Reads the list of `layer` again, for a rule that needs more of it than a sound file is worth keeping.
    #[cold]
    pub fn read(document: Document, file: usize, layer: &Layer<'_>) -> Self {
        let (mut record, mut depth, mut in_list, mut item) = (Self::new(file), 0usize, false, Element::Other);
        document.for_each_batch(|batch| {
            for event in batch.events() {
                let Event::Start(tag) = event else {
                    depth = depth.saturating_sub(usize::from(matches!(event, Event::End(_))));
                    continue;
                };
                depth += 1;
                let element = Element::named(tag.qname().local());
                match depth {
                    2 => in_list = tag.name_span() == layer.head.list_span,
                    3 => item = element,
                    _ => {}
                }
                if in_list && matches!(depth, 3 | 4) {
                    let mut values = Values::default();
                    tag.attributes().for_each(|found| values[place_of(found.qname().written())] = Some(found.value()));
                    let kind = NodeKind::of(layer.kind, item, (depth == 4).then_some(element));
                    record.push(kind, None, depth == 4, tag.name_span(), &values);
                }
            }
        });
        record
    }

    #[inline(never)]
    pub fn push(&mut self, kind: NodeKind, node: Option<u32>, is_inner: bool, name: Span, values: &Values<'_>) {
        let (first_value, mut fields) = (self.values.len() as u32, 0);
        for (field, value) in values[..ATTRIBUTES.len()].iter().enumerate() {
            if let Some(value) = value {
                fields |= 1 << field;
                self.text.push_str(value.as_str());
                self.values.push((self.text.len(), value.span().into()));
            }
        }
        self.items.push(Item { kind, is_inner, node, name: name.into(), fields, first_value });
    }

    #[inline]
    pub fn get(&self, item: &Item, field: Field) -> Option<Spanned<&str>> {
        let bit = 1 << field as u8;
        if item.fields & bit == 0 {
            return None;
        }
        let index = (item.first_value + (item.fields & (bit - 1)).count_ones()) as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.values[before].0);
        let (end, span) = self.values[index];
        Some(Spanned { text: &self.text[start..end], span: span.get() })
    }

    /// Each element of the list, with those within it.
    pub fn groups(&self) -> impl Iterator<Item = (&Item, &[Item])> {
        self.items.chunk_by(|_, next| next.is_inner).filter_map(<[Item]>::split_first)
    }
}
