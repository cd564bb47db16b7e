//! What `annolint check` said about a folder.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;

use super::fixes::Fix;
use super::folder::{Folder, expand};

#[derive(Deserialize)]
pub struct Outcome {
    #[serde(skip)]
    pub status: i32,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Deserialize)]
struct Diagnostic {
    code: String,
    severity: String,
    message: String,
    label: Option<String>,
    help: Option<String>,
    path: String,
    line: u64,
    column: u64,
    end_line: u64,
    end_column: u64,
    offset: usize,
    length: usize,
    cause: String,
    fix: Option<Fix>,
    related: Vec<Related>,
}

#[derive(Deserialize)]
struct Related {
    message: String,
    path: String,
    line: u64,
    column: u64,
}

/// What `annolint check` prints in a terminal.
pub fn for_people(folder: &Path, args: &[String]) -> String {
    let output = assert_cmd::cargo_bin_cmd!().current_dir(folder).arg("check").args(args).output().unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

impl Outcome {
    pub fn of(folder: &Path, args: &[String]) -> Result<Self, String> {
        let mut command = assert_cmd::cargo_bin_cmd!();
        command.current_dir(folder).args(["check", "--output-format", "json"]).args(args);
        let output = command.timeout(Duration::from_secs(120)).output().unwrap();
        let failure = |what: &str| format!("{what} ({})\n{}", output.status, String::from_utf8_lossy(&output.stderr));
        let json = str::from_utf8(&output.stdout).map_err(|_| failure("the report is not UTF-8"))?;
        let json = json.replace(&*folder.canonicalize().unwrap().to_string_lossy(), "$FOLDER");
        let outcome: Self = serde_json::from_str(&json).map_err(|_| failure("no JSON report"))?;
        match (output.status.code(), outcome.diagnostics.iter().any(|found| found.severity == "error")) {
            (Some(status @ 0), false) | (Some(status @ (1 | 2)), true) => Ok(Self { status, ..outcome }),
            _ => Err(failure("the exit status does not fit the report")),
        }
    }

    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.diagnostics.iter().map(|found| &*found.code)
    }

    /// Each fix, after the code and the message of its diagnostic.
    pub fn fixes(&self) -> impl Iterator<Item = (&str, &str, &Fix)> {
        self.diagnostics.iter().filter_map(|found| Some((&*found.code, &*found.message, found.fix.as_ref()?)))
    }

    pub fn count_of(&self, message: &str) -> usize {
        self.diagnostics.iter().filter(|found| found.message == message).count()
    }

    pub fn causes(&self) -> BTreeSet<&str> {
        self.diagnostics.iter().map(|found| &*found.cause).collect()
    }

    /// Whether the diagnostics are exactly the expected ones.
    pub fn meets(&self, expected: &[String], folder: &Folder) -> bool {
        self.diagnostics.len() == expected.len()
            && self.diagnostics.iter().zip(expected).all(|(found, expected)| found.is(expected, folder) == Some(true))
    }

    /// The diagnostics in the notation of `expect`.
    pub fn quotations(&self, folder: &Folder) -> Vec<String> {
        let line = |found: &Diagnostic| {
            format!("{} {}", found.code, found.quotation(folder).unwrap_or_else(|| format!("@ {}", found.path)))
        };
        self.diagnostics.iter().map(line).collect()
    }

    /// The text of the snapshot.
    pub fn listing(&self) -> String {
        let mut out = String::new();
        for found in &self.diagnostics {
            let Diagnostic { code, severity, message, path, line, column, end_line, end_column, .. } = found;
            _ = writeln!(out, "{path}:{line}:{column}-{end_line}:{end_column} {severity} {code}\n  {message}");
            for (name, text) in [("label", &found.label), ("help", &found.help)] {
                out.extend(text.iter().map(|text| format!("  {name}: {text}\n")));
            }
            for Related { message, path, line, column } in &found.related {
                _ = writeln!(out, "  related: {path}:{line}:{column} {message}");
            }
        }
        _ = writeln!(out, "exit {}", self.status);
        out
    }
}

impl Diagnostic {
    fn is(&self, expected: &str, folder: &Folder) -> Option<bool> {
        let place = expand(expected.strip_prefix(&self.code)?.strip_prefix(' ')?);
        let Some((before, rest)) = place.split_once('⟦') else {
            let path = place.strip_prefix("@ ")?;
            return Some(Path::new(path) == Path::new(&self.path) && (self.offset, self.length) == (0, 0));
        };
        let (marked, after) = rest.split_once('⟧')?;
        let file = folder.file(&self.path)?;
        let [stored_before, stored, stored_after] = self.split(&file.bytes())?;
        Some(
            stored_before.ends_with(&file.encode(before))
                && stored == file.encode(marked)
                && stored_after.starts_with(&file.encode(after)),
        )
    }

    fn quotation(&self, folder: &Folder) -> Option<String> {
        const CONTEXT: usize = 24;
        let file = folder.file(&self.path).filter(|_| (self.offset, self.length) != (0, 0))?;
        let [before, marked, after] = self.split(&file.bytes())?.map(|bytes| file.decode(&bytes));
        let before = before.rsplit(['\n', '\r']).next()?.trim_start();
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT))..];
        let marked = &marked[..marked.floor_char_boundary(20 * CONTEXT)];
        let after = after.split(['\n', '\r']).next()?;
        Some(format!("{before}⟦{marked}⟧{}", &after[..after.floor_char_boundary(CONTEXT)]))
    }

    /// The bytes before, in and after the span.
    fn split(&self, bytes: &[u8]) -> Option<[Vec<u8>; 3]> {
        let (before, rest) = bytes.split_at_checked(self.offset)?;
        let (marked, after) = rest.split_at_checked(self.length)?;
        Some([before, marked, after].map(<[u8]>::to_vec))
    }
}
