//! Seeded property tests of the invariants, and the exact events for entities and defaults.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::files::Files;
use super::transcript::Transcript;
use crate::xml::{DtdUse, ReadOptions};

const DOCTYPE: &str = "<?xml version='1.0'?>\n<!DOCTYPE r [<!ENTITY t 'thé'><!ENTITY m 'a<w n=\"&t;\">&t;</w>é'>\
    <!ENTITY % p '<!ENTITY é \"€ab\">'>%p;<!-- ]> -->";
const ATTRIBUTE_LIST: &str = "<!ATTLIST w n NMTOKENS #IMPLIED d CDATA 'é' xmlns:q CDATA 'urn:q'>";

/// Well-formed stretches of content.
const SOUND: &[&str] = &[
    "<w/>",
    "<w n='1' m=\"é\">text</w>",
    "<w n=' a  b '\n/>",
    "<p:w p:n='&t;&#9;\r\n'></p:w >",
    "\n    ",
    "\r\n",
    "\r",
    "<s xmlns='urn:s'><w n=''/><w>]</w></s>",
    "<a-name-of-more-than-sixteen-bytes a-long-attribute-name='>'/>",
    "plain text that is longer than one block",
    "é𝄞\u{FFFD}",
    "&t;",
    "&m;",
    "&é;",
    "&amp;&#233;",
    "<!-- c -->",
    "<![CDATA[<&]]>",
    "<?pi x?>",
    "<!-- annolint-ignore xml -->",
    "<w xmlns:p='urn:o' p:n='1' n='2'/>",
];

/// What damage puts into a file.
const DAMAGE: &[&[u8]] = &[
    b"",
    b"<",
    b">",
    b"&",
    b"\"",
    b"'",
    b"/",
    b"=",
    b" ",
    b":",
    b"\0",
    b"\xE9",
    b"\xC2\xA0",
    b"\xE2\x80\x9C",
    b"]]>",
    b"--",
    b"\xEF\xBF\xBF",
    b"&nbsp;",
    b"<w>",
    b"</w>",
    b" n='1'",
    b"\n<<<<<<< HEAD\n",
    b"\n<<<<<<< HEAD\n<w>\n=======\n<s>\n>>>>>>> theirs\n",
    b"<unk>",
    b"</r>",
    b"</",
    b"< w>",
    b"<w n=",
    b"%",
    b"<!",
    b"<?",
    b"0",
    b"#",
    b"x",
];

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn document() -> impl Strategy<Value = String> {
    (select(&["", "", ATTRIBUTE_LIST][..]), vec(select(SOUND), 0..24))
        .prop_map(|(list, parts)| format!("{DOCTYPE}{list}]>\n<r xmlns:p='urn:p'>{}</r>", parts.concat()))
}

/// Places, the number of bytes that are lost at each, and what stands there instead.
fn damage() -> impl Strategy<Value = Vec<(Index, usize, &'static [u8])>> {
    vec((any::<Index>(), 0..3_usize, select(DAMAGE)), 1..4)
}

fn damaged(mut bytes: Vec<u8>, damage: &[(Index, usize, &[u8])]) -> Vec<u8> {
    for (place, lost, added) in damage {
        let at = place.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + lost), added.iter().copied());
    }
    bytes
}

fn read(input: &[u8]) -> Transcript {
    Transcript::of(&Files::unpack(input), ReadOptions { dtd: DtdUse::Read, ..ReadOptions::default() })
}

fn members(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Each folder in or below `top` that holds files, as one input.
fn packed(top: &str) -> Vec<Vec<u8>> {
    let (mut folders, mut inputs) = (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(top)], Vec::new());
    while let Some(folder) = folders.pop() {
        let (inner, files): (Vec<_>, Vec<_>) = members(&folder).into_iter().partition(|path| path.is_dir());
        let pack = |path: &PathBuf| {
            [format!("\n=== {}\n", path.file_name().unwrap().display()).into_bytes(), fs::read(path).unwrap()].concat()
        };
        inputs.extend((!files.is_empty()).then(|| files.iter().flat_map(pack).collect()));
        folders.extend(inner);
    }
    inputs
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn sound_documents_read_alike_on_both_paths_and_with_any_buffer(text in document()) {
        prop_assert_eq!(read(text.as_bytes()).faults, []);
        super::reader(text.as_bytes());
    }

    #[test]
    fn damaged_documents_read_alike_and_their_spans_are_sound(text in document(), damage in damage()) {
        super::reader(&damaged(text.into_bytes(), &damage));
    }

    #[test]
    fn a_document_that_is_cut_anywhere_has_one_fault(text in document(), cut in any::<Index>()) {
        let kept = &text.as_bytes()[..cut.index(text.len())];
        let codes: Vec<_> = read(kept).faults.iter().map(|fault| fault.rule.code()).collect();
        prop_assert_eq!(codes.len(), 1, "{:?}", codes);
        prop_assert!(codes == ["xml::cut-off"] || kept.is_empty() || kept.trim_ascii_end().ends_with(b">"), "{codes:?}");
    }

    #[test]
    fn pointers_stay_within_their_value(damage in damage(), value in select(&[
        "#xpointer(string-range(//body,'',1,4))",
        "#xpointer(id('tok_1')/range-to(id('tok_3')))",
        "(a.xml#é, #xpointer(id('b')/range-to(id('c'))))",
    ][..])) {
        super::pointer(&String::from_utf8_lossy(&damaged(value.into(), &damage)));
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn the_findings_in_damaged_examples_do_not_depend_on_the_buffer(
        input in select([packed("examples/valid"), packed("examples/faulty"), packed("conformance/xml/base")].concat()),
        damage in damage(),
    ) {
        super::check(&damaged(input, &damage));
    }

    #[test]
    fn the_findings_in_damaged_schemas_have_sound_spans(
        input in select([packed("conformance/schema/base"), packed("conformance/xml/base/letter")].concat()),
        damage in damage(),
    ) {
        let input = damaged(input, &damage);
        ["rng", "xsd", "dtd"].iter().for_each(|language| super::schema(&input, language));
    }
}

#[test]
fn entities_defaults_and_line_ends_give_the_text_that_the_specification_asks_for() {
    let cases = [
        ("<!ENTITY e 'a<b c=\"&f;\"/>&f;'><!ENTITY f '&#38;#60;'>", "<r>1&e;2</r>", "<r>1a<b c='<'></><2</>"),
        ("<!ENTITY e 'a&#13;&#10;b\r\nc'>", "<r a='&e;&#10;'>&e;\r\n\r</r>", "<r a='a  b c\n'>a\r\nb\nc\n\n</>"),
        (
            "<!ATTLIST r a NMTOKENS #IMPLIED b CDATA #IMPLIED>",
            "<r a=' x\n y ' b=' x\n y '/>",
            "<r a='x y' b=' x  y '></>",
        ),
        ("<!ATTLIST r a (x) ' x ' b CDATA '1'><!ATTLIST r a CDATA 'y'>", "<r b='2'/>", "<r b='2' a='x'></>"),
        ("<!ENTITY e '1'><!ENTITY e '2'>", "<r>&e;</r>", "<r>1</>"),
        (
            "<!ATTLIST r xmlns CDATA #FIXED 'urn:a'>",
            "<r/>",
            "<{urn:a}r {http://www.w3.org/2000/xmlns/}xmlns='urn:a'></>",
        ),
        (
            "<!ENTITY % d SYSTEM 'd.dtd'>%d;",
            "<r>&e;&x;</r>\n=== d.dtd\n<!ENTITY % a 'A'><!ENTITY e '%a;\"'><!ENTITY x SYSTEM 'x'>\n=== x\n<?xml encoding='UTF-8'?>\r\n<b/>",
            "<r>A\"\n<b></></>",
        ),
    ];
    for (declarations, content, expected) in cases {
        let transcript = read(format!("<!DOCTYPE r [{declarations}]>{content}").as_bytes());
        assert_eq!((transcript.text.as_str(), transcript.faults), (expected, Vec::new()));
    }
}

/// Each of these once made a fuzz target fail.
#[test]
fn what_the_fuzzer_found() {
    super::reader(b"<?xml v\xFF\xFF\xFF\xFF\xFF\xFF\xFF encoding='x5'/>");
    // Half of a surrogate pair in UTF-16, which each buffer size cuts elsewhere.
    for padding in 0..61 {
        super::reader(&[b"\0<\0a\0>\xD9x\0<\0/\0a\0>".to_vec(), b"\0 ".repeat(padding)].concat());
    }
    // A form feed is white space to Rust but not to XML.
    for byte in 0..=127 {
        super::pointer(&format!("#xpointer(id('{0}a')/range-to(id('b{0}')))", char::from(byte)));
    }
}
