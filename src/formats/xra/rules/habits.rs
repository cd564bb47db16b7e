//! Faults that run through a tier, and so have one cause.

use std::sync::Arc;

use super::{location, tag, time};
use crate::diagnostic::{Cause, Finding, Rule};
use crate::formats::xra::model::tier::Tier;

/// A fault that is a slip where it is rare. Fewer than this are never a habit.
const LEAST: usize = 3;

/// A rule, whether it is a habit only if most annotations break it, and what a tier with the habit has.
static HABITS: [(&Rule, bool, &str); 8] = [
    (&time::NEGATIVE_TIME, false, "{count} negative times, as if it had been shifted"),
    (&time::VAGUE_INTERVAL, false, "{count} intervals that are shorter than their radii"),
    (&time::NEGATIVE_RADIUS, true, "{count} negative radii"),
    (&time::INVALID_TIME, true, "{count} times that are not numbers"),
    (&time::DEGENERATE_INTERVAL, true, "{count} intervals without length, which may be meant as points"),
    (&time::REVERSED_INTERVAL, true, "{count} intervals that end before they begin"),
    (&location::REPEATED_LOCATION, true, "{count} annotations at the place of another"),
    (&tag::INVALID_TAG, true, "{count} tags that are not of their `type`"),
];

/// Gives a cause to those `findings` of a tier that have none and are too many to be slips.
pub(super) fn find(tier: &Tier, start: u64, annotations: usize, findings: &mut [Finding]) {
    if findings.len() < 2 {
        return;
    }
    for (rule, needs_most, what) in HABITS {
        let is_open = |finding: &Finding| finding.rule == rule && finding.cause.is_none();
        let count = findings.iter().filter(|finding| is_open(finding)).count();
        if count > 1 && (!needs_most || count >= LEAST && 2 * count > annotations) {
            let cause = Cause::in_document(format!("{} in the tier at byte {start}", rule.code()));
            let cause = Arc::new(cause.named(format!("the tier {} has {what}", tier.title())));
            for finding in findings.iter_mut().filter(|finding| is_open(finding)) {
                finding.cause = Some(cause.clone());
            }
        }
    }
}
