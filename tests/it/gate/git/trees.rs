//! Working trees that are not what git's index says.

use super::*;

const FAULT: &str = "a b.xml:6 error folia::unknown-class";
const OLD_FAULT: &str = "old/a.xml:6 error folia::unknown-class";

#[test]
fn a_file_that_git_does_not_watch_is_read_from_the_index() {
    for flag in ["--assume-unchanged", "--skip-worktree"] {
        let project = repository();
        project.write("a b.xml", bad());
        git(&project, &["add", "."]);
        git(&project, &["update-index", flag, "a b.xml"]);
        project.write("a b.xml", good());
        assert_finds(&project, &["--staged"], 1, &[FAULT]);
        assert_finds(&project, &["--pre-commit", "a b.xml"], 1, &[FAULT]);
    }
}

#[test]
fn an_edit_that_git_does_not_watch_is_a_change_of_the_working_tree() {
    let project = repository();
    git(&project, &["update-index", "--assume-unchanged", "a b.xml", "old/a.xml"]);
    project.write("a b.xml", bad());
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &[FAULT]);
}

#[test]
fn a_file_that_is_only_intended_to_be_added_does_not_exist() {
    let project = repository();
    project.write("doc/more.xml", project.read("doc/pos.xml").replace("\"pos\"", "\"more\""));
    project.write("draft.xml", bad());
    git(&project, &["add", "--intent-to-add", "."]);
    edit(&project, "doc/pos.xml", "NOUN", "VERB");
    git(&project, &["add", "doc/pos.xml"]);
    assert_finds(&project, &["--staged"], 0, &[]);
    edit(&project, "doc/anno.xml", "</struct>", "<rel xlink:href=\"more.xml\"/></struct>");
    git(&project, &["add", "doc/anno.xml"]);
    assert_finds(&project, &["--staged"], 1, &["doc/anno.xml:8 error paula::annoset-missing-file"]);
}

#[test]
fn what_a_sparse_checkout_lacks_is_read_from_git() {
    let project = repository();
    project.write("old/a.xml", good().replace("pos.xml", "../pos.xml"));
    project.write("a b.xml", good().replace("pos.xml", "old/pos.xml"));
    commit(&project);
    git(&project, &["sparse-checkout", "set", "doc"]);
    assert!(!project.path("old").exists());
    edit(&project, "pos.xml", "NOUN", "N");
    edit(&project, "a b.xml", "NOUN", "NUON");
    assert_finds(&project, &["--changed-since", "HEAD"], 1, &[FAULT, OLD_FAULT]);
    git(&project, &["add", "."]);
    assert_finds(&project, &["--staged"], 1, &[FAULT, OLD_FAULT]);
}

#[test]
fn a_file_that_git_stores_in_another_form_is_read_as_a_checkout_gives_it() {
    let project = repository();
    project.write(".gitattributes", "wide.xml working-tree-encoding=UTF-16LE-BOM\n");
    let text = format!("\u{feff}<?xml version=\"1.0\" encoding=\"UTF-16\"?>{}", bad());
    project.write("wide.xml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    git(&project, &["add", "."]);
    let as_on_disk = check(&project, &["wide.xml"]);
    std::fs::remove_file(project.path("wide.xml")).unwrap();
    assert_eq!(check(&project, &["--staged"]), as_on_disk);
}

/// On Windows and macOS either spelling leads to the folder. Renaming it comes nearest to that on any system.
#[test]
fn a_folder_may_be_spelt_otherwise_than_git_has_it() {
    for (tracked, spelt) in [("Corpus", "corpus"), ("caf\u{e9}", "cafe\u{301}")] {
        let project = repository();
        project.write(&format!("{tracked}/a.xml"), bad().replace("pos.xml", "../pos.xml"));
        git(&project, &["add", "."]);
        std::fs::rename(project.path(tracked), project.path(spelt)).unwrap();
        let fault = format!("{spelt}/a.xml:6 error folia::unknown-class");
        assert_finds(&project, &["--staged", spelt], 1, &[&fault]);
        git(&project, &["commit", "-m", "Add"]);
        assert_finds(&project, &["--changed-files", &format!("{tracked}/A.xml")], 1, &[&fault]);
    }
}

#[cfg(unix)]
#[test]
fn links_lead_to_what_is_staged() {
    use std::os::unix::fs::symlink;

    let project = repository();
    std::fs::remove_file(project.path("pos.xml")).unwrap();
    symlink("old/pos.xml", project.path("pos.xml")).unwrap();
    commit(&project);
    edit(&project, "old/pos.xml", "NOUN", "NUON");
    git(&project, &["add", "."]);
    project.write("old/pos.xml", SET);
    assert_finds(&project, &["--staged"], 1, &[FAULT]);

    let elsewhere = Project::new(&[]);
    symlink(project.path("old"), elsewhere.path("link")).unwrap();
    project.write("old/pos.xml", SET.replace("VERB", "V"));
    git(&project, &["add", "."]);
    for flag in ["--staged", "--changed-since=HEAD"] {
        assert_finds(&elsewhere, &[flag, "link"], 1, &["link/a.xml:6 error folia::unknown-class"]);
    }
}

#[cfg(unix)]
#[test]
fn a_hook_judges_the_commit_in_a_linked_worktree_too() {
    use std::os::unix::fs::PermissionsExt;

    let project = repository();
    git(&project, &["worktree", "add", "linked"]);
    assert_finds(&project, &["--changed-since", "HEAD"], 0, &[]);
    for check in ["annolint check --staged old", "cd old && annolint check --staged"] {
        let check = check.replace("annolint", &format!("'{}'", env!("CARGO_BIN_EXE_annolint")));
        project.write(".git/hooks/pre-commit", format!("#!/bin/sh\n{check}\n"));
        std::fs::set_permissions(project.path(".git/hooks/pre-commit"), PermissionsExt::from_mode(0o755)).unwrap();
        for top in [".", "linked"] {
            // `commit --all` and `commit PATH` each give the hook an index of their own.
            for (text, what, passes) in [(good(), "--all", true), (bad(), "--all", false), (bad(), "old", false)] {
                project.write(&format!("{top}/old/a.xml"), text + &format!("<!-- {} -->", check.len()));
                let output = git_command(&project, &["-C", top, "commit", "-m", "Change", what]).output().unwrap();
                let is_refused = String::from_utf8_lossy(&output.stderr).contains("folia::unknown-class");
                assert_eq!((output.status.success(), is_refused), (passes, !passes), "{top} {check}: {output:?}");
            }
        }
    }
}
