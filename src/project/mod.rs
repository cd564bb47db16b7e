//! What listens to the facts of a document, whatever its format.

mod listener;

pub(crate) use listener::{Demands, Gathered, Gathering, Listener};
