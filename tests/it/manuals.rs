//! The subcommands that tell about annolint, and the pages that must keep up with it.

use std::path::Path;

use crate::project::Project;

fn output(args: &[&str]) -> String {
    let run = Project::new(&[]).run(args);
    assert_eq!(run.status, 0, "{run:#?}");
    run.stdout
}

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)).unwrap_or_default()
}

fn flags_of_check() -> Vec<String> {
    let help = output(&["check", "--help"]);
    let flag = regex::Regex::new(r"(?m)^ {2,6}(?:-\w, )?(--[a-z-]+)").unwrap();
    let flags: Vec<_> = flag.captures_iter(&help).map(|found| found[1].to_owned()).collect();
    assert!(flags.len() > 15, "{help}");
    flags
}

#[test]
fn the_page_of_rules_is_current() {
    assert!(
        page("rules.md") == output(&["rules", "--output-format", "markdown"]),
        "run `cargo run -q -- rules --output-format markdown > docs/rules.md`"
    );
}

#[test]
fn every_flag_is_in_the_docs_the_man_page_and_the_completions() {
    let (docs, man) = (page("command-line.md"), output(&["man"]).replace("\\-", "-"));
    let scripts = ["bash", "zsh", "fish", "powershell", "elvish"].map(|shell| output(&["completions", shell]));
    assert!(man.contains(".TH annolint 1"));
    for flag in flags_of_check().iter().filter(|flag| *flag != "--help") {
        assert!(docs.contains(flag), "docs/command-line.md lacks {flag}");
        assert!(man.contains(flag) && scripts.iter().all(|script| script.contains(&flag[2..])), "{flag}");
    }
    assert!(scripts[0].contains("xml::cut-off"));
}

#[test]
fn every_rule_is_listed_and_explained() {
    let list = output(&["rules"]);
    assert_eq!(list.lines().count(), annolint::rules().len());
    for (line, rule) in list.lines().zip(annolint::rules()) {
        assert!(line.starts_with(rule.code()) && line.ends_with(&rule.summary()), "{line}");
        assert!(!rule.explanation().is_empty(), "{} has no explanation", rule.code());
    }
    assert!(output(&["rules", "xml"]).lines().all(|line| line.starts_with("xml::")));
    let explanation = output(&["explain", "xml::cut-off"]);
    assert!(explanation.starts_with("xml::cut-off\n\nA file ends") && explanation.ends_with("Reported as an error.\n"));
    let explanation = output(&["explain", "paula::backward-range"]);
    let (faulty, mended) = explanation.split_once("\nFaulty").unwrap().1.split_once("\nMended").unwrap();
    assert!(faulty.contains("id('tok_4')/range-to(id('tok_3'))") && mended.contains("id('tok_3')/range-to"));
}

#[test]
fn explain_suggests_the_rule_that_was_meant() {
    for written in ["xml::cutoff", "cut-off", "cut_off", "folia::cut-off", "xml:cut-off", "xml::cut"] {
        let run = Project::new(&[]).run(&["explain", written]);
        assert!(run.status == 2 && run.stderr.contains("did you mean `xml::cut-off`?"), "{run:#?}");
    }
}
