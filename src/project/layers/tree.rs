//! `tree`.

use std::cmp::Reverse;

use super::extent::require_sentences;
use super::{Layer, also_at, fault, named, outermost_sentences};
use crate::annotation::{Graph, Groups, Kind, Node, cycles};
use crate::diagnostic::{Cause, Finding, rules};

rules! {
    /// The links of a layer do not form a tree in each sentence, as the project demands.
    ///
    /// With `tree = true` in the layer's table of `annolint.toml`, no word or phrase may have two heads, following the
    /// heads must never lead in a circle, and each sentence must have exactly one root: one word or phrase without a
    /// head. A word that no link touches counts as a root too. Correct the link, or add the one that is missing.
    NOT_A_TREE = "layer::not-a-tree", Error;
}

/// A node's part in the layer.
#[derive(Clone, Copy, Default)]
struct Member {
    /// The first link that leads to it.
    link: Option<Node>,
    head: Option<Node>,
    dependents: u32,
}

/// What is wrong with the roots goes to `lacking`, since it may be a link that is missing.
pub(super) fn judge(layer: Layer<'_>, out: &mut Vec<Finding>, lacking: &mut Vec<Finding>) {
    let graph = layer.graph;
    if layer.members(Kind::Link).next().is_none() {
        return;
    }
    let members = find_heads(layer, out);
    let sentences = outermost_sentences(graph);
    let mut has_cycle = vec![false; graph.len()];
    let nodes: Vec<Node> = graph.nodes().collect();
    cycles::for_each_cycle(
        graph.len(),
        |node| members[node].head.map(Node::index),
        &mut Vec::new(),
        |cycle| {
            cycle.iter().filter_map(|&node| sentences[node]).for_each(|sentence| has_cycle[sentence.index()] = true);
            let links = cycle.iter().enumerate().filter_map(|(step, &node)| Some((members[node].link?, step)));
            if let Some((link, step)) = links.max() {
                let circle = cycles::shown(&cycle, (step + 1) % cycle.len(), |node| named(graph, nodes[node]));
                let message = format!("the links of {} run in a circle: {circle}", layer.quoted());
                let finding = fault(&NOT_A_TREE, graph.place(link), message).label("this one closes it");
                out.push(finding.help("turn one of these links round, or give it another head"));
            }
        },
    );
    if graph.is_whole && require_sentences(layer, "has one root in each", out) {
        judge_roots(layer, &members, &has_cycle, lacking);
    }
}

fn find_heads(layer: Layer<'_>, out: &mut Vec<Finding>) -> Vec<Member> {
    let graph = layer.graph;
    let mut members = vec![Member::default(); graph.len()];
    for link in layer.members(Kind::Link) {
        let head = graph.sources(link).first().copied();
        head.inspect(|head| members[head.index()].dependents += 1);
        let mut rival = None;
        for &target in graph.targets(link) {
            let member = &mut members[target.index()];
            match member.link {
                None => (member.link, member.head) = (Some(link), head),
                Some(first) => rival = rival.or((first != link).then_some((target, first))),
            }
        }
        if let Some((target, first)) = rival {
            let message = format!("{} has more than one head in {}", named(graph, target), layer.quoted());
            let finding = fault(&NOT_A_TREE, graph.place(link), message)
                .label(attachment(graph, link, "this link"))
                .help("remove one of the links, or correct the word that it leads to");
            out.push(also_at(finding, graph.place(first), attachment(graph, first, "and this one")));
        }
    }
    // A root of several words is one root: the others hang on its first.
    for link in layer.members(Kind::Link) {
        let ends = if graph.sources(link).is_empty() { graph.targets(link) } else { graph.sources(link) };
        if let Some((first, others)) = ends.split_first().filter(|(first, _)| members[first.index()].head.is_none()) {
            others
                .iter()
                .filter(|other| *other != first)
                .for_each(|other| _ = members[other.index()].head.get_or_insert(*first));
        }
    }
    members
}

fn attachment(graph: &Graph, link: Node, subject: &str) -> String {
    match graph.sources(link).first() {
        Some(&head) => format!("{subject} attaches it to {}", named(graph, head)),
        None => format!("{subject} makes it the root"),
    }
}

fn judge_roots(layer: Layer<'_>, members: &[Member], has_cycle: &[bool], out: &mut Vec<Finding>) {
    let graph = layer.graph;
    let is_linked = |node: &Node| members[node.index()].link.is_some() || members[node.index()].dependents > 0;
    let in_tree = graph.nodes().filter(|node| graph.kind(*node) == Kind::Word || is_linked(node));
    let by_sentence = Groups::new(graph.len(), in_tree.filter_map(|node| Some((graph.within(node)?.index(), node))));
    for sentence in graph.nodes_of(Kind::Sentence) {
        let nodes = by_sentence.of(sentence.index());
        let roots = || nodes.iter().copied().filter(|node| members[node.index()].head.is_none());
        let of_sentence = |message: String| fault(&NOT_A_TREE, graph.place(sentence), message);
        // The likeliest to be the true root: one that a link calls so, or else the one with most dependents.
        let rank =
            |node: &Node| (members[node.index()].link.is_some(), members[node.index()].dependents, Reverse(*node));
        match roots().max_by_key(rank) {
            None if nodes.is_empty() || has_cycle[sentence.index()] || graph.within(sentence).is_some() => {}
            None => {
                let finding = of_sentence(format!("this sentence has no root in {}", layer.quoted()));
                out.push(finding.help("one of its words has a head outside the sentence; remove that link"));
            }
            Some(_) if nodes.len() > 1 && !nodes.iter().any(is_linked) => {
                let cause = Cause::in_document(format!("{} {} unlinked", NOT_A_TREE.code(), layer.name()))
                    .named(format!("{{count}} sentences have no links of {}", layer.quoted()));
                let finding = of_sentence(format!("this sentence has no links of {}", layer.quoted()));
                out.push(finding.help("the project demands a tree in every sentence").cause(cause));
            }
            Some(root) => {
                for other in roots().filter(|&other| other != root) {
                    let message =
                        format!("{} is a second root of its sentence in {}", named(graph, other), layer.quoted());
                    let finding = fault(&NOT_A_TREE, graph.place(other), message)
                        .label("this has no head")
                        .help("attach it to a head, or split the sentence");
                    out.push(also_at(finding, graph.place(root), format!("nor has {}", named(graph, root))));
                }
            }
        }
    }
}
