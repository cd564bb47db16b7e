//! Gives a cause to the findings that come in numbers, where their rule has not found a more telling one.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    annofeat, annoset, cycles, doctype, files, media, naming, repeats, structure, syntax, tagsets, targets, versions,
};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Rule};

/// So many faults of one kind in one place are no longer taken for separate slips.
const SERIES: usize = 3;

/// Which findings of a rule belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// All, since they come from the program that wrote the corpus.
    Corpus,
    /// Those with the same message, in any document.
    Message,
    /// A series in one document.
    Document,
    /// A series with the same label in one file, whose name takes the place of `{file}`.
    File,
    /// A series in one file, whatever their labels.
    WholeFile,
}

static CAUSES: [(&Rule, Scope, &str); 34] = [
    (&annofeat::ABSENT, Scope::Corpus, "{count} documents have no annoFeat, which their version requires"),
    (&annofeat::DEPRECATED, Scope::Corpus, "{count} annoFeats are deprecated"),
    (&annofeat::MISMATCH, Scope::File, "{file} gives {count} files another type than they have"),
    (&annoset::ABSENT, Scope::Corpus, "{count} documents have no annoSet"),
    (&annoset::EMPTY_STRUCT, Scope::File, "{count} structs in {file} list nothing"),
    (&annoset::MISSING_FILE, Scope::File, "{count} files or folders that {file} lists are not there"),
    (&annoset::NEEDLESS_ENTRY, Scope::File, "{file} has {count} entries that do not belong there"),
    (&annoset::REPEATED_ENTRY, Scope::File, "{file} repeats {count} entries"),
    (&cycles::DOMINANCE_CYCLE, Scope::WholeFile, "the hierarchy in {file} has {count} cycles"),
    (&cycles::RELATION_CYCLE, Scope::WholeFile, "the relations in {file} form {count} cycles"),
    (&doctype::HEADER_TYPE, Scope::Corpus, "{count} headers have Pepper's type `TEXT` or `STRUCT`"),
    (&doctype::LEGACY_FORMAT, Scope::Corpus, "{count} files are in a forerunner of PAULA, and were not held to a DTD"),
    (&doctype::MISSING_DOCTYPE, Scope::Message, ""),
    (&doctype::WRONG_DOCTYPE, Scope::Message, ""),
    (&files::MISSING_FILE, Scope::Document, "{count} files that pointers lead into are not there"),
    (&media::MEDIA_UNCHECKED, Scope::Corpus, "{count} media files lie outside the project, and were not looked for"),
    (&media::MISSING_MEDIA, Scope::File, "{count} media files that {file} names are not there"),
    (&naming::CHARACTERS, Scope::Corpus, "{count} names may not survive a move to another system"),
    (&naming::DOCUMENT, Scope::Corpus, "{count} file names do not contain the name of their folder"),
    (&naming::ID, Scope::Corpus, "{count} ids of headers differ from the name of their file"),
    (&naming::SUFFIX, Scope::Corpus, "{count} file names do not end as is usual for their content"),
    (&naming::TYPE, Scope::Message, ""),
    (&repeats::REPEATED_FEAT, Scope::WholeFile, "{file} has {count} second values for nodes that have one already"),
    (&structure::EMPTY_FOLDER, Scope::Document, "{count} folders of this corpus hold no document"),
    (&structure::SEVERAL_TOKENIZATIONS, Scope::Corpus, "{count} texts have more than one tokenization"),
    (&syntax::MALFORMED_POINTER, Scope::File, "{count} pointers in {file} are malformed in the same way"),
    (&syntax::POINTER_WITHOUT_HASH, Scope::File, "{count} pointers in {file} have no `#`"),
    (&tagsets::MISSING_LAYER, Scope::Message, ""),
    (&targets::BACKWARD_RANGE, Scope::File, "{count} ranges in {file} run backwards"),
    (&targets::SEVERAL_TARGETS, Scope::File, "{count} pointers in {file} lead to several nodes"),
    (&targets::WRONG_TARGET, Scope::File, "{count} pointers in {file} lead to something that they may not point at"),
    (&versions::NEWER_FEATURE, Scope::Corpus, "{count} files use something that is newer than their version"),
    (&versions::POINTING_FEAT, Scope::Message, ""),
    (&versions::VIRTUAL_MARKABLE, Scope::Corpus, "{count} marks are virtual, which only PAULA 0.9 allows"),
];

/// `findings` are those of one folder.
pub(super) fn assign(findings: &mut [Finding]) {
    let mut groups: HashMap<(usize, String), Vec<&mut Finding>> = HashMap::new();
    for finding in findings.iter_mut().filter(|finding| finding.cause.is_none()) {
        let Some(row) = CAUSES.iter().position(|&(rule, ..)| std::ptr::eq(rule, finding.rule)) else { continue };
        let detail = match CAUSES[row].1 {
            Scope::Corpus | Scope::Document => String::new(),
            Scope::Message => finding.message.clone(),
            Scope::File => format!("{} {}", file_name(finding), finding.label.as_deref().unwrap_or_default()),
            Scope::WholeFile => file_name(finding),
        };
        groups.entry((row, format!("{} {detail}", finding.severity.as_str()))).or_default().push(finding);
    }
    for ((row, detail), group) in groups {
        let (rule, scope, name) = CAUSES[row];
        let key = format!("{} {detail}", rule.code());
        let cause = Arc::new(match scope {
            Scope::Message => Cause::in_corpus(key),
            Scope::Corpus => Cause::in_corpus(key).named(name),
            _ if group.len() < SERIES => continue,
            _ => Cause::in_document(key).named(name.replace("{file}", &quoted(&file_name(group[0])))),
        });
        group.into_iter().for_each(|finding| finding.cause = Some(cause.clone()));
    }
}

fn file_name(finding: &Finding) -> String {
    finding.file.as_deref().and_then(|file| file.file_name()).unwrap_or_default().to_string_lossy().into_owned()
}
