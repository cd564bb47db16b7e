//! All that needs an operating system. The modules above it see files only through a `Storage`.

mod checker;
mod disk;
pub(crate) mod git;
pub(crate) mod pre_commit;
pub(crate) mod sets;
mod write;

use std::env;
use std::path::PathBuf;

pub(crate) use disk::{Disk, absolute};
pub(crate) use write::{Replacement, abandon_writing, write_atomically};

/// The folders that GitHub and GitLab say they have checked the project out into.
pub(crate) fn checkouts() -> Vec<PathBuf> {
    ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"].into_iter().filter_map(env::var_os).map(PathBuf::from).collect()
}
