//! Starting afresh in the middle of a document, with only the states that its open elements are in.

use std::mem;

use hashbrown::HashMap;

use super::{Automaton, CACHE_BYTES, OpeningId, StateId};
use crate::schema::grammar::Pattern;

/// Brings states over from a full automaton to the empty one that has taken its place.
pub(crate) struct Carrier<'a> {
    old: Automaton,
    new: &'a mut Automaton,
    done: HashMap<Pattern, Pattern>,
}

impl<'a> Carrier<'a> {
    pub fn new(automaton: &'a mut Automaton) -> Self {
        let old = mem::replace(automaton, Automaton::new(automaton.grammar.clone()));
        Self { old, new: automaton, done: HashMap::new() }
    }

    pub fn state(&mut self, state: &mut StateId) {
        if *state != StateId::LAX {
            let rests = self.old.state(*state).patterns.clone();
            let rests: Vec<_> = rests.iter().map(|&rest| self.pattern(rest)).collect();
            *state = self.new.intern(&rests);
        }
    }

    pub fn opening(&mut self, opening: &mut OpeningId) {
        *opening = self.new.intern_opening(&self.old.opening(*opening).candidates);
    }

    /// Leaves as much room again as was carried, so that carrying stays rare.
    pub fn finish(self) {
        self.new.room = self.new.size() * 2 + CACHE_BYTES;
    }

    fn pattern(&mut self, pattern: Pattern) -> Pattern {
        if pattern.index() < self.old.grammar.patterns.len() {
            return pattern;
        }
        if let Some(&known) = self.done.get(&pattern) {
            return known;
        }
        let node = self.old.derivatives.patterns[pattern].clone().map(|part| self.pattern(part));
        let carried = self.new.derivatives.patterns.simplify(node);
        self.done.insert(pattern, carried);
        carried
    }
}
