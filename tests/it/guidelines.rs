//! Guidelines and Schematron among the other commands, `annolint find`, and the cookbook.

use std::collections::BTreeSet;
use std::path::Path;

use crate::project::{Project, Run};

const GUIDELINE: &str = r#"
[[guideline]]
name = "no-owls"
for = "word"
must = ". != 'owl'"
message = "an owl"
help = "write `heron`"
"#;

fn in_cookbook(args: &[&str]) -> Run {
    let mut command = Project::new(&[]).command(args);
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/cookbook"));
    Run::of(command, "")
}

fn treebank(word: &str) -> String {
    include_str!("../../examples/valid/tree.tiger.xml").replace("heron", word)
}

#[test]
fn the_cookbook_passes_its_valid_documents_and_each_guideline_finds_a_fault() {
    let valid = in_cookbook(&["check", "--strict", "valid"]);
    assert_eq!(valid.status, 0, "{valid:#?}");
    let codes = |list: &serde_json::Value| -> BTreeSet<String> {
        list.as_array().unwrap().iter().map(|entry| entry["code"].as_str().unwrap().to_owned()).collect()
    };
    let found = codes(&in_cookbook(&["check", "--output-format", "json", "faulty"]).json()["diagnostics"]);
    let listed = codes(&in_cookbook(&["rules", "--output-format", "json"]).json()["rules"]);
    let built_in = annolint::rules().iter().map(|rule| rule.code().to_owned()).collect();
    assert_eq!((found.len(), &found), (20, &(&listed - &built_in)));
    insta::assert_snapshot!(in_cookbook(&["check", "--output-format", "short", "faulty"]).stdout);
}

#[test]
fn find_shows_matches_in_their_source() {
    let runs = [
        &["find", "word[incoming(., 'dependency')/@label = 'det']", "valid"][..],
        &["find", "--output-format", "short", "span | interval[overlapping(., 'Words')/@label = 'hi']/@start", "valid"],
        &["find", "count(word)", "valid"],
        &["find", "--output-format", "jsonl", "word[. = 'old']/@pos", "valid"],
        &["find", "word[@lema]", "valid"],
        &["find", "word[incomming(.)]", "valid"],
        &["find", "word[@pos > 1]", "valid/pond.tiger.xml"],
    ];
    let shown = runs.map(|args| {
        let run = in_cookbook(args);
        format!("$ {}\n{}{}exit {}\n", args.join(" "), run.stdout, run.stderr, run.status)
    });
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn a_finding_stands_in_the_file_of_a_paula_document_that_holds_it() {
    let (project, example) = (Project::new(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/valid/paula"));
    for file in std::fs::read_dir(example).unwrap().flatten() {
        project.write(&format!("doc/{}", file.file_name().display()), std::fs::read(file.path()).unwrap());
    }
    let guideline = |name: &str, at: &str| {
        format!(
            "[[guideline]]\nname = '{name}'\nfor = 'word[1]'\nmust = 'false()'\nmessage = '{{{at}}}'\nat = '{at}'\n"
        )
    };
    project.write("annolint.toml", guideline("tag", "@pos") + &guideline("text", "text()"));
    let report = project.run(&["check", "--output-format", "json", "doc"]).json();
    let [tag, text] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_ne!(tag["path"], text["path"]);
    for found in [tag, text] {
        let [offset, length] = ["offset", "length"].map(|key| found[key].as_u64().unwrap() as usize);
        assert_eq!(&project.read(found["path"].as_str().unwrap())[offset..offset + length], found["message"]);
    }
}

#[test]
fn a_guideline_is_listed_explained_and_selected() {
    let project = Project::new(&[("annolint.toml", GUIDELINE), ("a.xml", &treebank("owl"))]);
    assert!(project.run(&["rules", "guideline::no-o"]).stdout.starts_with("guideline::no-owls"));
    let explanation = project.run(&["explain", "guideline::no-owls"]).stdout;
    assert!(explanation.contains("write `heron`") && explanation.contains(". != 'owl'"), "{explanation}");
    assert_eq!(project.run(&["check", "--select", "guideline::no-owls"]).status, 1);
    assert_eq!(project.run(&["check", "--ignore", "guideline"]).status, 0);
    for args in [
        &["check", "--select", "guideline::no-owsl"][..],
        &["explain", "guideline::no-owsl"],
        &["rules", "guideline::no-owsl"],
    ] {
        let run = project.run(args);
        assert!(run.status == 2 && run.stderr.contains("did you mean `guideline::no-owls`?"), "{run:#?}");
    }
}

#[test]
fn a_baseline_lets_the_known_faults_of_a_guideline_pass() {
    let project = Project::new(&[("annolint.toml", GUIDELINE), ("a.xml", &treebank("owl"))]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.json"]).status, 0);
    assert_eq!(project.run(&["check", "--baseline", "known.json"]).status, 0);
    project.write("a.xml", treebank("owl").replace("waits", "owl"));
    assert_eq!(project.run(&["check", "--baseline", "known.json"]).status, 1);
}

#[test]
fn an_expression_reads_no_file_outside_the_project() {
    let outside = Project::new(&[("list.txt", "private")]);
    let read = format!("unparsed-text('{}')", outside.path("list.txt").display());
    let run = Project::new(&[("a.xml", &treebank("owl"))]).run(&["find", &read, "a.xml"]);
    assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains("it lies outside"), "{run:#?}");
}

#[test]
fn schematron_adds_to_the_embedded_schema_and_knows_its_phases() {
    let rules = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron"><phase id="final"><active pattern="p"/></phase>
        <pattern id="p"><rule context="@word"><report test=". = 'owl'">an owl</report></rule></pattern></schema>"#;
    let project = Project::new(&[("rules.sch", rules), ("a.xml", &treebank("owl").replace("<body>", "<body><x/>"))]);
    let run = project.run(&["check", "--output-format", "short", "--schema", "rules.sch", "--phase", "final"]);
    assert!(run.stdout.contains("[schematron::p]") && run.stdout.contains("[schema::"), "{run:#?}");
    let run = project.run(&["check", "--schema", "rules.sch", "--phase", "finale"]);
    assert!(run.status == 2 && run.stderr.contains("`final`"), "{run:#?}");
}
