//! XRA.

use super::{Definition, Extent, Format, Job};

pub(super) static XRA: Definition = Definition {
    format: Format::Xra,
    name: "xra",
    title: "XRA",
    extent: Extent::File,
    recognise: |document| document.root().qname().local() == "Document",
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
