//! The deep rules, a subject a file.

mod annofeat;
mod annoset;
mod causes;
mod completion;
mod cycles;
mod dangling;
pub(super) mod doctype;
mod files;
mod foreign;
pub(super) mod ids;
pub(super) mod media;
mod naming;
mod renames;
pub(super) mod repeats;
mod shifts;
mod structure;
mod syntax;
pub(crate) mod tagsets;
mod targets;
pub(super) mod text;
pub(super) mod versions;

pub(super) use dangling::UNKNOWN_ID;
use structure::Shape;

use super::model::{Folder, Gathered};
use crate::diagnostic::Rule;
use crate::formats::Job;

pub(super) static ALL: &[&[&Rule]] = &[
    annofeat::RULES,
    annoset::RULES,
    cycles::RULES,
    dangling::RULES,
    doctype::RULES,
    files::RULES,
    foreign::RULES,
    media::RULES,
    naming::RULES,
    ids::RULES,
    repeats::RULES,
    shifts::RULES,
    structure::RULES,
    syntax::RULES,
    tagsets::RULES,
    targets::RULES,
    text::RULES,
    versions::RULES,
];

/// How many faults in a folder get a search for what was meant.
const SUGGESTION_LIMIT: usize = 200;

/// Runs the rules that need all files of the folder. Returns whether it is a document, and not a corpus.
pub(super) fn check(folder: &mut Folder<'_>, gathered: &mut Gathered, job: &mut Job<'_>) -> bool {
    let is_document = check_folder(folder, gathered, job);
    causes::assign(job.findings_mut());
    is_document
}

fn check_folder(folder: &mut Folder<'_>, gathered: &mut Gathered, job: &mut Job<'_>) -> bool {
    naming::check(folder, &gathered.edge_types, job);
    if folder.layers.is_empty() {
        structure::check_bare(folder, job);
        return false;
    }
    targets::check(folder, gathered, job);
    folder.settle();
    shifts::check(folder, job);
    repeats::check(folder, job);
    cycles::check(folder, job);
    versions::check_features(folder, job);
    let shape = structure::check(folder, &gathered.anno_sets, job);
    annoset::check(folder, &mut gathered.anno_sets, &shape, job);
    annofeat::check(folder, &gathered.anno_sets, &gathered.claims, &shape, job);
    let is_document = matches!(shape, Shape::Document { .. });
    if is_document {
        tagsets::check_layers(folder, &gathered.feat_names, job);
    }
    for (name, mut finding) in files::absences(folder) {
        if let Shape::Corpus { subfolders } = &shape {
            completion::offer_for_corpus(folder, name, subfolders, &mut finding);
        }
        // If the annoSet lists the file, its finding says it all.
        job.report(finding.fallback());
    }
    is_document
}
