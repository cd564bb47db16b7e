//! FoLiA.

pub(crate) mod sets;

use super::{Definition, Extent, Format, Job};

pub(super) static FOLIA: Definition = Definition {
    format: Format::Folia,
    name: "folia",
    title: "FoLiA",
    extent: Extent::File,
    recognise: |document| document.root().qname().local() == "FoLiA" || sets::recognise(document),
    recognise_other: Some(sets::looks_like_turtle),
    check,
    schemas: &[&sets::SCHEMA],
    rules: &[
        sets::classes::RULES,
        sets::constraints::RULES,
        sets::graph::RULES,
        sets::legacy::RULES,
        sets::lookup::RULES,
        sets::skos::RULES,
        sets::soundness::RULES,
    ],
};

fn check(job: &mut Job<'_>) {
    for path in job.members() {
        if let Some(document) = sets::open_unless_set(job, path) {
            job.read(document, &mut ());
        }
    }
}
