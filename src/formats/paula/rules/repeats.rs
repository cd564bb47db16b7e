//! A list should give a node one value.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::text::describe;
use crate::annotation::Spanned;
use crate::diagnostic::rules;
use crate::diagnostic::wording::quoted;
use crate::formats::Job;
use crate::formats::paula::model::{Field, Folder, Follower, Kind, NodeKind, Record, Role, media};

rules! {
    /// One list gives a node two different values.
    ///
    /// Tools keep one value for each annotation of a node, so the other is lost. Often one of the two pointers was
    /// meant for a neighbour. Correct that pointer, or remove one of the feats. Metadata and media files may repeat.
    REPEATED_FEAT = "paula::repeated-feat", Warning;
}

/// The most names in a multiFeat that are compared as they come.
const NAME_LIMIT: usize = 64;

/// Notices, at little cost, that a list may repeat itself. Only such a list is read again and compared in full.
#[derive(Default)]
pub(crate) struct Watch {
    /// A bit for each node of the folder that the list has annotated.
    annotated: Vec<u64>,
    /// A few bytes of each name in the open multiFeat.
    names: Vec<[u8; 4]>,
    pub has_noticed: bool,
}

impl Watch {
    #[inline]
    pub fn node(&mut self, number: u32) {
        let (word, bit) = (number as usize / 64, 1 << (number % 64));
        if word >= self.annotated.len() {
            self.annotated.resize(2 * word + 64, 0);
        }
        self.has_noticed |= self.annotated[word] & bit != 0;
        self.annotated[word] |= bit;
        self.names.clear();
    }

    #[inline]
    pub fn name(&mut self, name: &[u8]) {
        let byte = |at: usize| name.get(at).copied().unwrap_or_default();
        let sample = [name.len() as u8, byte(0), byte(name.len() / 2), byte(name.len().wrapping_sub(1))];
        if self.names.len() == NAME_LIMIT || self.names.contains(&sample) {
            self.has_noticed = true;
        } else {
            self.names.push(sample);
        }
    }
}

pub(super) fn check(folder: &Folder<'_>, job: &mut Job<'_>) {
    for (file, layer) in folder.layers.iter().enumerate() {
        if matches!(layer.kind, Kind::Feats | Kind::MultiFeats)
            && layer.needs_second_look
            && let Some(document) = job.open(layer.path)
        {
            compare(folder, &Record::read(document, file, layer), job);
        }
    }
}

fn compare(folder: &Folder<'_>, record: &Record, job: &mut Job<'_>) {
    let (layer, mut follower) = (&folder.layers[record.file], Follower::new(folder));
    let mut first_values: HashMap<(u32, &str), Spanned<&str>> = HashMap::new();
    for (item, inner) in record.groups() {
        // A feat with a target is a relation, of which a node may have many. One on a range has its own warning.
        let is_on_range = record.get(item, Field::Href).is_some_and(|href| href.text.contains("range-to"));
        if is_on_range || record.get(item, Field::Target).is_some() {
            continue;
        }
        let &[found] = follower.nodes(record, item, Field::Href, Role::Feat) else { continue };
        for feat in if layer.kind == Kind::Feats { std::slice::from_ref(item) } else { inner } {
            let name = record.get(feat, Field::Name).map_or(layer.type_name(), |name| name.text);
            let Some(value) = record.get(feat, Field::Value) else { continue };
            let is_pointer =
                value.text.contains('#') && !follower.nodes(record, feat, Field::Value, Role::Value).is_empty();
            if found.kind == NodeKind::Group || is_pointer || media::is_address(name, value.text) {
                continue;
            }
            match first_values.entry((found.number, name)) {
                Entry::Vacant(vacancy) => _ = vacancy.insert(value),
                Entry::Occupied(first) if first.get().text == value.text => {}
                Entry::Occupied(first) => {
                    let ((file, node), first) = (folder.node(found.number), first.get());
                    let (node, values) =
                        (describe(folder, file, node), [quoted(first.text), quoted(value.text)].join(" and "));
                    let message = format!("{node} has two values for {}: {values}", quoted(name));
                    job.report(
                        (layer.fault(&REPEATED_FEAT, value.span, message))
                            .label("the second value")
                            .related(first.span, "the first value")
                            .help("tools keep only one; if a pointer was meant for another node, correct it, or else remove one of the two"),
                    );
                }
            }
        }
    }
}
