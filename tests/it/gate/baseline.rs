use super::*;
use crate::project::Run;

const USE: [&str; 2] = ["--baseline", "known.tsv"];

fn record(project: &Project, paths: &[&str]) {
    assert_eq!(project.run(&[&["check", "--write-baseline", "known.tsv"], paths].concat()).status, 0);
}

#[test]
fn old_faults_pass_when_they_move_and_the_new_one_is_told_apart() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &story(&[("w1", "NUON"), ("w2", "VREB")]))]);
    record(&project, &[]);
    assert_finds(&project, &USE, 0, &[]);
    project.write("a.xml", story(&[("w0", "NUON"), ("w1", "NUON"), ("w2", "VREB")]).replace('\n', "\r\n"));
    assert_finds(&project, &USE, 1, &["a.xml:6 error folia::unknown-class"]);
    project.write("a.xml", story(&[("x0", "NOUN"), ("x1", "NUON"), ("x2", "VREB")]));
    assert_finds(&project, &USE, 0, &[]);
    project.write("a.xml", story(&[("w1", "NOUN"), ("w2", "VRB")]));
    assert_finds(&project, &USE, 1, &["a.xml:7 error folia::unknown-class"]);
}

#[test]
fn one_more_unlisted_file_is_a_new_fault() {
    let project = project_with_document(&[]);
    edit(&project, "doc/anno.xml", "<rel xlink:href=\"pos.xml\"/>", "");
    record(&project, &[]);
    assert_finds(&project, &USE, 0, &[]);
    project.write("doc/upos.xml", project.read("doc/pos.xml").replace("\"pos\"", "\"upos\""));
    assert_finds(&project, &USE, 1, &["doc/anno.xml:4 error paula::annoset-unlisted-file"]);
}

/// The fixture stands for what users have stored. It must never change.
#[test]
fn version_1_is_written_and_read_from_any_folder() {
    let stored = include_str!("../../fixtures/stored/baseline-1.tsv");
    let project =
        Project::new(&[("corpus/pos.xml", SET), ("corpus/100%.xml", &story(&[("w1", "NUON"), ("w2", "some  verb")]))]);
    record(&project, &[]);
    assert_eq!(project.read("known.tsv"), stored);
    project.write("known.tsv", stored.replace('\n', "\r\n"));
    let mut command = project.command(&["check", "--baseline", "../known.tsv"]);
    command.current_dir(project.path("corpus"));
    let run = Run::of(command, "");
    assert!(run.status == 0 && run.stdout.contains("2 faults that the baseline knows"), "{run:?}");
}

#[test]
fn recording_a_part_keeps_the_rest_and_no_other_file_is_overwritten() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &bad()), ("b.xml", &bad())]);
    record(&project, &[]);
    project.write("a.xml", good());
    record(&project, &["a.xml"]);
    assert!(project.read("known.tsv").contains("b.xml") && !project.read("known.tsv").contains("a.xml"));
    assert_eq!(project.run(&["check", "--write-baseline", "b.xml"]).status, 2);
    assert_eq!(project.read("b.xml"), bad());
}
