//! What annolint has to say, as plain data.
//!
//! A check makes [`Finding`]s, which know their place only as a [`Span`]. Those that the settings keep become
//! [`Diagnostic`]s, with lines and columns.

mod cause;
mod finding;
mod fix;
mod located;
mod packed;
mod rule;
mod span;
mod suggestions;
pub(crate) mod wording;

pub(crate) use cause::{Cause, Reach};
pub(crate) use finding::{Finding, Findings, Gate, Mention};
pub(crate) use fix::{Change, Fix};
pub(crate) use located::Age;
pub use located::{Diagnostic, Location, Related};
pub(crate) use packed::PackedSpan;
pub(crate) use rule::{Level, rules};
pub use rule::{Rule, Severity};
pub(crate) use span::Span;
