//! `overlap` and `gaps` for tiers.

use super::extent::{GAP, OVERLAP};
use super::{Layer, also_at, fault};
use crate::annotation::{Kind, Time};
use crate::diagnostic::Finding;

/// Times that are nearer than this are the same. Programs write `0.30000000000000004` for 0.3.
const TOLERANCE: f64 = 1e-7;

/// Calls `compare` with each interval in order of start, and with the one before it that ends last.
fn for_each_step<'g>(layer: Layer<'g>, mut compare: impl FnMut(Time<'g>, Time<'g>)) {
    let graph = layer.graph;
    for tier in layer.members(Kind::Tier) {
        let mut times: Vec<Time<'_>> = graph.parts(tier).iter().filter_map(|&interval| graph.time(interval)).collect();
        times.sort_by(|a, b| a.start.total_cmp(&b.start).then(a.end.total_cmp(&b.end)));
        times.into_iter().reduce(|before, time| {
            compare(before, time);
            if time.end >= before.end { time } else { before }
        });
    }
}

/// "0.25 s", or a bare number for frames.
fn length(time: Time<'_>, length: f64) -> String {
    format!("{}{}", (length * 1e7).round() / 1e7, if time.is_in_seconds { " s" } else { "" })
}

pub(super) fn judge_overlaps(layer: Layer<'_>, out: &mut Vec<Finding>) {
    for_each_step(layer, |before, time| {
        if time.start < before.end - TOLERANCE {
            let shared = length(time, before.end.min(time.end) - time.start);
            let message = format!("two intervals of {} overlap by {shared}", layer.quoted());
            let finding = fault(&OVERLAP, time.start_place, message)
                .label("this one starts here")
                .help("move one of the two boundaries");
            out.push(also_at(finding, before.end_place, "before this one ends"));
        }
    });
}

pub(super) fn judge_gaps(layer: Layer<'_>, out: &mut Vec<Finding>) {
    let graph = layer.graph;
    // An interval whose time cannot be read may be what fills a gap.
    if !graph.is_whole || layer.members(Kind::Interval).any(|interval| graph.time(interval).is_none()) {
        return;
    }
    for_each_step(layer, |before, time| {
        let are_points = before.start == before.end && time.start == time.end;
        if time.start > before.end + TOLERANCE && !are_points {
            let message = format!("{} has a gap of {}", layer.quoted(), length(time, time.start - before.end));
            let finding = fault(&GAP, time.start_place, message)
                .label("this interval starts here")
                .help("move one of the two boundaries, or fill the gap with an interval");
            out.push(also_at(finding, before.end_place, "the one before it ends here"));
        }
    });
}
