//! A set that has come with the documents, under the file name in its address.

use std::path::Path;
use std::sync::Arc;

use super::definition::SetDefinition;
use super::lookup::{Declaration, SET_UNAVAILABLE, load};
use super::named::quoted_address;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, rules};
use crate::formats::Job;
use crate::source::unescape;

rules! {
    /// A set is not available at its address, so a file of the same name was used in its place.
    ///
    /// For `set="https://sets.example/pos.ttl"`, annolint takes a set definition called `pos.ttl` that lies beside the
    /// document or anywhere among the checked files. Nothing proves that it is the published set. If it is, say so
    /// under `[folia.sets]` in the settings, and the warning goes.
    SET_FOUND_BY_NAME = "folia::set-found-by-name", Warning;
}

/// The most files of one name that are tried.
const TRIALS: usize = 4;

/// The set definition nearest to the document `from` that has the file name in `address`.
pub(super) fn find(job: &mut Job<'_>, from: &Path, address: &str) -> Option<Arc<SetDefinition>> {
    let written = address.split(['?', '#']).next()?.rsplit(['/', '\\']).next().filter(|name| !name.is_empty())?;
    let beside = job.resolve(from, written).ok().map(Arc::from);
    let others = job.files_named(&unescape(written), from);
    let found = beside.iter().chain(others).take(TRIALS).find_map(|path| load(job, path).ok())?;
    job.depend_on(found.path.to_path_buf());
    Some(found)
}

pub(super) fn notice(declaration: &Declaration, set: &SetDefinition) -> Finding {
    let (address, file) = (quoted_address(&declaration.name), quoted(&set.path.to_string_lossy()));
    let message = format!("set {address} is not available, so {file}, which has the same name, was used for it");
    Finding::new(&SET_FOUND_BY_NAME, declaration.span, message)
        .in_file(&declaration.file)
        .formerly(&SET_UNAVAILABLE)
        .help("if that file is the set, give it for this address under `[folia.sets]` in annolint.toml")
        .cause(Cause::in_corpus(format!("{} {}", SET_FOUND_BY_NAME.code(), declaration.name)))
}
