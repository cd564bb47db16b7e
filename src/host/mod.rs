//! All that needs an operating system. The modules above it see files only through a `Storage`.

mod checker;
pub(crate) mod git;
pub(crate) mod pre_commit;
