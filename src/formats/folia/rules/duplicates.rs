//! Ids that are used twice, mostly because an element was copied.

use std::sync::Arc;

use super::text::consistency::TEXT_MISMATCH;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Element;
use crate::formats::folia::model::target::Target;
use crate::formats::folia::model::text::{NodeId, Texts};
use crate::schema::REPEATED_ELEMENT;
use crate::xml::{Id, IdTable, Value};

rules! {
    /// Two elements have the same `xml:id`.
    ///
    /// An id names one element in the whole document, processors and included subdocuments counted in. Give the
    /// second `<w xml:id="s1.w1">` another id, and change the references that mean it.
    DUPLICATE_ID = "folia::duplicate-id", Error;
}

/// Ids that are used again in their old order, with no new id between them.
struct Run {
    cause: Arc<Cause>,
    /// The element that has the first of them, and where that id is written.
    element: Element,
    start: u64,
    /// How many bytes earlier that id was first used.
    distance: u64,
    /// The first and last of them that are in the outline of the text.
    nodes: Option<(NodeId, NodeId)>,
    last: Id,
    /// How many different ids the document had by then.
    known: usize,
}

#[derive(Default)]
pub(crate) struct Duplicates {
    runs: Vec<Run>,
}

#[cold]
pub(crate) fn duplicate(id: &str, span: Span) -> Finding {
    Finding::new(&DUPLICATE_ID, span, format!("the id {} is used twice", quoted(id)))
        .label("used again")
        .help("give one of the two elements another id, or remove it if it is a copy")
}

impl Duplicates {
    /// `id` is in `ids` already, as `first`.
    #[cold]
    pub fn report(&mut self, id: Value<'_>, node: Option<NodeId>, first: Id, ids: &IdTable<Target>, job: &mut Job<'_>) {
        if !job.wants(&DUPLICATE_ID) {
            return;
        }
        let (name, target) = (ids.key(first), *ids.value(first));
        if !self.runs.last().is_some_and(|run| run.known == ids.len() && run.last.index() < first.index()) {
            let cause = Cause::in_document(format!("{} {name}", DUPLICATE_ID.code()));
            let cause = Arc::new(cause.named(format!("{{count}} ids are used again, from {} on", quoted(name))));
            let (element, start, known) = (target.element, id.span().start, ids.len());
            self.runs.push(Run {
                cause,
                element,
                start,
                distance: start.saturating_sub(target.start),
                nodes: None,
                last: first,
                known,
            });
        }
        let Some(run) = self.runs.last_mut() else { return };
        run.last = first;
        if let Some(node) = node {
            run.nodes.get_or_insert((node, node)).1 = node;
        }
        job.report(duplicate(name, id.span()).related(target.span(name), "first used here").cause(run.cause.clone()));
    }

    /// Names each copied element as the cause of the ids in it, of its text being missing from the level above, and
    /// of its parent having one child too many.
    pub fn finish(&self, texts: &Texts, job: &mut Job<'_>) {
        if self.runs.is_empty() {
            return;
        }
        let file = job.file().clone();
        for finding in job.findings_mut().iter_mut().filter(|finding| finding.file.as_ref() == Some(&file)) {
            if let (true, Some(again), Some(first)) =
                (*finding.rule == REPEATED_ELEMENT, finding.span, finding.related.first())
            {
                let next = self.runs.get(self.runs.partition_point(|run| run.start < again.start));
                if let Some(run) = next.filter(|run| first.span.start + run.distance == again.start) {
                    finding.cause = Some(run.cause.clone());
                }
            }
            let place = match finding.related.first() {
                Some(other) if *finding.rule == TEXT_MISMATCH => other.span.start,
                _ if *finding.rule == DUPLICATE_ID => finding.span.map_or(0, |span| span.start),
                _ => continue,
            };
            let Some(run) = self.runs[..self.runs.partition_point(|run| run.start <= place)].last() else { continue };
            let Some((first, last)) = run.nodes else { continue };
            let after = texts.node(first).end.max(texts.node(last).end);
            let end = texts.nodes.get(after as usize).map_or(u64::MAX, |next| next.name_span().start);
            let is_outside = finding.span.is_some_and(|span| !(run.start..end).contains(&span.start));
            if *finding.rule == TEXT_MISMATCH && place < end && is_outside {
                finding.help =
                    Some("the element also repeats the ids of an earlier one; remove it if it is a copy".into());
                finding.cause = Some(run.cause.clone());
            }
            let is_one_element = first < last && last < texts.node(first).end;
            if is_one_element && finding.cause.as_ref() == Some(&run.cause) {
                let what = match run.element {
                    Element::Sentence => "sentence".to_owned(),
                    Element::Paragraph => "paragraph".to_owned(),
                    element => quoted(element.tag()),
                };
                let name = format!("this {what} is a copy of an earlier one, with the same ids");
                finding.cause = Some(Arc::new(Cause::clone(&run.cause).named(name)));
            }
        }
    }
}
