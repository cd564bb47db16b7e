//! `--against`, and what a report says about documents.

use serde_json::json;

use super::*;

/// A project with two deliveries whose folders have other names and depths.
fn deliveries() -> Project {
    let untagged = good().replace("<pos class=\"NOUN\"/>", "");
    let old =
        [("pos.xml", SET), ("kept.xml", &bad()), ("mended.xml", &bad()), ("gone.xml", &bad()), ("bare.xml", &good())];
    let longer = story(&[("w0", "VERB"), ("w1", "NUON")]);
    let new = [
        ("pos.xml", SET),
        ("kept.xml", &longer),
        ("mended.xml", &good()),
        ("added.xml", &good()),
        ("bare.xml", &untagged),
    ];
    let project = Project::new(&[]);
    old.iter().for_each(|(name, text)| project.write(&format!("old/corpus-1.0/data/{name}"), text));
    new.iter().for_each(|(name, text)| project.write(&format!("v2/data/{name}"), text));
    project
}

const COMPARE: [&str; 4] = ["check", "v2", "--against", "old"];

#[test]
fn only_new_errors_fail_and_removed_faults_are_not_mended() {
    let project = deliveries();
    let compare = || {
        let run = project.run(&[&COMPARE[..], &["--output-format", "json"]].concat());
        let report = run.json();
        let counts =
            ["new", "remaining", "mended", "documents_added", "documents_removed"].map(|it| &report["summary"][it]);
        let changes: Vec<_> = report["diagnostics"].as_array().unwrap().iter().map(|it| &it["change"]).collect();
        (run.status, json!(counts), json!(changes))
    };
    assert_eq!(compare(), (0, json!([0, 1, 1, 1, 1]), json!(["remaining"])));
    assert_eq!(project.run(&[&COMPARE[..], &["--strict"]].concat()).status, 1);
    project.write("v2/data/kept.xml", story(&[("w0", "NUON"), ("w1", "NUON")]));
    assert_eq!(compare(), (1, json!([1, 1, 1, 1, 1]), json!(["new", "remaining"])));
    // What is no longer read has not been mended.
    project.write("v2/data/kept.xml", &good()[..200]);
    assert_eq!(compare(), (1, json!([1, 0, 1, 1, 1]), json!(["new"])));
}

#[test]
fn people_are_told_what_was_lost() {
    let project = deliveries();
    for format in ["human", "html"] {
        let report = project.run(&[&COMPARE[..], &["--output-format", format]].concat()).stdout;
        let report = report.replace("<code>", "`").replace("</code>", "`");
        for words in
            ["1 document removed", "gone.xml", "bare.xml: lost `pos`", "kept.xml: gained 1 word", "1 fault mended"]
        {
            assert!(report.contains(words), "{format} lacks {words}: {report}");
        }
    }
}

#[test]
fn two_single_files_and_two_paula_documents_answer_to_each_other() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &bad()), ("b.xml", &bad())]);
    assert_eq!(project.run(&["check", "b.xml", "--against", "a.xml"]).status, 0);
    for folder in ["one", "two"] {
        for (name, text) in document() {
            project.write(&name.replace("doc", folder), text.replace("#t1", "#t9"));
        }
    }
    assert_eq!(project.run(&["check", "two"]).status, 1);
    assert_eq!(project.run(&["check", "two", "--against", "one", "--strict"]).status, 0);
    assert_eq!(project.run(&["check", "two", "--against", "three"]).status, 2);
}

#[test]
fn the_summary_leads_with_documents() {
    let mendable = good().replace("<sentence-annotation/>", "");
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &good()), ("b.xml", &mendable), ("c.xml", &bad())]);
    let summary = project.run(&["check", "--statistics"]).stdout;
    let lead = "3 documents: 1 is sound, `--fix` would make 1 sound, and 1 needs a person:\n  c.xml: ";
    assert!(summary.starts_with(lead), "{summary}");
    let counts = &project.run(&["check", "--output-format", "json"]).json()["summary"];
    assert_eq!(json!([counts["documents"], counts["documents_with_errors"], counts["causes"]]), json!([3, 2, 2]));
}

#[test]
fn the_page_names_its_date_its_terms_and_the_archive() {
    use sha2::Digest;
    let project = Project::new(&[]);
    let mut archive = tar::Builder::new(Vec::new());
    for (name, text) in [("pos.xml", SET), ("a.xml", &good()), ("header.xml", "<TEI/>")] {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    let archive = archive.into_inner().unwrap();
    project.write("d.tar", &archive);
    let mut command = project.command(&["check", "d.tar", "--delivery", "--output-format", "html"]);
    command.env("SOURCE_DATE_EPOCH", "951782400");
    let page = crate::project::Run::of(command, "").stdout;
    let checksum: String = sha2::Sha256::digest(&archive).iter().map(|byte| format!("{byte:02x}")).collect();
    for words in ["2000-02-29", &checksum, env!("CARGO_PKG_VERSION"), "had no say", "with the root <code>TEI</code>"] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_baseline_says_how_much_of_it_is_stale() {
    let project = Project::new(&[("v1/pos.xml", SET), ("v1/a.xml", &bad()), ("v1/b.xml", &bad())]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.tsv"]).status, 0);
    let said = |paths: &[&str]| project.run(&[&["check", "--baseline", "known.tsv"], paths].concat()).stdout;
    assert!(!said(&[]).contains("stale") && !said(&["v1/a.xml"]).contains("stale"));
    project.write("v1/b.xml", good());
    assert!(said(&[]).contains("In the baseline, 1 entry is stale"));
    std::fs::rename(project.path("v1"), project.path("v2")).unwrap();
    assert!(said(&[]).contains("warning: nothing matches the baseline, and 2 entries are stale"));
}
