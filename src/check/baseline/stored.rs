//! A baseline as a text file: as annolint writes it, and as a spreadsheet or an editor may save it again.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

use percent_encoding::percent_decode_str;

use super::Baseline;
use super::fingerprint::Fingerprint;
use crate::check::Error;
use crate::check::locating::to_diagnostics;
use crate::diagnostic::{Finding, Span, rules};
use crate::source::Sources;

rules! {
    /// The file given to `--baseline` is not a baseline that this annolint can read.
    ///
    /// It may be damaged by a merge, or come from a newer annolint. Mend the line, or write the file again with
    /// `--write-baseline`.
    BROKEN_BASELINE = "io::broken-baseline", Error;
}

const HEADING: &str = "# annolint baseline, version ";
const VERSION: &str = "1";
const COLUMNS: &str = "# file\trule\tnear id\ttext\tcount";

/// Marks a file whose entries have the form that findings took on after the first release. To that release it is a
/// comment.
const CURRENT: &str = "# findings of edition 2";

impl Baseline {
    /// Whether the file at `path` is a baseline, of any version.
    pub fn is_baseline(sources: &Sources, path: &Path) -> bool {
        let mut start = String::new();
        _ = sources.decoder(path).and_then(|mut file| file.read(&mut start, 100));
        start.trim_start_matches('"').starts_with(HEADING)
    }

    pub fn read(sources: &Sources, path: &Path) -> Result<Self, Error> {
        let text = sources.read_text(path).map_err(|source| Error::Path { path: path.to_owned(), source })?;
        let broken = |line: &str, message: &str, help: &str| {
            let span = Span::at((line.as_ptr() as usize - text.as_ptr() as usize) as u64, line.len());
            let finding = Finding::new(&BROKEN_BASELINE, span, message).help(help).in_file(&path.into());
            Error::Broken(to_diagnostics(sources, vec![finding]))
        };
        let mut lines = text.split(['\n', '\r']);
        let first = lines.next().unwrap_or(&text);
        match cells(first)[0].strip_prefix(HEADING) {
            Some(VERSION) => {}
            Some(version) if version.bytes().all(|byte| byte.is_ascii_digit()) => {
                return Err(broken(first, "this baseline comes from a newer annolint", "update annolint"));
            }
            _ if Self::is_baseline(sources, path) => {
                let help = "save it as text with tabs between the columns";
                return Err(broken(first, "this baseline was saved in another form", help));
            }
            _ => {
                let help = "`--write-baseline` makes one, in a file that does not exist yet";
                return Err(broken(first, "this is not a baseline", help));
            }
        }
        let mut baseline = Self::empty(sources, path);
        for line in lines {
            let cells = cells(line);
            if let [CURRENT, file] = cells.iter().map(AsRef::as_ref).collect::<Vec<_>>()[..] {
                baseline
                    .by_file
                    .entry(percent_decode_str(file).decode_utf8_lossy().into_owned())
                    .or_default()
                    .is_current = true;
            }
            if cells[0].starts_with('#') || cells.iter().all(|cell| cell.is_empty()) {
                continue;
            }
            let malformed = || {
                let help = "an entry has five columns with tabs between; mend the line or delete it";
                broken(line, "this line is not a baseline entry", help)
            };
            let columns: Vec<_> =
                cells.iter().map(|cell| percent_decode_str(cell).decode_utf8_lossy().into_owned()).collect();
            let [file, code, near, text, count] = <[String; 5]>::try_from(columns).map_err(|_| malformed())?;
            let faults = count.parse().map_err(|_| malformed())?;
            baseline.by_file.entry(file).or_default().entries.add(Fingerprint { code, text, near }, faults);
        }
        Ok(baseline)
    }

    pub(super) fn to_text(&self) -> String {
        let mut text = format!("{HEADING}{VERSION}\n{COLUMNS}\n");
        for (file, known) in &self.by_file {
            if known.is_current {
                _ = writeln!(text, "{CURRENT}\t{}", escape(file));
            }
            for (entry, count) in known.entries.faults() {
                let [file, near, quotation] = [file, &entry.near, &entry.text].map(|column| escape(column));
                _ = writeln!(text, "{file}\t{}\t{near}\t{quotation}\t{count}", entry.code);
            }
        }
        text
    }
}

/// The cells of a line, without spaces around them and without the empty ones at its end. There is at least one.
fn cells(line: &str) -> Vec<Cow<'_, str>> {
    line.trim_end_matches([' ', '\t']).split('\t').map(|cell| unquoted(cell.trim_matches(' '))).collect()
}

/// A cell without the quotes that a spreadsheet puts around one that has a comma or a quote.
fn unquoted(cell: &str) -> Cow<'_, str> {
    let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match inner {
        Some(inner) if inner.split("\"\"").all(|part| !part.contains('"')) => inner.replace("\"\"", "\"").into(),
        _ => cell.into(),
    }
}

/// Writes what would break a line or a column, or start a comment, as in a URI.
fn escape(column: &str) -> String {
    let mut out = String::with_capacity(column.len());
    for (index, c) in column.char_indices() {
        if c == '%' || c.is_control() || c == '#' && index == 0 {
            c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| _ = write!(out, "%{byte:02X}"));
        } else {
            out.push(c);
        }
    }
    out
}
