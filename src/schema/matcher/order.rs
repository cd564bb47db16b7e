//! Children that their parent can hold, but not after those that it has.

use super::placement::MISPLACED_ELEMENT;
use super::{Matcher, Sibling};
use crate::diagnostic::wording::{grouped, quoted};
use crate::diagnostic::{Finding, rules};
use crate::schema::automaton::{Order, StateId, Stepped, Transition};
use crate::schema::grammar::{Node, Pattern, Symbol, UNBOUNDED};
use crate::xml::StartTag;

rules! {
    /// The children of an element are not in the order that the schema prescribes.
    ///
    /// For example, FoLiA's `<metadata>` stands after `<text>`. A program that reads the file from top to bottom
    /// relies on the order.
    ///
    /// Move the element before the other one that is labelled.
    ELEMENT_ORDER = "schema::element-order", Error;

    /// An element occurs more often in its parent than the schema allows.
    ///
    /// For example, a FoLiA document has two `<metadata>`. Other programs will keep only one of them, or refuse the
    /// file.
    ///
    /// Merge the elements, or remove one.
    REPEATED_ELEMENT = "schema::repeated-element", Error;
}

impl Matcher<'_> {
    /// The transition for a child, as if all that is required before it were there.
    pub(super) fn skip_to(&mut self, state: StateId, symbol: Symbol) -> Stepped<Option<Transition>> {
        if let Some(&known) = self.memos.skips.get(&(state, symbol)) {
            return Ok(known);
        }
        let (_, leaves) = self.leaves_for(state, symbol);
        let transition = self.automaton.enter(state, &leaves, Order::Skipping)?;
        self.memos.skips.insert((state, symbol), transition);
        Ok(transition)
    }

    /// The fault of a child that comes too late, and the parent's state after it. The parent can hold `most` of them.
    pub(super) fn too_late(
        &mut self,
        tag: StartTag<'_>,
        symbol: Symbol,
        most: u32,
    ) -> Stepped<(Option<Finding>, StateId)> {
        let (name, parent, state) = (quoted(tag.qname().written()), self.current(), self.top.state);
        let fault = |rule, message: String| Finding::new(rule, tag.name_span(), message);
        let Some((blocker, resumed)) = self.blocker(symbol)? else {
            let finding = fault(&MISPLACED_ELEMENT, format!("{name} cannot stand in this {parent}"))
                .related(self.top.span, "its attributes or its other content rule it out")
                .help(format!("remove it, or change the rest of the {parent}"));
            self.care().missing.add_stand_in(state);
            return Ok((Some(finding), state));
        };
        let twin = self.trail[self.top.trail as usize..].iter().rfind(|sibling| sibling.symbol == symbol);
        if let Some(twin) = twin.filter(|_| blocker.symbol == symbol || most == 1) {
            let message = match most {
                1 => format!("{parent} can hold only one {name}"),
                UNBOUNDED => format!("{name} cannot be repeated here"),
                _ => format!("{parent} can hold at most {} {name}", grouped(most as usize)),
            };
            let finding = fault(&REPEATED_ELEMENT, message).label("one too many").help("merge them, or remove one");
            return Ok((
                Some(finding.related(twin.span, if most == 1 { "the first" } else { "the last that fits" })),
                state,
            ));
        }
        let other = self.names.quoted(blocker.name);
        let finding = if self.skip_to(resumed, blocker.symbol)?.is_some() {
            fault(&ELEMENT_ORDER, format!("{name} must come before {other}"))
                .label("too late")
                .related(blocker.span, "it belongs before this")
                .help(format!("put the children of {parent} in the schema's order"))
        } else {
            fault(&MISPLACED_ELEMENT, format!("{parent} cannot hold {name} together with {other}"))
                .related(blocker.span, "this rules it out")
                .help("remove one of them")
        };
        let is_new = self.care().blamed.replace(blocker.span) != Some(blocker.span);
        Ok((is_new.then_some(finding), self.resume(blocker, symbol, resumed)))
    }

    /// The state after a late child, which would be `resumed` had it stood before `blocker`.
    fn resume(&mut self, blocker: Sibling, symbol: Symbol, resumed: StateId) -> StateId {
        let since = self.trail[self.top.trail as usize..].iter().filter(|sibling| sibling.span >= blocker.span);
        let present: Vec<_> = since.map(|sibling| sibling.symbol).chain([symbol]).collect();
        let missing = &mut self.care().missing;
        present.into_iter().for_each(|name| missing.excuse(name));
        let Some(gap) = missing.gap_before(blocker.span) else {
            // Either of the two may be the one out of place, so the followers of both are let in.
            return self.automaton.either(self.top.state, resumed);
        };
        let (rest, own) = self.leaves_for(blocker.before, symbol);
        let needs = self.named_needs(&self.automaton.derivatives.patterns.needs_before(rest, &own).unwrap_or_default());
        self.care().missing.shrink_gap(gap, needs);
        resumed
    }

    /// What remains in `state`, and the elements in that which admit `symbol`.
    fn leaves_for(&mut self, state: StateId, symbol: Symbol) -> (Pattern, Vec<Pattern>) {
        let rest = self.automaton.whole(state);
        (rest, self.grammar.admitting(self.automaton.derivatives.patterns.leaves(rest), Node::element, symbol))
    }

    /// The child since which `symbol` has been impossible, and the state had `symbol` stood in its place.
    fn blocker(&mut self, symbol: Symbol) -> Stepped<Option<(Sibling, StateId)>> {
        for index in (self.top.trail as usize..self.trail.len()).rev() {
            let sibling = self.trail[index];
            if let Some(transition) = self.skip_to(sibling.before, symbol)? {
                return Ok(Some((sibling, transition.after)));
            }
        }
        Ok(None)
    }
}
