//! Diagnostics and their fixes in the protocol's terms.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use gen_lsp_types::{self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, TextEdit};

use super::checked::Items;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Change, Diagnostic, Fix, Location, Rule, Severity, Span};
use crate::host::absolute;
use crate::lsp::buffer::Extent;
use crate::lsp::edits::Clock;
use crate::lsp::workspace::Snapshot;
use crate::source::line_end;
use crate::xml::sketch::range_of;

/// The most diagnostics a file gets. Editors grow slow beyond that, and nobody reads them.
const LIMIT: usize = 500;

#[derive(Clone)]
pub(in crate::lsp) struct Item {
    pub rule: Option<&'static Rule>,
    /// `None` for a whole file or folder.
    pub extent: Option<Extent>,
    /// The message without label and help.
    pub summary: String,
    /// How many faults it stands for.
    pub count: usize,
    pub diagnostic: lsp::Diagnostic,
    pub fixes: Vec<Action>,
    /// Whether a comment can silence it.
    pub is_ignorable: bool,
    /// The other file whose edit has caused it, and the name of that edit.
    pub blame: Option<(PathBuf, Clock)>,
}

impl Item {
    pub fn code(&self) -> Option<&'static str> {
        self.rule.map(Rule::code)
    }

    pub fn is_error(&self) -> bool {
        self.diagnostic.severity == Some(DiagnosticSeverity::Error)
    }
}

/// Changes to some files.
#[derive(Clone, Default)]
pub(in crate::lsp) struct Action {
    pub title: String,
    pub is_certain: bool,
    /// The files to make first.
    pub creates: Vec<PathBuf>,
    pub edits: BTreeMap<PathBuf, Vec<TextEdit>>,
}

/// Something to tell about a whole file that is no fault in it.
pub(super) fn remark(message: &str) -> Item {
    let diagnostic = lsp::Diagnostic {
        severity: Some(DiagnosticSeverity::Warning),
        source: Some("annolint".to_owned()),
        message: message.to_owned().into(),
        ..Default::default()
    };
    let (summary, fixes) = (message.to_owned(), Vec::new());
    Item { rule: None, extent: None, summary, count: 1, diagnostic, fixes, is_ignorable: false, blame: None }
}

/// `diagnostics` must be sorted.
pub(super) fn items(snapshot: &mut Snapshot, diagnostics: &[Diagnostic]) -> Items {
    let of_file = |diagnostics: &[Diagnostic]| {
        let mut shown: Vec<_> = diagnostics.iter().collect();
        drop_unfinished(snapshot, &mut shown);
        let rest = shown.len().saturating_sub(LIMIT);
        if rest > 0 {
            shown.sort_by_key(|diagnostic| diagnostic.severity != Severity::Error);
            shown.truncate(LIMIT);
        }
        let mut items: Vec<Item> = shown.into_iter().map(|diagnostic| item(snapshot, diagnostic)).collect();
        if rest > 0 {
            let rest = counted(rest, "more fault is", "more faults are");
            items.push(remark(&format!("{rest} not shown; `annolint check --show-all` lists all")));
        }
        (absolute(&diagnostics[0].location.path), items)
    };
    diagnostics.chunk_by(|a, b| a.location.path == b.location.path).map(of_file).collect()
}

/// A tag that is still being typed has one fault, whatever its name and attributes are so far.
fn drop_unfinished(snapshot: &mut Snapshot, diagnostics: &mut Vec<&Diagnostic>) {
    let unfinished = diagnostics.iter().filter(|found| found.is_slip).filter_map(|found| {
        let (span, text) = (found.location.span?, snapshot.text(&found.location.path).text());
        let tag = text.get(range_of(text, span))?;
        (tag.starts_with('<') && !tag.contains('>')).then_some(span)
    });
    let unfinished: Vec<Span> = unfinished.collect();
    let is_within = |inner: Span| unfinished.iter().any(|tag| tag.start <= inner.start && inner.end <= tag.end);
    diagnostics.retain(|found| found.is_slip || !found.location.span.is_some_and(is_within));
}

fn extent(snapshot: &mut Snapshot, location: &Location) -> Option<Extent> {
    location.span.map(|span| snapshot.text(&location.path).extent_of(span))
}

fn item(snapshot: &mut Snapshot, found: &Diagnostic) -> Item {
    let mut related = Vec::new();
    for other in &found.related {
        let range = extent(snapshot, &other.location).unwrap_or_default();
        let location = lsp::Location::new(snapshot.uri(&other.location.path), range);
        related.push(DiagnosticRelatedInformation { location, message: other.message.clone() });
    }
    let extent = extent(snapshot, &found.location);
    let help = found.help.as_ref().map(|help| format!("help: {help}"));
    let lines: Vec<&str> =
        [Some(&found.message), found.label.as_ref(), help.as_ref()].into_iter().flatten().map(String::as_str).collect();
    let is_error = found.severity == Severity::Error;
    let diagnostic = lsp::Diagnostic {
        range: extent.unwrap_or_default(),
        severity: Some(if is_error { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning }),
        code: Some(found.code().to_owned().into()),
        related_information: Some(related),
        ..remark(&lines.join("\n")).diagnostic
    };
    Item {
        rule: Some(found.rule),
        extent,
        summary: found.message.clone(),
        count: found.count.max(1),
        diagnostic,
        fixes: found.fix.iter().map(|fix| action(snapshot, found, fix)).collect(),
        // Ill-formed XML and broken settings have to be mended.
        is_ignorable: !found.fatal && !matches!(found.rule.area(), "xml" | "io"),
        blame: None,
    }
}

fn action(snapshot: &mut Snapshot, found: &Diagnostic, fix: &Fix) -> Action {
    let mut action = Action { title: fix.title.clone(), is_certain: fix.certain, ..Action::default() };
    for change in &fix.changes {
        let (file, range, text) = match change {
            Change::Replace { file, span, text } => {
                let file = file.as_ref().unwrap_or(&found.location.path);
                let buffer = snapshot.text(file);
                let text = if text.contains('\n') { text.replace('\n', line_end(buffer.text())) } else { text.clone() };
                (file, buffer.extent_of(*span), text)
            }
            Change::Create { file, text } => {
                action.creates.push(absolute(file));
                (file, Extent::default(), text.clone())
            }
        };
        action.edits.entry(absolute(file)).or_default().push(TextEdit::new(range, text));
    }
    action
}

/// The rules' explanations as files, for diagnostics to link to without the network. They go when the server does.
#[derive(Default)]
pub(in crate::lsp) struct RulePages {
    folder: Option<tempfile::TempDir>,
    written: HashSet<&'static str>,
}

impl RulePages {
    pub fn page(&mut self, rule: &'static Rule) -> Option<PathBuf> {
        if self.folder.is_none() {
            self.folder = tempfile::Builder::new().prefix("annolint-rules-").tempdir().ok();
        }
        let name = rule.code().replace("::", "-").replace(|c: char| !c.is_alphanumeric(), "-");
        let page = self.folder.as_ref()?.path().join(format!("{name}.md"));
        if self.written.insert(rule.code()) {
            std::fs::write(&page, format!("# {}\n\n{}\n\n{}\n", rule.code(), rule.summary(), rule.explanation()))
                .ok()?;
        }
        Some(page)
    }
}
