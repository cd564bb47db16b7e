//! What a project's settings say about sets: where they are, which are allowed, and how much their faults matter.

use std::path::PathBuf;

use crate::annotation::Spanned;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Cause, Finding, Severity, rules};
use crate::formats::settings::{Key, Shape};
use crate::formats::{Format, Job};

use super::named::quoted_address;

rules! {
    /// A document declares a set that the project does not allow.
    ///
    /// With `allowed-sets = ["https://sets.example/pos.ttl"]` under `[folia]` in the settings, each declaration that
    /// names a set must name one of those, letter for letter. The standard text and phon sets are always allowed.
    /// Correct the address, or add it to the list.
    SET_NOT_ALLOWED = "folia::set-not-allowed", Error;
}

static FILES: Key = Key { format: Format::Folia, name: "sets", shape: Shape::Files };
static ALLOWED: Key = Key { format: Format::Folia, name: "allowed-sets", shape: Shape::List };
static SEVERITIES: Key = Key { format: Format::Folia, name: "set-severity", shape: Shape::Severities };

pub(crate) static KEYS: [&Key; 3] = [&FILES, &ALLOWED, &SEVERITIES];

/// The file that the settings give for the set at `address`.
pub(super) fn file_of(job: &Job<'_>, address: &str) -> Option<PathBuf> {
    job.settings().files(&FILES)?.get(address).cloned()
}

/// The severity that the settings give to faults against the set at `address`. The inner `None` switches them off.
pub(super) fn severity_of(job: &Job<'_>, address: &str) -> Option<Option<Severity>> {
    job.settings().severities(&SEVERITIES)?.get(address).copied()
}

/// Checks the `set` of a declaration, which is no standard set.
pub(super) fn check_allowed(set: Spanned<&str>, job: &mut Job<'_>) {
    let Some(allowed) = job.settings().list(&ALLOWED).filter(|it| it.values.find(set.text).is_none()) else { return };
    let message = format!("the set {} is not one that the project allows", quoted_address(set.text));
    let finding =
        Finding::new(&SET_NOT_ALLOWED, set.span, message).related_in(&allowed.file, allowed.span, "the allowed sets");
    let addresses = || allowed.values.iter().map(|(_, address, ())| address);
    // The same file at another address is mostly another copy or version of the set.
    let namesake = addresses().find(|address| address.rsplit('/').next() == set.text.rsplit('/').next());
    let meant = namesake.or_else(|| allowed.nearest(set.text));
    let add = format!("add this one to {}", quoted(ALLOWED.name));
    let help = if meant.is_some() || allowed.values.is_empty() {
        format!("if the set is right, {add}")
    } else {
        format!("use {}, or {add}", listed(addresses(), "or"))
    };
    let cause = Cause::in_corpus(format!("{} {}", SET_NOT_ALLOWED.code(), set.text));
    job.report(finding.help(help).did_you_mean(meant).cause(cause));
}
