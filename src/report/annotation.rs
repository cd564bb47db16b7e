//! What the outputs for CI services share: a diagnostic as they attach it to a file of a repository.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use sha2::{Digest, Sha256};

use super::inert;
use super::snippet::{RELATED_LIMIT, address};
use crate::diagnostic::Diagnostic;
use crate::source::normalise;

/// The checkout that a service takes paths to start from.
pub(super) struct Checkout {
    current: PathBuf,
    root: PathBuf,
}

impl Checkout {
    /// The first of `named` that holds the `current` folder, or else that folder.
    pub fn new(current: PathBuf, named: &[PathBuf]) -> Self {
        let root =
            named.iter().find(|root| root.is_absolute() && current.starts_with(root)).unwrap_or(&current).clone();
        Self { current, root }
    }

    /// `path` from the root of the checkout, or in full if it lies outside.
    pub fn locate(&self, path: &Path) -> PathBuf {
        let full = normalise(&self.current.join(path));
        match full.strip_prefix(&self.root) {
            Ok(inside) if inside.as_os_str().is_empty() => ".".into(),
            Ok(inside) => inside.to_owned(),
            Err(_) => full,
        }
    }

    /// The same as text, with `/` between the names.
    pub fn name(&self, path: &Path) -> String {
        self.locate(path).to_string_lossy().replace(MAIN_SEPARATOR, "/")
    }
}

/// Names by which a service knows a fault again in a later run.
#[derive(Default)]
pub(super) struct Fingerprints {
    seen: HashMap<[u8; 32], u64>,
}

impl Fingerprints {
    /// It leaves out the line, so that it survives edits above the fault. Equal faults in a file are numbered.
    pub fn next(&mut self, path: &str, diagnostic: &Diagnostic) -> String {
        let fault = Sha256::digest([path, diagnostic.code(), &diagnostic.message].join("\0"));
        let number = self.seen.entry(fault.into()).and_modify(|count| *count += 1).or_default();
        let hash = Sha256::new().chain_update(fault).chain_update(number.to_le_bytes()).finalize();
        hash[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// The message, then a line each for the label and the help.
pub(super) fn advice(diagnostic: &Diagnostic) -> String {
    let mut text = inert(&diagnostic.message).into_owned();
    for (name, part) in [("here", &diagnostic.label), ("help", &diagnostic.help)] {
        text.extend(part.iter().map(|part| format!("\n{name}: {}", inert(part))));
    }
    text
}

/// [`advice`], then a line for each related place.
pub(super) fn full_text(diagnostic: &Diagnostic) -> String {
    let related = diagnostic.related.iter().take(RELATED_LIMIT);
    let mut text = advice(diagnostic);
    text.extend(related.map(|other| format!("\nsee {}: {}", address(&other.location), inert(&other.message))));
    text
}
