//! A type in words that need no knowledge of XSD.

use super::facets::{Bound, Facets};
use super::moment::Shape;
use super::value::Kind;
use super::{Datatype, IdKind, Variety, example};
use crate::diagnostic::wording::{counted, listed, quoted};

/// The most members of a union that a description names.
const MEMBER_LIMIT: usize = 5;

impl Datatype {
    /// A noun phrase, such as "a number from 0 to 1".
    pub fn description(&self) -> String {
        let facets = &self.0.facets;
        match (self.listed_values(), &self.0.variety) {
            (Some(_), Variety::Atomic(Kind::Boolean)) if facets.is_empty() => return "`true` or `false`".to_owned(),
            (Some(values), _) if !values.is_empty() => return listed(values, "or"),
            _ => {}
        }
        let (noun, example) = match &self.0.variety {
            Variety::Atomic(Kind::NcName) if self.id_kind() == Some(IdKind::Id) => ("an id".to_owned(), "w1"),
            Variety::Atomic(Kind::NcName) if self.id_kind().is_some() => ("a reference to an id".to_owned(), "w1"),
            Variety::Atomic(kind) => {
                let (noun, example) = noun_and_example(*kind);
                (noun.to_owned(), example)
            }
            Variety::List(item) => (format!("a list in which each item is {}", item.description()), ""),
            Variety::Union(members) => {
                let has_plain_form = members.iter().any(Self::has_plain_description);
                let members: Vec<_> = members.iter().filter(|it| !(has_plain_form && it.is_only_a_pattern())).collect();
                let mut names: Vec<_> = members.iter().take(MEMBER_LIMIT).map(|member| member.description()).collect();
                names.extend((members.len() > MEMBER_LIMIT).then(|| "another of the allowed kinds".to_owned()));
                (names.join(", or "), "")
            }
        };
        let limits = [range(facets, self.is_in_time()), self.length(), digits(facets), self.form()];
        match limits.into_iter().flatten().collect::<Vec<_>>().join(" ") {
            limits if !limits.is_empty() => format!("{noun} {limits}"),
            _ if example.is_empty() => noun,
            _ => format!("{noun} such as `{example}`"),
        }
    }

    /// Whether it is a text that only a pattern restricts. Beside a type that can be put into words, it goes unsaid.
    pub fn is_only_a_pattern(&self) -> bool {
        matches!(self.0.variety, Variety::Atomic(Kind::Any | Kind::String))
            && !self.0.facets.patterns.is_empty()
            && self.0.facets.enumeration.is_none()
    }

    /// Whether it is a kind of value that has a name, such as a date.
    pub fn has_plain_description(&self) -> bool {
        !self.is_only_a_pattern() && self.listed_values().is_none()
    }

    /// What stands for its patterns, which most readers could not read.
    fn form(&self) -> Option<String> {
        let example = example::of(self.0.facets.patterns.last()?.translation());
        Some(match example.filter(|example| !example.is_empty() && self.allows(example, &())) {
            Some(example) => format!("of the form that the schema sets, such as {}", quoted(&example)),
            None => "of the form that the schema sets".to_owned(),
        })
    }

    /// Whether values are earlier and later, rather than less and more.
    pub(super) fn is_in_time(&self) -> bool {
        matches!(self.0.variety, Variety::Atomic(Kind::Moment(_)))
    }

    /// A length in the unit that the type counts: "3 characters".
    pub(super) fn measured(&self, length: usize) -> String {
        match self.0.variety {
            Variety::List(_) => counted(length, "item", "items"),
            Variety::Atomic(Kind::HexBinary | Kind::Base64Binary) => counted(length, "byte", "bytes"),
            _ => counted(length, "character", "characters"),
        }
    }

    fn length(&self) -> Option<String> {
        let link = if matches!(self.0.variety, Variety::List(_)) { "with" } else { "of" };
        Some(match (self.0.facets.min_length.filter(|&least| least > 0), self.0.facets.max_length) {
            (None, None) => return None,
            (Some(least), Some(most)) if least == most => format!("{link} exactly {}", self.measured(most)),
            (Some(least), Some(most)) => format!("{link} {least} to {}", self.measured(most)),
            (Some(least), None) => format!("{link} at least {}", self.measured(least)),
            (None, Some(most)) => format!("{link} at most {}", self.measured(most)),
        })
    }
}

pub(super) fn noun_and_example(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Any | Kind::String => ("a text", ""),
        Kind::Language => ("a language code", "en-GB"),
        Kind::Name | Kind::NcName => ("a name", "item-1"),
        Kind::NmToken => ("a single word of letters, digits and `.-_:`", ""),
        Kind::Entity => ("the name of an unparsed entity", ""),
        Kind::Boolean => ("a truth value", "true"),
        Kind::Decimal | Kind::Float | Kind::Double => ("a number", "0.5"),
        Kind::Integer => ("a whole number", "12"),
        Kind::Duration => ("a duration", "PT1M30S"),
        Kind::Moment(Shape::DateTime) => ("a date and time", "2024-03-10T14:30:00"),
        Kind::Moment(Shape::Date) => ("a date", "2024-03-10"),
        Kind::Moment(Shape::Time) => ("a time", "14:30:00"),
        Kind::Moment(Shape::YearMonth) => ("a year and month", "2024-03"),
        Kind::Moment(Shape::Year) => ("a year", "2024"),
        Kind::Moment(Shape::MonthDay) => ("a month and day", "--03-10"),
        Kind::Moment(Shape::Month) => ("a month", "--03"),
        Kind::Moment(Shape::Day) => ("a day of the month", "---10"),
        Kind::HexBinary => ("hexadecimal data", "0FB7"),
        Kind::Base64Binary => ("Base64 data", "D7c="),
        Kind::AnyUri => ("a web address or file name", ""),
        Kind::QName | Kind::Notation => ("a name with an optional prefix", ""),
    }
}

fn range(facets: &Facets, in_time: bool) -> Option<String> {
    // The ends of `int` and `long` tell a reader nothing. A value beyond them is still told why.
    let is_telling = |bound: &&Bound| {
        let ends = ["214748364", "4294967295", "922337203685477580", "18446744073709551615"];
        !ends.iter().any(|end| bound.literal.trim_start_matches('-').starts_with(end))
    };
    let (lower, upper) = (facets.lower.as_ref().filter(is_telling), facets.upper.as_ref().filter(is_telling));
    if let Some((lower, upper)) = lower.zip(upper).filter(|(lower, upper)| lower.inclusive && upper.inclusive) {
        return Some(format!("from {} to {}", lower.literal, upper.literal));
    }
    let words = match in_time {
        true => [["after", "not before"], ["before", "not after"]],
        false => [["above", "of at least"], ["below", "of at most"]],
    };
    let ends = [lower, upper].into_iter().zip(words);
    let ends =
        ends.filter_map(|(bound, words)| bound.map(|b| format!("{} {}", words[usize::from(b.inclusive)], b.literal)));
    ends.reduce(|lower, upper| format!("{lower} and {}", upper.trim_start_matches("of ")))
}

fn digits(facets: &Facets) -> Option<String> {
    let total = facets.total_digits.map(|most| counted(most, "digit", "digits"));
    let fraction = facets.fraction_digits.filter(|&most| most > 0).map(|most| counted(most, "decimal", "decimals"));
    let limits = total.into_iter().chain(fraction).reduce(|total, fraction| format!("{total} and {fraction}"))?;
    Some(format!("with at most {limits}"))
}
