mod hook;
mod trees;

use std::process::Command;

use super::*;

fn git_command(project: &Project, args: &[&str]) -> Command {
    let mut command = Command::new("git");
    command
        .current_dir(project.path(""))
        .env("GIT_CONFIG_GLOBAL", project.path("none"))
        .env("GIT_CONFIG_NOSYSTEM", "1");
    command.args(["-c", "user.name=test", "-c", "user.email=test@example.org"]).args(args);
    command
}

fn git(project: &Project, args: &[&str]) {
    let output = git_command(project, args).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

fn commit(project: &Project) {
    git(project, &["add", "."]);
    git(project, &["commit", "-m", "Change"]);
}

/// A repository whose `old/a.xml` is faulty already.
fn repository() -> Project {
    let project =
        project_with_document(&[("pos.xml", SET), ("a b.xml", &good()), ("old/pos.xml", SET), ("old/a.xml", &bad())]);
    git(&project, &["init", "--initial-branch=main"]);
    commit(&project);
    project
}

#[test]
fn staged_means_the_index_and_not_the_working_tree() {
    let project = repository();
    project.write("a b.xml", bad());
    project.write("untracked.xml", bad());
    assert_finds(&project, &["--staged"], 0, &[]);
    git(&project, &["add", "a b.xml"]);
    project.write("a b.xml", good());
    assert_finds(&project, &["--staged"], 1, &["a b.xml:6 error folia::unknown-class"]);
    std::fs::remove_file(project.path("a b.xml")).unwrap();
    assert!(project.run(&["check", "--staged"]).stdout.contains("<pos class=\"NUON\"/>"));
    assert_finds(&project, &["--staged", "old"], 0, &[]);
}

#[test]
fn a_changed_set_rechecks_its_users() {
    let project = repository();
    edit(&project, "pos.xml", "NOUN", "N");
    let expected = ["a b.xml:6 error folia::unknown-class"];
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &expected);
    assert_finds(&project, &["--changed-files", "pos.xml"], 1, &expected);
    git(&project, &["add", "."]);
    assert_finds(&project, &["--staged"], 1, &expected);
}

#[test]
fn a_changed_external_header_rechecks_its_users() {
    let project = repository();
    let corpus = r#"<corpus xmlns="http://www.iso.org/ns/SynAF" version="2.0.5"><head><annotation><external corresp="head.xml"/></annotation></head>
<body><s><graph><terminals><t word="tea" pos="N"/></terminals></graph></s></body></corpus>"#;
    project.write("tree.xml", corpus);
    project.write("head.xml", r#"<annotation xmlns="http://www.iso.org/ns/SynAF"><feature name="pos"><value name="N"/></feature></annotation>"#);
    assert_finds(&project, &["--changed-since", "HEAD"], 0, &[]);
    commit(&project);
    edit(&project, "head.xml", "\"N\"", "\"V\"");
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &["tree.xml:2 error tiger::value-not-declared"]);
}

#[test]
fn a_deleted_paula_file_rechecks_its_document() {
    let project = repository();
    git(&project, &["rm", "--cached", "doc/pos.xml"]);
    let expected = ["doc/anno.xml:7 error paula::annoset-missing-file"];
    assert_finds(&project, &["--staged"], 1, &expected);
    std::fs::remove_file(project.path("doc/pos.xml")).unwrap();
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &expected);
    assert_finds(&project, &["--changed-files"], 1, &expected);
}

#[test]
fn changed_settings_recheck_all_and_unrelated_files_nothing() {
    let project = repository();
    project.write("pom.xml", "<project/>");
    assert_finds(&project, &["--changed-files", "pom.xml"], 0, &[]);
    project.write("annolint.toml", "");
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &["old/a.xml:6 error folia::unknown-class"]);
}

#[test]
fn a_catalog_that_is_only_chained_to_rechecks_all() {
    let project = repository();
    let catalog = |entry| format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>");
    project.write("annolint.toml", "catalogs = ['first.xml']");
    project.write("first.xml", catalog("<nextCatalog catalog='next.xml'/>"));
    project.write("next.xml", catalog(""));
    assert_finds(&project, &["--changed-files", "next.xml"], 1, &["old/a.xml:6 error folia::unknown-class"]);
}

#[test]
fn three_dots_mean_what_is_new_on_this_branch() {
    let project = repository();
    git(&project, &["branch", "work"]);
    project.write("old/a.xml", good());
    commit(&project);
    git(&project, &["switch", "work"]);
    project.write("b.xml", bad());
    commit(&project);
    let [own, old] = ["b.xml", "old/a.xml"].map(|name| format!("{name}:6 error folia::unknown-class"));
    for range in ["main...HEAD", "main...", "main...work"] {
        assert_finds(&project, &["--changed-since", range], 1, &[&own]);
    }
    for range in ["main", "main..HEAD"] {
        assert_finds(&project, &["--changed-since", range], 1, &[&own, &old]);
    }
    for (range, said) in [("work...main", "not what is checked out"), ("gone...", "no revision `gone`"), ("", "empty")]
    {
        let run = project.run(&["check", "--changed-since", range]);
        assert!(run.status == 2 && run.stderr.contains(said), "{run:?}");
    }
}

#[test]
fn after_init_a_set_that_is_deleted_or_misspelt_is_an_error() {
    let project = repository();
    assert_eq!(project.run(&["init"]).status, 0);
    commit(&project);
    project.write("b.xml", good().replace("pos.xml", "pso.xml"));
    git(&project, &["add", "."]);
    assert_finds(&project, &["--staged"], 1, &["b.xml:3 error folia::set-unavailable"]);
    git(&project, &["rm", "--force", "b.xml", "pos.xml"]);
    for flag in ["--staged", "--pre-commit"] {
        assert_finds(&project, &[flag], 1, &["a b.xml:3 error folia::set-found-by-name"]);
    }
}

#[test]
fn a_wrong_revision_or_no_repository_is_no_pass() {
    for revision in ["--changed-since=nowhere", "--changed-since=--output=x"] {
        let run = repository().run(&["check", revision]);
        assert!(run.status == 2 && run.stderr.contains("knows no revision"), "{run:?}");
    }
    let project = Project::new(&[("a.xml", &good())]);
    let mut command = project.command(&["check", "--staged"]);
    command.env("GIT_CEILING_DIRECTORIES", project.path(".."));
    assert_eq!(command.output().unwrap().status.code(), Some(2));
}
