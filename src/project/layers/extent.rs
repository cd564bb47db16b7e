//! `within-sentence`, and `overlap` and `gaps` for spans of words.

use super::{Layer, also_at, document_fault, fault, named, outermost_sentences};
use crate::annotation::{Kind, Node};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Cause, Finding, rules};

rules! {
    /// A span or link reaches from one sentence into another, which the project forbids.
    ///
    /// With `within-sentence = true` in the layer's table of `annolint.toml`, all words of a span, and both ends of a
    /// link, must be in one sentence. A quoted sentence counts as part of the one around it. Shorten the span, or
    /// correct the boundary of the sentence.
    CROSSES_SENTENCE = "layer::crosses-sentence", Error;

    /// Two spans or intervals of a layer overlap, which the project forbids.
    ///
    /// With `overlap = false` in the layer's table of `annolint.toml`, no word may be in two spans of the layer, not
    /// even if one span lies inside the other. In a tier, each interval must end before the next starts, or just as it
    /// does. Move a boundary, or remove one of the two.
    OVERLAP = "layer::overlap", Error;

    /// A layer leaves a gap, which the project forbids.
    ///
    /// With `gaps = false` in the layer's table of `annolint.toml`, each interval of a tier must start where the one
    /// before it ends. In a layer of spans, every word must be in a span. Move a boundary, or fill the gap.
    GAP = "layer::gap", Error;

    /// A layer could not be held to sentences, because the document marks none.
    ///
    /// `within-sentence`, and the single root that `tree` demands, need sentences. PAULA has none of its own:
    /// `sentences` in the `[paula]` table of `annolint.toml` names the layer of spans that marks them.
    NO_SENTENCES = "layer::no-sentences", Unchecked;
}

/// Whether the document has sentences. If not, says that `what` could not be checked.
pub(super) fn require_sentences(layer: Layer<'_>, what: &str, out: &mut Vec<Finding>) -> bool {
    let has_sentences = layer.graph.nodes_of(Kind::Sentence).next().is_some();
    if !has_sentences && layer.graph.is_whole {
        let message = format!("this document marks no sentences, so it was not checked that {} {what}", layer.quoted());
        let help = "in PAULA, `sentences` in the `[paula]` table of the settings names the layer that marks them";
        let cause = Cause::in_corpus(format!("{} {} {what}", NO_SENTENCES.code(), layer.name()));
        out.push(document_fault(&NO_SENTENCES, layer.graph, message).help(help).cause(cause));
    }
    has_sentences
}

pub(super) fn judge_sentences(layer: Layer<'_>, out: &mut Vec<Finding>) {
    let graph = layer.graph;
    let members: Vec<Node> = layer.members(Kind::Span).chain(layer.members(Kind::Link)).collect();
    if members.is_empty() || !require_sentences(layer, "stays within them", out) {
        return;
    }
    let (sentences, words) = (outermost_sentences(graph), graph.nodes_of(Kind::Word));
    let (first_words, last_words) = (graph.first_covered(words.clone()), graph.first_covered(words.rev()));
    for node in members {
        let ends = || graph.sources(node).iter().chain(graph.targets(node)).chain([&node]);
        let first = ends().filter_map(|end| first_words[end.index()]).min();
        let last = ends().filter_map(|end| last_words[end.index()]).max();
        if let Some((first, last)) = first.zip(last)
            && sentences[first.index()] != sentences[last.index()]
        {
            let message = format!("this {} of {} is not within one sentence", graph.kind(node).name(), layer.quoted());
            let finding = fault(&CROSSES_SENTENCE, graph.place(node), message)
                .label(format!("it reaches from {} to {}", named(graph, first), named(graph, last)))
                .help("keep it to one sentence, or correct the boundary between the sentences");
            let (other, label) = match sentences[last.index()] {
                Some(sentence) => (sentence, "it ends in this sentence"),
                None => (last, "this word is in no sentence"),
            };
            out.push(also_at(finding, graph.place(other), label));
        }
    }
}

pub(super) fn judge_overlaps(layer: Layer<'_>, out: &mut Vec<Finding>) {
    let graph = layer.graph;
    // For each word or span, the first span of the layer that is or covers it. No node is entered twice.
    let mut owners: Vec<Option<Node>> = vec![None; graph.len()];
    let first_words = graph.first_covered(graph.nodes_of(Kind::Word));
    for span in layer.members(Kind::Span) {
        let (mut pending, mut shared) = (vec![span], None);
        while let Some(node) = pending.pop() {
            match (owners[node.index()], first_words[node.index()]) {
                (None, Some(_)) => {
                    owners[node.index()] = Some(span);
                    pending.extend(graph.parts(node));
                }
                (Some(other), Some(word)) if other != span => shared = shared.into_iter().chain([(word, other)]).min(),
                _ => {}
            }
        }
        if let Some((word, other)) = shared {
            let finding = fault(&OVERLAP, graph.place(span), format!("two spans of {} overlap", layer.quoted()))
                .label(format!("this one covers {}", named(graph, word)))
                .help("move a boundary, or remove one of the two");
            out.push(also_at(finding, graph.place(other), "and so does this one"));
        }
    }
}

pub(super) fn judge_gaps(layer: Layer<'_>, out: &mut Vec<Finding>) {
    let graph = layer.graph;
    let mut pending: Vec<Node> = layer.members(Kind::Span).collect();
    if pending.is_empty() || !graph.is_whole {
        return;
    }
    let mut is_covered = vec![false; graph.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_covered[node.index()], true) {
            pending.extend(graph.parts(node));
        }
    }
    let words: Vec<Node> = graph.nodes_of(Kind::Word).collect();
    let runs = words.chunk_by(|a, b| is_covered[a.index()] == is_covered[b.index()]);
    for gap in runs.filter(|run| !is_covered[run[0].index()]) {
        let subject = match gap.len() - 1 {
            0 => format!("{} is", named(graph, gap[0])),
            1 => format!("{} and the next word are", named(graph, gap[0])),
            more => format!("{} and the next {} are", named(graph, gap[0]), counted(more, "word", "words")),
        };
        let finding = fault(&GAP, graph.place(gap[0]), format!("{subject} in no span of {}", layer.quoted()));
        out.push(finding.help("widen a span, or add one"));
    }
}
