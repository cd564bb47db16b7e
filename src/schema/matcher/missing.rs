//! Required children that are not there.
//!
//! These are reported when the parent ends, since only then is it sure that they do not merely stand elsewhere.

use std::sync::Arc;

use super::Matcher;
use super::causes::shared;
use crate::diagnostic::{Finding, Findings, Span, rules};
use crate::schema::automaton::{OnText, StateId, Stepped};
use crate::schema::grammar::{Needs, Symbol};
use crate::xml::{EndTag, Name, StartTag};

rules! {
    /// An element lacks a child that the schema requires.
    ///
    /// For example, a FoLiA document has no `<metadata>`. The children after the gap are checked as if it were there.
    ///
    /// Add the element. If the message names several with "or", one of them is enough.
    MISSING_ELEMENT = "schema::missing-element", Error;
}

/// A parent remembers this many stand-ins and excuses.
const KEPT: usize = 64;

/// The elements of which one is required. It is empty for a wildcard.
pub(super) type Need = Vec<Symbol>;

/// What is missing in one element, and what speaks against saying so.
#[derive(Default)]
pub(super) struct Missing {
    /// What was skipped, each with the child that it should have stood before.
    gaps: Vec<(Arc<[Need]>, Name, Span)>,
    /// Children that are there, and have been reported as out of order.
    excused: Vec<Symbol>,
    /// The states in which something was reported that may be a wrong form of a required child.
    pub stand_ins: Vec<StateId>,
}

impl Missing {
    pub fn excuse(&mut self, name: Symbol) {
        if self.excused.len() < KEPT {
            self.excused.push(name);
        }
    }

    pub fn gap_before(&self, child: Span) -> Option<usize> {
        self.gaps.binary_search_by_key(&child, |&(.., follower)| follower).ok()
    }

    /// Leaves only `needs` of a gap, and forgets the later ones: the children that fill them may be yet to come.
    pub fn shrink_gap(&mut self, gap: usize, needs: Arc<[Need]>) {
        self.gaps[gap].0 = needs;
        self.gaps.truncate(gap + 1);
    }

    pub fn add_stand_in(&mut self, state: StateId) {
        if self.stand_ins.len() < KEPT {
            self.stand_ins.push(state);
        }
    }
}

impl Matcher<'_> {
    pub(super) fn named_needs(&self, needs: &Needs) -> Arc<[Need]> {
        needs.iter().map(|leaves| self.listed_names(leaves, true)).collect()
    }

    /// Notes that `needs` were skipped before `tag`.
    pub(super) fn note_gap(&mut self, needs: Arc<[Need]>, tag: StartTag<'_>) {
        self.care().missing.gaps.push((needs, tag.name(), tag.name_span()));
    }

    /// Reports the gaps of the current element, and what its state still needs.
    pub(super) fn report_missing(
        &mut self,
        mut missing: Missing,
        end: EndTag<'_>,
        findings: &mut Findings,
    ) -> Stepped<()> {
        for (needs, follower, span) in std::mem::take(&mut missing.gaps) {
            if let Some((what, them)) = self.unexcused(&needs, span, &mut missing)? {
                let message = format!("{} lacks {what} before {}", self.current(), self.names.quoted(follower));
                let finding = Finding::new(&MISSING_ELEMENT, span, message).label("something is missing before this");
                findings.add(shared(finding).related(self.top.span, "its parent").help(format!("add {them}")));
            }
        }
        let state = self.automaton.state(self.top.state);
        if state.accepting || (state.on_text == OnText::Data && !self.automaton.has_children(self.top.state)) {
            return Ok(());
        }
        let needs = self.needs_to_end();
        let (message, help) = match self.unexcused(&needs, end.span(), &mut missing)? {
            Some((what, them)) => (format!("{} lacks {what}", self.current()), format!("add {them}")),
            None if !needs.is_empty() || !missing.stand_ins.is_empty() => return Ok(()),
            None => (format!("no content can make {} valid here", self.current()), "remove the element".to_owned()),
        };
        let finding = shared(Finding::new(&MISSING_ELEMENT, self.top.span, message)).help(help);
        findings.add(if end.is_self_closing() { finding } else { finding.related(end.span(), "it ends here") });
        Ok(())
    }

    fn needs_to_end(&mut self) -> Arc<[Need]> {
        self.memos.needs.get(&self.top.state).cloned().unwrap_or_else(|| {
            let rest = self.automaton.whole(self.top.state);
            let needs = self.automaton.derivatives.patterns.needs(rest, &|node| node.element().is_some());
            let needs = self.named_needs(&needs);
            self.memos.needs.insert(self.top.state, needs.clone());
            needs
        })
    }

    /// The needs at `place` that no other fault explains, in words, and a word for them.
    fn unexcused(
        &mut self,
        needs: &[Need],
        place: Span,
        missing: &mut Missing,
    ) -> Stepped<Option<(String, &'static str)>> {
        let mut left = Vec::new();
        for need in needs {
            if let Some(at) = missing.excused.iter().position(|name| need.contains(name)) {
                missing.excused.swap_remove(at);
            } else if let Some(at) = self.stand_in_for(need, &missing.stand_ins)? {
                missing.stand_ins.swap_remove(at);
            } else {
                left.push(need);
            }
        }
        let siblings = &self.trail[self.top.trail as usize..];
        let shown = |need: &Need| match need[..] {
            [] => "an element".to_owned(),
            [name] if siblings.iter().any(|sibling| sibling.symbol == name && sibling.span < place) => {
                format!("another {}", self.one_of(need, true))
            }
            _ => self.one_of(need, true),
        };
        Ok(match &left[..] {
            [] => None,
            [only] => Some((shown(only), if only.len() > 1 { "one of them" } else { "it" })),
            [first @ .., last] => {
                let comma = if left.iter().any(|need| need.len() > 1) { "," } else { "" };
                let first: Vec<_> = first.iter().map(|need| shown(need)).collect();
                Some((format!("{}{comma} and {}", first.join(", "), shown(last)), "them"))
            }
        })
    }

    fn stand_in_for(&mut self, need: &Need, stand_ins: &[StateId]) -> Stepped<Option<usize>> {
        let Some(&name) = need.first() else { return Ok(stand_ins.first().map(|_| 0)) };
        for (at, &state) in stand_ins.iter().enumerate() {
            if self.automaton.transition(state, name)?.is_some() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }
}
