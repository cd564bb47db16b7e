//! A whole document in memory, for the small ones that others depend on: schemas, catalogs and set definitions.

use std::path::Path;
use std::sync::Arc;

use super::entities::UNREAD_ENTITY;
use super::names::{QName, XML_NAMESPACE};
use super::{Attribute, Document, Event, ReadOptions, SourceMap};
use crate::diagnostic::{Finding, Severity, Span};
use crate::source::Sources;

pub(crate) struct Tree {
    path: Arc<Path>,
    /// In document order.
    elements: Vec<ElementData>,
}

struct ElementData {
    name: Arc<QName>,
    name_span: Span,
    attributes: Vec<TreeAttribute>,
    declarations: Vec<TreeAttribute>,
    parent: Option<usize>,
    children: Vec<usize>,
    /// The index after its last descendant.
    end: usize,
    texts: Vec<TreeText>,
}

#[derive(Clone, Debug)]
pub(crate) struct TreeAttribute {
    pub name: Arc<QName>,
    pub name_span: Span,
    pub value: String,
    pub value_span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TreeText {
    pub value: String,
    pub map: SourceMap,
    pub is_blank: bool,
}

impl From<Attribute<'_>> for TreeAttribute {
    fn from(attribute: Attribute<'_>) -> Self {
        let (name, value) = (attribute.qname().clone(), attribute.as_str().to_owned());
        Self { name, name_span: attribute.name_span(), value, value_span: attribute.value().span() }
    }
}

/// A file that others depend on is of no use with a part of it unread.
fn as_error(fault: Finding) -> Option<Finding> {
    if *fault.rule == UNREAD_ENTITY {
        return Some(Finding { severity: Severity::Error, ..fault.help("write the text of the entity in its place") });
    }
    (fault.severity == Severity::Error).then_some(fault)
}

impl Tree {
    /// Reads a file, or says why it is not well-formed. Each finding names its file.
    pub fn read(sources: &Sources, path: &Path) -> Result<Self, Vec<Finding>> {
        let path: Arc<Path> = path.into();
        let mut elements: Vec<ElementData> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut faults = Vec::new();
        Document::open(sources, path.clone(), ReadOptions::default())?.for_each_batch(|batch| {
            faults.extend(batch.faults.drain(..).filter_map(as_error));
            for event in batch.events() {
                let (index, parent) = (elements.len(), open.last().copied());
                match (event, parent) {
                    (Event::Start(tag), _) => {
                        elements.push(ElementData {
                            name: tag.qname().clone(),
                            name_span: tag.name_span(),
                            attributes: tag.attributes().map(Into::into).collect(),
                            declarations: tag.declarations().map(Into::into).collect(),
                            parent,
                            children: Vec::new(),
                            end: index + 1,
                            texts: Vec::new(),
                        });
                        if let Some(parent) = parent {
                            elements[parent].children.push(index);
                        }
                        open.push(index);
                    }
                    (Event::Text(text), Some(parent)) if text.is_blank() && !elements[parent].children.is_empty() => {}
                    (Event::Text(text), Some(parent)) => {
                        let (value, map) = (text.as_str().to_owned(), text.value().map());
                        elements[parent].texts.push(TreeText { value, map, is_blank: text.is_blank() });
                    }
                    (Event::End(_), Some(own)) => {
                        elements[own].end = index;
                        open.pop();
                    }
                    (_, None) => {}
                }
            }
        });
        if faults.is_empty() {
            Ok(Self { path, elements })
        } else {
            Err(faults
                .into_iter()
                .map(|fault| if fault.file.is_some() { fault } else { fault.in_file(&path) })
                .collect())
        }
    }

    pub fn path(&self) -> &Arc<Path> {
        &self.path
    }

    pub fn root(&self) -> Element<'_> {
        Element { tree: self, index: 0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'t> {
    tree: &'t Tree,
    index: usize,
}

impl<'t> Element<'t> {
    fn data(self) -> &'t ElementData {
        &self.tree.elements[self.index]
    }

    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    /// Its number in document order.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn qname(self) -> &'t QName {
        &self.data().name
    }

    pub fn name_span(self) -> Span {
        self.data().name_span
    }

    pub fn attributes(self) -> &'t [TreeAttribute] {
        &self.data().attributes
    }

    /// An attribute by namespace (`""` for none) and local name.
    pub fn attribute(self, namespace: &str, local: &str) -> Option<&'t TreeAttribute> {
        self.attributes().iter().find(|attribute| attribute.name.is(namespace, local))
    }

    /// Its own `xmlns` and `xmlns:…` attributes.
    pub fn declarations(self) -> &'t [TreeAttribute] {
        &self.data().declarations
    }

    /// Itself, its parent, and so on to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| element.data().parent.map(|index| Self { index, ..*element }))
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        self.data().children.iter().map(move |&index| Self { index, ..self })
    }

    /// Itself and all elements in it, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.data().end).map(move |index| Self { index, ..self })
    }

    /// The runs of text directly in it, without the blank ones that follow a child.
    pub fn texts(self) -> &'t [TreeText] {
        &self.data().texts
    }

    /// The namespace that `prefix` stands for here. The prefix `""` always has one, if only `""`.
    pub fn namespace_of(self, prefix: &str) -> Option<&'t str> {
        let declared = self.ancestors().flat_map(Self::declarations).find(|declaration| match prefix {
            "" => declaration.name.written() == "xmlns",
            _ => declaration.name.prefix() == "xmlns" && declaration.name.local() == prefix,
        });
        match (declared, prefix) {
            (Some(declaration), _) => Some(&declaration.value),
            (None, "") => Some(""),
            (None, "xml") => Some(XML_NAMESPACE),
            (None, _) => None,
        }
    }
}
