//! The annoFeat, which gives the type of each file that the annoSet lists (chapter 4).

use hashbrown::{HashMap, HashSet};

use super::structure::Shape;
use crate::diagnostic::wording::{escape_markup, listed, quoted};
use crate::diagnostic::{Fix, rules};
use crate::formats::Job;
use crate::formats::paula::model::{AnnoSet, Claim, Entry, Folder, Kind, Version};

rules! {
    /// A document of PAULA 0.9 or 1.0 has no annoFeat.
    ///
    /// Up to version 1.0 each document needs a `featList` of the type `annoFeat` that gives the type of every file in
    /// the annoSet. The version of the annoSet decides. Add the file, or move the document to version 1.1.
    ABSENT = "paula::annofeat-absent", Error;

    /// A corpus or subcorpus folder has an annoFeat.
    ///
    /// An annoFeat describes the layers of a document, and cannot be used above that level. Remove the file.
    IN_CORPUS = "paula::annofeat-in-corpus", Error;

    /// An annoFeat gives a file another type than the file has.
    ///
    /// The value should be the `type` of the file's list, alone or as `namespace:type`, and `text` for a primary text.
    /// The end of the file name, such as `tok_pos` for `doc.tok_pos.xml`, passes too: most published corpora have that.
    MISMATCH = "paula::annofeat-mismatch", Warning;

    /// An annoFeat gives no type for some entries of the annoSet.
    ///
    /// It should cover all annotation files. Add a feat for each entry, such as `<feat xlink:href="#rel_4" value="pos"/>`.
    INCOMPLETE = "paula::annofeat-incomplete", Warning;

    /// A file of PAULA 1.1 is an annoFeat.
    ///
    /// Chapter 4 offers the annoFeat as an option, while chapter 12 calls it deprecated. Select this rule to find the
    /// files, which can be removed together with their entries in the annoSet.
    DEPRECATED = "paula::annofeat-deprecated", Off;
}

pub(super) fn check(folder: &Folder<'_>, anno_sets: &[AnnoSet], claims: &[Claim], shape: &Shape, job: &mut Job<'_>) {
    for layer in folder.of_kind(Kind::AnnoFeat) {
        if matches!(shape, Shape::Corpus { .. }) {
            let finding = layer.fault(&IN_CORPUS, layer.type_span(), "a corpus folder cannot have an annoFeat");
            job.report(finding.help("remove this file: only documents have one"));
        } else if layer.head.version == Some(Version::V1_1) {
            let finding = layer.fault(&DEPRECATED, layer.type_span(), "the annoFeat is deprecated in PAULA 1.1");
            job.report(finding.help("remove this file and its entry in the annoSet"));
        }
    }
    match (shape, folder.of_kind(Kind::AnnoFeat).next()) {
        (Shape::Corpus { .. }, _) => {}
        (_, None) => check_absence(folder, anno_sets, job),
        (_, Some(_)) => check_claims(folder, anno_sets, claims, job),
    }
}

fn check_absence(folder: &Folder<'_>, anno_sets: &[AnnoSet], job: &mut Job<'_>) {
    let Some(set) = anno_sets.first() else { return };
    let layer = &folder.layers[set.file];
    // The annoFeat may be a file that has been reported as broken or lost.
    let is_lost = |entry: &Entry| entry.layer.is_none() && entry.href.text.to_ascii_lowercase().ends_with("feat.xml");
    if let Some(version) = layer.head.version.filter(|&version| version < Version::V1_1)
        && !folder.has(Kind::Unknown)
        && !set.entries.iter().any(is_lost)
    {
        let message = format!("the document has no annoFeat, which PAULA {} requires", version.as_str());
        let finding = layer.fault(&ABSENT, layer.head.version_span, message);
        job.report(finding.help("add a `featList` of the type `annoFeat`, or move the document to version 1.1"));
    }
}

fn check_claims(folder: &Folder<'_>, anno_sets: &[AnnoSet], claims: &[Claim], job: &mut Job<'_>) {
    let entries = || anno_sets.iter().flat_map(|set| &set.entries);
    let layers: HashMap<u32, usize> = entries().filter_map(|entry| entry.node.zip(entry.layer)).collect();
    for claim in claims {
        let described = claim.entry.and_then(|entry| layers.get(&entry)).map(|&file| &folder.layers[file]);
        if let Some((value, described)) = claim.value.as_ref().zip(described)
            && !described.type_name().is_empty()
            && !described.is_called(&value.text)
            && !abbreviates(&value.text, &described.name)
        {
            let actual = quoted(described.type_name());
            let message = format!("{} has the type {actual}, not {}", described.quoted_name(), quoted(&value.text));
            job.report(
                (folder.layers[claim.file].fault(&MISMATCH, value.span, message))
                    .related_in(described.path, described.type_span(), "its type")
                    .help(format!("write {actual}"))
                    .fix(Fix::guess(format!("Change to {actual}"), value.span, escape_markup(described.type_name()))),
            );
        }
    }
    // A feat that leads astray has been reported, and may have been meant for any entry.
    let Some(claimed) = claims.iter().map(|claim| claim.entry).collect::<Option<HashSet<u32>>>() else { return };
    let mut is_covered = vec![false; folder.layers.len()];
    claimed.iter().filter_map(|entry| layers.get(entry)).for_each(|&file| is_covered[file] = true);
    let is_annotation =
        |file: usize| !matches!(folder.layers[file].kind, Kind::Text | Kind::AnnoSet | Kind::AnnoFeat | Kind::Unknown);
    let omitted: Vec<&str> = (entries().filter_map(|entry| entry.layer))
        .filter(|&file| is_annotation(file) && !std::mem::replace(&mut is_covered[file], true))
        .map(|file| &*folder.layers[file].name)
        .collect();
    if let Some(layer) = folder.of_kind(Kind::AnnoFeat).next()
        && !omitted.is_empty()
        && folder.of_kind(Kind::AnnoFeat).all(|layer| layer.is_whole)
    {
        let finding = layer.fault(
            &INCOMPLETE,
            layer.type_span(),
            format!("the annoFeat gives no type for {}", listed(omitted, "and")),
        );
        job.report(
            finding.help("add a feat that points at the entry in the annoSet and has the file's type as its value"),
        );
    }
}

/// Whether `value` is the last part of a file name, with or without some of the parts before it.
fn abbreviates(value: &str, file_name: &str) -> bool {
    let [mut written, mut parts] = [value, file_name].map(|name| name.strip_suffix(".xml").unwrap_or(name).rsplit('.'));
    written.next() == parts.next() && written.all(|part| parts.any(|own| own == part))
}
