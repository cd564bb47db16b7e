//! The flags for gating commits: settings, baselines, and checking only what has changed.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Input;
use crate::check::{ChangedFile, Changes, Checker, Error, Plan, SettingsChoice};
use crate::cli::Failure;
use crate::host::git::{Repository, Unstaged};
use crate::host::pre_commit::{self, Scope};
use crate::source::Storage;

#[derive(clap::Args)]
#[command(next_help_heading = "Projects")]
pub(super) struct Gate {
    /// Use these settings, instead of the nearest annolint.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use no annolint.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
    /// Leave out the faults that this baseline knows
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record all faults found as a baseline, and pass
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "changes"])]
    pub write_baseline: Option<PathBuf>,
    /// Compare with this earlier delivery, and fail only for new errors
    #[arg(long, value_name = "OLD", conflicts_with_all = ["baseline", "write_baseline", "changes"])]
    pub against: Option<PathBuf>,
    /// Check what git has staged, and what depends on it
    #[arg(long, group = "changes", conflicts_with = "stdin_filename")]
    staged: bool,
    /// Check what differs from a git revision, or is new on this branch with `main...HEAD`, and what depends on it
    #[arg(long, value_name = "REV", group = "changes")]
    changed_since: Option<String>,
    /// Take the paths as changed files, and check what they affect in the current folder
    #[arg(long, group = "changes")]
    changed_files: bool,
    /// The same as git has them staged; the hook for pre-commit runs this
    #[arg(long, group = "changes", conflicts_with = "stdin_filename")]
    pre_commit: bool,
}

/// What is to be checked.
pub(super) struct Target {
    pub storage: Arc<dyn Storage>,
    pub paths: Vec<PathBuf>,
    changes: Option<Changes>,
    /// Whether an earlier run of the same hook has checked it all.
    pub is_judged: bool,
}

impl Target {
    pub fn plan<'c>(&self, checker: &'c Checker) -> Result<Plan<'c>, Error> {
        self.plan_in(checker, self.storage.clone())
    }

    /// The same plan, for the files as `storage` has them.
    pub fn plan_in<'c>(&self, checker: &'c Checker, storage: Arc<dyn Storage>) -> Result<Plan<'c>, Error> {
        let mut plan = checker.plan(storage, &self.paths)?;
        if let Some(changes) = &self.changes {
            plan.restrict_to(changes.clone());
        }
        Ok(plan)
    }
}

impl Gate {
    pub fn settings(&self) -> SettingsChoice {
        match &self.config {
            Some(path) => SettingsChoice::File(path.clone()),
            None if self.no_config => SettingsChoice::None,
            None => SettingsChoice::Nearest,
        }
    }

    pub fn target(&self, input: &Input) -> Result<Target, Failure> {
        let (storage, paths) = input.open()?;
        let target = Target { storage, paths, changes: None, is_judged: false };
        self.narrow(target, input).map_err(|error| Failure::new(format!("the changes cannot be found: {error}")))
    }

    fn narrow(&self, mut target: Target, input: &Input) -> io::Result<Target> {
        let mut take_names = || {
            let names = std::mem::replace(&mut target.paths, vec![".".into()]);
            if input.is_default() { Vec::new() } else { names }
        };
        let mut scope = None;
        let changed = if self.pre_commit {
            let (names, repository) = (take_names(), Repository::around(Path::new(""))?);
            scope = Scope::read(repository.root());
            let Some(changed) = pre_commit::changes(&repository, scope.as_ref(), &names)? else {
                return Ok(Target { is_judged: true, ..target });
            };
            // pre-commit puts unstaged edits aside, unless it is told which files to check.
            target.storage = Arc::new(repository.tree(Unstaged::EditsAnd(&names))?);
            changed
        } else if self.changed_files {
            let named = take_names().into_iter().map(|path| ChangedFile { path, came_or_went: false });
            // Callers tend not to name the files that a commit deletes.
            let staged = Repository::around(Path::new("")).and_then(|repository| repository.staged_changes());
            named.chain(staged.into_iter().flatten().filter(|file| file.came_or_went)).collect()
        } else if let Some(revision) = &self.changed_since {
            let repository = Repository::holding(&target.paths)?;
            if !input.checks_stdin() && repository.is_sparse()? {
                target.storage = Arc::new(repository.tree(Unstaged::All)?);
            }
            repository.changes_since(revision)?
        } else if self.staged {
            let repository = Repository::holding(&target.paths)?;
            target.storage = Arc::new(repository.tree(Unstaged::Nothing)?);
            repository.staged_changes()?
        } else {
            return Ok(target);
        };
        let changes = Changes::new(target.storage.clone(), changed);
        target.changes = Some(match scope {
            Some(scope) => changes.within(move |path| scope.covers(path)),
            None => changes,
        });
        Ok(target)
    }
}
