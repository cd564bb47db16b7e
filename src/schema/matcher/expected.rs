//! What the schema allows next, for completion in an editor.
//!
//! Feed a matcher the events before the cursor, and then ask it. Names are as the document would write them there.

use super::Matcher;
use crate::schema::datatype::Context;
use crate::schema::grammar::{Language, Node, Pattern, Symbol};

/// An element or an attribute that may be written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Allowed {
    pub name: String,
    /// Whether it cannot be left out.
    pub is_required: bool,
}

impl Matcher<'_> {
    /// The elements that may come next in the current one.
    pub fn allowed_elements(&mut self) -> Vec<Allowed> {
        let rest = self.automaton.whole(self.top.state);
        self.allowed(rest, &self.automaton.derivatives.patterns.first_leaves(rest), true)
    }

    /// The attributes of a child called `element` that would start here.
    pub fn allowed_attributes(&mut self, element: &str) -> Vec<Allowed> {
        let content = self.content_of_child(element);
        self.allowed(content, &self.automaton.derivatives.patterns.leaves(content), false)
    }

    /// The values that the schema lists for an attribute of a child called `element` that would start here.
    pub fn allowed_values(&mut self, element: &str, attribute: &str) -> Vec<String> {
        let content = self.content_of_child(element);
        let (grammar, mut values) = (self.grammar, Vec::new());
        let definitions = self.attributes_named(content, self.symbol_of(attribute, false));
        let mut open: Vec<_> = definitions
            .iter()
            .filter_map(|&leaf| grammar.patterns[leaf].attribute())
            .map(|id| grammar.attribute(id).value)
            .collect();
        while let Some(pattern) = open.pop() {
            let leaves = grammar.patterns.leaves(pattern);
            values.extend(grammar.values_among(&leaves));
            for &leaf in &leaves {
                match grammar.patterns[leaf] {
                    Node::Data { datatype, .. } => {
                        values.extend(grammar.datatype(datatype).listed_values().unwrap_or_default())
                    }
                    Node::List(items) => open.push(items),
                    _ => {}
                }
            }
        }
        let mut seen = hashbrown::HashSet::new();
        values.into_iter().filter(|&value| seen.insert(value)).map(str::to_owned).collect()
    }

    fn allowed(&self, pattern: Pattern, leaves: &[Pattern], elements: bool) -> Vec<Allowed> {
        let wanted = |node: &Node| if elements { node.element().is_some() } else { node.attribute().is_some() };
        let needs = self.automaton.derivatives.patterns.needs(pattern, &wanted);
        let needs: Vec<_> = needs.iter().map(|leaves| self.listed_names(leaves, elements)).collect();
        let allowed = |name| Allowed {
            name: self.written(name, elements),
            is_required: needs.iter().any(|need| *need == [name]),
        };
        // An attribute of a namespace that has no prefix here cannot be written.
        let can_be_written = |name: &Symbol| {
            let written = self.written(*name, elements);
            elements || written.contains(':') || self.symbol_of(&written, false) == *name
        };
        self.listed_names(leaves, elements).into_iter().filter(can_be_written).map(allowed).collect()
    }

    /// What a child may hold: by its definitions here, or else by any that has its name.
    fn content_of_child(&mut self, element: &str) -> Pattern {
        let symbol = self.symbol_of(element, true);
        let here = self.skip_to(self.top.state, symbol).ok().flatten().map(|transition| transition.opening);
        let opening = here.unwrap_or_else(|| self.automaton.opening_by_name(symbol));
        let candidates = self.automaton.opening(opening).candidates.clone();
        self.automaton.derivatives.patterns.choice(candidates.iter().map(|candidate| candidate.content.pattern))
    }

    fn symbol_of(&self, written: &str, is_element: bool) -> Symbol {
        let (namespace, local) = match written.split_once(':') {
            _ if self.grammar.language == Language::Dtd => (None, written),
            Some((prefix, local)) => (self.scope.namespace(prefix), local),
            None => (self.scope.namespace("").filter(|_| is_element), written),
        };
        self.names.find_in(namespace.unwrap_or(""), local, is_element)
    }
}
