//! The shallow level: schemas in three languages, lowered to one grammar and run by one matcher.

mod automaton;
mod children;
pub(crate) mod datatype;
mod dtd;
mod embedded;
mod grammar;
#[cfg(feature = "libxml")]
mod libxml2;
mod load;
mod matcher;
mod rng;
#[cfg(test)]
mod tests;
mod watcher;
mod xsd;

use std::sync::{Arc, Mutex};

use automaton::Automaton;
pub(crate) use embedded::Embedded;
use grammar::Grammar;
#[cfg(feature = "libxml")]
pub(crate) use libxml2::Origin;
pub(crate) use matcher::Matcher;
pub(crate) use matcher::expected::Allowed;
use watcher::Constraints;

use crate::diagnostic::Rule;

/// The rules of this module, file by file.
pub(crate) static RULES: &[&[&Rule]] = &[
    load::RULES,
    matcher::placement::RULES,
    matcher::order::RULES,
    matcher::missing::RULES,
    matcher::attribute_faults::RULES,
    matcher::values::RULES,
    matcher::stray::RULES,
    matcher::ids::RULES,
    matcher::instance::RULES,
    matcher::start::RULES,
    xsd::RULES,
    xsd::identity::tables::RULES,
];

/// A compiled schema, shared by all threads.
pub(crate) struct Schema {
    grammar: Arc<Grammar>,
    constraints: Option<Box<dyn Constraints>>,
    /// Its first file, if it is an XSD.
    #[cfg(feature = "libxml")]
    xsd: Option<Origin>,
    /// Automata between documents. Each thread finds one that earlier documents have built.
    idle: Mutex<Vec<Automaton>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MatchOptions {
    /// Whether ids must be unique and references must resolve. It is off where a format's own rules see to that.
    pub ids: bool,
    /// A namespace of the document, and the namespace of the schema that it is read as.
    pub alias: Option<(&'static str, &'static str)>,
}

/// What the matcher made of a tag, so that the deep rules need not repeat its faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fit {
    /// The schema allows the element where it stands.
    pub element: bool,
    /// At a start tag: no attribute is unknown, missing or of a wrong form. At an end tag: no child is missing, and its
    /// text is not of a wrong form.
    pub content: bool,
}

impl Fit {
    pub const GOOD: Self = Self { element: true, content: true };
}

impl Schema {
    pub fn new(grammar: Grammar) -> Self {
        Self {
            grammar: Arc::new(grammar),
            constraints: None,
            #[cfg(feature = "libxml")]
            xsd: None,
            idle: Mutex::default(),
        }
    }

    pub fn with_constraints(self, constraints: Option<Box<dyn Constraints>>) -> Self {
        Self { constraints, ..self }
    }

    /// A matcher for one document.
    pub fn matcher(&self, options: MatchOptions) -> Matcher<'_> {
        let idle = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        Matcher::new(self, idle.unwrap_or_else(|| Automaton::new(self.grammar.clone())), options)
    }

    fn take_back(&self, automaton: Automaton) {
        if let Ok(mut idle) = self.idle.lock() {
            idle.push(automaton);
        }
    }
}
