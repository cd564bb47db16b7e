//! Whether a text is a value of a pattern.

use hashbrown::HashSet;

use super::derive::{Derivatives, Order};
use crate::schema::datatype::{Context, Datatype};
use crate::schema::grammar::{Grammar, Node, Pattern};
use crate::xml::chars::SPACE;

/// Up to this many listed values, comparing is quicker than hashing.
const FEW: usize = 8;

/// A pattern for a value, prepared so that most texts are passed without a look at it.
#[derive(Debug)]
pub(crate) struct Check {
    pub pattern: Pattern,
    shortcut: Shortcut,
}

#[derive(Debug)]
enum Shortcut {
    Anything,
    Datatype(Datatype),
    Few(Box<[Box<str>]>, Box<[Datatype]>),
    Many(HashSet<Box<str>>),
}

impl Check {
    pub fn new(grammar: &Grammar, derivatives: &Derivatives, pattern: Pattern) -> Self {
        let patterns = &derivatives.patterns;
        let (mut listed, mut datatypes) = (Vec::<Box<str>>::new(), Vec::new());
        for &member in patterns.members(&pattern) {
            match patterns[member] {
                Node::Text => datatypes.push(Datatype::string()),
                Node::Data { datatype, except: Pattern::NOT_ALLOWED } => {
                    datatypes.push(grammar.datatype(datatype).clone())
                }
                Node::Value(id) if !grammar.datatype(grammar.value(id).datatype).needs_context() => {
                    listed.push(grammar.value(id).text.clone());
                }
                _ => {}
            }
        }
        let shortcut = match &datatypes[..] {
            _ if datatypes.iter().any(Datatype::accepts_anything) => Shortcut::Anything,
            [only] if listed.is_empty() => Shortcut::Datatype(only.clone()),
            _ if listed.len() <= FEW => Shortcut::Few(listed.into(), datatypes.into()),
            _ => Shortcut::Many(listed.into_iter().collect()),
        };
        Self { pattern, shortcut }
    }

    pub fn accepts_anything(&self) -> bool {
        matches!(self.shortcut, Shortcut::Anything)
    }

    #[inline]
    pub fn allows(&self, grammar: &Grammar, derivatives: &mut Derivatives, text: &str, context: &dyn Context) -> bool {
        let passed = match &self.shortcut {
            Shortcut::Anything => true,
            Shortcut::Datatype(datatype) => datatype.allows(text, context),
            Shortcut::Few(listed, datatypes) => {
                listed.iter().any(|value| **value == *text)
                    || datatypes.iter().any(|datatype| datatype.allows(text, context))
            }
            Shortcut::Many(listed) => listed.contains(text),
        };
        passed || derivatives.allows(grammar, self.pattern, text, context)
    }
}

impl Derivatives {
    /// Whether `text` as a whole matches `pattern`; blank text may also match as no text (RELAX NG 6.2.7).
    pub fn allows(&mut self, grammar: &Grammar, pattern: Pattern, text: &str, context: &dyn Context) -> bool {
        (self.patterns.nullable(pattern) && tokens(text).next().is_none())
            || self.matches(grammar, pattern, text, context)
    }

    /// Whether `text` matches `pattern`.
    pub fn matches(&mut self, grammar: &Grammar, pattern: Pattern, text: &str, context: &dyn Context) -> bool {
        match self.patterns[pattern] {
            Node::Text => true,
            Node::Data { datatype, except } => {
                grammar.datatype(datatype).allows(text, context) && !self.matches(grammar, except, text, context)
            }
            Node::Value(id) => {
                let listed = grammar.value(id);
                grammar.datatype(listed.datatype).denotes(text, context, &listed.value)
            }
            Node::List(items) => self.list_fault(grammar, items, text, context).is_none(),
            Node::Choice(ref members) => {
                members.clone().iter().any(|&member| self.matches(grammar, member, text, context))
            }
            Node::Group(a, b) | Node::Interleave(a, b) => {
                (self.patterns.nullable(b) && self.matches(grammar, a, text, context))
                    || (self.patterns.nullable(a) && self.matches(grammar, b, text, context))
            }
            Node::Repeat { body, min, .. } => min <= 1 && self.matches(grammar, body, text, context),
            Node::NotAllowed | Node::Empty | Node::Attribute(_) | Node::Element(_) => false,
        }
    }

    /// Where the tokens of `text` part from `items`: what was expected, and the token found, if any is left.
    pub fn list_fault<'t>(
        &mut self,
        grammar: &Grammar,
        items: Pattern,
        text: &'t str,
        context: &dyn Context,
    ) -> Option<(Pattern, Option<&'t str>)> {
        let mut rest = items;
        for token in tokens(text) {
            let mut leaves = self.patterns.first_leaves(rest);
            leaves.retain(|&leaf| self.matches(grammar, leaf, token, context));
            match self.derive(rest, &leaves, Order::Kept) {
                Ok(Pattern::NOT_ALLOWED) | Err(_) => return Some((rest, Some(token))),
                Ok(next) => rest = next,
            }
        }
        (!self.patterns.nullable(rest)).then_some((rest, None))
    }
}

/// The parts of `text` between XML's white space.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(SPACE).filter(|token| !token.is_empty())
}
