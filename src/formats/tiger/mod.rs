//! ISOTiger, and its ancestors tiger2 and TIGER-XML. Clause numbers are those of ISO 24615-2.

mod declarations;
mod dialect;
mod external;
mod features;
mod guide;
mod header;
mod names;
mod pointers;
mod standoff;
mod structure;
mod tree;
mod walk;

use declarations::Scope;
use walk::{Role, Walk};

use super::{Definition, Extent, Format, Job};

pub(super) static TIGER: Definition = Definition {
    format: Format::Tiger,
    name: "tiger",
    title: "ISOTiger",
    extent: Extent::File,
    extensions: &["tig", "tiger2"],
    settings: &[],
    recognise: dialect::recognise,
    recognise_other: None,
    check,
    guide: &guide::Tiger,
    schemas: dialect::SCHEMAS,
    rules: &[
        structure::RULES,
        header::RULES,
        external::RULES,
        features::RULES,
        pointers::RULES,
        standoff::RULES,
        tree::RULES,
    ],
};

fn check(job: &mut Job<'_>) {
    let Some(mut document) = job.open(job.path()) else { return };
    let variant = dialect::Variant::of(&mut document);
    let mut scope = Scope::default();
    let subcorpora = Walk::run(document, variant, Role::Checked, &mut scope, job).subcorpora;
    external::follow(subcorpora, variant.dialect, job, |document, variant, job| {
        Walk::run(document, variant, Role::Named, &mut scope, job).subcorpora
    });
}
