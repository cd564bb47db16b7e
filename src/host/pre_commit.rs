//! What a run of the hook for [pre-commit](https://pre-commit.com) is to judge.
//!
//! pre-commit names the files that the hook's `files` and `exclude` let through. That is not enough. It does not name
//! deleted files, it cannot know which excluded documents depend on a changed set, and it splits a long list over
//! several runs. So the two patterns are read from its configuration as well.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use regex::Regex;
use yaml_rust2::{Yaml, YamlLoader};

use super::git::Repository;
use crate::check::ChangedFile;
use crate::host::absolute;
use crate::source::is_archive;

/// pre-commit starts a further run only when the names fill a command line, which holds about 30 KB on Windows and
/// 128 KB elsewhere.
const FULL_RUN: usize = 20 << 10;

/// The paths that the hook is for.
pub(crate) struct Scope {
    root: PathBuf,
    /// Each pattern, and whether a path must match it or must not.
    patterns: Vec<(Regex, bool)>,
}

impl Scope {
    /// `None` unless the configuration has exactly one hook of ours, which chooses its files by patterns that we read.
    pub fn read(root: &Path) -> Option<Self> {
        Self::parse(root, &fs::read_to_string(root.join(".pre-commit-config.yaml")).ok()?)
    }

    fn parse(root: &Path, text: &str) -> Option<Self> {
        let top = YamlLoader::load_from_str(text).ok()?.into_iter().next()?;
        let hooks = top["repos"].as_vec()?.iter().filter_map(|repo| repo["hooks"].as_vec()).flatten();
        let mentions_us = |value: &Yaml| value.as_str().is_some_and(|text| text.contains("annolint"));
        let ours: Vec<&Yaml> = hooks.filter(|hook| mentions_us(&hook["id"]) || mentions_us(&hook["entry"])).collect();
        let [hook] = ours[..] else { return None };
        let mut patterns = Vec::new();
        for table in [&top, hook] {
            if ["types", "types_or", "exclude_types", "<<"].iter().any(|key| !table[*key].is_badvalue()) {
                return None;
            }
            for (key, must_match) in [("files", true), ("exclude", false)] {
                if !table[key].is_badvalue() {
                    patterns.push((Regex::new(table[key].as_str()?).ok()?, must_match));
                }
            }
        }
        Some(Self { root: root.to_owned(), patterns })
    }

    /// Whether the hook is for the file at the absolute `path`. A file in an archive goes by the archive.
    pub fn covers(&self, path: &Path) -> bool {
        let Ok(inner) = path.strip_prefix(&self.root) else { return true };
        let file = inner.ancestors().filter(|step| is_archive(step) && !self.root.join(step).is_dir()).last();
        let name = file.unwrap_or(inner).iter().map(|step| step.to_string_lossy()).collect::<Vec<_>>().join("/");
        self.patterns.iter().all(|(pattern, must_match)| pattern.is_match(&name) == *must_match)
    }
}

/// The changes that the run with these `names` is to judge, or `None` if an earlier run has judged them.
pub(crate) fn changes(
    repository: &Repository,
    scope: Option<&Scope>,
    names: &[PathBuf],
) -> io::Result<Option<Vec<ChangedFile>>> {
    let (root, staged) = (repository.root(), repository.staged_changes()?);
    let mut named: Vec<PathBuf> = names.iter().map(|name| absolute(name)).collect();
    // git sets this for its hooks. Without it the user has run pre-commit, and may have chosen other files.
    if let Some(scope) = scope.filter(|_| env::var_os("GIT_INDEX_FILE").is_some()) {
        let is_named = |path: &&PathBuf| path.symlink_metadata().is_ok_and(|it| it.is_file()) && scope.covers(path);
        let all: Vec<PathBuf> = staged.iter().map(|file| &file.path).filter(is_named).cloned().collect();
        let length = |paths: &[PathBuf]| -> usize {
            paths.iter().map(|path| path.strip_prefix(root).unwrap_or(path).as_os_str().len() + 1).sum()
        };
        let earlier = all.iter().position(|path| Some(path) == named.first()).unwrap_or(0);
        if length(&all[..earlier]) >= FULL_RUN && all[earlier..].starts_with(&named) {
            return Ok(None);
        }
        if length(&named) >= FULL_RUN {
            named.extend(all);
        }
    }
    let is_named: HashSet<&PathBuf> = named.iter().collect();
    let deleted: HashSet<PathBuf> = repository.staged_deletions()?.into_iter().collect();
    // pre-commit names no links either.
    let counts =
        |file: &ChangedFile| is_named.contains(&file.path) || deleted.contains(&file.path) || file.path.is_symlink();
    let mut changes: Vec<ChangedFile> = staged.into_iter().filter(counts).collect();
    changes.extend(named.into_iter().map(|path| ChangedFile { path, came_or_went: false }));
    Ok(Some(changes))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scope(top: &str, hook: &str) -> Option<Scope> {
        let text =
            format!("{top}\nrepos:\n- repo: local\n  hooks:\n  - id: other\n    exclude: .\n  - id: annolint\n{hook}");
        Scope::parse(Path::new("/project"), &text)
    }

    #[test]
    fn the_patterns_of_the_top_and_of_our_hook_both_count() {
        let scope = scope(
            "files: ^corpus/",
            "    exclude: |\n      (?x)^(\n        corpus/drafts/.*|\n        .*\\.zip\n      )$\n",
        );
        let covers = |name| scope.as_ref().unwrap().covers(&Path::new("/project").join(name));
        assert!(covers("corpus/a.xml"));
        assert!(!covers("a.xml") && !covers("corpus/drafts/a.xml") && !covers("corpus/d.zip/a.xml"));
    }

    #[test]
    fn a_choice_that_cannot_be_followed_gives_no_scope() {
        for hook in ["    exclude: ^(?!corpus/)", "    types: [xml]", "  - id: annolint-installed", "    files: ["] {
            assert!(scope("", hook).is_none(), "{hook}");
        }
    }
}
