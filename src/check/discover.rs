//! From the paths that a user gives to units of work.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::parallel::for_each_in_order;
use super::settings::{Finder, Settings};
use crate::diagnostic::{Finding, rules};
use crate::formats::folia::sets::store;
use crate::formats::{Extent, FORMATS, Format};
use crate::source::{Entry, EntryKind, Sources, absolute, is_hidden, promises_xml};
use crate::xml::faults::{UNREADABLE, unreadable};
use crate::xml::{Document, ReadOptions, SpareThreads};

rules! {
    /// A file that was named is of no format that annolint knows.
    ///
    /// annolint recognises FoLiA, PAULA, XRA and ISOTiger by the root element, whatever the extension. If the root is
    /// misspelt, `--format` names the format and shows what is wrong. `--schema` and `--well-formed` check other XML.
    /// In a folder such files are skipped and counted.
    UNKNOWN_FORMAT = "io::unknown-format", Error;

    /// A link in a folder leads outside the project, and was not followed.
    ///
    /// A delivery must not be able to make annolint read, and quote, other files on this computer. Name the link or
    /// its target on the command line to check it.
    LINK_OUTSIDE = "io::link-outside", Unchecked;

    /// A PAULA file came on standard input, so only its schema was checked.
    ///
    /// Its pointers lead to the other files of its folder. `--stdin-filename` says where the file belongs.
    NO_FOLDER = "io::no-folder", Unchecked;
}

/// The path of standard input, unless the user gives it one.
pub(crate) const STDIN: &str = "<stdin>";

/// What can be checked by itself: a file, or the files of a format that spreads a document over a folder.
pub(crate) struct Unit {
    pub path: Arc<Path>,
    pub members: Vec<Arc<Path>>,
    pub task: Task,
    /// Whether the user named the file, as opposed to a folder around it.
    pub is_named: bool,
    pub settings: Option<Arc<Settings>>,
}

impl Unit {
    fn new(path: &Path, task: Task) -> Self {
        Self { path: path.into(), members: Vec::new(), task, is_named: false, settings: None }
    }

    pub fn is_folder(&self) -> bool {
        self.task.format().is_some_and(|format| format.definition().extent == Extent::Folder)
    }

    /// Whether the settings let `file`, one of the members, be reported on.
    pub fn wants(&self, file: &Path) -> bool {
        self.is_named || self.settings.as_ref().is_none_or(|settings| settings.wants(file))
    }
}

#[derive(Debug)]
pub(crate) enum Task {
    Check(Format),
    /// XML of no known format, or a file that is too broken to tell.
    Foreign,
    /// Something that must not be opened.
    Refuse(Box<Finding>),
}

impl Task {
    pub fn format(&self) -> Option<Format> {
        if let Self::Check(format) = self { Some(*format) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Known(Format),
    OtherXml,
    NoRoot,
    Unreadable,
}

pub(super) struct Discovery<'a> {
    pub sources: &'a Sources,
    /// The format that all XML is taken to have.
    pub format: Option<Format>,
    /// Whether formats are of no interest.
    pub any_xml: bool,
    pub read_options: ReadOptions,
    pub jobs: usize,
}

/// Fetched sets are no part of the corpus either.
fn is_passed_over(path: &Path) -> bool {
    is_hidden(path) || path.file_name().is_some_and(|name| name == store::FOLDER)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn spans_folder(content: Content) -> Option<Format> {
    match content {
        Content::Known(format) if format.definition().extent == Extent::Folder => Some(format),
        _ => None,
    }
}

impl Discovery<'_> {
    /// The units under `paths`, sorted by path and each once.
    pub fn units(&self, paths: &[(PathBuf, EntryKind)], settings: &mut Finder) -> Vec<Unit> {
        let mut units = Vec::new();
        let named: Vec<Arc<Path>> = paths
            .iter()
            .filter(|(_, kind)| *kind != EntryKind::Folder)
            .map(|(path, _)| path.as_path().into())
            .collect();
        let is_named: HashSet<&Path> = named.iter().map(AsRef::as_ref).collect();
        let mut listed = HashSet::new();
        for (path, content) in named.iter().zip(self.contents(&named)) {
            if spans_folder(content).is_none() {
                units.push(file_unit(path.clone(), content, true));
            } else if **path == *Path::new(STDIN) {
                units.push(Unit { path: Path::new("").into(), ..file_unit(path.clone(), content, true) });
            } else if listed.insert(folder_of(path)) {
                let siblings = self.sources.storage.list(folder_of(path)).unwrap_or_default().into_iter();
                let is_wanted = |entry: &Entry| {
                    is_named.contains(&*entry.path) || !is_passed_over(&entry.path) && self.may_follow(entry)
                };
                let files = siblings
                    .filter(|entry| entry.kind == EntryKind::File && is_wanted(entry))
                    .map(|entry| entry.path.into())
                    .collect();
                units.extend(
                    self.group(folder_of(path), files)
                        .into_iter()
                        .filter(|unit| *unit.path == *folder_of(path))
                        .map(|unit| Unit { is_named: true, ..unit }),
                );
            }
        }
        for (folder, _) in paths.iter().filter(|(_, kind)| *kind == EntryKind::Folder) {
            let files = self.walk(folder, settings, &mut units);
            units.extend(self.group(folder, files));
        }
        if paths.len() > 1 {
            let mut seen = HashSet::new();
            units.retain(|unit| seen.insert(absolute(&unit.path)));
        }
        units.retain_mut(|unit| {
            let is_folder = unit.is_folder();
            unit.settings = settings.for_folder(if is_folder { &unit.path } else { folder_of(&unit.path) });
            unit.members.iter().any(|file| unit.wants(file)) || unit.members.is_empty() && unit.wants(&unit.path)
        });
        units.sort_by(|a, b| a.path.cmp(&b.path));
        units
    }

    fn may_follow(&self, entry: &Entry) -> bool {
        !entry.is_link || self.sources.is_within_limits(&entry.path)
    }

    /// The files in and below `top`. What cannot be looked into goes to `units`.
    fn walk(&self, top: &Path, settings: &mut Finder, units: &mut Vec<Unit>) -> Vec<Arc<Path>> {
        let storage = &self.sources.storage;
        let mut refuse = |path: &Path, finding: Finding| units.push(Unit::new(path, Task::Refuse(Box::new(finding))));
        // A link to a folder that is walked anyway would check its files twice, or for ever.
        let mut walked: Vec<PathBuf> = storage.real_path(top).into_iter().collect();
        let (mut files, mut folders) = (Vec::new(), vec![top.to_owned()]);
        while let Some(folder) = folders.pop() {
            let entries =
                storage.list(&folder).map_err(|error| refuse(&folder, unreadable(&folder, &error))).unwrap_or_default();
            let settings = settings.for_folder(&folder);
            for entry in entries.into_iter().filter(|entry| !is_passed_over(&entry.path)) {
                let path = &entry.path;
                match entry.kind {
                    EntryKind::Folder if settings.as_ref().is_some_and(|settings| settings.excludes(path)) => {}
                    kind if !self.may_follow(&entry) => {
                        if kind == EntryKind::Folder || promises_xml(path) {
                            let finding = Finding::about(
                                &LINK_OUTSIDE,
                                path,
                                "this link leads outside the project, and was not checked",
                            );
                            refuse(path, finding.help("name it on the command line to check it"));
                        }
                    }
                    EntryKind::File => files.push(entry.path.into()),
                    EntryKind::Folder if !entry.is_link => folders.push(entry.path),
                    EntryKind::Folder => {
                        let real = storage.real_path(path).ok();
                        if let Some(real) = real.filter(|real| {
                            !walked.iter().any(|other| real.starts_with(other) || other.starts_with(real))
                        }) {
                            walked.push(real);
                            folders.push(entry.path);
                        }
                    }
                    EntryKind::Other if promises_xml(path) => {
                        let finding = Finding::about(
                            &UNREADABLE,
                            path,
                            "this is a link to nothing, a pipe or a device, not a file",
                        );
                        refuse(path, finding.help("put the file itself in its place").fatal());
                    }
                    EntryKind::Other => {}
                }
            }
        }
        files
    }

    /// Sorts the files found in and below `top` into units.
    fn group(&self, top: &Path, files: Vec<Arc<Path>>) -> Vec<Unit> {
        let contents = self.contents(&files);
        let mut folders: BTreeMap<&Path, Unit> = BTreeMap::new();
        for (path, format) in
            files.iter().zip(&contents).filter_map(|(path, &content)| Some((path, spans_folder(content)?)))
        {
            // The folders above a document are its corpus and subcorpora.
            for folder in path.ancestors().skip(1) {
                if folders.contains_key(folder) {
                    break;
                }
                folders.insert(folder, Unit::new(folder, Task::Check(format)));
                if folder == top {
                    break;
                }
            }
        }
        let mut units = Vec::new();
        let has_own: HashSet<&Path> = files
            .iter()
            .zip(&contents)
            .filter(|(_, content)| spans_folder(**content).is_some())
            .map(|(path, _)| folder_of(path))
            .collect();
        for (path, &content) in
            files.iter().zip(&contents).filter(|(path, content)| **content != Content::NoRoot || promises_xml(path))
        {
            let folder = folder_of(path);
            let belongs = spans_folder(content).is_some()
                || matches!(content, Content::NoRoot | Content::Unreadable)
                    && promises_xml(path)
                    && has_own.contains(folder);
            match belongs.then(|| folders.get_mut(folder)).flatten() {
                Some(unit) => unit.members.push(path.clone()),
                None => units.push(file_unit(path.clone(), content, false)),
            }
        }
        units.extend(folders.into_values());
        units
    }

    fn contents(&self, files: &[Arc<Path>]) -> Vec<Content> {
        let mut contents = Vec::with_capacity(files.len());
        let groups: Vec<_> = files.chunks(64).collect();
        let look = |group: &&[Arc<Path>]| group.iter().map(|path| self.content(path)).collect::<Vec<_>>();
        for_each_in_order(&groups, self.jobs, &SpareThreads::default(), look, |found| {
            contents.extend(found);
            ControlFlow::Continue(())
        });
        contents
    }

    /// What a file holds, by as little of it as will tell.
    fn content(&self, path: &Arc<Path>) -> Content {
        if self.any_xml && promises_xml(path) {
            return Content::OtherXml;
        }
        let known = match Document::open(self.sources, path.clone(), self.read_options.for_a_glance()) {
            Ok(_) if self.any_xml => return Content::OtherXml,
            Ok(mut document) => {
                let recognised =
                    || FORMATS.iter().find(|format| (format.recognise)(&mut document)).map(|format| format.format);
                return self.format.or_else(recognised).map_or(Content::OtherXml, Content::Known);
            }
            Err(faults) if faults.iter().any(|fault| fault.rule == &UNREADABLE) => return Content::Unreadable,
            Err(_) if self.any_xml => None,
            Err(_) => self.sources.decoder(path).ok().and_then(|decoder| {
                FORMATS.iter().find(|format| format.recognise_other.is_some_and(|recognise| recognise(decoder.head())))
            }),
        };
        known.map_or(Content::NoRoot, |format| Content::Known(format.format))
    }
}

fn file_unit(path: Arc<Path>, content: Content, is_named: bool) -> Unit {
    let task = match content {
        Content::Known(format) => Task::Check(format),
        Content::OtherXml | Content::NoRoot | Content::Unreadable => Task::Foreign,
    };
    Unit { members: vec![path.clone()], path, task, is_named, settings: None }
}
