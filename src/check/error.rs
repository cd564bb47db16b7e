//! Why a check could not be done.

use std::path::PathBuf;
use std::{fmt, io};

use super::foreign::known_formats;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{listed, quoted};

/// A check could not be done at all. Faults in the checked files are not errors of this kind, but
/// [`Diagnostic`]s in a [`Report`](super::Report).
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A path that was given cannot be reached.
    #[non_exhaustive]
    Path {
        /// The path.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A file cannot be written. It is as it was.
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// No rule's code starts with a prefix that was given.
    #[non_exhaustive]
    UnknownRule {
        /// The prefix.
        prefix: String,
        /// The code that may have been meant.
        suggestion: Option<&'static str>,
    },
    /// No Schematron schema has the phase that was asked for.
    #[non_exhaustive]
    UnknownPhase {
        /// The phase.
        phase: String,
        /// The phases that the schemas have.
        known: Vec<String>,
    },
    /// [`Engine::Libxml2`](super::Engine::Libxml2) was chosen in a build without the feature `libxml`.
    MissingEngine,
    /// A schema, a catalog or the settings have these faults.
    Broken(Vec<Diagnostic>),
    /// The paths hold no file of a known format.
    #[non_exhaustive]
    NothingToCheck {
        /// How many XML files of other kinds they hold.
        skipped: usize,
        /// The archives among them that annolint cannot open.
        unopened: Vec<PathBuf>,
    },
}

impl Error {
    /// A misspelt rule, and the one that was probably meant.
    pub(super) fn respelling(&self) -> Option<(&str, &str)> {
        if let Self::UnknownRule { prefix, suggestion } = self { Some((prefix, (*suggestion)?)) } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path { path, source } if source.kind() == io::ErrorKind::NotFound => {
                write!(out, "`{}` does not exist", path.display())
            }
            Self::Path { path, source } => write!(out, "`{}` cannot be read: {source}", path.display()),
            Self::Write { path, source } => write!(out, "`{}` cannot be written: {source}", path.display()),
            Self::UnknownRule { prefix, suggestion } => {
                write!(out, "no rule starts with {}", quoted(prefix))?;
                suggestion.map_or(Ok(()), |code| write!(out, "; did you mean `{code}`?"))
            }
            Self::UnknownPhase { phase, known } => {
                write!(out, "no Schematron schema has the phase {}", quoted(phase))?;
                if known.is_empty() { Ok(()) } else { write!(out, ", only {}", listed(known, "and")) }
            }
            Self::MissingEngine => write!(out, "this annolint was built without libxml2"),
            Self::Broken(faults) => faults.iter().enumerate().try_for_each(|(index, fault)| {
                let (place, separator) = (&fault.location, if index > 0 { "\n" } else { "" });
                write!(out, "{separator}{}:{}:{}: {}", place.path.display(), place.line, place.column, fault.message)
            }),
            Self::NothingToCheck { unopened, .. } if !unopened.is_empty() => {
                let names = listed(unopened.iter().map(|path| path.to_string_lossy()), "and");
                write!(out, "nothing to check: annolint cannot open {names}, so unpack first")
            }
            Self::NothingToCheck { skipped, .. } => {
                write!(out, "nothing to check: found no {} file", known_formats())?;
                if *skipped > 0 { write!(out, ", only {skipped} of other XML") } else { Ok(()) }
            }
        }
    }
}

impl std::error::Error for Error {}
