//! When a check was made, and of exactly what.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::source::{EntryKind, Storage, is_archive};

#[derive(Debug, Default)]
pub(crate) struct Occasion {
    pub date: Option<String>,
    /// The SHA-256 of each archive that was named.
    pub checksums: Vec<(PathBuf, String)>,
}

impl Occasion {
    /// `now` is in seconds since 1970. `storage` shows archives as the files that they are.
    pub fn new<'p>(now: Option<u64>, storage: &dyn Storage, paths: impl Iterator<Item = &'p PathBuf>) -> Self {
        let archives = paths.filter(|path| is_archive(path) && storage.kind(path).ok() == Some(EntryKind::File));
        let checksums = archives.filter_map(|path| Some((path.clone(), checksum(storage, path).ok()?))).collect();
        Self { date: now.map(date), checksums }
    }
}

fn checksum(storage: &dyn Storage, path: &Path) -> io::Result<String> {
    let (mut file, mut hash, mut buffer) = (storage.open(path)?, Sha256::new(), vec![0; 1 << 16]);
    while let length @ 1.. = file.read(&mut buffer)? {
        hash.update(&buffer[..length]);
    }
    Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// The day in universal time, as `2025-02-28`.
fn date(seconds: u64) -> String {
    let is_leap = |year: u64| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    // The calendar repeats after 400 years.
    let days = seconds / 86_400;
    let (mut year, mut month, mut days) = (1970 + 400 * (days / 146_097), 0, days % 146_097);
    loop {
        let length = [31, 28 + u64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        let Some(later) = days.checked_sub(length) else { return format!("{year}-{:02}-{:02}", month + 1, days + 1) };
        (days, year, month) = (later, year + u64::from(month == 11), (month + 1) % 12);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn knows_leap_years() {
        let dates = [0, 951_782_400, 1_735_689_599, 4_107_542_400].map(super::date);
        assert_eq!(dates, ["1970-01-01", "2000-02-29", "2024-12-31", "2100-03-01"]);
    }
}
