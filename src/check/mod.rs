//! Finds the units of work, runs them in parallel and applies the settings. This is the public API.

mod baseline;
mod cascade;
mod causes;
mod changes;
mod comments;
mod comparison;
pub(crate) mod context;
mod discover;
mod error;
mod fix;
mod foreign;
mod ledger;
mod listen;
mod locating;
mod memory;
mod options;
mod outcome;
pub(crate) mod parallel;
mod parts;
mod plan;
mod reading;
#[cfg(feature = "relaxng-model")]
mod relaxng_model;
mod schemas;
mod search;
mod selection;
pub(crate) mod sets;
pub(crate) mod settings;
mod unused;
mod written;

use std::collections::{BTreeSet, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use baseline::Baseline;
pub(crate) use causes::{Causes, Group};
pub(crate) use changes::{ChangedFile, Changes};
pub(crate) use comparison::{Difference, Earlier};
use discover::Discovery;
pub(crate) use discover::{PassedOver, Reason, STDIN, Task};
pub use error::Error;
pub(crate) use fix::{Draft, Hindrance, Rewrite, mend};
pub(crate) use ledger::{Ledger, Standing, Tally};
pub(crate) use locating::{locate_edits, sort};
pub use options::{Engine, Options, SchemaChoice, SettingsChoice};
pub(crate) use outcome::Outcome;
pub use outcome::{Report, Summary};
pub(crate) use plan::Plan;
pub(crate) use reading::Reading;
use schemas::{Schemas, Switches};
pub(crate) use search::{Mistakes, Search};
pub(crate) use selection::check_prefix;
pub use selection::rules;
pub(crate) use written::check_written_prefix;

use crate::formats::{Run, Shallow};
use crate::source::{Archives, Catalog, EntryKind, Overlay, Sources, Storage, normalise};
use crate::xml::{self, DtdUse, ReadOptions};

/// Checks files, folders and texts under one set of [`Options`]. It can be shared between threads.
#[derive(Clone)]
pub struct Checker {
    options: Arc<Options>,
    storage: Arc<dyn Storage>,
    catalog: Arc<Catalog>,
    shallow: Shallow,
    /// Those that the options name. The first grammar is that of `shallow`.
    schemas: Schemas,
    baseline: Option<Baseline>,
    jobs: usize,
    pub(crate) read_options: ReadOptions,
}

impl Checker {
    /// A checker for the files of `storage`. `catalog` is asked after the catalogs that `options` name.
    pub(crate) fn over(storage: Arc<dyn Storage>, mut catalog: Catalog, options: Options) -> Result<Self, Error> {
        for prefix in [&options.select, &options.extend_select, &options.ignore].into_iter().flatten() {
            selection::check_prefix(prefix)?;
        }
        if options.engine == Engine::Libxml2 && !cfg!(feature = "libxml") {
            return Err(Error::MissingEngine);
        }
        let sources = Sources::shared(storage.clone());
        let broken = |faults| Error::Broken(outcome::to_diagnostics(&sources, faults));
        for path in &options.catalogs {
            kind_of(&*storage, path)?;
            xml::catalog::read(&sources, path, &mut catalog).map_err(broken)?;
        }
        let catalog = Arc::new(catalog);
        let files = Schemas::files_of(&options);
        files.iter().try_for_each(|path| kind_of(&*storage, path).map(drop))?;
        let with_catalog = Sources { catalog: catalog.clone(), ..sources.clone() };
        let mut schemas = Schemas::load(&with_catalog, &files, Switches::of(&options)).map_err(broken)?;
        schemas.is_auto = options.schema == SchemaChoice::Auto;
        #[cfg(feature = "libxml")]
        for grammar in schemas.grammars.iter().filter(|_| options.engine == Engine::Libxml2) {
            grammar.schema.try_libxml2(&grammar.path).map_err(broken)?;
        }
        let shallow = match (&options.schema, schemas.grammars.first()) {
            (SchemaChoice::Doctype, _) => Shallow::Doctype,
            (SchemaChoice::WellFormed, _) => Shallow::WellFormed,
            (_, Some(first)) => Shallow::Schema(first.schema.clone()),
            (_, None) => Shallow::Embedded,
        };
        let jobs = options.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let dtd = match shallow {
            Shallow::Embedded => DtdUse::Replaced,
            Shallow::Schema(_) => DtdUse::Internal,
            Shallow::WellFormed => DtdUse::Read,
            Shallow::Doctype => DtdUse::Validate,
        };
        let read_options = ReadOptions { dtd, ..Default::default() };
        if let SettingsChoice::File(path) = &options.settings {
            kind_of(&*storage, path)?;
        }
        let baseline = options.baseline.as_deref().map(|path| Baseline::read(&sources, path)).transpose()?;
        Ok(Self { options: Arc::new(options), storage, catalog, shallow, schemas, baseline, jobs, read_options })
    }

    /// Checks a file or a folder.
    ///
    /// # Errors
    ///
    /// If the path does not exist, or holds nothing to check.
    pub fn check_path(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.check_paths(&[path])
    }

    /// Checks files and folders. A PAULA file is checked with the rest of its folder.
    ///
    /// # Errors
    ///
    /// If a path does not exist, or the paths hold nothing to check.
    pub fn check_paths(&self, paths: &[impl AsRef<Path>]) -> Result<Report, Error> {
        self.plan(self.storage.clone(), paths)?.report()
    }

    /// Checks `text` as if it were the content of the file at `path`, which need not exist. References in it lead to
    /// the files around that path.
    ///
    /// # Errors
    ///
    /// If settings around that path are broken.
    pub fn check_text(&self, path: impl AsRef<Path>, text: &str) -> Result<Report, Error> {
        let mut files = Overlay::over(self.storage.clone());
        files.insert_text(path.as_ref(), text);
        self.plan(Arc::new(files), &[path])?.report()
    }

    fn discovery<'a>(&self, sources: &'a Sources) -> Discovery<'a> {
        let any_xml = matches!(self.shallow, Shallow::WellFormed);
        Discovery { sources, format: self.options.format, any_xml, read_options: self.read_options, jobs: self.jobs }
    }

    /// Finds the units of work under `paths`.
    pub(crate) fn plan(&self, mut storage: Arc<dyn Storage>, paths: &[impl AsRef<Path>]) -> Result<Plan<'_>, Error> {
        for path in paths.iter().map(AsRef::as_ref) {
            if storage.kind(path).is_ok_and(|kind| kind == EntryKind::Other) {
                storage = Arc::new(drain_pipe(storage, path)?);
            }
        }
        let unpacked = Arc::new(Archives::over(storage.clone()));
        let given =
            paths.iter().map(AsRef::as_ref).map(|path| Ok((tidy(&*unpacked, path), kind_of(&*unpacked, path)?)));
        let given = given.collect::<Result<Vec<_>, Error>>()?;
        let roots = Some(roots(&*unpacked, &given).into());
        let delivered = given.iter().filter(|_| self.options.delivery).map(|(path, _)| unpacked.planned_path(path));
        let delivered = delivered.collect::<BTreeSet<_>>().into_iter().collect();
        let sources = Sources { storage: unpacked, catalog: self.catalog.clone(), roots, delivered };
        let mut settings = settings::Finder::new(Sources { storage, ..sources.clone() }, &self.options);
        let discover::Found { units, passed_over } = self.discovery(&sources).find(&given, &mut settings);
        if !settings.faults.is_empty() {
            return Err(Error::Broken(outcome::to_diagnostics(&sources, settings.faults)));
        }
        let run = Run {
            sources,
            read_options: self.read_options,
            shallow: self.shallow.clone(),
            #[cfg(feature = "libxml")]
            asks_libxml2: self.options.engine == Engine::Libxml2,
            is_deep: !self.options.shallow,
            settings: Arc::default(),
            downloads: Arc::default(),
            neighbours: Arc::new(sets::neighbours(&units)),
            spare_threads: Arc::default(),
            cache: Default::default(),
            probe: None,
        };
        let plan = Plan {
            checker: self,
            run,
            units,
            passed_over,
            unclaimed: Default::default(),
            changes: None,
            gathering: Default::default(),
        };
        plan.check_written_names()?;
        Ok(plan)
    }
}

fn kind_of(storage: &dyn Storage, path: &Path) -> Result<EntryKind, Error> {
    storage.kind(path).map_err(|source| Error::Path { path: path.to_owned(), source })
}

/// `path` in the form that references resolve to, unless a link makes that another file.
fn tidy(storage: &dyn Storage, path: &Path) -> PathBuf {
    let tidy = normalise(path);
    let climbs = path.components().any(|step| step == std::path::Component::ParentDir);
    if climbs && storage.real_path(path).ok() != storage.real_path(&tidy).ok() { path.to_owned() } else { tidy }
}

/// Keeps the content of a pipe that the user named, since a file is read more than once.
fn drain_pipe(storage: Arc<dyn Storage>, path: &Path) -> Result<Overlay, Error> {
    let mut content = Vec::new();
    let read = storage.open(path).and_then(|mut pipe| pipe.read_to_end(&mut content));
    read.map_err(|source| Error::Path { path: path.to_owned(), source })?;
    let mut files = Overlay::over(storage);
    files.insert(path, content);
    Ok(files)
}

/// The folders that references may lead into: the current one, the checked ones, and the projects around those.
fn roots(storage: &dyn Storage, given: &[(PathBuf, EntryKind)]) -> Vec<PathBuf> {
    let mut folders: Vec<&Path> = given
        .iter()
        .filter_map(|(path, kind)| if *kind == EntryKind::Folder { Some(&**path) } else { path.parent() })
        .collect();
    folders.sort();
    folders.dedup();
    let mut roots: BTreeSet<PathBuf> = storage.real_path(Path::new("")).into_iter().collect();
    let mut projects: HashMap<PathBuf, bool> = HashMap::new();
    for folder in folders.into_iter().filter_map(|folder| storage.real_path(folder).ok()) {
        let mut is_project = |folder: &&Path| {
            let has = |mark: &&str| storage.kind(&folder.join(mark)).is_ok();
            *projects.entry(folder.into()).or_insert_with(|| [".git", settings::FILE_NAME].iter().any(has))
        };
        roots.insert(folder.ancestors().find(&mut is_project).unwrap_or(&folder).to_owned());
    }
    roots.into_iter().collect()
}
