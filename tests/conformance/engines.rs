//! `--engine libxml2`.

#[cfg(feature = "libxml")]
pub use libxml2::TESTS;
#[cfg(not(feature = "libxml"))]
pub const TESTS: &[(&str, fn())] = &[("a build without libxml2 says so", a_build_without_libxml2_says_so)];

#[cfg(not(feature = "libxml"))]
fn a_build_without_libxml2_says_so() {
    let run = assert_cmd::cargo_bin_cmd!().args(["check", "--engine", "libxml2"]).assert().code(2);
    assert!(String::from_utf8_lossy(&run.get_output().stderr).contains("built without libxml2"));
}

#[cfg(feature = "libxml")]
mod libxml2 {
    use std::fs;
    use std::net::TcpListener;
    use std::path::Path;

    use super::super::{Folder, Form, Outcome, subjects};

    pub const TESTS: &[(&str, fn())] = &[
        ("both engines agree on the cases", both_engines_agree_on_the_cases),
        ("findings have spans even far into one line", findings_have_spans_even_far_into_one_line),
        ("a schema that only libxml2 refuses is broken", a_schema_that_only_libxml2_refuses_is_broken),
        ("addresses are not fetched", addresses_are_not_fetched),
    ];

    const BOTH: [&str; 2] = ["native", "libxml2"];

    fn check(folder: &Path, engine: &str, args: &[impl ToString]) -> Outcome {
        let args = args.iter().map(ToString::to_string).chain([format!("--engine={engine}")]);
        Outcome::of(folder, &args.collect::<Vec<_>>()).unwrap()
    }

    fn both_engines_agree_on_the_cases() {
        let (mut disagreements, mut refused_by_libxml2) = (Vec::new(), 0);
        for subject in
            ["xra/", "tiger/", "schema/keys", "schema/structures"].iter().flat_map(|prefix| subjects(prefix).0)
        {
            for case in &subject.cases {
                for form in [Form::Invalid, Form::Valid] {
                    let scratch = tempfile::tempdir().unwrap();
                    Folder::of(case, &subject.area, form).unwrap().write(scratch.path());
                    let outcomes = BOTH.map(|engine| check(scratch.path(), engine, &case.args));
                    let [native, other] = outcomes.each_ref().map(|outcome| {
                        let (shallow, rest): (Vec<_>, Vec<_>) =
                            outcome.codes().partition(|code| code.starts_with("schema::"));
                        (outcome.status, shallow.is_empty(), rest)
                    });
                    refused_by_libxml2 += usize::from(outcomes[1].listing().contains("libxml2: "));
                    if native != other {
                        let listings = outcomes.each_ref().map(Outcome::listing).join("against\n");
                        disagreements.push(format!("{}: {}, {}\n{listings}", subject.name, case.name, form.name()));
                    }
                }
            }
        }
        assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
        assert!(refused_by_libxml2 >= 10, "libxml2 refused only {refused_by_libxml2} files");
    }

    fn folder_with(declarations: &str, document: &str) -> tempfile::TempDir {
        let scratch = tempfile::tempdir().unwrap();
        let schema = format!(r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{declarations}</xs:schema>"#);
        fs::write(scratch.path().join("a.xsd"), schema).unwrap();
        fs::write(scratch.path().join("a.xml"), document).unwrap();
        scratch
    }

    /// The code of each diagnostic, with the text that it labels in `file`.
    fn labelled(folder: &Path, file: &str) -> Vec<(String, String)> {
        let args = ["check", "--engine=libxml2", "--output-format=json", "--schema=a.xsd", "a.xml"];
        let output = assert_cmd::cargo_bin_cmd!().current_dir(folder).args(args).output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let text = fs::read_to_string(folder.join(file)).unwrap();
        let label = |found: &serde_json::Value| {
            assert_eq!(found["path"], file);
            let [offset, length] = ["offset", "length"].map(|key| found[key].as_u64().unwrap() as usize);
            (found["code"].as_str().unwrap().to_owned(), text[offset..offset + length].to_owned())
        };
        report["diagnostics"].as_array().unwrap().iter().map(label).collect()
    }

    fn findings_have_spans_even_far_into_one_line() {
        let schema = r#"<xs:element name="text"><xs:complexType><xs:sequence>
            <xs:element name="w" maxOccurs="unbounded"><xs:complexType><xs:attribute name="n" type="xs:int"/>
            </xs:complexType></xs:element><xs:element name="year" type="xs:gYear"/><xs:element name="end"/>
            </xs:sequence></xs:complexType></xs:element>"#;
        let document = format!(r#"<text>{}<w n="six"/><w m="1"/><year>then</year></text>"#, "<w/>".repeat(40_000));
        let expected = [
            ("missing-element", "text"),
            ("invalid-value", "six"),
            ("unknown-attribute", "m"),
            ("invalid-value", "year"),
        ];
        let expected = expected.map(|(code, text)| (format!("schema::{code}"), text.to_owned()));
        assert_eq!(labelled(folder_with(schema, &document).path(), "a.xml"), expected);
    }

    fn a_schema_that_only_libxml2_refuses_is_broken() {
        let ambiguous = r#"<xs:element name="a"><xs:complexType><xs:sequence><xs:element name="b" minOccurs="0"/>
            <xs:element name="b"/></xs:sequence></xs:complexType></xs:element>"#;
        let scratch = folder_with(ambiguous, "<a><b/></a>");
        assert_eq!(BOTH.map(|engine| check(scratch.path(), engine, &["--schema=a.xsd", "a.xml"]).status), [0, 2]);
        assert_eq!(
            labelled(scratch.path(), "a.xsd"),
            [("schema::broken-schema".to_owned(), "xs:complexType".to_owned())]
        );
    }

    fn addresses_are_not_fetched() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        server.set_nonblocking(true).unwrap();
        let address = format!("http://{}/file", server.local_addr().unwrap());
        let schema = format!(
            r#"<xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="{address}"/>
            <xs:element name="a"><xs:complexType><xs:attribute ref="xml:lang"/></xs:complexType></xs:element>"#
        );
        let document = format!(
            r#"<!DOCTYPE a SYSTEM "{address}"><a xml:lang="nl" xsi:noNamespaceSchemaLocation="{address}"
            xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"/>"#
        );
        assert_eq!(check(folder_with(&schema, &document).path(), "libxml2", &["--schema=a.xsd", "a.xml"]).status, 0);
        assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    }
}
