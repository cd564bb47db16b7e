//! Tests of the matcher on grammars that are built directly. Messages are tested in `conformance/schema`.

mod reference;

use std::path::Path;

use super::grammar::{Attribute, Builder, Content, Language, Pattern, UNBOUNDED};
use super::{MatchOptions, Matcher, Schema};
use crate::diagnostic::{Change, Finding, Findings};
use crate::source::{Overlay, Sources};
use crate::xml::{Document, Event, ReadOptions};

fn sources(files: &[(&str, &str)]) -> Sources {
    let mut overlay = Overlay::default();
    files.iter().for_each(|(name, text)| overlay.insert(Path::new(name), text.as_bytes()));
    Sources::new(overlay)
}

/// Feeds `matcher` the events of `text`, which may break off.
fn feed(matcher: &mut Matcher<'_>, text: &str) -> Findings {
    let path = Path::new("test.xml");
    let mut findings = Findings::new(path.into());
    Document::open(&sources(&[("test.xml", text)]), path.into(), ReadOptions::default()).unwrap().for_each_batch(
        |batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => _ = matcher.start(tag, &mut findings),
                    Event::Text(text) => matcher.text(text, &mut findings),
                    Event::End(tag) => _ = matcher.end(tag, &mut findings),
                }
            }
        },
    );
    findings
}

fn check_with(schema: &Schema, options: MatchOptions, text: &str) -> Vec<Finding> {
    let mut matcher = schema.matcher(options);
    let mut findings = feed(&mut matcher, text);
    matcher.finish(&mut findings);
    findings.into_vec()
}

fn codes(schema: &Schema, text: &str) -> Vec<&'static str> {
    check_with(schema, MatchOptions::default(), text).iter().map(|finding| finding.rule.code()).collect()
}

fn element(builder: &mut Builder, name: &str, content: Pattern) -> Pattern {
    let name = builder.name("", name);
    let (id, pattern) = builder.element(name);
    builder.element_mut(id).content = Content::new(content);
    pattern
}

/// A schema for a root `r` with this content.
fn root(content: impl FnOnce(&mut Builder) -> Pattern) -> Schema {
    let mut builder = Builder::new(Language::RelaxNg);
    let content = content(&mut builder);
    let start = element(&mut builder, "r", content);
    Schema::new(builder.finish(start).unwrap())
}

fn relax_ng(files: &[(&str, &str)]) -> Result<Schema, Vec<Finding>> {
    let with_namespace = |text: &str| text.replacen('>', " xmlns='http://relaxng.org/ns/structure/1.0'>", 1);
    let texts: Vec<_> = files.iter().map(|&(name, text)| (name, with_namespace(text))).collect();
    let texts: Vec<_> = texts.iter().map(|(name, text)| (*name, text.as_str())).collect();
    Schema::load(&sources(&texts), Path::new(files[0].0))
}

#[test]
fn counts_are_exact_beyond_the_cache_of_states() {
    const COUNT: usize = 30_000;
    let schema = root(|builder| {
        // Many symbols make large states, so that the cache fills several times.
        (0..100).for_each(|number| _ = builder.name("", &format!("n{number}")));
        let [first, a, last] = ["first", "a", "last"].map(|name| element(builder, name, Pattern::EMPTY));
        let counted = builder.repeat(a, COUNT as u32, COUNT as u32);
        builder.group([first, counted, last])
    });
    let document = |count, end| format!("<r><first/>{}{end}</r>", "<a/>".repeat(count));
    assert_eq!(codes(&schema, &document(COUNT - 1, "<last/>")), ["schema::missing-element"]);
    assert_eq!(codes(&schema, &document(COUNT, "<a/><last/><first/>")), ["schema::repeated-element"; 2]);
    assert!(!schema.idle.lock().unwrap()[0].is_full());
}

#[test]
fn nested_counts_do_not_multiply() {
    let schema = root(|builder| {
        let [a, b] = ["a", "b"].map(|name| element(builder, name, Pattern::EMPTY));
        let members = [builder.repeat(a, 1, 100_000), builder.optional(b)];
        let group = builder.group(members);
        builder.repeat(group, 1, 100_000)
    });
    assert!(codes(&schema, &format!("<r>{}</r>", "<a/><a/><a/><b/>".repeat(500))).is_empty());
}

#[test]
fn an_ambiguous_schema_is_refused_once() {
    let schema = root(|builder| {
        let members: Vec<_> = (0..40).map(|_| element(builder, "a", Pattern::EMPTY)).collect();
        let repeated: Vec<_> = (2..).zip(members).map(|(count, a)| builder.repeat(a, count, UNBOUNDED)).collect();
        builder.interleave(repeated)
    });
    assert_eq!(codes(&schema, &format!("<r>{}<b/>text</r>", "<a/>".repeat(1_000))), ["schema::state-limit"]);
}

#[test]
fn more_required_attributes_than_bits() {
    let schema = root(|builder| {
        let names: Vec<_> = (0..70).map(|number| builder.name("", &format!("a{number}"))).collect();
        let all: Vec<_> =
            names.into_iter().map(|name| builder.attribute(Attribute::new(name, Pattern::TEXT))).collect();
        builder.group(all)
    });
    for left_out in [0, 62, 63, 69, 70] {
        let attributes: String = (0..70).filter(|&number| number != left_out).map(|n| format!(" a{n}=''")).collect();
        let expected = &["schema::missing-attribute"][..usize::from(left_out < 70)];
        assert_eq!(codes(&schema, &format!("<r{attributes}/>")), expected);
    }
}

#[test]
fn an_alias_reads_one_namespace_as_another() {
    let schema = relax_ng(&[("a.rng", "<element name='r' ns='urn:new'><empty/></element>")]).unwrap();
    let options = MatchOptions { alias: Some(("urn:old", "urn:new")), ..MatchOptions::default() };
    assert!(check_with(&schema, options, "<r xmlns='urn:old'/>").is_empty());
    assert_eq!(codes(&schema, "<r xmlns='urn:old'/>"), ["schema::wrong-namespace"]);
}

#[test]
fn an_alias_for_no_namespace_leaves_attributes_alone() {
    let schema = relax_ng(&[("a.rng", "<element name='r' ns='urn:new'><attribute name='a'/></element>")]).unwrap();
    let options = MatchOptions { alias: Some(("", "urn:new")), ..MatchOptions::default() };
    assert!(check_with(&schema, options, "<r a=''/>").is_empty());
}

#[test]
fn the_fix_of_a_misspelt_element_changes_both_tags() {
    let schema = root(|builder| element(builder, "lemma", Pattern::TEXT));
    let mut text = "<r><lemmma >go</lemmma ></r>".to_owned();
    let fix = check_with(&schema, MatchOptions::default(), &text).remove(0).fix.unwrap();
    for change in fix.changes.iter().rev() {
        let Change::Replace { span, text: new, .. } = change else { panic!("{change:?}") };
        text.replace_range(span.start as usize..span.end as usize, new);
    }
    assert_eq!(text, "<r><lemma >go</lemma></r>");
}

#[test]
fn says_what_may_come_next() {
    let schema = "<element name='r'>
        <element name='head'><empty/></element>
        <optional><element name='note'><text/></element></optional>
        <element name='w'>
          <attribute name='xml:id'/>
          <optional><attribute name='space'><choice><value>yes</value><value>no</value></choice></attribute></optional>
        </element>
      </element>";
    let schema = relax_ng(&[("a.rng", schema)]).unwrap();
    let mut matcher = schema.matcher(MatchOptions::default());
    feed(&mut matcher, "<r><head/>");
    let [elements, attributes] = [matcher.allowed_elements(), matcher.allowed_attributes("w")].map(|all| {
        all.iter().map(|one| format!("{}{}", one.name, if one.is_required { "" } else { "?" })).collect::<Vec<_>>()
    });
    assert_eq!(elements, ["note?", "w"]);
    assert_eq!(attributes, ["xml:id", "space?"]);
    assert_eq!(matcher.allowed_values("w", "space"), ["yes", "no"]);
}

#[test]
fn schemas_beyond_the_limits_are_refused() {
    let refusal = |files: Vec<(String, String)>| {
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        relax_ng(&files).err().unwrap().remove(0).message
    };
    let nested = format!("<element name='r'>{}<empty/>{}</element>", "<group>".repeat(210), "</group>".repeat(210));
    assert_eq!(refusal(vec![("a.rng".into(), nested)]), "the schema is nested more than 200 levels deep");

    let link = |n: usize| format!("<define name='d{n}'><optional><ref name='d{}'/></optional></define>", n + 1);
    let links: String = (0..1_000).map(link).collect();
    let start = "<start><element name='r'><ref name='d0'/></element></start><define name='d1000'><text/></define>";
    assert!(refusal(vec![("a.rng".into(), format!("<grammar>{start}{links}</grammar>"))]).contains("400 levels"));

    let chain = |length: usize, width: usize| {
        let body = |n| if n == length { "<empty/>".into() } else { format!("<externalRef href='{}.rng'/>", n + 1) };
        (0..=length).map(|n| (format!("{n}.rng"), format!("<group>{}</group>", body(n).repeat(width)))).collect()
    };
    assert!(refusal(chain(40, 1)).contains("included more than 32 levels deep"));
    assert!(refusal(chain(30, 2)).contains("pass 1,000,000 elements"));
}

#[test]
fn shared_definitions_are_not_walked_twice() {
    let double = |n: usize| format!("<define name='d{n}'><ref name='d{0}'/><ref name='d{0}'/></define>", n + 1);
    let doubles: String = (0..60).map(double).collect();
    let schema = format!(
        "<grammar><start><element name='r'><ref name='d0'/></element></start>{doubles}
         <define name='d60'><element name='a'><empty/></element></define></grammar>"
    );
    let schema = relax_ng(&[("a.rng", &schema)]).unwrap();
    assert_eq!(codes(&schema, "<r><a/><a/></r>"), ["schema::missing-element"]);
}
