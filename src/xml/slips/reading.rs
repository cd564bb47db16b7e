//! One way of reading a file up to some item: what is open, what has been chosen, and what that has cost.

use super::chain::Chain;
use super::outline::Item;
use crate::xml::Id;

pub(super) const ODD_INDENT: u8 = 12;
pub(super) const ODD_CONTENT: u8 = 30;
pub(super) const ODD_HABIT: u8 = 10;
const MOST_PAID: Oddity = Oddity { indent: 2 * ODD_INDENT, content: 3 * ODD_CONTENT };

/// What is done at an item. Numbers are those of other items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    /// Before it, the end tag of this start tag is missing.
    Close(usize),
    /// Before it, the start tag of this end tag is missing.
    Open(usize),
    Skip,
    /// It is an end tag after the root's.
    SkipTrailing,
    Literal,
    /// It ends the element of this start tag, though it is no sound end tag of that name.
    End(usize),
    /// It ends the element of this start tag, whose name is the wrong one.
    RenameStart(usize),
    Empty,
    NotEmpty,
}

pub(super) struct Steps {
    pub choices: Vec<(usize, Choice)>,
    /// How many items are accounted for.
    pub reached: usize,
}

/// The cost of what is unlikely, but well-formed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Oddity {
    pub indent: u8,
    pub content: u8,
}

/// An element that is open.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// Its start tag; or its end tag, if it has none.
    pub index: usize,
    pub name: Id,
    pub indent: u16,
    pub depth: usize,
    /// Of the names and indentation of all open elements.
    pub hash: u64,
    paid_by_parent: Oddity,
}

#[derive(Clone)]
pub(super) struct Reading {
    pub open: Chain<Open>,
    pub choices: Chain<(usize, Choice)>,
    pub cost: i64,
    /// The part of the cost that is not for oddities.
    pub repairs: i64,
    pub owed: i64,
    /// What the innermost element has paid for oddities.
    pub paid: Oddity,
}

impl Reading {
    pub const START: Self = Self {
        open: Chain::EMPTY,
        choices: Chain::EMPTY,
        cost: 0,
        repairs: 0,
        owed: 0,
        paid: Oddity { indent: 0, content: 0 },
    };

    pub fn pay(&mut self, oddity: Oddity) {
        let indent = (self.paid.indent + oddity.indent).min(MOST_PAID.indent);
        let content = (self.paid.content + oddity.content).min(MOST_PAID.content);
        self.cost += i64::from(indent - self.paid.indent + content - self.paid.content);
        self.paid = Oddity { indent, content };
    }

    pub fn push(mut self, index: usize, Item { name, indent, .. }: Item) -> Self {
        let (depth, hash) = self.open.top().map_or((0, 1), |top| (top.depth, top.hash));
        let hash =
            (hash.rotate_left(23) ^ u64::from(name.0) << 16 ^ u64::from(indent)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let paid_by_parent = std::mem::take(&mut self.paid);
        self.open.push(Open { index, name, indent, depth: depth + 1, hash, paid_by_parent });
        self
    }

    pub fn pop(mut self) -> Self {
        self.paid = self.open.top().map(|top| top.paid_by_parent).unwrap_or_default();
        self.open.pop();
        self
    }

    pub fn steps(&self, reached: usize) -> Steps {
        let mut choices: Vec<_> = self.choices.iter().copied().collect();
        choices.reverse();
        Steps { choices, reached }
    }
}
