//! What listens to the facts of a document, whatever its format.

mod listener;
mod profile;

pub(crate) use listener::{Demands, Gathered, Gathering, Listener};
pub(crate) use profile::{LayerProfile, Profile, Size};
