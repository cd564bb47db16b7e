//! Interned patterns: equal patterns have equal numbers, which is what makes derivatives cheap to remember.

use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{AttributeId, DataId, ElementId, ValueId};

/// The upper bound of a repetition that has none.
pub(crate) const UNBOUNDED: u32 = u32::MAX;

/// A pattern in [`Patterns`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pattern(u32);

impl Pattern {
    pub const NOT_ALLOWED: Self = Self(0);
    pub const EMPTY: Self = Self(1);
    /// Any amount of any text.
    pub const TEXT: Self = Self(2);

    /// This, unless it is `NOT_ALLOWED`.
    pub fn or(self, other: Self) -> Self {
        if self == Self::NOT_ALLOWED { other } else { self }
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The top of a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    NotAllowed,
    Empty,
    Text,
    /// Two or more patterns, sorted, none of them a choice.
    Choice(Arc<[Pattern]>),
    Group(Pattern, Pattern),
    Interleave(Pattern, Pattern),
    Repeat {
        body: Pattern,
        min: u32,
        max: u32,
    },
    List(Pattern),
    Data {
        datatype: DataId,
        except: Pattern,
    },
    Value(ValueId),
    Attribute(AttributeId),
    Element(ElementId),
}

impl Node {
    /// Whether an event matches it as a whole.
    pub fn is_leaf(&self) -> bool {
        matches!(self, Self::Text | Self::Attribute(_) | Self::Element(_)) || self.is_data()
    }

    pub fn is_data(&self) -> bool {
        matches!(self, Self::List(_) | Self::Data { .. } | Self::Value(_))
    }

    pub fn attribute(&self) -> Option<AttributeId> {
        if let Self::Attribute(id) = *self { Some(id) } else { None }
    }

    pub fn element(&self) -> Option<ElementId> {
        if let Self::Element(id) = *self { Some(id) } else { None }
    }

    /// The same choice, group, interleave or repetition, of other parts.
    pub fn map(&self, mut replace: impl FnMut(Pattern) -> Pattern) -> Self {
        match *self {
            Self::Choice(ref members) => Self::Choice(members.iter().map(|&member| replace(member)).collect()),
            Self::Group(a, b) => Self::Group(replace(a), replace(b)),
            Self::Interleave(a, b) => Self::Interleave(replace(a), replace(b)),
            Self::Repeat { body, min, max } => Self::Repeat { body: replace(body), min, max },
            ref leaf => leaf.clone(),
        }
    }
}

/// What is known of a pattern without walking it. Nothing here looks into attributes or elements.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// Whether it matches empty content.
    pub nullable: bool,
    pub has_attributes: bool,
    pub has_elements: bool,
    pub has_text: bool,
    /// Whether it holds data, a value or a list.
    pub has_data: bool,
    /// Whether it holds a repetition with a finite bound above 1.
    pub has_counts: bool,
    pub depth: u16,
}

impl Facts {
    fn merge(self, other: Self, nullable: bool) -> Self {
        Self {
            nullable,
            has_attributes: self.has_attributes | other.has_attributes,
            has_elements: self.has_elements | other.has_elements,
            has_text: self.has_text | other.has_text,
            has_data: self.has_data | other.has_data,
            has_counts: self.has_counts | other.has_counts,
            depth: self.depth.max(other.depth),
        }
    }
}

/// A set of patterns. The constructors simplify as RELAX NG 4.20 and 4.21 do.
#[derive(Clone, Debug)]
pub(crate) struct Patterns {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    table: HashTable<Pattern>,
    hasher: DefaultHashBuilder,
    size: usize,
    depth: u16,
}

impl Default for Patterns {
    fn default() -> Self {
        let (table, hasher) = Default::default();
        let mut patterns = Self { nodes: Vec::new(), facts: Vec::new(), table, hasher, size: 0, depth: 0 };
        for node in [Node::NotAllowed, Node::Empty, Node::Text] {
            patterns.intern(node);
        }
        patterns
    }
}

impl Index<Pattern> for Patterns {
    type Output = Node;

    #[inline]
    fn index(&self, pattern: Pattern) -> &Node {
        &self.nodes[pattern.index()]
    }
}

impl Patterns {
    #[inline]
    pub fn facts(&self, pattern: Pattern) -> Facts {
        self.facts[pattern.index()]
    }

    #[inline]
    pub fn nullable(&self, pattern: Pattern) -> bool {
        self.facts(pattern).nullable
    }

    /// The members of a choice; any other pattern is its own only member.
    pub fn members<'a>(&'a self, pattern: &'a Pattern) -> &'a [Pattern] {
        if let Node::Choice(members) = &self[*pattern] { members } else { std::slice::from_ref(pattern) }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The number of patterns and of the members of choices: a measure of the memory taken.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The depth of the deepest pattern.
    pub fn depth(&self) -> u16 {
        self.depth
    }

    pub fn choice(&mut self, members: impl IntoIterator<Item = Pattern>) -> Pattern {
        let mut flat = Vec::new();
        for member in members {
            match &self[member] {
                Node::NotAllowed => {}
                Node::Choice(inner) => flat.extend_from_slice(inner),
                _ => flat.push(member),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        if flat.first() == Some(&Pattern::EMPTY) && flat[1..].iter().any(|&member| self.nullable(member)) {
            flat.remove(0);
        }
        match flat[..] {
            [] => Pattern::NOT_ALLOWED,
            [only] => only,
            [Pattern::EMPTY, only] if let Node::Repeat { body, min: 1, max } = self[only] => self.repeat(body, 0, max),
            _ => self.intern(Node::Choice(flat.into())),
        }
    }

    pub fn group(&mut self, first: Pattern, second: Pattern) -> Pattern {
        trivial(first, second).unwrap_or_else(|| self.intern(Node::Group(first, second)))
    }

    pub fn interleave(&mut self, one: Pattern, other: Pattern) -> Pattern {
        trivial(one, other).unwrap_or_else(|| self.intern(Node::Interleave(one, other)))
    }

    /// `body` from `min` to `max` times.
    pub fn repeat(&mut self, body: Pattern, min: u32, max: u32) -> Pattern {
        let min = if self.nullable(body) { 0 } else { min };
        match self[body] {
            _ if min > max => Pattern::NOT_ALLOWED,
            _ if max == 0 => Pattern::EMPTY,
            _ if max == 1 && min == 0 => self.choice([Pattern::EMPTY, body]),
            _ if max == 1 => body,
            Node::NotAllowed if min == 0 => Pattern::EMPTY,
            Node::NotAllowed | Node::Empty => body,
            // Nested counts that leave no gaps are one count.
            Node::Repeat { body, min: least, max: most }
                if min == max || least <= 1 || (most - least).saturating_mul(min) >= least - 1 =>
            {
                self.repeat(body, min.saturating_mul(least), max.saturating_mul(most))
            }
            _ => self.intern(Node::Repeat { body, min, max }),
        }
    }

    /// The pattern for any node.
    pub fn simplify(&mut self, node: Node) -> Pattern {
        match node {
            Node::Choice(members) => self.choice(members.iter().copied()),
            Node::Group(a, b) => self.group(a, b),
            Node::Interleave(a, b) => self.interleave(a, b),
            Node::Repeat { body, min, max } => self.repeat(body, min, max),
            leaf => self.intern(leaf),
        }
    }

    /// The pattern for a node that needs no simplifying.
    pub fn intern(&mut self, node: Node) -> Pattern {
        let hash = self.hasher.hash_one(&node);
        if let Some(&known) = self.table.find(hash, |&known| self[known] == node) {
            return known;
        }
        let pattern = Pattern(self.nodes.len() as u32);
        let mut facts = self.gather_facts(&node);
        facts.depth = facts.depth.saturating_add(1);
        self.depth = self.depth.max(facts.depth);
        self.size += if let Node::Choice(members) = &node { members.len() } else { 1 };
        self.facts.push(facts);
        self.nodes.push(node);
        self.table.insert_unique(hash, pattern, |known| self.hasher.hash_one(&self.nodes[known.index()]));
        pattern
    }

    fn gather_facts(&self, node: &Node) -> Facts {
        let none = Facts::default();
        match *node {
            Node::NotAllowed => none,
            Node::Empty => Facts { nullable: true, ..none },
            Node::Text => Facts { nullable: true, has_text: true, ..none },
            Node::Choice(ref members) => {
                let each = members.iter().map(|&member| self.facts(member));
                each.fold(none, |all, one| all.merge(one, all.nullable || one.nullable))
            }
            Node::Group(a, b) | Node::Interleave(a, b) => {
                self.facts(a).merge(self.facts(b), self.nullable(a) && self.nullable(b))
            }
            Node::Repeat { body, min, max } => {
                self.facts(body).merge(Facts { has_counts: min > 1 || max != UNBOUNDED, ..none }, min == 0)
            }
            Node::List(inner) | Node::Data { except: inner, .. } => {
                Facts { has_data: true, depth: self.facts(inner).depth, ..none }
            }
            Node::Value(_) => Facts { has_data: true, ..none },
            Node::Attribute(_) => Facts { has_attributes: true, ..none },
            Node::Element(_) => Facts { has_elements: true, ..none },
        }
    }
}

/// The group or interleave of two patterns, if one of them settles it.
fn trivial(a: Pattern, b: Pattern) -> Option<Pattern> {
    match (a, b) {
        (Pattern::NOT_ALLOWED, _) | (_, Pattern::NOT_ALLOWED) => Some(Pattern::NOT_ALLOWED),
        (Pattern::EMPTY, other) | (other, Pattern::EMPTY) => Some(other),
        _ => None,
    }
}
