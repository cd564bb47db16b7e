//! From text to well-formed, namespace-resolved events, with a span for every name, value and text.
//!
//! A [`Document`] yields [`Batch`]es of [`Event`]s. Plain tags and text are scanned by `fast`; everything else,
//! and every fault, takes the general path on quick-xml.

pub(crate) mod asides;
mod attributes;
mod batch;
pub(crate) mod catalog;
pub(crate) mod chars;
mod chunk;
mod document;
pub(crate) mod dtd;
mod entities;
mod event;
mod external;
mod fast;
pub(crate) mod faults;
mod ids;
mod include;
mod limits;
mod markup;
mod names;
mod namespaces;
mod origin;
mod prolog;
mod reader;
mod reference;
mod scanner;
pub(crate) mod sketch;
mod slips;
mod split;
mod stored;
mod tags;
mod text;
mod tree;
mod value;

pub(crate) use batch::Directive;
pub(crate) use document::{Document, SpareThreads};
pub(crate) use entities::DtdUse;
pub(crate) use event::{Attribute, EndTag, Event, SourceMap, StartTag, Text, Value};
pub(crate) use ids::{Id, IdTable};
pub(crate) use include::{INCLUDE_ADVICE, NAMESPACE as XINCLUDE, UNREAD_INCLUDE};
pub(crate) use names::{Name, NameMap, QName, XML_NAMESPACE};
pub(crate) use namespaces::undeclared_prefix_cause;
pub(crate) use reader::ReadOptions;
#[cfg(any(test, fuzzing))]
pub(crate) use slips::Repairs;
pub(crate) use slips::{Holds, KnownRepairs, Nesting};
pub(crate) use tree::{Element, Tree, TreeAttribute};

use crate::diagnostic::Rule;

/// The rules of this module, file by file.
pub(crate) static RULES: &[&[&Rule]] = &[
    faults::RULES,
    stored::RULES,
    reference::RULES,
    entities::RULES,
    dtd::RULES,
    limits::RULES,
    catalog::RULES,
    include::RULES,
];
