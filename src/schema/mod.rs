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
mod nesting;
mod rng;
mod schematron;
#[cfg(test)]
mod tests;
mod watcher;
mod xsd;

use std::sync::{Arc, Mutex, OnceLock};

use automaton::Automaton;
pub(crate) use embedded::Embedded;
use grammar::Grammar;
#[cfg(feature = "libxml")]
pub(crate) use libxml2::Origin;
pub(crate) use load::xsd_namespace;
pub(crate) use matcher::Matcher;
pub(crate) use matcher::expected::Allowed;
pub(crate) use matcher::{
    attribute_faults::{MISSING_ATTRIBUTE, UNKNOWN_ATTRIBUTE},
    causes::malformed_id_cause,
    order::REPEATED_ELEMENT,
    placement::{MISPLACED_ELEMENT, UNKNOWN_ELEMENT},
};
use schematron::Assertions;
pub(crate) use schematron::EMBEDDED_RULES;
use watcher::Constraints;

use crate::diagnostic::Rule;
use crate::xml::Nesting;

/// The rules of this module, file by file.
pub(crate) static RULES: &[&[&Rule]] = &[
    load::RULES,
    schematron::RULES,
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

/// Whether a rule says that an element's children or text are not as they should be.
pub(crate) fn is_about_structure(rule: &Rule) -> bool {
    use matcher::{missing, order, placement, stray};
    [
        &placement::MISPLACED_ELEMENT,
        &order::ELEMENT_ORDER,
        &order::REPEATED_ELEMENT,
        &missing::MISSING_ELEMENT,
        &stray::STRAY_TEXT,
    ]
    .contains(&rule)
}

/// A compiled schema, shared by all threads.
pub(crate) struct Schema {
    grammar: Arc<Grammar>,
    constraints: Option<Box<dyn Constraints>>,
    assertions: Assertions,
    nesting: OnceLock<Nesting>,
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
            assertions: Assertions::default(),
            nesting: OnceLock::new(),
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
