//! The naming conventions (chapter 11). They bind nobody, so these rules are off until selected.

use std::path::Path;

use hashbrown::HashMap;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Folder, Kind, Layer};
use crate::source::EntryKind;
use crate::xml::IdTable;

rules! {
    /// The name of a file or folder may not survive a move to another system.
    ///
    /// By convention names have no spaces and no characters beyond ASCII, do not start with a digit or an underscore,
    /// and sibling folders differ by more than case. The namespace, which is the file name up to its first full stop,
    /// has only letters and digits.
    CHARACTERS = "paula::naming-characters", Off;

    /// The name of a file does not contain the name of its folder.
    ///
    /// By convention the tokens of `mycorpus/doc01` are in `mycorpus.doc01.tok.xml` or `doc01.tok.xml`, so that no two
    /// files of a corpus have the same name.
    DOCUMENT = "paula::naming-document", Off;

    /// The name of a file does not end as is usual for its content.
    ///
    /// The endings are `text.xml`, `tok.xml`, `anno.xml`, `anno_feat.xml`, `TYPE_seg.xml` for spans, and `TYPE.xml` for
    /// structs and relations. Annotations have the name of the file that they annotate, with `_TYPE` or `_multiFeat`
    /// before the extension; metadata ends in `meta_TYPE.xml` or `meta_multiFeat.xml`.
    SUFFIX = "paula::naming-suffix", Off;

    /// A `paula_id` differs from the name of its file.
    ///
    /// By convention `doc01.tok.xml` has the id `doc01.tok` or `doc01_tok`.
    ID = "paula::naming-id", Off;

    /// The type of a list or an edge is not a plain name.
    ///
    /// Types become names in query languages. By convention they start with a letter and have only ASCII letters and
    /// digits, and like the documentation's own examples `_` and `-`.
    TYPE = "paula::naming-type", Off;
}

pub(super) fn check(folder: &Folder<'_>, edge_types: &IdTable<(usize, Span)>, job: &mut Job<'_>) {
    let own = folder.name();
    check_subfolders(folder, job);
    // A folder without PAULA files may be any folder above a corpus.
    if !folder.layers.is_empty() {
        characters_fault(folder.path, &own).into_iter().for_each(|fault| job.report(fault));
    }
    for layer in folder.layers.iter().filter(|layer| layer.kind != Kind::Unknown) {
        let list_type =
            layer.head.list_type.as_ref().and_then(|written| type_fault(layer, &written.text, written.span));
        let characters = characters_fault(layer.path, &layer.name).or_else(|| namespace_fault(layer));
        let faults = [characters, document_fault(layer, &own), suffix_fault(folder, layer), id_fault(layer), list_type];
        faults.into_iter().flatten().for_each(|fault| job.report(fault));
    }
    let faults = edge_types.iter().filter_map(|(_, name, &(file, span))| type_fault(&folder.layers[file], name, span));
    faults.for_each(|fault| job.report(fault));
}

fn check_subfolders(folder: &Folder<'_>, job: &mut Job<'_>) {
    let mut seen = HashMap::new();
    for (_, name, entry) in folder.others.iter().filter(|(.., entry)| entry.kind == EntryKind::Folder) {
        if let Some(twin) = seen.insert(name.to_lowercase(), name) {
            let message = format!("the folders {} and {} differ only by case", quoted(twin), quoted(name));
            job.report(
                Finding::about(&CHARACTERS, &entry.path, message)
                    .help("rename one: Windows and macOS take them for the same"),
            );
        }
    }
}

fn characters_fault(path: &Path, name: &str) -> Option<Finding> {
    let flaw = match name.as_bytes() {
        [b'0'..=b'9', ..] => "starts with a digit",
        [b'_', ..] => "starts with an underscore",
        bytes if bytes.contains(&b' ') => "has a space",
        bytes if !bytes.is_ascii() => "has characters beyond ASCII",
        _ => return None,
    };
    let finding = Finding::about(&CHARACTERS, path, format!("the name {} {flaw}", quoted(name)));
    Some(finding.help("start it with a letter, and use only ASCII characters and no spaces"))
}

fn namespace_fault(layer: &Layer<'_>) -> Option<Finding> {
    (!layer.namespace().bytes().all(|byte| byte.is_ascii_alphanumeric())).then(|| {
        let message = format!("the namespace {} has more than letters and digits", quoted(layer.namespace()));
        Finding::about(&CHARACTERS, layer.path, message)
            .help("the namespace is the file name up to its first full stop")
    })
}

fn document_fault(layer: &Layer<'_>, folder: &str) -> Option<Finding> {
    (!layer.name.contains(folder)).then(|| {
        let message = format!("the file name does not contain the name of its folder, {}", quoted(folder));
        Finding::about(&DOCUMENT, layer.path, message).help("rename the file, and the references to it")
    })
}

fn stem<'a>(layer: &'a Layer<'_>) -> &'a str {
    layer.name.strip_suffix(".xml").unwrap_or(&layer.name)
}

fn suffix_fault(folder: &Folder<'_>, layer: &Layer<'_>) -> Option<Finding> {
    let name = if layer.kind == Kind::MultiFeats { "multiFeat" } else { layer.type_name() };
    let parts = match layer.kind {
        Kind::AnnoSet => ["anno", "", ""],
        Kind::AnnoFeat => ["anno_feat", "", ""],
        Kind::Tokens => ["tok", "", ""],
        Kind::Spans => [name, "_seg", ""],
        Kind::Feats | Kind::MultiFeats => match layer.base.map(|base| &folder.layers[base]) {
            Some(base) if base.kind == Kind::AnnoSet => ["meta", "_", name],
            // An annotation may be in another namespace than what it annotates.
            Some(base) if base.name != layer.name => {
                [stem(base).split_once('.').map_or(stem(base), |(_, rest)| rest), "_", name]
            }
            _ => ["", "_", name],
        },
        _ => [name, "", ""],
    };
    let rest = [".xml"].iter().chain(parts.iter().rev()).try_fold(&*layer.name, |rest, part| rest.strip_suffix(part));
    rest.is_none().then(|| {
        let message = format!("the file name does not end in {}", quoted(&(parts.concat() + ".xml")));
        let finding = layer.fault(&SUFFIX, layer.type_span(), message).label(layer.kind.description());
        finding.help("rename the file, and the references to it")
    })
}

fn id_fault(layer: &Layer<'_>) -> Option<Finding> {
    let (written, stem) = (layer.head.paula_id.as_ref()?, stem(layer));
    let is_variant = stem.rsplit_once('.').is_some_and(|(start, suffix)| {
        written.text.strip_prefix(start).and_then(|rest| rest.strip_prefix('_')) == Some(suffix)
    });
    (*written.text != *stem && !is_variant).then(|| {
        let finding = layer.fault(
            &ID,
            written.span,
            format!("the id {} differs from the name of its file", quoted(&written.text)),
        );
        finding.help(format!("write {}", quoted(stem)))
    })
}

fn type_fault(layer: &Layer<'_>, name: &str, span: Span) -> Option<Finding> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    (!is_plain).then(|| {
        let finding = layer.fault(&TYPE, span, format!("the type {} is not a plain name", quoted(name)));
        finding.help("start it with a letter, and use only ASCII letters, digits, `_` and `-`")
    })
}
