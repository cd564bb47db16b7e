//! `check --fetch`: sets are downloaded into the user's cache, and the check then finds them there.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use super::Downloader;
use super::transfer::{download_set, file_name, for_each, save};
use crate::check::Plan;
use crate::check::sets::Usage;
use crate::formats::sets::Whereabouts;

/// How long a copy is used before it is downloaded again.
const FRESH: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// The folder for downloaded sets in the user's cache. Its name holds the version of its layout.
pub(crate) fn cache_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let usual = || match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => env::home_dir().map(|home| home.join("Library/Caches")),
        _ => env::home_dir().map(|home| home.join(".cache")),
    };
    let own = || Some(variable("XDG_CACHE_HOME").or_else(usual)?.join("annolint"));
    Some(variable("ANNOLINT_CACHE_DIR").or_else(own)?.join("sets-v1"))
}

impl Plan<'_> {
    /// Makes the sets that nothing local stands for available from `cache`. `tell` hears of each download.
    pub fn fetch_sets(
        &mut self,
        downloader: &Downloader,
        cache: &Path,
        mut tell: impl FnMut(&str, Result<(), String>),
    ) {
        if self.options().shallow {
            return;
        }
        let online = self.declared_sets().into_iter().filter(|usage| usage.whereabouts == Whereabouts::Online);
        let wanted: Vec<_> = online.map(|usage| (file_name(&usage.name), usage)).collect();
        let refresh = |(file, usage): &(String, Usage)| {
            let age =
                fs::metadata(cache.join(file)).and_then(|it| it.modified()).map(|it| it.elapsed().unwrap_or_default());
            if age.as_ref().is_ok_and(|age| *age < FRESH) {
                return None;
            }
            let stored = download_set(downloader, usage).and_then(|bytes| save(cache, file, &bytes));
            let fallback = if age.is_ok() { "; an earlier copy is used" } else { "" };
            Some((usage.name.clone(), stored.map_err(|reason| reason + fallback)))
        };
        for_each(&wanted, refresh, |done| done.into_iter().for_each(|(address, result)| tell(&address, result)));
        let copies = wanted.into_iter().map(|(file, usage)| (usage.name, cache.join(file)));
        self.use_downloads(copies.filter(|(_, path)| path.is_file()));
    }
}
