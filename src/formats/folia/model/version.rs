//! The version that a document declares.

use std::fmt;

use super::inventory::{Currency, Element};

/// A release of FoLiA: major, minor and patch number.
pub(crate) type Release = [u32; 3];

/// The newest release that annolint knows.
pub(crate) const LATEST: Release = [2, 5, 3];

/// "2.0" or "2.5.2".
pub(crate) fn shown(release: Release) -> String {
    let [major, minor, patch] = release;
    if patch == 0 { format!("{major}.{minor}") } else { format!("{major}.{minor}.{patch}") }
}

/// What the root's `version` says. A document whose version is missing or garbled gets the benefit of the doubt: it is
/// held to the rules of no particular release.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Version {
    numbers: Release,
    /// How many of the numbers are written; 0 if the version is unknown.
    written: usize,
}

impl Version {
    /// Reads whole numbers joined by dots.
    pub fn parse(text: &str) -> Option<Self> {
        let mut version = Self::default();
        for part in text.trim().split('.') {
            if part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit()) {
                return None;
            }
            if let Some(number) = version.numbers.get_mut(version.written) {
                *number = part.parse().unwrap_or(u32::MAX);
                version.written += 1;
            }
        }
        Some(version)
    }

    /// Only the numbers that are written count, so `2.5` is not before 2.5.2.
    pub fn is_before(self, release: Release) -> bool {
        self.numbers[..self.written] < release[..self.written]
    }

    /// Whether a document of this version may call `element` by a name of this currency without any finding.
    pub fn takes_name(self, element: Element, currency: Currency) -> bool {
        match currency {
            Currency::Abandoned => false,
            Currency::Renamed => !self.is_at_least([2, 0, 0]),
            Currency::Current => !self.is_before(element.named_since(currency)),
        }
    }

    /// Whether `element` needs a declaration even with no attributes but those that it must have.
    pub fn needs_declaration(self, element: Element) -> bool {
        element.annotation_type().is_some() && (element.needs_class() || self.is_at_least([2, 0, 0]))
    }

    /// Whether it is of a later series than [`LATEST`]. A new patch number does not count.
    pub fn is_from_the_future(self) -> bool {
        self.numbers[..2] > LATEST[..2]
    }

    pub fn is_at_least(self, release: Release) -> bool {
        self.written > 0 && !self.is_before(release)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.numbers[..self.written].iter().map(u32::to_string).collect();
        out.write_str(&parts.join("."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compares_the_numbers_that_are_written() {
        let version = |text| Version::parse(text).unwrap();
        assert!(version("0.10").is_at_least([0, 9, 0]));
        assert!(version("1.4.987").is_before([1, 5, 0]));
        assert!(version("2").is_at_least([2, 0, 0]) && version("2.5").is_at_least([2, 5, 2]));
        assert!(!Version::default().is_before([2, 0, 0]) && !Version::default().is_at_least([0, 1, 0]));
        assert_eq!(["2", "2.5.9", "2.6", "3"].map(|it| version(it).is_from_the_future()), [false, false, true, true]);
        assert_eq!(["", "2.", "v2", "2.x", "-1"].map(Version::parse), [None; 5]);
    }
}
