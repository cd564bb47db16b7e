//! Runs the cases in `conformance/AREA/SUBJECT.toml`; `docs/cases.md` describes them.

mod case;
mod engines;
mod folder;
mod outcome;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, panic, thread};

use case::{Case, Form, Subject};
use folder::Folder;
use outcome::Outcome;

/// The subjects whose `AREA/SUBJECT.toml` starts with `prefix`, and what is wrong with those that cannot be read.
fn subjects(prefix: &str) -> (Vec<Subject>, Vec<String>) {
    let members = |folder: &Path| -> BTreeSet<PathBuf> {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
    };
    let (mut subjects, mut failures) = (Vec::new(), Vec::new());
    for area in members(&Path::new(env!("CARGO_MANIFEST_DIR")).join("conformance")) {
        for file in members(&area).iter().filter(|file| file.extension().is_some_and(|end| end == "toml")) {
            let name = format!("{}/{}", area.file_name().unwrap().display(), file.file_stem().unwrap().display());
            if format!("{name}.toml").starts_with(prefix) {
                match Subject::read(&name, file) {
                    Ok(subject) => subjects.push(subject),
                    Err(why) => failures.push(format!("{name}.toml: {why}")),
                }
            }
        }
    }
    (subjects, failures)
}

/// Runs both forms of a case. Returns its part of the snapshot, or what went wrong.
fn run(subject: &Subject, number: usize, case: &Case) -> Result<String, String> {
    let kept = env::var_os("CASES_OUT").map(|out| Path::new(&out).join(&subject.name).join(format!("{number:03}")));
    let check = |form: Form| -> Result<(Folder, Outcome), String> {
        let folder = Folder::of(case, &subject.area, form)?;
        if let Some(kept) = &kept {
            folder.write(&kept.join(form.name()));
            fs::write(kept.join("case.json"), case.description().to_string()).unwrap();
        }
        let scratch = tempfile::tempdir().unwrap();
        folder.write(scratch.path());
        let outcome = Outcome::of(scratch.path(), &case.args).map_err(|why| format!("{} form: {why}", form.name()))?;
        Ok((folder, outcome))
    };
    let mut listing = format!("## {}\n", case.name);
    let mut failures = Vec::new();
    if !case.expect.is_empty() {
        let (folder, outcome) = check(Form::Invalid)?;
        listing += &outcome.listing();
        if !outcome.meets(&case.expect, &folder) {
            let (wanted, found) = (case.expect.join("\n  "), outcome.quotations(&folder).join("\n  "));
            failures.push(format!("expected:\n  {wanted}\nfound:\n  {found}\n{}", outcome.listing()));
        }
    }
    let (_, twin) = check(Form::Valid)?;
    if twin.status == 2 || twin.codes().any(|code| !case.twin_allows.iter().any(|allowed| allowed == code)) {
        failures.push(format!("the valid form is not clean:\n{}", twin.listing()));
    }
    if case.expect.is_empty() {
        listing += &twin.listing();
    }
    if failures.is_empty() { Ok(listing) } else { Err(failures.join("\n")) }
}

/// Whether `listing` is the subject's snapshot. If not, insta has printed the difference.
fn matches_snapshot(subject: &Subject, listing: &str) -> bool {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(subject.area.join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let name = subject.name.rsplit('/').next().unwrap();
    panic::catch_unwind(panic::AssertUnwindSafe(|| settings.bind(|| insta::assert_snapshot!(name, listing)))).is_ok()
}

#[test]
fn conformance_cases() {
    let prefix = env::var("CASES").unwrap_or_default();
    let (subjects, mut failures) = subjects(prefix.trim_start_matches("conformance/"));
    assert!(!subjects.is_empty() || !failures.is_empty(), "no case file starts with `{prefix}`");
    let cases: Vec<_> = subjects
        .iter()
        .flat_map(|subject| (1..).zip(&subject.cases).map(move |(number, case)| (subject, number, case)))
        .collect();
    let results: Vec<_> = cases.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(&(subject, number, case)) = cases.get(index) else { break };
                    results[index].set(run(subject, number, case)).unwrap();
                }
            });
        }
    });
    let mut results = results.into_iter().map(|result| result.into_inner().unwrap());
    for subject in &subjects {
        let mut listings = Vec::new();
        for (case, result) in subject.cases.iter().zip(&mut results) {
            match result {
                Ok(listing) => listings.push(listing),
                Err(why) => failures.push(format!("{}.toml: {}\n{why}", subject.name, case.name)),
            }
        }
        if listings.len() == subject.cases.len() && !matches_snapshot(subject, &listings.join("\n")) {
            failures.push(format!(
                "{0}.toml: the snapshot differs. If the change is right, run\n  \
                 INSTA_UPDATE=always CASES={0}.toml cargo test --test it conformance",
                subject.name
            ));
        }
    }
    let count = failures.len();
    assert!(count == 0, "\n--- {}\n\n{count} failures in {} cases", failures.join("\n\n--- "), cases.len());
}

#[test]
fn every_rule_has_a_case() {
    // A run of some of the cases says nothing about the whole.
    if env::var_os("CASES").is_some() {
        return;
    }
    let (subjects, failures) = subjects("");
    assert_eq!(failures, [""; 0]);
    let covered: BTreeSet<_> = subjects.iter().flat_map(|subject| &subject.cases).flat_map(Case::codes).collect();
    let output = assert_cmd::cargo_bin_cmd!().args(["rules", "--output-format", "json"]).unwrap();
    let listed: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let codes: Vec<_> = listed["rules"].as_array().unwrap().iter().map(|rule| rule["code"].as_str().unwrap()).collect();
    assert!(!codes.is_empty());
    let bare: Vec<_> = codes.into_iter().filter(|code| !covered.contains(code)).collect();
    assert!(bare.is_empty(), "rules that no case expects: {bare:#?}");
}
