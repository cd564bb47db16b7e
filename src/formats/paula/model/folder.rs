//! The files of one folder, and where a file name in one of them leads.

use std::path::Path;

use super::{Kind, Layer, composed};
use crate::diagnostic::Span;
use crate::formats::Job;
use crate::source::{Entry, EntryKind, Sources, is_hidden, local_part, normalise, unescape};
use crate::xml::{Id, IdTable};

/// Why a file name leads to no layer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Absence {
    Missing,
    /// A folder or a file that is not PAULA.
    Foreign,
    /// A link that leads too far, a pipe or the like.
    Unopened,
    Outside,
}

/// A name that leads to no layer, and who uses it.
pub(crate) struct Absent {
    pub why: Absence,
    /// The first use in each file.
    pub uses: Vec<(usize, Span)>,
    /// Every use.
    pub places: Vec<(usize, Span)>,
}

pub(crate) struct Folder<'r> {
    pub path: &'r Path,
    pub sources: &'r Sources,
    /// Sorted by name.
    pub layers: Vec<Layer<'r>>,
    /// The layers by name.
    names: IdTable<usize>,
    /// What else the folder holds, by name.
    pub others: IdTable<Entry>,
    /// The layers in the order of reading.
    pub read: Vec<usize>,
    pub absent: IdTable<Absent>,
    /// The first id that is looked for in a missing annoSet.
    pub awaited_id: Option<String>,
    /// Where the references that are not plain names lead.
    detours: IdTable<Result<usize, (Absence, String)>>,
}

impl<'r> Folder<'r> {
    pub fn new(job: &Job<'r>) -> Self {
        let mut layers: Vec<Layer<'r>> = job.members().iter().map(Layer::new).collect();
        let (mut names, mut others) = (IdTable::default(), IdTable::default());
        for (file, layer) in layers.iter_mut().enumerate() {
            // Some systems can hold a name in both its forms. Each file then goes by the name that it has there.
            let stored = layer.path.file_name().unwrap_or_default().to_string_lossy();
            if stored != layer.name && job.members().iter().any(|other| other.ends_with(&*layer.name)) {
                layer.name = stored;
            }
            _ = names.insert(&layer.name, file);
        }
        let listing = if job.is_deep() { job.sources().storage.list(job.path()).ok() } else { None };
        for entry in listing.into_iter().flatten() {
            let name = composed(entry.path.file_name().unwrap_or_default().to_string_lossy());
            if names.find(&name).is_none() && !is_hidden(&entry.path) {
                _ = others.insert(&name, entry.clone());
            }
        }
        let (read, absent, awaited_id, detours) = Default::default();
        Self { path: job.path(), sources: job.sources(), layers, names, others, read, absent, awaited_id, detours }
    }

    /// The name of the folder itself, also if it was given as `.`.
    pub fn name(&self) -> String {
        let last = |path: &Path| path.file_name().map(|name| composed(name.to_string_lossy()).into_owned());
        last(self.path).or_else(|| last(&self.sources.storage.real_path(self.path).ok()?)).unwrap_or_default()
    }

    #[inline]
    pub fn named(&self, name: &str) -> Option<usize> {
        self.names.get(name).copied()
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Layer<'r>> {
        self.layers.iter().filter(move |layer| layer.kind == kind)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.of_kind(kind).next().is_some()
    }

    pub fn node_count(&self) -> u32 {
        self.read.last().map_or(0, |&file| self.layers[file].first_node + self.layers[file].nodes.len())
    }

    /// The file and the node in it that a number stands for.
    pub fn node(&self, number: u32) -> (usize, u32) {
        let file = self.read[self.read.partition_point(|&file| self.layers[file].first_node <= number) - 1];
        (file, number - self.layers[file].first_node)
    }

    /// The layer that `reference`, written at `span` of `file`, leads to. If there is none, the use is noted.
    pub fn follow(&mut self, reference: &str, file: usize, span: Span) -> Option<usize> {
        let (why, name) = match self.locate(reference) {
            Ok(layer) => return Some(layer),
            Err(absence) => absence,
        };
        let (Ok(id) | Err(id)) = self.absent.insert(&name, Absent { why, uses: Vec::new(), places: Vec::new() });
        let Absent { uses, places, .. } = self.absent.value_mut(id);
        places.push((file, span));
        if uses.last().is_none_or(|&(last, _)| last != file) {
            uses.push((file, span));
        }
        None
    }

    /// The layer that `reference` leads to; or why there is none, and the plain name of what it leads to.
    pub fn locate(&mut self, reference: &str) -> Result<usize, (Absence, String)> {
        if let Some(layer) = self.named(reference) {
            return Ok(layer);
        }
        if self.detours.find(reference).is_none() {
            _ = self.detours.insert(reference, self.locate_anew(reference));
        }
        self.detours.get(reference).cloned().expect("it has just been added")
    }

    /// The layer that a reference leads to, if it has been followed before.
    pub fn located(&self, reference: &str) -> Option<usize> {
        self.named(reference).or_else(|| self.detours.get(reference)?.as_ref().ok().copied())
    }

    fn locate_anew(&self, reference: &str) -> Result<usize, (Absence, String)> {
        // Tools write names both with and without URI escapes.
        let literal = composed(reference.strip_suffix('/').unwrap_or(reference).into());
        let is_known = self.others.find(&literal).is_some() || self.named(&literal).is_some();
        let plain = if is_known { Some(literal.into_owned()) } else { self.plain_name(reference) };
        let name = plain.ok_or_else(|| (Absence::Outside, reference.to_owned()))?;
        let why = match (self.named(&name), self.others.get(&name)) {
            (Some(layer), _) => return Ok(layer),
            (None, None) => Absence::Missing,
            (None, Some(entry)) if entry.kind == EntryKind::Other || !self.may_open(entry) => Absence::Unopened,
            (None, Some(_)) => Absence::Foreign,
        };
        Err((why, name))
    }

    pub fn may_open(&self, entry: &Entry) -> bool {
        !entry.is_link || self.sources.is_within_limits(&entry.path)
    }

    /// The name in this folder that a relative URI stands for.
    fn plain_name(&self, reference: &str) -> Option<String> {
        let path = normalise(&self.path.join(&*unescape(local_part(reference)?)));
        let (parent, real) = (path.parent()?, |path: &Path| self.sources.storage.real_path(path).ok());
        let is_here =
            parent == normalise(self.path) || real(parent).is_some_and(|parent| Some(parent) == real(self.path));
        Some(composed(path.file_name().filter(|_| is_here)?.to_string_lossy()).into_owned())
    }

    /// Once all pointers have been followed: lists who uses each text and each absent file, once and by name.
    pub fn settle(&mut self) {
        for file in 0..self.layers.len() {
            if let Some(base) = self.layers[file].base.filter(|_| self.layers[file].kind == Kind::Tokens) {
                self.layers[base].tokenizations.push(file);
            }
        }
        for layer in &mut self.layers {
            layer.tokenizations.sort_unstable();
            layer.tokenizations.dedup();
        }
        for id in (0..self.absent.len() as u32).map(Id) {
            let uses = &mut self.absent.value_mut(id).uses;
            uses.sort_unstable();
            uses.dedup_by_key(|&mut (file, _)| file);
        }
    }
}
