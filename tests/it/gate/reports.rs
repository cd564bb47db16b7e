//! A report replaces nothing but a report, and is written whole or not at all.

use std::fs;

use super::*;

#[test]
fn no_input_is_replaced() {
    let project = project_with_document(&[("pos.xml", SET), ("a.xml", &bad()), ("b.folia.xml", &good())]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.txt"]).status, 0);
    let others = [
        ("annolint.toml", "paula.tagsets.pos = { file = 'tags.txt' }"),
        ("tags.txt", "NOUN"),
        ("list.txt", "a.xml"),
        ("d.zip", "PK"),
        ("d.tar.gz", ""),
        ("d.7z", "7z\0"),
        ("empty.xra", ""),
        ("broken.xml", "<FoLiA"),
        ("pointer.xml", "version https://git-lfs.example/spec/v1"),
        ("catalog", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>"),
        ("own.dtd", "<!ELEMENT a EMPTY>"),
        ("set.ttl", "@prefix skos: <http://www.w3.org/2004/02/skos/core#> ."),
    ];
    others.iter().for_each(|(name, text)| project.write(name, text));
    let names =
        others.map(|(name, _)| name).into_iter().chain(["pos.xml", "a.xml", "b.folia.xml", "doc/tok.xml", "known.txt"]);
    for name in names {
        let before = project.read(name);
        let run = project.run(&["check", "-o", name, "--files-from", "list.txt"]);
        assert!(run.status == 2 && run.stderr.contains("does not replace it"), "{name}: {run:#?}");
        assert_eq!(project.read(name), before);
    }
}

#[test]
fn an_earlier_report_is_replaced_whatever_it_is_called() {
    let project = Project::new(&[("corpus/pos.xml", SET), ("corpus/a.xml", &bad())]);
    for name in ["report", "report.xml"] {
        for format in ["human", "short", "json", "jsonl", "html", "sarif", "github", "gitlab", "junit", "human"] {
            let args = ["check", "corpus", "--output-format", format];
            assert_eq!(project.run(&[&args[..], &["-o", name]].concat()).status, 1, "{name} before {format}");
            assert!(project.read(name).contains("folia::unknown-class"));
        }
    }
}

#[cfg(unix)]
#[test]
fn a_report_that_fails_halfway_leaves_the_earlier_one() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &bad()), ("report.html", "earlier")]);
    let mut command = std::process::Command::new("sh");
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" check --output-format html -o report.html";
    command.current_dir(project.path("")).args(["-c", script, env!("CARGO_BIN_EXE_annolint")]);
    let run = crate::project::Run::of(command, "");
    assert!(run.status == 2 && run.stderr.contains("cannot be written"), "{run:?}");
    assert_eq!((project.read("report.html").as_str(), fs::read_dir(project.path("")).unwrap().count()), ("earlier", 3));
}

#[cfg(target_os = "linux")]
#[test]
fn an_interruption_leaves_no_temporary_file() {
    use std::process::Command;
    let words: Vec<_> = (0..100_000).map(|number| format!("w{number}")).collect();
    let long = story(&words.iter().map(|id| (id.as_str(), "NUON")).collect::<Vec<_>>());
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &long), ("out/report", "earlier")]);
    // Under `nohup` the tests ignore signals, and so would annolint.
    let mut command = Command::new("env");
    command.current_dir(project.path("")).args(["--default-signal", env!("CARGO_BIN_EXE_annolint")]);
    let mut child = command.args(["check", "a.xml", "--output-format", "jsonl", "-o", "out/report"]).spawn().unwrap();
    let entries = || fs::read_dir(project.path("out")).unwrap().count();
    while entries() == 1 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!((project.read("out/report").as_str(), entries()), ("earlier", 1));
}
