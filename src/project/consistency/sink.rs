//! The sink that counts. A word waits in a window until its tag, its lemma and its neighbours are known.

use std::sync::Arc;

use super::counts::{Context, Counts, EDGE, Lemmatised, Role, Site, Value};
use crate::annotation::{Fact, Node, Placed, Sink, UnitKind};
use crate::xml::Id;

/// The window is emptied when it is this long, but for its last words. A format that tells all words before any tag
/// keeps them all in it.
const WINDOW: usize = 8192;
const WAITING: usize = 1024;

#[derive(Clone, Copy)]
struct Word {
    node: Node,
    sentence: Option<Node>,
    form: Option<Id>,
    /// The tag that its lemmas are compared under.
    tag: Option<Value>,
}

/// A tag or a lemma on a word of the window.
struct Mark {
    word: u32,
    value: Value,
    site: Site,
}

#[derive(Default)]
pub(crate) struct Counter {
    counts: Counts,
    words: Vec<Word>,
    /// The word before the window.
    before: Option<Word>,
    marks: Vec<Mark>,
    /// For each layer, the last word that it was met on. Only a word's first value in a layer is compared.
    last_marked: Vec<Option<Node>>,
}

impl Counter {
    pub fn finish(self) -> Counts {
        self.counts
    }

    fn position(&self, node: Node) -> Option<usize> {
        match self.words.last()?.node.cmp(&node) {
            std::cmp::Ordering::Less => None,
            std::cmp::Ordering::Equal => Some(self.words.len() - 1),
            std::cmp::Ordering::Greater => self.words.binary_search_by_key(&node, |word| word.node).ok(),
        }
    }

    fn label(&mut self, node: Node, name: &str, value: Placed<'_>) {
        let files = &mut self.counts.files;
        let file = files.iter().rposition(|(file, _)| Arc::ptr_eq(file, value.place.file)).unwrap_or_else(|| {
            files.push((value.place.file.clone(), 0));
            files.len() - 1
        });
        let (site, layer) = (Site { file: file as u32, span: value.place.span.into() }, self.counts.layer(name));
        let role = self.counts.layers.value(layer).role;
        let Some(value) = self.counts.count_value(layer, value.text, site).filter(|_| role != Role::Other) else {
            return;
        };
        self.last_marked.resize(self.counts.layers.len(), None);
        let is_first = self.last_marked[layer.index()].replace(node) != Some(node);
        if let Some(word) = self.position(node).filter(|_| is_first) {
            self.marks.push(Mark { word: word as u32, value, site });
            if role == Role::Tag && (self.words[word].tag.is_none() || name == "pos") {
                self.words[word].tag = Some(value);
            }
        }
    }

    /// Counts the first `count` words of the window, and takes them out.
    fn release(&mut self, count: usize) {
        let Self { counts, words, before, marks, .. } = self;
        for Mark { word: position, value, site } in marks.extract_if(.., |mark| (mark.word as usize) < count) {
            let (position, word) = (position as usize, words[position as usize]);
            let lower = |word: &Word| word.form.map(|form| counts.forms.value(form).lower);
            if counts.layers.value(value.layer).role == Role::Lemma {
                if let Some((word, tag)) = lower(&word).zip(word.tag) {
                    counts.count_lemma(Lemmatised { word, tag, lemma: value }, site);
                }
                continue;
            }
            let neighbours =
                [position.checked_sub(1).map_or(before.as_ref(), |left| words.get(left)), words.get(position + 1)];
            let neighbours =
                neighbours.map(|other| other.filter(|other| other.sentence == word.sentence).map_or(Some(EDGE), lower));
            if let ([Some(left), Some(right)], Some(form)) = (neighbours, word.form) {
                counts.count_context(Context { words: [left, form, right], tag: value }, site);
            }
        }
        marks.iter_mut().for_each(|mark| mark.word -= count as u32);
        *before = words.drain(..count).next_back();
    }
}

impl Sink for Counter {
    fn take(&mut self, fact: &Fact<'_>) {
        match *fact {
            Fact::Unit(node, ref unit) if unit.kind == UnitKind::Word => {
                let is_full = self.words.len() % WINDOW == WINDOW - 1;
                if is_full && !self.marks.is_empty() && self.words.iter().any(|word| word.form.is_some()) {
                    self.release(self.words.len() - WAITING);
                }
                self.words.push(Word { node, sentence: unit.within, form: None, tag: None });
            }
            Fact::Text { word, text } if !text.text.is_empty() => {
                if let Some(position) = self.position(word) {
                    self.words[position].form = Some(self.counts.form(text.text));
                }
            }
            Fact::Label { node, layer, value } => self.label(node, layer, value),
            Fact::End { .. } => {
                self.release(self.words.len());
                self.before = None;
                self.last_marked.clear();
            }
            _ => {}
        }
    }
}
