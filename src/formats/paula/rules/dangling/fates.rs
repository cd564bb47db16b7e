//! Tells from the ids that a file has what has become of those that are asked for, and which went together.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{UNKNOWN_ID, replaced_ids};
use crate::diagnostic::Cause;
use crate::diagnostic::wording::{nearest, quoted};
use crate::formats::paula::model::{Folder, Kind, Layer};
use crate::formats::paula::rules::SUGGESTION_LIMIT;

/// So many ids that resemble nothing in the file are no longer taken for separate slips.
const STRANGER_LIMIT: usize = 3;

/// What has become of an id. Numbers are nodes of its file.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// This node is likely to have had it, and its new id is out of line.
    Changed(u32),
    /// The pointer misspells the id of this node.
    Misspelt(u32),
    /// Its number is left out between those of these nodes.
    Removed {
        before: Option<u32>,
        after: Option<u32>,
    },
    /// This other file has it.
    Elsewhere(usize),
    /// The file has ids of another form now.
    Replaced,
    Unknown,
}

/// The ids that are asked for in one file.
pub(super) struct Fates<'a>(HashMap<&'a str, (Fate, Arc<Cause>)>);

impl<'a> Fates<'a> {
    pub fn new(folder: &Folder<'_>, target: usize, wanted: &HashSet<&'a str>) -> Self {
        let layer = &folder.layers[target];
        let ids: Vec<(u32, String)> = layer.own_nodes().map(|node| (node, layer.nodes.id(node))).collect();
        let present = Present::new(&ids);
        let mut wanted: Vec<&str> = wanted.iter().copied().collect();
        wanted.sort_unstable_by_key(|id| (split(id), *id));
        let mut fates = Vec::new();
        for family in wanted.chunk_by(|a, b| split(a).0 == split(b).0) {
            for &id in family {
                let may_search = fates.len() < SUGGESTION_LIMIT;
                fates.push((id, present.fate(folder, layer, id, family.len() > 1, may_search)));
            }
        }
        let strangers = fates.iter().filter(|(_, fate)| matches!(fate, Fate::Unknown | Fate::Replaced)).count();
        if strangers >= STRANGER_LIMIT.max(ids.len() / 2) || ids.is_empty() {
            let unknown = fates.iter_mut().filter(|(_, fate)| matches!(fate, Fate::Unknown));
            unknown.for_each(|(_, fate)| *fate = Fate::Replaced);
        }
        drop_nameless(layer, &mut fates);
        let removals = removals(layer, &fates);
        let replaced = fates.iter().find(|(_, fate)| matches!(fate, Fate::Replaced));
        let replaced = replaced.map(|(id, _)| {
            Arc::new(replaced_ids(layer).named(format!(
                "{}, but {{count}} pointers have ids such as {}",
                replacement(layer),
                quoted(id)
            )))
        });
        let with_cause = |(id, fate): (&'a str, Fate)| {
            let cause = match (fate, &replaced, removals.get(id)) {
                (Fate::Replaced, Some(shared), _) | (_, _, Some(shared)) => shared.clone(),
                (Fate::Changed(node), ..) => {
                    let name = format!(
                        "{} is now called {} in {}",
                        quoted(id),
                        quoted(&layer.nodes.id(node)),
                        layer.quoted_name()
                    );
                    Arc::new(cause(layer, id).named(name))
                }
                (Fate::Elsewhere(holder), ..) => {
                    let holder = &folder.layers[holder];
                    let name = format!(
                        "{{count}} pointers look in {} for ids of {}",
                        layer.quoted_name(),
                        holder.quoted_name()
                    );
                    Arc::new(cause(layer, &holder.name).named(name))
                }
                (Fate::Unknown, ..) if strangers >= STRANGER_LIMIT => {
                    let name = format!("{{count}} pointers lead to ids that {} does not have", layer.quoted_name());
                    Arc::new(cause(layer, "#").named(name))
                }
                _ => Arc::new(cause(layer, id)),
            };
            (id, (fate, cause))
        };
        Self(fates.iter().copied().map(with_cause).collect())
    }

    /// `None` if another fault explains why the id is not there.
    pub fn of(&self, id: &str) -> Option<&(Fate, Arc<Cause>)> {
        self.0.get(id)
    }
}

fn cause(layer: &Layer<'_>, detail: &str) -> Cause {
    Cause::in_document(format!("{} {} {detail}", UNKNOWN_ID.code(), layer.name))
}

/// The stem of an id, and the number that it ends in.
fn split(id: &str) -> (&str, Option<u64>) {
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
    id[stem.len()..].parse().map_or((id, None), |number| (stem, Some(number)))
}

fn digits(id: &str) -> String {
    id.chars().filter(char::is_ascii_digit).collect()
}

/// The ids that a file has.
struct Present<'i> {
    /// For each stem, the nodes by their number.
    series: HashMap<&'i str, BTreeMap<u64, u32>>,
    /// The ids by their digits. Other digits make another node, and not a misspelling.
    by_digits: HashMap<String, Vec<&'i str>>,
}

impl<'i> Present<'i> {
    fn new(ids: &'i [(u32, String)]) -> Self {
        let mut present = Self { series: HashMap::new(), by_digits: HashMap::new() };
        for (node, id) in ids {
            if let (stem, Some(number)) = split(id) {
                present.series.entry(stem).or_default().insert(number, *node);
            }
            present.by_digits.entry(digits(id)).or_default().push(id);
        }
        present
    }

    fn is_out_of_line(&self, id: &str) -> bool {
        self.series.get(split(id).0).is_none_or(|series| series.len() == 1)
    }

    /// `has_kin` tells that other ids with the stem of `id` are asked for too.
    fn fate(&self, folder: &Folder<'_>, layer: &Layer<'_>, id: &str, has_kin: bool, may_search: bool) -> Fate {
        let (stem, number) = split(id);
        let series = self.series.get(stem).zip(number);
        let similar = self.by_digits.get(&digits(id)).filter(|_| may_search).into_iter().flatten().copied();
        let meant = nearest(id, similar.filter(|other| series.is_none() || self.is_out_of_line(other)));
        let meant = meant.and_then(|meant| Some((layer.nodes.find(meant)?, self.is_out_of_line(meant))));
        let mut holders = (0..folder.layers.len()).filter(|&file| folder.layers[file].nodes.find(id).is_some());
        match (meant, series) {
            (Some((node, true)), _) if series.is_some() || !has_kin => Fate::Changed(node),
            (_, Some((series, number))) => Fate::Removed {
                before: series.range(..=number).next_back().map(|(_, &node)| node),
                after: series.range(number..).next().map(|(_, &node)| node),
            },
            _ => match (holders.next(), holders.next(), meant) {
                (Some(holder), None, _) => Fate::Elsewhere(holder),
                _ if has_kin => Fate::Replaced,
                (.., Some((node, _))) => Fate::Misspelt(node),
                _ => Fate::Unknown,
            },
        }
    }
}

/// The places between two nodes where a removed id may have stood. Place `n` lies before node `n`.
fn places(layer: &Layer<'_>, fate: Fate) -> Option<(u32, u32)> {
    let Fate::Removed { before, after } = fate else { return None };
    let (first, last) = (before.map_or(0, |node| node + 1), after.unwrap_or(layer.nodes.len()));
    Some((first.min(last), first.max(last)))
}

/// An element without its id is a fault already, and accounts for one id that is not found.
fn drop_nameless(layer: &Layer<'_>, fates: &mut Vec<(&str, Fate)>) {
    let is_explained = |fate: &Fate| matches!(fate, Fate::Changed(_) | Fate::Misspelt(_));
    let are_all_nameless = fates.iter().filter(|(_, fate)| !is_explained(fate)).count() <= layer.nameless.len();
    let has_nameless = |(first, last): (u32, u32)| {
        layer.nameless.get(layer.nameless.partition_point(|&place| place < first)).is_some_and(|&place| place <= last)
    };
    fates
        .retain(|(_, fate)| is_explained(fate) || !are_all_nameless && !places(layer, *fate).is_some_and(has_nameless));
}

/// The causes of removed ids. Those that stood side by side went together, as a struct and its edges do.
fn removals<'a>(layer: &Layer<'_>, fates: &[(&'a str, Fate)]) -> HashMap<&'a str, Arc<Cause>> {
    let mut gaps: Vec<((u32, u32), &str)> =
        fates.iter().filter_map(|&(id, fate)| Some((places(layer, fate)?, id))).collect();
    gaps.sort_by_key(|&(places, _)| places);
    let went_together = |(a, one): &((u32, u32), &str), (b, other): &((u32, u32), &str)| {
        a == b || b.0 <= a.1 && split(one).0 != split(other).0
    };
    let mut causes = HashMap::new();
    for gap in gaps.chunk_by(went_together) {
        let (first, last, file) = (gap[0].1, gap[gap.len() - 1].1, layer.quoted_name());
        let name = match gap.len() {
            1 => format!("{} is not in {file}, but {{count}} pointers lead to it", quoted(first)),
            _ => format!(
                "the ids from {} to {} are not in {file}, but {{count}} pointers lead to them",
                quoted(first),
                quoted(last)
            ),
        };
        let shared = Arc::new(cause(layer, first).named(name));
        causes.extend(gap.iter().map(|&(_, id)| (id, shared.clone())));
    }
    causes
}

/// Says what the ids of a file are like now.
pub(super) fn replacement(layer: &Layer<'_>) -> String {
    let things = match layer.kind {
        Kind::Tokens => "tokens",
        Kind::Spans => "spans",
        Kind::Relations => "relations",
        _ => "nodes",
    };
    let now: Vec<String> = layer.own_nodes().take(2).map(|node| quoted(&layer.nodes.id(node))).collect();
    match now.is_empty() {
        true => format!("there are no {things} in {}", layer.quoted_name()),
        false => format!("the {things} are now called {}… in {}", now.join(", "), layer.quoted_name()),
    }
}
