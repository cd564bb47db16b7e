//! A glance at what lies beside and below the PAULA files of a folder.

use super::Folder;
use crate::formats::{FORMATS, Format};
use crate::source::{Entry, EntryKind, is_backup, is_hidden, promises_xml};
use crate::xml::{Document, ReadOptions};

/// What a subfolder holds, at any depth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holding {
    Nothing,
    /// Only DTDs, which may be kept in a folder of their own (chapter 3).
    Dtds,
    /// A PAULA file, or something unreadable that may be one.
    Paula,
    Other,
}

pub(crate) fn is_dtd(entry: &Entry) -> bool {
    entry.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dtd"))
}

pub(crate) fn holding(folder: &Folder<'_>, subfolder: &Entry) -> Holding {
    let mut holding = Holding::Nothing;
    let has_paula = any_file(folder, subfolder, |entry| {
        if is_dtd(entry) {
            holding = if holding == Holding::Nothing { Holding::Dtds } else { holding };
            return false;
        }
        holding = Holding::Other;
        match open(folder, entry) {
            Some(mut document) => (Format::Paula.definition().recognise)(&mut document),
            None => promises_xml(&entry.path),
        }
    });
    if has_paula { Holding::Paula } else { holding }
}

pub(crate) fn is_vacant(folder: &Folder<'_>, subfolder: &Entry) -> bool {
    !any_file(folder, subfolder, |_| true)
}

/// Whether a file is of another annotation format, and so no part of the document that it lies beside.
pub(crate) fn is_other_format(folder: &Folder<'_>, entry: &Entry) -> bool {
    open(folder, entry).is_some_and(|mut document| FORMATS.iter().any(|format| (format.recognise)(&mut document)))
}

pub(crate) fn open(folder: &Folder<'_>, entry: &Entry) -> Option<Document> {
    if entry.kind != EntryKind::File || !folder.may_open(entry) {
        return None;
    }
    Document::open(folder.sources, entry.path.as_path().into(), ReadOptions::default().for_a_glance()).ok()
}

/// Whether `is_wanted` holds for a file in or below `top`. What cannot be looked into may hold one.
fn any_file(folder: &Folder<'_>, top: &Entry, mut is_wanted: impl FnMut(&Entry) -> bool) -> bool {
    let mut open = vec![top.clone()];
    while let Some(next) = open.pop() {
        let Some(entries) = (!next.is_link).then(|| folder.sources.storage.list(&next.path).ok()).flatten() else {
            return true;
        };
        for entry in entries.into_iter().filter(|entry| !is_hidden(&entry.path) && !is_backup(&entry.path)) {
            if entry.kind == EntryKind::Folder {
                open.push(entry);
            } else if is_wanted(&entry) {
                return true;
            }
        }
    }
    false
}
