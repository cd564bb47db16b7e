//! RELAX NG in its XML syntax. Section numbers are those of the OASIS specification of 3 December 2001.
//!
//! `read`, `grammars`, `names` and `data` turn the files into an outline; `lower` turns that into patterns, and
//! asks `restrictions` on the way.

mod data;
mod grammars;
mod lower;
mod markup;
#[cfg(feature = "relaxng-model")]
pub(super) mod model;
mod names;
mod outline;
mod read;
mod restrictions;

use std::path::Path;

use super::grammar::Grammar;
use super::schematron::Assertions;
use crate::diagnostic::Finding;
use crate::source::Sources;
pub(super) use markup::NAMESPACE;

/// Compiles the schema at `path`, or says what is wrong with it.
pub(super) fn compile(sources: &Sources, path: &Path, assertions: &mut Assertions) -> Result<Grammar, Vec<Finding>> {
    let (outline, start) = read::read(sources, path, assertions)?;
    lower::lower(outline, start)
}
