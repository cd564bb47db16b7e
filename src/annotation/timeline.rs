//! All the points of one tier, and the search for an equal one.

use std::cell::OnceCell;

use crate::diagnostic::PackedSpan;

/// A time, give or take its radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub midpoint: f64,
    /// 0 if none is written.
    pub radius: f64,
    /// Where the midpoint is written.
    pub span: PackedSpan,
    pub has_radius: bool,
}

impl Point {
    /// Whether the two touch or overlap, in plain double arithmetic without tolerance. This is not transitive.
    #[inline(always)]
    pub fn equals(&self, other: &Self) -> bool {
        (self.midpoint - other.midpoint).abs() <= self.radius + other.radius
    }
}

/// The points in the order of the document. A bound that two neighbouring intervals share is kept once.
#[derive(Default)]
pub(crate) struct Timeline {
    points: Vec<Point>,
    /// For each point that a fault made unreadable, how many good points came before it.
    losses: Vec<usize>,
}

impl Timeline {
    /// Adds a point, and returns its number.
    #[inline]
    pub fn push(&mut self, point: Point) -> u32 {
        let is_shared = |last: &Point| last.midpoint == point.midpoint && last.radius == point.radius;
        if !self.points.last().is_some_and(is_shared) {
            self.points.push(point);
        }
        (self.points.len() - 1) as u32
    }

    pub fn get(&self, number: u32) -> &Point {
        &self.points[number as usize]
    }

    /// Notes that a point belongs here but could not be read.
    pub fn lose_point(&mut self) {
        self.losses.push(self.points.len());
    }

    pub fn into_sorted(mut self) -> SortedTimeline {
        let time = |index: Option<usize>| index.and_then(|index| self.points.get(index)).map(|point| point.midpoint);
        let mut doubts: Vec<(f64, f64)> = (self.losses.iter())
            .map(|&at| (time(at.checked_sub(1)).unwrap_or(f64::NEG_INFINITY), time(Some(at)).unwrap_or(f64::INFINITY)))
            .map(|(before, after)| (before.min(after), before.max(after)))
            .collect();
        doubts.sort_by(|a, b| a.0.total_cmp(&b.0));
        for index in 1..doubts.len() {
            doubts[index].1 = doubts[index].1.max(doubts[index - 1].1);
        }
        if !self.points.is_sorted_by_key(|point| point.midpoint) {
            self.points
                .sort_unstable_by(|a, b| a.midpoint.total_cmp(&b.midpoint).then(a.span.get().cmp(&b.span.get())));
        }
        SortedTimeline { points: self.points, doubts, reach: OnceCell::new() }
    }
}

pub(crate) struct SortedTimeline {
    points: Vec<Point>,
    /// The stretches in which a lost point may lie: each one's start, and the furthest end so far.
    doubts: Vec<(f64, f64)>,
    /// For each point, the one up to it whose radius reaches furthest forward, and the one from it on whose radius
    /// reaches furthest back. With unequal radii, the nearest point need not be the one that is equal.
    reach: OnceCell<Vec<(u32, u32)>>,
}

impl SortedTimeline {
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The points that equal no point of `other`, each with the nearest one there. Points that are equal among
    /// themselves by their midpoints count once.
    pub fn missing_from<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Point, Option<&'a Point>)> {
        let (mut place, mut last) = (0, f64::NAN);
        self.points.iter().filter_map(move |point| {
            place = other.place_of(point.midpoint, place);
            let neighbours = &other.points[place.saturating_sub(1)..other.points.len().min(place + 1)];
            if neighbours.iter().any(|near| near.equals(point)) || other.has_distant_equal(point, place) {
                return None;
            }
            if other.may_have_lost(point.midpoint) || std::mem::replace(&mut last, point.midpoint) == point.midpoint {
                return None;
            }
            let distance = |near: &&Point| (near.midpoint - point.midpoint).abs();
            Some((point, neighbours.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))))
        })
    }

    /// The index of the first point that is not before `time`, known to be `from` or later. Galloping makes a walk
    /// along two tiers linear if they are alike in length, and logarithmic in the longer one if they are not.
    #[inline]
    fn place_of(&self, time: f64, from: usize) -> usize {
        let rest = &self.points[from..];
        let mut end = 1;
        while end < rest.len() && rest[end].midpoint < time {
            end *= 2;
        }
        from + end / 2 + rest[end / 2..end.min(rest.len())].partition_point(|point| point.midpoint < time)
    }

    fn has_distant_equal(&self, point: &Point, place: usize) -> bool {
        let reach = self.reach.get_or_init(|| self.measure_reach());
        let before = place.checked_sub(1).map(|index| reach[index].0);
        let after = reach.get(place).map(|reach| reach.1);
        [before, after].into_iter().flatten().any(|index| self.points[index as usize].equals(point))
    }

    fn measure_reach(&self) -> Vec<(u32, u32)> {
        let count = self.points.len();
        let mut reach: Vec<(u32, u32)> = (0..count as u32).map(|index| (index, index)).collect();
        let edge = |index: u32, side: f64| {
            let point = &self.points[index as usize];
            side * point.midpoint + point.radius
        };
        for (forward, back) in (1..count).zip((0..count.saturating_sub(1)).rev()) {
            if edge(reach[forward - 1].0, 1.0) > edge(forward as u32, 1.0) {
                reach[forward].0 = reach[forward - 1].0;
            }
            if edge(reach[back + 1].1, -1.0) > edge(back as u32, -1.0) {
                reach[back].1 = reach[back + 1].1;
            }
        }
        reach
    }

    fn may_have_lost(&self, time: f64) -> bool {
        self.doubts[..self.doubts.partition_point(|doubt| doubt.0 <= time)].last().is_some_and(|doubt| time <= doubt.1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn sorted(points: &[(u8, u8)]) -> SortedTimeline {
        let mut timeline = Timeline::default();
        for &(midpoint, radius) in points {
            let (midpoint, radius) = (midpoint.into(), f64::from(radius).powi(3) / 8.0);
            timeline.push(Point { midpoint, radius, span: Default::default(), has_radius: true });
        }
        timeline.into_sorted()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_search_agrees_with_comparing_all_pairs(
            child in prop::collection::vec((any::<u8>(), 0..3u8), 0..30),
            parent in prop::collection::vec((any::<u8>(), 0..6u8), 0..30),
        ) {
            let (child, parent) = (sorted(&child), sorted(&parent));
            let is_missing = |point: &&Point| !parent.points.iter().any(|other| other.equals(point));
            let mut expected: Vec<f64> = child.points.iter().filter(is_missing).map(|point| point.midpoint).collect();
            expected.dedup();
            let found: Vec<f64> = child.missing_from(&parent).map(|(point, _)| point.midpoint).collect();
            prop_assert_eq!(found, expected);
        }
    }
}
