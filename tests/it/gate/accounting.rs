//! Every file under a checked path is checked, or passed over for a reason.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::json;

use super::*;

const XRA: &str = "<Document format=\"1.5\"/>";

fn report(project: &Project, args: &[&str]) -> serde_json::Value {
    project.run(&[&["check", "--output-format", "json"], args].concat()).json()
}

/// Each file is of a kind that has a finding if it is checked, so that the report names every one that it has read.
#[test]
fn no_file_goes_unmentioned() {
    let folders = ["", "a/", "a/b/", ".git/", "drafts/", "annolint-sets/", "__MACOSX/a/", "x.bak/"];
    let stems = ["x", "y z", ".x", "#x", "é"];
    let endings = [
        ".xml",
        ".XML",
        ".folia",
        ".folia.xml",
        ".xra",
        ".tig",
        ".tiger2",
        ".txt",
        "",
        ".xml~",
        ".xml.bak",
        ".xml.orig",
        ".xml#",
        ".7z",
        ".rar",
        ".z01",
        ".zip",
        ".tar.gz",
        ".xml.gz",
        ".wav",
    ];
    let contents = [
        "",
        "tea",
        "\0\0\0",
        "<?xml version='1.0'?>",
        "<html/>",
        "<TEI><unclosed></TEI>",
        "<Document format='1.5'><Wrong/></Document>",
        "<FoLiA/>",
        "<paula/>",
    ];
    let file = (0..folders.len(), 0..stems.len(), 0..endings.len(), 0..contents.len());
    let config = Config { cases: 60, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let property = |files: Vec<(usize, usize, usize, usize)>| {
        let project = Project::new(&[("annolint.toml", "exclude = ['drafts', '*.tig']"), ("first.xra", "<Document/>")]);
        let mut names = BTreeSet::from(["annolint.toml".to_owned()]);
        for (folder, stem, ending, content) in files {
            let name = [folders[folder], stems[stem], endings[ending]].concat();
            // Some file systems take two names for one if only their capitals differ.
            if names.iter().all(|other| !other.eq_ignore_ascii_case(&name)) {
                project.write(&name, contents[content]);
                names.insert(name);
            }
        }
        let report = report(&project, &[]);
        let text = |path: &serde_json::Value| path.as_str().unwrap().replace('\\', "/");
        let reported: BTreeSet<_> =
            report["diagnostics"].as_array().unwrap().iter().map(|it| text(&it["path"])).collect();
        let mut passed = Vec::new();
        for (reason, paths) in report["summary"]["passed_over_paths"].as_object().unwrap() {
            prop_assert_eq!(&report["summary"]["passed_over"][reason], paths.as_array().unwrap().len());
            passed.extend(paths.as_array().unwrap().iter().map(text));
        }
        for name in &names {
            let reasons = passed.iter().filter(|path| name == *path || name.starts_with(&format!("{path}/"))).count();
            prop_assert_eq!(reasons + usize::from(reported.contains(name)), 1, "{} in {:#}", name, report);
        }
        Ok(())
    };
    runner.run(&prop::collection::vec(file, 1..25), property).unwrap();
}

#[test]
fn a_file_that_is_not_what_its_extension_promises_is_an_error() {
    for name in ["a.folia", "a.folia.xml", "a.FoLiA.XML", "a.xra", "a.tig", "a.tiger2"] {
        for content in ["", "404", "<?xml version='1.0'?><!-- cut", "<html><p>Not found</p></html>", "<document/>"] {
            let (status, found) = check(&Project::new(&[("good.xra", XRA), (name, content)]), &[]);
            assert!(status == 1 && found.iter().all(|line| line.starts_with(name)), "{name} {content}: {found:?}");
        }
    }
}

#[test]
fn backups_are_counted_and_checked_only_by_name() {
    let backups = ["#a.xml#", "a.xml.bak", "a.xml.orig", "a.xml~"];
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &good())]);
    backups.iter().for_each(|name| project.write(name, bad()));
    assert_eq!(report(&project, &[])["summary"]["passed_over_paths"], json!({ "backup": backups }));
    assert!(project.run(&["check"]).stdout.contains("Passed over: 4 backups\n"));
    assert_finds(&project, &["a.xml~"], 1, &["a.xml~:6 error folia::unknown-class"]);
}

#[test]
fn archives_that_cannot_be_opened_are_named() {
    let project = Project::new(&[("b.7z", "7z"), ("c.part1.rar", "Rar"), ("d.z01", "PK"), ("e.zip.001", "PK")]);
    project.write("download", b"PK\x03\x04\0\0");
    project.write("notes.docx", b"PK\x03\x04\0\0");
    let run = project.run(&["check"]);
    assert!(run.status == 2 && run.stderr.contains("cannot open `b.7z`"), "{run:#?}");
    project.write("a.xra", XRA);
    let warned = ["b.7z", "c.part1.rar", "d.z01", "download", "e.zip.001"]
        .map(|it| format!("{it}:1 warning io::unopened-archive"));
    assert_eq!(check(&project, &[]), (0, warned.into()));
    assert_finds(&project, &["b.7z"], 1, &["b.7z:1 error io::unopened-archive"]);
}

#[cfg(unix)]
#[test]
fn links_drop_no_file_and_repeat_no_folder() {
    use std::os::unix::fs::symlink;
    let faulty = "<Document format=\"1.5\"><Wrong/></Document>";
    let project = Project::new(&[("c/.store/a.xra", faulty), ("tree/b.xra", faulty), ("tree/sub/c.xra", faulty)]);
    project.write("c/own/d.xra", faulty);
    let links =
        [(".store", "hidden"), ("../tree/sub", "one"), ("../tree", "two"), ("own", "again"), ("..", "up"), ("no", "x")];
    links.iter().for_each(|(target, name)| symlink(target, project.path("c").join(name)).unwrap());
    let found: Vec<_> =
        check(&project, &["c"]).1.iter().map(|line| line.split(':').next().unwrap().to_owned()).collect();
    assert_eq!(found, ["c/hidden/a.xra", "c/one/c.xra", "c/own/d.xra", "c/two/b.xra", "c/x"]);
    let passed = json!({ "hidden": ["c/.store"], "linked-again": ["c/again", "c/two/sub", "c/up"] });
    assert_eq!(report(&project, &["c"])["summary"]["passed_over_paths"], passed);
}

#[test]
fn a_delivery_cannot_set_its_own_terms() {
    let hushed = format!("<!-- annolint-ignore folia -->{}", bad());
    let project =
        Project::new(&[("d/pos.xml", SET), ("d/a.xml", &hushed), ("d/off/pos.xml", SET), ("d/off/b.xml", &bad())]);
    project.write("d/off/annolint.toml", "rules.folia = 'off'");
    let summary = &report(&project, &["d"])["summary"];
    assert_eq!((&summary["errors"], &summary["ignored"]), (&json!(0), &json!(1)));
    assert_eq!(summary["not_checked"][0], "1 finding that `annolint-ignore` comments hide");
    assert!(!project.run(&["check", "d", "--output-format", "html"]).stdout.contains("<h1>Valid"));
    let errors = ["d/a.xml:6 error folia::unknown-class", "d/off/b.xml:6 error folia::unknown-class"];
    assert_finds(&project, &["d", "--delivery"], 1, &errors);
    // The receiver's own settings hold, unless they lie in what is checked.
    project.write("annolint.toml", "rules.folia = 'warning'");
    assert_eq!((check(&project, &["d", "--delivery"]).0, check(&project, &["--delivery"]).0), (0, 1));
}

#[test]
fn a_fault_that_ended_the_reading_is_owned_up_to_even_if_it_is_not_reported() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &good()[..200])]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.tsv"]).status, 0);
    for args in [["--baseline", "known.tsv"], ["--ignore", "xml"]] {
        let run = project.run(&[&["check"], &args[..]].concat());
        assert!(run.status == 0 && run.stdout.contains("Not checked: the rest of 1 file"), "{run:#?}");
    }
}

#[test]
fn an_unused_tagset_is_a_warning_only_if_the_whole_project_lacks_its_tier() {
    let tier = |name: &str| format!("<Document format=\"1.5\"><Tier id=\"t\" tiername=\"{name}\"/></Document>");
    let project = Project::new(&[("corpus/a.xra", &tier("Words")), ("corpus/b.xra", &tier("Gesture"))]);
    project.write("annolint.toml", "[xra.tagsets]\nGesture = ['rest']\nGaze = ['up']\n[paula.tagsets]\npos = ['N']");
    assert_finds(&project, &["corpus"], 0, &["annolint.toml:3 warning io::unused-tagset"]);
    assert!(project.run(&["check"]).stdout.contains("Not checked: 1 tagset for a format that no document has"));
    assert_finds(&project, &["corpus/a.xra"], 0, &[]);
}
