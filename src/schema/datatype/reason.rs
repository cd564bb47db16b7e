//! Why a text is not a value, and what was probably meant.

use super::decimal::{Decimal, is_scientific};
use super::description::noun_and_example;
use super::facets::Bound;
use super::moment::{MomentFault, Shape};
use super::value::{Atom, Kind};
use super::{Context, Datatype, Refusal, Variety, lexical};
use crate::diagnostic::wording::{character_name, is_invisible, nearest, quoted};
use crate::xml::chars::{is_name_char, is_name_start};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// Why a text is refused.
#[derive(Clone, Debug)]
pub(crate) struct Reason {
    /// A few words for a label: "a decimal comma", "there is no month 13".
    pub cause: String,
    /// What to do, where the description of the type does not say it.
    pub help: Option<String>,
    /// A valid text that was probably meant, in place of the whole value.
    pub meant: Option<String>,
    /// Whether `meant` is the one right answer.
    pub certain: bool,
    pub kind: Flaw,
}

/// Which other faulty values the same decision would mend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    OfThisValue,
    /// Those of the same attribute with the same cause, such as a decimal comma.
    Habit,
    /// The ids and references that have the same [`name_flaw`].
    OfAName,
}

/// What keeps `text` from being a name, as a verb in the plural and its object: "start with" and "a digit".
pub(crate) fn name_flaw(text: &str, allows_colons: bool) -> Option<(&'static str, String)> {
    if let Some(c) = text.chars().find(|&c| !is_name_char(c) || (c == ':' && !allows_colons)) {
        return Some(("contain", shown(c)));
    }
    let first = text.chars().next().filter(|&c| !is_name_start(c))?;
    Some(("start with", if first.is_ascii_digit() { "a digit".to_owned() } else { shown(first) }))
}

/// A common slip: its cause, what to do, the text without it, and whether that is surely what was meant.
type Slip = (&'static str, &'static str, Option<String>, bool);

impl Reason {
    #[cold]
    pub(super) fn new(datatype: &Datatype, text: &str, context: &dyn Context, refusal: Refusal) -> Self {
        for (cause, help, mended, certain) in slips(datatype, text) {
            if mended.as_ref().is_some_and(|mended| mended != text && datatype.allows(mended, context)) {
                let mut reason = Self::of(cause).help(help);
                if let Some(c) = text.chars().find(|&c| is_hidden(c)) {
                    reason.cause = format!("an invisible character, {}", character_name(c));
                }
                return Self { meant: mended, certain, ..reason };
            }
        }
        if let Some(values) = datatype.listed_values() {
            let meant = nearest(text.trim_ascii(), values).map(str::to_owned);
            return Self {
                meant,
                kind: Flaw::OfThisValue,
                ..Self::of(if text.is_empty() { "empty" } else { "not one of the allowed values" })
            };
        }
        match (refusal, &datatype.0.variety) {
            _ if text.is_empty() => Self::of("empty"),
            _ if text.trim_ascii().is_empty() => Self::of("only white space"),
            (Refusal::Form, Variety::Atomic(kind)) => Self::malformed(*kind, text.trim_ascii()),
            (Refusal::Moment(fault), Variety::Atomic(Kind::Moment(shape))) => Self::in_moment(*shape, fault),
            (Refusal::UnboundPrefix, _) => {
                let prefix = text.trim_ascii().split(':').next().unwrap_or("");
                Self::of(format!("the prefix {} is not declared", quoted(prefix)))
            }
            (Refusal::UnknownEntity, _) => Self::of("the DTD declares no unparsed entity of this name"),
            (Refusal::Length(length), _) => Self::of(datatype.measured(length)),
            (Refusal::TooLow | Refusal::TooHigh, _) => Self::out_of_range(datatype, text, refusal == Refusal::TooLow),
            (Refusal::TotalDigits, _) => Self::of("too many digits"),
            (Refusal::FractionDigits, _) => Self::of("too many decimals"),
            (Refusal::Pattern(_), _) => Self::against_pattern(datatype, text, context),
            (Refusal::Item(index), Variety::List(item)) => {
                let word = text.split_ascii_whitespace().nth(index).unwrap_or("");
                let inner = item.check(word, context).err().unwrap_or_else(|| Self::of("not allowed"));
                Self { help: inner.help, ..Self::of(format!("{}: {}", quoted(word), inner.cause)) }
            }
            (Refusal::NoMember, Variety::Union(members)) => Self::in_union(members, text, context),
            _ => Self::of("not one of the allowed values"),
        }
    }

    fn of(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), help: None, meant: None, certain: false, kind: Flaw::Habit }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// A pattern explains nothing to most readers, so this tries out what would make the text fit.
    fn against_pattern(datatype: &Datatype, text: &str, context: &dyn Context) -> Self {
        /// Each character of a text is tried in turn, so it must be short.
        const TRIED: usize = 200;
        let fits = |text: &str| !text.is_empty() && datatype.allows(text, context);
        let recased = [("small letters", text.to_uppercase()), ("capital letters", text.to_lowercase())];
        if let Some((cause, meant)) = recased.into_iter().find(|(_, recased)| fits(recased)) {
            return Self { meant: Some(meant), ..Self::of(cause) };
        }
        let mut suspects = text.chars().filter(|c| text.len() <= TRIED && !c.is_ascii_alphanumeric());
        match suspects.find(|&c| fits(&text.replace(c, ""))) {
            Some(c) => Self::of(format!("contains {}", shown(c))).help(format!("write it without {}", shown(c))),
            None => Self::of("not of that form"),
        }
    }

    /// The reason of the member that the text comes nearest to, if one stands out.
    fn in_union(members: &[Datatype], text: &str, context: &dyn Context) -> Self {
        let reasons = members.iter().filter_map(|member| {
            let refusal = member.parse(text, context).err()?;
            let reason = Self::new(member, text, context, refusal);
            let far_off = matches!(
                refusal,
                Refusal::Form | Refusal::Moment(MomentFault::Form) | Refusal::NotListed | Refusal::Pattern(_)
            );
            // Of two guesses, the longer keeps more of what was written.
            let nearness = (reason.certain, !far_off, reason.meant.as_ref().map(String::len));
            (reason.meant.is_some() || !far_off).then_some((nearness, reason))
        });
        reasons.max_by_key(|(nearness, _)| *nearness).map_or_else(|| Self::of("none of these"), |(_, reason)| reason)
    }

    fn out_of_range(datatype: &Datatype, text: &str, low: bool) -> Self {
        let facets = &datatype.0.facets;
        let (Some(Bound { value, literal, inclusive }), Variety::Atomic(kind)) =
            (if low { &facets.lower } else { &facets.upper }, &datatype.0.variety)
        else {
            return Self::of("out of range");
        };
        let written: Option<Atom<'_>> = kind.parse(text.trim_ascii().into(), &()).ok();
        let (outside, inside) = if datatype.is_in_time() { ("before", "after") } else { ("less than", "more than") };
        let (outside, inside) = if low { (outside, inside) } else { (inside, outside) };
        Self::of(match written.and_then(|written| written.compare(value)) {
            None => format!("cannot be compared with {literal}"),
            Some(_) if *inclusive => format!("{outside} {literal}"),
            Some(_) => format!("not {inside} {literal}"),
        })
    }

    fn malformed(kind: Kind, text: &str) -> Self {
        match kind {
            Kind::Name | Kind::NcName | Kind::NmToken | Kind::Entity | Kind::QName | Kind::Notation => {
                Self::in_name(kind, text)
            }
            Kind::Integer if Decimal::parse(&text.replace(',', ".")).is_some() => Self::of("has decimals"),
            Kind::Integer | Kind::Decimal if is_scientific(text) => {
                Self::of("an exponent").help("write the number out in digits")
            }
            _ if kind.is_number() => {
                let stray = text.chars().find(|c| !matches!(c, '0'..='9' | '.' | '+' | '-'));
                match stray.filter(|_| text.contains(|c: char| c.is_ascii_digit())) {
                    Some(',') => {
                        Self::of("a comma").help("write a point before the decimals, and nothing between digits")
                    }
                    Some(c) => Self::of(format!("{} in a number", shown(c))).help("write only the number"),
                    None => Self::of("not a number"),
                }
            }
            Kind::AnyUri => Self::of(lexical::uri_fault(text).unwrap_or("not an address"))
                .help("within an address, write `%25` for `%`, `%23` for `#`, `%3A` for `:`, and `%5B` and `%5D` for `[` and `]`"),
            _ => Self::not_like_example(kind),
        }
    }

    fn not_like_example(kind: Kind) -> Self {
        Self::of(format!("not written like `{}`", noun_and_example(kind).1))
    }

    fn in_name(kind: Kind, text: &str) -> Self {
        let allows_colons = !matches!(kind, Kind::NcName | Kind::Entity);
        let reason = match name_flaw(text, allows_colons) {
            Some(("contain", what)) => {
                Self::of(format!("contains {what}")).help("use only letters, digits, `.`, `-` and `_`")
            }
            Some((_, what)) => Self::of(format!("starts with {what}")).help("start it with a letter or `_`"),
            None => Self::of("not a prefix, one colon and a name"),
        };
        if kind == Kind::NcName { Self { kind: Flaw::OfAName, ..reason } } else { reason }
    }

    fn in_moment(shape: Shape, fault: MomentFault) -> Self {
        match fault {
            MomentFault::Form => Self::not_like_example(Kind::Moment(shape)),
            MomentFault::YearZero => Self::of("there is no year 0"),
            MomentFault::Month(month) => {
                Self::of(format!("there is no month {month}")).help("the month stands before the day")
            }
            MomentFault::Day { day: day @ (0 | 32..), .. } => Self::of(format!("there is no day {day}")),
            MomentFault::Day { month, last, .. } => {
                let when = if last == 28 { " in that year" } else { "" };
                Self::of(format!("{} has {last} days{when}", MONTHS[usize::from(month) - 1]))
            }
            MomentFault::NoTime => Self::of("the time is missing"),
            MomentFault::NoSeconds => Self::of("the seconds are missing"),
            MomentFault::Hour(hour) => Self::of(format!("there is no hour {hour}")),
            MomentFault::Minute(minute) => Self::of(format!("there is no minute {minute}")),
            MomentFault::Second(second) => Self::of(format!("there is no second {second}")),
            MomentFault::Zone => Self::of("not a time zone").help("write the zone as `Z`, `+01:00` or `-05:00`"),
        }
    }
}

/// The common slips that `text` may hold. One counts only if mending it gives a valid value.
fn slips(datatype: &Datatype, text: &str) -> Vec<Slip> {
    let plain = text.trim_ascii();
    let filled = |text: String| Some(text).filter(|text| !text.is_empty());
    let mut slips = vec![
        ("white space around the value", "remove the white space", filled(plain.to_owned()), true),
        ("an invisible character", "remove the character", filled(plain.replace(is_hidden, "")), false),
    ];
    match datatype.0.variety {
        Variety::Atomic(kind) if kind.is_number() => {
            // `1,000` may be a thousand.
            let grouping = plain.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
            let whole = plain.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|byte| byte == b'0'));
            slips.extend([
                ("a decimal comma", "write a point in place of the comma", Some(plain.replace(',', ".")), !grouping),
                ("a dash in place of `-`", "write a plain `-`", Some(plain.replace(['−', '–'], "-")), true),
                ("a decimal point", "leave out the decimals", whole.map(|(whole, _)| whole.to_owned()), false),
            ]);
        }
        Variety::Atomic(Kind::Moment(shape)) => slips.extend(slips_in_moment(shape, plain)),
        Variety::Atomic(Kind::Boolean) => {
            slips.push(("capital letters", "write it in lower case", Some(plain.to_lowercase()), true));
        }
        Variety::Atomic(Kind::Language) => {
            slips.push(("an underscore", "join the parts with `-`", Some(plain.replace('_', "-")), true));
        }
        _ => {}
    }
    slips
}

fn slips_in_moment(shape: Shape, text: &str) -> [Slip; 6] {
    let joined = text.replacen(' ', "T", 1);
    let minutes_end = joined.find(':').and_then(|colon| joined.split_at_checked(colon + 3));
    let with_seconds = minutes_end.map(|(start, zone)| format!("{start}:00{zone}"));
    let zone_minutes = text.len().checked_sub(2).and_then(|at| text.split_at_checked(at));
    let zone_minutes = zone_minutes.filter(|(start, _)| start.bytes().rev().nth(2).is_some_and(|b| b"+-".contains(&b)));
    let date = joined.split_once('T').filter(|_| shape == Shape::Date).map(|(date, _)| date.to_owned());
    [
        ("a space in place of `T`", "write `T` between the date and the time", Some(joined.clone()), true),
        ("the seconds are missing", "add the seconds", with_seconds, false),
        ("the time is missing", "add `T` and the time", Some(format!("{text}T00:00:00")), false),
        ("a time after the date", "leave out the time", date, false),
        ("a decimal comma", "write a point in place of the comma", Some(text.replace(',', ".")), true),
        (
            "no colon in the time zone",
            "write the zone like `+01:00`",
            zone_minutes.map(|(start, minutes)| format!("{start}:{minutes}")),
            text.contains('+'),
        ),
    ]
}

fn is_hidden(c: char) -> bool {
    !c.is_ascii() && is_invisible(c)
}

fn shown(c: char) -> String {
    match c {
        ' ' => "a space".to_owned(),
        ':' => "a colon".to_owned(),
        _ if is_invisible(c) => character_name(c),
        _ => format!("`{c}`"),
    }
}
