//! Each fix that a case is offered must remove its diagnostic, and add none.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::case::{Case, Form};
use super::folder::Folder;
use super::outcome::Outcome;

/// How many fixes of one case are tried. A case with more repeats one fault.
const TRIED: usize = 6;

#[derive(Deserialize)]
pub struct Fix {
    pub title: String,
    pub automatic: bool,
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
struct Edit {
    text: String,
    path: String,
    offset: usize,
    length: usize,
    creates: bool,
}

impl Fix {
    /// Makes the edits in `root`, where `folder` has been written.
    fn apply(&self, folder: &Folder, root: &Path) -> Result<(), String> {
        let mut edits: Vec<_> = self.edits.iter().rev().collect();
        edits.sort_by_key(|edit| Reverse(edit.offset));
        for Edit { text, path, offset, length, creates } in edits {
            let mut bytes = text.as_bytes().to_vec();
            if !creates {
                let file = folder.file(path).ok_or(format!("it edits `{path}`, which is no file of the case"))?;
                bytes = fs::read(root.join(path)).unwrap();
                bytes.splice(*offset..offset + length, file.encode(text));
            }
            fs::write(root.join(path), bytes).unwrap();
        }
        Ok(())
    }
}

fn counts(outcome: &Outcome) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    for code in outcome.codes() {
        *counts.entry(code).or_default() += 1;
    }
    counts
}

/// What is wrong with the fixes in `outcome`, which is that of the case's faulty form.
pub fn failures(case: &Case, area: &Path, outcome: &Outcome) -> Vec<String> {
    let before = counts(outcome);
    let try_fix = |message: &str, fix: &Fix| {
        let (folder, scratch) = (Folder::of(case, area, Form::Invalid)?, tempfile::tempdir().unwrap());
        folder.write(scratch.path());
        fix.apply(&folder, scratch.path())?;
        let fixed = Outcome::of(scratch.path(), &case.args)?;
        let after = counts(&fixed);
        let is_allowed = |code: &str| case.twin_allows.iter().chain(&case.fix_uncovers).any(|it| it == code);
        match after.iter().find(|&(code, count)| Some(count) > before.get(code) && !is_allowed(code)) {
            Some((added, _)) => Err(format!("it adds {added}\n{}", fixed.listing())),
            None if fixed.count_of(message) >= outcome.count_of(message) => {
                Err(format!("its diagnostic stays\n{}", fixed.listing()))
            }
            None => Ok(()),
        }
    };
    let failure = |(code, message, fix): (&str, &str, &Fix)| {
        try_fix(message, fix).err().map(|why| format!("{}: the fix \"{}\" for {code}: {why}", case.name, fix.title))
    };
    outcome.fixes().take(TRIED).filter_map(failure).collect()
}
