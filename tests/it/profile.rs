//! `annolint profile` and `annolint view`.

use std::io::Write;

use serde_json::{Value, json};

use crate::project::{Project, Run};

pub const FOLIA: &str = include_str!("../../conformance/layer/base/folia/owls.folia.xml");
pub const TIGER: &str = include_str!("../../conformance/layer/base/tiger/owls.xml");
pub const XRA: &str = include_str!("../../conformance/layer/base/xra/owls.xra");
const PAULA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/conformance/layer/base/paula");

fn profile(project: &Project, paths: &[&str]) -> Value {
    let run = project.run(&[&["profile", "--output-format", "json"], paths].concat());
    assert_eq!(run.status, 0, "{run:#?}");
    run.json()
}

fn layer<'p>(profile: &'p Value, format: &str, name: &str) -> &'p Value {
    let mut layers = profile["layers"].as_array().unwrap().iter();
    layers.find(|layer| layer["format"] == format && layer["name"] == name).unwrap_or_else(|| panic!("{profile}"))
}

fn mixed() -> Project {
    let untagged = FOLIA.replace(r#"<pos class="PROPN"/>"#, "");
    Project::new(&[("a.folia.xml", FOLIA), ("b.folia.xml", &untagged), ("c.xml", TIGER), ("d.xra", XRA)])
}

#[test]
fn the_profile_counts_every_format() {
    let found = profile(&mixed(), &[".", PAULA]);
    let sizes = ["version", "documents", "sentences", "words", "seconds"].map(|key| &found[key]);
    assert_eq!(json!(sizes), json!([1, 5, 5, 15, 0.7]));
    let pos = json!({
        "format": "folia", "name": "pos", "on": "word", "count": 9, "documents": 2, "coverage": 0.9, "truncated": false,
        "values": {"NOUN": 4, "VERB": 4, "PROPN": 1},
    });
    assert_eq!(*layer(&found, "folia", "pos"), pos);
    assert_eq!(layer(&found, "folia", "entity")["coverage"], 0.6);
    assert_eq!(layer(&found, "tiger", "cat")["coverage"], 1.0);
    assert_eq!(layer(&found, "paula", "dep")["count"], 2);
    assert_eq!(layer(&found, "xra", "Words")["values"], json!({"hunt": 1, "owls": 1}));
    assert_eq!(found["formats"][2], json!({"format": "tiger", "name": "TIGER-XML", "version": null, "documents": 1}));
    let mut documents = found["by_document"].as_array().unwrap().iter();
    let untagged = documents.find(|document| document["path"].as_str().unwrap().ends_with("b.folia.xml")).unwrap();
    assert_eq!(untagged["layers"], json!({"pos": 4, "pos.number": 1, "dependency": 3, "entity": 2}));
}

#[test]
fn the_profile_shows_bars() {
    insta::assert_snapshot!(mixed().run(&["profile", "--top", "2"]).stdout);
    let run = mixed().run(&["profile", "--layer", "entiti"]);
    assert!(run.status == 2 && run.stderr.contains("did you mean `entity`?"), "{run:#?}");
}

#[test]
fn an_archive_has_the_profile_of_its_files() {
    let project = Project::new(&[("a.folia.xml", FOLIA)]);
    let mut zip = zip::ZipWriter::new(std::fs::File::create(project.path("all.zip")).unwrap());
    zip.start_file("a.folia.xml", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(FOLIA.as_bytes()).unwrap();
    zip.finish().unwrap();
    assert_eq!(profile(&project, &["all.zip"])["layers"], profile(&project, &["a.folia.xml"])["layers"]);
}

#[test]
fn a_damaged_file_counts_as_far_as_it_goes_and_is_named() {
    let cut = &FOLIA[..FOLIA.find(r#"<s xml:id="s2">"#).unwrap()];
    let project = Project::new(&[("cut.folia.xml", cut), ("empty.xml", "")]);
    let found = profile(&project, &["cut.folia.xml", "empty.xml"]);
    assert_eq!((&found["words"], &found["incomplete"]), (&json!(3), &json!(["cut.folia.xml", "empty.xml"])));
    let run = project.run(&["view", "cut.folia.xml"]);
    assert!(run.stdout.ends_with("</document>\n") && run.stderr.contains("could not be read in full"), "{run:#?}");
    assert_eq!(project.run(&["profile", "empty.xml"]).status, 2);
}

#[test]
fn a_subcorpus_counts_once() {
    let (start, end) = (TIGER.find("<s id").unwrap(), TIGER.find("</body>").unwrap());
    let whole = TIGER.replace(&TIGER[start..end], r#"<subcorpus name="p" external="file:part.xml"/>"#);
    let part = format!(r#"<subcorpus name="p">{}</subcorpus>"#, &TIGER[start..end]);
    let project = Project::new(&[("whole.xml", &whole), ("part.xml", &part)]);
    for path in [".", "whole.xml", "part.xml"] {
        assert_eq!(profile(&project, &[path])["words"], 2, "{path}");
    }
}

#[test]
fn an_open_layer_says_that_it_was_cut() {
    let words: String = (0..20_001).map(|number| format!(r#"<w><pos class="c{number}"/></w>"#)).collect();
    let project = Project::new(&[("a.xml", &FOLIA.replace("<entities>", &format!("<s>{words}</s><entities>")))]);
    let found = profile(&project, &[]);
    let pos = layer(&found, "folia", "pos");
    assert_eq!((&pos["count"], &pos["truncated"], &pos["values"]["NOUN"]), (&json!(20_006), &json!(true), &json!(2)));
    assert!(project.run(&["profile"]).stdout.contains("too many different values"));
}

#[test]
fn the_view_is_the_same_kind_of_xml_for_all_formats() {
    let project = Project::new(&[("a.folia.xml", FOLIA), ("c.xml", TIGER), ("d.xra", XRA)]);
    insta::assert_snapshot!(project.run(&["view", "a.folia.xml", "c.xml", "d.xra"]).stdout);
    let alone = Run::of(project.command(&["view", "-"]), XRA).stdout;
    assert!(alone.starts_with(r#"<document format="xra" path="&lt;stdin&gt;">"#), "{alone}");
}

#[test]
fn a_documents_text_stays_text() {
    let project = Project::new(&[("a.xml", &FOLIA.replace("PROPN", "&#x9B;2J&#x202E;&#10;&lt;&quot;"))]);
    let view = project.run(&["view"]).stdout;
    let [human, json] = ["human", "json"].map(|format| project.run(&["profile", "--output-format", format]).stdout);
    for output in [&view, &human, &json] {
        assert!(output.contains("2J") && !output.contains(['\u{9B}', '\u{202E}']), "{output}");
    }
    project.write("view.txt", view);
    assert_eq!(project.run(&["check", "--well-formed", "view.txt"]).status, 0);
}

#[test]
fn the_times_of_utterances_count_as_speech() {
    let speech = "<FoLiA xmlns='http://ilk.uvt.nl/folia' xml:id='d' version='2.5'><metadata/><speech xml:id='s'>\
        <utt begintime='00:00:01.000' endtime='00:00:03.000'/><utt begintime='00:00:04.000' endtime='00:01:01.000'/>\
        </speech></FoLiA>";
    assert_eq!(profile(&Project::new(&[("a.xml", speech)]), &[])["seconds"], 60.0);
}
