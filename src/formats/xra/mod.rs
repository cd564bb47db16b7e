//! XRA, the time-aligned annotation format of SPPAS. Clause numbers are those of the XRA 1.5 specification.
//!
//! The hierarchy and the vocabularies stand after the tiers that they constrain. So `walk` keeps each tier's points
//! and tags in a compact form, and those two are checked when the document has ended.

mod guide;
mod hierarchy;
mod ids;
mod location;
pub(crate) mod membership;
mod metadata;
mod mixture;
mod tag;
mod tier;
mod time;
mod timeline;
mod version;
mod vocabulary;
mod walk;

use super::{Definition, Extent, Format, Job};

pub(super) static XRA: Definition = Definition {
    format: Format::Xra,
    name: "xra",
    title: "XRA",
    extent: Extent::File,
    extensions: &["xra"],
    settings: &[&membership::TAGSETS],
    recognise: version::recognise,
    recognise_other: None,
    check,
    guide: &guide::Xra,
    schemas: version::SCHEMAS,
    rules: &[
        version::RULES,
        ids::RULES,
        metadata::RULES,
        time::RULES,
        location::RULES,
        tag::RULES,
        tier::RULES,
        hierarchy::RULES,
        membership::RULES,
    ],
};

fn check(job: &mut Job<'_>) {
    let Some(mut document) = job.open(job.path()) else { return };
    let Some(schema) = version::schema(&mut document, job) else { return };
    let mut walk = walk::Walk::default();
    if job.validate(document, schema, &mut walk) {
        walk.finish(job);
    }
}
