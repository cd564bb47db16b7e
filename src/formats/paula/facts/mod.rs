//! Tells what a document says, once its folder has been read: first the words in the order of the text, then the
//! units above them, the links between units, and last the annotations.

mod sentences;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use sentences::Sentence;

use super::PAULA;
use super::model::{
    Field, Folder, Follower, Item, Kind, LEGACY_ROOT, Layer, NodeKind, Record, Role, Stretch, Version, media,
};
use crate::annotation::{Document, Fact, Facts, Link, Node, Place, Placed, Unit, UnitKind};
use crate::formats::settings::{Key, Shape};
use crate::formats::{Format, Job};

/// The layer that marks sentences.
pub(super) static SENTENCES: Key = Key { format: Format::Paula, name: "sentences", shape: Shape::Name };

pub(super) fn tell(folder: &Folder<'_>, records: &[Record], job: &mut Job<'_>) {
    let (path, settings) = (job.path(), job.settings());
    let Some(facts) = job.facts() else { return };
    let name = settings.list(&SENTENCES).and_then(|setting| setting.values.iter().next());
    let sentences = name.map(|(_, name, _)| sentences::find(folder, records, name)).unwrap_or_default();
    facts.start(document(folder, path));
    let mut teller = Teller {
        folder,
        facts,
        follower: Follower::new(folder),
        told: vec![None; folder.node_count() as usize],
        sentence_marks: HashMap::new(),
        ends: Vec::new(),
    };
    let of_kind = |kinds: &'static [Kind]| {
        let lists = records.iter().map(|record| List { record, layer: &folder.layers[record.file] });
        lists.filter(move |list| kinds.contains(&list.layer.kind))
    };
    teller.words(of_kind(&[Kind::Tokens]), &sentences);
    let spans: Vec<_> = of_kind(&[Kind::Spans, Kind::Structs]).map(|list| (list, teller.spans(list))).collect();
    spans.iter().for_each(|(list, nodes)| teller.parts(*list, nodes));
    of_kind(&[Kind::Relations]).for_each(|list| teller.relations(list));
    of_kind(&[Kind::Feats, Kind::MultiFeats]).for_each(|list| teller.feats(list));
    let is_whole =
        folder.absent.is_empty() && folder.layers.iter().all(|layer| layer.is_whole && layer.kind != Kind::Unknown);
    teller.facts.tell(Fact::End { is_whole });
}

/// Each file has its own version. The annoSet speaks for the document, or else the text.
fn document<'a>(folder: &Folder<'_>, path: &'a Arc<Path>) -> Document<'a> {
    let mut layers = folder.of_kind(Kind::AnnoSet).chain(folder.of_kind(Kind::Text)).chain(&folder.layers);
    let head = layers.find(|layer| layer.kind != Kind::Unknown).map(|layer| &layer.head);
    Document {
        format: PAULA.name,
        dialect: if head.is_some_and(|head| head.is_legacy) { LEGACY_ROOT } else { PAULA.title },
        version: head.and_then(|head| head.version).map(Version::as_str),
        path,
        id: None,
        place: None,
    }
}

/// Whether an element of a struct is an edge whose child the struct covers.
fn is_primary(record: &Record, edge: &Item) -> bool {
    edge.kind == NodeKind::Edge && record.get(edge, Field::Type).is_none_or(|written| written.text != "secedge")
}

/// A file and its elements.
#[derive(Clone, Copy)]
struct List<'a> {
    record: &'a Record,
    layer: &'a Layer<'a>,
}

impl<'a> List<'a> {
    fn get(self, item: &Item, field: Field) -> Option<Placed<'a>> {
        self.record.get(item, field).map(|value| Placed::new(value.text, self.layer.path, value.span))
    }

    fn place(self, item: &Item) -> Place<'a> {
        Place { file: self.layer.path, span: item.name.get() }
    }

    fn number(self, item: &Item) -> Option<u32> {
        item.node.map(|node| self.layer.first_node + node)
    }

    fn unit(self, item: &Item, kind: UnitKind, within: Option<Node>) -> Unit<'a> {
        let layer = if kind == UnitKind::Span { self.layer.type_name() } else { "" };
        Unit { kind, layer, id: self.get(item, Field::Id), within, place: self.place(item) }
    }
}

struct Teller<'a, 's> {
    folder: &'a Folder<'a>,
    facts: &'a mut Facts<'s>,
    follower: Follower<'a, 'a>,
    /// What each node of the folder has been told as, by its number.
    told: Vec<Option<Node>>,
    /// The tokens of the marks that have been told as sentences.
    sentence_marks: HashMap<u32, &'a [u32]>,
    /// Room for the sources and the targets of a link.
    ends: Vec<Node>,
}

impl<'a> Teller<'a, '_> {
    fn remember(&mut self, list: List<'_>, item: &Item, node: Node) {
        if let Some(number) = list.number(item) {
            self.told[number as usize] = Some(node);
        }
    }

    fn words(&mut self, lists: impl Iterator<Item = List<'a>>, sentences: &'a [Sentence<'a>]) {
        let (mut tokens, mut stretches) = (Vec::new(), Vec::new());
        for list in lists {
            // A token that leads nowhere stays behind the one before it.
            let mut position = (list.layer.base.unwrap_or_default(), 0);
            for item in list.record.items.iter().filter(|item| item.kind == NodeKind::Token) {
                let first = stretches.len();
                self.follower.characters(list.record, item, &mut stretches);
                position = stretches.get(first).map_or(position, |stretch| (stretch.text, stretch.start));
                tokens.push((position, list, item, first..stretches.len()));
            }
        }
        tokens.sort_by_key(|&(position, ..)| position);
        let numbered = sentences.iter().enumerate();
        let sentence_of: HashMap<u32, usize> =
            numbered.flat_map(|(index, sentence)| sentence.tokens.iter().map(move |&token| (token, index))).collect();
        let mut sentence_nodes = vec![None; sentences.len()];
        let folder = self.folder;
        let mut cursors: Vec<_> = folder.layers.iter().map(|layer| layer.text.cursor()).collect();
        for (_, list, item, own) in tokens {
            let index = list.number(item).and_then(|number| sentence_of.get(&number));
            let within =
                index.map(|&index| *sentence_nodes[index].get_or_insert_with(|| self.sentence(&sentences[index])));
            let word = self.facts.unit(list.unit(item, UnitKind::Word, within));
            self.remember(list, item, word);
            let mut pieces = stretches[own].iter().filter_map(|&Stretch { text, start, length }| {
                let (layer, bytes) = (&folder.layers[text], cursors[text].select(start, length)?);
                Some(Placed::new(&layer.text.kept[bytes.clone()], layer.path, layer.text.span_of(bytes)))
            });
            let Some(first) = pieces.next() else { continue };
            let joined: Option<String> =
                pieces.next().map(|second| [first, second].into_iter().chain(pieces).map(|piece| piece.text).collect());
            self.facts
                .tell(Fact::Text { word, text: Placed { text: joined.as_deref().unwrap_or(first.text), ..first } });
        }
    }

    /// A mark becomes the sentence. A struct stays the root of its tree, and a sentence is put around it.
    fn sentence(&mut self, sentence: &'a Sentence<'a>) -> Node {
        let list = List { record: sentence.record, layer: &self.folder.layers[sentence.record.file] };
        let unit = list.unit(sentence.item, UnitKind::Sentence, None);
        if sentence.item.kind == NodeKind::Struct {
            return self.facts.unit(Unit { id: None, ..unit });
        }
        let node = self.facts.unit(unit);
        self.remember(list, sentence.item, node);
        self.sentence_marks.extend(list.number(sentence.item).map(|number| (number, &*sentence.tokens)));
        node
    }

    /// Tells the marks or structs of a list, and returns what each of its elements has become.
    fn spans(&mut self, list: List<'_>) -> Vec<Option<Node>> {
        let span = |(item, _): (&Item, _)| {
            let is_sentence = list.number(item).is_some_and(|number| self.told[number as usize].is_some());
            (matches!(item.kind, NodeKind::Span | NodeKind::Struct) && !is_sentence).then(|| {
                let node = self.facts.unit(list.unit(item, UnitKind::Span, None));
                self.remember(list, item, node);
                node
            })
        };
        list.record.groups().map(span).collect()
    }

    /// Tells what the spans of a list cover, and the edges of its structs.
    fn parts(&mut self, list: List<'_>, nodes: &[Option<Node>]) {
        let name = list.layer.type_name();
        // The type of an edge is its label, unless an annotation has the name of the layer.
        let has_labels =
            list.layer.kind == Kind::Structs && self.folder.of_kind(Kind::Feats).all(|feats| feats.type_name() != name);
        for ((item, inner), &span) in list.record.groups().zip(nodes) {
            let Some(span) = span else { continue };
            if item.kind == NodeKind::Span {
                for found in self.follower.parts(list.record, item) {
                    cover(self.facts, &self.told, &self.sentence_marks, span, found.number);
                }
            }
            for edge in inner.iter().filter(|edge| edge.kind == NodeKind::Edge) {
                self.ends.clear();
                self.ends.push(span);
                let is_primary = is_primary(list.record, edge);
                for found in self.follower.nodes(list.record, edge, Field::Href, Role::Edge) {
                    self.ends.extend(self.told[found.number as usize]);
                    if is_primary {
                        cover(self.facts, &self.told, &self.sentence_marks, span, found.number);
                    }
                }
                if let Some(node) = self.link(list, edge, 1)
                    && let Some(value) = list.get(edge, Field::Type).filter(|_| has_labels)
                {
                    self.facts.tell(Fact::Label { node, layer: name, value });
                }
            }
        }
    }

    /// Tells the link from the first `sources` of `ends` to the rest, if it has both.
    fn link(&mut self, list: List<'_>, item: &Item, sources: usize) -> Option<Node> {
        let (sources, targets) = self.ends.split_at(sources);
        if sources.is_empty() || targets.is_empty() {
            return None;
        }
        let (layer, id, place) = (list.layer.type_name(), list.get(item, Field::Id), list.place(item));
        let node = self.facts.link(Link { layer, id, within: None, sources, targets, place });
        self.remember(list, item, node);
        Some(node)
    }

    /// Tells the link from the `xlink:href` of `item` to its `target`.
    fn relation(&mut self, list: List<'_>, item: &Item, target: Field) -> Option<Node> {
        self.ends.clear();
        let mut add = |field, role| {
            let found = self.follower.nodes(list.record, item, field, role);
            self.ends.extend(found.iter().filter_map(|found| self.told[found.number as usize]));
            self.ends.len()
        };
        let sources = add(Field::Href, Role::Source);
        add(target, Role::Target);
        self.link(list, item, sources)
    }

    fn relations(&mut self, list: List<'_>) {
        for item in list.record.items.iter().filter(|item| item.kind == NodeKind::Relation) {
            self.relation(list, item, Field::Target);
        }
    }

    fn feats(&mut self, list: List<'_>) {
        let name = list.layer.type_name();
        let values_point = list.layer.head.version == Some(Version::V0_9);
        for (item, inner) in list.record.groups().filter(|(item, _)| item.kind == NodeKind::Feat) {
            let value = list.get(item, Field::Value);
            if list.layer.kind == Kind::MultiFeats {
                for feat in inner {
                    if let Some((name, value)) = list.get(feat, Field::Name).zip(list.get(feat, Field::Value)) {
                        self.annotate(list, item, name.text, value);
                    }
                }
            } else if list.record.get(item, Field::Target).is_some() {
                if let Some((node, value)) = self.relation(list, item, Field::Target).zip(value) {
                    self.facts.tell(Fact::Label { node, layer: name, value });
                }
            } else if let Some(value) = value
                && !(values_point && self.relation(list, item, Field::Value).is_some())
            {
                self.annotate(list, item, name, value);
            }
        }
    }

    /// Tells the value of an annotation called `name` on what `item` points at.
    fn annotate(&mut self, list: List<'_>, item: &Item, name: &str, value: Placed<'_>) {
        for found in self.follower.nodes(list.record, item, Field::Href, Role::Feat) {
            match self.told[found.number as usize] {
                _ if name.is_empty() => {}
                None if found.kind == NodeKind::Group => self.facts.tell(Fact::Meta { name, value }),
                None => {}
                Some(node) => {
                    self.facts.tell(Fact::Label { node, layer: name, value });
                    if let Some((start, end)) =
                        media::times(name, value.text).filter(|_| Role::Edge.accepts(found.kind))
                    {
                        let (start_place, end_place) = (value.place, value.place);
                        self.facts.tell(Fact::Time {
                            unit: node,
                            start,
                            end,
                            is_in_seconds: true,
                            start_place,
                            end_place,
                        });
                    }
                }
            }
        }
    }
}

/// Tells that `span` covers the node of this number; or its words, if it has become a sentence.
fn cover(facts: &mut Facts<'_>, told: &[Option<Node>], sentences: &HashMap<u32, &[u32]>, span: Node, number: u32) {
    for &number in sentences.get(&number).copied().unwrap_or(&[number]) {
        if let Some(part) = told[number as usize] {
            facts.tell(Fact::Part { span, part });
        }
    }
}
