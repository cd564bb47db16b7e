//! Writes the table in `docs/fixes.md`, from the fixes that `--fix` would make in the cases.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use super::outcome::Outcome;

const FILE: &str = "docs/fixes.md";
const COMMAND: &str = "EXAMPLES=write cargo test --test conformance examples:";
const HEADING: &str = "| Rule | The fault | What `--fix` does, for example |\n| --- | --- | --- |\n";

pub fn is_current<'o>(outcomes: impl Iterator<Item = &'o Outcome>) {
    let mut titles: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (code, _, fix) in outcomes.flat_map(Outcome::fixes).filter(|(.., fix)| fix.automatic) {
        // Titles that start with the same word are one kind of fix.
        let (known, verb) = (titles.entry(code).or_default(), fix.title.split(' ').next());
        if known.iter().all(|title| title.split(' ').next() != verb) {
            known.push(&fix.title);
        }
    }
    let row = |(code, titles): (&&str, &Vec<&str>)| {
        let rule = annolint::rules().iter().find(|rule| rule.code() == *code).unwrap();
        format!("| `{code}` | {} | {}. |\n", rule.summary(), titles.join(". "))
    };
    let table: String = titles.iter().map(row).collect();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(FILE);
    let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (before, rest) = page.split_once(HEADING).unwrap();
    let current = format!("{before}{HEADING}{table}\n{}", rest.split_once("\n\n").unwrap().1);
    if env::var("EXAMPLES").is_ok_and(|value| value == "write") {
        return fs::write(&path, current).unwrap();
    }
    assert!(page == current, "the table in {FILE} is stale; run `{COMMAND}`");
}
