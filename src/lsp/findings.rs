//! Diagnostics and their fixes in the protocol's terms.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::buffer::Extent;
use super::workspace::{Snapshot, file_uri};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Change, Diagnostic, Fix, Location, Rule, Severity};
use crate::source::absolute;

/// The most diagnostics a file gets. Editors grow slow beyond that, and nobody reads them.
const LIMIT: usize = 500;

#[derive(Clone, PartialEq)]
pub(super) struct Item {
    pub rule: Option<&'static Rule>,
    /// `None` for a whole file or folder.
    pub extent: Option<Extent>,
    pub diagnostic: Value,
    pub fix: Option<Action>,
    /// Whether a comment can silence it.
    pub is_ignorable: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct Action {
    pub title: String,
    pub is_certain: bool,
    /// The URIs of the files to make first.
    pub creates: Vec<String>,
    /// Text edits by URI.
    pub edits: BTreeMap<String, Vec<Value>>,
}

/// Something to tell about a whole file that is no fault in it.
pub(super) fn remark(message: &str) -> Item {
    let diagnostic = json!({"range": Extent::default(), "severity": 2, "source": "annolint", "message": message});
    Item { rule: None, extent: None, diagnostic, fix: None, is_ignorable: false }
}

/// Sorted diagnostics, by the absolute path of their file or folder.
pub(super) fn items(snapshot: &mut Snapshot, diagnostics: &[Diagnostic]) -> BTreeMap<PathBuf, Vec<Item>> {
    let of_file = |diagnostics: &[Diagnostic]| {
        let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
        if shown.len() > LIMIT {
            shown.sort_by_key(|diagnostic| diagnostic.severity != Severity::Error);
            shown.truncate(LIMIT);
        }
        let mut items: Vec<Item> = shown.into_iter().map(|diagnostic| item(snapshot, diagnostic)).collect();
        if let Some(rest @ 1..) = diagnostics.len().checked_sub(LIMIT) {
            let rest = counted(rest, "more fault is", "more faults are");
            items.push(remark(&format!("{rest} not shown; `annolint check --show-all` lists all")));
        }
        (absolute(&diagnostics[0].location.path), items)
    };
    diagnostics.chunk_by(|a, b| a.location.path == b.location.path).map(of_file).collect()
}

fn extent(snapshot: &mut Snapshot, location: &Location) -> Option<Extent> {
    location.span.map(|span| snapshot.text(&location.path).extent_of(span))
}

fn item(snapshot: &mut Snapshot, found: &Diagnostic) -> Item {
    let mut related = Vec::new();
    for other in &found.related {
        let range = extent(snapshot, &other.location).unwrap_or_default();
        related.push(
            json!({"message": other.message, "location": {"uri": snapshot.uri(&other.location.path), "range": range}}),
        );
    }
    let extent = extent(snapshot, &found.location);
    let help = found.help.as_ref().map(|help| format!("help: {help}"));
    let lines: Vec<&str> =
        [Some(&found.message), found.label.as_ref(), help.as_ref()].into_iter().flatten().map(String::as_str).collect();
    let diagnostic = json!({
        "range": extent.unwrap_or_default(),
        "severity": if found.severity == Severity::Error { 1 } else { 2 },
        "source": "annolint",
        "code": found.code(),
        "message": lines.join("\n"),
        "relatedInformation": related,
    });
    let fix = found.fix.as_ref().map(|fix| action(snapshot, found, fix));
    // Ill-formed XML and broken settings have to be mended.
    let is_ignorable = !found.fatal && !matches!(found.rule.area(), "xml" | "io");
    Item { rule: Some(found.rule), extent, diagnostic, fix, is_ignorable }
}

fn action(snapshot: &mut Snapshot, found: &Diagnostic, fix: &Fix) -> Action {
    let mut action =
        Action { title: fix.title.clone(), is_certain: fix.certain, creates: Vec::new(), edits: BTreeMap::new() };
    for change in &fix.changes {
        let (file, range, text) = match change {
            Change::Replace { file, span, text } => {
                let file = file.as_ref().unwrap_or(&found.location.path);
                let buffer = snapshot.text(file);
                (file, buffer.extent_of(*span), text.replace('\n', crate::source::line_end(buffer.text())))
            }
            Change::Create { file, text } => {
                action.creates.push(snapshot.uri(file));
                (file, Extent::default(), text.clone())
            }
        };
        action.edits.entry(snapshot.uri(file)).or_default().push(json!({"range": range, "newText": text}));
    }
    action
}

/// The rules' explanations as files, for diagnostics to link to without the network. They go when the server does.
#[derive(Default)]
pub(super) struct RulePages {
    folder: Option<tempfile::TempDir>,
    written: HashSet<&'static str>,
}

impl RulePages {
    pub fn link(&mut self, rule: &'static Rule) -> Option<String> {
        if self.folder.is_none() {
            self.folder = tempfile::Builder::new().prefix("annolint-rules-").tempdir().ok();
        }
        let page = self.folder.as_ref()?.path().join(format!("{}.md", rule.code().replace("::", "-")));
        if self.written.insert(rule.code()) {
            std::fs::write(&page, format!("# {}\n\n{}\n\n{}\n", rule.code(), rule.summary(), rule.explanation()))
                .ok()?;
        }
        Some(file_uri(&page))
    }
}
