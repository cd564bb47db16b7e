//! ISOTiger.

use super::{Definition, Extent, Format, Job};

pub(super) static TIGER: Definition = Definition {
    format: Format::Tiger,
    name: "tiger",
    title: "ISOTiger",
    extent: Extent::File,
    recognise: |document| document.root().qname().local() == "corpus",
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
