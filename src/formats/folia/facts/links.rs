//! Pointers: the parts of spans, and the ends of links. One that points forward waits for the end of the document.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::annotation::{Fact, Facts, Link, Node, Place, Placed, Spanned};
use crate::diagnostic::Span;
use crate::formats::folia::model::inventory::AnnotationType;
use crate::formats::folia::model::tag::Tag;
use crate::xml::{IdTable, Value};

#[derive(Clone, Copy)]
pub(super) enum End {
    Source,
    Target,
}

/// One end of a link.
#[derive(Default)]
struct Ends {
    found: Vec<Node>,
    /// The ids that named nothing when they were read.
    awaited: Vec<Box<str>>,
}

/// A link that has not been told yet.
struct Draft {
    kind: AnnotationType,
    id: Option<Spanned>,
    file: Arc<Path>,
    name: Span,
    within: Option<Node>,
    /// By [`End`].
    ends: [Ends; 2],
    /// Whether it is a span relation whose first relation has been read.
    is_past_source: bool,
    labels: Vec<(Box<str>, Spanned)>,
}

#[derive(Default)]
pub(super) struct Links {
    units: IdTable<Node>,
    open: Option<Draft>,
    waiting: Vec<Draft>,
    waiting_parts: Vec<(Node, Box<str>)>,
    /// The parts that have been told of the open spans. A role may repeat a word, and two morphemes may share one.
    covered: HashSet<(Node, Node)>,
}

impl Links {
    /// An id that is used again means the later unit from then on, so that a pasted sentence points into itself.
    pub fn define(&mut self, id: Option<Value<'_>>, unit: Node) {
        if let Some(Err(earlier)) = id.map(|id| self.units.insert(id.as_str().trim_ascii(), unit)) {
            *self.units.value_mut(earlier) = unit;
        }
    }

    pub fn find(&self, id: &str) -> Option<Node> {
        self.units.get(id).copied()
    }

    pub fn start_outermost_span(&mut self) {
        // Clearing takes as long as the table is large, so a table that one long span has grown is not kept.
        self.covered.clear();
        self.covered.shrink_to(64);
    }

    pub fn add_part(&mut self, span: Node, id: &str, facts: &mut Facts<'_>) {
        match self.find(id) {
            Some(part) if self.covered.insert((span, part)) => facts.tell(Fact::Part { span, part }),
            Some(_) => {}
            None => self.waiting_parts.push((span, id.into())),
        }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn open(
        &mut self,
        kind: AnnotationType,
        tag: &Tag<'_>,
        file: &Arc<Path>,
        within: Option<Node>,
        source: Option<Node>,
    ) {
        let ends = [Ends { found: Vec::from_iter(source), awaited: Vec::new() }, Ends::default()];
        let (id, file, name) = (tag.id().map(Spanned::from), file.clone(), tag.name_span());
        self.open = Some(Draft { kind, id, file, name, within, ends, is_past_source: false, labels: Vec::new() });
    }

    /// The end that the next relation of the open span relation stands for.
    pub fn next_end(&mut self) -> End {
        let is_past_source = self.open.as_mut().is_some_and(|link| std::mem::replace(&mut link.is_past_source, true));
        if is_past_source { End::Target } else { End::Source }
    }

    pub fn add_end(&mut self, end: End, id: &str) {
        let found = self.find(id);
        let Some(ends) = self.open.as_mut().map(|link| &mut link.ends[end as usize]) else { return };
        match found {
            Some(node) if ends.found.last() == Some(&node) => {}
            Some(node) => ends.found.push(node),
            None => ends.awaited.push(id.into()),
        }
    }

    pub fn add_label(&mut self, layer: &str, value: Spanned<&str>) {
        if let Some(link) = &mut self.open {
            link.labels.push((layer.into(), Spanned { text: value.text.into(), span: value.span }));
        }
    }

    pub fn close(&mut self, facts: &mut Facts<'_>) {
        match self.open.take() {
            Some(link) if link.ends.iter().all(|ends| ends.awaited.is_empty()) => link.tell(facts),
            link => self.waiting.extend(link),
        }
    }

    /// Tells what has waited.
    pub fn finish(&mut self, facts: &mut Facts<'_>) {
        for (span, id) in std::mem::take(&mut self.waiting_parts) {
            self.add_part(span, &id, facts);
        }
        for mut link in std::mem::take(&mut self.waiting) {
            for ends in &mut link.ends {
                ends.found.extend(ends.awaited.iter().filter_map(|id| self.find(id)));
            }
            link.tell(facts);
        }
    }
}

impl Draft {
    /// Only a dependency whose `hd` names nothing, which is a root, may lack an end.
    fn tell(&self, facts: &mut Facts<'_>) {
        let [sources, targets] = &self.ends;
        let is_root = self.kind == AnnotationType::Dependency && sources.awaited.is_empty();
        if targets.found.is_empty() || sources.found.is_empty() && !is_root {
            return;
        }
        let file = &self.file;
        let node = facts.link(Link {
            layer: self.kind.name(),
            id: self.id.as_ref().map(|id| Placed::new(&id.text, file, id.span)),
            within: self.within,
            sources: &sources.found,
            targets: &targets.found,
            place: Place { file, span: self.name },
        });
        for (layer, value) in &self.labels {
            facts.tell(Fact::Label { node, layer, value: Placed::new(&value.text, file, value.span) });
        }
    }
}
