//! Very many findings, in little memory and within the limits of the services that take them.

use super::*;

/// `files` documents with `each` unknown classes.
fn flooded(files: usize, each: usize) -> Project {
    let ids: Vec<_> = (0..each).map(|number| format!("w{number}")).collect();
    let text = story(&ids.iter().map(|id| (id.as_str(), "NUON")).collect::<Vec<_>>());
    let project = Project::new(&[("pos.xml", SET)]);
    (0..files).for_each(|number| project.write(&format!("{number:03}.xml"), &text));
    project
}

/// All these findings at once would take several times the cap.
#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_findings() {
    let project = flooded(150, 1_000);
    for (args, lines) in [("--statistics", None), ("--quiet", None), ("--output-format short", Some(150_000))] {
        let script = format!("ulimit -d 45000 && \"$0\" check --jobs 1 {args}");
        let mut command = std::process::Command::new("sh");
        command.current_dir(project.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_annolint")]);
        let run = crate::project::Run::of(command, "");
        assert_eq!(run.status, 1, "{args}: {}", run.stderr);
        match lines {
            None => assert!(run.stdout.contains("150,000 errors"), "{args}: {}", run.stdout),
            Some(lines) => {
                let files: Vec<_> = run.stdout.lines().map(|line| &line[..3]).collect();
                assert!(files.len() == lines && files.is_sorted());
            }
        }
    }
}

#[test]
fn the_limits_of_the_services_are_kept_with_errors_first() {
    let project = flooded(26, 1_000);
    project.write("annolint.toml", "[[override]]\npaths = ['00*', '01*']\nrules.folia = 'warning'");
    project.write("zz.xra", "<Document format=\"1.5\"><Wrong/></Document>");
    let output = |format| project.run(&["check", "--output-format", format]);

    let sarif = &output("sarif").json()["runs"][0];
    let levels: Vec<_> = sarif["results"].as_array().unwrap().iter().map(|it| it["level"] == "error").collect();
    assert_eq!((levels.len(), levels.iter().take_while(|is_error| **is_error).count()), (25_000, 6_001));
    assert!(sarif["invocations"].to_string().contains("leaves out 1,001 warnings"));

    let github = output("github").stdout;
    let commands: Vec<_> = github.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(commands, [&["::error"; 10][..], &["::warning"; 10], &["::notice"]].concat());
    assert!(
        github.contains("file=zz.xra") && github.contains("leaves out 5,991 errors and 19,990 warnings"),
        "{github}"
    );
}

#[test]
fn junit_stays_under_thirty_megabytes() {
    // Each finding repeats the long path several times.
    let folder = ["f".repeat(200), "g".repeat(200), "h".repeat(200)].join("/");
    let project = Project::new(&[(&format!("{folder}/pos.xml"), SET)]);
    project.write(&format!("{folder}/a.xml"), flooded(1, 25_000).read("000.xml"));
    let junit = project.run(&["check", "--output-format", "junit"]).stdout;
    assert!((10_000_000..30_000_000).contains(&junit.len()), "{}", junit.len());
    assert!(
        junit.contains("This report leaves out")
            && junit.contains("25,000 errors")
            && junit.ends_with("</testsuites>\n")
    );
}
