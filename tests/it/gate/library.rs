use annolint::{Checker, Error, Format, Options, Severity};

use super::*;

#[test]
fn a_path_a_text_and_the_command_give_the_same_diagnostic() {
    let project = Project::new(&[("pos.xml", SET), ("a.xml", &bad())]);
    let checker = Checker::new(Options::default()).unwrap();
    let from_path = checker.check_path(project.path("a.xml")).unwrap();
    let printed = project.run(&["check", "--output-format", "json", "a.xml"]).json();
    std::fs::remove_file(project.path("a.xml")).unwrap();
    assert_eq!(checker.check_text(project.path("a.xml"), &bad()).unwrap().diagnostics, from_path.diagnostics);
    let [found] = &from_path.diagnostics[..] else { panic!("{from_path:?}") };
    assert_eq!((found.code(), found.severity), ("folia::unknown-class", Severity::Error));
    assert_eq!(&bad()[found.location.offset as usize..][..found.location.length as usize], "NUON");
    assert_eq!(printed["diagnostics"][0]["message"], found.message);
    assert_eq!(from_path.summary.formats[&Format::Folia], 1);
}

#[test]
fn a_text_is_already_decoded_whatever_it_declares() {
    let project = Project::new(&[("pos.xml", SET)]);
    let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", story(&[("w1", "NÖUN")]));
    let report = Checker::new(Options::default()).unwrap().check_text(project.path("a.xml"), &text).unwrap();
    assert!(report.diagnostics.iter().any(|found| found.message.contains("`NÖUN`")), "{report:?}");
}

#[test]
fn a_job_that_cannot_be_done_is_an_error_and_no_report() {
    let project = Project::new(&[("pom.xml", "<project/>")]);
    let checker = Checker::new(Options::default()).unwrap();
    assert!(matches!(checker.check_path(project.path("absent")), Err(Error::Path { .. })));
    assert!(matches!(checker.check_path(project.path("")), Err(Error::NothingToCheck { skipped: 1, .. })));
    let mut options = Options::default();
    options.ignore.push("folia::unkown-class".to_owned());
    assert!(matches!(Checker::new(options), Err(Error::UnknownRule { suggestion: Some("folia::unknown-class"), .. })));
}
