//! `annolint init`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::{Failure, Status, Terminal};
use crate::check::settings::{FILE_NAME, TEMPLATE};
use crate::report::inert_path;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The project's folder [default: the current one]
    folder: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, terminal: Terminal) -> Result<Status, Failure> {
    let path = arguments.folder.clone().unwrap_or_default().join(FILE_NAME);
    match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(TEMPLATE.as_bytes())) {
        Ok(()) => {
            terminal.print(|_, out| writeln!(out, "Wrote {}, which explains each setting.", inert_path(&path)))?
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            return Err(Failure::new(format!("`{}` exists already, and was left as it is", path.display())));
        }
        Err(error) => return Err(Failure::file(&path, "written", &error)),
    }
    Ok(Status::Passed)
}
