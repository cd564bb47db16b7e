//! Variables and keys.

use std::sync::Arc;

use super::files::{XSLT, broken, is_own};
use super::read::{Reader, origin};
use crate::diagnostic::wording::quoted;
use crate::query::{Builder, Expression, Key, Node, Scope, Variable};

fn name_of(variable: Node<'_>) -> &str {
    variable.attribute("name").map_or("", |name| name.value().trim_ascii())
}

impl<'f> Reader<'f> {
    /// Declares the variables of the schema, and then those of its phase, which may hide them. Those of a pattern
    /// belong to the whole schema too, unless several patterns have the same name for their own.
    pub(super) fn declare_globals(&mut self, of_schema: &[Node<'f>], of_phase: &[Node<'f>], of_patterns: &[Node<'f>]) {
        for &variable in of_patterns {
            self.refuse_namesake(variable, of_schema);
        }
        let is_unique = |variable: &Node<'f>| {
            of_patterns.iter().chain(of_phase).filter(|other| name_of(**other) == name_of(*variable)).count() == 1
        };
        self.declare_in_any_order(of_schema, true);
        self.declare_in_any_order(of_phase, true);
        // Each pattern declares its own again, and reports their faults then.
        let faults = self.faults.len();
        self.declare_in_any_order(&of_patterns.iter().copied().filter(is_unique).collect::<Vec<_>>(), true);
        self.faults.truncate(faults);
    }

    /// Declares variables that may use each other, each after those that it uses.
    pub(super) fn declare_in_any_order(&mut self, variables: &[Node<'f>], is_global: bool) {
        for (index, &variable) in variables.iter().enumerate() {
            self.refuse_namesake(variable, &variables[..index]);
        }
        let mut waiting = variables.to_vec();
        while !waiting.is_empty() {
            let uses = |variable: Node<'f>, other: Node<'f>| {
                let text = value_of(variable).map_or("", Node::value);
                let name = format!("${}", name_of(other));
                let is_whole =
                    |(at, _): (usize, &str)| !text[at + name.len()..].starts_with(crate::xml::chars::is_name_char);
                variable != other && text.match_indices(&name).any(is_whole)
            };
            let ready = waiting.iter().position(|&variable| !waiting.iter().any(|&other| uses(variable, other)));
            self.declare(waiting.remove(ready.unwrap_or(0)), is_global);
        }
    }

    pub(super) fn refuse_namesake(&mut self, variable: Node<'f>, others: &[Node<'f>]) {
        if let Some(&first) = others.iter().find(|&&other| name_of(other) == name_of(variable)) {
            let fault = broken(variable, format!("the variable {} is defined twice", quoted(name_of(variable))));
            let first = origin(first);
            self.faults
                .push(fault.related_in(&first.file, first.span, "it is also defined here").help("rename one of them"));
        }
    }

    pub(super) fn declare(&mut self, variable: Node<'f>, is_global: bool) {
        if self.required(variable, "name").is_none() {
            return;
        }
        let value = match value_of(variable) {
            Some(value) => self.expression(value).map(|plain| self.with_type(variable, value).unwrap_or(plain)),
            None => self.content(variable),
        };
        // A faulty variable is declared all the same, lest each use of it seem a fault too.
        let value = value.unwrap_or_else(|| Expression::of_text(""));
        self.scope.variables.push(Arc::new(Variable { name: name_of(variable).to_owned(), value, is_global }));
    }

    /// The value converted to the atomic type that `as` names, if it names one.
    fn with_type(&mut self, variable: Node<'f>, value: Node<'f>) -> Option<Expression> {
        let kind = variable.attribute("as")?.value().trim_ascii().trim_end_matches(['?', '*', '+']);
        let text = format!("for $item in ({}) return $item cast as {kind}", self.substitute(value.value()));
        self.scope.expression(&text).ok().filter(|_| !kind.ends_with("anyAtomicType"))
    }

    fn content(&mut self, variable: Node<'f>) -> Option<Expression> {
        if let Some(instruction) =
            variable.all_elements().skip(1).find(|inner| inner.namespace() == XSLT || is_own(*inner))
        {
            self.refuse(instruction);
            return None;
        }
        Builder::copy_of_content(variable).map(Expression::of_tree)
    }

    /// An `xsl:key`, or the `key` of Schematron 1.5, which stands in the rule whose nodes it indexes.
    pub(super) fn key(&mut self, key: Node<'f>) -> Option<Key> {
        let name = self.required(key, "name")?.value().to_owned();
        self.refuse_attributes(key, &["collation", "composite"]);
        let context = key.parent().filter(|_| is_own(key)).and_then(|rule| rule.attribute("context"));
        let pattern = key.attribute("match").or(context).or_else(|| self.required(key, "match"))?;
        let content: Vec<_> = key.elements().collect();
        let value = match (key.attribute("use").or(key.attribute("path")), &content[..]) {
            (Some(value), _) => self.expression(value),
            (None, &[only]) if only.namespace() == XSLT && only.local() == "text" => {
                Some(Expression::of_text(only.value()))
            }
            (None, &[only]) if only.namespace() == XSLT && matches!(only.local(), "value-of" | "sequence") => {
                self.required(only, "select").and_then(|select| self.expression(select))
            }
            (None, &[.., last]) => {
                self.refuse(last);
                None
            }
            (None, []) => self.required(key, "use").and(None),
        };
        Some(Key { name, pattern: self.compile(pattern, Scope::pattern)?, value: value? })
    }
}

fn value_of(variable: Node<'_>) -> Option<Node<'_>> {
    variable.attribute(if is_own(variable) { "value" } else { "select" })
}
