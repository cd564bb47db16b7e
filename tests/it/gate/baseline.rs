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

#[test]
fn a_baseline_outlasts_excel_and_notepad() {
    let words = [("w1", "a, b"), ("w2", "say &quot;hi&quot;"), ("w3", "NUON")];
    let quoting = story(&words).replace("\"NUON\"", "'\"NUON\"'");
    let project = Project::new(&[("pos.xml", SET), ("a, b.xml", &quoting)]);
    record(&project, &[]);
    let written = project.read("known.tsv");
    let quoted = |cell: &str| match cell.contains([',', '"']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.to_owned(),
    };
    let row =
        |line: &str| line.split('\t').map(quoted).chain(std::iter::repeat(String::new())).take(6).collect::<Vec<_>>();
    let excel: String = written.lines().chain([""]).map(|line| row(line).join("\t") + "\r\n").collect();
    let wide: Vec<u8> = format!("\u{FEFF}{excel}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [excel.into_bytes(), wide, written.replace('\n', "\r").into(), written.replace('\n', "  \n").into()] {
        project.write("known.tsv", saved);
        assert_finds(&project, &USE, 0, &[]);
    }
    project.write("known.tsv", written.replace('\t', ";").replacen('\n', ";;;;\n", 1));
    assert!(project.run(&[&["check"], &USE[..]].concat()).stderr.contains("tabs between"));
}

#[test]
fn a_list_of_files_outlasts_them_too() {
    let project = Project::new(&[("pos.xml", SET), ("a, b.xml", &good()), ("é.xml", &good()), ("c.xml", &good())]);
    project.write("list.csv", b"\"a, b.xml\",,\r\xE9.xml  \r\r,,\r c.xml\t\t");
    assert!(project.run(&["check", "--files-from", "list.csv"]).stdout.ends_with("Checked 3 FoLiA files: no errors\n"));
}
