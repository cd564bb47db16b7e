//! Hostile files are refused, and large ones checked, within a cap on memory and processor time. The inputs are so
//! large that work which grew with their square would pass the cap many times over.

use std::process::Command;

use crate::project::{Project, Run};

const MEGABYTES: usize = 400;
const SECONDS: usize = 30;

/// `annolint check` on `a.xml`, with short output.
fn capped(project: &Project, megabytes: usize, args: &[&str]) -> Run {
    let caps = format!("ulimit -d {} && ulimit -t {SECONDS} && \"$@\"", megabytes * 1024);
    let mut command = Command::new("sh");
    command.current_dir(project.path("")).args(["-c", &caps, "sh", env!("CARGO_BIN_EXE_annolint")]);
    command.args(["check", "--jobs", "1", "--output-format", "short", "a.xml"]).args(args);
    Run::of(command, "")
}

fn well_formed(text: &str) -> Run {
    capped(&Project::new(&[("a.xml", text)]), MEGABYTES, &["--well-formed"])
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[track_caller]
fn assert_refused(run: &Run, status: i32, reason: &str) {
    let output = format!("{}{}", run.stdout, run.stderr);
    let start = &output[..output.floor_char_boundary(2000)];
    assert!(run.status == status && output.matches(reason).count() == 1, "exit {}: {start}", run.status);
}

#[track_caller]
fn assert_clean(run: &Run) {
    assert_eq!((run.status, run.stdout.as_str()), (0, ""), "{}", run.stderr);
}

/// Ten entities, each of which names the one before it ten times.
fn laughs(first: &str, declared: &str, sign: &str) -> String {
    let level = |n: usize| format!("<!ENTITY {declared} e{} '{}'>", n + 1, format!("{sign}e{n};").repeat(10));
    format!("<!ENTITY {declared} e0 '{first}'>{}", repeated(10, level))
}

#[test]
fn nesting_depth() {
    assert_refused(&well_formed(&"<a>".repeat(1_000_000)), 1, "nested more than 10,000 levels deep");
    let model = format!("<!DOCTYPE a [<!ELEMENT a {}", "(".repeat(1_000_000));
    assert_refused(&well_formed(&format!("{model}>]><a/>")), 1, "groups are nested more than 64 levels deep");
}

#[test]
fn the_deepest_nesting_needs_no_stack() {
    let text = format!("<!DOCTYPE a [<!ELEMENT a (a?)>]>{}{}", "<a>".repeat(10_000), "</a>".repeat(10_000));
    assert_clean(&capped(&Project::new(&[("a.xml", &text)]), MEGABYTES, &["--schema", "doctype"]));
}

#[test]
fn attributes_and_names() {
    let attributes = repeated(200_000, |n| format!(" a{n}=''"));
    assert_refused(&well_formed(&format!("<a{attributes}/>")), 1, "more than 10,000 attributes");
    let long = "n".repeat(1_000_000);
    for text in [
        format!("<{long}/>"),
        format!("<a {long}=''/>"),
        format!("<!DOCTYPE {long}><a/>"),
        format!("<a xmlns='{long}'/>"),
    ] {
        assert_refused(&well_formed(&text), 1, "more than 10,000 bytes");
    }
}

#[test]
fn entity_expansion() {
    let large = "x".repeat(100_000);
    let documents = [
        (laughs("ha", "", "&"), "<a>&e10;</a>".to_owned()),
        (laughs("", "", "&"), "<a b='&e10;'/>".to_owned()),
        (laughs("<b/><b/><b/>", "", "&"), "<a>&e10;</a>".to_owned()),
        (laughs("<!---->", "%", "&#37;") + "%e10;", "<a/>".to_owned()),
        (format!("<!ENTITY e '{large}'>"), format!("<a>{}</a>", "<b>&e;</b>".repeat(100_000))),
        (format!("<!ATTLIST b c CDATA '{large}'>"), format!("<a>{}</a>", "<b/>".repeat(100_000))),
    ];
    for (declarations, content) in documents {
        assert_refused(
            &well_formed(&format!("<!DOCTYPE a [{declarations}]>{content}")),
            1,
            "more than 32,000,000 bytes",
        );
    }
}

#[test]
fn a_long_document_may_expand_in_proportion() {
    let text = format!(
        "<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>",
        "x".repeat(4_000),
        format!("<b>&e;</b>{:70}", "").repeat(9_000)
    );
    assert_clean(&well_formed(&text));
}

#[test]
fn entity_depth() {
    let chain = repeated(1_000, |n| format!("<!ENTITY e{n} '&e{};'>", n + 1));
    assert_refused(&well_formed(&format!("<!DOCTYPE a [{chain}]><a>&e0;</a>")), 1, "more than 64 levels deep");
}

#[test]
fn include_depth() {
    let link = |language: &str, n: usize| match language {
        "dtd" => format!("<!ENTITY % e{n} SYSTEM '{}.dtd'>%e{n};", n + 1),
        "rng" => format!("<externalRef xmlns='http://relaxng.org/ns/structure/1.0' href='{}.rng'/>", n + 1),
        _ => format!(
            "<schema xmlns='http://www.w3.org/2001/XMLSchema'><include schemaLocation='{}.xsd'/></schema>",
            n + 1
        ),
    };
    for (language, reason) in [("dtd", "more than 64"), ("rng", "more than 32"), ("xsd", "more than 64")] {
        let project = Project::new(&[("a.xml", "<a/>")]);
        (0..200).for_each(|n| project.write(&format!("{n}.{language}"), link(language, n)));
        assert_refused(&capped(&project, MEGABYTES, &["--schema", &format!("0.{language}")]), 2, reason);
    }
}

#[test]
fn matcher_states() {
    let opening = "<choice minOccurs='0'><sequence minOccurs='2' maxOccurs='9'>".repeat(8);
    let closing = repeated(8, |n| format!("<element name='c{n}' minOccurs='0'/></sequence></choice>"));
    let schema = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a'><complexType>\
         {opening}<element name='b'/>{closing}</complexType></element></schema>"
    );
    let project = Project::new(&[("a.xsd", &schema), ("a.xml", &format!("<a>{}</a>", "<b/>".repeat(10_000)))]);
    assert_refused(&capped(&project, MEGABYTES, &["--schema", "a.xsd"]), 1, "schema::state-limit");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "reads 256 MB, which is slow without optimisation")]
fn one_endless_text_or_entity() {
    let project = Project::new(&[("a.xml", "<a>"), ("e", "<!-- ")]);
    let lengthen =
        |name| std::fs::File::options().write(true).open(project.path(name)).unwrap().set_len(4 << 30).unwrap();
    ["a.xml", "e"].into_iter().for_each(lengthen);
    assert_refused(&capped(&project, 1500, &["--well-formed"]), 1, "more than 256,000,000 bytes");
    project.write("a.xml", "<!DOCTYPE a SYSTEM 'e'><a/>");
    assert_refused(&capped(&project, 1500, &["--well-formed"]), 1, "more than 256,000,000 bytes");
}

#[test]
fn a_flood_of_faults() {
    let run = well_formed(&format!("<a>{}</a>", "& ".repeat(1_000_000)));
    assert_refused(&run, 1, "more than 100,000 times");
    assert_eq!(run.stdout.matches("xml::reference").count(), 100_000);

    let project = Project::new(&[]);
    project.write("a.xml", [b"<a>", &[0xE9; 300_000][..], b"</a>"].concat());
    assert_refused(&capped(&project, MEGABYTES, &["--well-formed"]), 1, "300,000 such bytes");
}

#[test]
fn many_attributes_and_namespaces_take_linear_time() {
    let tag = format!("<b{}/>", repeated(5_000, |n| format!(" xmlns:p{n}='urn:{n}' p{n}:a=''")));
    assert_clean(&well_formed(&format!("<a>{}</a>", tag.repeat(12))));

    let opening = repeated(9_000, |n| format!("<a xmlns:p{n}='urn:{n}'>"));
    let leaves = repeated(60_000, |n| format!("<p0:b{n}/>"));
    assert_clean(&well_formed(&format!("{opening}{leaves}{}", "</a>".repeat(9_000))));
}

#[test]
fn many_declarations_ids_and_diagnostics_take_linear_time() {
    let unused = repeated(20_000, |n| format!("<!ELEMENT e{n} ANY><!ENTITY e{n} ''>"));
    let dtd = format!(
        "<!DOCTYPE a [<!ELEMENT a (b*)><!ELEMENT b EMPTY><!ATTLIST b id ID #REQUIRED to IDREF #REQUIRED>{unused}]>"
    );
    let elements = repeated(40_000, |n| format!("<b id='i{}' to='j{n}'/>", n / 2));
    let run =
        capped(&Project::new(&[("a.xml", &format!("{dtd}<a>{elements}</a>"))]), MEGABYTES, &["--schema", "doctype"]);
    let count = |code| run.stdout.matches(code).count();
    assert_eq!(
        (run.status, count("schema::duplicate-id"), count("schema::unknown-id")),
        (1, 20_000, 40_000),
        "{}",
        run.stderr
    );
}
