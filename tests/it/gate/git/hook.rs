//! `--pre-commit`, called as pre-commit calls it. `tests/installation/run` tries pre-commit itself.

use super::*;
use crate::project::Run;

fn configure(project: &Project, exclude: &str) {
    let hook = format!("repos:\n- repo: local\n  hooks:\n  - id: annolint\n    exclude: {exclude}\n");
    project.write(".pre-commit-config.yaml", hook);
}

#[test]
fn a_file_that_was_never_added_neither_helps_nor_blocks() {
    let project = repository();
    project.write("doc/draft.xml", "<paula>");
    edit(&project, "doc/pos.xml", "NOUN", "VERB");
    git(&project, &["add", "doc/pos.xml"]);
    assert_finds(&project, &["--pre-commit", "doc/pos.xml"], 0, &[]);
    project.write("doc/more.xml", project.read("doc/pos.xml").replace("\"pos\"", "\"more\""));
    edit(&project, "doc/anno.xml", "</struct>", "<rel xlink:href=\"more.xml\"/></struct>");
    git(&project, &["add", "doc/anno.xml"]);
    let expected = ["doc/anno.xml:8 error paula::annoset-missing-file"];
    assert_finds(&project, &["--pre-commit", "doc/anno.xml", "doc/pos.xml"], 1, &expected);
}

#[test]
fn files_that_the_user_chooses_are_read_as_they_are() {
    let project = repository();
    project.write("a b.xml", bad());
    project.write("new.xml", bad());
    let expected = ["a b.xml:6 error folia::unknown-class", "new.xml:6 error folia::unknown-class"];
    assert_finds(&project, &["--pre-commit", "a b.xml", "new.xml"], 1, &expected);
}

#[test]
fn what_the_hook_excludes_never_blocks() {
    let project = repository();
    project.write("old/new.xml", bad());
    git(&project, &["add", "."]);
    assert_finds(&project, &["--pre-commit"], 0, &[]);

    project.write("annolint.toml", "");
    git(&project, &["add", "."]);
    git(&project, &["rm", "doc/pos.xml"]);
    assert_eq!(check(&project, &["--pre-commit", "annolint.toml"]).0, 1);
    configure(&project, "^(old|doc)/");
    assert_finds(&project, &["--pre-commit", "annolint.toml"], 0, &[]);
}

#[test]
fn a_commit_that_takes_several_runs_is_judged_by_the_first() {
    let project = repository();
    configure(&project, "^old/");
    let names: Vec<String> = (100..400).map(|number| format!("n{number}{}.txt", "-".repeat(100))).collect();
    names.iter().for_each(|name| project.write(name, ""));
    project.write("z.xml", bad());
    git(&project, &["add", "n*", "z.xml"]);
    git(&project, &["rm", "doc/pos.xml"]);
    let names: Vec<&str> = names.iter().map(String::as_str).chain(["z.xml"]).collect();
    let run = |names: &[&str], is_commit: bool| {
        let mut command = project.command(&[&["check", "--output-format", "short", "--pre-commit"], names].concat());
        command.envs(is_commit.then_some(("GIT_INDEX_FILE", ".git/index")));
        Run::of(command, "")
    };
    let (first, second) = (run(&names[..250], true), run(&names[250..], true));
    assert!(first.status == 1 && first.stdout.contains("z.xml:6") && first.stdout.contains("anno.xml:7"), "{first:?}");
    assert_eq!((second.status, second.stdout + &second.stderr), (0, String::new()));
    assert!(run(&names[250..], false).stdout.contains("z.xml:6"));
}
