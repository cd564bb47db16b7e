//! Texts and end tags that the plain path leaves.

use super::values::Subject;
use super::{Care, Matcher};
use crate::diagnostic::Findings;
use crate::schema::Fit;
use crate::schema::automaton::{Automaton, Candidate, OnText, StateId, Stepped};
use crate::schema::grammar::Space;
use crate::schema::watcher::Typed;
use crate::xml::{EndTag, SourceMap, Text};

impl Matcher<'_> {
    #[inline(never)]
    pub(super) fn text_with_care(&mut self, text: Text<'_>, findings: &mut Findings) {
        if !self.has_stopped && self.try_text(text, findings).is_err() {
            self.stop(self.top.span, findings);
        }
    }

    fn try_text(&mut self, text: Text<'_>, findings: &mut Findings) -> Stepped<()> {
        let is_nothing = match self.top.space {
            Space::Ignored => text.is_blank(),
            Space::Literal => text.is_blank() && !text.is_escaped(),
            Space::Refused => text.as_str().is_empty(),
            Space::Nothing => false,
        };
        let on_text = self.automaton.state(self.top.state).on_text;
        match on_text {
            OnText::Stays => {}
            OnText::Moves | OnText::Refused if is_nothing => {}
            OnText::Moves => self.top.state = self.automaton.after_text(self.top.state)?,
            // A child has cut a value in two, and has been reported.
            OnText::Refused | OnText::Data if !self.is_childless && self.holds_only_a_value() => {}
            OnText::Refused if self.is_guessed() => {}
            OnText::Refused => self.stray_text(text, findings),
            // Only a comment stands here, so a default may yet apply.
            OnText::Data if text.as_str().is_empty() => return Ok(()),
            OnText::Data => self.judge_value(text.as_str(), || text.value().map(), text.is_faulty())?,
        }
        if self.top.has_care && self.is_childless && !text.as_str().is_empty() && self.takes_value() {
            self.take_value(text.as_str(), &text.value().map(), findings);
        }
        Ok(())
    }

    /// Moves on from a state that expects a value.
    #[inline]
    fn judge_value(&mut self, text: &str, map: impl FnOnce() -> SourceMap, is_faulty: bool) -> Stepped<()> {
        let state = self.top.state;
        let leads_on = |automaton: &Automaton, after| automaton.state(after).accepting || automaton.has_children(after);
        match self.automaton.after_data(state, text, &self.scope)?.filter(|&after| leads_on(&self.automaton, after)) {
            Some(after) => self.top.state = after,
            None if is_faulty => {}
            None => {
                let values = self.automaton.whole(state);
                let finding = self.bad_value(Subject::Text, values, text, &map());
                self.care().bad_value.get_or_insert(finding.into());
            }
        }
        if !self.automaton.state(self.top.state).accepting {
            self.care().has_value = true;
        }
        Ok(())
    }

    fn candidate(&self) -> Option<Candidate> {
        self.automaton.opening(self.top.opening).candidates.first().copied()
    }

    fn holds_only_a_value(&mut self) -> bool {
        let content = self.whole_content();
        let facts = self.automaton.derivatives.patterns.facts(content);
        facts.has_data && !facts.has_elements
    }

    /// Whether the current element's text matters beyond its state.
    fn takes_value(&self) -> bool {
        self.watcher.is_some() || self.automaton.opening(self.top.opening).has_value_constraints
    }

    /// Holds the current element's text to its fixed value, and passes it on to the ids and the watcher.
    fn take_value(&mut self, text: &str, map: &SourceMap, findings: &mut Findings) {
        let Some(Candidate { element, content }) = self.candidate() else { return };
        let is_watched = self.watcher.is_some() && self.grammar.patterns.facts(content.pattern).has_data;
        let care = self.care();
        (care.has_value, care.value) = (true, is_watched.then(|| (text.to_owned(), map.span())));
        if care.bad_value.is_some() || care.is_nil {
            return;
        }
        if let Some(fixed) = self.grammar.element(element).fixed
            && !self.automaton.derivatives.allows(self.grammar, fixed, text, &self.scope)
        {
            self.care().bad_value = Some(self.bad_value(Subject::Text, fixed, text, map).into());
        }
        if let (Some(ids), Some(role)) = (&mut self.ids, content.role) {
            ids.note(role, text, &|range| map.span_of(range), findings);
        }
    }

    #[inline(never)]
    pub(super) fn end_with_care(&mut self, tag: EndTag<'_>, findings: &mut Findings) -> Fit {
        let (span, reported) = (self.top.span, findings.added());
        let ended = self.try_end(tag, findings);
        let child = *self.top;
        let content = findings.added() == reported && self.automaton.state(child.state).accepting;
        self.ascend();
        let narrowed = ended.and_then(|before| match before {
            Some(before) => self.automaton.narrow(before, child.opening, child.state),
            None => Ok(None),
        });
        match narrowed {
            Ok(after) => self.top.state = after.unwrap_or(self.top.state),
            Err(_) => self.stop(span, findings),
        }
        Fit { element: child.fits, content }
    }

    /// Ends the current element. If it had several definitions, returns its parent's state before it.
    fn try_end(&mut self, tag: EndTag<'_>, findings: &mut Findings) -> Stepped<Option<StateId>> {
        if self.is_childless && !(self.top.has_care && (self.care().has_value || self.care().is_nil)) {
            self.end_without_text(findings)?;
        }
        if !self.top.has_care && self.automaton.state(self.top.state).accepting {
            return Ok(None);
        }
        self.care();
        let Care { before, declarations, is_nil, guess, value, bad_value, mut missing, .. } =
            self.cares.pop().unwrap_or_default();
        self.top.has_care = false;
        if let Some(index) = guess {
            self.respell_end_tag(index, tag, findings);
        }
        if let Some(finding) = bad_value {
            findings.add(*finding);
            missing.add_stand_in(self.top.state);
        }
        if guess.is_none() {
            self.report_missing(missing, tag, findings)?;
        }
        let candidate = self.candidate();
        if !self.is_childless
            && !is_nil
            && let Some(candidate) = candidate
        {
            self.refuse_children_of_fixed(candidate, findings);
        }
        if let Some(watcher) = &mut self.watcher {
            let datatype = candidate.and_then(|candidate| self.grammar.datatype_of(candidate.content.pattern));
            let value = value.as_ref().filter(|_| !is_nil).map(|(text, span)| Typed { text, span: *span, datatype });
            watcher.end(value, &self.scope, findings);
        }
        self.scope.leave(declarations);
        Ok(before)
    }

    /// An element without content has its default, or else the empty text, as its value.
    fn end_without_text(&mut self, findings: &mut Findings) -> Stepped<()> {
        let default = self.candidate().and_then(|candidate| self.grammar.element(candidate.element).default.as_deref());
        let (text, map) = (default.unwrap_or(""), SourceMap::whole(self.top.span));
        if self.automaton.state(self.top.state).on_text == OnText::Data {
            self.judge_value(text, || map.clone(), false)?;
        }
        if self.takes_value() {
            self.take_value(text, &map, findings);
        }
        if self.top.has_care
            && let Some(finding) = &mut self.care().bad_value
        {
            (finding.span, finding.fix) = (Some(map.span()), None);
        }
        Ok(())
    }
}
