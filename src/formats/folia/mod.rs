//! FoLiA.
//!
//! `model` says what elements and declarations mean, and reports nothing. `walk` makes the one pass over a document,
//! and shows each element to `rules` and to `facts`. `sets` reads set definitions and holds annotations to them.

mod facts;
mod guide;
mod model;
mod rules;
pub(crate) mod sets;
mod walk;

use facts::Teller;
use model::SCHEMA;
use model::inventory::{Element, NAMESPACE, NAMESPACE_2014};
use rules::external::{self, Part};
use walk::Walk;

use super::sets::{InUse, Sets};
use super::{Definition, Extent, Format, Job};
use crate::schema::MatchOptions;
use crate::xml::Document;

pub(super) static FOLIA: Definition = Definition {
    format: Format::Folia,
    name: "folia",
    title: "FoLiA",
    extent: Extent::File,
    extensions: &["folia", "folia.xml"],
    settings: &sets::terms::KEYS,
    sets: Some(&SETS),
    recognise: |document| has_own_root(document) || sets::recognise(document),
    recognise_other: Some(sets::looks_like_turtle),
    check,
    guide: &guide::Folia,
    schemas: &[&SCHEMA, &sets::SCHEMA],
    dangling_pointer: Some(&rules::references::INVALID_WREF),
    rules: &[
        rules::copies::RULES,
        rules::corrections::RULES,
        rules::duplicates::RULES,
        rules::external::RULES,
        rules::history::RULES,
        rules::metadata::RULES,
        rules::occurrences::RULES,
        rules::provenance::RULES,
        rules::references::RULES,
        sets::classes::RULES,
        sets::constraints::RULES,
        sets::graph::RULES,
        sets::legacy::RULES,
        sets::lookup::RULES,
        sets::namesakes::RULES,
        sets::skos::RULES,
        sets::soundness::RULES,
        sets::terms::RULES,
        rules::structure::RULES,
        rules::text::consistency::RULES,
        rules::text::offsets::RULES,
        rules::text::content::RULES,
        rules::text::strings::RULES,
        rules::usage::RULES,
        rules::values::RULES,
        rules::versions::RULES,
    ],
};

static SETS: Sets = Sets {
    declared_in: sets::lookup::declared_in,
    locate: sets::lookup::locate,
    namesake: sets::lookup::namesake,
    try_reading: sets::lookup::try_reading,
    in_use: classes_in_use,
    write: sets::writing::definition,
    media_types: "text/turtle, application/foliaset+xml, application/rdf+xml, text/n3, application/xml",
};

/// A root that is only meant as FoLiA's counts too, so that it is an error and the file is not passed over.
fn has_own_root(document: &Document) -> bool {
    let name = document.root().qname();
    let is_in_namespace = [NAMESPACE, NAMESPACE_2014].contains(&name.namespace());
    name.local() == "FoLiA"
        || is_in_namespace && Element::named(name.local()).0 == Element::Unknown
        || name.namespace().is_empty() && name.local().eq_ignore_ascii_case("FoLiA")
}

fn check(job: &mut Job<'_>) {
    for path in job.members() {
        let Some(document) = sets::open_unless_set(job, path) else { continue };
        let mut teller = job.facts().is_some().then(|| Teller::new(path.clone()));
        let main = read(document, teller.as_mut(), job);
        if let Some(teller) = teller {
            teller.finish(main.is_some(), job);
        }
        if let Some(main) = main {
            external::check(main, |document, job| read(document, None, job), job);
        }
        rules::habits::name(job);
    }
}

/// Runs both levels over one file. The result is `None` unless the deep rules saw all of it.
fn read(document: Document, teller: Option<&mut Teller>, job: &mut Job<'_>) -> Option<Part> {
    let (path, mut walk) = (document.path().clone(), Walk::new(teller));
    let alias = (document.root().qname().namespace() == NAMESPACE_2014).then_some((NAMESPACE_2014, NAMESPACE));
    let is_whole = job.validate_with(document, &SCHEMA, MatchOptions { alias, ..MatchOptions::default() }, &mut walk);
    let (is_cut_short, mut checks) = (walk.is_cut_short(), walk.into_checks());
    if is_cut_short && path == *job.file() {
        checks.finish(false, job);
    }
    is_whole.then(|| checks.into_part(path))
}

/// The classes and features that a check would hold to the set at `address`.
fn classes_in_use(document: Document, address: &str, job: &mut Job<'_>) -> InUse {
    let mut walk = Walk::new(None);
    walk.checks().sets().count(address);
    let is_whole = job.read(document, &mut walk);
    InUse { cut_short: usize::from(!is_whole), ..walk.checks().sets().take_count() }
}
