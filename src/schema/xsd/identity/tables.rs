//! The keys that a document has given so far, and the faults among them.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::{Category, Constraint};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Cause, Finding, Findings, Span, rules};
use crate::schema::datatype::Value;
use crate::schema::matcher::causes::unknown_target_cause;
use crate::schema::matcher::ids::DUPLICATE_ID;

rules! {
    /// Two elements have the same value where an XSD `key` or `unique` constraint wants each to have its own.
    ///
    /// Values are compared by their meaning, so the numbers `1` and `01` are the same.
    ///
    /// Change one of the two values, along with whatever refers to it.
    DUPLICATE_KEY = "schema::duplicate-key", Error;

    /// A value refers, by an XSD `keyref`, to a key that no element has.
    ///
    /// The key must stand within the element that declares the `keyref`, before or after the reference.
    ///
    /// Correct the value, or add the element that it refers to.
    UNKNOWN_KEY = "schema::unknown-key", Error;

    /// An element does not have exactly one value for a field of an XSD identity constraint.
    ///
    /// A `key` needs a value in each of its fields. No field of any constraint may lead to two values, or to an
    /// element that has no simple type.
    ///
    /// Add the missing attribute or child, or remove the second one.
    KEY_FIELD = "schema::key-field", Error;
}

/// The values of the fields of one element.
pub(super) struct Key {
    pub values: Box<[Value]>,
    pub texts: Vec<String>,
    /// The first value.
    pub span: Span,
}

/// Where each key stands; `None` for one that two scopes give, so that it identifies nothing (section 3.11.5).
#[derive(Default)]
pub(super) struct Table(HashMap<Box<[Value]>, Option<Span>>);

impl Table {
    pub fn add(&mut self, key: Key, constraint: &Constraint, findings: &mut Findings) {
        let Some(Some(first)) = self.0.get(&key.values) else {
            self.0.insert(key.values, Some(key.span));
            return;
        };
        let kind = if constraint.category == Category::Key { "key" } else { "constraint" };
        let message = format!(
            "{} is used twice, which the {kind} {} forbids",
            listed(&key.texts, "with"),
            quoted(&constraint.name)
        );
        let help = format!("give each {} its own {}", quoted(&constraint.selector.source), fields(constraint));
        // The value may be an id as well.
        let cause = Cause::in_document(format!("{} {}", DUPLICATE_ID.code(), key.texts.join(" ").trim_ascii()));
        findings.add(
            Finding::new(&DUPLICATE_KEY, key.span, message).related(*first, "first used here").help(help).cause(cause),
        );
    }

    pub fn has(&self, key: &Key) -> bool {
        matches!(self.0.get(&key.values), Some(Some(_)))
    }

    /// Joins a table from another child of the same element, or the element's `own`, whose keys prevail.
    pub fn absorb(&mut self, mut other: Self, own: bool) {
        // The smaller table is the one that is walked, lest a deep document take quadratic time.
        let swapped = other.0.len() > self.0.len();
        if swapped {
            std::mem::swap(self, &mut other);
        }
        for (values, span) in other.0 {
            match self.0.entry(values) {
                Entry::Occupied(_) if own && swapped => {}
                Entry::Occupied(mut entry) => _ = entry.insert(span.filter(|_| own)),
                Entry::Vacant(entry) => _ = entry.insert(span),
            }
        }
    }
}

/// The fault of a reference that finds no key of the constraint `wanted` in `table`.
#[cold]
pub(super) fn unknown_key(reference: &Key, wanted: &Constraint, table: Option<&Table>) -> Finding {
    let ambiguous = table.is_some_and(|table| table.0.contains_key(&reference.values));
    let (amount, selector) = (if ambiguous { "more than one" } else { "no" }, quoted(&wanted.selector.source));
    let message = format!("{amount} {selector} has {} as its {}", listed(&reference.texts, "with"), fields(wanted));
    let help = format!("refer to a value of the key {}", quoted(&wanted.name));
    Finding::new(&UNKNOWN_KEY, reference.span, message)
        .help(help)
        .cause(unknown_target_cause(reference.texts.join(" ").trim_ascii()))
}

fn fields(constraint: &Constraint) -> String {
    listed(constraint.fields.iter().map(|field| &field.source), "with")
}
