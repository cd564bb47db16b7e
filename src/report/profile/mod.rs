//! A corpus's profile, for people and as JSON.

pub(crate) mod json;
pub(crate) mod text;

use std::collections::BTreeMap;

use crate::project::{LayerProfile, Profile, Size};

/// The documents by format, dialect and version.
pub(super) fn dialects(profile: &Profile) -> BTreeMap<(&str, &str, Option<&str>), Size> {
    profile.sizes_by(|document| (document.format, document.dialect, document.version.as_deref()))
}

/// The layers in order, each with the size of its format. If there are `wanted` names, only those.
pub(super) fn layers<'p>(profile: &'p Profile, wanted: &[String]) -> Vec<(&'p LayerProfile, Size)> {
    let sizes = profile.sizes_by(|document| document.format);
    let layers = profile.layer_order().into_iter().map(|number| &profile.layers[number]);
    let layers = layers.filter(|layer| wanted.is_empty() || wanted.iter().any(|name| **name == *layer.name));
    layers.map(|layer| (layer, sizes[layer.format])).collect()
}
