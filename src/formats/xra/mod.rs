//! XRA, the time-aligned annotation format of SPPAS. Clause numbers are those of the XRA 1.5 specification.
//!
//! The hierarchy and the vocabularies stand after the tiers that they constrain. So `walk` keeps each tier's points
//! and tags in a compact form, and those two are checked when the document has ended.

mod facts;
mod guide;
mod model;
mod rules;
#[cfg(test)]
mod tests;
mod walk;

use super::{Definition, Extent, Format, Job};
use crate::annotation::Fact;
use crate::diagnostic::Rule;
use crate::schema;

pub(super) static XRA: Definition = Definition {
    format: Format::Xra,
    name: "xra",
    title: "XRA",
    extent: Extent::File,
    extensions: &["xra"],
    settings: &[&model::tagset::TAGSETS],
    sets: None,
    recognise: model::version::recognise,
    recognise_other: None,
    check,
    guide: &guide::Xra,
    schemas: model::version::SCHEMAS,
    dangling_pointer: None,
    rules: rules::RULES,
};

fn is_of_schema(rule: &Rule) -> bool {
    schema::RULES.iter().any(|rules| rules.contains(&rule))
}

fn check(job: &mut Job<'_>) {
    let Some(mut document) = job.open(job.path()) else { return };
    let version = rules::version::check(&mut document, job);
    let mut walk = walk::Walk::new(facts::Teller::start_document(&document, version, job));
    let is_whole = version.schema().is_some_and(|schema| job.validate(document, schema, &mut walk));
    walk.finish(is_whole, job);
    if job.is_deep() && job.findings_mut().iter().any(|finding| is_of_schema(finding.rule)) {
        rules::version::blame_format(version, job);
    }
    rules::version::note_once_unread(job);
    if let Some(facts) = job.facts() {
        facts.tell(Fact::End { is_whole });
    }
}
