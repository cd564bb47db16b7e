//! Finds the intervals that overlap a stretch of time, without looking at the others.

use crate::annotation::Node;
use crate::xml::Id;

struct Entry {
    tier: Id,
    start: f64,
    end: f64,
    /// The latest end in the subtree that this entry heads.
    latest_end: f64,
    interval: Node,
}

/// Sorted by tier and start. The entries of a tier form an interval tree, with the middle one at its root.
pub(super) struct Intervals(Vec<Entry>);

impl Intervals {
    pub fn new(intervals: impl Iterator<Item = (Id, [f64; 2], Node)>) -> Self {
        let mut entries: Vec<_> = intervals
            .map(|(tier, [start, end], interval)| Entry { tier, start, end, latest_end: end, interval })
            .collect();
        entries.sort_by(|a, b| a.tier.cmp(&b.tier).then(a.start.total_cmp(&b.start)));
        entries.chunk_by_mut(|a, b| a.tier == b.tier).for_each(|tier| _ = note_latest_ends(tier));
        Self(entries)
    }

    /// Adds those of `tier` that have more than an end in common with `start..end`.
    pub fn find(&self, tier: Id, start: f64, end: f64, found: &mut Vec<Node>) {
        let entries = &self.0[self.0.partition_point(|entry| entry.tier < tier)..];
        search(&entries[..entries.partition_point(|entry| entry.tier == tier)], start, end, found);
    }
}

fn note_latest_ends(entries: &mut [Entry]) -> f64 {
    let (earlier, rest) = entries.split_at_mut(entries.len() / 2);
    let Some((root, later)) = rest.split_first_mut() else { return f64::NEG_INFINITY };
    root.latest_end = root.end.max(note_latest_ends(earlier)).max(note_latest_ends(later));
    root.latest_end
}

fn search(entries: &[Entry], start: f64, end: f64, found: &mut Vec<Node>) {
    let (earlier, rest) = entries.split_at(entries.len() / 2);
    let Some((root, later)) = rest.split_first().filter(|(root, _)| root.latest_end > start) else { return };
    search(earlier, start, end, found);
    if root.start < end {
        found.extend((root.end > start).then_some(root.interval));
        search(later, start, end, found);
    }
}
