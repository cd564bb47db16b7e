//! PAULA XML, a stand-off format: a document is a folder, and each layer is a file that points into others.
//!
//! Each file is read once (`read`) into the `model`, if possible after those that it points into. Sound pointers are
//! settled on the spot; the rest wait for the end of the folder, and so do the `rules` that need all files, and the
//! `facts`.

mod dtds;
mod facts;
mod guide;
mod model;
pub(crate) mod pointer;
mod read;
mod rules;

use model::{Folder, Gathered, Head, Kind, LEGACY_ROOT, Record};
use read::Reading;
use rules::{doctype, tagsets, text};

use super::{Definition, Extent, Format, Job};
use crate::diagnostic::wording::nearest;
use crate::xml::{Document, Event};

pub(super) static PAULA: Definition = Definition {
    format: Format::Paula,
    name: "paula",
    title: "PAULA",
    extent: Extent::Folder,
    extensions: &[],
    settings: &[&tagsets::REQUIRED_LAYERS, &facts::SENTENCES, &tagsets::TAGSETS],
    sets: None,
    recognise,
    recognise_other: None,
    check,
    guide: &guide::Paula,
    schemas: dtds::DTDS,
    dangling_pointer: Some(&rules::UNKNOWN_ID),
    rules: rules::ALL,
};

/// The most files that are held open while the files that their `xml:base` names are read.
const OPEN_LIMIT: usize = 8;

/// A file with a faulty root is PAULA too, if its DOCTYPE or its header says so. The DTD then names the fault.
fn recognise(document: &mut Document) -> bool {
    let root = document.root().qname().local();
    if root.eq_ignore_ascii_case("paula") || root == LEGACY_ROOT {
        return true;
    }
    let doctype = document.prolog().doctype.as_ref();
    if doctype.is_some_and(|doctype| doctype.root == "paula")
        || dtds::named_dtd(document).is_some_and(|(_, name, _)| dtds::content_of(name).is_some())
    {
        return true;
    }
    let is_near = nearest(root, ["paula"]).is_some() || root.to_ascii_lowercase().contains("paula");
    let mut tags = 0;
    let has_header = |event: Event<'_>| {
        let Event::Start(tag) = event else { return None };
        tags += 1;
        (tags == 2).then(|| tag.attribute("", "paula_id").is_some())
    };
    is_near && document.look_ahead(has_header) == Some(true)
}

fn check(job: &mut Job<'_>) {
    let mut folder = Folder::new(job);
    let mut gathered = Gathered::default();
    let records = read_files(&mut folder, &mut gathered, job);
    if !job.is_deep() {
        // Only the deep rules tell a corpus with metadata from a document that has lost its text.
        let is_of_corpus = |kind| matches!(kind, Kind::AnnoSet | Kind::Feats | Kind::MultiFeats);
        if folder.layers.iter().all(|layer| is_of_corpus(layer.kind)) {
            job.note_auxiliary();
        }
        return;
    }
    let is_document = rules::check(&mut folder, &mut gathered, job);
    if is_document {
        facts::tell(&folder, &records, job);
    } else {
        job.note_auxiliary();
    }
}

/// The order changes only how many pointers have to wait.
fn read_files<'r>(folder: &mut Folder<'r>, gathered: &mut Gathered, job: &mut Job<'r>) -> Vec<Record> {
    let mut order: Vec<usize> = (0..folder.layers.len()).collect();
    // Structs name their token file in each pointer, and not in `xml:base`.
    order.sort_by_key(|&file| !folder.layers[file].name.ends_with("tok.xml"));
    let (mut held, mut records) = (Vec::new(), Vec::new());
    for file in order {
        let mut next = Some(file);
        while let Some(file) = next.filter(|&file| !folder.layers[file].is_opened && held.len() < OPEN_LIMIT) {
            held.extend(open(folder, file, job).map(|document| (file, document)));
            next = folder.layers[file].base;
        }
        while let Some((file, document)) = held.pop() {
            records.extend(read(folder, gathered, file, document, job));
        }
    }
    records.sort_by_key(|record| record.file);
    records
}

fn open(folder: &mut Folder<'_>, file: usize, job: &mut Job<'_>) -> Option<Document> {
    let layer = &mut folder.layers[file];
    layer.is_opened = true;
    let mut document = job.open(layer.path)?;
    layer.head = Head::read(&mut document);
    layer.kind = layer.head.kind(&layer.name);
    doctype::check(layer, &document, job);
    let base = layer.head.base.take();
    folder.layers[file].base = match &base {
        Some(base) if !matches!(&*base.text, "" | "." | "./") => folder.follow(&base.text, file, base.span),
        _ => Some(file),
    };
    folder.layers[file].head.base = base;
    Some(document)
}

fn read<'r>(
    folder: &mut Folder<'r>,
    gathered: &mut Gathered,
    file: usize,
    document: Document,
    job: &mut Job<'r>,
) -> Option<Record> {
    if job.is_deep() {
        text::recognise_tokenization(folder, file, job);
    }
    let layer = &folder.layers[file];
    let (dtd, is_legacy) = (dtds::choose(layer, &document), layer.head.is_legacy);
    let mut reading = Reading::new(folder, gathered, file, job);
    let is_whole = match is_legacy {
        false => job.validate(document, dtd, &mut reading),
        true if job.is_deep() => job.read(document, &mut reading),
        true => job.read(document, &mut ()),
    };
    reading.finish(is_whole, job)
}
