use std::path::Path;

use super::{XSD_NAMESPACE, compile};
use crate::source::{Overlay, Sources};

/// The codes of the faults in the schema `0.xsd`, given the content of that file, of `1.xsd` and so on.
fn faults(files: impl IntoIterator<Item = String>) -> Vec<&'static str> {
    let mut storage = Overlay::default();
    for (number, content) in files.into_iter().enumerate() {
        let text = format!(r#"<xs:schema xmlns:xs="{XSD_NAMESPACE}">{content}</xs:schema>"#);
        storage.insert_text(Path::new(&format!("{number}.xsd")), &text);
    }
    let faults = compile(&Sources::new(storage), &[Path::new("0.xsd")]).err().unwrap_or_default();
    let mut codes: Vec<_> = faults.iter().map(|fault| fault.rule.code()).collect();
    codes.dedup();
    codes
}

const BEYOND_A_LIMIT: [&str; 1] = ["schema::unsupported-xsd"];

#[test]
fn includes_may_form_a_circle_but_not_too_long_a_chain() {
    let circle = |length: usize| {
        (1..=length).map(move |next| format!(r#"<xs:include schemaLocation="{}.xsd"/>"#, next % length))
    };
    assert_eq!(faults(circle(60)), [""; 0]);
    assert_eq!(faults(circle(70)), BEYOND_A_LIMIT);
}

#[test]
fn chains_of_definitions_are_limited_in_either_order() {
    for (link, end) in [
        (
            r#"<xs:simpleType name="aOWN"><xs:restriction base="aNEXT"/></xs:simpleType>"#,
            r#"<xs:simpleType name="aOWN"><xs:restriction base="xs:int"/></xs:simpleType>"#,
        ),
        (
            r#"<xs:group name="aOWN"><xs:choice><xs:group ref="aNEXT"/></xs:choice></xs:group>"#,
            r#"<xs:group name="aOWN"><xs:sequence/></xs:group>"#,
        ),
        (r#"<xs:element name="aOWN" substitutionGroup="aNEXT"/>"#, r#"<xs:element name="aOWN"/>"#),
    ] {
        for (length, expected) in [(90, &[][..]), (450, &BEYOND_A_LIMIT)] {
            let definitions = (0..=length).map(|own| {
                let template = if own == length { end } else { link };
                template.replace("OWN", &own.to_string()).replace("NEXT", &(own + 1).to_string())
            });
            assert_eq!(faults([definitions.clone().collect()]), expected, "{link}");
            assert_eq!(faults([definitions.rev().collect()]), expected, "{link}");
        }
    }
}

#[test]
fn groups_and_unions_that_double_at_each_level_are_not_written_out() {
    let doubling = |template: &str, first: &str| {
        let level = |own: usize| template.replace("OWN", &own.to_string()).replace("LAST", &(own - 1).to_string());
        [(1..60).map(level).chain([first.to_owned()]).collect()]
    };
    let groups = doubling(
        r#"<xs:group name="aOWN"><xs:sequence><xs:group ref="aLAST"/><xs:group ref="aLAST"/></xs:sequence></xs:group>"#,
        r#"<xs:group name="a0"><xs:sequence><xs:element name="a"/></xs:sequence></xs:group>
        <xs:complexType name="whole"><xs:group ref="a59"/></xs:complexType>"#,
    );
    assert_eq!(faults(groups), [""; 0]);
    let unions = doubling(
        r#"<xs:simpleType name="aOWN"><xs:union memberTypes="aLAST aLAST"/></xs:simpleType>"#,
        r#"<xs:simpleType name="a0"><xs:restriction base="xs:int"/></xs:simpleType>"#,
    );
    assert_eq!(faults(unions), ["schema::broken-schema"]);
}
