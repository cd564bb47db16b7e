//! The annoSet, which lists the files of a document or the subfolders of a corpus (chapter 2).

use std::path::Path;

use hashbrown::HashMap;

use super::files::mention_uses;
use super::renames::{self, Successor};
use super::structure::Shape;
use super::syntax::POINTER_WITHOUT_HASH;
use super::{completion, foreign};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Absence, AnnoSet, Folder, Kind, Layer, is_anno_set_name};
use crate::source::{is_archive, is_backup};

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
    /// A layer or a document has been lost or renamed. Restore it, or correct or remove the entry. If it is clear
    /// what the file is called now, `--fix` changes the entry and the pointers into the file.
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

    /// The type of an annoSet is not `annoSet`.
    ///
    /// Tools know the annoSet by `<structList type="annoSet">`, and case matters. Under another type they take its
    /// entries for the edges of a hierarchy. Correct the type.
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
    let mut unlistable = Vec::new();
    let mut unlisted: Vec<String> = match shape {
        Shape::Document { foreign } => {
            unlistable.extend(
                foreign.iter().filter(|name| !foreign::check(folder, name, listed.others.get(*name).copied(), job)),
            );
            let layers = folder.layers.iter().zip(&listed.layers);
            let layers = layers.filter(|(layer, entry)| entry.is_none() && layer.kind != Kind::AnnoSet);
            let foreign = foreign.iter().filter(|name| !listed.others.contains_key(*name)).cloned();
            layers.map(|(layer, _)| layer.name.to_string()).chain(foreign).collect()
        }
        Shape::Corpus { subfolders } => {
            subfolders.iter().filter(|name| !listed.others.contains_key(*name)).map(|name| format!("{name}/")).collect()
        }
    };
    unlisted.retain(|name| !is_backup(Path::new(name)));
    unlisted.sort_unstable();
    let mut addable: Vec<String> = unlisted.iter().filter(|name| !unlistable.contains(name)).cloned().collect();
    // A file that could not be read may be the annoSet.
    let is_in_doubt = folder.of_kind(Kind::Unknown).any(|layer| is_anno_set_name(&layer.name))
        || folder.others.iter().any(|(_, name, entry)| is_anno_set_name(name) && !folder.may_open(entry));
    let Some(last) = anno_sets.last() else {
        if matches!(shape, Shape::Document { .. }) && !is_in_doubt {
            let mut finding = Finding::about(&ABSENT, folder.path, "the document has no annoSet")
                .help("add a file with a `structList` of the type `annoSet` that lists the other files");
            finding.fix = completion::create(folder, &addable);
            job.report(finding);
        }
        return;
    };
    let renamed = report_missing(folder, &listed.missing, &addable, job);
    addable.retain(|name| !renamed.contains(name));
    let is_known = anno_sets.iter().all(|set| folder.layers[set.file].is_whole && !set.is_uncertain);
    let layer = &folder.layers[last.file];
    if is_known && !unlisted.is_empty() {
        let mut finding = unlisted_fault(layer, shape, &unlisted, addable.first());
        finding.fix = (!addable.is_empty()).then(|| completion::add_entries(folder, last, &addable)).flatten();
        if renamed.len() == unlisted.len() {
            finding = finding.help("do not add an entry, but correct the one that has the old name").cause(renaming());
        } else if anno_sets.iter().all(|set| set.entries.is_empty()) {
            finding = finding.cause(
                Cause::in_corpus(UNLISTED_FILE.code())
                    .named("{count} annoSets list nothing, as those that Pepper writes do"),
            );
        }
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
    if anno_sets.iter().any(|set| !folder.layers[set.file].type_name().eq_ignore_ascii_case("annoSet")) {
        mark_as_moved(shape, job);
    }
}

/// The first release took an annoSet under another type for a hierarchy. Its baselines know the faults that it saw.
fn mark_as_moved(shape: &Shape, job: &mut Job<'_>) {
    let earlier = if matches!(shape, Shape::Document { .. }) { &ABSENT } else { &POINTER_WITHOUT_HASH };
    for finding in job.findings_mut().iter_mut().filter(|finding| RULES.contains(&finding.rule)) {
        finding.formerly = Some(earlier);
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
                    let is_needless = why == Absence::Foreign
                        && due.binary_search(&name).is_err()
                        && !(matches!(shape, Shape::Corpus { .. }) && is_archive(Path::new(&name)));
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

/// The cause of the gaps that renamed files leave in an annoSet.
fn renaming() -> Cause {
    Cause::in_document(format!("{} renamed", MISSING_FILE.code()))
}

/// Returns those of `unlisted` that seem to be the missing ones under a new name.
fn report_missing(
    folder: &Folder<'_>,
    missing: &[(usize, Span, Absence, String)],
    unlisted: &[String],
    job: &mut Job<'_>,
) -> Vec<String> {
    let successors =
        renames::pair(folder, &missing.iter().map(|(.., name)| name.as_str()).collect::<Vec<_>>(), unlisted);
    let renamed: Vec<String> = successors.iter().flatten().map(|new| new.name.to_owned()).collect();
    for (&(file, span, why, ref name), successor) in missing.iter().zip(successors) {
        let message = match why {
            _ if name.is_empty() => "this entry of the annoSet names no file".to_owned(),
            Absence::Outside => format!("the annoSet lists {}, which lies outside its folder", quoted(name)),
            _ => format!("the annoSet lists {}, which is not in its folder", quoted(name)),
        };
        let absent = folder.absent.get(name);
        let mut finding =
            folder.layers[file].fault(&MISSING_FILE, span, message).help("restore it, or correct or remove the entry");
        finding = mention_uses(folder, finding, absent.map_or(&[], |absent| &absent.uses));
        if let Some(new @ Successor { name: now, is_certain }) = successor {
            let uses = absent.into_iter().flat_map(|absent| &absent.places).copied();
            finding = finding.fix(renames::fix(folder, [(file, span)].into_iter().chain(uses), new));
            let headline = match renamed.len() {
                1 => format!("{} seems to be called {} now", quoted(name), quoted(now)),
                count => {
                    format!("{} of the annoSet have the old names of renamed files", counted(count, "entry", "entries"))
                }
            };
            finding = finding.cause(renaming().named(headline));
            finding = match is_certain {
                true => finding.help(format!("it is called {} now; write that name", quoted(now))),
                false => finding
                    .help("if that is another one, restore what is missing or remove the entry")
                    .did_you_mean(Some(now)),
            };
        }
        job.report(finding);
    }
    renamed
}

fn unlisted_fault(layer: &Layer<'_>, shape: &Shape, unlisted: &[String], addable: Option<&String>) -> Finding {
    let (one, many) =
        if matches!(shape, Shape::Document { .. }) { ("file", "files") } else { ("subfolder", "subfolders") };
    let message = match unlisted {
        [name] => format!("the annoSet does not list the {one} {}", quoted(name)),
        _ => format!("the annoSet does not list {}: {}", counted(unlisted.len(), one, many), listed(unlisted, "and")),
    };
    let help = match addable.map(|name| quoted(&format!("<rel xlink:href=\"{name}\"/>"))) {
        Some(entry) if unlisted.len() == 1 => format!("add {entry} to a struct"),
        Some(entry) => format!("add an entry such as {entry} for each"),
        None => "what is no PAULA file is no layer: restore the layer, or move the file out of the folder".to_owned(),
    };
    layer.fault(&UNLISTED_FILE, layer.type_span(), message).standing_for(unlisted.len()).label("incomplete").help(help)
}
