//! The attributes of an element that do not depend on each other or on its children.
//!
//! Derivatives would need a state for each subset of them. A table needs a look-up and a bit.

use super::derive::Derivatives;
use super::values::Check;
use crate::schema::grammar::{AttributeId, Grammar, Node, Pattern, Symbol, UNBOUNDED};

/// The bit that all optional attributes share. Each required one has a lower bit of its own.
const OPTIONAL: u8 = 63;
/// So many single and so many repeated attributes fit a slot's index. Any more are left to derivatives.
const CAPACITY: usize = 1 << 15;

/// What a table says about one name.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slot {
    pub kind: SlotKind,
    pub bit: u8,
    pub entry: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SlotKind {
    #[default]
    Absent,
    /// Any value will do.
    Free,
    Checked,
}

/// One independent attribute.
#[derive(Debug)]
pub(crate) struct Entry {
    pub id: AttributeId,
    pub bit: u8,
    pub check: Check,
}

/// An element's pattern, split into its independent attributes and the rest.
#[derive(Debug)]
pub(crate) struct Table {
    /// By symbol.
    pub slots: Box<[Slot]>,
    pub entries: Vec<Entry>,
    /// The bits of the required attributes.
    pub required: u64,
    /// The attributes that have a default.
    pub defaults: Vec<(Symbol, AttributeId)>,
    /// The other attributes, and the children.
    pub rest: Pattern,
}

impl Table {
    pub fn new(grammar: &Grammar, derivatives: &mut Derivatives, content: Pattern) -> Self {
        let slots = vec![Slot::default(); grammar.symbols.len()].into();
        let mut table = Self { slots, entries: Vec::new(), required: 0, defaults: Vec::new(), rest: content };
        let mut repeated = Vec::new();
        table.rest = table.take_from(grammar, derivatives, content, &mut repeated);
        // Last, since a declared attribute wins over a wildcard.
        for id in repeated {
            let slot = table.enter(grammar, derivatives, id, OPTIONAL);
            for name in grammar.symbols.all().filter(|&name| grammar.attribute(id).name.contains(name)) {
                if table.slots[name.index()].kind == SlotKind::Absent && grammar.instance_attribute(name).is_none() {
                    table.slots[name.index()] = slot;
                }
            }
        }
        table
    }

    pub fn entry(&self, name: Symbol) -> Option<&Entry> {
        let slot = self.slots[name.index()];
        (slot.kind != SlotKind::Absent).then(|| &self.entries[usize::from(slot.entry)])
    }

    /// The required attributes whose bits are not among `seen`.
    pub fn missing(&self, seen: u64) -> impl Iterator<Item = &Entry> {
        let missing = self.required & !seen;
        self.entries.iter().filter(move |entry| missing >> entry.bit & 1 == 1)
    }

    /// Moves the independent attributes of `pattern` into the table or into `repeated`, and returns what is left.
    fn take_from(
        &mut self,
        grammar: &Grammar,
        derivatives: &mut Derivatives,
        pattern: Pattern,
        repeated: &mut Vec<AttributeId>,
    ) -> Pattern {
        if !derivatives.patterns.facts(pattern).has_attributes {
            return pattern;
        }
        match derivatives.patterns[pattern].clone() {
            node @ (Node::Group(..) | Node::Interleave(..)) => {
                let node = node.map(|part| self.take_from(grammar, derivatives, part, repeated));
                derivatives.patterns.simplify(node)
            }
            Node::Attribute(_) if self.take(grammar, derivatives, pattern, true) => Pattern::EMPTY,
            Node::Choice(members) => match members[..] {
                [Pattern::EMPTY, only] if self.take(grammar, derivatives, only, false) => Pattern::EMPTY,
                _ => pattern,
            },
            // "Any of these, in any number": a name occurs once in a tag, so each is simply optional.
            Node::Repeat { body, min: 0, max: UNBOUNDED } => {
                let patterns = &derivatives.patterns;
                let all: Vec<_> =
                    patterns.leaves(body).into_iter().filter_map(|leaf| patterns[leaf].attribute()).collect();
                let name = |id| &grammar.attribute(id).name;
                let mut members = patterns.members(&body).to_vec();
                members.retain(|&member| {
                    let alone =
                        |&id: &AttributeId| all.iter().all(|&other| other == id || !name(id).overlaps(name(other)));
                    let taken = patterns[member].attribute().filter(|id| repeated.len() < CAPACITY && alone(id));
                    repeated.extend(taken);
                    taken.is_none()
                });
                let body = derivatives.patterns.choice(members);
                derivatives.patterns.repeat(body, 0, UNBOUNDED)
            }
            _ => pattern,
        }
    }

    /// Enters `pattern`, if it is an attribute with one name and there is room.
    fn take(&mut self, grammar: &Grammar, derivatives: &Derivatives, pattern: Pattern, required: bool) -> bool {
        let Some(id) = derivatives.patterns[pattern].attribute() else { return false };
        let Some(name) = grammar.attribute(id).name.single() else { return false };
        let bit = if required { self.required.count_ones() as u8 } else { OPTIONAL };
        if self.entry(name).is_some() || self.entries.len() == CAPACITY || (required && bit == OPTIONAL) {
            return false;
        }
        self.slots[name.index()] = self.enter(grammar, derivatives, id, bit);
        self.defaults.extend(grammar.attribute(id).default.as_ref().map(|_| (name, id)));
        self.required |= u64::from(required) << bit;
        true
    }

    fn enter(&mut self, grammar: &Grammar, derivatives: &Derivatives, id: AttributeId, bit: u8) -> Slot {
        let check = Check::new(grammar, derivatives, grammar.attribute(id).value);
        let kind = if check.accepts_anything() { SlotKind::Free } else { SlotKind::Checked };
        self.entries.push(Entry { id, bit, check });
        Slot { kind, bit, entry: (self.entries.len() - 1) as u16 }
    }
}
