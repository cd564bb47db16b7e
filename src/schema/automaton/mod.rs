//! Derivatives, remembered: an automaton that grows as documents need it.
//!
//! A state says what may follow within one element. The matcher keeps a stack of them, so depth needs no states.

mod carry;
mod derive;
mod openings;
mod table;
mod values;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use carry::Carrier;
pub(crate) use derive::{Derivatives, Order, STATE_LIMIT, TooAmbiguous};
pub(crate) use openings::{Candidate, OpeningId};
pub(crate) use table::SlotKind;
pub(crate) use values::tokens;

use super::datatype::Context;
use super::grammar::{Grammar, Node, Pattern, Symbol};
use openings::Openings;
use values::Check;

/// When the states take about this many bytes, they are dropped and made anew as needed.
const CACHE_BYTES: usize = 8 << 20;

pub(crate) type Stepped<T> = Result<T, TooAmbiguous>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateId(u32);

impl StateId {
    /// In an element without a definition: anything goes, and known children are held to their own definitions.
    pub const LAX: Self = Self(0);
    /// Nothing more may come.
    pub const DONE: Self = Self(1);
}

/// What text does in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnText {
    /// Nothing, whatever it says.
    Stays,
    /// It leads to another state, whatever it says.
    Moves,
    /// It must be blank.
    Refused,
    /// It is a value.
    Data,
}

pub(crate) struct State {
    /// Where its transitions start.
    row: u32,
    /// Whether the element may end here.
    pub accepting: bool,
    pub on_text: OnText,
    /// What remains of each definition that the element may have, in the order of its opening.
    pub patterns: Arc<[Pattern]>,
    /// The whole content, if that is one value.
    check: Option<Box<Check>>,
    after_text: Option<StateId>,
}

/// What a child does in a state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    /// The parent's state after the child, unless the child rules out some of its own definitions.
    pub after: StateId,
    pub opening: OpeningId,
}

impl Transition {
    const UNKNOWN: Self = Self { after: StateId(u32::MAX), opening: OpeningId::LAX };
    const REFUSED: Self = Self { after: StateId(u32::MAX - 1), opening: OpeningId::LAX };

    #[inline(always)]
    fn allowed(self) -> Option<Self> {
        (self.after.0 < Self::REFUSED.after.0).then_some(self)
    }
}

pub(crate) struct Automaton {
    pub grammar: Arc<Grammar>,
    pub derivatives: Derivatives,
    states: Vec<State>,
    state_ids: HashMap<Arc<[Pattern]>, StateId>,
    /// A row for each state, with a column for each symbol. States without children share the first row.
    transitions: Vec<Transition>,
    openings: Openings,
    /// The parent's state after an ambiguous child, by its state before, the child's opening and its last state.
    narrowed: HashMap<(StateId, OpeningId, StateId), StateId>,
    /// The size at which [`Self::is_full`] holds.
    room: usize,
}

impl Automaton {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        let width = grammar.symbols.len();
        let mut derivatives = Derivatives::new(&grammar.patterns);
        let (patterns, row) = (Arc::new([]), width as u32);
        let lax = State { row, accepting: true, on_text: OnText::Stays, patterns, check: None, after_text: None };
        let mut automaton = Self {
            states: vec![lax],
            state_ids: HashMap::new(),
            transitions: [vec![Transition::REFUSED; width], vec![Transition::UNKNOWN; width]].concat(),
            openings: Openings::new(&grammar, &mut derivatives),
            narrowed: HashMap::new(),
            room: 0,
            derivatives,
            grammar,
        };
        automaton.intern(&[Pattern::EMPTY]);
        automaton.room = automaton.size() + CACHE_BYTES;
        automaton
    }

    #[inline(always)]
    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.0 as usize]
    }

    /// Whether any element can follow in a state.
    pub fn has_children(&self, state: StateId) -> bool {
        self.state(state).row != 0
    }

    /// The transition for a child, if it is allowed and has been worked out.
    #[inline(always)]
    pub fn known_transition(&self, state: StateId, name: Symbol) -> Option<Transition> {
        self.transitions[self.state(state).row as usize + name.index()].allowed()
    }

    /// The transition for a child, if it is allowed.
    pub fn transition(&mut self, state: StateId, name: Symbol) -> Stepped<Option<Transition>> {
        let cell = self.state(state).row as usize + name.index();
        if self.transitions[cell].after == Transition::UNKNOWN.after {
            self.transitions[cell] = if state == StateId::LAX {
                Transition { after: state, opening: self.opening_by_name(name) }
            } else {
                let whole = self.whole(state);
                let leaves = self.grammar.admitting(self.derivatives.patterns.first_leaves(whole), Node::element, name);
                self.enter(state, &leaves, Order::Kept)?.unwrap_or(Transition::REFUSED)
            };
        }
        Ok(self.transitions[cell].allowed())
    }

    /// The transition for a child that is one of the sorted `leaves`.
    pub fn enter(&mut self, state: StateId, leaves: &[Pattern], order: Order) -> Stepped<Option<Transition>> {
        Ok(self.step(state, leaves, order)?.map(|after| Transition { after, opening: self.opening_of(leaves) }))
    }

    /// The parent's state after a child with several definitions that ended in the accepting state `last`.
    pub fn narrow(&mut self, before: StateId, opening: OpeningId, last: StateId) -> Stepped<Option<StateId>> {
        if let Some(&known) = self.narrowed.get(&(before, opening, last)) {
            return Ok(Some(known));
        }
        let rests = self.opening(opening).candidates.iter().zip(self.state(last).patterns.iter());
        let fitting = rests.filter(|&(_, &rest)| self.derivatives.patterns.nullable(rest));
        let fitting: Vec<_> = fitting.map(|(candidate, _)| candidate.element).collect();
        let mut leaves: Vec<_> =
            fitting.iter().map(|&id| self.derivatives.patterns.intern(Node::Element(id))).collect();
        leaves.sort_unstable();
        let after = self.step(before, &leaves, Order::Kept)?;
        self.narrowed.extend(after.map(|after| ((before, opening, last), after)));
        Ok(after)
    }

    /// The state after text, where it [`Moves`](OnText::Moves).
    pub fn after_text(&mut self, id: StateId) -> Stepped<StateId> {
        if let Some(known) = self.state(id).after_text {
            return Ok(known);
        }
        let after = self.step(id, &[Pattern::TEXT], Order::Kept)?.unwrap_or(id);
        let state = &mut self.states[id.0 as usize];
        state.after_text = Some(after);
        if after == id {
            state.on_text = OnText::Stays;
        }
        Ok(after)
    }

    /// The state after `text`, where it is [`Data`](OnText::Data), if it fits.
    #[inline]
    pub fn after_data(&mut self, id: StateId, text: &str, context: &dyn Context) -> Stepped<Option<StateId>> {
        if let Some(check) = &self.states[id.0 as usize].check {
            return Ok(check.allows(&self.grammar, &mut self.derivatives, text, context).then_some(StateId::DONE));
        }
        let whole = self.whole(id);
        let mut leaves = self.derivatives.patterns.first_leaves(whole);
        leaves.retain(|&leaf| self.derivatives.matches(&self.grammar, leaf, text, context));
        let after = self.step(id, &leaves, Order::Kept)?;
        // Blank text may also be no text at all.
        Ok(if tokens(text).next().is_some() { after } else { Some(self.either(id, after.unwrap_or(id))) })
    }

    /// The state after one of the sorted `leaves`, if any definition allows it.
    pub fn step(&mut self, state: StateId, leaves: &[Pattern], order: Order) -> Stepped<Option<StateId>> {
        let patterns = self.state(state).patterns.clone();
        let rests = patterns.iter().map(|&pattern| self.derivatives.derive(pattern, leaves, order));
        let rests = rests.collect::<Stepped<Vec<_>>>()?;
        Ok(rests.iter().any(|&rest| rest != Pattern::NOT_ALLOWED).then(|| self.intern(&rests)))
    }

    /// The state that allows what either of two states of one element does.
    pub fn either(&mut self, one: StateId, other: StateId) -> StateId {
        let (these, those) = (self.state(one).patterns.clone(), self.state(other).patterns.clone());
        if one == other || these.len() != those.len() {
            return one;
        }
        let both = these.iter().zip(those.iter()).map(|(&a, &b)| self.derivatives.patterns.choice([a, b]));
        let both: Vec<_> = both.collect();
        self.intern(&both)
    }

    /// All that may follow in a state, as one pattern.
    pub fn whole(&mut self, state: StateId) -> Pattern {
        self.derivatives.patterns.choice(self.states[state.0 as usize].patterns.iter().copied())
    }

    pub fn intern(&mut self, rests: &[Pattern]) -> StateId {
        if let Some(&known) = self.state_ids.get(rests) {
            return known;
        }
        let whole = self.derivatives.patterns.choice(rests.iter().copied());
        let (patterns, id) = (&self.derivatives.patterns, StateId(self.states.len() as u32));
        let facts = patterns.facts(whole);
        let first = if facts.has_text || facts.has_data { patterns.first_leaves(whole) } else { Vec::new() };
        let mut on_text = match first.contains(&Pattern::TEXT) {
            _ if first.iter().any(|&leaf| patterns[leaf].is_data()) => OnText::Data,
            true => OnText::Moves,
            false => OnText::Refused,
        };
        let is_value = on_text == OnText::Data && rests.len() == 1 && !facts.has_elements;
        let check = is_value.then(|| Box::new(Check::new(&self.grammar, &self.derivatives, whole)));
        let is_any_value = check.as_deref().is_some_and(Check::accepts_anything);
        if is_any_value {
            on_text = OnText::Stays;
        }
        let row = if facts.has_elements { self.transitions.len() } else { 0 };
        if facts.has_elements {
            self.transitions.resize(row + self.grammar.symbols.len(), Transition::UNKNOWN);
        }
        let (accepting, patterns) = (facts.nullable || is_any_value, Arc::<[Pattern]>::from(rests));
        self.state_ids.insert(patterns.clone(), id);
        self.states.push(State { row: row as u32, accepting, on_text, patterns, check, after_text: None });
        id
    }

    /// Whether it is time to start afresh with a [`Carrier`]. Large counts and `all` groups have more states than
    /// are worth keeping.
    pub fn is_full(&self) -> bool {
        self.size() > self.room
    }

    /// Roughly the bytes taken by all that grows with the documents.
    fn size(&self) -> usize {
        let entries = self.derivatives.patterns.size() + self.narrowed.len() + self.openings.len();
        self.transitions.len() * size_of::<Transition>() + self.states.len() * 128 + entries * 48
    }
}
