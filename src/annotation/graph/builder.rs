//! The sink that makes a [`Graph`] of each document.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::{Graph, Groups, Kind, NodeData, Site, TimeData, ValueNumber};
use crate::annotation::{Document, Fact, Node, Place, Placed, Sink, UnitKind};
use crate::xml::{Id, IdTable};

#[derive(Default)]
pub(crate) struct GraphBuilder {
    open: Option<Draft>,
    done: Vec<Graph>,
}

impl GraphBuilder {
    /// The graphs of the documents that have ended.
    pub fn finish(self) -> Vec<Graph> {
        self.done
    }
}

impl Sink for GraphBuilder {
    fn take(&mut self, fact: &Fact<'_>) {
        match (fact, &mut self.open) {
            (Fact::Start(document), _) => self.open = Some(Draft::new(document)),
            (&Fact::End { is_whole }, _) => self.done.extend(self.open.take().map(|draft| draft.index(is_whole))),
            (_, Some(draft)) => draft.add(fact),
            (_, None) => {}
        }
    }
}

/// A graph, and what is still to be indexed. Each entry starts with the node that it belongs to.
struct Draft {
    graph: Graph,
    file_numbers: HashMap<Arc<Path>, u32>,
    /// The files of the last two places. A stand-off format takes turns between two.
    recent_files: [Option<(Arc<Path>, u32)>; 2],
    labels: Vec<(Node, (Id, ValueNumber))>,
    parts: Vec<(Node, Node)>,
    sources: Vec<(Node, Node)>,
    targets: Vec<(Node, Node)>,
}

impl Draft {
    fn new(document: &Document<'_>) -> Self {
        let graph = Graph {
            format: document.format,
            path: document.path.clone(),
            is_whole: false,
            id: None,
            site: None,
            files: Vec::new(),
            layers: IdTable::default(),
            characters: String::new(),
            values: Vec::new(),
            metadata: Vec::new(),
            nodes: Vec::new(),
            labels: Groups::default(),
            times: Vec::new(),
            parts: Groups::default(),
            sources: Groups::default(),
            targets: Groups::default(),
            covering: Groups::default(),
            outgoing: OnceLock::new(),
            incoming: OnceLock::new(),
            intervals: OnceLock::new(),
        };
        let (file_numbers, recent_files, labels, parts, sources, targets) = Default::default();
        let mut draft = Self { graph, file_numbers, recent_files, labels, parts, sources, targets };
        draft.layer("");
        draft.graph.id = document.id.map(|id| draft.value(id));
        draft.graph.site = document.place.map(|place| draft.site(place));
        draft
    }

    fn add(&mut self, fact: &Fact<'_>) {
        match *fact {
            Fact::Start(_) | Fact::End { .. } => {}
            Fact::Meta { name, value } => {
                let value = self.value(value);
                self.graph.metadata.push((name.into(), value));
            }
            Fact::Unit(node, unit) => {
                let kind = Kind::from(unit.kind);
                self.node(kind, unit.layer, unit.id, unit.within, unit.place);
                self.parts.extend(unit.within.filter(|_| kind != Kind::Span).map(|within| (within, node)));
            }
            Fact::Link(node, link) => {
                self.node(Kind::Link, link.layer, link.id, link.within, link.place);
                self.sources.extend(link.sources.iter().map(|&source| (node, source)));
                self.targets.extend(link.targets.iter().map(|&target| (node, target)));
            }
            Fact::Text { word, text } => self.graph.nodes[word.index()].text = Some(self.value(text)),
            Fact::Time { unit, start, end, start_place, end_place, is_in_seconds } => {
                let sites = [self.site(start_place), self.site(end_place)];
                self.graph.times.push(TimeData { unit, bounds: [start, end], is_in_seconds, sites });
            }
            Fact::Speech { .. } => {}
            Fact::Label { node, layer, value } => {
                let label = (self.layer(layer), self.value(value));
                self.labels.push((node, label));
            }
            Fact::Part { span, part } => self.parts.push((span, part)),
        }
    }

    fn node(&mut self, kind: Kind, layer: &str, id: Option<Placed<'_>>, within: Option<Node>, place: Place<'_>) {
        let layer = if layer.is_empty() { Id(0) } else { self.layer(layer) };
        let node =
            NodeData { kind, layer, within, id: id.map(|id| self.value(id)), text: None, site: self.site(place) };
        self.graph.nodes.push(node);
    }

    fn layer(&mut self, name: &str) -> Id {
        self.graph.layers.insert(name, ()).unwrap_or_else(|known| known)
    }

    fn value(&mut self, value: Placed<'_>) -> ValueNumber {
        let site = self.site(value.place);
        let number = ValueNumber::MIN.saturating_add(self.graph.values.len() as u32);
        self.graph.characters.push_str(value.text);
        self.graph.values.push((self.graph.characters.len(), site));
        number
    }

    fn site(&mut self, Place { file, span }: Place<'_>) -> Site {
        Site { start: span.start, length: u32::try_from(span.len()).unwrap_or(0), file: self.file_number(file) }
    }

    fn file_number(&mut self, file: &Arc<Path>) -> u32 {
        if let Some((_, number)) = self.recent_files.iter().flatten().find(|(recent, _)| Arc::ptr_eq(recent, file)) {
            return *number;
        }
        let files = &mut self.graph.files;
        let number = *self.file_numbers.entry(file.clone()).or_insert_with(|| {
            files.push(file.clone());
            files.len() as u32 - 1
        });
        self.recent_files = [Some((file.clone(), number)), self.recent_files[0].take()];
        number
    }

    fn index(self, is_whole: bool) -> Graph {
        fn grouped<T: Copy>(count: usize, entries: Vec<(Node, T)>) -> Groups<T> {
            Groups::new(count, entries.iter().map(|&(node, item)| (node.index(), item)))
        }
        let mut graph = Graph { is_whole, ..self.graph };
        let count = graph.len();
        let of_spans = self.parts.iter().filter(|(whole, _)| graph.kind(*whole) == Kind::Span);
        graph.covering = Groups::new(count, of_spans.map(|&(span, part)| (part.index(), span)));
        graph.labels = grouped(count, self.labels);
        graph.parts = grouped(count, self.parts);
        graph.sources = grouped(count, self.sources);
        graph.targets = grouped(count, self.targets);
        graph.times.sort_by_key(|time| time.unit);
        graph.times.dedup_by_key(|time| time.unit);
        place_in_sentences(&mut graph);
        graph
    }
}

/// Gives each span that names no sentence that of its first word, and each such link that of its first target.
fn place_in_sentences(graph: &mut Graph) {
    let first_words = graph.first_covered(graph.nodes_of(Kind::Word));
    for node in graph.nodes() {
        let leader = match graph.kind(node) {
            Kind::Span => first_words[node.index()],
            Kind::Link => graph.targets(node).first().or(graph.sources(node).first()).copied(),
            _ => None,
        };
        if let (None, Some(leader)) = (graph.within(node), leader) {
            let is_sentence = graph.kind(leader) == Kind::Sentence;
            graph.nodes[node.index()].within = if is_sentence { Some(leader) } else { graph.within(leader) };
        }
    }
}

impl From<UnitKind> for Kind {
    fn from(kind: UnitKind) -> Self {
        match kind {
            UnitKind::Sentence => Self::Sentence,
            UnitKind::Word => Self::Word,
            UnitKind::Span => Self::Span,
            UnitKind::Tier => Self::Tier,
            UnitKind::Interval => Self::Interval,
        }
    }
}
