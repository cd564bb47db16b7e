//! The contract of `annolint check`: inputs, exit status, and what goes to which stream.

use std::io::Read;
use std::process::Stdio;

use crate::project::{CLEAN, FAULTY, Project, Run, with_faults};

const FORMATS: [&str; 9] = ["human", "short", "json", "jsonl", "html", "sarif", "github", "gitlab", "junit"];

#[test]
fn every_output_has_the_same_exit_status() {
    let project = Project::new(&[("clean.xml", CLEAN), ("faulty.xml", FAULTY), ("empty/notes.txt", "")]);
    for format in FORMATS {
        let status = |path| project.check_words(&["--output-format", format, path]).status;
        assert_eq!(["clean.xml", "faulty.xml", "missing.xml", "empty"].map(status), [0, 1, 2, 2], "{format}");
    }
}

#[test]
fn a_job_that_cannot_be_done_says_why() {
    let project = Project::new(&[("a.xml", CLEAN), ("none.txt", "\n")]);
    for (args, why) in [
        (&["missing.xml"][..], "`missing.xml` does not exist"),
        (&[], "nothing to check"),
        (&["--ignore", "xml::cutoff"], "did you mean `xml::cut-off`?"),
        (&["--select", "xml,shcema"], "did you mean `schema`?"),
        (&["--jobs", "0"], "invalid value '0'"),
        (&["--catalog", "missing.xml"], "`missing.xml` does not exist"),
        (&["--files-from", "none.txt"], "the list of `--files-from` is empty"),
        (&["--files-from", "-", "-"], "standard input cannot be both"),
        (&["--statistics", "--output-format", "html"], "`--statistics` needs"),
        (&["--output-file", "no/report.txt"], "its folder does not exist"),
        (&["--output-file", "."], "it is a folder"),
    ] {
        let run = project.run(&[&["check"], args].concat());
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(why), "{args:?}: {run:#?}");
    }
}

#[test]
fn a_broken_schema_or_catalog_is_drawn_and_reaches_programs_too() {
    let broken = "<element xmlns='http://relaxng.org/ns/structure/1.0' name='a'>\n<txet/></element>";
    let project = Project::new(&[("a.xml", CLEAN), ("b.rng", broken), ("catalog", "<catalog>\n<uri></catalog>")]);
    for (flag, file, line) in [("--schema", "b.rng", "2 │ <txet/>"), ("--catalog", "catalog", "2 │ <uri>")] {
        let run = project.run(&["check", flag, file]);
        assert!(
            run.status == 2 && run.stderr.contains(&format!("╭─[{file}:")) && run.stderr.contains(line),
            "{run:#?}"
        );
        let run = project.run(&["check", flag, file, "--output-format", "sarif"]);
        let sarif = &run.json()["runs"][0];
        assert_eq!((run.status, sarif["invocations"][0]["executionSuccessful"].as_bool()), (2, Some(false)));
        assert_eq!(sarif["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], file);
    }
}

#[test]
fn standard_input_is_checked_and_quoted() {
    let project = Project::new(&[("a.xml", CLEAN)]);
    let run = Run::of(project.words_command(&["-"]), FAULTY);
    assert!(run.status == 1 && run.stdout.contains("[<stdin>:2:18]") && run.stdout.contains("thé"), "{run:#?}");
    let run = Run::of(project.words_command(&["--stdin-filename", "a.xml"]), FAULTY);
    assert!(run.status == 1 && run.stdout.contains("[a.xml:2:18]") && run.stdout.contains("thé"), "{run:#?}");
    assert_eq!(Run::of(project.words_command(&["-"]), CLEAN).status, 0);
}

#[test]
fn a_list_of_files_may_come_from_any_system() {
    let project = Project::new(&[("a b.xml", CLEAN), ("é.xml", CLEAN), ("unlisted.xml", FAULTY)]);
    let wide = "\u{FEFF}a b.xml\r\né.xml\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in ["a b.xml\n\né.xml".into(), "\u{FEFF}a b.xml\r\né.xml\r\n".into(), "./a b.xml\0é.xml\0".into(), wide]
    {
        let list: Vec<u8> = list;
        let run = Run::of(project.words_command(&["--files-from", "-"]), list);
        assert_eq!(run.stdout, "Checked 2 files: no errors\n");
    }
}

#[test]
fn an_output_file_takes_the_findings_and_never_replaces_a_document() {
    let project = Project::new(&[("a.xml", FAULTY)]);
    for format in FORMATS {
        let run = project.check_words(&["a.xml", "--output-format", format, "--output-file", "report"]);
        assert_eq!((run.status, &*run.stdout), (1, ""));
        assert_eq!(project.read("report"), project.check_words(&["a.xml", "--output-format", format]).stdout);
    }
    assert_eq!(project.check_words(&["a.xml", "--output-file", "./a.xml"]).status, 2);
    assert_eq!(project.read("a.xml"), FAULTY);
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let project = Project::new(&[("a.xml", &with_faults(3000))]);
    for format in FORMATS {
        let mut command = project.words_command(&["--quiet", "--show-all", "--output-format", format]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(1), ""), "{format}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_not_a_pass() {
    let project = Project::new(&[("a.xml", CLEAN)]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = project.words_command(&[]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("the output cannot be written"));
}

#[test]
fn no_output_depends_on_the_number_of_jobs() {
    let project = Project::new(&[]);
    (0..30).for_each(|number| project.write(&format!("{number}.xml"), with_faults((30 - number) * 3)));
    for format in FORMATS {
        let [one, many] = ["1", "7"].map(|jobs| project.check_words(&["--output-format", format, "-j", jobs]).stdout);
        assert!(one == many, "{format}");
    }
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let project = Project::new(&[("a.xml", FAULTY)]);
    let has_colour = |args: &[&str], variables: &[&str]| {
        let mut command = project.words_command(args);
        command.envs(variables.iter().map(|name| (name, "1")));
        Run::of(command, "").stdout.contains('\x1B')
    };
    assert!(!has_colour(&[], &[]));
    assert!(has_colour(&[], &["CLICOLOR_FORCE"]));
    assert!(!has_colour(&[], &["CLICOLOR_FORCE", "NO_COLOR"]));
    assert!(!has_colour(&["--color", "never"], &["CLICOLOR_FORCE"]));
    assert!(has_colour(&["--color", "always"], &["NO_COLOR"]));
    assert!(!has_colour(&["--color", "always", "--output-format", "json"], &[]));
}
