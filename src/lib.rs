//! Validates FoLiA, PAULA, XRA and ISOTiger corpora, and reports every fault at its place in the source.
//!
//! ```
//! use annolint::{Checker, Options};
//!
//! let checker = Checker::new(Options::default())?;
//! let report = checker.check_text("speech.xra", "<Document format=\"1.5\">\n<Tier id=\"words\"></Document>")?;
//!
//! assert!(report.has_errors());
//! let fault = &report.diagnostics[0];
//! assert_eq!((fault.code(), fault.location.line), ("xml::mismatched-tag", 2));
//! # Ok::<(), annolint::Error>(())
//! ```
//!
//! [`Checker::check_paths`] does the same for files and folders. Both give the diagnostics of `annolint check`.

#[allow(dead_code, unused_imports)]
mod annotation;
mod check;
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod host;
mod lsp;
#[allow(dead_code)]
mod project;
#[allow(dead_code, unused_imports)]
mod query;
mod report;
mod schema;
mod source;
mod xml;

pub use check::{Checker, Engine, Error, Options, Report, SchemaChoice, SettingsChoice, Summary, rules};
pub use diagnostic::{Diagnostic, Location, Related, Rule, Severity};
pub use formats::Format;
