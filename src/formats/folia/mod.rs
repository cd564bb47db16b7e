//! FoLiA.

use super::{Definition, Extent, Format, Job};

pub(super) static FOLIA: Definition = Definition {
    format: Format::Folia,
    name: "folia",
    title: "FoLiA",
    extent: Extent::File,
    recognise: |document| document.root().qname().local() == "FoLiA",
    recognise_other: None,
    check,
    schemas: &[],
    rules: &[],
};

fn check(job: &mut Job<'_>) {
    for path in job.members() {
        if let Some(document) = job.open(path) {
            job.read(document, &mut ());
        }
    }
}
