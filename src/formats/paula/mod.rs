//! PAULA XML, a stand-off format: a document is a folder, and each layer is a file that points into others.
//!
//! Each file is read once (`read`), if possible after those that it points into. Sound pointers are settled on the
//! spot (`links`); the rest wait for the end of the folder (`targets`), and so do the rules that need all files.

mod annofeat;
mod annoset;
mod completion;
mod cycles;
mod doctype;
mod folder;
mod graph;
mod guide;
mod head;
mod layer;
mod links;
mod media;
mod naming;
mod nodes;
pub(crate) mod pointer;
mod read;
mod structure;
mod survey;
mod syntax;
pub(crate) mod tagsets;
mod targets;
mod text;
mod versions;

use folder::Folder;
use head::{Head, LEGACY_ROOT};
use read::{Gathered, Reading};
use structure::Shape;

use super::{Definition, Extent, Format, Job};
use crate::xml::Document;

pub(super) static PAULA: Definition = Definition {
    format: Format::Paula,
    name: "paula",
    title: "PAULA",
    extent: Extent::Folder,
    extensions: &[],
    settings: &[&tagsets::REQUIRED_LAYERS, &tagsets::TAGSETS],
    recognise: |document| matches!(document.root().qname().local(), "paula" | LEGACY_ROOT),
    recognise_other: None,
    check,
    guide: &guide::Paula,
    schemas: doctype::DTDS,
    rules: &[
        annofeat::RULES,
        annoset::RULES,
        cycles::RULES,
        doctype::RULES,
        folder::RULES,
        media::RULES,
        naming::RULES,
        read::RULES,
        structure::RULES,
        syntax::RULES,
        tagsets::RULES,
        targets::RULES,
        text::RULES,
        versions::RULES,
    ],
};

/// The most files that are held open while the files that their `xml:base` names are read.
const OPEN_LIMIT: usize = 8;

fn check(job: &mut Job<'_>) {
    let mut folder = Folder::new(job);
    let mut gathered = Gathered::default();
    read_files(&mut folder, &mut gathered, job);
    if !job.is_deep() {
        return;
    }
    naming::check(&folder, &gathered.edge_types, job);
    if folder.layers.is_empty() {
        return structure::check_bare(&folder, job);
    }
    targets::check(&mut folder, &mut gathered, job);
    folder.settle();
    cycles::check(&mut folder, job);
    versions::check_features(&folder, job);
    let shape = structure::check(&folder, &gathered.anno_sets, job);
    annoset::check(&mut folder, &mut gathered.anno_sets, &shape, job);
    annofeat::check(&folder, &gathered.anno_sets, &gathered.claims, &shape, job);
    if matches!(shape, Shape::Document { .. }) {
        tagsets::check_layers(&folder, &gathered.feat_names, job);
    }
    for (name, mut finding) in folder.absences() {
        if let Shape::Corpus { subfolders } = &shape {
            completion::offer_for_corpus(&folder, name, subfolders, &mut finding);
        }
        // If the annoSet lists the file, its finding says it all.
        job.report(finding.fallback());
    }
}

/// The order changes only how many pointers have to wait.
fn read_files<'r>(folder: &mut Folder<'r>, gathered: &mut Gathered, job: &mut Job<'r>) {
    let mut order: Vec<usize> = (0..folder.layers.len()).collect();
    // Structs name their token file in each pointer, and not in `xml:base`.
    order.sort_by_key(|&file| !folder.layers[file].name.ends_with("tok.xml"));
    let mut held = Vec::new();
    for file in order {
        let mut next = Some(file);
        while let Some(file) = next.filter(|&file| !folder.layers[file].is_opened && held.len() < OPEN_LIMIT) {
            held.extend(open(folder, file, job).map(|document| (file, document)));
            next = folder.layers[file].base;
        }
        while let Some((file, document)) = held.pop() {
            read(folder, gathered, file, document, job);
        }
    }
}

fn open(folder: &mut Folder<'_>, file: usize, job: &mut Job<'_>) -> Option<Document> {
    let layer = &mut folder.layers[file];
    layer.is_opened = true;
    let mut document = job.open(layer.path)?;
    layer.head = Head::read(&mut document);
    layer.kind = layer.head.kind();
    doctype::check(layer, &document, job);
    let base = layer.head.base.take();
    folder.layers[file].base = match &base {
        Some(base) if !matches!(base.text.as_str(), "" | "." | "./") => folder.follow(&base.text, file, base.span),
        _ => Some(file),
    };
    folder.layers[file].head.base = base;
    Some(document)
}

fn read<'r>(folder: &mut Folder<'r>, gathered: &mut Gathered, file: usize, document: Document, job: &mut Job<'r>) {
    if job.is_deep() {
        text::recognise_tokenization(folder, file, job);
    }
    let layer = &folder.layers[file];
    let (dtd, is_legacy) = (doctype::choose(layer, &document), layer.head.is_legacy);
    let mut reading = Reading::new(folder, gathered, file, job);
    let is_whole = match is_legacy {
        false => job.validate(document, dtd, &mut reading),
        true if job.is_deep() => job.read(document, &mut reading),
        true => job.read(document, &mut ()),
    };
    reading.finish(is_whole);
}
