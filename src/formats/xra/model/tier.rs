//! What is kept of a tier and of the links between tiers, until the document ends (4.3, 4.5).

use super::tag::TagType;
use crate::annotation::Spanned;
use crate::annotation::timeline::Timeline;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{PackedSpan, Span};

/// Up to XRA 1.2, a location is in time or in frames by the name of its element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LocationKind {
    pub shape: Shape,
    pub is_in_frames: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    Interval,
    Disjoint,
}

impl LocationKind {
    pub fn name(self) -> String {
        let shape = ["a point", "an interval", "a disjoint interval"][self.shape as usize];
        format!("{shape}{}", if self.is_in_frames { " in frames" } else { "" })
    }
}

/// The tags of a tier, back to back.
#[derive(Default)]
pub(crate) struct Tags {
    text: String,
    list: Vec<(u32, PackedSpan, TagType)>,
}

impl Tags {
    #[inline]
    pub fn push(&mut self, kind: TagType, text: &str, span: Span) {
        if let Ok(length) = u32::try_from(text.len()) {
            self.text.push_str(text);
            self.list.push((length, span.into(), kind));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (TagType, &str, PackedSpan)> {
        let mut rest = self.text.as_str();
        self.list.iter().map(move |&(length, span, kind)| {
            let text;
            (text, rest) = rest.split_at(length as usize);
            (kind, text, span)
        })
    }
}

#[derive(Default)]
pub(crate) struct Tier {
    pub id: Option<Box<str>>,
    pub name: Option<Spanned>,
    pub timeline: Timeline,
    pub tags: Tags,
    /// The type of most of its tags.
    pub tag_type: TagType,
}

impl Tier {
    /// What messages call it.
    pub fn title(&self) -> String {
        let name = self.name.as_ref().map(|name| &name.text).filter(|name| !name.is_empty());
        quoted(name.or(self.id.as_ref()).map_or("?", |name| name))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkType {
    Alignment,
    Association,
}

pub(crate) struct Link {
    pub span: Span,
    /// `None` stands for what the schema has refused.
    pub kind: Option<LinkType>,
    pub from: Option<Spanned>,
    pub to: Option<Spanned>,
    /// Whether it stands in a second `Hierarchy`, which is a fault already.
    pub is_in_repeat: bool,
}
