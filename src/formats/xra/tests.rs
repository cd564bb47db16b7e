//! The facts that each version tells.

use crate::annotation::transcript;
use crate::formats::Format;

fn facts(text: &str) -> String {
    transcript::of(Format::Xra, &[("a.xra", text)])
}

#[test]
fn tiers_tell_their_times_and_tags() {
    insta::assert_snapshot!(facts(include_str!("../../../conformance/xra/base/speech/talk.xra")));
}

#[test]
fn early_versions_tell_the_same() {
    let early = [
        include_str!("../../../conformance/xra/base/v1.1/old.xra"),
        include_str!("../../../conformance/xra/base/v1.2/old.xra"),
        r#"<Document Author="a"><Head/></Document>"#,
    ];
    insta::assert_snapshot!(early.map(facts).join("\n"));
}

#[test]
fn the_best_alternatives_count_also_in_a_faulty_file() {
    let text = r#"<Document><Tier id="t">
        <Annotation id="a">
          <Location><Point midpoint="1.0" score="0.2"/><Point midpoint="2.0" score="0.8"/></Location>
          <Label><Tag score="0.1">worse</Tag><Tag score="0.9"> the   best </Tag></Label>
          <Label><Tag>first</Tag><Tag>second</Tag></Label><Label><Tag/></Label>
        </Annotation>
        <Annotation id="b"><Location><Disjoint>
          <Interval><Begin midpoint="5.0"/><End midpoint="6.0"/></Interval>
          <Interval><Begin midpoint="3.0"/><End midpoint="4.0"/></Interval>
        </Disjoint></Location></Annotation>
        <Annotation id="c"><Location><Point midpoint="soon"/></Location><Lable><Tag>kept</Tag></Lable></Annotation>"#;
    insta::assert_snapshot!(facts(text));
}
