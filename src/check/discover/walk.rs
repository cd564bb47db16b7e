//! Lists the files in and below a folder, and accounts for every entry that it leaves out.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Found, PassedOver, Reason, unopened};
use crate::check::settings::{Finder, Settings};
use crate::diagnostic::{Finding, rules};
use crate::formats::promises_xml;
use crate::formats::sets::store;
use crate::source::{Entry, EntryKind, Sources, is_backup, is_hidden};
use crate::xml::faults::{UNREADABLE, unreadable};

rules! {
    /// A link in a folder leads outside the project, and was not followed.
    ///
    /// A delivery must not be able to make annolint read, and quote, other files on this computer. Name the link or
    /// its target on the command line to check it.
    LINK_OUTSIDE = "io::link-outside", Unchecked;

    /// A link in a folder leads nowhere, so whatever it stood for was not checked.
    ///
    /// A link is only the address of a file or folder, and often breaks when a corpus is copied or packed. Put the
    /// file or folder itself in its place, or remove the link.
    BROKEN_LINK = "io::broken-link", Unchecked;
}

/// Why an entry is no part of the corpus, by its name alone.
pub(super) fn left_out(entry: &Entry) -> Option<Reason> {
    match &entry.path {
        path if is_hidden(path) => Some(Reason::Hidden),
        path if path.file_name().is_some_and(|name| name == store::FOLDER) => Some(Reason::Fetched),
        path if entry.kind != EntryKind::Folder && is_backup(path) => Some(Reason::Backup),
        _ => None,
    }
}

pub(super) fn may_follow(sources: &Sources, entry: &Entry) -> bool {
    !entry.is_link || sources.is_within_limits(&entry.path)
}

/// The files in and below `top`. All other entries go to `found`.
pub(super) fn walk(sources: &Sources, top: &Path, settings: &mut Finder, found: &mut Found) -> Vec<Arc<Path>> {
    let storage = &sources.storage;
    let real_top = storage.real_path(top).unwrap_or_else(|_| top.to_owned());
    let (mut files, mut walked) = (Vec::new(), HashSet::<PathBuf>::new());
    // Links wait until no folder is left, so that a folder is checked under its own name if it has one.
    let (mut folders, mut links) = (vec![(top.to_owned(), real_top.clone())], VecDeque::new());
    while let Some((folder, real)) = folders.pop().or_else(|| links.pop_front()) {
        if real != real_top && real_top.starts_with(&real) || !walked.insert(real.clone()) {
            found.passed_over.push(PassedOver::new(folder, Reason::LinkedAgain));
            continue;
        }
        let entries = storage.list(&folder).map_err(|error| match unopened::by_error(&folder, &error) {
            Some(kind) => found.refuse(unopened::finding(&folder, kind, folder == top)),
            None => found.refuse(unreadable(&folder, &error)),
        });
        let settings = settings.for_folder(&folder);
        for entry in entries.unwrap_or_default() {
            match obstacle(sources, settings.as_deref(), &entry) {
                Some(Obstacle::Harmless(reason)) => found.passed_over.push(PassedOver::new(entry.path, reason)),
                Some(Obstacle::Reported(finding)) => found.refuse(*finding),
                None if entry.kind == EntryKind::File => files.push(entry.path.into()),
                None if entry.is_link => match storage.real_path(&entry.path) {
                    Ok(real) => links.push_back((entry.path, real)),
                    Err(error) => found.refuse(unreadable(&entry.path, &error)),
                },
                None => {
                    let real = real.join(entry.path.file_name().unwrap_or_default());
                    folders.push((entry.path, real));
                }
            }
        }
    }
    files
}

enum Obstacle {
    Harmless(Reason),
    Reported(Box<Finding>),
}

/// What keeps an entry from being read, or looked into.
fn obstacle(sources: &Sources, settings: Option<&Settings>, entry: &Entry) -> Option<Obstacle> {
    if let Some(reason) = left_out(entry) {
        return Some(Obstacle::Harmless(reason));
    }
    let path = &entry.path;
    let finding = match entry.kind {
        EntryKind::Folder if settings.is_some_and(|settings| settings.excludes(path)) => {
            return Some(Obstacle::Harmless(Reason::Excluded));
        }
        EntryKind::File if !may_follow(sources, entry) && !promises_xml(path) => {
            return Some(Obstacle::Harmless(Reason::LinkOutside));
        }
        _ if !may_follow(sources, entry) => {
            Finding::about(&LINK_OUTSIDE, path, "this link leads outside the project, and was not checked")
                .help("name it on the command line to check it")
        }
        EntryKind::File | EntryKind::Folder => return None,
        EntryKind::Other if promises_xml(path) => {
            Finding::about(&UNREADABLE, path, "this is a link to nothing, a pipe or a device, not a file")
                .help("put the file itself in its place")
                .fatal()
        }
        EntryKind::Other if entry.is_link && sources.storage.real_path(path).is_err() => {
            Finding::about(&BROKEN_LINK, path, "this link leads nowhere, so what it stood for was not checked")
                .help("put the file or folder itself in its place, or remove the link")
        }
        EntryKind::Other => return Some(Obstacle::Harmless(Reason::NotAFile)),
    };
    Some(Obstacle::Reported(Box::new(finding)))
}
