//! Each slip gives one error, and the file is read as if its quick fix had been made. No schema helps here.

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::{Nesting, Repairs};
use crate::diagnostic::{Change, Finding};
use crate::source::{Overlay, Sources};
use crate::xml::{Document, Event, ReadOptions};

/// The events without white space, and the faults, of the last reading that `text` calls for.
fn read(text: &str) -> (String, Vec<Finding>) {
    let (mut files, path) = (Overlay::default(), Arc::<Path>::from(Path::new("a.xml")));
    files.insert(&path, text.as_bytes().to_vec());
    let sources = Sources::new(files);
    let pass = |repairs| {
        let (mut events, mut faults, mut slip) = (String::new(), Vec::new(), None);
        let document = Document::open_repaired(&sources, path.clone(), ReadOptions::default(), repairs);
        document.unwrap_or_else(|faults| panic!("{text}: {faults:#?}")).for_each_batch(|batch| {
            events.extend(batch.events().map(|event| match event {
                Event::Start(tag) => {
                    let attributes = tag.attributes().map(|it| format!(" {}={}", it.qname().written(), it.as_str()));
                    format!("({}{}:", tag.qname().written(), attributes.collect::<String>())
                }
                Event::Text(text) => text.as_str().split_whitespace().collect(),
                Event::End(_) => ")".to_owned(),
            }));
            faults.append(&mut batch.faults);
            slip = slip.or(batch.slip);
        });
        (events, faults, slip)
    };
    let (events, faults, _) = match pass(None) {
        (.., Some(from)) => pass(Some(Repairs::find(&sources, &path, from, &Nesting::default()).into())),
        first => first,
    };
    (events, faults)
}

fn mended(text: &str, faults: &[Finding]) -> String {
    let changes =
        faults.iter().flat_map(|fault| &fault.fix).inspect(|fix| assert!(!fix.certain)).flat_map(|fix| &fix.changes);
    let mut text = text.to_owned();
    for change in changes.rev() {
        let Change::Replace { span, text: new, .. } = change else { panic!("{change:?}") };
        text.replace_range(span.start as usize..span.end as usize, new);
    }
    text
}

#[test]
fn a_slip_gives_one_error_whose_fix_restores_the_text() {
    let cases = [
        (r#"<w a="1 b="2"/>"#, r#"<w a="1" b="2"/>"#),
        (r#"<w a=1" b="2"/>"#, r#"<w a="1" b="2"/>"#),
        (r#"<w a=" b="2"/>"#, r#"<w a="" b="2"/>"#),
        (r#"<w a=two words"/>"#, r#"<w a="two words"/>"#),
        (r#"<w a="x/y>He said "no"</w>"#, r#"<w a="x/y">He said "no"</w>"#),
        (r#"<w a="x/>b</w>"#, r#"<w a="x/">b</w>"#),
        (r#"<w a=">/>"#, r#"<w a=">"/>"#),
        (r#"<w a=#id('a')/to(id('b'))"/>"#, r##"<w a="#id('a')/to(id('b'))"/>"##),
        (r#"<w a="1” b="2"/>"#, r#"<w a="1" b="2"/>"#),
        (r#"<w a=“l’eau”/>"#, r#"<w a="l’eau"/>"#),
        (r#"<w a="the "big" one"/>"#, r#"<w a="the &quot;big&quot; one"/>"#),
        (r#"<w a"1"/>"#, r#"<w a="1"/>"#),
        (r#"<w a="1",b="2"/>"#, r#"<w a="1" b="2"/>"#),
        (r#"<w a="1"/ <w/>"#, r#"<w a="1"/> <w/>"#),
        (r#"<w a="1"/ >"#, r#"<w a="1"/>"#),
        (r#"<w a="1"say "no"</w>"#, r#"<w a="1">say "no"</w>"#),
        ("<w a=\"1\"\n<w/>", "<w a=\"1\"/>\n<w/>"),
        ("<wword</w>", "<w>word</w>"),
        ("<b>a</bc", "<b>a</b>c"),
        ("<word>a</wo\n", "<word>a</word>\n"),
        ("<w>a</w x>", "<w>a</w>"),
        ("< w>a</w>", "<w>a</w>"),
        ("<w>a< /w>", "<w>a</w>"),
        ("<w>a<w>", "<w>a</w>"),
        ("<w/>a</w>", "<w>a</w>"),
        ("<w>a</w></w>", "<w>a</w>"),
        ("<w>a</w></v>", "<w>a</w>"),
        ("<w>a<w>b</w>", "<w>a</w><w>b</w>"),
        ("<word/><wrod>a</word>", "<word/><word>a</word>"),
        ("<word/><word>a</wrod>", "<word/><word>a</word>"),
        ("<a><b>c</a></b>", "<a><b>c</b></a>"),
        ("<t>an <unk> word</t>", "<t>an &lt;unk> word</t>"),
        ("<t>if a <then b</t>", "<t>if a &lt;then b</t>"),
        ("\n  <t n='1'>\n  <t n='2'/>\n", "\n  <t n='1'/>\n  <t n='2'/>\n"),
        ("\n  <s>\n  <s>\n    <w/>\n  </s>\n", "\n  <s>\n    <w/>\n  </s>\n"),
        (
            "\n <d>\n  <d>\n   <w/>\n  <d>\n   <w/>\n  </d>\n </d>\n",
            "\n <d>\n  <d>\n   <w/>\n  </d>\n  <d>\n   <w/>\n  </d>\n </d>\n",
        ),
        ("<t>a\n<<<<<<< ours\nb</t>\n||||||| base\nc</t>\n=======\nd</t>\n>>>>>>> theirs\n", "<t>a\nb</t>\n"),
    ];
    for (faulty, sound) in cases {
        let [faulty, sound] = [faulty, sound].map(|content| format!("<r>{content}</r>"));
        let (events, faults) = read(&faulty);
        assert_eq!(faults.len(), 1, "{faulty}: {faults:#?}");
        assert_eq!((mended(&faulty, &faults), events), (sound.clone(), read(&sound).0), "{faulty}");
    }
}

#[test]
fn a_slip_in_a_tag_of_the_root_is_passed_too() {
    for faulty in [r#"<r a="1><w/></r>"#, r#"<r a="1"<w/></r>"#, r#"<r a="1"><w/><r>"#, r#"<r a="1"><w/></r"#] {
        let (events, faults) = read(faulty);
        assert_eq!((mended(faulty, &faults), events), (r#"<r a="1"><w/></r>"#.to_owned(), "(r a=1:(w:))".to_owned()));
    }
}

#[test]
fn a_lost_start_tag_is_supplied_where_the_indentation_jumps() {
    let (events, faults) = read("<r>\n <h/>\n  <w/>\n  <w/>\n </s>\n</r>");
    assert_eq!((events.as_str(), faults.len()), ("(r:(h:)(s:(w:)(w:)))", 1));
}

#[test]
fn odd_indentation_alone_calls_for_no_repair() {
    let content = "<w>\n</w>\n <w>\n<w/>\n   </w>\n".repeat(40);
    let faulty = format!("<r a=\"1>\n{content}</r>");
    let (events, faults) = read(&faulty);
    assert_eq!((faults.len(), events), (1, read(&mended(&faulty, &faults)).0));
}

#[test]
fn the_reading_ends_where_too_many_end_tags_are_missing() {
    let (events, faults) = read("<r><w a=\"1/><a><b><c><d><e><f><g><h><i><j>x</r>");
    assert_eq!(faults.iter().map(|fault| fault.fatal).collect::<Vec<_>>(), [false, true]);
    assert!(events.ends_with("(j:x"), "{events}");
}

/// If any step took time in proportion to what has been read, this would take many minutes.
#[test]
fn each_of_twenty_thousand_slips_is_reported() {
    let lines = " <t n='1'>\n <t n='2'/>\n <w n='4'>a\n <t n='3/>\n <v><u>b</u></u></v>\n".repeat(5_000);
    let (events, faults) = read(&format!("<r>\n{lines}</r>"));
    assert_eq!((faults.len(), faults.iter().any(|fault| fault.fatal)), (20_000, false));
    assert!(events == format!("(r:{})", "(t n=1:)(t n=2:)(w n=4:a)(t n=3:)(v:(u:b))".repeat(5_000)));
}

const STORY: &str = r#"<text id="t">
  <div n="1">
    <div n="2">
      <s id="s1">
        <w id="w1"><t>The</t><pos class="DET"/></w>
        <w id="w2">
          <t>cat</t>
          <pos class="NOUN" set="http://example.org/pos"/>
        </w>
      </s>
    </div>
    <div n="3">
      <t>It <b>sleeps</b> here.</t>
    </div>
  </div>
</text>
"#;

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_lost_quote_bracket_or_slash_is_one_error_and_changes_nothing_else(place in any::<Index>()) {
        let is_markup = |&(at, c): &(usize, char)| matches!(c, '"' | '>') || c == '/' && !STORY[..at].ends_with([':', '/', 'g']);
        let places: Vec<_> = STORY.char_indices().filter(is_markup).collect();
        let (at, _) = *place.get(&places);
        let faulty = format!("{}{}", &STORY[..at], &STORY[at + 1..]);
        let (events, faults) = read(&faulty);
        prop_assert_eq!((faults.len(), mended(&faulty, &faults), events), (1, STORY.to_owned(), read(STORY).0));
    }
}
