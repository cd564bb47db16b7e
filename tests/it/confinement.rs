//! A document's references cannot make annolint read a file outside the project, or wait on a pipe.

use std::os::unix::fs::symlink;
use std::process::Command;
use std::time::Duration;

use crate::project::Project;

/// A file that is quoted by whatever reads it, since it is faulty in every language.
const BAIT: &str = "<BAIT></other>";

const FOLIA: &str = "<FoLiA xmlns='http://ilk.uvt.nl/folia' xml:id='a' version='2.5'><metadata><annotations>\
    <token-annotation/><pos-annotation set='SET'/></annotations></metadata>\
    <text xml:id='t'>EXTERNAL<w xml:id='w'><pos class='N'/></w></text></FoLiA>";

/// Each kind of reference: the arguments, a document with `@` for its target, and whether the target is read.
fn references() -> Vec<(&'static [&'static str], String, bool)> {
    let entity = "<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e SYSTEM '@'>]><a>&e;</a>";
    let paula = "<paula version='1.1'><header paula_id='a'/><markList xmlns:xlink='http://www.w3.org/1999/xlink' \
        type='span' xml:base='@'><mark id='m' xlink:href='#t'/><mark id='n' xlink:href='@#t'/></markList></paula>";
    let tiger = "<corpus id='c'><head external='@'/><body/></corpus>";
    vec![
        (&["--well-formed"], entity.to_owned(), true),
        (&["--schema", "doctype"], entity.to_owned(), true),
        (&["--well-formed"], "<!DOCTYPE a SYSTEM '@'><a/>".to_owned(), true),
        (&["--schema", "doctype"], "<!DOCTYPE a [<!ENTITY % e SYSTEM '@'>%e;]><a/>".to_owned(), true),
        (
            &[],
            "<!DOCTYPE Document SYSTEM '@' [<!ENTITY e SYSTEM '@'>]><Document format='1.5'>&e;</Document>".to_owned(),
            false,
        ),
        (&[], FOLIA.replace("SET", "@").replace("EXTERNAL", ""), true),
        (&[], FOLIA.replace("2.5", "0.12").replace("EXTERNAL", "<external xml:id='e' src='@' include='yes'/>"), true),
        (&[], tiger.to_owned(), true),
        // A pointer is never followed out of its document's folder.
        (&[], paula.to_owned(), false),
    ]
}

/// All that a check of `project/doc/a.xml` prints, with `project` as the current folder.
fn output(project: &Project, args: &[&str], document: &str, target: &str) -> String {
    project.write("project/doc/a.xml", document.replace('@', target));
    let mut command = project.command(&["check", "doc/a.xml"]);
    command.args(args).current_dir(project.path("project"));
    let output = assert_cmd::Command::from_std(command).timeout(Duration::from_secs(60)).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{document} with {target}: {output:?}");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn make_pipe(project: &Project, name: &str) {
    assert!(Command::new("mkfifo").arg(project.path(name)).status().unwrap().success());
}

fn baited() -> Project {
    Project::new(&[("private/bait.xml", BAIT), ("project/inside/bait.xml", BAIT), ("project/annolint.toml", "")])
}

#[test]
fn a_reference_is_followed_only_within_the_project() {
    let project = baited();
    symlink("../../private/bait.xml", project.path("project/inside/link.xml")).unwrap();
    symlink("../private", project.path("project/door")).unwrap();
    let absolute = project.path("private/bait.xml").display().to_string();
    let ways_out = [
        "../../private/bait.xml",
        "%2E%2E/%2E%2E/private/bait.xml",
        &absolute,
        &format!("file://{absolute}"),
        "../inside/link.xml",
        "../door/bait.xml",
        "../door/../private/bait.xml",
    ];
    for (args, document, is_read) in references() {
        let inside = output(&project, args, &document, "../inside/bait.xml");
        assert_eq!(inside.contains("BAIT"), is_read, "{document}\n{inside}");
        for target in ways_out {
            let outside = output(&project, args, &document, target);
            assert!(!outside.contains("BAIT"), "{document} with {target}\n{outside}");
        }
    }
}

#[test]
fn a_report_does_not_tell_whether_a_file_outside_exists() {
    let project = baited();
    for (args, document, _) in references() {
        let [present, absent] =
            ["bait", "bail"].map(|name| output(&project, args, &document, &format!("../../private/{name}.xml")));
        assert_eq!(present, absent.replace("bail", "bait"));
    }
}

#[test]
fn a_reference_to_a_pipe_is_not_waited_on() {
    let project = baited();
    make_pipe(&project, "project/inside/pipe.xml");
    symlink("pipe.xml", project.path("project/inside/link.xml")).unwrap();
    for (args, document, is_read) in references() {
        for target in ["../inside/pipe.xml", "../inside/link.xml"] {
            let output = output(&project, args, &document, target);
            assert!(output.contains(target) || !is_read, "the reference passes in silence: {document}\n{output}");
        }
    }
}

#[test]
fn links_and_pipes_in_a_folder_are_reported_and_not_read() {
    let project = Project::new(&[("private/bait.xml", BAIT), ("project/a.xml", "<a/>")]);
    symlink("../private/bait.xml", project.path("project/file.xml")).unwrap();
    symlink("../private", project.path("project/folder")).unwrap();
    symlink(".", project.path("project/loop")).unwrap();
    make_pipe(&project, "project/pipe.xml");
    let check = |path: &str| {
        let mut command = project.command(&["check", "--well-formed", "--output-format", "short", path]);
        command.current_dir(project.path("project"));
        let output = assert_cmd::Command::from_std(command).timeout(Duration::from_secs(60)).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let report = check(".");
    let codes: Vec<_> = report.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
    assert_eq!(codes, ["[io::link-outside]", "[io::link-outside]", "[io::unreadable]"], "{report}");
    assert!(check("file.xml").contains("BAIT"), "what the user names may lie anywhere");
}
