//! Tells the sentences, words, phrases and edges of one file to the sinks that listen.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::model::declarations::Domain;
use super::model::dialect::Variant;
use super::model::names::{Element, Field, is_constituency};
use super::model::words::Words;
use super::rules::pointers::Pointers;
use crate::annotation::{self, Fact, Facts, Link, Node, Place, Placed, Unit, UnitKind};
use crate::diagnostic::Span;
use crate::formats::{Format, Job};
use crate::xml::{Attribute, Document, StartTag, Text};

/// The layer of all nonterminals.
const NONTERMINALS: &str = "nt";

/// Starts the facts of a document, and says whether any are to be told. A file of declarations or metadata has none.
pub(super) fn start_document(document: &Document, variant: Variant, job: &mut Job<'_>) -> bool {
    let (root, path) = (document.root(), document.path());
    if Element::named(root.qname().local(), variant.dialect).is_in_head() {
        job.note_auxiliary();
        return false;
    }
    let Some(facts) = job.facts() else { return false };
    let id = root.attributes().find(|it| matches!(it.qname().written(), "xml:id" | "id" | "corpusname"));
    facts.start(annotation::Document {
        format: Format::Tiger.as_str(),
        dialect: variant.title,
        version: variant.version.or(root.attribute("", "version").map(|version| version.as_str().trim())),
        path,
        id: id.map(|id| placed_id(id, path)),
        place: Some(Place { file: path, span: root.name_span() }),
    });
    true
}

/// A stretch of [`Edges::text`], and where it is written.
struct Kept(Range<usize>, Span);

struct Edge {
    source: Node,
    within: Option<Node>,
    name: Span,
    layer: Range<usize>,
    id: Option<Kept>,
    target: Range<usize>,
    /// Whether the target is a constituent of the source.
    is_covering: bool,
    /// In [`Edges::features`].
    features: Range<usize>,
}

/// Edges that wait for their targets.
#[derive(Default)]
struct Edges {
    list: Vec<Edge>,
    /// The name and value of each feature. The label of an edge has the name of its layer.
    features: Vec<(Option<Range<usize>>, Kept)>,
    text: String,
    /// How many at the start of `list` lead beyond their graphs, and wait for the end of the file.
    distant: usize,
}

impl Edges {
    fn keep(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    fn tell(&self, edge: &Edge, target: Node, file: &Arc<Path>, facts: &mut Facts<'_>) {
        let placed = |Kept(text, span): &Kept| Placed::new(&self.text[text.clone()], file, *span);
        let layer = &self.text[edge.layer.clone()];
        let node = facts.link(Link {
            layer,
            id: edge.id.as_ref().map(placed),
            within: edge.within,
            sources: &[edge.source],
            targets: &[target],
            place: Place { file, span: edge.name },
        });
        for (name, value) in &self.features[edge.features.clone()] {
            let layer = name.clone().map_or(layer, |name| &self.text[name]);
            facts.tell(Fact::Label { node, layer, value: placed(value) });
        }
        if edge.is_covering {
            facts.tell(Fact::Part { span: edge.source, part: target });
        }
    }
}

pub(super) struct Teller {
    file: Arc<Path>,
    /// By the number of an id: the latest node that has it, so that a pasted sentence keeps its own edges.
    nodes: Vec<Option<Node>>,
    sentence: Option<Node>,
    /// The open node, and whether it is a nonterminal.
    node: Option<(Node, bool)>,
    edges: Edges,
    /// The name of the open field of `meta`.
    meta_field: Option<Box<str>>,
    words: Words,
}

impl Teller {
    pub fn new(file: Arc<Path>) -> Self {
        let (nodes, sentence, node, edges, meta_field, words) = Default::default();
        Self { file, nodes, sentence, node, edges, meta_field, words }
    }

    pub fn start_sentence(&mut self, tag: StartTag<'_>, id: Option<Attribute<'_>>, job: &mut Job<'_>) {
        let (id, place) = (id.map(|id| placed_id(id, &self.file)), Place { file: &self.file, span: tag.name_span() });
        let unit = Unit { kind: UnitKind::Sentence, layer: "", id, within: None, place };
        self.sentence = job.facts().map(|facts| facts.unit(unit));
    }

    pub fn start_meta_field(&mut self, tag: StartTag<'_>) {
        self.meta_field = Some(tag.qname().local().into());
    }

    pub fn text(&mut self, text: Text<'_>, job: &mut Job<'_>) {
        if let (Some(name), Some(facts), false) = (self.meta_field.take(), job.facts(), text.is_blank()) {
            let value = Placed::new(text.as_str().trim_ascii(), &self.file, text.value().span());
            facts.tell(Fact::Meta { name: &name, value });
        }
    }

    /// A terminal or a nonterminal, whose id `pointers` has taken.
    pub fn start_node<'a>(
        &mut self,
        tag: StartTag<'a>,
        domain: Domain,
        pointers: &Pointers,
        mut fields: impl FnMut(Attribute<'a>) -> Field,
        job: &mut Job<'_>,
    ) {
        let Some(facts) = job.facts() else { return };
        let (file, is_word) = (&self.file, domain == Domain::Terminal);
        let id = tag.attributes().find(|&attribute| fields(attribute) == Field::Id).map(|id| placed_id(id, file));
        let node = facts.unit(Unit {
            kind: if is_word { UnitKind::Word } else { UnitKind::Span },
            layer: if is_word { "" } else { NONTERMINALS },
            id,
            within: self.sentence,
            place: Place { file, span: tag.name_span() },
        });
        self.node = Some((node, !is_word));
        if let Some(id) = id.and_then(|id| pointers.number_of(id.text)) {
            self.nodes.resize(self.nodes.len().max(id.index() + 1), None);
            self.nodes[id.index()] = Some(node);
        }
        let mut has_text = false;
        for attribute in tag.attributes() {
            let field = fields(attribute);
            if !field.is_annotation() {
                continue;
            }
            let (layer, value) = (attribute.qname().local(), placed(attribute, file));
            if is_word && layer == "word" {
                if !std::mem::replace(&mut has_text, true) {
                    facts.tell(Fact::Text { word: node, text: value });
                }
            } else if !matches!(field, Field::Word(_)) {
                facts.tell(Fact::Label { node, layer, value });
            }
        }
        if is_word
            && !has_text
            && let Some(corresp) = tag.attributes().find(|&attribute| fields(attribute) == Field::Corresp)
            && let Some(text) = self.words.at(corresp.as_str(), job)
            && let Some(facts) = job.facts()
        {
            facts.tell(Fact::Text { word: node, text: Placed::new(&text, file, corresp.value().span()) });
        }
    }

    pub fn start_edge<'a>(&mut self, tag: StartTag<'a>, mut fields: impl FnMut(Attribute<'a>) -> Field) {
        let Some((source, is_from_nonterminal)) = self.node else { return };
        let edges = &mut self.edges;
        let (mut layer, mut id, mut target, first_feature) = (tag.qname().local(), None, None, edges.features.len());
        for attribute in tag.attributes() {
            let (text, span) = (attribute.as_str(), attribute.value().span());
            match fields(attribute) {
                Field::Id => id = Some(Kept(edges.keep(text.trim_ascii()), span)),
                Field::Target => target = Some(edges.keep(text)),
                Field::Type(_) => layer = text,
                Field::Word(_) => {}
                field if field.is_annotation() => {
                    let name = Some(attribute.qname().local()).filter(|&name| name != "label");
                    let feature = (name.map(|name| edges.keep(name)), Kept(edges.keep(text), span));
                    edges.features.push(feature);
                }
                _ => {}
            }
        }
        let Some(target) = target else { return };
        let edge = Edge {
            source,
            within: self.sentence,
            name: tag.name_span(),
            layer: edges.keep(layer),
            id,
            target,
            is_covering: is_from_nonterminal && is_constituency(layer),
            features: first_feature..edges.features.len(),
        };
        edges.list.push(edge);
    }

    pub fn end(&mut self, element: Element, pointers: &Pointers, job: &mut Job<'_>) {
        self.meta_field = None;
        match element {
            Element::Terminal | Element::Nonterminal => self.node = None,
            Element::Graph => self.tell_edges(self.edges.distant, pointers, job),
            Element::Segment => self.sentence = None,
            _ => {}
        }
    }

    /// Tells the edges that still wait, however far the file could be read.
    pub fn finish(&mut self, pointers: &Pointers, job: &mut Job<'_>) {
        self.tell_edges(0, pointers, job);
    }

    /// Tells those edges from `first` on whose targets are known, and keeps the others.
    fn tell_edges(&mut self, first: usize, pointers: &Pointers, job: &mut Job<'_>) {
        let mut list = std::mem::take(&mut self.edges.list);
        let is_told = |edge: &mut Edge| {
            let id = pointers.node_at(&self.edges.text[edge.target.clone()], &self.file);
            let target = id.and_then(|id| *self.nodes.get(id.index())?);
            target.zip(job.facts()).map(|(target, facts)| self.edges.tell(edge, target, &self.file, facts)).is_some()
        };
        list.extract_if(first.., is_told).for_each(drop);
        let edges = &mut self.edges;
        // An edge's layer is the last that it keeps.
        edges.text.truncate(list.last().map_or(0, |edge| edge.layer.end));
        edges.features.truncate(list.last().map_or(0, |edge| edge.features.end));
        (edges.distant, edges.list) = (list.len(), list);
    }
}

fn placed<'a>(attribute: Attribute<'a>, file: &'a Arc<Path>) -> Placed<'a> {
    Placed::new(attribute.as_str(), file, attribute.value().span())
}

fn placed_id<'a>(id: Attribute<'a>, file: &'a Arc<Path>) -> Placed<'a> {
    Placed::new(id.as_str().trim_ascii(), file, id.value().span())
}
