//! The flags for gating commits: settings, baselines, and checking only what has changed.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::Input;
use crate::check::{Changes, Checker, Error, Plan, SettingsChoice};
use crate::cli::Failure;
use crate::source::git::{ChangedFile, Repository};
use crate::source::{Storage, absolute};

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
    /// Check what git has staged, and what depends on it
    #[arg(long, group = "changes", conflicts_with = "stdin_filename")]
    staged: bool,
    /// Check what differs from this git revision, and what depends on it
    #[arg(long, value_name = "REV", group = "changes")]
    changed_since: Option<String>,
    /// Take the paths as changed files, and check what they affect in the current folder; for commit hooks
    #[arg(long, group = "changes")]
    changed_files: bool,
}

/// What is to be checked.
pub(super) struct Target {
    pub storage: Arc<dyn Storage>,
    pub paths: Vec<PathBuf>,
    changed: Option<Vec<ChangedFile>>,
}

impl Target {
    pub fn plan<'c>(&self, checker: &'c Checker) -> Result<Plan<'c>, Error> {
        let mut plan = checker.plan(self.storage.clone(), &self.paths)?;
        if let Some(changed) = &self.changed {
            plan.restrict_to(changed.iter().cloned().collect::<Changes>());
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
        let target = Target { storage, paths, changed: None };
        self.narrow(target, input).map_err(|error| Failure::new(format!("the changes cannot be found: {error}")))
    }

    fn narrow(&self, mut target: Target, input: &Input) -> io::Result<Target> {
        if self.changed_files {
            let named =
                std::mem::replace(&mut target.paths, vec![".".into()]).into_iter().filter(|_| !input.is_default());
            let mut changed: Vec<_> =
                named.map(|path| ChangedFile { path: absolute(&path), came_or_went: false }).collect();
            // pre-commit does not name the files that a commit deletes.
            let staged = Repository::around(&target.paths[0]).and_then(|repository| repository.staged_changes());
            changed.extend(staged.into_iter().flatten().filter(|file| file.came_or_went));
            target.changed = Some(changed);
        } else if let Some(revision) = &self.changed_since {
            target.changed = Some(Repository::holding(&target.paths)?.changes_since(revision)?);
        } else if self.staged {
            let repository = Repository::holding(&target.paths)?;
            (target.changed, target.storage) = (Some(repository.staged_changes()?), Arc::new(repository.staged()?));
        }
        Ok(target)
    }
}
