//! From the paths that a user gives to units of work.

mod passed_over;
pub(super) mod unopened;
pub(super) mod walk;

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use passed_over::{PassedOver, Reason};
use walk::{left_out, may_follow, walk};

use super::parallel::for_each_in_order;
use super::settings::{Finder, Settings};
use crate::diagnostic::Finding;
use crate::formats::{Extent, FORMATS, Format, promised_format, promises_xml};
use crate::source::{Entry, EntryKind, Sources};
use crate::xml::faults::UNREADABLE;
use crate::xml::{Document, ReadOptions, SpareThreads};

/// The most entries that are looked at to learn whether a project has documents beside those of a run.
const SURVEY_LIMIT: usize = 2_000;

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

    /// Its files, as passed over.
    pub fn pass_over(&self, reason: Reason) -> impl Iterator<Item = PassedOver> {
        let refused = matches!(self.task, Task::Refuse(_)).then_some(&self.path);
        self.members.iter().chain(refused).map(move |file| PassedOver::new(file.clone(), reason.clone()))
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
    /// An archive that cannot be opened, and its kind.
    Packed(&'static str),
}

/// Every entry under the given paths is in a unit, or passed over.
#[derive(Default)]
pub(super) struct Found {
    /// Sorted by path, and each once.
    pub units: Vec<Unit>,
    pub passed_over: Vec<PassedOver>,
}

impl Found {
    /// Adds a unit that only reports why its file or folder is not opened.
    fn refuse(&mut self, finding: Finding) {
        let path = finding.file.clone().expect("the finding is about a file or folder");
        self.units.push(Unit::new(&path, Task::Refuse(Box::new(finding))));
    }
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
    pub fn find(&self, paths: &[(PathBuf, EntryKind)], settings: &mut Finder) -> Found {
        let mut found = Found::default();
        let named: Vec<Arc<Path>> = paths
            .iter()
            .filter(|(_, kind)| *kind != EntryKind::Folder)
            .map(|(path, _)| path.as_path().into())
            .collect();
        let is_named: HashSet<&Path> = named.iter().map(AsRef::as_ref).collect();
        let mut listed = HashSet::new();
        for (path, content) in named.iter().zip(self.contents(&named)) {
            if spans_folder(content).is_none() {
                found.units.push(file_unit(path.clone(), content, true));
            } else if **path == *Path::new(STDIN) {
                found.units.push(Unit { path: Path::new("").into(), ..file_unit(path.clone(), content, true) });
            } else if listed.insert(folder_of(path)) {
                let siblings = self.sources.storage.list(folder_of(path)).unwrap_or_default().into_iter();
                let is_wanted = |entry: &Entry| {
                    is_named.contains(&*entry.path) || left_out(entry).is_none() && may_follow(self.sources, entry)
                };
                let files = siblings
                    .filter(|entry| entry.kind == EntryKind::File && is_wanted(entry))
                    .map(|entry| entry.path.into())
                    .collect();
                let around = self.group(folder_of(path), files).units.into_iter();
                let own = around.filter(|unit| *unit.path == *folder_of(path));
                found.units.extend(own.map(|unit| Unit { is_named: true, ..unit }));
            }
        }
        for (folder, _) in paths.iter().filter(|(_, kind)| *kind == EntryKind::Folder) {
            let files = walk(self.sources, folder, settings, &mut found);
            let mut grouped = self.group(folder, files);
            found.units.append(&mut grouped.units);
            found.passed_over.append(&mut grouped.passed_over);
        }
        if paths.len() > 1 {
            let mut seen = HashSet::new();
            found.units.retain(|unit| seen.insert(self.sources.absolute(&unit.path)));
            seen.extend(named.iter().map(|path| self.sources.absolute(path)));
            found.passed_over.retain(|passed| seen.insert(self.sources.absolute(&passed.path)));
        }
        found.units.retain_mut(|unit| {
            let is_folder = unit.is_folder();
            unit.settings = settings.for_folder(if is_folder { &unit.path } else { folder_of(&unit.path) });
            let is_wanted =
                unit.members.iter().any(|file| unit.wants(file)) || unit.members.is_empty() && unit.wants(&unit.path);
            if !is_wanted {
                found.passed_over.extend(unit.pass_over(Reason::Excluded));
            }
            is_wanted
        });
        found.units.sort_by(|a, b| a.path.cmp(&b.path));
        found
    }

    /// Whether the project of `settings` may have a document that is none of `units`.
    pub fn may_miss_documents(&self, settings: &Settings, units: &[Unit]) -> bool {
        let known: HashSet<PathBuf> =
            units.iter().flat_map(|unit| &unit.members).map(|file| self.sources.absolute(file)).collect();
        let (mut folders, mut others) = (vec![self.sources.absolute(folder_of(&settings.file))], 0);
        while let Some(folder) = folders.pop() {
            let entries = self.sources.storage.list(&folder).unwrap_or_default().into_iter();
            for entry in entries.filter(|entry| left_out(entry).is_none() && !entry.is_link) {
                if entry.kind == EntryKind::Folder {
                    folders.extend(Some(entry.path).filter(|path| !settings.excludes(path)));
                } else if entry.kind == EntryKind::File && !known.contains(&entry.path) && settings.wants(&entry.path) {
                    others += 1;
                    if others > SURVEY_LIMIT || matches!(self.content(&entry.path.into()), Content::Known(_)) {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Sorts the files found in and below `top` into units.
    fn group(&self, top: &Path, files: Vec<Arc<Path>>) -> Found {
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
        let mut found = Found::default();
        let has_own: HashSet<&Path> = files
            .iter()
            .zip(&contents)
            .filter(|(_, content)| spans_folder(**content).is_some())
            .map(|(path, _)| folder_of(path))
            .collect();
        for (path, &content) in files.iter().zip(&contents) {
            if content == Content::NoRoot && !promises_xml(path) {
                found.passed_over.push(PassedOver::new(path.clone(), Reason::NotXml));
                continue;
            }
            let folder = folder_of(path);
            let belongs = spans_folder(content).is_some()
                || matches!(content, Content::NoRoot | Content::Unreadable)
                    && promises_xml(path)
                    && promised_format(path).is_none()
                    && has_own.contains(folder);
            match belongs.then(|| folders.get_mut(folder)).flatten() {
                Some(unit) => unit.members.push(path.clone()),
                None => found.units.push(file_unit(path.clone(), content, false)),
            }
        }
        found.units.extend(folders.into_values());
        found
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
        match Document::open(self.sources, path.clone(), self.read_options.for_a_glance()) {
            Ok(_) if self.any_xml => Content::OtherXml,
            Ok(mut document) => {
                let recognised =
                    || FORMATS.iter().find(|format| (format.recognise)(&mut document)).map(|format| format.format);
                match self.format.or_else(recognised) {
                    Some(format) => Content::Known(format),
                    None if document.is_root_repaired() => Content::NoRoot,
                    None => Content::OtherXml,
                }
            }
            Err(faults) if faults.iter().any(|fault| fault.rule == &UNREADABLE) => Content::Unreadable,
            Err(_) => self.sources.decoder(path).map_or(Content::NoRoot, |it| self.without_root(path, it.head())),
        }
    }

    fn without_root(&self, path: &Path, head: &[u8]) -> Content {
        let known = FORMATS.iter().find(|format| format.recognise_other.is_some_and(|recognise| recognise(head)));
        let packed = || unopened::by_name(path).or_else(|| unopened::by_content(path, head));
        match known {
            Some(format) if !self.any_xml => Content::Known(format.format),
            _ if promises_xml(path) => Content::NoRoot,
            _ => packed().map_or(Content::NoRoot, Content::Packed),
        }
    }
}

fn file_unit(path: Arc<Path>, content: Content, is_named: bool) -> Unit {
    let task = match content {
        Content::Known(format) => Task::Check(format),
        Content::OtherXml | Content::NoRoot | Content::Unreadable => Task::Foreign,
        Content::Packed(kind) => {
            let task = Task::Refuse(Box::new(unopened::finding(&path, kind, is_named)));
            return Unit { is_named, ..Unit::new(&path, task) };
        }
    };
    Unit { members: vec![path.clone()], path, task, is_named, settings: None }
}
