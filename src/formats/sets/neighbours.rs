//! The files that are checked together, by their names, so that a set can be found among them.

use std::path::Path;
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub(crate) struct Neighbours {
    files: Vec<Arc<Path>>,
    /// Sorted by file name, and then by path. Most runs never ask.
    sorted: OnceLock<Vec<Arc<Path>>>,
}

impl FromIterator<Arc<Path>> for Neighbours {
    fn from_iter<I: IntoIterator<Item = Arc<Path>>>(files: I) -> Self {
        Self { files: files.into_iter().collect(), sorted: OnceLock::new() }
    }
}

impl Neighbours {
    /// The two files called `name` that have the most folders in common with `from`, the nearer first.
    pub fn named(&self, name: &str, from: &Path) -> Vec<&Arc<Path>> {
        let sorted = self.sorted.get_or_init(|| {
            let mut sorted = self.files.clone();
            sorted.sort_by(|a, b| (a.file_name(), a).cmp(&(b.file_name(), b)));
            sorted
        });
        let name = Some(name.as_ref());
        // In the order of paths, the nearest is one of the two between which `from` would stand.
        let place = sorted.partition_point(|file| (file.file_name(), &**file) < (name, from));
        let around = sorted.iter().take(place + 1).skip(place.saturating_sub(1));
        let mut found: Vec<_> = around.filter(|file| file.file_name() == name).collect();
        let shared = |file: &Path| file.components().zip(from.components()).take_while(|(a, b)| a == b).count();
        found.sort_by_key(|file| std::cmp::Reverse(shared(file)));
        found
    }
}
