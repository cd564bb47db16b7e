//! ISOTiger, and its ancestors tiger2 and TIGER-XML. Clause numbers are those of ISO 24615-2.

mod facts;
mod guide;
mod model;
mod rules;
#[cfg(test)]
mod tests;
mod walk;

use model::declarations::Scope;
use model::dialect;
use rules::external;
use walk::{Role, Walk};

use super::{Definition, Extent, Format, Job};
use crate::annotation::Fact;

pub(super) static TIGER: Definition = Definition {
    format: Format::Tiger,
    name: "tiger",
    title: "ISOTiger",
    extent: Extent::File,
    extensions: &["tig", "tiger2"],
    settings: &[],
    sets: None,
    recognise: dialect::recognise,
    recognise_other: None,
    check,
    guide: &guide::Tiger,
    schemas: dialect::SCHEMAS,
    dangling_pointer: Some(&rules::UNKNOWN_TARGET),
    rules: rules::RULES,
};

fn check(job: &mut Job<'_>) {
    let Some(mut document) = job.open(job.path()) else { return };
    let variant = dialect::Variant::of(&mut document);
    let mut scope = Scope::default();
    let tells = facts::start_document(&document, variant, job);
    let walk = Walk::run(document, variant, Role::Checked, tells, &mut scope, job);
    let (subcorpora, mut is_whole) = (walk.subcorpora, walk.is_whole);
    let has_all_files = external::follow(subcorpora, variant.dialect, job, |document, variant, job| {
        let walk = Walk::run(document, variant, Role::Named, tells, &mut scope, job);
        is_whole &= walk.is_whole;
        walk.subcorpora
    });
    if let Some(facts) = job.facts().filter(|_| tells) {
        facts.tell(Fact::End { is_whole: is_whole && has_all_files });
    }
}
