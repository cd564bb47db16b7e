//! Paths, their steps and their predicates.

use xsd_schema::xpath::ast::{self, Axis, FilterExprNode, KindTest, PathStepNode, QName};
use xsd_schema::xpath::{AstNode, AstNodeId, SourceSpan};

use super::{Compiled, Compiler, Mistake, Needs};
use crate::query::expr::{Expr, Mentioned, NodeTest, Step};
use crate::query::item::Item;
use crate::query::tree::{Expanded, Kind};

impl Compiler<'_> {
    pub(super) fn path(&mut self, is_absolute: bool, steps: &[AstNodeId]) -> Compiled<Expr> {
        let arena = self.arena;
        let starts_with_axis = steps.first().is_none_or(|&first| matches!(arena.get(first), AstNode::PathStep(_)));
        // Whether `//` stands before the next step.
        let mut skips_levels = self.starts_anywhere && starts_with_axis && !is_absolute;
        let (mut path, steps) = if is_absolute || skips_levels {
            self.needs.document = true;
            (Expr::Root, steps)
        } else if starts_with_axis {
            (self.context(), steps)
        } else {
            (self.lower(steps[0])?, &steps[1..])
        };
        for (index, &id) in steps.iter().enumerate() {
            self.descend(1)?;
            let is_last = index + 1 == steps.len();
            let AstNode::PathStep(step) = arena.get(id) else {
                let input = if std::mem::take(&mut skips_levels) { all_below(path) } else { path };
                path = Expr::Map(Box::new([input, self.in_new_focus(id)?.0]));
                continue;
            };
            let is_any = matches!(step.test, ast::NodeTest::Kind(KindTest::AnyKind)) && step.predicates.is_empty();
            if step.axis == Axis::DescendantOrSelf && is_any && !is_last {
                skips_levels = true;
                continue;
            }
            let mut step = self.step(step, is_last)?;
            if std::mem::take(&mut skips_levels) {
                // Unless positions count, one walk over the descendants does for `//`, and that can use an index.
                let is_attribute = step.test.kind() == Some(Kind::Attribute);
                let goes_down = step.axis == if is_attribute { Axis::Attribute } else { Axis::Child };
                if goes_down && step.nth.is_none() && step.predicates.is_empty() {
                    step.axis = if is_attribute { Axis::Attribute } else { Axis::Descendant };
                    step.is_deep = is_attribute;
                } else {
                    path = all_below(path);
                }
            }
            path = Expr::Step(Box::new(path), Box::new(step));
        }
        Ok(path)
    }

    /// Compiles a predicate or a step, and tells whether it asks for its position.
    fn in_new_focus(&mut self, id: AstNodeId) -> Compiled<(Expr, bool)> {
        let (outer, starts_anywhere) = (std::mem::take(&mut self.needs), std::mem::take(&mut self.starts_anywhere));
        let expr = self.lower(id)?;
        let inner = self.needs;
        (self.needs, self.starts_anywhere) =
            (Needs { variable: outer.variable || inner.variable, ..outer }, starts_anywhere);
        Ok((expr, inner.position))
    }

    /// In a pattern `current()` is the node to be matched, which only the last step has at hand.
    fn predicates(&mut self, ids: &[AstNodeId], is_last: bool) -> Compiled<Vec<(Expr, bool)>> {
        let may_use_current = self.may_use_current;
        self.may_use_current |= self.starts_anywhere && is_last;
        let predicates = ids.iter().map(|&id| self.in_new_focus(id)).collect();
        self.may_use_current = may_use_current;
        predicates
    }

    pub(super) fn filter(&mut self, filter: &FilterExprNode) -> Compiled<Expr> {
        let base = self.lower(filter.base)?;
        let predicates = self.predicates(&filter.predicates, true)?.into_iter().map(|(predicate, _)| predicate);
        Ok(Expr::Filter { base: Box::new(base), predicates: predicates.collect(), is_of_pattern: self.starts_anywhere })
    }

    fn step(&mut self, node: &PathStepNode, is_last: bool) -> Compiled<Step> {
        let mut step = Step { is_of_pattern: self.starts_anywhere, ..plain_step(node.axis, self.node_test(node)?) };
        for (predicate, asks_position) in self.predicates(&node.predicates, is_last)? {
            match predicate {
                _ if step.nth.is_some() || !step.predicates.is_empty() || asks_position => {
                    step.predicates.push(predicate)
                }
                Expr::Constant(Item::Integer(nth @ 1..)) => step.nth = Some(usize::try_from(nth).unwrap_or(usize::MAX)),
                _ if predicate.may_be_number() => step.predicates.push(predicate),
                _ => step.conditions.push(predicate),
            }
        }
        step.needed_attribute = step.conditions.first().and_then(Expr::needed_attribute).cloned();
        Ok(step)
    }

    fn node_test(&mut self, step: &PathStepNode) -> Compiled<NodeTest> {
        let name = match &step.test {
            ast::NodeTest::Kind(test) => return self.kind_test(test, step.span),
            ast::NodeTest::Name(name) => name,
        };
        let (kind, mentioned) = match step.axis {
            Axis::Attribute => (Kind::Attribute, Mentioned::Attribute),
            Axis::Namespace => (Kind::Namespace, Mentioned::Element),
            _ => (Kind::Element, Mentioned::Element),
        };
        let namespace = name.prefix.as_ref().map(|prefix| self.namespace(prefix, step.span)).transpose()?;
        Ok(match (namespace, name.local_name.as_deref()) {
            (None, None) => NodeTest::Kind(kind),
            (None, Some(local)) => NodeTest::Local(kind, local.into()),
            (Some(namespace), None) => NodeTest::Namespace(kind, namespace.into()),
            (Some(namespace), Some(local)) => {
                self.mention(mentioned, local, step.span);
                NodeTest::Name(kind, Expanded::new(namespace, local))
            }
        })
    }

    pub(super) fn kind_test(&self, test: &KindTest, span: SourceSpan) -> Compiled<NodeTest> {
        let named = |kind, name: &Option<QName>| match name {
            Some(name) => Ok(NodeTest::Name(kind, Expanded::new(self.namespace(&name.prefix, span)?, &name.local))),
            None => Ok(NodeTest::Kind(kind)),
        };
        match test {
            KindTest::AnyKind => Ok(NodeTest::Any),
            KindTest::Text => Ok(NodeTest::Kind(Kind::Text)),
            KindTest::Comment => Ok(NodeTest::Kind(Kind::Comment)),
            KindTest::ProcessingInstruction(None) => Ok(NodeTest::Kind(Kind::Instruction)),
            KindTest::ProcessingInstruction(Some(name)) => Ok(NodeTest::Local(Kind::Instruction, name.trim().into())),
            KindTest::Document(None) => Ok(NodeTest::Kind(Kind::Root)),
            KindTest::Document(Some(test)) => Ok(NodeTest::Document(Box::new(self.kind_test(test, span)?))),
            KindTest::Element(test) if test.type_name.is_none() => named(Kind::Element, &test.name),
            KindTest::Attribute(test) if test.type_name.is_none() => named(Kind::Attribute, &test.name),
            _ => {
                let mistake = Mistake::new(self.locate(&test.to_string(), span), format!("`{test}` is not supported"));
                Err(mistake.help("rules do not see the types that a schema gives to nodes"))
            }
        }
    }
}

fn plain_step(axis: Axis, test: NodeTest) -> Step {
    let (conditions, nth, predicates, needed_attribute) = Default::default();
    Step { axis, test, conditions, nth, predicates, needed_attribute, is_deep: false, is_of_pattern: false }
}

fn all_below(input: Expr) -> Expr {
    Expr::Step(Box::new(input), Box::new(plain_step(Axis::DescendantOrSelf, NodeTest::Any)))
}
