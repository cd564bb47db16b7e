//! The shallow validator: follows one document through a grammar's automaton.
//!
//! This file holds the path that valid, plain documents take. Whatever needs more (a transition not yet worked out,
//! an ambiguous element, a fault) leaves it for `start`, `content` and the files of the rules.

pub(super) mod attribute_faults;
mod attributes;
pub(super) mod causes;
mod content;
pub(super) mod expected;
mod frames;
pub(super) mod ids;
pub(super) mod instance;
pub(super) mod missing;
mod names;
pub(super) mod order;
pub(super) mod placement;
pub(super) mod start;
pub(super) mod stray;
pub(super) mod values;

use std::mem;
use std::sync::Arc;

use hashbrown::HashMap;

use super::automaton::{Automaton, OnText, OpeningId, SlotKind, StateId, Transition};
use super::grammar::{Grammar, Pattern, Space, Symbol};
use super::watcher::Watcher;
use super::{Fit, MatchOptions, Schema};
use crate::diagnostic::{Cause, Finding, Findings, Span};
use crate::xml::{EndTag, Name, StartTag, Text};
use frames::Frames;
use ids::Ids;
use names::{Names, Scope};

/// A parent remembers this many of the children that changed its state: the first ones and the last ones.
const TRAIL_LIMIT: usize = 64;

/// An open element, or the document around the root.
#[derive(Clone, Copy)]
struct Frame {
    /// Its name in the start tag.
    span: Span,
    name: Name,
    state: StateId,
    opening: OpeningId,
    /// Where its children start in the trail.
    trail: u32,
    space: Space,
    /// Whether the last of the matcher's cares is this element's.
    has_care: bool,
    /// Whether the schema allows it where it stands.
    fits: bool,
}

/// A child that changed its parent's state, kept to be shown as the other end of a fault.
#[derive(Clone, Copy)]
struct Sibling {
    span: Span,
    name: Name,
    symbol: Symbol,
    before: StateId,
}

/// What only a few open elements need.
#[derive(Default)]
struct Care {
    /// The parent's state before an element with several definitions.
    before: Option<StateId>,
    /// How many namespaces it declares.
    declarations: usize,
    is_nil: bool,
    /// The index of the finding that its name is misspelt.
    guess: Option<usize>,
    /// Whether a text in it has been judged as its value.
    has_value: bool,
    /// That text, for the watcher.
    value: Option<(String, Span)>,
    /// Held back, since a child after it would be the real fault.
    bad_value: Option<Box<Finding>>,
    missing: missing::Missing,
    /// The child that has been blamed for standing too early.
    blamed: Option<Span>,
}

/// What has been worked out about faults, since a fault that occurs once tends to occur thousands of times.
#[derive(Default)]
struct Memos {
    diagnoses: HashMap<(StateId, OpeningId, Name, Name, Symbol), Arc<placement::Diagnosis>>,
    skips: HashMap<(StateId, Symbol), Option<Transition>>,
    needs: HashMap<StateId, Arc<[missing::Need]>>,
    hints: HashMap<(Pattern, Name), Arc<attribute_faults::Hint>>,
    descriptions: HashMap<Pattern, Arc<str>>,
    text_advice: HashMap<StateId, Arc<str>>,
    /// The last misplaced element whose name is nearly that of one which may stand there, and the cause of its fault.
    lookalike: Option<(Span, Arc<Cause>)>,
}

/// Checks one document against a [`Schema`].
pub(crate) struct Matcher<'s> {
    schema: &'s Schema,
    grammar: &'s Grammar,
    automaton: Automaton,
    names: Names<'s>,
    scope: Scope,
    top: Frames,
    trail: Vec<Sibling>,
    cares: Vec<Care>,
    /// Whether the last tag was a start tag.
    is_childless: bool,
    /// Whether the limit on states has ended the checking.
    has_stopped: bool,
    ids: Option<Box<Ids>>,
    watcher: Option<Box<dyn Watcher + 's>>,
    memos: Memos,
    /// Scratch space for the patterns of a new state.
    rests: Vec<Pattern>,
}

impl<'s> Matcher<'s> {
    pub(super) fn new(schema: &'s Schema, mut automaton: Automaton, options: MatchOptions) -> Self {
        let grammar = &*schema.grammar;
        let state = automaton.intern(&[grammar.start]);
        let (span, name, opening) = (Span::default(), Name::default(), OpeningId::LAX);
        Self {
            schema,
            grammar,
            automaton,
            names: Names::new(grammar, options.alias),
            scope: Scope::default(),
            top: Frames::new(Frame {
                span,
                name,
                state,
                opening,
                trail: 0,
                space: Space::Ignored,
                has_care: false,
                fits: true,
            }),
            trail: Vec::with_capacity(16),
            cares: Vec::new(),
            is_childless: true,
            has_stopped: false,
            ids: (options.ids && grammar.has_ids()).then(Box::default),
            watcher: schema.constraints.as_ref().map(|constraints| constraints.watch()),
            memos: Memos::default(),
            rests: Vec::new(),
        }
    }

    /// The unparsed entities of the document's DTD, which values of the type `ENTITY` name.
    pub fn set_unparsed_entities<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        self.scope.unparsed_entities = names.into_iter().map(Into::into).collect();
    }

    #[inline(always)]
    pub fn start(&mut self, tag: StartTag<'_>, findings: &mut Findings) -> Fit {
        let symbol = self.names.element(tag);
        if let Some(transition) = self.automaton.known_transition(self.top.state, symbol)
            && let Some(state) = self.read_plain_tag(transition.opening, tag)
        {
            let opening = self.automaton.opening(transition.opening);
            let (space, has_roles, needs_care) = (opening.space, opening.has_roles, opening.has_value_constraints);
            self.descend(tag, symbol, transition, state, space);
            if has_roles && self.ids.is_some() {
                self.note_ids(tag, &[], findings);
            }
            if needs_care {
                self.care();
            }
            return Fit::GOOD;
        }
        self.start_with_care(tag, symbol, findings)
    }

    #[inline]
    pub fn text(&mut self, text: Text<'_>, findings: &mut Findings) {
        let is_ignored = match self.top.space {
            Space::Ignored => true,
            Space::Literal => !text.is_escaped(),
            Space::Refused | Space::Nothing => false,
        };
        let is_settled = match self.automaton.state(self.top.state).on_text {
            OnText::Stays => true,
            OnText::Moves | OnText::Refused => text.is_blank() && is_ignored,
            OnText::Data => false,
        };
        if !is_settled || (self.top.has_care && self.is_childless) {
            self.text_with_care(text, findings);
        }
    }

    #[inline]
    pub fn end(&mut self, tag: EndTag<'_>, findings: &mut Findings) -> Fit {
        if self.automaton.state(self.top.state).accepting && !self.top.has_care {
            let element = self.top.fits;
            self.ascend();
            return Fit { element, content: true };
        }
        self.end_with_care(tag, findings)
    }

    /// Reports what only the whole document shows. Called only if it was read to its end.
    pub fn finish(mut self, findings: &mut Findings) {
        if let Some(ids) = self.ids.take().filter(|_| !self.has_stopped) {
            ids.finish(findings);
        }
        self.schema.take_back(self.automaton);
    }

    /// The state after a valid tag that needs nothing but its element's table.
    #[inline(always)]
    fn read_plain_tag(&mut self, opening: OpeningId, tag: StartTag<'_>) -> Option<StateId> {
        let (opening, grammar, derivatives) = self.automaton.opening_for_checks(opening);
        let (table, mut seen) = (&*opening.table, 0_u64);
        for attribute in tag.attributes() {
            let slot = table.slots[self.names.attribute(attribute).index()];
            seen |= 1 << slot.bit;
            if slot.kind != SlotKind::Free {
                let entry = table.entries.get(usize::from(slot.entry)).filter(|_| slot.kind == SlotKind::Checked)?;
                entry.check.allows(grammar, derivatives, attribute.as_str(), &self.scope).then_some(())?;
            }
        }
        opening.plain.filter(|_| table.required & !seen == 0 && tag.declarations().len() == 0 && self.watcher.is_none())
    }

    /// Moves the parent on, and opens the child in `state`.
    #[inline(always)]
    fn descend(&mut self, tag: StartTag<'_>, symbol: Symbol, transition: Transition, state: StateId, space: Space) {
        let (span, name) = (tag.name_span(), tag.name());
        let before = mem::replace(&mut self.top.state, transition.after);
        if before != transition.after {
            if self.trail.len() - self.top.trail as usize >= TRAIL_LIMIT {
                self.shorten_trail();
            }
            self.trail.push(Sibling { span, name, symbol, before });
        }
        let trail = self.trail.len() as u32;
        let child = Frame { span, name, state, opening: transition.opening, trail, space, has_care: false, fits: true };
        self.top.push(child);
        self.is_childless = true;
    }

    #[inline(always)]
    fn ascend(&mut self) {
        self.trail.truncate(self.top.trail as usize);
        self.top.pop();
        self.is_childless = false;
    }

    #[inline(never)]
    fn shorten_trail(&mut self) {
        let end = self.trail.len();
        self.trail.drain(end - TRAIL_LIMIT * 3 / 4..end - TRAIL_LIMIT / 4);
    }

    /// The care of the current element, which has one from now on.
    fn care(&mut self) -> &mut Care {
        if !mem::replace(&mut self.top.has_care, true) {
            self.cares.push(Care::default());
        }
        let last = self.cares.len() - 1;
        &mut self.cares[last]
    }

    /// The current element's name, for a message.
    fn current(&self) -> String {
        self.names.quoted(self.top.name)
    }
}
