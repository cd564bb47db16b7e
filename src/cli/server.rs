//! `annolint server`.

use std::path::PathBuf;

use super::Status;
use crate::check::Options;
use crate::host::absolute;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An OASIS XML catalog, which maps addresses to local files; may be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// Leave out the faults that this baseline knows
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accepted because many editors pass it; the server knows no other channel
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(super) fn run(arguments: &Arguments) -> Status {
    let catalogs = arguments.catalog.iter().map(|path| absolute(path)).collect();
    let options = Options { catalogs, baseline: arguments.baseline.as_deref().map(absolute), ..Options::default() };
    // The protocol asks for status 1 if the client leaves without a shutdown.
    if crate::lsp::serve(options) { Status::Passed } else { Status::ErrorsFound }
}
