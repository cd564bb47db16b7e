//! Calls of functions.

use std::rc::Rc;

use xsd_schema::types::XmlValue;
use xsd_schema::xpath::FunctionId;

use super::{Evaluator, Focus, KeyIndex, LIBRARY_STEPS, Stack};
use crate::diagnostic::wording::quoted;
use crate::query::expr::Expr;
use crate::query::functions::{Function, Relation};
use crate::query::item::{Failure, Item, Outcome};
use crate::query::library;
use crate::query::tree::{Node, Tree};

/// How many keys may be in the making at once, each needing the next.
const KEY_DEPTH: usize = 3;

impl<'t> Evaluator<'t> {
    pub(super) fn call(
        &mut self,
        function: &'t Function,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let start = stack.len();
        let item = match function {
            Function::Library(id) => return self.call_library(*id, arguments, focus, stack),
            Function::Not => Item::Boolean(!self.test(&arguments[0], focus, stack)?),
            Function::Boolean => Item::Boolean(self.test(&arguments[0], focus, stack)?),
            Function::Exists | Function::Empty if matches!(arguments[0], Expr::Step(..)) => {
                Item::Boolean(self.test(&arguments[0], focus, stack)? == matches!(function, Function::Exists))
            }
            Function::Exists => Item::Boolean(self.count(&arguments[0], focus, stack)? > 0),
            Function::Empty => Item::Boolean(self.count(&arguments[0], focus, stack)? == 0),
            Function::Count => Item::Integer(self.count(&arguments[0], focus, stack)? as i64),
            Function::First => return self.eval(&arguments[0], focus, stack).map(|()| stack.truncate(start + 1)),
            Function::Operand => match self.optional(&arguments[0], focus, stack)? {
                Some(item @ Item::Other(_)) if !item.is_number() => item,
                item => XmlValue::double(item.map_or(f64::NAN, |item| item.to_number())).into(),
            },
            Function::GenerateId => match self.optional_node(&arguments[0], focus, stack)? {
                Some(node) => Item::Text(format!("d{}n{}", self.files.number_of(node.tree()), node.index()).into()),
                None => Item::Text("".into()),
            },
            Function::Id | Function::Key => return self.look_up(function, arguments, focus, stack),
            Function::Related(relation) => return self.related(*relation, arguments, focus, stack),
            Function::Regex(id, regex) => return self.call_regex(*id, regex.as_deref(), arguments, focus, stack),
            Function::Read(reading, home) => return self.read(*reading, home, arguments, focus, stack),
            Function::Address(id) => {
                let node = self.optional_node(&arguments[0], focus, stack)?;
                let node = node.filter(|node| *id == FunctionId::BaseUri || node.parent().is_none());
                stack.extend(node.map(|node| Item::Text(self.address(node).into())));
                return Ok(());
            }
            _ => self.call_on_text(function, arguments, focus, stack)?,
        };
        stack.push(item);
        Ok(())
    }

    fn count(&mut self, expr: &'t Expr, focus: Focus<'_, 't>, stack: &mut Stack<'t>) -> Outcome<usize> {
        let start = stack.len();
        self.eval(expr, focus, stack)?;
        Ok(stack.drain(start..).len())
    }

    pub(super) fn optional_node(
        &mut self,
        expr: &'t Expr,
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<Option<Node<'t>>> {
        self.optional(expr, focus, stack)?.map(|item| Focus::on(&item).node()).transpose()
    }

    fn call_library(
        &mut self,
        id: FunctionId,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let mut bounds = vec![stack.len()];
        for argument in arguments {
            self.eval(argument, focus, stack)?;
            bounds.push(stack.len());
        }
        let values = || bounds.windows(2).map(|pair| &stack[pair[0]..pair[1]]);
        self.spend(library_steps(id, &stack[bounds[0]..]))?;
        let result = library::call(id, values())?;
        stack.truncate(bounds[0]);
        stack.extend(result);
        Ok(())
    }

    fn related(
        &mut self,
        relation: Relation,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let view = self.view.ok_or_else(|| Failure::new("only a guideline can call the functions of the view"))?;
        let start = stack.len();
        self.eval(&arguments[0], focus, stack)?;
        let middle = stack.len();
        match arguments.get(1) {
            Some(layers) => self.eval(layers, focus, stack)?,
            // What is no text stands for any layer.
            None => stack.push(Item::Boolean(true)),
        }
        let end = stack.len();
        for (node, layer) in (start..middle).flat_map(|node| (middle..end).map(move |layer| (node, layer))) {
            let (node, layer, height) = (Focus::on(&stack[node]).node()?, stack[layer].clone(), stack.len());
            let layer = arguments.get(1).map(|_| layer.into_text());
            view.related(relation, node, layer.as_deref(), |found| stack.push(Item::Node(found)));
            self.spend(2 + stack.len() - height)?;
            if stack.len() > self.most_items {
                return Err(Failure::Limit);
            }
        }
        stack.drain(start..end);
        self.put_in_order(start, stack)
    }

    /// `id(values, node)` or `key(name, values, node)`.
    fn look_up(
        &mut self,
        function: &Function,
        arguments: &'t [Expr],
        focus: Focus<'_, 't>,
        stack: &mut Stack<'t>,
    ) -> Outcome<()> {
        let [.., values, top] = arguments else { unreachable!("the compiler adds the node") };
        let top =
            self.optional_node(top, focus, stack)?.ok_or_else(|| Failure::new("there is no node to search from"))?;
        let index = match function {
            Function::Key => {
                Some(self.string(&arguments[0], focus, stack).and_then(|name| self.key_index(&name, top.tree()))?)
            }
            _ => None,
        };
        let start = stack.len();
        self.eval(values, focus, stack)?;
        for value in stack.split_off(start) {
            let (value, height) = (value.into_text(), stack.len());
            match &index {
                Some(index) => {
                    let found = index.get(&*value).map_or(&[][..], Vec::as_slice);
                    self.spend(found.len())?;
                    stack.extend(
                        found
                            .iter()
                            .filter(|node| (top.index..top.end()).contains(&node.index))
                            .copied()
                            .map(Item::Node),
                    );
                }
                None => stack.extend(
                    value.split_ascii_whitespace().filter_map(|id| top.tree().element_with_id(id)).map(Item::Node),
                ),
            }
            self.spend(2 + value.len() / 16 + stack.len() - height)?;
        }
        self.put_in_order(start, stack)
    }

    fn key_index(&mut self, name: &str, tree: &'t Tree) -> Outcome<Rc<KeyIndex<'t>>> {
        let Some(name) = self.keys.iter().map(|key| key.name.as_str()).find(|known| *known == name) else {
            return Err(Failure::new(format!("there is no key {}", quoted(name))));
        };
        let slot = (name, std::ptr::from_ref(tree));
        match self.key_indexes.get(&slot) {
            Some(Some(index)) => return Ok(index.clone()),
            None if self.key_indexes.values().filter(|index| index.is_none()).count() < KEY_DEPTH => {}
            _ => {
                return Err(Failure::new(format!("the key {} depends on itself, or on too many others", quoted(name))));
            }
        }
        self.key_indexes.insert(slot, None);
        let (current, undecided) = (self.current, std::mem::take(&mut self.undecided));
        let index = self.build_index(name, tree).map(Rc::new);
        (self.current, self.undecided) = (current, undecided);
        match &index {
            Ok(index) => self.key_indexes.insert(slot, Some(index.clone())),
            Err(_) => self.key_indexes.remove(&slot),
        };
        index
    }

    fn build_index(&mut self, name: &str, tree: &'t Tree) -> Outcome<KeyIndex<'t>> {
        let mut index = KeyIndex::new();
        for key in self.keys.iter().filter(|key| key.name == name) {
            for node in self.collect(&key.pattern.root, tree.root())?.iter().filter_map(Item::node) {
                self.current = node;
                for value in self.collect(&key.value.root, node)? {
                    index.entry(value.into_text()).or_default().push(node);
                }
            }
        }
        self.undecided.pop().map_or(Ok(index), |(_, failure)| Err(failure))
    }
}

/// What a function of the library may cost at worst. It is paid before the call, which cannot be stopped.
fn library_steps(id: FunctionId, items: &[Item<'_>]) -> usize {
    let bytes = || items.iter().map(Item::size).sum::<usize>();
    let last = items.last().map_or(0, Item::size);
    let more = match id {
        FunctionId::Name
        | FunctionId::LocalName
        | FunctionId::NamespaceUri
        | FunctionId::NodeName
        | FunctionId::Root => 0,
        FunctionId::Lang | FunctionId::Reverse | FunctionId::Subsequence => items.iter().map(Item::weight).sum(),
        FunctionId::StringJoin => bytes().saturating_add(items.len().saturating_mul(last)),
        FunctionId::StringToCodepoints => 16 * bytes(),
        FunctionId::DeepEqual => {
            bytes() + items.iter().filter_map(Item::node).map(|node| (node.end() - node.index) as usize).sum::<usize>()
        }
        _ => bytes(),
    };
    more.saturating_add(LIBRARY_STEPS + 2 * items.len())
}
