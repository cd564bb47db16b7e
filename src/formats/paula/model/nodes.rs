//! The ids of one file.
//!
//! Nearly all ids are a stem and a running number, such as `tok_17`. Those are kept in an array by their number, which
//! needs neither a hash nor a copy of the text. All others go into an [`IdTable`].

use super::NodeKind;
use crate::diagnostic::{PackedSpan, Span};
use crate::xml::{Id, IdTable};

/// The most stems that get an array. They are tried in turn.
const SERIES_LIMIT: usize = 4;
/// An array may have this many slots for each id in it, and `SPARE_SLOTS` more.
const SLOTS_PER_ID: usize = 16;
const SPARE_SLOTS: usize = 256;
const VACANT: u32 = u32::MAX;

struct Node {
    span: PackedSpan,
    /// The number in its series, or its place in `others`.
    key: u32,
    /// `SERIES_LIMIT` for none.
    series: u8,
    kind: NodeKind,
}

struct Series {
    stem: Box<str>,
    lowest: u32,
    count: usize,
    /// The node for each number from `lowest` on.
    slots: Vec<u32>,
    /// Whether an id with this stem is in `others`.
    has_outliers: bool,
}

/// The nodes of a file, numbered from 0 in the order of the file.
#[derive(Default)]
pub(crate) struct Nodes {
    nodes: Vec<Node>,
    series: Vec<Series>,
    others: Option<IdTable<u32>>,
}

/// The stem and the number that `id` ends in. Leading zeros count as stem, so that no two ids give the same pair.
#[inline(always)]
fn split(id: &[u8]) -> Option<(&[u8], u32)> {
    let (mut at, mut stem_end, mut number, mut unit) = (id.len(), id.len(), 0, 1);
    while at > 0 && unit <= 100_000_000 && id[at - 1].is_ascii_digit() {
        at -= 1;
        if id[at] != b'0' || unit == 1 {
            stem_end = at;
        }
        number += u32::from(id[at] - b'0') * unit;
        unit *= 10;
    }
    (stem_end < id.len()).then(|| (&id[..stem_end], number))
}

impl Nodes {
    pub fn len(&self) -> u32 {
        self.nodes.len() as u32
    }

    /// Adds a node. If the id is taken, nothing changes and its node is the error.
    #[inline]
    pub fn insert(&mut self, id: &str, kind: NodeKind, span: Span) -> Result<u32, u32> {
        let node = self.len();
        let (series, key) = match self.claim_slot(id, node)? {
            Some(claimed) => claimed,
            None => (SERIES_LIMIT, self.insert_other(id, node)?),
        };
        self.nodes.push(Node { span: span.into(), key, series: series as u8, kind });
        Ok(node)
    }

    #[inline]
    pub fn find(&self, id: &str) -> Option<u32> {
        if let Some((stem, number)) = split(id.as_bytes())
            && let Some(series) = self.series_of(stem).map(|index| &self.series[index])
            && let Some(&node) = series.slots.get(number.wrapping_sub(series.lowest) as usize)
            && node != VACANT
        {
            return Some(node);
        }
        self.others.as_ref()?.get(id).copied()
    }

    #[inline]
    pub fn kind(&self, node: u32) -> NodeKind {
        self.nodes[node as usize].kind
    }

    /// Where the id is written.
    pub fn span(&self, node: u32) -> Span {
        self.nodes[node as usize].span.get()
    }

    pub fn id(&self, node: u32) -> String {
        let Node { key, series, .. } = self.nodes[node as usize];
        match self.series.get(usize::from(series)) {
            Some(series) => format!("{}{key}", series.stem),
            None => self.others.as_ref().map(|others| others.key(Id(key)).to_owned()).unwrap_or_default(),
        }
    }

    #[inline(always)]
    fn series_of(&self, stem: &[u8]) -> Option<usize> {
        // Stems are too short to repay a call of `memcmp`.
        let is_same = |own: &[u8]| own.len() == stem.len() && own.iter().zip(stem).all(|(a, b)| a == b);
        self.series.iter().position(|series| is_same(series.stem.as_bytes()))
    }

    /// The series and the number of `id`, if it fits into an array.
    #[inline(always)]
    fn claim_slot(&mut self, id: &str, node: u32) -> Result<Option<(usize, u32)>, u32> {
        // A header's id would use up a series for itself.
        let Some((stem, number)) = split(id.as_bytes()).filter(|_| node > 0) else { return Ok(None) };
        let Some(index) = self.series_of(stem).or_else(|| self.open_series(&id[..stem.len()], number)) else {
            return Ok(None);
        };
        let series = &mut self.series[index];
        let offset = number.wrapping_sub(series.lowest) as usize;
        if offset >= series.count * SLOTS_PER_ID + SPARE_SLOTS {
            series.has_outliers = true;
            return Ok(None);
        }
        if series.has_outliers
            && let Some(&earlier) = self.others.as_ref().and_then(|others| others.get(id))
        {
            return Err(earlier);
        }
        if offset >= series.slots.len() {
            series.slots.resize(offset + SPARE_SLOTS, VACANT);
        }
        match &mut series.slots[offset] {
            slot if *slot == VACANT => *slot = node,
            earlier => return Err(*earlier),
        }
        series.count += 1;
        Ok(Some((index, number)))
    }

    #[cold]
    fn open_series(&mut self, stem: &str, number: u32) -> Option<usize> {
        let index = Some(self.series.len()).filter(|&index| index < SERIES_LIMIT)?;
        let lowest = if (number as usize) < SPARE_SLOTS { 0 } else { number };
        let has_outliers = self.id(0).starts_with(stem);
        self.nodes.reserve(SPARE_SLOTS);
        self.series.push(Series { stem: stem.into(), lowest, count: 0, slots: Vec::new(), has_outliers });
        Some(index)
    }

    #[inline(never)]
    fn insert_other(&mut self, id: &str, node: u32) -> Result<u32, u32> {
        let others = self.others.get_or_insert_default();
        match others.insert(id, node) {
            Ok(key) => Ok(key.0),
            Err(earlier) => Err(*others.value(earlier)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, cases: 64, ..Default::default() })]

        #[test]
        fn behaves_like_a_map(ids in prop::collection::vec("(t|t|t|é_|[a-d]|t4294967)[0235]{0,4}", 0..300)) {
            let (mut nodes, mut map) = (Nodes::default(), HashMap::new());
            for id in &ids {
                let (earlier, next) = (map.get(id).copied(), map.len() as u32);
                prop_assert_eq!(nodes.find(id), earlier);
                prop_assert_eq!(nodes.insert(id, NodeKind::Token, Span::default()), earlier.map_or(Ok(next), Err));
                prop_assert_eq!(&nodes.id(*map.entry(id).or_insert(next)), id);
            }
        }
    }
}
