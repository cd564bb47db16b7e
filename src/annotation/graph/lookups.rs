//! From a node to the nodes that it has to do with. Each look-up takes time in proportion to what it passes, and not
//! to the document.

use hashbrown::HashSet;

use super::{Graph, Groups, Intervals, Kind};
use crate::annotation::Node;
use crate::xml::Id;

impl Graph {
    /// What a span covers directly, the words and sentences directly in a sentence, or the intervals of a tier.
    pub fn parts(&self, node: Node) -> &[Node] {
        self.parts.of(node.index())
    }

    /// The spans that cover a node directly.
    pub fn covering(&self, node: Node) -> &[Node] {
        self.covering.of(node.index())
    }

    /// The words of a sentence, of a span or at both ends of a link, in the order of the text. A word is its own.
    pub fn words(&self, node: Node) -> Vec<Node> {
        let mut words = match self.kind(node) {
            Kind::Word => return vec![node],
            Kind::Link => reach(&[self.sources(node), self.targets(node)].concat(), &self.parts),
            _ => reach(self.parts(node), &self.parts),
        };
        words.retain(|&part| self.kind(part) == Kind::Word);
        words
    }

    /// The spans of `layer`, or of any, that cover a word or span, also through other spans.
    pub fn spans(&self, word: Node, layer: Option<&str>) -> Vec<Node> {
        let mut spans = reach(self.covering(word), &self.covering);
        spans.retain(self.is_of(layer));
        spans
    }

    pub fn sources(&self, link: Node) -> &[Node] {
        self.sources.of(link.index())
    }

    pub fn targets(&self, link: Node) -> &[Node] {
        self.targets.of(link.index())
    }

    /// The links of `layer`, or of any, that have `node` among their targets.
    pub fn incoming(&self, node: Node, layer: Option<&str>) -> impl Iterator<Item = Node> + use<'_> {
        let links = self.incoming.get_or_init(|| self.reversed(&self.targets));
        links.of(node.index()).iter().copied().filter(self.is_of(layer))
    }

    /// The links of `layer`, or of any, that have `node` among their sources.
    pub fn outgoing(&self, node: Node, layer: Option<&str>) -> impl Iterator<Item = Node> + use<'_> {
        let links = self.outgoing.get_or_init(|| self.reversed(&self.sources));
        links.of(node.index()).iter().copied().filter(self.is_of(layer))
    }

    /// The other intervals of `tier`, or of any, that share some time with `unit`. Touching is not enough.
    pub fn overlapping(&self, unit: Node, tier: Option<&str>) -> Vec<Node> {
        let Some(time) = self.time(unit) else { return Vec::new() };
        let intervals = self.intervals.get_or_init(|| {
            let times = self.times.iter().filter(|time| self.kind(time.unit) == Kind::Interval);
            Intervals::new(times.map(|time| (self.layer_number(time.unit), time.bounds, time.unit)))
        });
        let tiers = match tier {
            Some(name) => self.find_layer(name).map_or(0..0, |tier| tier.0..tier.0 + 1),
            None => 0..self.layers.len() as u32,
        };
        let mut found = Vec::new();
        tiers.for_each(|tier| intervals.find(Id(tier), time.start, time.end, &mut found));
        found.retain(|&other| other != unit);
        found.sort_unstable();
        found
    }

    /// For each node, the first word in `words` that it is, or covers as a span.
    pub fn first_covered(&self, words: impl Iterator<Item = Node>) -> Vec<Option<Node>> {
        let (mut first, mut pending) = (vec![None; self.len()], Vec::new());
        for word in words {
            pending.push(word);
            while let Some(node) = pending.pop() {
                if first[node.index()].is_none() {
                    first[node.index()] = Some(word);
                    pending.extend(self.covering(node));
                }
            }
        }
        first
    }

    fn is_of(&self, layer: Option<&str>) -> impl Fn(&Node) -> bool + use<'_> {
        let wanted = layer.map(|name| self.find_layer(name));
        move |&node| wanted.is_none_or(|layer| layer == Some(self.layer_number(node)))
    }

    fn reversed(&self, ends: &Groups<Node>) -> Groups<Node> {
        let entries = self.nodes().flat_map(|link| ends.of(link.index()).iter().map(move |end| (end.index(), link)));
        Groups::new(self.len(), entries)
    }
}

/// `first` and all that `steps` lead to from there, sorted. The steps may run in a circle.
fn reach(first: &[Node], steps: &Groups<Node>) -> Vec<Node> {
    let mut reached = first.to_vec();
    if first.iter().any(|node| !steps.of(node.index()).is_empty()) {
        let mut seen: HashSet<Node> = first.iter().copied().collect();
        let mut done = 0;
        while let Some(&node) = reached.get(done) {
            reached.extend(steps.of(node.index()).iter().filter(|&&next| seen.insert(next)));
            done += 1;
        }
    }
    reached.sort_unstable();
    reached.dedup();
    reached
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use crate::annotation::graph::sample::Sample;

    #[test]
    fn follows_spans_through_spans_and_round_circles() {
        let mut sample = Sample::new();
        let (sentence, words) = sample.sentence("a b c");
        let inner = sample.span("phrase", &[words[2], words[1]]);
        let outer = sample.span("clause", &[inner, words[0]]);
        sample.cover(inner, outer);
        let graph = sample.finish();
        assert_eq!(graph.words(outer), words);
        assert_eq!(graph.words(sentence), words);
        assert_eq!(graph.spans(words[1], None), [inner, outer]);
        assert_eq!(graph.spans(words[1], Some("clause")), [outer]);
        assert_eq!(graph.spans(words[1], Some("entity")), []);
        assert_eq!(graph.within(outer), Some(sentence));
    }

    #[test]
    fn finds_links_from_both_ends() {
        let mut sample = Sample::new();
        let (_, first) = sample.sentence("a b");
        let (second_sentence, second) = sample.sentence("c");
        let dependency = sample.link("dependency", &[first[1]], &[first[0]]);
        let anaphor = sample.link("anaphor", &[first[1]], &[second[0]]);
        let graph = sample.finish();
        assert_eq!(graph.outgoing(first[1], None).collect::<Vec<_>>(), [dependency, anaphor]);
        assert_eq!(graph.outgoing(first[1], Some("anaphor")).collect::<Vec<_>>(), [anaphor]);
        assert_eq!(graph.incoming(first[0], None).collect::<Vec<_>>(), [dependency]);
        assert_eq!(graph.incoming(first[1], None).count(), 0);
        assert_eq!(graph.words(dependency), first);
        assert_eq!(graph.within(anaphor), Some(second_sentence));
    }

    proptest! {
        #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn overlapping_agrees_with_trying_all(times in prop::collection::vec((0..20u8, 0..8u8), 1..30)) {
            let times: Vec<_> = times.iter().map(|&(start, length)| (f64::from(start), f64::from(start + length))).collect();
            let mut sample = Sample::new();
            let (upper, lower) = (sample.tier("Upper", &times), sample.tier("Lower", &times));
            let graph = sample.finish();
            for (&interval, (start, end)) in upper.iter().zip(&times) {
                let overlapping = lower.iter().zip(&times).filter(|(_, other)| other.0 < *end && *start < other.1);
                let expected: Vec<_> = overlapping.map(|(&other, _)| other).collect();
                prop_assert_eq!(graph.overlapping(interval, Some("Lower")), expected);
                prop_assert!(!graph.overlapping(interval, None).contains(&interval));
            }
        }
    }
}
