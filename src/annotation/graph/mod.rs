//! One document's facts, gathered and indexed, for whatever must look at a document as a whole.

mod builder;
mod groups;
mod intervals;
mod lookups;
#[cfg(test)]
pub(crate) mod sample;

use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(crate) use builder::GraphBuilder;
pub(crate) use groups::Groups;
use intervals::Intervals;

use super::{Node, Place, Placed};
use crate::diagnostic::Span;
use crate::xml::{Id, IdTable};

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Sentence,
    Word,
    Span,
    Link,
    Tier,
    Interval,
}

impl Kind {
    /// Its element in the view.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sentence => "sentence",
            Self::Word => "word",
            Self::Span => "span",
            Self::Link => "link",
            Self::Tier => "tier",
            Self::Interval => "interval",
        }
    }
}

/// A layer's value on a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<'a> {
    /// The number of the layer; [`Graph::layer_name`] has its name.
    pub layer: Id,
    pub value: Placed<'a>,
}

/// When a unit is spoken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time<'a> {
    pub start: f64,
    pub end: f64,
    /// If not, they are frames or ranks.
    pub is_in_seconds: bool,
    pub start_place: Place<'a>,
    pub end_place: Place<'a>,
}

/// A [`Place`] with its file by number.
#[derive(Clone, Copy)]
struct Site {
    start: u64,
    length: u32,
    file: u32,
}

/// The number of a value in [`Graph::values`], from 1 so that an `Option` of it takes no more room.
type ValueNumber = std::num::NonZeroU32;

struct NodeData {
    kind: Kind,
    layer: Id,
    within: Option<Node>,
    id: Option<ValueNumber>,
    text: Option<ValueNumber>,
    site: Site,
}

struct TimeData {
    unit: Node,
    bounds: [f64; 2],
    is_in_seconds: bool,
    sites: [Site; 2],
}

/// A document's units, links and values, each with its place in the source.
pub(crate) struct Graph {
    /// As `--format` takes it.
    pub format: &'static str,
    /// The file or folder.
    pub path: Arc<Path>,
    /// False if some of the document could not be read, so that what is missing may only be lost.
    pub is_whole: bool,
    id: Option<ValueNumber>,
    site: Option<Site>,
    files: Vec<Arc<Path>>,
    /// The first is the empty name, of sentences and words.
    layers: IdTable<()>,
    /// All values, end to end.
    characters: String,
    /// Where each value ends in `characters`, and where it is written.
    values: Vec<(usize, Site)>,
    metadata: Vec<(Box<str>, ValueNumber)>,
    nodes: Vec<NodeData>,
    labels: Groups<(Id, ValueNumber)>,
    /// Sorted by unit.
    times: Vec<TimeData>,
    /// The parts of each span, the words of each sentence and the intervals of each tier.
    parts: Groups<Node>,
    sources: Groups<Node>,
    targets: Groups<Node>,
    /// The reverse of `parts`, for spans only.
    covering: Groups<Node>,
    // These are made when they are first asked for.
    outgoing: OnceLock<Groups<Node>>,
    incoming: OnceLock<Groups<Node>>,
    intervals: OnceLock<Intervals>,
}

impl Graph {
    /// The document's own id.
    pub fn document_id(&self) -> Option<Placed<'_>> {
        self.id.map(|id| self.value(id))
    }

    /// The name of the root element. A folder has none.
    pub fn document_place(&self) -> Option<Place<'_>> {
        self.site.map(|site| self.place_of(site))
    }

    pub fn metadata(&self) -> impl Iterator<Item = (&str, Placed<'_>)> {
        self.metadata.iter().map(|(name, value)| (&**name, self.value(*value)))
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, in the order in which they were told. For words, that is the order of the text.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    pub fn nodes_of(&self, kind: Kind) -> impl DoubleEndedIterator<Item = Node> + Clone {
        self.nodes().filter(move |&node| self.kind(node) == kind)
    }

    /// The names of the layers that occur, as a node's own or in a label.
    pub fn layer_names(&self) -> impl Iterator<Item = &str> {
        self.layers.iter().skip(1).map(|(_, name, ())| name)
    }

    pub fn layer_name(&self, layer: Id) -> &str {
        self.layers.key(layer)
    }

    /// The number of a layer, if it occurs.
    pub fn find_layer(&self, name: &str) -> Option<Id> {
        self.layers.find(name)
    }

    pub fn kind(&self, node: Node) -> Kind {
        self.nodes[node.index()].kind
    }

    /// The layer of a span or link, or the name of a tier or an interval's tier. It is empty for sentences and words.
    pub fn layer(&self, node: Node) -> &str {
        self.layer_name(self.layer_number(node))
    }

    pub fn layer_number(&self, node: Node) -> Id {
        self.nodes[node.index()].layer
    }

    /// The sentence or tier that a node stands in.
    pub fn within(&self, node: Node) -> Option<Node> {
        self.nodes[node.index()].within
    }

    pub fn id(&self, node: Node) -> Option<Placed<'_>> {
        self.nodes[node.index()].id.map(|id| self.value(id))
    }

    /// The name in the node's start tag.
    pub fn place(&self, node: Node) -> Place<'_> {
        self.place_of(self.nodes[node.index()].site)
    }

    /// The characters of a word.
    pub fn text(&self, word: Node) -> Option<Placed<'_>> {
        self.nodes[word.index()].text.map(|text| self.value(text))
    }

    /// The values on a node, in the order in which they were told. A layer may have several.
    pub fn labels(&self, node: Node) -> impl Iterator<Item = Label<'_>> {
        self.labels.of(node.index()).iter().map(|&(layer, value)| Label { layer, value: self.value(value) })
    }

    /// The first value of a layer on a node.
    pub fn label(&self, node: Node, layer: Id) -> Option<Placed<'_>> {
        let found = self.labels.of(node.index()).iter().find(|(own, _)| *own == layer);
        found.map(|&(_, value)| self.value(value))
    }

    pub fn time(&self, unit: Node) -> Option<Time<'_>> {
        let time = &self.times[self.times.binary_search_by_key(&unit, |time| time.unit).ok()?];
        let ([start, end], [start_place, end_place]) = (time.bounds, time.sites.map(|site| self.place_of(site)));
        Some(Time { start, end, is_in_seconds: time.is_in_seconds, start_place, end_place })
    }

    fn value(&self, number: ValueNumber) -> Placed<'_> {
        let index = number.get() as usize - 1;
        let start = index.checked_sub(1).map_or(0, |before| self.values[before].0);
        let (end, site) = self.values[index];
        Placed { text: &self.characters[start..end], place: self.place_of(site) }
    }

    fn place_of(&self, site: Site) -> Place<'_> {
        Place { file: &self.files[site.file as usize], span: Span::at(site.start, site.length as usize) }
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Graph").field("path", &self.path).field("nodes", &self.len()).finish_non_exhaustive()
    }
}
