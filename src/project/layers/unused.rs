//! Tables and keys that no document answers to.

use std::collections::BTreeMap;

use super::{Demand, LayerRule};
use crate::annotation::{Graph, Kind};
use crate::diagnostic::wording::{listed, nearest, quoted};
use crate::diagnostic::{Finding, rules};
use crate::xml::Id;

rules! {
    /// The settings have rules for a layer that no document has, or a key that does not fit its layer.
    ///
    /// Such a rule checks nothing, and its name is probably misspelt. This is reported only when the whole project is
    /// checked, since a part may well lack a layer. `annolint profile` shows the names of the layers. Correct the
    /// name, or remove the table.
    UNUSED = "layer::unused", Warning;
}

/// The layers of some documents, each with a bit for each [`Kind`] of node that carries it.
#[derive(Debug, Default)]
pub(crate) struct LayersSeen(BTreeMap<Box<str>, u8>);

fn bit(kind: Kind) -> u8 {
    1 << kind as u8
}

impl LayersSeen {
    pub fn of(graph: &Graph) -> Self {
        let mut kinds = vec![0; graph.layer_names().count() + 1];
        for node in graph.nodes() {
            let layers = graph.labels(node).map(|label| label.layer).chain([graph.layer_number(node)]);
            layers.for_each(|layer: Id| kinds[layer.index()] |= bit(graph.kind(node)));
        }
        Self(graph.layer_names().map(Box::from).zip(kinds.into_iter().skip(1)).collect())
    }

    pub fn add(&mut self, other: Self) {
        other.0.into_iter().for_each(|(name, kinds)| *self.0.entry(name).or_default() |= kinds);
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(|name| &**name)
    }

    pub fn has(&self, layer: &str, kind: Kind) -> bool {
        self.0.get(layer).is_some_and(|kinds| kinds & bit(kind) != 0)
    }

    /// A finding in the settings, if these are all the documents and `rule` has had nothing to check in them.
    pub fn unused(&self, rule: &LayerRule) -> Option<Finding> {
        let layer = quoted(&rule.layer);
        if !self.0.contains_key(&rule.layer) {
            let help = match nearest(&rule.layer, self.names()) {
                Some(meant) => format!("did you mean {}?", quoted(meant)),
                None if self.0.is_empty() => "the documents have no layers at all".to_owned(),
                None => format!("the documents have {}", listed(self.names(), "and")),
            };
            let finding = Finding::new(&UNUSED, rule.layer_span, format!("no document has a layer {layer}"));
            return Some(finding.help(help).in_file(&rule.file));
        }
        let (kinds, needs) = match rule.demand {
            Demand::Values(_) | Demand::Pattern(_) | Demand::Required => return None,
            Demand::Tree => ([Kind::Link, Kind::Link], "links"),
            Demand::WithinSentence => ([Kind::Span, Kind::Link], "spans or links"),
            Demand::NoOverlap | Demand::NoGaps => ([Kind::Span, Kind::Tier], "spans or intervals"),
        };
        (!kinds.iter().any(|&kind| self.has(&rule.layer, kind))).then(|| {
            let finding =
                Finding::new(&UNUSED, rule.key_span, format!("this checks nothing, since {layer} has no {needs}"));
            finding.help("remove the key, or move it to the layer that it is meant for").in_file(&rule.file)
        })
    }
}
