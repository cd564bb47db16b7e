//! The tree of an XML file as it is written.

use std::path::Path;
use std::sync::Arc;

use super::builder::{Builder, NameId};
use super::tree::{Kind, Tree};
use crate::annotation::Place;
use crate::diagnostic::{Finding, Span};
use crate::source::Sources;
use crate::xml::asides::{Aside, Asides};
use crate::xml::chars::SPACE;
use crate::xml::dtd::{AttributeType, Dtd};
use crate::xml::{Document, Event, Name, QName, ReadOptions, StartTag, Text, XML_NAMESPACE};

/// Why a file has no tree.
#[derive(Clone, Debug)]
pub(crate) enum NoTree {
    /// This fault ended the reading.
    Broken(Box<Finding>),
    TooLarge,
}

impl std::fmt::Display for NoTree {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Broken(fault) => &fault.message,
            Self::TooLarge => "the document is larger than 4 GB",
        })
    }
}

impl Tree {
    /// Reads a file. Faults that the reader gets past are left to the check of that file.
    pub fn read(sources: &Sources, path: &Arc<Path>, options: ReadOptions) -> Result<Self, NoTree> {
        let document = Document::open(sources, path.clone(), options)
            .map_err(|mut faults| NoTree::Broken(Box::new(faults.pop().expect("a file without a root has a fault"))))?;
        let mut reader = Reader {
            builder: Builder::new(path.clone()),
            path,
            names: Vec::new(),
            dtd: document.prolog().doctype.as_ref().map(|doctype| doctype.dtd.clone()),
            asides: Asides::new(sources, path),
        };
        reader.outside_root(Span::new(0, document.root().span().start));
        let (mut fatal, mut root_end) = (None, 0);
        document.for_each_batch(|batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => reader.start(tag),
                    Event::Text(text) => reader.text(text),
                    Event::End(tag) => {
                        reader.builder.end();
                        root_end = tag.span().end;
                    }
                }
            }
            fatal = fatal.take().or_else(|| batch.faults.drain(..).find(|fault| fault.fatal));
        });
        if let Some(fault) = fatal {
            return Err(NoTree::Broken(Box::new(fault)));
        }
        reader.outside_root(Span::new(root_end, u64::MAX));
        reader.builder.finish().ok_or(NoTree::TooLarge)
    }
}

struct Reader<'a> {
    builder: Builder,
    path: &'a Arc<Path>,
    /// For each name of the document: its number in the tree, and whether it is `xml:id`.
    names: Vec<Option<(NameId, bool)>>,
    dtd: Option<Arc<Dtd>>,
    asides: Asides,
}

impl<'a> Reader<'a> {
    #[inline]
    fn place(&self, span: Span) -> Option<Place<'a>> {
        Some(Place { file: self.path, span })
    }

    #[inline]
    fn name(&mut self, name: Name, qname: &QName) -> (NameId, bool) {
        if self.names.len() <= name.index() {
            self.names.resize(name.index() + 1, None);
        }
        *self.names[name.index()].get_or_insert_with(|| {
            (self.builder.name(qname.namespace(), qname.written()), qname.is(XML_NAMESPACE, "id"))
        })
    }

    fn start(&mut self, tag: StartTag<'_>) {
        let (name, _) = self.name(tag.name(), tag.qname());
        self.builder.start(name, self.place(tag.name_span()));
        for declaration in tag.declarations() {
            let qname = declaration.qname();
            let prefix = self.builder.name("", if qname.prefix().is_empty() { "" } else { qname.local() });
            self.builder.leaf(Kind::Namespace, prefix, declaration.as_str(), self.place(declaration.span()));
        }
        for attribute in tag.attributes() {
            let (name, is_xml_id) = self.name(attribute.name(), attribute.qname());
            let is_id = is_xml_id || self.dtd.as_ref().is_some_and(|dtd| is_id(dtd, tag.qname(), attribute.qname()));
            let value = attribute.value();
            let span = if value.span().is_empty() { attribute.span() } else { value.span() };
            self.builder.attribute(name, value.as_str(), is_id, self.place(span));
        }
    }

    /// The reader joins all text between two tags. XPath parts it at comments and processing instructions.
    fn text(&mut self, text: Text<'_>) {
        let (value, mut done) = (text.as_str(), 0);
        if text.is_blank() && !text.has_markup() {
            return self.builder.text(value, self.place(text.value().span()));
        }
        let map = text.value().map();
        let piece = |reader: &mut Self, start: usize, end: usize| {
            // The place leaves out the white space around the text.
            let (whole, trimmed) = (&value[start..end], value[start..end].trim_matches(SPACE));
            let from = if trimmed.is_empty() { start } else { end - whole.trim_start_matches(SPACE).len() };
            let to = if trimmed.is_empty() { end } else { from + trimmed.len() };
            reader.builder.text(whole, reader.place(map.span_of(from..to)));
        };
        for aside in if text.has_markup() { self.asides.within(map.span()) } else { Vec::new() } {
            let is_after = |at: &usize| map.span_of(*at..*at + 1).start >= aside.span.end;
            let end =
                (done..value.len()).filter(|&at| value.is_char_boundary(at)).find(is_after).unwrap_or(value.len());
            piece(self, done, end);
            self.aside(&aside);
            done = end;
        }
        piece(self, done, value.len());
    }

    fn outside_root(&mut self, span: Span) {
        self.asides.within(span).iter().for_each(|aside| self.aside(aside));
    }

    fn aside(&mut self, aside: &Aside) {
        let (kind, name) = match &aside.target {
            Some(target) => (Kind::Instruction, self.builder.name("", target)),
            None => (Kind::Comment, Builder::NO_NAME),
        };
        self.builder.leaf(kind, name, &aside.text, self.place(aside.span));
    }
}

fn is_id(dtd: &Dtd, element: &QName, attribute: &QName) -> bool {
    let list = dtd.attributes.get(element.written());
    let declared = list.and_then(|list| Some(&list.all[*list.by_name.get(attribute.written())?]));
    declared.is_some_and(|declared| matches!(declared.kind, AttributeType::Id))
}
