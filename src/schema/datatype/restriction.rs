//! Deriving a type by facets, and the rules that they must keep (XSD part 2, section 4.3).

use std::cmp::Ordering;
use std::sync::Arc;

use super::decimal::{Decimal, is_integer};
use super::facets::{Bound, Enumeration};
use super::lexical::WhiteSpace;
use super::pattern::Pattern;
use super::value::Kind;
use super::{Context, Datatype, Definition, Reason, Value, Variety};
use crate::diagnostic::wording::{listed, nearest, quoted};

const NAMES: [&str; 12] = [
    "pattern",
    "enumeration",
    "whiteSpace",
    "length",
    "minLength",
    "maxLength",
    "minInclusive",
    "minExclusive",
    "maxInclusive",
    "maxExclusive",
    "totalDigits",
    "fractionDigits",
];

/// A facet of XSD, or a parameter of RELAX NG.
#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    pub name: &'a str,
    pub value: &'a str,
    pub fixed: bool,
    pub context: &'a dyn Context,
}

impl<'a> Facet<'a> {
    pub fn new(name: &'a str, value: &'a str, context: &'a dyn Context) -> Self {
        Self { name, value, fixed: false, context }
    }
}

/// A facet that cannot be applied.
#[derive(Clone, Debug)]
pub(crate) struct FacetError {
    /// Which of the facets it is.
    pub index: usize,
    /// Whether its name is at fault rather than its value.
    pub in_name: bool,
    pub message: String,
    pub help: Option<String>,
}

impl From<String> for FacetError {
    fn from(message: String) -> Self {
        Self { index: 0, in_name: false, message, help: None }
    }
}

impl FacetError {
    fn in_name(message: String, help: String) -> Self {
        Self { index: 0, in_name: true, message, help: Some(help) }
    }

    fn refused(facet: &Facet<'_>, base: &Datatype, reason: Reason) -> Self {
        let (value, wanted) = (quoted(facet.value), base.description());
        let message = format!("the `{}` value {value} is not {wanted}: {}", facet.name, reason.cause);
        Self { help: reason.help, ..message.into() }
    }
}

impl Datatype {
    /// A restriction as XSD has it, where several patterns are alternatives.
    pub fn restrict(&self, facets: &[Facet<'_>]) -> Result<Self, FacetError> {
        Restriction::new(self, false).apply(facets)
    }

    /// A restriction by the parameters of RELAX NG, where every pattern must match.
    pub fn with_params(&self, params: &[Facet<'_>]) -> Result<Self, FacetError> {
        Restriction::new(self, true).apply(params)
    }

    /// What a text in a schema means, such as a default.
    pub fn value_in_schema(&self, text: &str, context: &dyn Context) -> Result<Value, Reason> {
        self.value(text, &InSchema(context))
    }
}

struct Restriction<'a> {
    base: &'a Datatype,
    relax_ng: bool,
    derived: Definition,
    enumeration: Option<Enumeration>,
    pattern: Option<Pattern>,
    seen: Vec<&'static str>,
}

impl<'a> Restriction<'a> {
    fn new(base: &'a Datatype, relax_ng: bool) -> Self {
        Self { base, relax_ng, derived: (*base.0).clone(), enumeration: None, pattern: None, seen: Vec::new() }
    }

    fn apply(mut self, facets: &[Facet<'_>]) -> Result<Datatype, FacetError> {
        if facets.is_empty() {
            return Ok(self.base.clone());
        }
        for (index, facet) in facets.iter().enumerate() {
            self.add(facet).map_err(|error| FacetError { index, ..error })?;
        }
        if let Some(enumeration) = self.enumeration {
            self.derived.facets.enumeration = Some(Arc::new(enumeration));
        }
        self.derived.facets.patterns.extend(self.pattern.map(Arc::new));
        Ok(self.derived.finish())
    }

    fn applies(&self, name: &str) -> bool {
        match (name, &self.derived.variety) {
            (_, Variety::Atomic(Kind::Any)) | ("enumeration", Variety::Atomic(Kind::Boolean)) => false,
            ("enumeration" | "whiteSpace", _) if self.relax_ng => false,
            ("pattern" | "enumeration", _) => true,
            (_, Variety::Union(_)) => false,
            ("whiteSpace", _) | ("length" | "minLength" | "maxLength", Variety::List(_)) => true,
            (_, Variety::List(_)) => false,
            ("length" | "minLength" | "maxLength", Variety::Atomic(kind)) => {
                !kind.is_ordered() && *kind != Kind::Boolean
            }
            ("totalDigits" | "fractionDigits", Variety::Atomic(kind)) => matches!(kind, Kind::Decimal | Kind::Integer),
            (_, Variety::Atomic(kind)) => kind.is_ordered(),
        }
    }

    fn add(&mut self, facet: &Facet<'_>) -> Result<(), FacetError> {
        let name = self.admit(facet.name)?;
        let changed = match name {
            "pattern" => return self.add_pattern(facet.value),
            "enumeration" => return self.add_value(facet),
            "whiteSpace" => self.set_white_space(facet.value.trim_ascii())?,
            _ if name.ends_with("clusive") => self.set_bound(facet)?,
            _ => self.set_count(name, facet.value.trim_ascii())?,
        };
        self.seen.push(name);
        if changed && self.base.0.facets.fixed.contains(&name) {
            return Err(format!("the base type fixes `{name}`, so it cannot be changed").into());
        }
        if facet.fixed && !self.derived.facets.fixed.contains(&name) {
            self.derived.facets.fixed.push(name);
        }
        Ok(())
    }

    /// The facet of this name, if it suits the type and the facets before it.
    fn admit(&self, written: &str) -> Result<&'static str, FacetError> {
        let usable = || NAMES.into_iter().filter(|name| self.applies(name));
        let Some(name) = usable().find(|name| *name == written) else {
            let help = match nearest(written, usable()) {
                Some(meant) if !NAMES.contains(&written) => format!("did you mean `{meant}`?"),
                _ if usable().next().is_none() => "restrict a more specific type, such as `string`".to_owned(),
                _ => format!("this type takes {}", listed(usable(), "and")),
            };
            let message = format!("{} cannot restrict {}", quoted(written), self.base.description());
            return Err(FacetError::in_name(message, help));
        };
        let clashes = |other: &str| match (name, other) {
            ("length", "minLength" | "maxLength") | ("minLength" | "maxLength", "length") => true,
            _ => name == other || (name.ends_with("clusive") && other.ends_with("clusive") && name[..3] == other[..3]),
        };
        let message = match self.seen.iter().find(|other| clashes(other)) {
            Some(other) if *other == name => format!("`{name}` is given twice"),
            Some(other) => format!("`{name}` cannot stand beside `{other}`"),
            None => return Ok(name),
        };
        Err(FacetError::in_name(message, "keep one of the two".to_owned()))
    }

    fn add_pattern(&mut self, source: &str) -> Result<(), FacetError> {
        let broken = |cause| format!("{} is not a valid pattern: {cause}", quoted(source));
        match &mut self.pattern {
            Some(pattern) => pattern.add_alternative(source).map_err(broken)?,
            None => self.pattern = Some(Pattern::new(source).map_err(broken)?),
        }
        if self.relax_ng {
            self.derived.facets.patterns.extend(self.pattern.take().map(Arc::new));
        }
        Ok(())
    }

    fn add_value(&mut self, facet: &Facet<'_>) -> Result<(), FacetError> {
        let context = InSchema(facet.context);
        let value = self.base.parse(facet.value, &context).map_err(|refusal| {
            FacetError::refused(facet, self.base, Reason::new(self.base, facet.value, &context, refusal))
        })?;
        self.enumeration.get_or_insert_default().add(facet.value, value.into_owned());
        Ok(())
    }

    /// Like the other setters, returns whether the facet differs from the base type's.
    fn set_white_space(&mut self, value: &str) -> Result<bool, FacetError> {
        self.derived.white_space = match value {
            "preserve" => WhiteSpace::Preserve,
            "replace" => WhiteSpace::Replace,
            "collapse" => WhiteSpace::Collapse,
            _ => return Err(format!("{} is not `preserve`, `replace` or `collapse`", quoted(value)).into()),
        };
        match self.derived.white_space.cmp(&self.base.0.white_space) {
            Ordering::Less => Err(format!("`{value}` keeps white space that the base type removes").into()),
            order => Ok(order.is_gt()),
        }
    }

    fn set_count(&mut self, name: &str, value: &str) -> Result<bool, FacetError> {
        let least = usize::from(name == "totalDigits");
        let count = Decimal::parse(value)
            .filter(|_| is_integer(value))
            .and_then(|number| usize::try_from(number.floor_and_ceiling().0).ok())
            .filter(|&count| count >= least)
            .ok_or_else(|| format!("`{name}` must be a whole number of {least} or more, not {}", quoted(value)))?;
        let facets = &mut self.derived.facets;
        let (minimum, maximum) = match name {
            "length" => (Some(&mut facets.min_length), Some(&mut facets.max_length)),
            "minLength" => (Some(&mut facets.min_length), None),
            "maxLength" => (None, Some(&mut facets.max_length)),
            "totalDigits" => (None, Some(&mut facets.total_digits)),
            _ => (None, Some(&mut facets.fraction_digits)),
        };
        let mut changed = false;
        for (slot, looser) in [(minimum, Ordering::Less), (maximum, Ordering::Greater)] {
            let Some(slot) = slot else { continue };
            match slot.replace(count) {
                Some(old) if count.cmp(&old) == looser => {
                    return Err(format!("`{name}` {count} allows more than the base type, whose limit is {old}").into());
                }
                old => changed |= old != Some(count),
            }
        }
        match (facets.min_length.zip(facets.max_length), facets.fraction_digits.zip(facets.total_digits)) {
            (Some((least, most)), _) if least > most => {
                Err(format!("the least length, {least}, is above the greatest, {most}").into())
            }
            (_, Some((fraction, total))) if fraction > total => {
                Err(format!("`fractionDigits` {fraction} is above `totalDigits` {total}").into())
            }
            _ => Ok(changed),
        }
    }

    fn set_bound(&mut self, facet: &Facet<'_>) -> Result<bool, FacetError> {
        let Variety::Atomic(kind) = self.derived.variety else { return Ok(false) };
        let (name, literal) = (facet.name, facet.value.trim_ascii());
        let value = kind.parse(literal.into(), facet.context).map_err(|refusal| {
            let plain = Definition::new(Variety::Atomic(kind)).finish();
            FacetError::refused(facet, &plain, Reason::new(&plain, literal, facet.context, refusal))
        })?;
        let bound =
            Bound { value: value.into_owned(), literal: literal.into(), inclusive: name.ends_with("Inclusive") };
        let facets = &mut self.derived.facets;
        let (slot, outside) = match name.starts_with("min") {
            true => (&mut facets.lower, Ordering::Less),
            false => (&mut facets.upper, Ordering::Greater),
        };
        let mut changed = true;
        if let Some(old) = slot {
            let order = bound.value.compare(&old.value);
            changed = order != Some(Ordering::Equal);
            if order == Some(outside) || (!changed && bound.inclusive && !old.inclusive) {
                let old = &old.literal;
                return Err(format!("`{name}` {literal} allows more than the base type, whose limit is {old}").into());
            }
        }
        *slot = Some(bound);
        let (Some(lower), Some(upper)) = (&facets.lower, &facets.upper) else { return Ok(changed) };
        let (least, most) = (&lower.literal, &upper.literal);
        match lower.value.compare(&upper.value) {
            Some(Ordering::Greater) => Err(format!("the minimum, {least}, is above the maximum, {most}").into()),
            Some(Ordering::Equal) if lower.inclusive != upper.inclusive => {
                Err(format!("no value lies between the minimum, {least}, and the maximum, {most}").into())
            }
            _ => Ok(changed),
        }
    }
}

/// A schema may list entity names, though only a document can declare them.
struct InSchema<'a>(&'a dyn Context);

impl Context for InSchema<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace(prefix)
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}
