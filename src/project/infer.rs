//! Layer rules that a corpus passes as it is, as settings.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::consistency::{doubts, is_closed, times};
use super::layers::{Demand, LayersSeen, holds};
use super::profile::{LayerProfile, Profile};
use crate::annotation::{Graph, Kind};
use crate::diagnostic::wording::{counted, is_invisible};

/// A layer with more values is not listed, and nor is one with a longer value, in bytes.
const MOST_VALUES: usize = 300;
const LONGEST_VALUE: usize = 60;
/// A list that is not needed is soon deleted, so a layer counts as closed sooner than for the `consistency` rules.
const ODDS_OF_NEW: usize = 10;
/// In a layer with at least this many values in all, one that occurs once is marked.
const ENOUGH_FOR_RARITY: usize = 200;

const HEADING: &str = "\
# These rules were inferred from the documents, which pass them as they are. So the documents' errors are in them too:
# delete each value that should not be there, and `annolint check` will show where it is used.
";

pub(crate) struct Inferred {
    /// The `[layer.NAME]` tables.
    pub text: String,
    pub layers: usize,
    /// How many values are marked as doubtful.
    pub doubtful: usize,
}

#[derive(Default)]
pub(crate) struct Inference {
    profile: Profile,
    /// The layers that some word lacks, in a document where other words have them.
    with_holes: BTreeSet<Box<str>>,
    /// For each layer with links, whether they have always formed trees.
    trees: BTreeMap<Box<str>, bool>,
}

impl Inference {
    pub fn add_profile(&mut self, profile: Profile) {
        self.profile.add(profile);
    }

    pub fn add_graph(&mut self, graph: &Graph) {
        let seen = LayersSeen::of(graph);
        for layer in graph.layer_names() {
            if !self.with_holes.contains(layer) && !holds(graph, layer, Demand::Required) {
                self.with_holes.insert(layer.into());
            }
            if seen.has(layer, Kind::Link) {
                let is_tree = self.trees.entry(layer.into()).or_insert(true);
                *is_tree = *is_tree && holds(graph, layer, Demand::Tree);
            }
        }
    }

    pub fn finish(self) -> Inferred {
        let mut by_name: BTreeMap<&str, Vec<&LayerProfile>> = BTreeMap::new();
        self.profile.layers.iter().for_each(|layer| by_name.entry(&layer.name).or_default().push(layer));
        by_name.remove("");
        let sizes = self.profile.sizes_by(|document| document.format);
        let mut inferred = Inferred { text: HEADING.to_owned(), layers: 0, doubtful: 0 };
        for (name, layers) in &by_name {
            let mut keys = String::new();
            let is_everywhere = layers.iter().all(|layer| layer.documents == sizes[layer.format].documents);
            if is_everywhere && !self.with_holes.contains(*name) {
                if layers.len() < sizes.len() {
                    let formats: Vec<_> = layers.iter().map(|layer| string(layer.format)).collect();
                    _ = writeln!(keys, "formats = [{}]", formats.join(", "));
                }
                keys.push_str("required = true\n");
            }
            // The links of a tree are also carried by each layer that labels them. Once is enough.
            if self.trees.get(*name) == Some(&true) && layers.iter().any(|layer| layer.nodes > 0) {
                keys.push_str("tree = true\n");
            }
            inferred.doubtful += write_values(name, layers, &mut keys);
            if !keys.is_empty() {
                let documents = layers.iter().map(|layer| layer.documents).sum();
                _ = write!(
                    inferred.text,
                    "\n# In {}.\n[layer.{}]\n{keys}",
                    counted(documents, "document", "documents"),
                    key(name)
                );
                inferred.layers += 1;
            }
        }
        inferred
    }
}

/// Writes `values`, if the layer is closed. Returns how many of them are doubtful.
fn write_values(name: &str, layers: &[&LayerProfile], out: &mut String) -> usize {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for (value, count) in layers.iter().flat_map(|layer| layer.values.by_frequency()) {
        *counts.entry(value).or_default() += count;
    }
    let values: Vec<(&str, usize)> = counts.into_iter().collect();
    let is_unfit = |(value, _): &(&str, usize)| value.len() > LONGEST_VALUE;
    let are_numbers = values.len() > 10 && values.iter().all(|(value, _)| value.parse::<f64>().is_ok());
    if layers.iter().any(|layer| layer.values.is_cut)
        || !(1..=MOST_VALUES).contains(&values.len())
        || values.iter().any(is_unfit)
        || are_numbers
        || !is_closed(name, &values, ODDS_OF_NEW)
    {
        return 0;
    }
    let (doubts, total) = (doubts(&values, true), values.iter().map(|(_, count)| count).sum::<usize>());
    let written: Vec<String> = values.iter().map(|(value, _)| format!("{},", string(value))).collect();
    let width = written.iter().map(|value| value.chars().count()).max().unwrap_or(0);
    let mut doubtful = doubts.len();
    out.push_str("values = [\n");
    for (at, (value, (_, count))) in written.iter().zip(&values).enumerate() {
        _ = write!(out, "    {value:width$}  # {}", times(*count));
        if let Some((meant, often)) = doubts.iter().find(|doubt| doubt.rare == at).map(|doubt| values[doubt.usual]) {
            _ = write!(out, "; doubtful: probably {} ({})", string(meant), times(often));
        } else if *count == 1 && total >= ENOUGH_FOR_RARITY {
            out.push_str("; doubtful: rare");
            doubtful += 1;
        }
        out.push('\n');
    }
    out.push_str("]\n");
    doubtful
}

/// `text` as a TOML string, with what cannot be seen written by its number.
fn string(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\u{10000}'.. if is_invisible(c) => _ = write!(out, "\\U{:08X}", u32::from(c)),
            _ if is_invisible(c) => _ = write!(out, "\\u{:04X}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}

/// The name of a table. One with a dot is quoted too, lest `pos.values` be taken for a key of `pos`.
fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    if is_bare { name.to_owned() } else { string(name) }
}
