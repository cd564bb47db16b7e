//! What is known of a folder and its files, as plain data. Nothing here knows of a rule.

mod annoset;
mod folder;
mod follow;
mod head;
mod kinds;
mod layer;
mod links;
pub(super) mod media;
mod nodes;
mod record;
pub(super) mod survey;
mod text;

pub(super) use annoset::{AnnoSet, Claim, Entry, is_anno_set_name};
pub(super) use folder::{Absence, Absent, Folder};
pub(super) use follow::{Follower, Stretch};
pub(super) use head::{Head, LEGACY_ROOT, Version};
pub(super) use kinds::{Content, Element, Kind, NodeKind, Role};
pub(super) use layer::{Layer, composed, namespace};
pub(super) use links::{Edge, Found, Links, Origin};
pub(super) use nodes::Nodes;
pub(super) use record::{Field, Item, Record};
pub(super) use text::{EXCERPT, PrimaryText};

use crate::diagnostic::Span;
use crate::xml::{IdTable, Value};

/// The attributes of the elements in a list that matter, in the order of [`Values`].
const ATTRIBUTES: [&str; 6] = ["id", "xlink:href", "target", "value", "type", "name"];
/// One more place takes all other attributes.
pub(super) type Values<'a> = [Option<Value<'a>>; ATTRIBUTES.len() + 1];

/// The place of an attribute in [`Values`].
pub(super) fn place_of(attribute: &str) -> usize {
    ATTRIBUTES.iter().position(|&name| name == attribute).unwrap_or(ATTRIBUTES.len())
}

/// What the files of a folder leave for the checks that need them all.
#[derive(Default)]
pub(super) struct Gathered {
    pub links: Links,
    pub anno_sets: Vec<AnnoSet>,
    /// The feats of the annoFeat files.
    pub claims: Vec<Claim>,
    /// The types of the edges in hierarchies, each with its first use.
    pub edge_types: IdTable<(usize, Span)>,
    /// The names in multiFeats, alone and with their namespace, if the project requires layers.
    pub feat_names: IdTable<()>,
}
