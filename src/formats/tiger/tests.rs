//! The facts that each dialect tells.

use crate::annotation::transcript;
use crate::formats::Format;

fn facts(files: &[(&str, &str)]) -> String {
    transcript::of(Format::Tiger, files)
}

macro_rules! base {
    ($path:literal) => {
        ($path, include_str!(concat!("../../../conformance/tiger/base/", $path)))
    };
}

fn iso(terminals: &str) -> String {
    let body = format!("<body><s><graph><terminals>{terminals}</terminals></graph></s></body>");
    format!(r#"<corpus xmlns="http://www.iso.org/ns/SynAF" version="2.0.5"><head/>{body}</corpus>"#)
}

#[test]
fn each_dialect_tells_its_nodes_and_edges() {
    let all = [base!("iso/bank.xml"), base!("tiger2/draft.tiger2"), base!("tigerxml/trees.xml")];
    insta::assert_snapshot!(all.map(|file| facts(&[file])).join("\n"));
}

#[test]
fn words_and_metadata_come_from_other_files() {
    let files =
        [base!("split/corpus.xml"), base!("split/about.xml"), base!("split/words.maf"), base!("split/header/tags.xml")];
    insta::assert_snapshot!(facts(&files));
    assert_eq!(facts(&files[1..]), "", "metadata alone is no document");
}

#[test]
fn words_are_found_in_tei() {
    let text = r##"<TEI><s xml:id="s">Bees <w xml:id="a">hum</w> <w xml:id="b">on</w></s>
        <span xml:id="c" from="#a" to="#b"/><span xml:id="d" target="#d"/></TEI>"##;
    let pointers = ["t.xml#string-range(s,0,4)", "t.xml#a", "t.xml#c", "t.xml#b t.xml#a", "t.xml#d", "t.xml#lost"];
    let corpus = iso(&pointers.map(|pointer| format!(r#"<t corresp="{pointer}"/>"#)).concat());
    let told = facts(&[("c.xml", &corpus), ("t.xml", text)]);
    let words: Vec<_> = told.lines().filter_map(|line| Some(line.split_once(" reads ")?.1)).collect();
    assert_eq!(words, ["Bees", "hum", "hum on", "on hum", ""]);
}

#[test]
fn a_corpus_tells_an_external_subcorpus_once() {
    let part = r#"<subcorpus name="p"><s id="s1"><graph root="t1"><terminals><t id="t1" word="Yes"/></terminals>
        <nonterminals/></graph></s></subcorpus>"#;
    let corpus = r#"<corpus corpusname="c" target="x"><body><subcorpus name="a" external="file:part.xml"/>
        <subcorpus name="b" external="part.xml"/></body></corpus>"#;
    let sentence = "Sentence s1\nWord t1 in s1\nt1 reads Yes\n";
    assert_eq!(facts(&[("c.xml", corpus), ("part.xml", part)]), format!("start SALSA/TIGER-XML - c\n{sentence}end\n"));
    assert_eq!(facts(&[("part.xml", part)]), format!("start TIGER-XML - -\n{sentence}end\n"));
    assert_eq!(facts(&[("c.xml", corpus)]), "start SALSA/TIGER-XML - c\nend, with a loss\n");
}

#[test]
fn a_faulty_file_tells_what_it_has() {
    let sentence =
        |edges| format!(r#"<s><graph><terminals><t xml:id="a">{edges}</t><t xml:id="b"/></terminals></graph></s>"#);
    let first = sentence(r##"<edge target="#z" label="far"/><edge target="#lost"/><edge/><edge target="#b"/>"##);
    let copy = sentence(r##"<edge target="#b"/>"##);
    let text = format!(
        r#"<corpus xmlns="http://www.iso.org/ns/SynAF"><body>{first}{copy}<s><graph><terminals><t xml:id="z"/>"#
    );
    insta::assert_snapshot!(facts(&[("c.xml", &text)]));
}
