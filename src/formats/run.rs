//! What all jobs of one run share.

use std::any::{Any, TypeId};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;

use super::FormatSettings;
use super::sets::Neighbours;
use crate::schema::{Matcher, Schema};
use crate::source::Sources;
use crate::xml::{ReadOptions, SpareThreads};

/// What the shallow level holds a document to.
#[derive(Clone)]
pub(crate) enum Shallow {
    /// Its format's embedded schema.
    Embedded,
    Schema(Arc<Schema>),
    /// Its own DTD.
    Doctype,
    /// Nothing but the rules of XML.
    WellFormed,
}

type Probe = Arc<dyn Fn(&mut Matcher<'_>) + Send + Sync>;
type Slot = Arc<OnceLock<Arc<dyn Any + Send + Sync>>>;

#[derive(Clone)]
pub(crate) struct Run {
    pub sources: Sources,
    pub read_options: ReadOptions,
    pub shallow: Shallow,
    /// Whether libxml2 has the last word on what an XSD allows.
    #[cfg(feature = "libxml")]
    pub asks_libxml2: bool,
    pub is_deep: bool,
    pub settings: Arc<FormatSettings>,
    /// The cached copies of the FoLiA sets that `--fetch` has seen to, by address.
    pub downloads: Arc<HashMap<String, PathBuf>>,
    /// The checked files of the formats that have sets.
    pub neighbours: Arc<Neighbours>,
    pub spare_threads: Arc<SpareThreads>,
    pub cache: Arc<Cache>,
    /// Sees each matcher where its document ends. An editor cuts the document at the cursor to learn what may follow.
    pub probe: Option<Probe>,
}

/// What has been made of files that many documents use.
#[derive(Default)]
pub(crate) struct Cache(Mutex<HashMap<(TypeId, PathBuf), Slot>>);

impl Cache {
    /// The `T` for `path`. `make` runs once a run, while other threads that want the same wait; it must not ask for
    /// its own result.
    pub fn get<T: Any + Send + Sync>(&self, path: &Path, make: impl FnOnce() -> T) -> Arc<T> {
        let key = (TypeId::of::<T>(), path.to_owned());
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let value = slot.get_or_init(|| Arc::new(make())).clone();
        value.downcast().expect("the key holds the type")
    }
}
