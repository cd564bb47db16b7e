//! The facets that a type has gathered, and the check of a value against them.

use std::cmp::Ordering;
use std::sync::Arc;

use hashbrown::HashSet;

use super::Refusal;
use super::pattern::Pattern;
use super::value::Atom;

#[derive(Clone, Debug, Default)]
pub(super) struct Facets {
    pub min_length: Option<usize>,
    pub max_length: Option<usize>,
    pub total_digits: Option<usize>,
    pub fraction_digits: Option<usize>,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    /// All of them must match.
    pub patterns: Vec<Arc<Pattern>>,
    pub enumeration: Option<Arc<Enumeration>>,
    /// The names of the facets that a derived type may not change.
    pub fixed: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub value: Atom<'static>,
    pub literal: Box<str>,
    pub inclusive: bool,
}

impl Bound {
    /// Whether `value` lies on the given `side` of the bound.
    pub fn admits(&self, value: &Atom<'_>, side: Ordering) -> bool {
        value.compare(&self.value).is_some_and(|order| order == side || (self.inclusive && order.is_eq()))
    }
}

#[derive(Debug, Default)]
pub(super) struct Enumeration {
    literals: Vec<Box<str>>,
    values: HashSet<Atom<'static>>,
}

impl Enumeration {
    pub fn add(&mut self, literal: &str, value: Atom<'static>) {
        if self.values.insert(value) {
            self.literals.push(literal.into());
        }
    }

    pub fn literals(&self) -> impl ExactSizeIterator<Item = &str> {
        self.literals.iter().map(|literal| &**literal)
    }

    fn contains(&self, value: &Atom<'_>) -> bool {
        let values: &HashSet<Atom<'_>> = &self.values;
        values.contains(value)
    }
}

impl Facets {
    pub fn is_empty(&self) -> bool {
        self.only_bounds() && self.lower.is_none() && self.upper.is_none() && self.fraction_digits.is_none()
    }

    /// Whether there is no facet but the range of a number and its `fractionDigits`.
    pub fn only_bounds(&self) -> bool {
        self.min_length.or(self.max_length).or(self.total_digits).is_none()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
    }

    pub fn allows_length(&self, length: usize) -> bool {
        (self.min_length.unwrap_or(0)..=self.max_length.unwrap_or(usize::MAX)).contains(&length)
    }

    pub fn check_value(&self, value: &Atom<'_>) -> Result<(), Refusal> {
        if self.enumeration.as_ref().is_some_and(|enumeration| !enumeration.contains(value)) {
            return Err(Refusal::NotListed);
        }
        if self.min_length.or(self.max_length).is_some()
            && let Some(length) = value.length().filter(|&length| !self.allows_length(length))
        {
            return Err(Refusal::Length(length));
        }
        if self.lower.as_ref().is_some_and(|bound| !bound.admits(value, Ordering::Greater)) {
            return Err(Refusal::TooLow);
        }
        if self.upper.as_ref().is_some_and(|bound| !bound.admits(value, Ordering::Less)) {
            return Err(Refusal::TooHigh);
        }
        match value {
            Atom::Decimal(number) if self.fraction_digits.is_some_and(|most| number.fraction_digits() > most) => {
                Err(Refusal::FractionDigits)
            }
            Atom::Decimal(number) if self.total_digits.is_some_and(|most| number.total_digits() > most) => {
                Err(Refusal::TotalDigits)
            }
            _ => Ok(()),
        }
    }

    pub fn check_patterns(&self, text: &str) -> Result<(), Refusal> {
        let failing = self.patterns.iter().position(|pattern| !pattern.matches(text));
        failing.map_or(Ok(()), |index| Err(Refusal::Pattern(index)))
    }
}
