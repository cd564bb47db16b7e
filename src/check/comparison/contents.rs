//! The layers and words that one delivery has gained or lost against another.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::project::{DocumentProfile, Profile};

#[derive(Debug, Default)]
pub(crate) struct Contents {
    pub words_before: usize,
    pub words_after: usize,
    /// The layers that no document had before, and those that none has now.
    pub layers_gained: Vec<Box<str>>,
    pub layers_lost: Vec<Box<str>>,
    /// The documents of both deliveries whose words or layers differ. Those that have lost something come first.
    pub documents: Vec<DocumentChange>,
}

#[derive(Debug)]
pub(crate) struct DocumentChange {
    pub path: Arc<Path>,
    pub words_before: usize,
    pub words_after: usize,
    /// Without the layers that the whole corpus has gained or lost.
    pub layers_gained: Vec<Box<str>>,
    pub layers_lost: Vec<Box<str>>,
}

/// A profile, and the way to the names that its documents have in both deliveries.
type Side<'p> = (&'p Profile, &'p dyn Fn(&Path) -> PathBuf);

impl Contents {
    pub(super) fn between((old, old_name): Side<'_>, (new, new_name): Side<'_>) -> Self {
        let [before, after] =
            [old, new].map(|profile| profile.layers.iter().map(|it| &*it.name).collect::<BTreeSet<_>>());
        let earlier: BTreeMap<_, _> =
            old.documents.iter().map(|document| (old_name(&document.path), document)).collect();
        let change = |document: &DocumentProfile| {
            let earlier = earlier.get(&new_name(&document.path))?;
            let (had, has) = (layers(old, earlier), layers(new, document));
            let change = DocumentChange {
                path: document.path.clone(),
                words_before: earlier.size.words,
                words_after: document.size.words,
                layers_gained: has.difference(&had).filter(|it| before.contains(*it)).map(|&it| it.into()).collect(),
                layers_lost: had.difference(&has).filter(|it| after.contains(*it)).map(|&it| it.into()).collect(),
            };
            let is_same = change.words_before == change.words_after && change.layers_gained.is_empty();
            (!is_same || !change.layers_lost.is_empty()).then_some(change)
        };
        let mut documents: Vec<_> = new.documents.iter().filter_map(change).collect();
        documents.sort_by_key(|change| (change.layers_lost.is_empty(), change.words_after >= change.words_before));
        Self {
            words_before: old.size().words,
            words_after: new.size().words,
            layers_gained: after.difference(&before).map(|&name| name.into()).collect(),
            layers_lost: before.difference(&after).map(|&name| name.into()).collect(),
            documents,
        }
    }
}

fn layers<'p>(profile: &'p Profile, document: &DocumentProfile) -> BTreeSet<&'p str> {
    document.layers.iter().map(|&(number, _)| &*profile.layers[number].name).collect()
}
