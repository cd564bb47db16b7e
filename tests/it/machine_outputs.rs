//! What programs read. `tests/outputs/` also holds SARIF and JUnit to their schemas, and opens the page in a browser.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::project::{CLEAN, FAULTY, Project, Run, with_faults};

fn output(project: &Project, format: &str) -> Run {
    project.check_words(&["--output-format", format])
}

#[test]
fn json_has_the_promised_fields() {
    let project = Project::new(&[("a.xml", FAULTY), ("b.xml", CLEAN)]);
    let mut report = output(&project, "json").json();
    let fault = report["diagnostics"][1].as_object_mut().unwrap();
    assert!(["message", "help"].iter().all(|field| fault.remove(*field).unwrap().is_string()));
    assert!(fault.remove("label").is_some());
    assert!(fault["related"][0].as_object_mut().unwrap().remove("message").unwrap().is_string());
    let first =
        json!({"path": "a.xml", "line": 2, "column": 10, "end_line": 2, "end_column": 11, "offset": 17, "length": 1});
    let expected = json!({
        "code": "schema::duplicate-id", "severity": "error", "path": "a.xml", "line": 4, "column": 10,
        "end_line": 4, "end_column": 11, "offset": 50, "length": 1, "related": [first],
        "cause": "schema::duplicate-id a in a.xml", "document": "a.xml", "element": "a", "value": "a", "fix": null,
    });
    assert_eq!(report["diagnostics"][1], expected);
    let summary = json!({
        "files": 2, "errors": 2, "warnings": 0, "formats": {}, "rules": {"schema::duplicate-id": 1, "schema::invalid-value": 1},
        "skipped": 0, "skipped_paths": [], "unchecked": 0, "not_checked": [], "baselined": 0, "settings": [],
        "documents": 2, "documents_with_errors": 1, "causes": 2, "ignored": 0, "passed_over": {}, "passed_over_paths": {},
    });
    assert_eq!((&report["version"], &report["summary"]), (&json!(1), &summary));
    let counts = |format| project.check_words(&["--output-format", format, "--statistics"]).json();
    assert_eq!(counts("json"), json!({"version": 1, "diagnostics": [], "summary": summary}));
    assert_eq!(counts("jsonl"), json!({"version": 1, "summary": summary}));
}

#[test]
fn json_counts_formats_and_names_skipped_files() {
    let project = Project::new(&[("a.xra", "<Document format='1.5'/>"), ("other.xml", CLEAN)]);
    let summary = &project.run(&["check", "--output-format", "json"]).json()["summary"];
    assert_eq!((&summary["formats"], &summary["skipped_paths"]), (&json!({"xra": 1}), &json!(["other.xml"])));
}

#[test]
fn jsonl_of_the_parts_is_that_of_the_whole() {
    let project = Project::new(&[("a.xml", FAULTY), ("b.xml", CLEAN), ("c.xml", FAULTY)]);
    let whole = output(&project, "jsonl").stdout;
    let parts = ["a.xml", "b.xml", "c.xml"].map(|part| project.check_words(&["--output-format", "jsonl", part]).stdout);
    assert_eq!(parts.concat(), whole);
    let mut lines: Vec<Value> = whole.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lines.iter_mut().for_each(|line| assert_eq!(line.as_object_mut().unwrap().remove("version"), Some(json!(1))));
    assert_eq!(Value::from(lines), output(&project, "json").json()["diagnostics"]);
}

#[test]
fn sarif_points_at_rules_and_places() {
    let project =
        Project::new(&[("één twee/a:#1.xml".replace(':', if cfg!(unix) { ":" } else { "" }).as_str(), FAULTY)]);
    let log = output(&project, "sarif").json();
    let run = &log["runs"][0];
    assert_eq!((&log["version"], &run["columnKind"]), (&json!("2.1.0"), &json!("unicodeCodePoints")));
    for result in run["results"].as_array().unwrap() {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!((&rule["id"], &result["level"]), (&result["ruleId"], &json!("error")));
        // GitHub's code scanning needs these three.
        assert!(["shortDescription", "fullDescription", "help"].iter().all(|part| rule[part]["text"].is_string()));
    }
    let uri = format!("%C3%A9%C3%A9n%20twee/a{}%231.xml", if cfg!(unix) { "%3A" } else { "" });
    let region = json!({"startLine": 2, "startColumn": 18, "endLine": 2, "endColumn": 22});
    let place = json!({"artifactLocation": {"uri": uri}, "region": region});
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place);
    assert_eq!(run["results"][1]["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 2);
}

#[test]
fn github_has_columns_only_within_one_line() {
    let project = Project::new(&[("a.xml", "<words><w pos='x'/>\nstray\ntext</words>"), ("b.xml", "")]);
    let run = output(&project, "github");
    let commands: Vec<_> = run.stdout.lines().map(|line| line.split_once(",title=").unwrap().0).collect();
    assert_eq!(
        commands[..2],
        ["::error file=a.xml,line=1,endLine=1,col=16,endColumn=17", "::error file=a.xml,line=2,endLine=3"]
    );
    assert!(commands.len() == 3 && commands[2].starts_with("::error file=b.xml,line=1"));
}

#[test]
fn gitlab_has_the_required_fields_and_lasting_fingerprints() {
    let project = Project::new(&[("a.xml", &with_faults(2)), ("b.xml", &with_faults(1))]);
    let fingerprints = |issues: Value| -> BTreeSet<String> {
        issues.as_array().unwrap().iter().map(|issue| issue["fingerprint"].as_str().unwrap().to_owned()).collect()
    };
    let issues = output(&project, "gitlab").json();
    assert!(issues[0]["description"].as_str().unwrap().contains("`nuon`"));
    assert_eq!((&issues[0]["check_name"], &issues[0]["severity"]), (&json!("schema::invalid-value"), &json!("major")));
    assert_eq!(issues[1]["location"], json!({"path": "a.xml", "lines": {"begin": 3, "end": 3}}));
    let before = fingerprints(issues);
    project.write("a.xml", format!("<!-- moved -->\n{}", with_faults(2)));
    assert_eq!((before.len(), &before), (3, &fingerprints(output(&project, "gitlab").json())));
    assert_eq!(output(&Project::new(&[("a.xml", CLEAN)]), "gitlab").json(), json!([]));
}

#[test]
fn services_get_paths_from_the_root_of_the_checkout() {
    let project = Project::new(&[("corpus/a.xml", FAULTY)]);
    let root = project.path("").canonicalize().unwrap();
    let mut from_below = project.words_command(&["--output-format", "gitlab", "./a.xml"]);
    from_below.current_dir(root.join("corpus")).env("CI_PROJECT_DIR", &root);
    let mut in_full = project.words_command(&["--output-format", "gitlab"]);
    in_full.arg(root.join("corpus"));
    for command in [from_below, in_full] {
        assert_eq!(Run::of(command, "").json()[0]["location"]["path"], "corpus/a.xml");
    }
}

#[test]
fn junit_counts_its_cases_and_is_never_empty() {
    let project = Project::new(&[("a.xml", FAULTY)]);
    let report = output(&project, "junit").stdout;
    assert!(report.contains(r#"<testsuites name="annolint" tests="3" failures="2" errors="0">"#), "{report}");
    assert!(report.contains(r#"<testcase name="schema::invalid-value at 2:18" classname="a.xml"><failure "#));
    assert_eq!((report.matches("<testcase ").count(), report.matches("<failure ").count()), (3, 2));
    project.write("a.xml", CLEAN);
    let report = output(&project, "junit").stdout;
    assert_eq!((report.matches("<testcase ").count(), report.matches("<failure ").count()), (1, 0));
}

#[test]
fn the_page_starts_with_the_verdict_and_what_was_not_checked() {
    let project = Project::new(&[("a.xml", FAULTY), ("b.xml", CLEAN)]);
    let page = output(&project, "html").stdout;
    let order = ["<h1>Not valid</h1>", "<h2>Not checked", "<h2>Findings by rule", "<h2>Findings by file"];
    assert!(order.map(|part| page.find(part).expect(part)).is_sorted());
    let page = |args: &[&str]| project.check_words(&[&["--output-format", "html", "b.xml"], args].concat()).stdout;
    assert!(page(&[]).contains("<h1>Valid</h1>"));
    assert!(page(&["--shallow"]).contains("<h1>No errors, but not all was checked</h1>"));
}
