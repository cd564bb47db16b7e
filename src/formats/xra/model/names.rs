//! What the names of elements and attributes mean, in any version.

use super::tier::{LocationKind, Shape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Element {
    Document,
    Metadata,
    Entry,
    Media,
    Tier,
    Annotation,
    Location,
    Localization,
    Place(LocationKind),
    Begin,
    End,
    Label,
    Tag,
    Hierarchy,
    Link,
    Vocabulary,
    /// An `Entry` in a `Vocabulary`.
    VocabularyEntry,
    /// An element that no rule looks at.
    Inert,
    Unknown,
}

impl Element {
    pub fn named(name: &str) -> Self {
        match name {
            "Metadata" => Self::Metadata,
            "Entry" => Self::Entry,
            "Media" => Self::Media,
            "Tier" => Self::Tier,
            "Annotation" => Self::Annotation,
            "Location" => Self::Location,
            "Localization" => Self::Localization,
            "Begin" => Self::Begin,
            "End" => Self::End,
            "Label" => Self::Label,
            "Tag" | "Text" => Self::Tag,
            "Link" => Self::Link,
            "Vocabulary" => Self::Vocabulary,
            "Hierarchy" => Self::Hierarchy,
            "Content" => Self::Inert,
            _ => {
                let in_frames = name.strip_prefix("Frame");
                let shape = match in_frames.or(name.strip_prefix("Time")).unwrap_or(name) {
                    "Point" | "point" => Shape::Point,
                    "Interval" | "interval" => Shape::Interval,
                    "Disjoint" | "disjoint" => Shape::Disjoint,
                    _ => return Self::Unknown,
                };
                Self::Place(LocationKind { shape, is_in_frames: in_frames.is_some() })
            }
        }
    }
}

/// The attributes of the elements that come by the million.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    Id,
    Midpoint,
    Radius,
    Score,
    Type,
    Key,
    Other,
}

impl Field {
    pub fn named(name: &str) -> Self {
        match name {
            "id" | "ID" => Self::Id,
            "midpoint" => Self::Midpoint,
            "radius" => Self::Radius,
            "score" => Self::Score,
            "type" => Self::Type,
            "key" | "Key" => Self::Key,
            _ => Self::Other,
        }
    }
}
