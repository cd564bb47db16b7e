//! Documents as trees that can be asked questions, in XPath 2.0.
//!
//! A [`Tree`] holds an XML file as it is written, or the [`View`] of a document's annotation. A [`Scope`] compiles an
//! expression once a run, and an [`Evaluator`] evaluates it on one document. No other module names the XPath crate.

mod annotated;
mod builder;
mod compile;
mod eval;
mod expr;
mod functions;
mod item;
mod library;
mod raw;
mod regex;
#[cfg(test)]
mod tests;
mod tree;
pub(crate) mod view;

pub(crate) use annotated::{VIEW_ELEMENTS, View};
pub(crate) use builder::Builder;
pub(crate) use compile::{Compiled, Dialect, Mistake, Scope};
pub(crate) use eval::{Evaluator, OtherFiles, normalize_space};
pub(crate) use expr::{Expression, Key, Mentioned, Variable};
pub(crate) use item::{Failure, Item, Outcome};
pub(crate) use raw::NoTree;
pub(crate) use tree::{Kind, Node, Tree};
