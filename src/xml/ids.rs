//! A compact table of ids, or of any other strings that a document has by the million.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

/// The number of a string in an [`IdTable`]: 0 for the first that was added, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub u32);

impl Id {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Strings with a `T` each, in order of arrival. A string costs its bytes, its `T` and about twenty bytes more.
/// The hash is seeded at random, so a document cannot choose ids that collide.
#[derive(Clone)]
pub(crate) struct IdTable<T> {
    text: String,
    /// Where each string starts in `text`, and where the last one ends.
    bounds: Vec<usize>,
    values: Vec<T>,
    /// Each id with half of its hash, so that growing need not read the strings.
    table: HashTable<(Id, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for IdTable<T> {
    fn default() -> Self {
        let (text, values, table, hasher) = Default::default();
        Self { text, bounds: vec![0], values, table, hasher }
    }
}

/// The table takes its slot from the low bits of a hash and its tag from the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<T> IdTable<T> {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Adds `key` with `value`. If it is there already, nothing changes and its id is the error.
    #[inline]
    pub fn insert(&mut self, key: &str, value: T) -> Result<Id, Id> {
        let hash = self.hash(key);
        if let Some(earlier) = self.find_hashed(key, hash) {
            return Err(earlier);
        }
        let id = Id(self.values.len() as u32);
        self.text.push_str(key);
        self.bounds.push(self.text.len());
        self.values.push(value);
        self.table.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        Ok(id)
    }

    #[inline]
    pub fn find(&self, key: &str) -> Option<Id> {
        self.find_hashed(key, self.hash(key))
    }

    #[inline]
    pub fn get(&self, key: &str) -> Option<&T> {
        self.find(key).map(|id| self.value(id))
    }

    #[inline(always)]
    pub fn key(&self, id: Id) -> &str {
        &self.text[self.bounds[id.index()]..self.bounds[id.index() + 1]]
    }

    #[inline(always)]
    pub fn value(&self, id: Id) -> &T {
        &self.values[id.index()]
    }

    #[inline(always)]
    pub fn value_mut(&mut self, id: Id) -> &mut T {
        &mut self.values[id.index()]
    }

    /// All entries, in order of arrival.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Id, &str, &T)> {
        (0..self.len() as u32).map(Id).map(|id| (id, self.key(id), self.value(id)))
    }

    #[inline(always)]
    fn hash(&self, key: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(key.as_bytes());
        let hash = hasher.finish();
        (hash ^ (hash >> 32)) as u32
    }

    #[inline(always)]
    fn find_hashed(&self, key: &str, hash: u32) -> Option<Id> {
        let bytes = |id: Id| &self.text.as_bytes()[self.bounds[id.index()]..self.bounds[id.index() + 1]];
        self.table.find(widen(hash), |&(id, other)| other == hash && bytes(id) == key.as_bytes()).map(|&(id, _)| id)
    }
}
