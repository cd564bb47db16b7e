//! The annoSet, which lists the files of a document or the subfolders of a corpus (chapter 2).

use hashbrown::HashMap;

use super::files::{likely_name, mention_uses};
use super::structure::Shape;
use super::{SUGGESTION_LIMIT, completion};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Absence, AnnoSet, Folder, Kind, Layer, is_anno_set_name};

rules! {
    /// A document has no annoSet.
    ///
    /// Every document needs a file with `<structList type="annoSet">` that lists its other XML files, so that a lost
    /// layer is noticed. Pepper leaves it out. `--fix` writes one.
    ABSENT = "paula::annoset-absent", Error;

    /// An annoSet does not list all that its folder holds.
    ///
    /// The annoSet of a document must list every other XML file of the folder, and that of a corpus every subfolder,
    /// each as `<rel xlink:href="NAME"/>`. Pepper writes an annoSet without entries. All that is left out makes one
    /// diagnostic. `--fix` adds the entries.
    UNLISTED_FILE = "paula::annoset-unlisted-file", Error;

    /// An annoSet lists a file or a subfolder that is not in its folder.
    ///
    /// A layer or a document has been lost or renamed. Restore it, or correct or remove the entry.
    MISSING_FILE = "paula::annoset-missing-file", Error;

    /// An annoSet lists the same file or subfolder twice.
    ///
    /// There should be as many entries as files. Remove one of the two.
    REPEATED_ENTRY = "paula::annoset-repeated-entry", Warning;

    /// An annoSet lists itself, a DTD or something else that is no XML file of the document.
    ///
    /// Tools that load the listed files will try to read it as a layer. Remove the entry.
    NEEDLESS_ENTRY = "paula::annoset-needless-entry", Warning;

    /// A struct of an annoSet has no entries.
    ///
    /// Each struct groups one or more files. Remove it, unless metadata points at it.
    EMPTY_STRUCT = "paula::annoset-empty-struct", Warning;

    /// The type of an annoSet is written in other letters than `annoSet`.
    ///
    /// Tools know the annoSet by `<structList type="annoSet">`, and case matters. Correct the type.
    TYPE = "paula::annoset-type", Error;
}

/// What the annoSets of a folder list.
struct Listed {
    /// For each layer and for each other name, the file and the place of its entry.
    layers: Vec<Option<(usize, Span)>>,
    others: HashMap<String, (usize, Span)>,
    /// The entries that lead nowhere, with the name that they lead to.
    missing: Vec<(usize, Span, Absence, String)>,
}

/// Checks the annoSets against the folder. Several in one folder count as one.
pub(super) fn check(folder: &mut Folder<'_>, anno_sets: &mut [AnnoSet], shape: &Shape, job: &mut Job<'_>) {
    let listed = read_entries(folder, anno_sets, shape, job);
    let mut unlisted: Vec<String> = match shape {
        Shape::Document { foreign } => {
            let layers = folder.layers.iter().zip(&listed.layers);
            let layers = layers.filter(|(layer, entry)| entry.is_none() && layer.kind != Kind::AnnoSet);
            let foreign = foreign.iter().filter(|name| !listed.others.contains_key(*name)).cloned();
            layers.map(|(layer, _)| layer.name.to_string()).chain(foreign).collect()
        }
        Shape::Corpus { subfolders } => {
            subfolders.iter().filter(|name| !listed.others.contains_key(*name)).map(|name| format!("{name}/")).collect()
        }
    };
    unlisted.sort_unstable();
    // A file that could not be read may be the annoSet.
    let is_in_doubt = folder.of_kind(Kind::Unknown).any(|layer| is_anno_set_name(&layer.name))
        || folder.others.iter().any(|(_, name, entry)| is_anno_set_name(name) && !folder.may_open(entry));
    let Some(last) = anno_sets.last() else {
        if matches!(shape, Shape::Document { .. }) && !is_in_doubt {
            let mut finding = Finding::about(&ABSENT, folder.path, "the document has no annoSet")
                .help("add a file with a `structList` of the type `annoSet` that lists the other files");
            finding.fix = completion::create(folder, &unlisted);
            job.report(finding);
        }
        return;
    };
    report_missing(folder, &listed.missing, &unlisted, job);
    let is_known = anno_sets.iter().all(|set| folder.layers[set.file].is_whole && !set.is_uncertain);
    let layer = &folder.layers[last.file];
    if is_known && !unlisted.is_empty() {
        let mut finding = unlisted_fault(layer, shape, &unlisted);
        finding.fix = completion::add_entries(folder, last, &unlisted);
        job.report(finding);
    }
    for set in anno_sets.iter() {
        let layer = &folder.layers[set.file];
        if layer.type_name() != "annoSet" {
            let message = format!("the type of an annoSet is `annoSet`, not {}", quoted(layer.type_name()));
            job.report(layer.fault(&TYPE, layer.type_span(), message).did_you_mean(Some("annoSet")));
        }
        // While entries are missing, an empty struct is the place for them.
        for &(span, _) in set.groups.iter().filter(|(_, is_filled)| !is_filled && is_known && unlisted.is_empty()) {
            let finding = layer.fault(&EMPTY_STRUCT, span, "this struct of the annoSet lists nothing");
            job.report(finding.help("remove it, unless metadata points at it"));
        }
    }
}

fn read_entries(folder: &mut Folder<'_>, anno_sets: &mut [AnnoSet], shape: &Shape, job: &mut Job<'_>) -> Listed {
    let mut listed = Listed { layers: vec![None; folder.layers.len()], others: HashMap::new(), missing: Vec::new() };
    for set in anno_sets {
        for entry in &mut set.entries {
            let (href, place) = (&entry.href, (set.file, entry.href.span));
            let (earlier, is_needless) = match folder.locate(&href.text) {
                Ok(layer) => {
                    entry.layer = Some(layer);
                    (listed.layers[layer].replace(place), layer == set.file)
                }
                Err((why @ (Absence::Missing | Absence::Outside), name)) => {
                    listed.missing.push((set.file, href.span, why, name));
                    continue;
                }
                Err((why, name)) => {
                    let (Shape::Document { foreign: due } | Shape::Corpus { subfolders: due }) = shape;
                    let is_needless = why == Absence::Foreign && due.binary_search(&name).is_err();
                    (listed.others.insert(name, place), is_needless)
                }
            };
            let (layer, name) = (&folder.layers[set.file], || quoted(&href.text));
            if let Some((file, span)) = earlier {
                let finding = layer.fault(&REPEATED_ENTRY, href.span, format!("the annoSet lists {} twice", name()));
                job.report(
                    finding
                        .related_in(folder.layers[file].path, span, "also listed here")
                        .help("remove one of the two"),
                );
            } else if is_needless {
                let finding =
                    layer.fault(&NEEDLESS_ENTRY, href.span, format!("the annoSet should not list {}", name()));
                job.report(finding.help("remove the entry: an annoSet lists the other XML files of a document, or the subfolders of a corpus"));
            }
        }
    }
    listed
}

fn report_missing(
    folder: &Folder<'_>,
    missing: &[(usize, Span, Absence, String)],
    unlisted: &[String],
    job: &mut Job<'_>,
) {
    for (count, (file, span, why, name)) in missing.iter().enumerate() {
        let message = match why {
            _ if name.is_empty() => "this entry of the annoSet names no file".to_owned(),
            Absence::Outside => format!("the annoSet lists {}, which lies outside its folder", quoted(name)),
            _ => format!("the annoSet lists {}, which is not in its folder", quoted(name)),
        };
        let mut finding = folder.layers[*file].fault(&MISSING_FILE, *span, message);
        finding = finding.help("restore it, or correct or remove the entry");
        if let Some(absent) = folder.absent.get(name) {
            finding = mention_uses(folder, finding, &absent.uses);
        }
        let meant = (count < SUGGESTION_LIMIT).then(|| likely_name(name, unlisted.iter().map(String::as_str)));
        job.report(finding.did_you_mean(meant.flatten()));
    }
}

fn unlisted_fault(layer: &Layer<'_>, shape: &Shape, unlisted: &[String]) -> Finding {
    let (one, many) =
        if matches!(shape, Shape::Document { .. }) { ("file", "files") } else { ("subfolder", "subfolders") };
    let message = match unlisted {
        [name] => format!("the annoSet does not list the {one} {}", quoted(name)),
        _ => format!("the annoSet does not list {}: {}", counted(unlisted.len(), one, many), listed(unlisted, "and")),
    };
    let example = quoted(&format!("<rel xlink:href=\"{}\"/>", unlisted[0]));
    let help = if unlisted.len() == 1 {
        format!("add {example} to a struct")
    } else {
        format!("add an entry such as {example} for each")
    };
    layer.fault(&UNLISTED_FILE, layer.type_span(), message).standing_for(unlisted.len()).label("incomplete").help(help)
}
