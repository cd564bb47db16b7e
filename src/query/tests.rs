use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xsd_schema::namespace::NameTable;
use xsd_schema::xpath::{XPathContext, XPathExpr, XmlItem};

use super::library::Cursor;
use super::*;
use crate::source::{Overlay, Sources};
use crate::xml::ReadOptions;

const TEXT: &str = r#"<?style a?><t xmlns:p="urn:p" xml:lang="de"><w xml:id="a" n="1">Ein</w> x<!--c-->y
<w xml:id="b" n="10" p:to="a">Café</w><p:w n="2"/></t><!--end-->"#;

fn read(text: &str) -> (Tree, OtherFiles) {
    let mut files = Overlay::default();
    files.insert_text(Path::new("t.xml"), text);
    files.insert_text(Path::new("tags.xml"), "<tags><tag>N</tag><tag>V</tag></tags>");
    files.insert_text(Path::new("tags.txt"), "N\r\nV\n");
    let sources = Sources::new(files);
    let tree = Tree::read(&sources, &Path::new("t.xml").into(), ReadOptions::default()).unwrap();
    (tree, OtherFiles::new(&sources, &Arc::default()))
}

fn scope(dialect: Dialect) -> Scope {
    let mut scope = Scope::new(dialect, Path::new("rules.sch").into());
    scope.namespaces.push(("q".to_owned(), "urn:p".to_owned()));
    scope
}

fn evaluate(dialect: Dialect, expression: &str) -> Outcome<String> {
    let (tree, others) = read(TEXT);
    let expression =
        scope(dialect).expression(expression).unwrap_or_else(|mistake| panic!("{expression}: {mistake:?}"));
    Evaluator::new(&tree, &[], &others).text(&expression, tree.root(), "|")
}

#[test]
fn gives_the_values_of_xpath_2() {
    for (expression, expected) in [
        ("//w/@n", "1|10"),
        ("//q:w/name(), //@q:*/local-name()", "p:w|to"),
        ("/t/text()/normalize-space(), //comment(), /processing-instruction('style')", "x|y|c|end|a"),
        ("id(//@q:to), //w[lang('de')][last()]", "Ein|Café"),
        ("//w[1]/@n < //q:w/@n, //w[2]/@n < //q:w/@n, //w[2]/@n < 2", "true|true|false"),
        ("sum(//@n), 7 idiv 2, -7 mod 2, 1 div 8, 9223372036854775807 + 1", "13|3|-1|0.125|9223372036854775808"),
        ("for $a in 1 to 2, $b in ($a, 5) return $a * $b", "1|5|4|10"),
        ("xs:date('2020-02-28') + xs:dayTimeDuration('P2D')", "2020-03-01"),
        ("'x' castable as xs:integer, 1 instance of xs:decimal, /t instance of element(t)", "false|true|true"),
        ("//q:w/node-name(.) = xs:QName('q:w'), namespace-uri-for-prefix('p', //w[1])", "true|urn:p"),
        ("count(//w[1]/namespace::*), generate-id(//w[1]) = generate-id(id('a'))", "2|true"),
        ("'j' = ('a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'j'), 'k' = //@*", "true|false"),
        ("tokenize(' a  b '), tokenize('a,,b', ',')", "a|b|a||b"),
        (r"replace('abc', '(a)(b)', '$2$10\$'), replace('aXb', 'x', '-', 'i')", "ba0$c|a-b"),
        (r"matches('é', '^\w$'), matches('_', '\w'), matches('e', '[a-z-[aeiou]]')", "true|false|false"),
        (r"matches('α', '\p{IsGreek}'), matches('b', '[^a-[b]]'), matches('mama', '^(.+)\1$')", "true|false|true"),
        ("doc('tags.xml')//tag, unparsed-text-lines('tags.txt'), doc-available('no.xml')", "N|V|N|V|false"),
        ("doc('t.xml') is /, tokenize(base-uri(/t), '/')[last()]", "true|t.xml"),
    ] {
        assert_eq!(evaluate(Dialect::XPath2, expression).as_deref(), Ok(expected), "{expression}");
    }
}

#[test]
fn converts_as_xpath_1_does_where_that_is_asked_for() {
    for (expression, expected) in [
        ("string(//w), concat(//w, '!'), name(//*), string-length(12)", "Ein|Ein!|t|2"),
        ("//w[2]/@n < //q:w/@n, '1.0' = 1, //none = false()", "false|true|true"),
        ("//@n + '2', //none + 1, floor('1.5'), substring('abc', '2')", "3|NaN|1|bc"),
    ] {
        assert_eq!(evaluate(Dialect::XPath1, expression).as_deref(), Ok(expected), "{expression}");
    }
    assert_eq!(evaluate(Dialect::XPath2, "string(//w)"), Err(Failure::several()));
}

#[test]
fn stops_what_would_run_away() {
    let doubling = "for $a in concat($a, $a, $a, $a) return ".repeat(20);
    for expression in [
        "count(1 to 1000000000000)".to_owned(),
        "count(for $a in 1 to 100000 return 1 to 100000)".to_owned(),
        "string-join(for $a in 1 to 9000 return 'a', codepoints-to-string(for $a in 1 to 90000 return 97))".to_owned(),
        format!("matches('{}', '(.*)(.*)(.*)(.*)(.*)\\1b')", "a".repeat(200)),
        format!("for $a in 'a' return {doubling}1"),
    ] {
        assert_eq!(evaluate(Dialect::XPath2, &expression), Err(Failure::Limit), "{expression}");
    }
    let nested = format!("matches('{}', '(a+)+b')", "a".repeat(200));
    assert_eq!(evaluate(Dialect::XPath2, &nested).as_deref(), Ok("false"));
}

#[test]
fn the_deepest_expression_fits_on_the_stack() {
    let nested = |depth: usize| format!("{}.{}", "self::node()[".repeat(depth), "]".repeat(depth));
    let deepest = (1..).take_while(|&depth| scope(Dialect::XPath2).expression(&nested(depth)).is_ok()).last().unwrap();
    assert!(deepest > 50 && evaluate(Dialect::XPath2, &nested(deepest)).is_ok());
    assert!(scope(Dialect::XPath2).expression("a/".repeat(100_000).trim_end_matches('/')).is_err());
}

#[test]
fn points_at_mistakes() {
    for (expression, at, meant) in [
        ("'é' = cuont(w)", "cuont", Some("count")),
        ("'é' == 'e'", "==", Some("=")),
        ("@a && @b", "&&", Some("and")),
        ("w[@n = 1", "[", None),
        ("@n = 'a", "'", None),
        ("@n = ‘a’", "‘", None),
        ("for $word in w return $wrd", "wrd", Some("word")),
        ("r:w", "r", None),
        ("matches(., '[a')", "[a", None),
        ("format-number(1, '0')", "format-number", None),
        ("words(.)", "words", None),
    ] {
        let mistake = scope(Dialect::XPath2).expression(expression).err().expect(expression);
        assert_eq!((&expression[mistake.range.clone()], mistake.meant.as_deref()), (at, meant), "{mistake:?}");
    }
}

fn any_path() -> impl Strategy<Value = String> {
    let axes = "child descendant descendant-or-self self parent ancestor ancestor-or-self following following-sibling \
        preceding preceding-sibling";
    let one_of = |choices: &'static str, separator| prop::sample::select(choices.split(separator).collect::<Vec<_>>());
    let head = prop_oneof![
        4 => (one_of(axes, ' '), one_of("a b * node() text()", ' ')).prop_map(|(axis, test)| format!("{axis}::{test}")),
        2 => one_of("a b * @n @* ..", ' ').prop_map(str::to_owned),
    ];
    let predicates =
        ";;;[1];[2];[last()];[@n];[@n = '1'];[@n and b];[not(a)];[position() < 3];[count(*)];[@n][1];[1][@n]";
    let step = (head, one_of(predicates, ';')).prop_map(|(head, predicate)| head + predicate);
    step.prop_recursive(3, 6, 2, move |inner| {
        let forms = "A/B;A//B;A[B];(A | B);(A except B);(A intersect B);(A)[2]/B;A/(B);A[B = //@n];A[count(B) > 1]";
        (inner.clone(), inner, one_of(forms, ';')).prop_map(|(a, b, form)| form.replace('A', &a).replace('B', &b))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The tree is large enough for the index of names to be used.
    #[test]
    fn a_pattern_finds_what_the_evaluator_of_the_crate_finds(path in any_path()) {
        let (tree, others) = read(&format!("<a>{}</a>", r#"<b n="1">x<a m="" n="2"><b/>y</a><a/></b><c n="1"/>"#.repeat(5)));
        let pattern = scope(Dialect::XPath2).pattern(&path).unwrap();
        let own = Evaluator::new(&tree, &[], &others).matches(&pattern, &tree).unwrap();
        let anywhere = scope(Dialect::XPath2).expression(&format!("//({path})")).unwrap();
        let found = Evaluator::new(&tree, &[], &others).items(&anywhere, tree.root()).unwrap();
        let indexes = |items: &[Item<'_>]| items.iter().map(|item| item.node().unwrap().index()).collect::<Vec<_>>();

        let names = NameTable::new();
        let context = XPathContext::new(&names);
        let expected = XPathExpr::compile(&format!("//({path})"), &context).unwrap();
        let expected = expected.evaluator(&context).run_with_node(Cursor::at(tree.root())).unwrap().into_vec();
        let expected: Vec<_> = expected.iter().filter_map(XmlItem::as_node).map(|cursor| cursor.node.index()).collect();
        prop_assert_eq!(&indexes(&found), &expected);
        // Where a path starts anywhere, `except`, `intersect` and a position after brackets count in the whole document.
        if !["except", "intersect", ")["].iter().any(|part| path.contains(part)) {
            prop_assert_eq!(&indexes(&own.items), &expected);
        }
    }
}
