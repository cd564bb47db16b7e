//! Set definitions: reading them in each syntax, checking them, and checking documents against them.

mod checker;
pub(super) mod classes;
pub(super) mod constraints;
pub(crate) mod definition;
mod facts;
mod files;
pub(super) mod graph;
pub(super) mod legacy;
pub(super) mod lookup;
mod named;
pub(super) mod namesakes;
mod references;
pub(super) mod skos;
pub(super) mod soundness;
mod spelling;
pub(super) mod terms;
pub(super) mod writing;

pub(crate) use checker::{SetChecker, SetHandle};
pub(crate) use files::{SCHEMA, looks_like_turtle, open_unless_set, recognise};
pub(crate) use lookup::find;

pub(super) use crate::formats::sets::store;
