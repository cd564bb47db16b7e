//! Pointers to ids that are not there, and what has become of those ids.

mod fates;

use std::sync::Arc;

use fates::{Fate, Fates};
use hashbrown::{HashMap, HashSet};

use super::SUGGESTION_LIMIT;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Folder, Kind, Layer};

rules! {
    /// A pointer names an id that its file does not have.
    ///
    /// `#tok_9` leads into the file that `xml:base` names, or into its own file if there is none. The annotation or
    /// the edge is lost. Usually one layer was exported again without the others, or `xml:base` names the wrong file.
    UNKNOWN_ID = "paula::unknown-id", Error;

    /// A list has no `xml:base`, so its pointers lead into its own file.
    ///
    /// `#tok_1` says nothing of the file that the token is in. Add `xml:base="doc.tok.xml"` to the list, or write the
    /// file name before each `#`.
    MISSING_BASE = "paula::missing-base", Error;
}

/// A pointer in `file` to an id that `target` does not have.
pub(super) struct Dangling<'a> {
    pub file: usize,
    pub target: usize,
    pub id: &'a str,
    pub span: Span,
}

/// `mismatched` are the files whose base has been reported.
pub(super) fn check(
    folder: &Folder<'_>,
    mut dangling: Vec<Dangling<'_>>,
    mut mismatched: HashSet<usize>,
    job: &mut Job<'_>,
) {
    let layers = &folder.layers;
    // A file that breaks off, or has no list, has been reported.
    dangling.retain(|entry| layers[entry.target].is_whole && layers[entry.target].head.content.is_some());
    let mut wanted: HashMap<usize, HashSet<&str>> = HashMap::new();
    dangling.iter().for_each(|entry| _ = wanted.entry(entry.target).or_default().insert(entry.id));
    let fates: HashMap<usize, Fates<'_>> =
        wanted.iter().map(|(&target, ids)| (target, Fates::new(folder, target, ids))).collect();
    dangling.retain(|entry| fates[&entry.target].of(entry.id).is_some());
    let mut rebased = HashSet::new();
    for entries in dangling.chunk_by(|a, b| a.file == b.file).take(SUGGESTION_LIMIT) {
        if let Some(finding) = other_base(layers, entries) {
            job.report(finding);
            rebased.insert(entries[0].file);
        }
    }
    for entry in dangling.iter().filter(|entry| !rebased.contains(&entry.file)) {
        let layer = &layers[entry.file];
        if entry.target == entry.file && layer.head.base.is_none() && layer.kind != Kind::Structs {
            mismatched.insert(entry.file).then(|| job.report(missing_base(layer)));
        } else if let Some((fate, cause)) = fates[&entry.target].of(entry.id).filter(|_| job.wants(&UNKNOWN_ID)) {
            job.report(unknown_id(folder, entry, fate).cause(Arc::clone(cause)));
        }
    }
}

/// The cause of all that follows from the ids of `target` being other ones than they were.
pub(super) fn replaced_ids(target: &Layer<'_>) -> Cause {
    Cause::in_document(format!("{} {}", UNKNOWN_ID.code(), target.name))
}

fn unknown_id(folder: &Folder<'_>, entry: &Dangling<'_>, fate: &Fate) -> Finding {
    let (layer, target) = (&folder.layers[entry.file], &folder.layers[entry.target]);
    let place = if entry.file == entry.target { "this file".to_owned() } else { target.quoted_name() };
    let finding = layer.fault(&UNKNOWN_ID, entry.span, format!("there is no id {} in {place}", quoted(entry.id)));
    let finding = finding.help("correct the id, or restore what it pointed at");
    let at = |finding: Finding, node: u32, label: &str| finding.related_in(target.path, target.nodes.span(node), label);
    let overview = |finding: Finding| finding.related_in(target.path, target.head.list_span, overview(target));
    match *fate {
        Fate::Changed(node) => {
            let now = target.nodes.id(node);
            at(finding, node, &format!("this id is {}", quoted(&now)))
                .help(format!(
                    "if that id was changed by mistake, change it back to {}, which mends all pointers to it",
                    quoted(entry.id)
                ))
                .did_you_mean(Some(&now))
        }
        Fate::Misspelt(node) => overview(finding).did_you_mean(Some(&target.nodes.id(node))),
        Fate::Removed { before: Some(before), after: Some(after) } => {
            at(at(finding, before, "it would come after this id"), after, "and before this one")
        }
        Fate::Removed { before: Some(last), .. } => {
            at(finding, last, &format!("the numbers end with {}", quoted(&target.nodes.id(last))))
        }
        Fate::Removed { after: Some(first), .. } => {
            at(finding, first, &format!("the numbers start with {}", quoted(&target.nodes.id(first))))
        }
        Fate::Elsewhere(holder) => overview(finding).help(format!(
            "{} has this id; if that one is meant, name it in `xml:base` or before the `#`",
            folder.layers[holder].quoted_name()
        )),
        Fate::Replaced => overview(finding)
            .help(format!("{}; restore that file, or export all layers again at once", fates::replacement(target))),
        Fate::Removed { .. } | Fate::Unknown => overview(finding),
    }
}

fn overview(target: &Layer<'_>) -> String {
    let (mut nodes, id) = (target.own_nodes(), |node| quoted(&target.nodes.id(node)));
    match (nodes.next(), nodes.next_back()) {
        (None, _) => "this has no ids".to_owned(),
        (Some(only), None) => format!("the only id here is {}", id(only)),
        (Some(first), Some(last)) => format!("the ids here run from {} to {}", id(first), id(last)),
    }
}

pub(super) fn missing_base(layer: &Layer<'_>) -> Finding {
    layer
        .fault(
            &MISSING_BASE,
            layer.head.list_span,
            "the list has no `xml:base`, so its pointers lead into this file itself",
        )
        .help("add `xml:base=\"…\"` with the name of the file that holds what is pointed at")
}

/// One finding for the `entries` of a file, if its whole list points past its base and into one other file.
fn other_base(layers: &[Layer<'_>], entries: &[Dangling<'_>]) -> Option<Finding> {
    let (layer, first) = (&layers[entries[0].file], &entries[0]);
    let (written, base) = (layer.head.base.as_ref()?, layer.base?);
    if entries.len() < layer.items.max(2) || entries.iter().any(|entry| entry.target != base) {
        return None;
    }
    let mut holders = layers.iter().filter(|other| entries.iter().all(|entry| other.nodes.find(entry.id).is_some()));
    let (meant, None) = (holders.next()?, holders.next()) else { return None };
    let message = format!("{} does not have the ids that this list points at", layers[base].quoted_name());
    let finding = layer
        .fault(&UNKNOWN_ID, written.span, message)
        .related(first.span, format!("the first of {}", counted(entries.len(), "id", "ids")))
        .help("that file has them all");
    Some(finding.did_you_mean(Some(&meant.name)).standing_for(entries.len()))
}
