//! Whether a folder is a document or a corpus, and what each must hold (chapters 2 and 3).

use super::dangling::replaced_ids;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Cause, Finding, rules};
use crate::formats::Job;
use crate::formats::paula::model::survey::{self, Holding};
use crate::formats::paula::model::{AnnoSet, Folder, Kind};
use crate::source::{EntryKind, is_archive, is_backup, promises_xml};

rules! {
    /// A document has no primary text.
    ///
    /// Every document needs a file with a `body`, even one that transcribes a recording. A folder without subfolders
    /// is a document, so this also means a corpus folder that has lost its documents.
    MISSING_TEXT = "paula::missing-text", Error;

    /// A document, or one of its primary texts, has no tokenization.
    ///
    /// Text can be annotated only through tokens, and each text must have them. Add a `markList` of the type `tok`
    /// whose `xml:base` names the text.
    MISSING_TOKENIZATION = "paula::missing-tokenization", Error;

    /// A tokenization has no tokens, though its text has words.
    ///
    /// Nothing in the text can be annotated. Most likely the export failed, or the marks were deleted.
    EMPTY_TOKENIZATION = "paula::empty-tokenization", Warning;

    /// A primary text has more than one tokenization.
    ///
    /// Chapter 6 rules this out, while chapter 10 prescribes it for the speakers of a dialogue. Select this rule for a
    /// corpus without dialogues.
    SEVERAL_TOKENIZATIONS = "paula::several-tokenizations", Off;

    /// A folder in a corpus holds no PAULA files.
    ///
    /// Every subfolder of a corpus is a document or a subcorpus, and neither may be empty. Only a folder of DTDs is
    /// excepted. Restore the files, or remove the folder. A folder counts as a corpus if it has an annoSet or metadata,
    /// or holds nothing but PAULA folders, empty folders and DTDs.
    EMPTY_FOLDER = "paula::empty-folder", Error;

    /// A folder has both the layers of a document and subfolders.
    ///
    /// A document is a folder without subfolders, and tools take any other folder for a corpus and pass over its
    /// layers. Move the layers into a folder of their own. If the subfolders hold no PAULA files, this is a warning.
    DOCUMENT_WITH_SUBFOLDER = "paula::document-with-subfolder", Error;
}

/// What a folder is, with the sorted names that its annoSet must list beside the layers.
pub(super) enum Shape {
    Document { foreign: Vec<String> },
    Corpus { subfolders: Vec<String> },
}

/// Tells what the folder is, and checks that it holds what that needs.
pub(super) fn check(folder: &Folder<'_>, anno_sets: &[AnnoSet], job: &mut Job<'_>) -> Shape {
    // An archive is checked by itself. Other tools do not look into it, so it is no subfolder to them.
    let (copies, subfolders): (Vec<_>, Vec<_>) = (folder.others.iter())
        .filter(|(.., entry)| entry.kind == EntryKind::Folder && !is_backup(&entry.path))
        .partition(|(.., entry)| is_archive(&entry.path));
    let subfolders = subfolders.into_iter().map(|(_, name, entry)| (name, survey::holding(folder, entry)));
    let subfolders: Vec<(&str, Holding)> = subfolders.filter(|(_, holding)| *holding != Holding::Dtds).collect();
    let names = || subfolders.iter().map(|(name, _)| *name);
    let has_documents = subfolders.iter().any(|(_, holding)| *holding == Holding::Paula);
    let is_of_document =
        |kind| matches!(kind, Kind::Text | Kind::Tokens | Kind::Spans | Kind::Structs | Kind::Relations);
    let layer = folder.layers.iter().find(|layer| is_of_document(layer.kind));
    if let Some(layer) = layer.filter(|_| !subfolders.is_empty()) {
        let message =
            format!("this is {}, but its folder has subfolders: {}", layer.kind.description(), listed(names(), "and"));
        let finding = (layer.fault(&DOCUMENT_WITH_SUBFOLDER, layer.type_span(), message))
            .help("tools take a folder with subfolders for a corpus; give each document a folder without any");
        job.report(if has_documents { finding } else { finding.warning() });
    }
    let lists_folders = || anno_sets.iter().flat_map(|set| &set.entries).any(|entry| entry.href.text.ends_with('/'));
    let is_corpus = match layer {
        Some(_) => has_documents && !folder.has(Kind::Text),
        None => !subfolders.is_empty() || !copies.is_empty() || lists_folders(),
    };
    if is_corpus {
        let empty = subfolders.iter().filter(|(_, holding)| *holding != Holding::Paula);
        empty.for_each(|&(name, holding)| job.report(empty_folder(folder, name, holding)));
        return Shape::Corpus { subfolders: sorted(names()) };
    }
    check_document(folder, job);
    let files = folder.others.iter().filter(|(.., entry)| entry.kind == EntryKind::File && promises_xml(&entry.path));
    Shape::Document {
        foreign: sorted(files.filter(|(.., entry)| !survey::is_other_format(folder, entry)).map(|(_, name, _)| name)),
    }
}

/// Checks a folder that has no PAULA files of its own. It may be a corpus, or any folder that happens to hold one.
pub(super) fn check_bare(folder: &Folder<'_>, job: &mut Job<'_>) {
    let entries = || folder.others.iter().filter(|(.., entry)| !survey::is_dtd(entry) && !is_backup(&entry.path));
    if entries().any(|(.., entry)| entry.kind != EntryKind::Folder) {
        return;
    }
    let (vacant, filled): (Vec<_>, Vec<_>) = entries().partition(|(.., entry)| survey::is_vacant(folder, entry));
    if !vacant.is_empty() && filled.iter().all(|(.., entry)| survey::holding(folder, entry) != Holding::Other) {
        vacant.iter().for_each(|(_, name, _)| job.report(empty_folder(folder, name, Holding::Nothing)));
    }
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<String> = names.map(str::to_owned).collect();
    names.sort_unstable();
    names
}

fn empty_folder(folder: &Folder<'_>, name: &str, holding: Holding) -> Finding {
    let state = if holding == Holding::Nothing { "is empty" } else { "holds no PAULA files" };
    let path = folder.others.get(name).map_or(folder.path, |entry| &entry.path);
    Finding::about(&EMPTY_FOLDER, path, format!("the folder {} of this corpus {state}", quoted(name)))
        .help("a document needs a primary text, a tokenization and an annoSet; restore them, or remove the folder")
}

fn check_document(folder: &Folder<'_>, job: &mut Job<'_>) {
    // What seems to be lacking may be a file that has been reported as broken or lost.
    let may_be_lost = |ending: &str, users: &[Kind]| {
        let is_used = |uses: &[(usize, _)]| uses.iter().any(|&(file, _)| users.contains(&folder.layers[file].kind));
        folder.has(Kind::Unknown)
            || folder.absent.iter().any(|(_, name, absent)| name.ends_with(ending) || is_used(&absent.uses))
    };
    // A folder that has lost both its text and its tokens has one fault.
    let about =
        |rule, message: &str| Finding::about(rule, folder.path, message).cause(Cause::in_document(MISSING_TEXT.code()));
    if !folder.has(Kind::Text) && !may_be_lost("text.xml", &[Kind::Tokens]) {
        job.report(about(&MISSING_TEXT, "the document has no primary text").help(
            "add a file with the text in a `body`; if this folder is meant as a corpus, its documents are missing",
        ));
    }
    for text in folder.of_kind(Kind::Text) {
        let has_words = text.text.kept.chars().any(char::is_alphabetic);
        let lists = || text.tokenizations.iter().map(|&file| &folder.layers[file]);
        // One speaker of a dialogue may say nothing.
        if let Some(list) = lists().next().filter(|_| has_words && lists().all(|list| list.is_whole && list.items == 0))
        {
            let message = format!("there are no tokens here, though {} has words", text.quoted_name());
            let finding = list.fault(&EMPTY_TOKENIZATION, list.head.list_span, message).cause(replaced_ids(list));
            job.report(finding.help("restore the marks, or export the document again"));
        }
        if let [first, second, ..] = text.tokenizations[..] {
            let (first, second) = (&folder.layers[first], &folder.layers[second]);
            let message = format!("{} has more than one tokenization", text.quoted_name());
            let finding = second.fault(&SEVERAL_TOKENIZATIONS, second.type_span(), message);
            let finding = finding.related_in(first.path, first.type_span(), "another one");
            job.report(finding.help("keep one, unless they are the speakers of a dialogue"));
        }
    }
    if may_be_lost("tok.xml", &[Kind::Tokens, Kind::Spans, Kind::Structs, Kind::Relations]) {
        return;
    }
    let help = "add a `markList` of the type `tok` whose `xml:base` names the text";
    if !folder.has(Kind::Tokens) {
        return job.report(about(&MISSING_TOKENIZATION, "the document has no tokenization").help(help));
    }
    let mut has_text = vec![false; folder.layers.len()];
    folder.of_kind(Kind::Text).flat_map(|text| &text.tokenizations).for_each(|&file| has_text[file] = true);
    // A tokenization whose pointers all lead astray has been reported, and may be meant for any text.
    let mut layers = folder.layers.iter().zip(has_text);
    if !layers
        .any(|(layer, has_text)| layer.kind == Kind::Tokens && !has_text && (layer.nodes.len() > 1 || !layer.is_whole))
    {
        for text in folder.of_kind(Kind::Text).filter(|text| text.tokenizations.is_empty()) {
            job.report(
                text.fault(&MISSING_TOKENIZATION, text.head.list_span, "this text has no tokenization").help(help),
            );
        }
    }
}
