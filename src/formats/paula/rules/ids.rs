//! Ids must be unique within their file.

use std::sync::Arc;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::Layer;

rules! {
    /// Two elements of a file have the same id.
    ///
    /// A pointer to that id cannot tell them apart. Ids need only be unique within their file, and the header's
    /// `paula_id` counts as one of them. Rename one of the two, and the pointers that mean it.
    DUPLICATE_ID = "paula::duplicate-id", Error;
}

/// With more separate repetitions than this, the program that wrote the file is at fault.
const SLIP_LIMIT: usize = 5;

/// An id that is used again.
pub(crate) struct Duplicate {
    pub span: Span,
    /// The node that has the id.
    pub earlier: u32,
    /// How many nodes the file had by then.
    pub nodes: u32,
}

pub(crate) fn check(layer: &Layer<'_>, duplicates: &[Duplicate], job: &mut Job<'_>) {
    // Elements that were copied together repeat a row of ids, with no new id between them.
    let is_same_copy =
        |a: &Duplicate, b: &Duplicate| b.earlier == a.earlier || a.nodes == b.nodes && b.earlier == a.earlier + 1;
    let is_habit = duplicates.chunk_by(is_same_copy).count() > SLIP_LIMIT;
    for copy in duplicates.chunk_by(is_same_copy) {
        let [first, last] = [&copy[0], &copy[copy.len() - 1]].map(|end| quoted(&layer.nodes.id(end.earlier)));
        let cause = |detail: &str| Cause::in_document(format!("{} {} {detail}", DUPLICATE_ID.code(), layer.name));
        let is_copy = !is_habit && first != last;
        let cause = Arc::new(match is_habit {
            true => cause("").named(format!("{{count}} ids in {} are used again", layer.quoted_name())),
            false if is_copy => cause(&first).named(format!("the elements from {first} to {last} are there twice")),
            false => cause(&first),
        });
        let help = match is_copy {
            true => "if these elements were copied by mistake, remove the copy; otherwise give them ids of their own",
            false => "give one of the two another id; pointers were taken to mean the first",
        };
        for &Duplicate { span, earlier, .. } in copy {
            let message = format!("the id {} is used twice in this file", quoted(&layer.nodes.id(earlier)));
            let finding = layer.fault(&DUPLICATE_ID, span, message).label("used again");
            job.report(finding.related(layer.nodes.span(earlier), "first used here").help(help).cause(cause.clone()));
        }
    }
}
