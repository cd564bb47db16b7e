//! The sink that counts. It keeps no text but the values of layers, and a few bytes a node until the document ends.

use super::coverage::{Carriers, Coverage};
use super::{DocumentProfile, LayerProfile, Profile, Size};
use crate::annotation::{Document, Fact, Kind, Node, Sink};
use crate::xml::{Id, IdTable};

#[derive(Default)]
pub(crate) struct Profiler {
    open: Option<Tally>,
    done: Vec<Profile>,
}

impl Profiler {
    /// A profile for each document that has ended.
    pub fn finish(self) -> Vec<Profile> {
        self.done
    }
}

impl Sink for Profiler {
    fn take(&mut self, fact: &Fact<'_>) {
        match (fact, &mut self.open) {
            (Fact::Start(document), _) => self.open = Some(Tally::new(document)),
            (&Fact::End { .. }, _) => self.done.extend(self.open.take().map(|tally| tally.finish())),
            (_, Some(tally)) => tally.add(fact),
            (_, None) => {}
        }
    }
}

struct OpenLayer {
    counts: LayerProfile,
    carriers: Carriers,
    /// The latest end of its intervals so far.
    covered_until: f64,
}

struct Tally {
    document: DocumentProfile,
    layers: IdTable<()>,
    /// Layers that have been asked for, each in the slot of its name. Nearly every fact names one of the same few.
    recent: [Id; 64],
    /// By the number of the layer.
    open_layers: Vec<OpenLayer>,
    /// By node.
    kinds: Vec<Kind>,
    own_layers: Vec<Id>,
    steps: Vec<(Node, Node)>,
    first_time: f64,
    last_time: f64,
}

/// The own layer of sentences and words.
const NO_LAYER: Id = Id(u32::MAX);

impl Tally {
    fn new(&Document { format, dialect, version, path, .. }: &Document<'_>) -> Self {
        let (version, size) = (version.map(Box::from), Size { documents: 1, ..Size::default() });
        let document = DocumentProfile { path: path.clone(), format, dialect, version, size, layers: Vec::new() };
        let (layers, open_layers, kinds, own_layers, steps) = Default::default();
        let (first_time, last_time) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { document, layers, recent: [NO_LAYER; 64], open_layers, kinds, own_layers, steps, first_time, last_time }
    }

    fn add(&mut self, fact: &Fact<'_>) {
        match *fact {
            Fact::Unit(node, ref unit) => {
                let kind = Kind::from(unit.kind);
                self.node(node, kind, unit.layer);
                if let (Kind::Word | Kind::Sentence, Some(sentence)) = (kind, unit.within) {
                    self.steps.push((sentence, node));
                }
            }
            Fact::Link(node, ref link) => {
                self.node(node, Kind::Link, link.layer);
                self.steps.extend(link.sources.iter().chain(link.targets).map(|&end| (node, end)));
            }
            Fact::Part { span, part } => self.steps.push((span, part)),
            Fact::Label { node, layer, value } => {
                let number = self.layer(layer, self.kinds[node.index()]);
                let layer = &mut self.open_layers[number.index()];
                layer.counts.values.add(value.text);
                if number != self.own_layers[node.index()] {
                    layer.counts.count += 1;
                    layer.carriers.add(node);
                }
            }
            Fact::Speech { start, end } => self.hear(start, end),
            Fact::Time { unit, start, end, is_in_seconds: true, .. } if start.is_finite() && end.is_finite() => {
                self.hear(start, end);
                if let Some(layer) = self.open_layers.get_mut(self.own_layers[unit.index()].index()) {
                    layer.counts.seconds += (end - start.max(layer.covered_until)).max(0.0);
                    layer.covered_until = layer.covered_until.max(end);
                }
            }
            _ => {}
        }
    }

    fn hear(&mut self, start: f64, end: f64) {
        (self.first_time, self.last_time) = (self.first_time.min(start), self.last_time.max(end));
    }

    fn node(&mut self, node: Node, kind: Kind, layer: &str) {
        let mut own_layer = NO_LAYER;
        match kind {
            Kind::Sentence => self.document.size.sentences += 1,
            Kind::Word => self.document.size.words += 1,
            Kind::Tier => _ = self.layer(layer, Kind::Interval),
            Kind::Span | Kind::Link | Kind::Interval => {
                own_layer = self.layer(layer, kind);
                let layer = &mut self.open_layers[own_layer.index()];
                layer.counts.count += 1;
                layer.counts.nodes += 1;
                layer.counts.links += usize::from(kind == Kind::Link);
                layer.carriers.add(node);
            }
        }
        self.kinds.push(kind);
        self.own_layers.push(own_layer);
    }

    #[inline(always)]
    fn layer(&mut self, name: &str, on: Kind) -> Id {
        let ends = [name.as_bytes().first(), name.as_bytes().last()].map(|byte| usize::from(*byte.unwrap_or(&0)));
        let slot = (ends[0] * 5 + ends[1] + name.len()) % self.recent.len();
        if self.open_layers.get(self.recent[slot].index()).is_none_or(|layer| *layer.counts.name != *name) {
            self.recent[slot] = self.look_up_layer(name, on);
        }
        self.recent[slot]
    }

    #[inline(never)]
    fn look_up_layer(&mut self, name: &str, on: Kind) -> Id {
        let opened = self.layers.insert(name, ()).inspect(|_| {
            let counts = LayerProfile::new(self.document.format, name, on);
            self.open_layers.push(OpenLayer {
                counts,
                carriers: Carriers::default(),
                covered_until: f64::NEG_INFINITY,
            });
        });
        opened.unwrap_or_else(|known| known)
    }

    fn finish(self) -> Profile {
        let mut document = self.document;
        document.size.seconds = (self.last_time - self.first_time).max(0.0);
        let (mut profile, mut coverage) = (Profile::default(), Coverage::new(&self.kinds, &self.steps));
        for OpenLayer { counts, carriers, .. } in self.open_layers {
            let count = counts.count;
            document
                .layers
                .push((profile.add_layer(LayerProfile { words: coverage.words(&carriers), ..counts }), count));
        }
        profile.documents.push(document);
        profile
    }
}
