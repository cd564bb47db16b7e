//! Gives findings their lines and columns, and puts them in order.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Change, Diagnostic, Finding, Location, Related, Span};
use crate::source::{Sources, locate};

/// Gives findings their lines and columns, reading each file once, and sorts them. Each must name its file.
pub(crate) fn to_diagnostics(sources: &Sources, findings: Vec<Finding>) -> Vec<Diagnostic> {
    let places = findings.iter().flat_map(|finding| {
        let own = finding.file.as_ref().expect("findings are collected with their file");
        let related =
            finding.related.iter().map(move |mention| (mention.file.as_ref().unwrap_or(own), Some(mention.span)));
        std::iter::once((own, finding.span)).chain(related)
    });
    let places = Places::from_iter(places);
    let mut located = places.locate(sources);
    let mut next = || located.next().expect("each span was located");
    let mut diagnostics: Vec<Diagnostic> = findings
        .into_iter()
        .map(
            |Finding {
                 rule,
                 severity,
                 message,
                 label,
                 help,
                 related,
                 fix,
                 cause,
                 count,
                 fatal,
                 is_slip,
                 formerly,
                 ..
             }| {
                let location = next();
                let related =
                    related.into_iter().map(|mention| Related { message: mention.message, location: next() }).collect();
                let (shared_cause, document) = (cause, location.path.clone());
                Diagnostic {
                    rule,
                    severity,
                    message,
                    label,
                    help,
                    location,
                    related,
                    fix,
                    shared_cause,
                    document,
                    count,
                    fatal,
                    is_slip,
                    formerly,
                    age: None,
                    repeats_cause: false,
                }
            },
        )
        .collect();
    sort(&mut diagnostics);
    diagnostics
}

/// Puts diagnostics in the order of all output. A fault in a file that several documents use is kept once.
pub(crate) fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by(Diagnostic::order);
    diagnostics.dedup_by(|a, b| a.order(b).is_eq());
}

/// The place of each change in the fixes of `diagnostics`, in order. A new file has that of a whole file.
pub(crate) fn locate_edits(sources: &Sources, diagnostics: &[Diagnostic]) -> impl Iterator<Item = Location> + use<> {
    let places = diagnostics.iter().flat_map(|diagnostic| {
        diagnostic.fix.iter().flat_map(|fix| &fix.changes).map(|change| match change {
            Change::Replace { file, span, .. } => (file.as_ref().unwrap_or(&diagnostic.location.path), Some(*span)),
            Change::Create { file, .. } => (file, None),
        })
    });
    Places::from_iter(places).locate(sources).collect::<Vec<_>>().into_iter()
}

/// Places in any files, sorted into their files so that each is read once.
#[derive(Default)]
struct Places {
    files: FileNumbers,
    spans: Vec<Vec<Option<Span>>>,
    /// The number of each place's file.
    order: Vec<usize>,
}

impl<'p> FromIterator<(&'p Arc<Path>, Option<Span>)> for Places {
    fn from_iter<I: IntoIterator<Item = (&'p Arc<Path>, Option<Span>)>>(given: I) -> Self {
        let mut places = Self::default();
        for (file, span) in given {
            let number = places.files.number(file);
            places.spans.resize_with(places.files.paths.len(), Vec::new);
            places.spans[number].push(span);
            places.order.push(number);
        }
        places
    }
}

impl Places {
    /// In the order given.
    fn locate(&self, sources: &Sources) -> impl Iterator<Item = Location> + use<'_> {
        let files = self.files.paths.iter().zip(&self.spans);
        let mut located: Vec<_> = files.map(|(path, spans)| locate(sources, path, spans)).collect();
        self.order.iter().filter_map(move |&number| located[number].next())
    }
}

#[derive(Default)]
struct FileNumbers {
    paths: Vec<Arc<Path>>,
    numbers: BTreeMap<Arc<Path>, usize>,
    /// Findings mostly come from the same file or two as the one before, and comparing paths is slow.
    recent: [Option<(Arc<Path>, usize)>; 2],
}

impl FileNumbers {
    fn number(&mut self, path: &Arc<Path>) -> usize {
        if let Some((_, number)) = self.recent.iter().flatten().find(|(recent, _)| Arc::ptr_eq(recent, path)) {
            return *number;
        }
        let number = *self.numbers.entry(path.clone()).or_insert(self.paths.len());
        if number == self.paths.len() {
            self.paths.push(path.clone());
        }
        self.recent = [Some((path.clone(), number)), self.recent[0].take()];
        number
    }
}
