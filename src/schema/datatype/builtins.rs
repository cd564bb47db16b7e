//! The built-in types (XSD part 2, section 3), each made when it is first asked for.

use std::sync::OnceLock;

use super::decimal::Decimal;
use super::facets::Bound;
use super::lexical::WhiteSpace;
use super::moment::Shape;
use super::value::{Atom, Kind};
use super::{Datatype, Definition, IdKind, Variety};

enum Recipe {
    Plain(Kind),
    Spaced(WhiteSpace),
    Linking(IdKind),
    /// The least and the greatest value; empty where there is none.
    Integer(&'static str, &'static str),
    /// One or more of the named type.
    List(&'static str),
}

use Recipe::{Integer, Linking, List, Plain, Spaced};

/// The name of each type, the name of its base type, and how it is made.
const BUILTINS: [(&str, &str, Recipe); 47] = [
    ("string", "anySimpleType", Spaced(WhiteSpace::Preserve)),
    ("token", "normalizedString", Spaced(WhiteSpace::Collapse)),
    ("normalizedString", "string", Spaced(WhiteSpace::Replace)),
    ("anySimpleType", "anyType", Plain(Kind::Any)),
    ("language", "token", Plain(Kind::Language)),
    ("Name", "token", Plain(Kind::Name)),
    ("NCName", "Name", Plain(Kind::NcName)),
    ("NMTOKEN", "token", Plain(Kind::NmToken)),
    ("NMTOKENS", "anySimpleType", List("NMTOKEN")),
    ("ID", "NCName", Linking(IdKind::Id)),
    ("IDREF", "NCName", Linking(IdKind::IdRef)),
    ("IDREFS", "anySimpleType", List("IDREF")),
    ("ENTITY", "NCName", Plain(Kind::Entity)),
    ("ENTITIES", "anySimpleType", List("ENTITY")),
    ("boolean", "anySimpleType", Plain(Kind::Boolean)),
    ("float", "anySimpleType", Plain(Kind::Float)),
    ("double", "anySimpleType", Plain(Kind::Double)),
    ("decimal", "anySimpleType", Plain(Kind::Decimal)),
    ("integer", "decimal", Integer("", "")),
    ("nonPositiveInteger", "integer", Integer("", "0")),
    ("negativeInteger", "nonPositiveInteger", Integer("", "-1")),
    ("long", "integer", Integer("-9223372036854775808", "9223372036854775807")),
    ("int", "long", Integer("-2147483648", "2147483647")),
    ("short", "int", Integer("-32768", "32767")),
    ("byte", "short", Integer("-128", "127")),
    ("nonNegativeInteger", "integer", Integer("0", "")),
    ("positiveInteger", "nonNegativeInteger", Integer("1", "")),
    ("unsignedLong", "nonNegativeInteger", Integer("0", "18446744073709551615")),
    ("unsignedInt", "unsignedLong", Integer("0", "4294967295")),
    ("unsignedShort", "unsignedInt", Integer("0", "65535")),
    ("unsignedByte", "unsignedShort", Integer("0", "255")),
    ("duration", "anySimpleType", Plain(Kind::Duration)),
    ("dateTime", "anySimpleType", Plain(Kind::Moment(Shape::DateTime))),
    ("date", "anySimpleType", Plain(Kind::Moment(Shape::Date))),
    ("time", "anySimpleType", Plain(Kind::Moment(Shape::Time))),
    ("gYearMonth", "anySimpleType", Plain(Kind::Moment(Shape::YearMonth))),
    ("gYear", "anySimpleType", Plain(Kind::Moment(Shape::Year))),
    ("gMonthDay", "anySimpleType", Plain(Kind::Moment(Shape::MonthDay))),
    ("gMonth", "anySimpleType", Plain(Kind::Moment(Shape::Month))),
    ("gDay", "anySimpleType", Plain(Kind::Moment(Shape::Day))),
    ("hexBinary", "anySimpleType", Plain(Kind::HexBinary)),
    ("base64Binary", "anySimpleType", Plain(Kind::Base64Binary)),
    ("anyURI", "anySimpleType", Plain(Kind::AnyUri)),
    ("QName", "anySimpleType", Plain(Kind::QName)),
    ("NOTATION", "anySimpleType", Plain(Kind::Notation)),
    // These two come from XPath 2.0. RELAX NG schemas may name them; an XSD 1.0 schema may not.
    ("untypedAtomic", "", Spaced(WhiteSpace::Preserve)),
    ("anyAtomicType", "", Spaced(WhiteSpace::Preserve)),
];

impl Datatype {
    /// A built-in type of XSD, by its local name.
    pub fn builtin(name: &str) -> Option<Self> {
        BUILTINS.iter().position(|(known, ..)| *known == name).map(made)
    }

    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|(name, ..)| *name)
    }

    /// The name of the type from which XSD 1.0 derives the built-in type `name`.
    pub fn builtin_base(name: &str) -> Option<&'static str> {
        BUILTINS.iter().find(|(known, base, _)| *known == name && !base.is_empty()).map(|(_, base, _)| *base)
    }

    /// Any text, compared as it is.
    pub fn string() -> Self {
        made(0)
    }

    /// Any text, compared with its white space collapsed.
    pub fn token() -> Self {
        made(1)
    }
}

fn made(index: usize) -> Datatype {
    static MADE: [OnceLock<Datatype>; BUILTINS.len()] = [const { OnceLock::new() }; BUILTINS.len()];
    MADE[index].get_or_init(|| make(&BUILTINS[index].2).finish()).clone()
}

fn make(recipe: &Recipe) -> Definition {
    let atomic = |kind| Definition::new(Variety::Atomic(kind));
    match *recipe {
        Plain(Kind::Any) => Definition { white_space: WhiteSpace::Preserve, ..atomic(Kind::Any) },
        Plain(kind) => atomic(kind),
        Spaced(white_space) => Definition { white_space, ..atomic(Kind::String) },
        Linking(id_kind) => Definition { id_kind: Some(id_kind), ..atomic(Kind::NcName) },
        Integer(least, greatest) => {
            let bound = |literal: &'static str| {
                let value = Atom::Decimal(Decimal::parse(literal)?);
                Some(Bound { value, literal: literal.into(), inclusive: true })
            };
            let mut definition = atomic(Kind::Integer);
            (definition.facets.lower, definition.facets.upper) = (bound(least), bound(greatest));
            definition.facets.fraction_digits = Some(0);
            definition
        }
        List(item) => {
            let item = Datatype::builtin(item).unwrap_or_else(Datatype::token);
            let mut definition = Definition::new(Variety::List(item));
            definition.facets.min_length = Some(1);
            definition
        }
    }
}
