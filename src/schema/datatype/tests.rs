use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::pattern::Pattern;
use super::restriction::FacetError;
use super::*;

/// A built-in type, with facets written as `double minInclusive=0 maxInclusive=1`.
fn derive(recipe: &str) -> Result<Datatype, FacetError> {
    let mut words = recipe.split(' ');
    let base = Datatype::builtin(words.next().unwrap()).unwrap();
    let facets = words.map(|word| word.split_once('=').unwrap()).map(|(name, value)| Facet::new(name, value, &()));
    base.restrict(&facets.collect::<Vec<_>>())
}

#[test]
fn types_part_valid_from_invalid_texts() {
    let table: &[(&str, &[&str], &[&str])] = &[
        ("decimal", &["1.", ".1", " -0.50 "], &["", ".", "1e3", "1 2", "+-1"]),
        ("double", &["1e-3", "-INF", "NaN"], &["inf", "+INF", "1e", "0x1"]),
        ("unsignedByte", &["+255", "-0"], &["256", "-1", "1.0"]),
        ("double minExclusive=0 maxInclusive=1", &["1.000", "1e-9"], &["0.0", "1.001", "NaN"]),
        ("decimal totalDigits=3 fractionDigits=1", &["012.30"], &["123.4", "1.23"]),
        ("dateTime", &["2024-02-29T24:00:00", "-0001-02-29T00:00:00.5+14:00"], &["1900-02-29T00:00:00", "2024-01-01"]),
        ("date maxInclusive=2000-01-02Z", &["2000-01-01", "2000-01-02+01:00"], &["2000-01-02", "2000-01-02-01:00"]),
        ("gMonthDay", &["--02-29"], &["--02-30", "-02-01"]),
        ("duration maxExclusive=P1M", &["P27D", "-P1Y", "PT0.5S"], &["P28D", "P", "P1DT", "P1S", "PT1M1H"]),
        ("base64Binary length=1", &["B A = ="], &["BB==", "BBA=", "BA="]),
        ("hexBinary", &["", "0aF9"], &["0", "0g"]),
        ("NMTOKENS maxLength=2", &[" a\n1 "], &["", "a b c", "a,b"]),
        ("token length=3", &["  é \t b "], &["ab"]),
        ("anyURI", &["", "my file.wav#t=1", "C:\\a"], &["a#b#c", "100%", "1:2"]),
        ("QName", &["a", "xml:lang"], &["x:a", "a:b:c"]),
        ("string pattern=a+ pattern=b", &["aa", "b"], &["ab", " b"]),
        ("float enumeration=1 enumeration=NaN", &["1.0", "NaN"], &["2"]),
    ];
    for (recipe, valid, invalid) in table {
        let datatype = derive(recipe).unwrap();
        for text in valid.iter().chain(*invalid) {
            assert_eq!(datatype.allows(text, &()), valid.contains(text), "{recipe}: {text:?}");
            assert_eq!(datatype.value(text, &()).is_ok(), valid.contains(text), "{recipe}: {text:?}");
        }
    }
}

#[test]
fn values_are_compared_by_meaning() {
    let value = |name: &str, text: &str| derive(name).unwrap().value(text, &()).unwrap();
    assert_eq!(value("decimal", "1.0"), value("byte", "+01"));
    assert_eq!(value("dateTime", "2024-01-01T00:30:00+01:00"), value("dateTime", "2023-12-31T23:30:00.0Z"));
    assert_ne!(value("decimal", "1"), value("double", "1"));
    assert!(Datatype::token().denotes(" a  b", &(), &value("token", "a b")));
    assert!(!Datatype::string().denotes(" a", &(), &value("string", "a")));
}

#[test]
fn reasons_name_the_cause() {
    for (recipe, text, cause, meant) in [
        ("double", "0,5", "a decimal comma", Some("0.5")),
        ("double", "0.5\u{A0}", "an invisible character, U+00A0 no-break space", Some("0.5")),
        ("double maxInclusive=1", "1.5", "more than 1", None),
        ("int", "3.5", "has decimals", None),
        ("dateTime", "2024-03-10T14:30", "the seconds are missing", Some("2024-03-10T14:30:00")),
        ("dateTime", "2024-03-10 14:30:00", "a space in place of `T`", Some("2024-03-10T14:30:00")),
        ("date", "2024-13-10", "there is no month 13", None),
        ("date", "2023-02-29", "February has 28 days in that year", None),
        ("ID", "w 1", "contains a space", None),
        ("ID", "1w", "starts with a digit", None),
        ("string enumeration=left", "left ", "white space around the value", Some("left")),
        ("string enumeration=left", "lfet", "not one of the allowed values", Some("left")),
        ("IDREFS", "a #b", "`#b`: contains `#`", None),
    ] {
        let reason = derive(recipe).unwrap().check(text, &()).unwrap_err();
        assert_eq!((&*reason.cause, reason.meant.as_deref()), (cause, meant));
    }
}

#[test]
fn a_union_gives_the_reason_of_the_nearest_member() {
    let either = Datatype::union(vec![derive("date").unwrap(), derive("dateTime").unwrap()]).unwrap();
    for (text, cause) in [
        ("2024-03-10T25:00:00", "there is no hour 25"),
        ("2024-03-10 14:30", "the seconds are missing"),
        ("2024-13-10", "there is no month 13"),
        ("spring", "none of these"),
    ] {
        assert_eq!(either.check(text, &()).unwrap_err().cause, cause);
    }
}

#[test]
fn descriptions_read_as_prose() {
    for (recipe, description) in [
        ("double", "a number such as `0.5`"),
        ("double minInclusive=0 maxInclusive=1", "a number from 0 to 1"),
        ("unsignedInt", "a whole number of at least 0"),
        ("token enumeration=a enumeration=b", "`a` or `b`"),
    ] {
        assert_eq!(derive(recipe).unwrap().description(), description);
    }
}

#[test]
fn facets_that_cannot_hold_are_refused() {
    for recipe in [
        "int minInclusive=2 maxInclusive=1",
        "byte maxInclusive=200",
        "int length=1",
        "int fractionDigits=1",
        "string minLength=2 maxLength=1",
        "string length=1 length=1",
        "token whiteSpace=preserve",
        "int enumeration=a",
    ] {
        assert!(derive(recipe).is_err(), "{recipe}");
    }
    assert!(Datatype::token().with_params(&[Facet::new("enumeration", "a", &())]).is_err());
}

#[test]
fn patterns_follow_xsd_and_not_perl() {
    for (source, matching, other) in [
        ("^a$", "^a$", "a"),
        (r"[\p{L}-[a-f]]+", "éz", "éa"),
        (r"[^a-c-[x]]", "d", "x"),
        (r"\p{IsIPAExtensions}\d", "ʃ٣", "s3"),
        (r"\w\W", "+_", "_+"),
        (r"\i\c*", "é-1", "1é"),
        ("[a&&b-]{2}|", "&-", "c"),
        (".", "𐌰", "\r"),
    ] {
        let pattern = Pattern::new(source).unwrap();
        assert!(pattern.matches(matching) && !pattern.matches(other), "{source}");
    }
    for source in ["a??", "(?:a)", "[b-a]", "[]", r"\b", "a{2,1}", r"\p{Greek}", "(a", "a)", r"(\w{999}){999}"] {
        assert!(Pattern::new(source).is_err(), "{source}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn shortcuts_agree_with_the_general_path(text in r"[ +-]?[0129]{0,2}\.?[09a]{0,18}|2024-0[0-3]-[0-3][019]Z?|.{0,4}") {
        let restricted = [
            "double minExclusive=0 maxExclusive=1",
            "float minInclusive=0.5 maxInclusive=9.5",
            "decimal minInclusive=1.00000000000000000001 maxExclusive=20",
            "int minExclusive=-1 maxInclusive=10",
            "token minLength=1",
            "decimal enumeration=1 enumeration=9 maxInclusive=2",
        ];
        for recipe in Datatype::builtin_names().chain(restricted) {
            let datatype = derive(recipe).unwrap();
            prop_assert_eq!(datatype.allows(&text, &()), datatype.value(&text, &()).is_ok(), "{}", recipe);
        }
    }
}
