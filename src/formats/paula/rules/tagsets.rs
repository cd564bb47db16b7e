//! A project's own demands, which PAULA has no way to declare: the values of an annotation, and the layers of a document.

use hashbrown::HashMap;

use crate::diagnostic::wording::{counted, listed, nearest, quoted};
use crate::diagnostic::{Cause, Finding, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Folder, Kind, Layer, namespace};
use crate::formats::settings::{Key, Shape};
use crate::formats::{Format, FormatSettings, Tagset};
use crate::xml::{IdTable, Value};

rules! {
    /// A feat has a value that the project's tagset does not list.
    ///
    /// The settings can list the values of an annotation, by its type or as `namespace:type`. They hold for feats and
    /// multiFeats alike. Correct the value, or add it to the tagset.
    VALUE_NOT_IN_TAGSET = "paula::value-not-in-tagset", Error;

    /// A document lacks a layer that the project requires.
    ///
    /// The settings can list the layers that each document must have, by their type or as `namespace:type`. An
    /// annotation in a multiFeat counts by its name. Add the layer, or correct the type of its list.
    MISSING_LAYER = "paula::missing-layer", Error;
}

/// The values that a feat may have, by its type.
pub(crate) static TAGSETS: Key = Key { format: Format::Paula, name: "tagsets", shape: Shape::Lists };
/// The list types that each document must have.
pub(crate) static REQUIRED_LAYERS: Key = Key { format: Format::Paula, name: "required-layers", shape: Shape::List };

/// The tagset for the feats called `name` in the file `file_name`.
pub(crate) fn tagset_for<'s>(settings: &'s FormatSettings, file_name: &str, name: &str) -> Option<&'s Tagset> {
    look_up(settings.lists(&TAGSETS), namespace(file_name), name, &mut String::new()).map(|(_, tagset)| tagset)
}

/// A tagset for the namespace wins over one for the name alone. `key` is left as `namespace:name`.
fn look_up<'s>(
    tagsets: Option<&'s HashMap<String, Tagset>>,
    namespace: &str,
    name: &str,
    key: &mut String,
) -> Option<(&'s String, &'s Tagset)> {
    key.clear();
    key.extend([namespace, ":", name]);
    tagsets?.get_key_value(key).or_else(|| tagsets?.get_key_value(name))
}

/// Holds the feats of one file to their tagsets.
pub(crate) struct FeatValues<'r> {
    tagsets: Option<&'r HashMap<String, Tagset>>,
    requires_layers: bool,
    /// The tagset of a `featList`, with its name.
    own: Option<(&'r String, &'r Tagset)>,
    /// Room for `namespace:name`.
    key: String,
}

impl<'r> FeatValues<'r> {
    pub fn new(layer: &Layer<'_>, job: &mut Job<'r>) -> Self {
        let settings = job.settings();
        let (tagsets, requires_layers) = (settings.lists(&TAGSETS), settings.list(&REQUIRED_LAYERS).is_some());
        let mut values = Self { tagsets, requires_layers, own: None, key: String::new() };
        if layer.kind == Kind::Feats && tagsets.is_some() {
            values.own = look_up(tagsets, layer.namespace(), layer.type_name(), &mut values.key);
            values.own.iter().for_each(|own| values.note_used(own.1, layer.type_name(), job));
        }
        values
    }

    /// Checks a value in a `featList`.
    #[inline]
    pub fn check(&mut self, value: Value<'_>, job: &mut Job<'_>) {
        if let Some(tagset) = self.own {
            self.hold(value, tagset, job);
        }
    }

    /// Checks a value in a `multiFeat`, and adds its name to `names` if layers are required.
    #[inline]
    pub fn check_named(
        &mut self,
        layer: &Layer<'_>,
        name: &str,
        value: Value<'_>,
        names: &mut IdTable<()>,
        job: &mut Job<'_>,
    ) {
        if self.tagsets.is_none() && !self.requires_layers {
            return;
        }
        if let Some(tagset) = look_up(self.tagsets, layer.namespace(), name, &mut self.key) {
            self.note_used(tagset.1, name, job);
            self.hold(value, tagset, job);
        }
        if self.requires_layers && names.insert(&self.key, ()).is_ok() {
            _ = names.insert(name, ());
        }
    }

    /// The tagset for the name alone has found its layer too, even if one for the namespace wins.
    fn note_used(&self, tagset: &Tagset, name: &str, job: &mut Job<'_>) {
        self.tagsets.and_then(|all| all.get(name)).into_iter().chain([tagset]).for_each(|used| job.note_used(used));
    }

    fn hold(&mut self, value: Value<'_>, (name, tagset): (&String, &Tagset), job: &mut Job<'_>) {
        if tagset.values.find(value.as_str()).is_some() || !job.wants(&VALUE_NOT_IN_TAGSET) {
            return;
        }
        let allowed = || tagset.values.iter().map(|(_, allowed, _)| allowed);
        let message = format!("{} is not in the project's tagset for {}", quoted(value.as_str()), quoted(name));
        let label = match tagset.values.len() {
            1..=8 => format!("expected {}", listed(allowed(), "or")),
            count => format!("not one of its {}", counted(count, "value", "values")),
        };
        job.report(
            Finding::new(&VALUE_NOT_IN_TAGSET, value.span(), message)
                .label(label)
                .related_in(&tagset.file, tagset.span, "the tagset")
                .help("correct the value, or add it to the tagset")
                .did_you_mean(tagset.nearest(value.as_str()))
                .cause(Cause::in_corpus(format!("{} {name} {}", VALUE_NOT_IN_TAGSET.code(), value.as_str()))),
        );
    }
}

pub(crate) fn check_layers(folder: &Folder<'_>, feat_names: &IdTable<()>, job: &mut Job<'_>) {
    let Some(required) = job.settings().list(&REQUIRED_LAYERS) else { return };
    // A file that could not be read may be the layer.
    if folder
        .layers
        .iter()
        .any(|layer| layer.kind == Kind::Unknown || layer.kind == Kind::MultiFeats && !layer.is_whole)
    {
        return;
    }
    for (_, name, _) in required.values.iter() {
        if feat_names.find(name).is_none() && !folder.layers.iter().any(|layer| layer.is_called(name)) {
            let help = match nearest(name, folder.layers.iter().map(Layer::type_name)) {
                Some(similar) => format!("it has a layer {}; correct that type, or add the layer", quoted(similar)),
                None => "add the layer, or take it off the list in the settings".to_owned(),
            };
            let finding =
                Finding::about(&MISSING_LAYER, folder.path, format!("the document has no layer {}", quoted(name)));
            job.report(finding.related_in(&required.file, required.span, "required here").help(help));
        }
    }
}
