//! Which settings apply in a folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::read::read;
use super::{FILE_NAME, Settings};
use crate::check::schemas::Switches;
use crate::check::{Options, SettingsChoice};
use crate::diagnostic::Finding;
use crate::source::{EntryKind, Sources, normalise, relative};

pub(crate) struct Finder {
    /// They do not look into archives: a delivery has no say in how it is judged.
    sources: Sources,
    current: PathBuf,
    switches: Switches,
    /// The settings of every folder, if the user has chosen.
    fixed: Option<Option<Arc<Settings>>>,
    by_folder: HashMap<PathBuf, Option<Arc<Settings>>>,
    /// What is wrong with the settings met so far.
    pub faults: Vec<Finding>,
}

impl Finder {
    pub fn new(sources: Sources, options: &Options) -> Self {
        let mut finder = Self {
            current: sources.storage.current_folder(),
            sources,
            switches: Switches::of(options),
            fixed: None,
            by_folder: HashMap::new(),
            faults: Vec::new(),
        };
        finder.fixed = match &options.settings {
            SettingsChoice::Nearest => None,
            SettingsChoice::File(path) => Some(finder.load(path, true)),
            SettingsChoice::None => Some(None),
        };
        finder
    }

    /// The settings in `folder` or in the nearest folder above it.
    pub fn for_folder(&mut self, folder: &Path) -> Option<Arc<Settings>> {
        if let Some(fixed) = &self.fixed {
            return fixed.clone();
        }
        let folder = normalise(&self.current.join(folder));
        let (mut passed, mut found) = (Vec::new(), None);
        for folder in folder.ancestors() {
            if let Some(known) = self.by_folder.get(folder) {
                found = known.clone();
                break;
            }
            passed.push(folder.to_owned());
            let file = folder.join(FILE_NAME);
            if self.sources.storage.kind(&file).is_ok_and(|kind| kind == EntryKind::File)
                && !self.sources.is_delivered(&file)
            {
                // Settings around the current folder are the user's own. Others may have come with a delivery.
                let is_own = self.current.starts_with(folder);
                if is_own || self.sources.is_within_limits(&file) {
                    found = self.load(&relative(&self.current, &file), is_own);
                    break;
                }
            }
        }
        self.by_folder.extend(passed.into_iter().map(|folder| (folder, found.clone())));
        found
    }

    fn load(&mut self, file: &Path, may_point_anywhere: bool) -> Option<Arc<Settings>> {
        let roots = self.sources.roots.clone().filter(|_| !may_point_anywhere);
        read(&Sources { roots, ..self.sources.clone() }, file, &self.switches)
            .map_err(|faults| self.faults.extend(faults))
            .ok()
            .map(Arc::new)
    }
}
