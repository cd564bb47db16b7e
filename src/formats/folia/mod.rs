//! FoLiA.
//!
//! `inventory` and `declarations` say what elements and declarations mean, and report nothing. `walk` makes the one
//! pass over a document and calls the rules, which the other files hold by subject.

mod corrections;
pub(crate) mod declarations;
mod external;
mod guide;
mod history;
pub(crate) mod inventory;
mod metadata;
mod nesting;
mod occurrences;
mod provenance;
mod references;
pub(crate) mod sets;
mod structure;
mod tag;
mod text;
mod usage;
mod values;
pub(crate) mod version;
mod walk;

use external::Part;
use inventory::{NAMESPACE, NAMESPACE_2014};
use walk::Walk;

use super::{Definition, Extent, Format, Job};
use crate::schema::{Embedded, MatchOptions};
use crate::xml::Document;

static SCHEMA: Embedded = Embedded::new(&[("folia.rng", include_str!("../../../schemas/folia/folia.rng"))]);

pub(super) static FOLIA: Definition = Definition {
    format: Format::Folia,
    name: "folia",
    title: "FoLiA",
    extent: Extent::File,
    extensions: &["folia", "folia.xml"],
    settings: &[],
    recognise: |document| document.root().qname().local() == "FoLiA" || sets::recognise(document),
    recognise_other: Some(sets::looks_like_turtle),
    check,
    guide: &guide::Folia,
    schemas: &[&SCHEMA, &sets::SCHEMA],
    rules: &[
        corrections::RULES,
        external::RULES,
        history::RULES,
        metadata::RULES,
        occurrences::RULES,
        provenance::RULES,
        references::RULES,
        sets::classes::RULES,
        sets::constraints::RULES,
        sets::graph::RULES,
        sets::legacy::RULES,
        sets::lookup::RULES,
        sets::skos::RULES,
        sets::soundness::RULES,
        structure::RULES,
        text::consistency::RULES,
        text::offsets::RULES,
        text::reader::RULES,
        text::strings::RULES,
        usage::RULES,
        values::RULES,
    ],
};

fn check(job: &mut Job<'_>) {
    for path in job.members() {
        if let Some(main) = sets::open_unless_set(job, path).and_then(|document| read(document, job)) {
            external::check(main, job);
        }
    }
}

/// Runs both levels over one file. The result is `None` unless the deep rules saw all of it.
fn read(document: Document, job: &mut Job<'_>) -> Option<Part> {
    let (path, mut walk) = (document.path().clone(), Walk::default());
    let alias = (document.root().qname().namespace() == NAMESPACE_2014).then_some((NAMESPACE_2014, NAMESPACE));
    let is_whole = job.validate_with(document, &SCHEMA, MatchOptions { alias, ..MatchOptions::default() }, &mut walk);
    if path == *job.file() {
        walk.finish(job);
    }
    is_whole.then_some(Part { path, walk })
}
