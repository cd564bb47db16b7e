//! Start tags that the plain path leaves, and the limit on states.

use super::placement::UNKNOWN_ELEMENT;
use super::{Frame, Matcher, Memos};
use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Finding, Findings, Span, rules};
use crate::schema::Fit;
use crate::schema::automaton::{Carrier, OpeningId, STATE_LIMIT, StateId, Stepped, Transition};
use crate::schema::grammar::{Space, Symbol};
use crate::schema::watcher::Seen;
use crate::xml::StartTag;

rules! {
    /// The schema leaves too many ways of reading the document open, so the rest of it was not checked.
    ///
    /// An ambiguous schema, such as one that repeats an interleave or nests large counts, can make each new element
    /// multiply the possibilities. One state of the matcher may hold 10,000 more patterns than twice the schema has.
    /// The schemas that come with annolint stay far below that.
    ///
    /// Rewrite the content model so that each child can match in only one way.
    STATE_LIMIT_RULE = "schema::state-limit", Error;
}

impl Matcher<'_> {
    #[inline(never)]
    pub(super) fn start_with_care(&mut self, tag: StartTag<'_>, symbol: Symbol, findings: &mut Findings) -> Fit {
        if !self.has_stopped {
            if self.automaton.is_full() {
                self.start_afresh();
            }
            match self.try_start(tag, symbol, findings) {
                Ok(fit) => return fit,
                Err(_) => self.stop(tag.name_span(), findings),
            }
        }
        let stay = Transition { after: self.top.state, opening: OpeningId::LAX };
        self.descend(tag, symbol, stay, StateId::DONE, Space::Ignored);
        Fit::GOOD
    }

    fn try_start(&mut self, tag: StartTag<'_>, symbol: Symbol, findings: &mut Findings) -> Stepped<Fit> {
        let declarations = self.scope.enter(tag);
        if self.top.parents().is_empty() {
            self.admit_typed_root(tag);
        }
        let (before, added, reported) = (self.top.state, findings.added(), findings.as_slice().len());
        let allowed = self.automaton.transition(before, symbol)?;
        let (symbol, mut transition, fits) = match allowed {
            Some(transition) => (symbol, transition, true),
            None => self.recover(tag, symbol, findings)?,
        };
        let is_misspelt = transition.opening != OpeningId::LAX
            && findings.added() > added
            && findings.last_added().is_some_and(|(rule, _)| *rule == UNKNOWN_ELEMENT);
        let is_ambiguous = self.automaton.opening(transition.opening).candidates.len() > 1;
        let is_nil = self.apply_instance_attributes(tag, &mut transition.opening, findings);
        let (state, faults) = self.read_attributes(tag, transition.opening)?;
        let opening = self.automaton.opening(transition.opening);
        let (needs_care, element) =
            (opening.has_value_constraints || is_ambiguous, opening.candidates.first().map(|first| first.element));
        let (state, space) = if is_nil { (StateId::DONE, Space::Refused) } else { (state, opening.space) };
        self.descend(tag, symbol, transition, state, space);
        self.top.fits = fits && transition.opening != OpeningId::LAX;
        if needs_care || is_nil || is_misspelt || declarations > 0 || self.watcher.is_some() {
            let care = self.care();
            (care.declarations, care.is_nil, care.guess) = (declarations, is_nil, is_misspelt.then_some(reported));
            care.before =
                Some(before).filter(|_| is_ambiguous && allowed.is_some() && before != StateId::LAX && !is_nil);
        }
        if !tag.is_faulty() {
            self.report_attributes(tag, &faults, findings);
        }
        if self.ids.is_some() {
            self.note_ids(tag, &faults, findings);
        }
        if let Some(watcher) = &mut self.watcher {
            let (namespace, local) = (tag.qname().namespace(), tag.qname().local());
            watcher.start(&Seen { element, namespace, local, span: tag.name_span(), is_nil }, findings);
            self.show_attributes(tag, findings);
        }
        Ok(Fit { element: self.top.fits, content: faults.is_empty() })
    }

    /// Ends the checking of this document: from now on every element is in a state without transitions.
    #[cold]
    pub(super) fn stop(&mut self, span: Span, findings: &mut Findings) {
        let message = format!(
            "the schema leaves too many ways of reading this open, past the limit of {} patterns",
            grouped(STATE_LIMIT)
        );
        let finding = Finding::new(&STATE_LIMIT_RULE, span, message).label("checking against the schema stops here");
        findings.add(
            finding.help("make the schema less ambiguous, so that each element can match in only one way").fatal(),
        );
        self.has_stopped = true;
        self.cares.clear();
        for frame in self.top.all_mut() {
            *frame = Frame { state: StateId::DONE, has_care: false, ..*frame };
        }
    }

    /// Drops all states but those in use.
    #[cold]
    fn start_afresh(&mut self) {
        let mut carrier = Carrier::new(&mut self.automaton);
        for frame in self.top.all_mut() {
            carrier.state(&mut frame.state);
            carrier.opening(&mut frame.opening);
        }
        let in_cares = self.cares.iter_mut().flat_map(|care| care.before.iter_mut().chain(&mut care.missing.stand_ins));
        self.trail.iter_mut().map(|sibling| &mut sibling.before).chain(in_cares).for_each(|state| carrier.state(state));
        carrier.finish();
        self.memos = Memos::default();
    }
}
