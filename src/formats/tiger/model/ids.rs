//! The ids of a file.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::names::Element;
use crate::diagnostic::PackedSpan;
use crate::xml::IdTable;

/// What has an id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holder {
    Terminal,
    /// A terminal of TIGER-XML whose word is no word.
    Punctuation,
    Nonterminal,
    /// A nonterminal of ISOTiger or tiger2 that is known to reach a terminal, or has another fault that leaves it open.
    Anchored,
    /// An element that the schema has refused, and that may be a misspelt node.
    Unknown,
    Other,
}

impl Holder {
    /// `fits` says whether the schema allows the element where it stands.
    #[inline(always)]
    pub fn of(element: Element, fits: bool) -> Self {
        match element {
            Element::Terminal => Self::Terminal,
            Element::Nonterminal => Self::Nonterminal,
            Element::Unknown => Self::Unknown,
            _ if fits => Self::Other,
            _ => Self::Unknown,
        }
    }
}

pub(crate) type Ids = IdTable<(PackedSpan, Holder)>;

/// Whether the word of a terminal has only punctuation marks, or stands for a bracket as `-LRB-` does. Treebanks
/// write quotation marks as grave accents.
#[inline(always)]
pub(crate) fn is_punctuation(word: &str) -> bool {
    #[inline(never)]
    fn look_closely(word: &str) -> bool {
        let is_mark = |c: char| {
            c.is_ascii_punctuation()
                || !c.is_ascii()
                    && !c.is_alphabetic()
                    && c.general_category_group() == GeneralCategoryGroup::Punctuation
        };
        word.chars().all(is_mark) || matches!(word.as_bytes(), [b'-' | b'*', b'L' | b'R', _, b'B', b'-' | b'*'])
    }
    !word.as_bytes().first().is_none_or(u8::is_ascii_alphanumeric) && look_closely(word)
}
