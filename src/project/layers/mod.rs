//! The `[layer.NAME]` tables of the settings: what a project demands of a layer, in any format.

mod explained;
mod extent;
mod required;
mod timing;
mod tree;
mod unused;
mod values;

use std::path::Path;
use std::sync::Arc;

pub(crate) use unused::{LayersSeen, UNUSED};
pub(crate) use values::Pattern;

use crate::annotation::{Graph, Kind, Node, Place};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Rule, Span};
use crate::formats::Tagset;
use crate::xml::Id;

pub(crate) static RULES: &[&[&Rule]] = &[extent::RULES, required::RULES, tree::RULES, unused::RULES, values::RULES];

/// What one key of a table asks for.
#[derive(Clone)]
pub(crate) enum Demand {
    Values(Arc<Tagset>),
    Pattern(Arc<Pattern>),
    Required,
    Tree,
    WithinSentence,
    NoOverlap,
    NoGaps,
}

impl Demand {
    /// The rule that reports a breach of it.
    pub fn rule(&self) -> &'static Rule {
        match self {
            Self::Values(_) => &values::NOT_LISTED,
            Self::Pattern(_) => &values::PATTERN,
            Self::Required => &required::MISSING,
            Self::Tree => &tree::NOT_A_TREE,
            Self::WithinSentence => &extent::CROSSES_SENTENCE,
            Self::NoOverlap => &extent::OVERLAP,
            Self::NoGaps => &extent::GAP,
        }
    }
}

/// One key of one table.
#[derive(Clone)]
pub(crate) struct LayerRule {
    pub layer: Box<str>,
    pub demand: Demand,
    /// The settings, and where they name the layer and the key.
    pub file: Arc<Path>,
    pub layer_span: Span,
    pub key_span: Span,
}

impl LayerRule {
    /// Whether the layer may have this value.
    pub fn allows(&self, value: &str) -> bool {
        match &self.demand {
            Demand::Values(tagset) => tagset.values.find(value).is_some(),
            Demand::Pattern(pattern) => pattern.matches(value),
            _ => true,
        }
    }

    /// Adds the faults of a document to those of its format. What may only have been lost in reading is not called
    /// missing.
    pub(super) fn judge(&self, graph: &Graph, out: &mut Vec<Finding>) {
        let Some(number) = graph.find_layer(&self.layer) else {
            if matches!(self.demand, Demand::Required) && graph.is_whole {
                out.push(required::absent(graph, &self.layer));
            }
            return;
        };
        let (layer, mut lacking) = (Layer { graph, number }, Vec::new());
        match &self.demand {
            Demand::Values(_) | Demand::Pattern(_) => values::judge(layer, self, out),
            Demand::Required => required::judge(layer, &mut lacking),
            Demand::Tree => tree::judge(layer, out, &mut lacking),
            Demand::WithinSentence => extent::judge_sentences(layer, out),
            Demand::NoOverlap => {
                extent::judge_overlaps(layer, out);
                timing::judge_overlaps(layer, out);
            }
            Demand::NoGaps => {
                extent::judge_gaps(layer, &mut lacking);
                timing::judge_gaps(layer, out);
            }
        }
        explained::drop_explained(layer, &mut lacking, out);
        out.append(&mut lacking);
    }
}

/// Whether a document meets a demand on one of its layers, and that could be checked in full.
pub(super) fn holds(graph: &Graph, layer: &str, demand: Demand) -> bool {
    let (layer_span, key_span, mut findings) = Default::default();
    LayerRule { layer: layer.into(), demand, file: graph.path.clone(), layer_span, key_span }
        .judge(graph, &mut findings);
    findings.is_empty()
}

/// A layer of one document.
#[derive(Clone, Copy)]
struct Layer<'g> {
    graph: &'g Graph,
    number: Id,
}

impl<'g> Layer<'g> {
    fn name(self) -> &'g str {
        self.graph.layer_name(self.number)
    }

    fn quoted(self) -> String {
        quoted(self.name())
    }

    /// Whether a node is of the layer, or has a value of it.
    fn is_on(self, node: Node) -> bool {
        self.graph.layer_number(node) == self.number || self.graph.label(node, self.number).is_some()
    }

    fn members(self, kind: Kind) -> impl Iterator<Item = Node> + Clone + use<'g> {
        self.graph.nodes_of(kind).filter(move |&node| self.is_on(node))
    }
}

/// A fault at `place`.
pub(super) fn fault(rule: &'static Rule, place: Place<'_>, message: String) -> Finding {
    Finding::new(rule, place.span, message).in_file(place.file)
}

/// A fault of a whole document.
pub(super) fn document_fault(rule: &'static Rule, graph: &Graph, message: String) -> Finding {
    match graph.document_place() {
        Some(place) => fault(rule, place, message),
        None => Finding::about(rule, &graph.path, message),
    }
}

/// `finding`, with a label at its other end.
fn also_at(finding: Finding, place: Place<'_>, label: impl Into<String>) -> Finding {
    finding.related_in(place.file, place.span, label)
}

/// A node as a message names it: a word by its text, and all else by its id.
fn named(graph: &Graph, node: Node) -> String {
    match graph.text(node).filter(|text| !text.text.is_empty()).or(graph.id(node)) {
        Some(name) => quoted(name.text),
        None => format!("a {}", graph.kind(node).name()),
    }
}

/// For each node, the sentence that it is or stands in. A quoted sentence counts as part of the one around it.
fn outermost_sentences(graph: &Graph) -> Vec<Option<Node>> {
    let mut sentences = vec![None; graph.len()];
    for sentence in graph.nodes_of(Kind::Sentence) {
        sentences[sentence.index()] = graph.within(sentence).map_or(Some(sentence), |outer| sentences[outer.index()]);
    }
    for node in graph.nodes() {
        if let Some(within) = graph.within(node) {
            sentences[node.index()] = sentences[within.index()];
        }
    }
    sentences
}
