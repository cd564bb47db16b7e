//! From text to well-formed, namespace-resolved events, with a span for every name, value and text.
//!
//! A [`Document`] yields [`Batch`]es of [`Event`]s. Plain tags and text are scanned by `fast`; everything else,
//! and every fault, takes the general path on quick-xml.

mod batch;
pub(crate) mod catalog;
pub(crate) mod chars;
mod document;
mod event;
mod fast;
pub(crate) mod faults;
mod ids;
mod names;
mod namespaces;
mod prolog;
mod reader;
mod scanner;
mod tags;
mod text;
mod tree;

pub(crate) use batch::{Batch, Directive};
pub(crate) use document::{Document, SpareThreads};
pub(crate) use event::{Attribute, EndTag, Event, SourceMap, StartTag, Text, Value};
pub(crate) use ids::{Id, IdTable};
pub(crate) use names::{Name, NameMap, QName, XML_NAMESPACE, XMLNS_NAMESPACE};
pub(crate) use prolog::{Doctype, Prolog};
pub(crate) use reader::ReadOptions;
pub(crate) use tree::{Element, Tree, TreeAttribute, TreeText};

use crate::diagnostic::Rule;

/// The rules of this module, file by file.
pub(crate) static RULES: &[&[&Rule]] = &[faults::RULES, catalog::RULES];
