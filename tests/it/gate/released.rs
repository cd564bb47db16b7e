//! What the first release has written goes on working. `tests/fixtures/released` must never change.

use std::path::Path;

use super::*;

/// A copy of a faulty corpus, with the settings and the baseline that the first release wrote for it.
fn released() -> Project {
    let (top, project) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released/project"), Project::new(&[]));
    let mut open = vec![top.clone()];
    while let Some(path) = open.pop() {
        match path.read_dir() {
            Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => project.write(path.strip_prefix(&top).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap()),
        }
    }
    project
}

const USE: [&str; 2] = ["--baseline", "baseline.tsv"];

#[test]
fn its_baseline_lets_the_unchanged_corpus_pass_though_findings_have_moved() {
    let project = released();
    assert_eq!(check(&project, &[]).0, 1);
    assert_finds(&project, &USE, 0, &[]);
    assert!(project.run(&[&["check"], &USE[..]].concat()).stdout.contains("being from an earlier annolint"));
    edit(&project, "corpus/story.folia.xml", "class=\"VERB\"", "class=\"VREB\"");
    assert_finds(&project, &USE, 1, &["corpus/story.folia.xml:17 error folia::unknown-class"]);
}

#[test]
fn another_slip_is_new_to_it() {
    let project = released();
    edit(&project, "corpus/lost-quote.folia.xml", "offset=\"4>", "offset=\"4\">");
    edit(&project, "corpus/lost-quote.folia.xml", "</s>", "");
    assert_eq!(check(&project, &USE).0, 1);
}

#[test]
fn a_baseline_of_today_knows_what_stands_behind_a_slip() {
    let project = released();
    assert_eq!(project.run(&["check", "--write-baseline", "baseline.tsv"]).status, 0);
    assert!(!project.run(&[&["check"], &USE[..]].concat()).stdout.contains("earlier annolint"));
    edit(&project, "corpus/lost-quote.folia.xml", "class=\"VERB\"", "class=\"VREB\"");
    assert_finds(&project, &USE, 1, &["corpus/lost-quote.folia.xml:17 error folia::unknown-class"]);
}

#[test]
fn an_entry_for_a_file_that_was_not_recognised_covers_what_it_is_now_found_to_hold() {
    let project = Project::new(&[("a.xra", "<document format=\"1.5\"><Wrong/></document>")]);
    project.write("baseline.tsv", "# annolint baseline, version 1\na.xra\tio::unknown-format\t\tdocument\t1\n");
    assert_eq!((check(&project, &["a.xra"]).0, check(&project, &["a.xra", USE[0], USE[1]]).0), (1, 0));
}
