//! How often each value of a layer occurs, in bounded memory.

use std::cmp::Reverse;

use crate::xml::IdTable;

/// Counts are exact until there are more than [`Values::MOST`] different values, or they take [`Values::MOST_BYTES`].
/// Then the rarer half is forgotten, and a value that comes back counts from 0 again.
#[derive(Default)]
pub(crate) struct Values {
    counts: IdTable<usize>,
    bytes: usize,
    /// How many values there were, with repeats. This is always exact.
    pub total: usize,
    /// Whether some have been forgotten, so that the counts are lower bounds.
    pub is_cut: bool,
}

impl Values {
    pub const MOST: usize = 20_000;
    const MOST_BYTES: usize = 2 << 20;

    pub(super) fn add(&mut self, value: &str) {
        self.total += 1;
        self.count(value, 1);
    }

    pub(super) fn add_all(&mut self, other: &Self) {
        self.total += other.total;
        self.is_cut |= other.is_cut;
        other.counts.iter().for_each(|(_, value, &count)| self.count(value, count));
    }

    /// The most frequent first, and equally frequent ones by alphabet.
    pub fn by_frequency(&self) -> Vec<(&str, usize)> {
        let mut values: Vec<_> = self.counts.iter().map(|(_, value, &count)| (value, count)).collect();
        values.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
        values
    }

    #[inline]
    fn count(&mut self, value: &str, count: usize) {
        match self.counts.insert(value, count) {
            Err(known) => *self.counts.value_mut(known) += count,
            Ok(_) => {
                self.bytes += value.len();
                if self.counts.len() > Self::MOST || self.bytes > Self::MOST_BYTES {
                    self.forget_the_rarer_half();
                }
            }
        }
    }

    #[cold]
    fn forget_the_rarer_half(&mut self) {
        let mut all: Vec<_> = self.counts.iter().collect();
        all.sort_by_key(|&(_, _, &count)| Reverse(count));
        let (mut kept, mut bytes) = (IdTable::default(), 0);
        for (_, value, &count) in all.into_iter().take(Self::MOST / 2) {
            if bytes + value.len() <= Self::MOST_BYTES / 2 {
                bytes += value.len();
                _ = kept.insert(value, count);
            }
        }
        *self = Self { counts: kept, bytes, total: self.total, is_cut: true };
    }
}

impl std::fmt::Debug for Values {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_map().entries(self.by_frequency()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_a_frequent_value_that_comes_late() {
        let mut values = Values::default();
        (0..Values::MOST).for_each(|number| values.add(&number.to_string()));
        assert!(!values.is_cut);
        for number in 0..2 * Values::MOST {
            values.add(&format!("rare{number}"));
            values.add("late");
        }
        let counts = values.by_frequency();
        assert!(values.is_cut && counts.len() <= Values::MOST);
        assert_eq!((counts[0], values.total), (("late", 2 * Values::MOST), 5 * Values::MOST));
    }

    #[test]
    fn long_values_are_bounded_too() {
        let mut values = Values::default();
        (0..50).for_each(|number| values.add(&format!("{number}{}", "x".repeat(100_000))));
        assert!(values.is_cut && values.by_frequency().len() <= 21);
    }
}
