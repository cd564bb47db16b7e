//! Steps and predicates.

use super::axes::{Candidates, is_on_axis};
use super::{Evaluator, Focus, Stack, is_true};
use crate::query::expr::{Expr, Step};
use crate::query::item::{Failure, Item, Outcome};
use crate::query::tree::Node;

impl<'t> Evaluator<'t> {
    /// Pushes the nodes of `input/step`. It may stop once it has `enough` of them, and they need not be the first.
    pub(super) fn step(
        &mut self,
        input: &'t Expr,
        step: &'t Step,
        enough: usize,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        if matches!(input, Expr::Context) {
            return self.walk(step, focus.node()?, enough, stack);
        }
        let start = stack.len();
        self.eval(input, focus, stack)?;
        let inputs = start..stack.len();
        let mut crowded = inputs.end + self.most_items / 8;
        for at in inputs.clone() {
            self.walk(step, Focus::on(&stack[at]).node()?, enough, stack)?;
            if stack.len() - inputs.end >= enough {
                break;
            }
            // Steps from many nodes may reach the same ones again and again.
            if stack.len() > crowded {
                self.put_in_order(inputs.end, stack)?;
                crowded = crowded.max(2 * stack.len());
            }
        }
        if inputs.len() > 1 {
            self.put_in_order(inputs.end, stack)?;
        }
        stack.drain(inputs);
        Ok(())
    }

    /// Pushes the nodes of a step from one node, in document order.
    fn walk(&mut self, step: &'t Step, origin: Node<'t>, enough: usize, stack: &mut Stack<'t>) -> Outcome<()> {
        self.spend(1)?;
        let enough = if step.predicates.is_empty() { enough } else { usize::MAX };
        let (start, mut count) = (stack.len(), 0);
        'nodes: for node in Candidates::new(step, origin) {
            self.spend(1)?;
            if !step.test.accepts(node) || !is_on_axis(step.axis, origin, node) {
                continue;
            }
            let item = Item::Node(node);
            for condition in &step.conditions {
                let focus = Focus::on(&item);
                let holds = match step.is_of_pattern {
                    true => self.in_pattern(focus, stack, |this, stack| this.test(condition, focus, stack))?,
                    false => self.test(condition, focus, stack)?,
                };
                if !holds {
                    continue 'nodes;
                }
            }
            count += 1;
            if step.nth.is_none_or(|nth| nth == count) {
                stack.push(item);
                if step.nth.is_some() || count == enough {
                    break;
                }
            }
        }
        if !step.predicates.is_empty() {
            self.filter(&step.predicates, step.is_of_pattern, start, stack)?;
        }
        if step.axis.is_reverse() {
            stack[start..].reverse();
        }
        Ok(())
    }

    /// Tests a predicate of a pattern. An error is noted for its node, which then does not match.
    fn in_pattern(
        &mut self,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
        test: impl FnOnce(&mut Self, &mut Stack<'t>) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let (height, bound, outer) = (stack.len(), self.bound.len(), self.current);
        self.current = focus.item.node().unwrap_or(outer);
        let outcome = test(self, stack);
        let node = std::mem::replace(&mut self.current, outer);
        let Err(failure @ Failure::Error(_)) = outcome else { return outcome };
        stack.truncate(height);
        self.bound.truncate(bound);
        self.undecided.push((node, failure));
        Ok(false)
    }

    /// Keeps those of the items from `start` on that pass the predicates.
    pub(super) fn filter(
        &mut self,
        predicates: &'t [Expr],
        is_of_pattern: bool,
        start: usize,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        for predicate in predicates {
            let (size, mut kept) = (stack.len() - start, start);
            for at in start..start + size {
                let item = std::mem::replace(&mut stack[at], Item::Boolean(false));
                let focus = Focus { item: &item, position: at - start + 1, size };
                let holds = match is_of_pattern {
                    true => self.in_pattern(focus, stack, |this, stack| this.passes(predicate, focus, stack))?,
                    false => self.passes(predicate, focus, stack)?,
                };
                if holds {
                    stack[kept] = item;
                    kept += 1;
                }
            }
            stack.truncate(kept);
        }
        Ok(())
    }

    fn passes(&mut self, predicate: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<bool> {
        if !predicate.may_be_number() {
            return self.test(predicate, focus, stack);
        }
        let start = stack.len();
        self.eval(predicate, focus, stack)?;
        let passes = match &stack[start..] {
            [number] if number.is_number() => Ok(number.to_number() == focus.position as f64),
            items => is_true(items),
        };
        stack.truncate(start);
        passes
    }

    pub(super) fn map(
        &mut self,
        [input, body]: &'t [Expr; 2],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let start = stack.len();
        self.eval(input, focus, stack)?;
        let inputs = start..stack.len();
        for at in inputs.clone() {
            let item = Item::Node(Focus::on(&stack[at]).node()?);
            self.eval(body, Focus { item: &item, position: at - start + 1, size: inputs.len() }, stack)?;
        }
        stack.drain(inputs);
        if stack[start..].iter().any(|item| item.node().is_some()) { self.put_in_order(start, stack) } else { Ok(()) }
    }

    /// Sorts the items from `start` on, which must be nodes, and drops repetitions.
    pub(super) fn put_in_order(&mut self, start: usize, stack: &mut Stack<'t>) -> Outcome<()> {
        let nodes = &mut stack[start..];
        if let Some(value) = nodes.iter().find(|item| item.node().is_none()) {
            return Err(Failure::not_a_node(value));
        }
        if nodes.is_sorted_by(|left, right| left.node() < right.node()) {
            return Ok(());
        }
        self.spend(2 * nodes.len())?;
        nodes.sort_by_key(Item::node);
        let mut kept = 1;
        for at in 1..nodes.len() {
            if nodes[at].node() != nodes[kept - 1].node() {
                nodes.swap(kept, at);
                kept += 1;
            }
        }
        stack.truncate(start + kept);
        Ok(())
    }
}
