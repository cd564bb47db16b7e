//! Validates FoLiA, PAULA, XRA and ISOTiger corpora, and reports every fault at its place in the source.
//!
//! ```
//! use annolint::{Checker, Options};
//!
//! # #[cfg(feature = "host")] {
//! let checker = Checker::new(Options::default())?;
//! let report = checker.check_text("speech.xra", "<Document format=\"1.5\">\n<Tier id=\"words\"></Document>")?;
//!
//! assert!(report.has_errors());
//! let fault = &report.diagnostics[0];
//! assert_eq!((fault.code(), fault.location.line), ("xml::mismatched-tag", 2));
//! # }
//! # Ok::<(), annolint::Error>(())
//! ```
//!
//! [`Checker::check_paths`] does the same for files and folders. Both give the diagnostics of `annolint check`.
//!
//! [`Checker::in_memory`] checks files that are not on the disk. It is all that is left without the default features:
//! `host` adds `Checker::new` and whatever else needs an operating system, and `cli` adds the command.

// Much of the crate serves only the command and the language server.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod annotation;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "host")]
mod host;
#[cfg(feature = "cli")]
mod lsp;
mod project;
mod query;
mod report;
mod schema;
mod source;
mod xml;

pub use check::{Checker, Engine, Error, Options, Report, SchemaChoice, SettingsChoice, Summary, rules};
pub use diagnostic::{Diagnostic, Location, Related, Rule, Severity};
pub use formats::Format;
