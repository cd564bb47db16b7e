//! Why a command could not do its job.

use std::io::{self, Write};
use std::path::Path;

use super::{Status, Terminal};
use crate::check::Error;
use crate::diagnostic::{Diagnostic, Severity};
use crate::report::{inert, style_of};

pub(super) struct Failure {
    pub message: String,
    help: Option<String>,
    /// What is wrong in a schema, a catalog, a baseline or the settings.
    pub faults: Vec<Diagnostic>,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, faults: Vec::new() }
    }

    /// `verb` is what could not be done to `path`: "read", "written".
    pub fn file(path: &Path, verb: &str, error: &io::Error) -> Self {
        Self::new(format!("`{}` cannot be {verb}: {error}", path.display()))
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn show(self, terminal: Terminal) -> Status {
        terminal.remark(|look, out| {
            writeln!(out, "{} {}", look.paint(style_of(Severity::Error), "error:"), inert(&self.message))?;
            self.help.iter().try_for_each(|help| writeln!(out, "  help: {}", inert(help)))
        });
        Status::NotDone
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let failure = Self::new(error.to_string());
        match error {
            Error::UnknownRule { .. } => failure.help("`annolint rules` lists the rules"),
            Error::NothingToCheck { skipped: 1.., .. } => {
                failure.help("`--schema` and `--well-formed` check other XML")
            }
            Error::MissingEngine => failure.help("leave out `--engine`, or build annolint with `--features libxml`"),
            Error::Broken(faults) => Self { faults, ..failure },
            _ => failure,
        }
    }
}
