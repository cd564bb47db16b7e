//! Comparisons, arithmetic, operations on sets of nodes, and types.

use std::cmp::Ordering;

use xsd_schema::XmlTypeCode;
use xsd_schema::xpath::ast::{BinaryOpKind as Operator, OccurrenceIndicator, TypeExprKind, UnaryOpKind};
use xsd_schema::xpath::cast::{cast_to, occurrence_allows_count, type_matches};
use xsd_schema::xpath::operators::eval_unary;

use super::{Evaluator, Focus, LIBRARY_STEPS, Stack, is_true};
use crate::query::expr::{Expr, ItemType, SequenceType};
use crate::query::item::{Failure, Item, Outcome};
use crate::query::library;

impl<'t> Evaluator<'t> {
    pub(super) fn compare(
        &mut self,
        operator: Operator,
        [left, right]: &'t [Expr; 2],
        is_xpath1: bool,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<bool> {
        let start = stack.len();
        self.eval(left, focus, stack)?;
        let holds = match right {
            Expr::Text(text) => self.any_pair(operator, &stack[start..], &[Item::Text((&**text).into())], is_xpath1),
            Expr::Variable(_) | Expr::Shared(_) => {
                let (known, left) = (self.known(right, focus)?, &stack[start..]);
                let is_look_up = operator == Operator::GeneralEq && known.items.len() > 1 && are_texts(left);
                let table =
                    || are_texts(&known.items).then(|| known.items.iter().cloned().map(Item::into_text).collect());
                match is_look_up.then(|| known.texts.get_or_init(table).as_ref()).flatten() {
                    Some(texts) => Ok(left.iter().filter_map(Item::as_str).any(|text| texts.contains(text))),
                    None => self.any_pair(operator, left, &known.items, is_xpath1),
                }
            }
            _ => {
                let middle = stack.len();
                self.eval(right, focus, stack)?;
                self.any_pair(operator, &stack[start..middle], &stack[middle..], is_xpath1)
            }
        };
        stack.truncate(start);
        holds
    }

    fn any_pair(
        &mut self,
        operator: Operator,
        left: &[Item<'t>],
        right: &[Item<'t>],
        is_xpath1: bool,
    ) -> Outcome<bool> {
        if is_xpath1 && [left, right].iter().any(|side| matches!(side, [Item::Boolean(_)])) {
            return Ok(accepts(operator, Some(is_true(left)?.cmp(&is_true(right)?))));
        }
        let is_equality = matches!(operator, Operator::GeneralEq | Operator::GeneralNe);
        for (left, right) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
            let is_plain = |item: &Item<'_>| item.as_str().is_some() || item.is_number();
            let holds = if is_xpath1
                && (left.is_number() || right.is_number() || !is_equality && is_plain(left) && is_plain(right))
            {
                self.spend(1 + left.size() + right.size())?;
                accepts(operator, left.to_number().partial_cmp(&right.to_number()))
            } else if let Some(order) = self.plain_order(left, right)? {
                accepts(operator, Some(order))
            } else {
                library::compare(operator, left, right)?
            };
            if holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How two texts or two whole numbers compare. Any other pair is left to the library, and paid for.
    #[inline]
    fn plain_order(&mut self, left: &Item<'_>, right: &Item<'_>) -> Outcome<Option<Ordering>> {
        let (order, steps) = match (left, right, left.as_str().zip(right.as_str())) {
            (.., Some((left, right))) => (Some(left.cmp(right)), 1 + left.len().min(right.len()) / 256),
            (Item::Integer(left), Item::Integer(right), _) => (Some(left.cmp(right)), 1),
            _ => (None, LIBRARY_STEPS + left.size() + right.size()),
        };
        self.spend(steps).map(|()| order)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        sides: &'t [Expr; 2],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        if matches!(operator, Operator::Union | Operator::Intersect | Operator::Except) {
            return self.combine(operator, sides, focus, stack);
        }
        let (left, right) = (self.optional(&sides[0], focus, stack)?, self.optional(&sides[1], focus, stack)?);
        let Some((left, right)) = left.zip(right) else { return Ok(()) };
        let whole = |operate: fn(i64, i64) -> Option<i64>| match (&left, &right) {
            (Item::Integer(left), Item::Integer(right)) => operate(*left, *right).map(Item::Integer),
            _ => None,
        };
        let plain = match operator {
            Operator::Add => whole(i64::checked_add),
            Operator::Sub => whole(i64::checked_sub),
            Operator::Mul => whole(i64::checked_mul),
            Operator::Mod => whole(i64::checked_rem),
            Operator::IDiv => whole(i64::checked_div),
            Operator::Div => None,
            Operator::Is | Operator::Before | Operator::After => {
                let order = Focus::on(&left).node()?.cmp(&Focus::on(&right).node()?);
                Some(Item::Boolean(accepts(operator, Some(order))))
            }
            _ => self.plain_order(&left, &right)?.map(|order| Item::Boolean(accepts(operator, Some(order)))),
        };
        stack.push(match plain {
            Some(item) => item,
            None => {
                self.spend(LIBRARY_STEPS + left.size() + right.size())?;
                library::operate(operator, &left, &right)?
            }
        });
        Ok(())
    }

    fn combine(
        &mut self,
        operator: Operator,
        [left, right]: &'t [Expr; 2],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let start = stack.len();
        self.eval(left, focus, stack)?;
        let middle = stack.len();
        self.eval(right, focus, stack)?;
        if operator != Operator::Union {
            self.put_in_order(middle, stack)?;
            let right = stack.split_off(middle);
            self.put_in_order(start, stack)?;
            let is_in_right = |item: &Item<'_>| right.binary_search_by_key(&item.node(), Item::node).is_ok();
            stack.extract_if(start.., |item| is_in_right(item) == (operator == Operator::Except)).for_each(drop);
        }
        self.put_in_order(start, stack)
    }

    pub(super) fn unary(
        &mut self,
        operator: UnaryOpKind,
        operand: &'t Expr,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        if let Some(operand) = self.optional(operand, focus, stack)? {
            self.spend(LIBRARY_STEPS + operand.size())?;
            stack.push(eval_unary(operator, &operand.to_value())?.into());
        }
        Ok(())
    }

    pub(super) fn range(
        &mut self,
        [first, last]: &'t [Expr; 2],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let whole = |item: Item<'t>| match item {
            Item::Integer(number) => Ok(number),
            Item::Node(_) | Item::Untyped(_) => match cast_to(&item.to_value(), XmlTypeCode::Integer)?.into() {
                Item::Integer(number) => Ok(number),
                _ => Err(Failure::Limit),
            },
            Item::Other(value) if value.as_integer().is_some() => {
                value.to_string_value().parse().map_err(|_| Failure::Limit)
            }
            _ => Err(Failure::new("`to` needs whole numbers")),
        };
        if let Some((first, last)) = self.optional(first, focus, stack)?.zip(self.optional(last, focus, stack)?) {
            let (first, last) = (whole(first)?, whole(last)?);
            let count =
                usize::try_from(last.saturating_sub(first).max(0)).ok().filter(|&count| count < self.most_items);
            self.spend(count.ok_or(Failure::Limit)?)?;
            stack.extend((first..=last).map(Item::Integer));
        }
        Ok(())
    }

    pub(super) fn typed(
        &mut self,
        kind: TypeExprKind,
        operand: &'t Expr,
        target: &SequenceType,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let start = stack.len();
        self.eval(operand, focus, stack)?;
        let items = &stack[start..];
        self.spend(LIBRARY_STEPS + items.iter().map(Item::size).sum::<usize>())?;
        let result = match kind {
            TypeExprKind::InstanceOf => Some(Item::Boolean(is_instance(items, target))),
            TypeExprKind::TreatAs if is_instance(items, target) => return Ok(()),
            TypeExprKind::TreatAs => return Err(Failure::new("a value is not of the type that `treat as` names")),
            TypeExprKind::CastAs => cast(items, target)?,
            TypeExprKind::CastableAs => Some(Item::Boolean(cast(items, target).is_ok())),
        };
        stack.truncate(start);
        stack.extend(result);
        Ok(())
    }
}

fn are_texts(items: &[Item<'_>]) -> bool {
    items.iter().all(|item| item.as_str().is_some())
}

/// Whether a comparison holds of two things in this order. Two that have no order are only unequal.
#[inline]
fn accepts(operator: Operator, order: Option<Ordering>) -> bool {
    let Some(order) = order else { return operator == Operator::GeneralNe };
    match operator {
        Operator::GeneralEq | Operator::ValueEq | Operator::Is => order.is_eq(),
        Operator::GeneralNe | Operator::ValueNe => order.is_ne(),
        Operator::GeneralLt | Operator::ValueLt | Operator::Before => order.is_lt(),
        Operator::GeneralLe | Operator::ValueLe => order.is_le(),
        Operator::GeneralGt | Operator::ValueGt | Operator::After => order.is_gt(),
        _ => order.is_ge(),
    }
}

fn is_instance(items: &[Item<'_>], target: &SequenceType) -> bool {
    let has_count = occurrence_allows_count(target.occurrence, items.len());
    match &target.item {
        ItemType::None => items.is_empty(),
        ItemType::Any => has_count,
        ItemType::Node(test) => {
            has_count && items.iter().all(|item| item.node().is_some_and(|node| test.accepts(node)))
        }
        ItemType::Atomic(code) => {
            has_count
                && items.iter().all(|item| item.node().is_none() && type_matches(item.to_value().type_code, *code))
        }
    }
}

fn cast<'t>(items: &[Item<'_>], target: &SequenceType) -> Outcome<Option<Item<'t>>> {
    match (items, &target.item) {
        ([], _) if target.occurrence != OccurrenceIndicator::One => Ok(None),
        ([], _) => Err(Failure::new("there is no value to cast")),
        ([item], ItemType::Atomic(code)) => Ok(Some(cast_to(&item.to_value(), *code)?.into())),
        _ => Err(Failure::several()),
    }
}
