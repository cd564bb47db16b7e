//! PAULA.

use super::{Definition, Extent, Format, Job};

pub(super) static PAULA: Definition = Definition {
    format: Format::Paula,
    name: "paula",
    title: "PAULA",
    extent: Extent::Folder,
    recognise: |document| document.root().qname().local() == "paula",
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
