//! Runs the cases in `conformance/AREA/SUBJECT.toml`; `docs/cases.md` describes them.

mod case;
mod engines;
mod examples;
mod fix_table;
mod fixes;
mod folder;
mod outcome;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::{env, fs};

use case::{Case, Form, Subject};
use folder::Folder;
use libtest_mimic::{Arguments, Failed, Trial};
use outcome::Outcome;
use tempfile::TempDir;

/// The subjects whose `AREA/SUBJECT.toml` starts with `prefix`, and the name and fault of those that cannot be read.
fn subjects(prefix: &str) -> (Vec<Subject>, Vec<(String, String)>) {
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
                    Err(why) => failures.push((name, why)),
                }
            }
        }
    }
    (subjects, failures)
}

/// A case that has given what it expects.
struct Passed {
    /// Its part of the snapshot.
    listing: String,
    faulty_form: Option<Outcome>,
}

/// Runs both forms of a case.
fn run(subject: &Subject, number: usize, case: &Case) -> Result<Passed, String> {
    let kept = env::var_os("CASES_OUT").map(|out| Path::new(&out).join(&subject.name).join(format!("{number:03}")));
    let check = |form: Form| -> Result<(Folder, Outcome, TempDir), String> {
        let folder = Folder::of(case, &subject.area, form)?;
        if let Some(kept) = &kept {
            folder.write(&kept.join(form.name()));
            fs::write(kept.join("case.json"), case.description().to_string()).unwrap();
        }
        let scratch = tempfile::tempdir().unwrap();
        folder.write(scratch.path());
        let outcome = Outcome::of(scratch.path(), &case.args).map_err(|why| format!("{} form: {why}", form.name()))?;
        Ok((folder, outcome, scratch))
    };
    let mut listing = format!("## {}\n", case.name);
    let (mut failures, mut faulty_form) = (Vec::new(), None);
    if !case.expect.is_empty() {
        let (folder, outcome, scratch) = check(Form::Invalid)?;
        listing += &outcome.listing();
        if !outcome.meets(&case.expect, &folder) {
            let (wanted, found) = (case.expect.join("\n  "), outcome.quotations(&folder).join("\n  "));
            failures.push(format!("expected:\n  {wanted}\nfound:\n  {found}\n{}", outcome.listing()));
        }
        let causes = outcome.causes();
        if let Some(wanted) = case.causes.filter(|&wanted| wanted != causes.len()) {
            failures.push(format!("expected {wanted} causes, found {causes:#?}"));
        }
        if let Some(wanted) = &case.shows {
            let shown = outcome::for_people(scratch.path(), &case.args);
            if !shown.split_whitespace().collect::<Vec<_>>().join(" ").contains(wanted) {
                failures.push(format!("expected to be shown:\n  {wanted}\nfound:\n{shown}"));
            }
        }
        faulty_form = Some(outcome);
    }
    let (_, twin, _) = check(Form::Valid)?;
    if twin.status == 2 || twin.codes().any(|code| !case.twin_allows.iter().any(|allowed| allowed == code)) {
        failures.push(format!("the valid form is not clean:\n{}", twin.listing()));
    }
    if case.expect.is_empty() {
        listing += &twin.listing();
    }
    if failures.is_empty() { Ok(Passed { listing, faulty_form }) } else { Err(failures.join("\n")) }
}

/// A subject, and the result of each of its cases that has run. Its snapshot needs them all.
struct Results {
    subject: Subject,
    of_cases: Vec<OnceLock<Result<Passed, String>>>,
}

impl Results {
    fn new(subject: Subject) -> Self {
        Self { of_cases: subject.cases.iter().map(|_| OnceLock::new()).collect(), subject }
    }

    fn faulty_forms(&self) -> impl Iterator<Item = &Outcome> {
        (0..self.of_cases.len()).filter_map(|index| self.of_case(index).as_ref().ok()?.faulty_form.as_ref())
    }

    fn of_case(&self, index: usize) -> &Result<Passed, String> {
        self.of_cases[index].get_or_init(|| run(&self.subject, index + 1, &self.subject.cases[index]))
    }

    fn try_fixes(&self) -> Result<(), Failed> {
        let mut failures = Vec::new();
        for (index, case) in self.subject.cases.iter().enumerate() {
            if let Ok(Passed { faulty_form: Some(outcome), .. }) = self.of_case(index) {
                failures.extend(fixes::failures(case, &self.subject.area, outcome));
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
    }

    fn compare_with_snapshot(&self) -> Result<(), Failed> {
        let listings: Result<Vec<_>, _> =
            (0..self.of_cases.len()).map(|index| self.of_case(index).as_ref().map(|passed| &*passed.listing)).collect();
        let listings = listings.map_err(|_| "not compared, since one of its cases fails")?;
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(self.subject.area.join("snapshots"));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        let name = self.subject.name.rsplit('/').next().unwrap();
        settings.bind(|| insta::assert_snapshot!(name, listings.join("\n")));
        Ok(())
    }
}

/// A test for each case, one for the fixes that they are offered, and one for the snapshot of their messages.
fn trials(results: Arc<Results>) -> Vec<Trial> {
    let name = |end: &str| format!("{}: {end}", results.subject.name);
    let mut trials = Vec::new();
    for (index, case) in results.subject.cases.iter().enumerate() {
        let results = results.clone();
        trials.push(Trial::test(name(&case.name), move || {
            results.of_case(index).as_ref().map(drop).map_err(Failed::from)
        }));
    }
    let shared = results.clone();
    trials.push(Trial::test(name("the fixes"), move || shared.try_fixes()));
    trials.push(Trial::test(name("the snapshot"), move || results.compare_with_snapshot()));
    trials
}

/// A test that fails by panicking.
fn trial(name: &str, test: fn()) -> Trial {
    Trial::test(name, move || {
        test();
        Ok(())
    })
}

fn main() -> ExitCode {
    let prefix = env::var("CASES").unwrap_or_default();
    let (subjects, failures) = subjects(prefix.trim_start_matches("conformance/"));
    assert!(!subjects.is_empty() || !failures.is_empty(), "no case file starts with `{prefix}`");
    let results: Vec<_> = subjects.into_iter().map(Results::new).map(Arc::new).collect();
    let mut all: Vec<Trial> = results.iter().cloned().flat_map(trials).collect();
    all.extend(
        failures.into_iter().map(|(name, why)| Trial::test(format!("{name}: the case file"), || Err(why.into()))),
    );
    // A run of some of the cases says nothing about the whole.
    if prefix.is_empty() {
        all.push(trial("every rule has a case", every_rule_has_a_case));
        all.push(trial("examples: those in the explanations are current", || {
            examples::are_current(&self::subjects("").0, &rule_codes())
        }));
        all.push(Trial::test("examples: the table of fixes is current", move || {
            fix_table::is_current(results.iter().flat_map(|results| results.faulty_forms()));
            Ok(())
        }));
        all.extend(engines::TESTS.iter().map(|&(name, test)| trial(&format!("engines: {name}"), test)));
    }
    libtest_mimic::run(&Arguments::from_args(), all).exit_code()
}

fn every_rule_has_a_case() {
    let (subjects, _) = subjects("");
    let covered: BTreeSet<_> = subjects.iter().flat_map(|subject| &subject.cases).flat_map(Case::codes).collect();
    let bare: Vec<_> = rule_codes().into_iter().filter(|code| !covered.contains(code.as_str())).collect();
    assert!(bare.is_empty(), "rules that no case expects: {bare:#?}");
}

fn rule_codes() -> Vec<String> {
    let output = assert_cmd::cargo_bin_cmd!().args(["rules", "--output-format", "json"]).unwrap();
    let listed: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let codes: Vec<_> =
        listed["rules"].as_array().unwrap().iter().map(|rule| rule["code"].as_str().unwrap().to_owned()).collect();
    assert!(!codes.is_empty());
    codes
}
