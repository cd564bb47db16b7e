//! The locations of one tier's annotations, none of which may repeat another (3.2).

use std::ops::Range;
use std::sync::Arc;

use crate::annotation::timeline::{Point, Timeline};
use crate::diagnostic::{Cause, Finding, PackedSpan, Span, rules};
use crate::formats::Job;

rules! {
    /// Two annotations of one tier have the same location.
    ///
    /// Annotations may overlap, but SPPAS refuses a file in which two intervals of a tier have equal bounds (within
    /// their radii) and equal scores, or two points have the same midpoint, whatever their labels. Merge the two into
    /// one annotation with several labels, or move one to another tier.
    REPEATED_LOCATION = "xra::repeated-location", Error;
}

/// One `Location`.
struct Location {
    /// In [`Locations::points`].
    points: Range<u32>,
    /// A digest of the scores of its intervals.
    scores: u64,
    /// Its first midpoint.
    span: PackedSpan,
    is_interval: bool,
}

#[derive(Default)]
pub(crate) struct Locations {
    list: Vec<Location>,
    /// The numbers of the locations' points on the timeline.
    points: Vec<u32>,
    open: Option<Location>,
    /// Whether the open location has lost a point, so that it cannot be compared.
    is_spoilt: bool,
    /// The first point of each annotation that has the id of an earlier one in the tier, and the cause of that.
    copies: Vec<(u32, Arc<Cause>)>,
}

impl Locations {
    #[inline]
    pub fn add_point(&mut self, point: Point, is_bound: bool, timeline: &mut Timeline) {
        let count = self.points.len() as u32;
        self.points.push(timeline.push(point));
        let first = Location { points: count..count, scores: 0, span: point.span, is_interval: is_bound };
        self.open.get_or_insert(first).points.end = count + 1;
    }

    /// Notes the score of the interval whose bounds were just added.
    pub fn add_score(&mut self, score: f64) {
        if let Some(open) = &mut self.open {
            let mixed = (open.scores ^ score.to_bits()).wrapping_add(open.points.len() as u64);
            open.scores = mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32);
        }
    }

    /// Notes that the annotation which starts here has the id of an earlier one.
    pub fn add_copy(&mut self, cause: Arc<Cause>) {
        self.copies.push((self.points.len() as u32, cause));
    }

    pub fn spoil(&mut self) {
        self.is_spoilt = true;
    }

    #[inline]
    pub fn close(&mut self) {
        let is_spoilt = std::mem::take(&mut self.is_spoilt);
        self.list.extend(self.open.take().filter(|_| !is_spoilt));
    }

    /// Compares each location with its neighbour in time, as SPPAS does, and makes room for the next tier.
    pub fn finish(&mut self, timeline: &Timeline, job: &mut Job<'_>) {
        let points = |location: &Location| {
            let Range { start, end } = location.points;
            self.points[start as usize..end as usize].iter().map(|&number| timeline.get(number))
        };
        self.list.sort_by(|a, b| {
            let times = |location| points(location).map(|point| point.midpoint);
            times(a).partial_cmp(times(b)).unwrap_or(std::cmp::Ordering::Equal).then(a.scores.cmp(&b.scores))
        });
        for [a, b] in self.list.array_windows() {
            let is_same = |(x, y): (&Point, &Point)| if a.is_interval { x.equals(y) } else { x.midpoint == y.midpoint };
            if points(a).zip(points(b)).all(is_same)
                && (a.points.len(), a.scores, a.is_interval) == (b.points.len(), b.scores, b.is_interval)
            {
                let (first, second) = if a.points.start < b.points.start { (a, b) } else { (b, a) };
                let times: Vec<f64> = points(second).take(2).map(|point| point.midpoint).collect();
                let finding = repeated(&times, second.is_interval, first.span.get(), second.span.get());
                job.report(match self.copies.binary_search_by_key(&second.points.start, |copy| copy.0) {
                    Ok(index) => {
                        let cause = Cause::clone(&self.copies[index].1);
                        finding
                            .help("remove the copy")
                            .cause(cause.named("an annotation was pasted twice, with its id and its times"))
                    }
                    Err(_) => finding,
                });
            }
        }
        *self = Self::default();
    }
}

#[cold]
fn repeated(times: &[f64], is_interval: bool, first: Span, second: Span) -> Finding {
    let place = match times {
        [from, to] if is_interval => format!("from {from} to {to}"),
        _ => format!("at {}", times[0]),
    };
    Finding::new(&REPEATED_LOCATION, second, format!("this tier already has an annotation {place}"))
        .label("the same location again")
        .related(first, "the first annotation there")
        .help("merge the two into one annotation with several labels, or move one to another tier")
}
