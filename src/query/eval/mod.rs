//! Evaluates compiled expressions.
//!
//! The XPath crate has an evaluator too, but it cannot be stopped, and builds a list at every step. This one counts its
//! work, stops a walk as soon as the answer is known, and keeps all intermediate results on one stack. It leaves the
//! meaning of values, in functions, arithmetic, comparisons and casts, to the crate.

mod axes;
mod calls;
mod files;
mod operators;
mod paths;
mod strings;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

pub(crate) use files::OtherFiles;
use hashbrown::{HashMap, HashSet};
pub(crate) use strings::normalize_space;

use super::annotated::View;
use super::expr::{Expr, Expression, Key, Variable};
use super::item::{Failure, Item, Outcome};
use super::library;
use super::regex::Regex;
use super::tree::{Node, Tree};

/// The steps that one rule may take on any document.
const BASE_STEPS: usize = 20_000_000;
/// The further steps that it may take for each node of the document.
const STEPS_A_NODE: usize = 500;
/// The items that an expression may hold at once, beyond four for each node.
const BASE_ITEMS: usize = 2_000_000;

/// The steps that a call into the XPath crate counts for.
const LIBRARY_STEPS: usize = 10;

type Stack<'t> = Vec<Item<'t>>;

#[derive(Clone, Copy)]
struct Focus<'a, 't> {
    item: &'a Item<'t>,
    position: usize,
    size: usize,
}

impl<'a, 't> Focus<'a, 't> {
    fn on(item: &'a Item<'t>) -> Self {
        Self { item, position: 1, size: 1 }
    }

    #[inline]
    fn node(self) -> Outcome<Node<'t>> {
        self.item.node().ok_or_else(|| Failure::not_a_node(self.item))
    }
}

/// The value of a variable or of a shared expression.
struct Known<'t> {
    items: Vec<Item<'t>>,
    /// The items as a table, if all are nodes or strings.
    texts: OnceCell<Option<HashSet<Cow<'t, str>>>>,
}

type KeyIndex<'t> = HashMap<Cow<'t, str>, Vec<Node<'t>>>;

/// Evaluates expressions on one document. It remembers what does not change from node to node.
pub(crate) struct Evaluator<'t> {
    root: Node<'t>,
    view: Option<&'t View<'t>>,
    keys: &'t [Key],
    files: files::Files<'t>,
    steps_left: usize,
    most_items: usize,
    /// The node that the rule is applied to.
    current: Node<'t>,
    spare_stack: Stack<'t>,
    bound: Vec<Item<'t>>,
    /// The variables that have been worked out at `current`.
    local: Vec<(*const Variable, Rc<Known<'t>>)>,
    shared: HashMap<(*const Expr, *const Tree), Rc<Known<'t>>>,
    /// `None` while it is being built.
    key_indexes: HashMap<(&'t str, *const Tree), Option<Rc<KeyIndex<'t>>>>,
    regexes: HashMap<(String, String), Rc<Regex>>,
    /// The nodes at which the pattern being matched has failed.
    undecided: Vec<(Node<'t>, Failure)>,
}

/// What a pattern has found.
pub(crate) struct Matches<'t> {
    pub items: Vec<Item<'t>>,
    /// The nodes at which a predicate failed, so that they may have been meant.
    pub undecided: Vec<(Node<'t>, Failure)>,
}

impl<'t> Evaluator<'t> {
    pub fn new(tree: &'t Tree, keys: &'t [Key], others: &'t OtherFiles) -> Self {
        let (spare_stack, bound, local, shared, key_indexes, regexes, undecided) = Default::default();
        let mut evaluator = Self {
            root: tree.root(),
            view: None,
            keys,
            files: files::Files::new(others),
            steps_left: 0,
            most_items: BASE_ITEMS + 4 * tree.len(),
            current: tree.root(),
            spare_stack,
            bound,
            local,
            shared,
            key_indexes,
            regexes,
            undecided,
        };
        evaluator.start_rule();
        evaluator
    }

    pub fn of_view(view: &'t View<'t>, others: &'t OtherFiles) -> Self {
        Self { view: Some(view), ..Self::new(view.tree(), &[], others) }
    }

    /// The steps that each rule may take on this document.
    pub fn step_limit(&self) -> usize {
        BASE_STEPS.saturating_add(STEPS_A_NODE.saturating_mul(self.root.tree().len()))
    }

    /// Gives the next rule its own allowance of work.
    pub fn start_rule(&mut self) {
        self.steps_left = self.step_limit();
    }

    /// The other files, present or not, that expressions have asked for.
    pub fn into_uses(self) -> Vec<PathBuf> {
        self.files.uses
    }

    pub fn matches(&mut self, pattern: &'t Expression, tree: &'t Tree) -> Outcome<Matches<'t>> {
        let items = self.items(pattern, tree.root());
        let undecided = std::mem::take(&mut self.undecided);
        Ok(Matches { items: items?, undecided })
    }

    pub fn holds(&mut self, condition: &'t Expression, node: Node<'t>) -> Outcome<bool> {
        self.move_to(node);
        let mut stack = std::mem::take(&mut self.spare_stack);
        let holds = self.test(&condition.root, Focus::on(&Item::Node(node)), &mut stack)?;
        self.spare_stack = stack;
        Ok(holds)
    }

    pub fn items(&mut self, expression: &'t Expression, node: Node<'t>) -> Outcome<Vec<Item<'t>>> {
        self.move_to(node);
        self.collect(&expression.root, node)
    }

    /// The value as a message shows it, with `separator` between several items.
    pub fn text(&mut self, expression: &'t Expression, node: Node<'t>, separator: &str) -> Outcome<String> {
        let mut texts = Vec::new();
        for item in self.items(expression, node)? {
            let text = match (self.view, item) {
                (Some(view), Item::Node(node)) => view.describe(node).into(),
                (_, item) => item.into_text(),
            };
            self.spend(text.len() / 4)?;
            texts.push(text);
        }
        Ok(texts.join(separator))
    }

    fn move_to(&mut self, node: Node<'t>) {
        self.bound.clear();
        if self.current != node {
            self.current = node;
            self.local.clear();
        }
    }

    fn collect(&mut self, expr: &'t Expr, node: Node<'t>) -> Outcome<Vec<Item<'t>>> {
        let mut items = Vec::new();
        self.eval(expr, Focus::on(&Item::Node(node)), &mut items)?;
        Ok(items)
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Outcome<()> {
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => return Err(Failure::Limit),
        }
        Ok(())
    }

    /// Pushes the value of `expr` on the stack.
    fn eval(&mut self, expr: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<()> {
        if stack.len() > self.most_items {
            return Err(Failure::Limit);
        }
        self.spend(1)?;
        let item = match expr {
            Expr::Text(text) => Item::Text(Cow::Borrowed(text)),
            Expr::Constant(item) => item.clone(),
            Expr::Tree(tree) => Item::Node(tree.root()),
            Expr::Context => self.spend(focus.item.weight()).map(|()| focus.item.clone())?,
            Expr::Root => Item::Node(focus.node()?.tree().root()),
            Expr::Current => Item::Node(self.current),
            Expr::Position => Item::Integer(focus.position as i64),
            Expr::Last => Item::Integer(focus.size as i64),
            Expr::Bound(distance) => {
                let item = self.bound[self.bound.len() - 1 - distance].clone();
                self.spend(item.weight()).map(|()| item)?
            }
            Expr::Variable(_) | Expr::Shared(_) => return self.push_known(expr, focus, stack),
            Expr::Sequence(parts) => return parts.iter().try_for_each(|part| self.eval(part, focus, stack)),
            Expr::If(parts) => {
                let branch = if self.test(&parts[0], focus, stack)? { &parts[1] } else { &parts[2] };
                return self.eval(branch, focus, stack);
            }
            Expr::For(parts) => return self.for_each(parts, focus, stack),
            Expr::Some(_) | Expr::Every(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare { .. } => {
                Item::Boolean(self.test(expr, focus, stack)?)
            }
            Expr::Binary(operator, sides) => return self.binary(*operator, sides, focus, stack),
            Expr::Unary(operator, operand) => return self.unary(*operator, operand, focus, stack),
            Expr::Range(ends) => return self.range(ends, focus, stack),
            Expr::Step(input, step) => return self.step(input, step, usize::MAX, focus, stack),
            Expr::Map(parts) => return self.map(parts, focus, stack),
            Expr::Filter { base, predicates, is_of_pattern } => {
                let start = stack.len();
                self.eval(base, focus, stack)?;
                return self.filter(predicates, *is_of_pattern, start, stack);
            }
            Expr::Call(function, arguments) => return self.call(function, arguments, focus, stack),
            Expr::Type(kind, operand, target) => return self.typed(*kind, operand, target, focus, stack),
        };
        stack.push(item);
        Ok(())
    }

    /// What XPath calls the effective boolean value of `expr`.
    fn test(&mut self, expr: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<bool> {
        let start = stack.len();
        match expr {
            Expr::And(sides) => return Ok(self.test(&sides[0], focus, stack)? && self.test(&sides[1], focus, stack)?),
            Expr::Or(sides) => return Ok(self.test(&sides[0], focus, stack)? || self.test(&sides[1], focus, stack)?),
            Expr::Some(parts) => return self.any_gives(true, parts, focus, stack),
            Expr::Every(parts) => return Ok(!self.any_gives(false, parts, focus, stack)?),
            Expr::Compare { operator, sides, is_xpath1 } => {
                return self.compare(*operator, sides, *is_xpath1, focus, stack);
            }
            Expr::Variable(_) | Expr::Shared(_) => return is_true(&self.known(expr, focus)?.items),
            Expr::Step(input, step) => self.step(input, step, 1, focus, stack)?,
            _ => self.eval(expr, focus, stack)?,
        }
        let holds = is_true(&stack[start..]);
        stack.truncate(start);
        holds
    }

    /// The value of `expr`, which must not be several items.
    fn optional(&mut self, expr: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<Option<Item<'t>>> {
        let start = stack.len();
        self.eval(expr, focus, stack)?;
        match stack.len() - start {
            0 => Ok(None),
            1 => Ok(stack.pop()),
            _ => Err(Failure::several()),
        }
    }

    fn for_each(&mut self, [input, body]: &'t [Expr; 2], focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<()> {
        let start = stack.len();
        self.eval(input, focus, stack)?;
        let inputs = start..stack.len();
        for at in inputs.clone() {
            self.bound.push(stack[at].clone());
            self.eval(body, focus, stack)?;
            self.bound.pop();
        }
        stack.drain(inputs);
        Ok(())
    }

    fn any_gives(
        &mut self,
        wanted: bool,
        [input, body]: &'t [Expr; 2],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<bool> {
        let (start, mut is_found) = (stack.len(), false);
        self.eval(input, focus, stack)?;
        for at in start..stack.len() {
            self.spend(1)?;
            self.bound.push(stack[at].clone());
            is_found = self.test(body, focus, stack)? == wanted;
            self.bound.pop();
            if is_found {
                break;
            }
        }
        stack.truncate(start);
        Ok(is_found)
    }

    fn push_known(&mut self, expr: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<()> {
        let known = self.known(expr, focus)?;
        self.spend(known.items.iter().map(|item| 1 + item.weight()).sum())?;
        stack.extend_from_slice(&known.items);
        Ok(())
    }

    /// The value of a variable or of a shared expression, which is worked out only once.
    fn known(&mut self, expr: &'t Expr, focus: Focus<'_, 't>) -> Outcome<Rc<Known<'t>>> {
        self.spend(1)?;
        let (value, root) = match expr {
            Expr::Variable(variable) if !variable.is_global => return self.local_variable(variable),
            Expr::Variable(variable) => (&variable.value.root, self.root),
            Expr::Shared(inner) => (&**inner, focus.item.node().map_or(self.root, |node| node.tree().root())),
            _ => unreachable!("nothing else is remembered"),
        };
        let key = (std::ptr::from_ref(value), std::ptr::from_ref(root.tree()));
        if let Some(known) = self.shared.get(&key) {
            return Ok(known.clone());
        }
        let current = std::mem::replace(&mut self.current, root);
        let items = self.collect(value, root);
        self.current = current;
        let known = Rc::new(Known { items: items?, texts: OnceCell::new() });
        self.shared.insert(key, known.clone());
        Ok(known)
    }

    fn local_variable(&mut self, variable: &'t Variable) -> Outcome<Rc<Known<'t>>> {
        if let Some((_, known)) = self.local.iter().find(|(own, _)| std::ptr::eq(*own, variable)) {
            return Ok(known.clone());
        }
        let known = Rc::new(Known { items: self.collect(&variable.value.root, self.current)?, texts: OnceCell::new() });
        self.local.push((variable, known.clone()));
        Ok(known)
    }
}

#[inline]
fn is_true(items: &[Item<'_>]) -> Outcome<bool> {
    match items {
        [] => Ok(false),
        [Item::Node(_), ..] => Ok(true),
        [Item::Boolean(value)] => Ok(*value),
        [Item::Text(text) | Item::Untyped(text)] => Ok(!text.is_empty()),
        [Item::Integer(number)] => Ok(*number != 0),
        [Item::Other(value)] => library::is_true(value),
        _ => Err(Failure::several()),
    }
}
