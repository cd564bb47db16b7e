//! From the name in a declaration to a set definition, and what to say if there is none.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::definition::SetDefinition;
use super::named::quoted_address;
use super::soundness::Unreadable;
use super::{files, namesakes, terms};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::sets::{Whereabouts, is_downloadable, store};
use crate::source::{Sources, Unresolved};
use crate::xml::{Document, Event};

rules! {
    /// Classes and features were not checked, because the definition of their set is not available.
    ///
    /// annolint does not go online by itself. `annolint sets fetch PATH` downloads the sets that a corpus uses into a
    /// folder that later checks find, and `annolint check --fetch` downloads them as it goes. `--catalog` maps a set's
    /// name to a file that you have, and so does `[folia.sets]` in the settings. A name that is no address is taken as
    /// a path from the document. For a set that is gone, `annolint sets infer` writes a definition.
    ///
    /// It is reported once a document and set, and only if the document has a class or feature of that set.
    SET_UNAVAILABLE = "folia::set-unavailable", Unchecked;

    /// Classes and features were not checked, because the file for their set cannot be read as a set definition.
    ///
    /// The document is not to blame. Run `annolint check` on the set's file to see all its faults, or get a new copy
    /// with `annolint sets fetch --update`.
    SET_UNREADABLE = "folia::set-unreadable", Unchecked;
}

/// The values of `format` on a declaration that stand for a syntax that we read.
const FORMATS: [&str; 4] = ["application/foliaset+xml", "application/rdf+xml", "text/turtle", "text/n3"];

/// Whether annotations are held to a definition of the set with this name. They are not for the sets that stand for
/// "no set" and for private use, nor for the standard text and phon sets, whose classes are mere suggestions.
pub(crate) fn needs_definition(name: &str) -> bool {
    let standard = name.rsplit_once("/setdefinitions/").is_some_and(|(repository, file)| {
        repository.contains("/proycon/folia/") && ["text.foliaset.ttl", "phon.foliaset.ttl"].contains(&file)
    });
    !(standard || name.is_empty() || name == "undefined" || name.starts_with('_'))
}

/// Why a file cannot be used as a definition.
pub(crate) fn try_reading(sources: &Sources, path: &Arc<Path>) -> Result<(), String> {
    files::read(sources, path).map(drop).map_err(|why| why.reason)
}

/// The file that is used for a set that is not found by its address.
pub(crate) fn namesake(job: &mut Job<'_>, from: &Path, name: &str) -> Option<Arc<Path>> {
    namesakes::find(job, from, name).map(|set| set.path.clone())
}

pub(crate) fn locate(job: &mut Job<'_>, from: &Path, name: &str) -> Whereabouts {
    let is_needed = needs_definition(name) || terms::file_of(job, name).is_some();
    match is_needed.then(|| find(job, from, name)) {
        None => Whereabouts::NotNeeded,
        Some(Ok(set)) => Whereabouts::Found(set.path.clone()),
        Some(Err(Unavailable::Unresolved(Unresolved::Remote))) if is_downloadable(name) => Whereabouts::Online,
        Some(Err(why)) => Whereabouts::Unavailable(why.reason()),
    }
}

/// The sets that a document declares. Only its header is read.
pub(crate) fn declared_in(document: &mut Document) -> Vec<String> {
    let (mut names, mut depth) = (Vec::new(), 0_usize);
    document.look_ahead(|event| match event {
        Event::Start(tag) => {
            depth += 1;
            let local = tag.qname().local();
            if local.ends_with("-annotation") {
                names.extend(tag.attribute("", "set").map(|set| set.as_str().to_owned()));
            }
            (depth == 2 && local != "metadata").then_some(())
        }
        Event::End(tag) => {
            depth -= 1;
            (depth == 2 && tag.qname().local() == "annotations").then_some(())
        }
        Event::Text(_) => None,
    });
    names
}

/// Why there is no definition for a set.
#[derive(Clone, Debug)]
pub(crate) enum Unavailable {
    Unresolved(Unresolved),
    /// A folder of fetched sets has, or may have, an entry for it that cannot be used.
    Stored(store::Fault),
    Unreadable(Arc<Path>, Unreadable),
}

/// The definition of the set that the file `from` calls `name`: by the settings, by a catalog of the user's, as a
/// path, among the project's fetched sets, or among this run's downloads.
pub(crate) fn find(job: &mut Job<'_>, from: &Path, name: &str) -> Result<Arc<SetDefinition>, Unavailable> {
    if let Some(path) = terms::file_of(job, name) {
        job.depend_on(path.clone());
        return load(job, &path);
    }
    let path: PathBuf = match job.resolve(from, name) {
        Ok(path) => path,
        Err(unresolved) => match store::look_up(job, from, name) {
            Some(stored) => stored.map_err(Unavailable::Stored)?,
            None => job.download_of(name).cloned().ok_or(Unavailable::Unresolved(unresolved))?,
        },
    };
    load(job, &path)
}

/// Reads a set once a run.
pub(super) fn load(job: &Job<'_>, path: &Path) -> Result<Arc<SetDefinition>, Unavailable> {
    let read = || {
        let path: Arc<Path> = path.into();
        files::read(job.sources(), &path).map(Arc::new).map_err(|why| Unavailable::Unreadable(path, why))
    };
    (*job.cached(path, read)).clone()
}

pub(super) struct Declaration {
    pub file: Arc<Path>,
    pub name: Box<str>,
    pub span: Span,
    pub format: Option<Box<str>>,
}

/// What a document has of a set that is not available.
#[derive(Default)]
pub(super) struct Unchecked {
    pub classes: usize,
    pub features: usize,
}

impl Unavailable {
    /// Why, in a few words.
    pub fn reason(&self) -> String {
        match self {
            Self::Unresolved(unresolved) => unresolved.to_string(),
            Self::Stored(fault) => fault.to_string(),
            Self::Unreadable(path, why) => format!("`{}` cannot be used: {}", path.display(), why.reason),
        }
    }

    pub(super) fn finding(&self, declaration: &Declaration, unchecked: Unchecked) -> Option<Finding> {
        let counts = [(unchecked.classes, "class", "classes"), (unchecked.features, "feature", "features")];
        let what: Vec<_> = counts.iter().filter(|it| it.0 > 0).map(|&(n, one, many)| counted(n, one, many)).collect();
        let (rule, state) = match self {
            _ if what.is_empty() => return None,
            Self::Unreadable(..) => (&SET_UNREADABLE, "cannot be read"),
            _ => (&SET_UNAVAILABLE, "is not available"),
        };
        let message =
            format!("set {} {state}, so {} went unchecked", quoted_address(&declaration.name), what.join(" and "));
        let finding = Finding::new(rule, declaration.span, message).in_file(&declaration.file);
        let finding = finding.help(self.remedy(declaration));
        Some(match self {
            Self::Unreadable(path, Unreadable { span: Some(span), reason }) => {
                finding.label("its definition has a fault").related_in(path, *span, reason)
            }
            _ => finding.label(self.reason()),
        })
    }

    fn remedy(&self, declaration: &Declaration) -> String {
        let is_downloadable = is_downloadable(&declaration.name);
        match (self, declaration.format.as_deref()) {
            (Self::Unreadable(..), Some(format)) if !FORMATS.contains(&format) => {
                format!("the set is declared as {}; convert it to Turtle, RDF/XML or FoLiA's XML", quoted(format))
            }
            (Self::Unreadable(path, _), _) => {
                let again = if is_downloadable { "; `annolint sets fetch` can download the published set" } else { "" };
                format!("run `annolint check {}` to see what to mend{again}", path.display())
            }
            (Self::Stored(fault), _) => fault.remedy().to_owned(),
            (Self::Unresolved(Unresolved::Remote), _) if is_downloadable => {
                "run `annolint sets fetch` to download it, or map it to a file with `--catalog`".to_owned()
            }
            (Self::Unresolved(_), _) if is_downloadable => {
                "correct its entry in the catalog, or remove the entry and run `annolint sets fetch`".to_owned()
            }
            (Self::Unresolved(_), _) => "name the set by the path of its definition, by a web address for \
                `annolint sets fetch`, or by an entry in a `--catalog`"
                .to_owned(),
        }
    }
}
