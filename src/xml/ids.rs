//! A compact table of ids, or of any other strings that a document has by the million.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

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

/// Strings with a `T` each, in order of arrival. A string costs its bytes, its `T` and 10 to 30 bytes more.
/// The hash is seeded at random, so a document cannot choose ids that collide.
///
/// Ids are mostly numbered, and a table of millions is slow only because each look-up misses the cache. So strings
/// that differ only in a last digit form a family with one slot, which is still at hand when the next one comes.
#[derive(Clone)]
pub(crate) struct IdTable<T> {
    text: String,
    entries: Vec<Entry>,
    values: Vec<T>,
    /// The youngest of each family, with half of the hash of their stem, so that growing need not read the strings.
    families: HashTable<(Id, u32)>,
    hasher: DefaultHashBuilder,
}

/// Four fields in one word, since there are millions.
#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    /// The greatest distance to an elder. A string that comes later founds a second family with the same stem.
    const REACH: u32 = (1 << 13) - 1;

    /// `start` has 36 bits, which is 68 GB of strings.
    #[inline(always)]
    fn new(start: usize, distance: u32, ending: Ending, elder_endings: u64) -> Self {
        Self((start as u64) << 28 | u64::from(distance) << 15 | ending << 11 | 1 << ending | elder_endings)
    }

    /// Where the string starts in the text. It ends where the next starts.
    #[inline(always)]
    fn start(self) -> usize {
        (self.0 >> 28) as usize
    }

    /// How far back the member of its family that came before it is.
    #[inline(always)]
    fn distance(self) -> u32 {
        (self.0 >> 15) as u32 & Self::REACH
    }

    #[inline(always)]
    fn ending(self) -> Ending {
        self.0 >> 11 & 15
    }

    /// A bit for its own ending and for each of its elders'.
    #[inline(always)]
    fn endings(self) -> u64 {
        self.0 & 0x7FF
    }
}

impl<T> Default for IdTable<T> {
    fn default() -> Self {
        let (text, entries, values, families, hasher) = Default::default();
        Self { text, entries, values, families, hasher }
    }
}

/// The last digit of a string, or [`NO_DIGIT`].
type Ending = u64;
const NO_DIGIT: Ending = 10;

/// A string without its last digit, and that digit.
#[inline(always)]
fn split(key: &str) -> (&[u8], Ending) {
    match key.as_bytes() {
        [stem @ .., digit @ b'0'..=b'9'] => (stem, Ending::from(digit - b'0')),
        whole => (whole, NO_DIGIT),
    }
}

/// The table takes its slot from the low bits of a hash and its tag from the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline(always)]
fn range(entries: &[Entry], text: &str, id: Id) -> Range<usize> {
    entries[id.index()].start()..entries.get(id.index() + 1).map_or(text.len(), |next| next.start())
}

#[inline(always)]
fn has_stem(entries: &[Entry], text: &str, id: Id, stem: &[u8]) -> bool {
    let Range { start, end } = range(entries, text, id);
    text.as_bytes()[start..end - usize::from(entries[id.index()].ending() != NO_DIGIT)] == *stem
}

#[inline(always)]
fn has_member(entries: &[Entry], youngest: Id, ending: Ending) -> bool {
    entries[youngest.index()].endings() & 1 << ending != 0
}

/// The member with this ending, given the youngest of a family that has one.
#[inline(always)]
fn member(entries: &[Entry], mut id: Id, ending: Ending) -> Id {
    while entries[id.index()].ending() != ending {
        id.0 -= entries[id.index()].distance();
    }
    id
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
        let (stem, ending) = split(key);
        let (hash, id) = (self.hash(stem), Id(self.values.len() as u32));
        let Self { text, entries, families, .. } = self;
        let mut near = None;
        for (youngest, other) in families.iter_hash_mut(widen(hash)) {
            if *other == hash && has_stem(entries, text, *youngest, stem) {
                if has_member(entries, *youngest, ending) {
                    return Err(member(entries, *youngest, ending));
                }
                near = Some(youngest).filter(|youngest| id.0 - youngest.0 <= Entry::REACH).or(near);
            }
        }
        entries.push(match near.map(|youngest| std::mem::replace(youngest, id)) {
            Some(elder) => Entry::new(text.len(), id.0 - elder.0, ending, entries[elder.index()].endings()),
            None => {
                families.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
                Entry::new(text.len(), 0, ending, 0)
            }
        });
        text.push_str(key);
        self.values.push(value);
        Ok(id)
    }

    #[inline]
    pub fn find(&self, key: &str) -> Option<Id> {
        let ((stem, ending), Self { text, entries, .. }) = (split(key), self);
        let hash = self.hash(stem);
        let is_family = |&(youngest, other): &(Id, u32)| {
            other == hash && has_member(entries, youngest, ending) && has_stem(entries, text, youngest, stem)
        };
        Some(member(entries, self.families.find(widen(hash), is_family)?.0, ending))
    }

    #[inline]
    pub fn get(&self, key: &str) -> Option<&T> {
        self.find(key).map(|id| self.value(id))
    }

    #[inline(always)]
    pub fn key(&self, id: Id) -> &str {
        &self.text[range(&self.entries, &self.text, id)]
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
    fn hash(&self, stem: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(stem);
        let hash = hasher.finish();
        (hash ^ (hash >> 32)) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_apart_the_members_of_a_family_and_its_stem() {
        let keys = ["w7", "w", "", "w0", "w70", "7", "x", "w9", "wé", "w07"];
        let mut table = IdTable::default();
        for (number, key) in keys.into_iter().enumerate() {
            assert_eq!((table.find(key), table.insert(key, number)), (None, Ok(Id(number as u32))));
        }
        for (number, key) in keys.into_iter().enumerate() {
            let id = Id(number as u32);
            assert_eq!((table.get(key), table.key(id)), (Some(&number), key));
            assert_eq!(table.insert(key, 99), Err(id));
        }
    }

    #[test]
    fn finds_the_members_of_a_family_at_any_distance() {
        for gap in [Entry::REACH - 1, Entry::REACH, Entry::REACH + 1] {
            let keys: Vec<String> =
                (0..3).flat_map(|digit| (0..gap).map(move |stem| format!("{stem}.{digit}"))).collect();
            let mut table = IdTable::default();
            assert!(keys.iter().all(|key| table.insert(key, ()).is_ok()));
            for (id, key) in (0..).map(Id).zip(&keys) {
                assert_eq!((table.find(key), table.insert(key, ())), (Some(id), Err(id)));
            }
            assert_eq!(table.find("0.3"), None);
        }
    }
}
