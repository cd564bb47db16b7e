//! What a corpus holds: its documents, words and hours, and each layer with its values.

mod coverage;
mod sink;
mod values;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub(super) use sink::Profiler;
use values::Values;

use crate::annotation::Kind;

/// The counts of one document, or of several that have been [added](Self::add) up.
#[derive(Debug, Default)]
pub(crate) struct Profile {
    pub documents: Vec<DocumentProfile>,
    pub layers: Vec<LayerProfile>,
    /// Where each layer is in `layers`, by format and name.
    numbers: BTreeMap<(&'static str, Box<str>), usize>,
}

#[derive(Debug)]
pub(crate) struct DocumentProfile {
    pub path: Arc<Path>,
    /// As `--format` takes it.
    pub format: &'static str,
    /// The format by its true name.
    pub dialect: &'static str,
    pub version: Option<Box<str>>,
    pub size: Size,
    /// Its layers, each as its place in [`Profile::layers`] with its count here.
    pub layers: Vec<(usize, usize)>,
}

/// How much there is in some documents.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub documents: usize,
    pub sentences: usize,
    pub words: usize,
    /// From the first time in each document to its last.
    pub seconds: f64,
}

impl std::ops::AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.documents += other.documents;
        self.sentences += other.sentences;
        self.words += other.words;
        self.seconds += other.seconds;
    }
}

#[derive(Debug)]
pub(crate) struct LayerProfile {
    pub format: &'static str,
    pub name: Box<str>,
    /// What carries the layer where it is first met. A tier's layer is carried by intervals.
    pub on: Kind,
    /// Its spans, links and intervals, and its values on the nodes of other layers and on words.
    pub count: usize,
    /// How many of those are spans, links or intervals, and how many of these are links.
    pub nodes: usize,
    pub links: usize,
    pub documents: usize,
    /// The words that have it, that its spans cover, or that its links start or end at.
    pub words: usize,
    /// The time that its intervals cover.
    pub seconds: f64,
    pub values: Values,
}

impl LayerProfile {
    /// A layer that one document has, with nothing counted yet.
    fn new(format: &'static str, name: &str, on: Kind) -> Self {
        Self {
            format,
            name: name.into(),
            on,
            nodes: 0,
            links: 0,
            count: 0,
            documents: 1,
            words: 0,
            seconds: 0.0,
            values: Values::default(),
        }
    }

    /// The share that it covers of the words of its format, or for a tier, of the time. `size` is that of the format.
    pub fn coverage(&self, size: Size) -> Option<f64> {
        let (part, whole) = if self.on == Kind::Interval {
            (self.seconds, size.seconds)
        } else {
            (self.words as f64, size.words as f64)
        };
        (whole > 0.0).then(|| (part / whole).min(1.0))
    }
}

impl Profile {
    pub fn add(&mut self, other: Self) {
        let numbers: Vec<usize> = other.layers.into_iter().map(|layer| self.add_layer(layer)).collect();
        for mut document in other.documents {
            document.layers.iter_mut().for_each(|(layer, _)| *layer = numbers[*layer]);
            self.documents.push(document);
        }
    }

    fn add_layer(&mut self, layer: LayerProfile) -> usize {
        let number = *self.numbers.entry((layer.format, layer.name.clone())).or_insert(self.layers.len());
        match self.layers.get_mut(number) {
            Some(known) => {
                known.count += layer.count;
                known.nodes += layer.nodes;
                known.links += layer.links;
                known.documents += layer.documents;
                known.words += layer.words;
                known.seconds += layer.seconds;
                known.values.add_all(&layer.values);
            }
            None => self.layers.push(layer),
        }
        number
    }

    pub fn size(&self) -> Size {
        let mut size = Size::default();
        self.documents.iter().for_each(|document| size += document.size);
        size
    }

    /// The size of the documents that `key` gives the same value.
    pub fn sizes_by<'p, K: Ord>(&'p self, key: impl Fn(&'p DocumentProfile) -> K) -> BTreeMap<K, Size> {
        let mut sizes = BTreeMap::<K, Size>::new();
        self.documents.iter().for_each(|document| *sizes.entry(key(document)).or_default() += document.size);
        sizes
    }

    /// The places in `layers` in the order of output: by format, by what carries them, and by name.
    pub fn layer_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.layers.len()).collect();
        order.sort_by_key(|&number| {
            let layer = &self.layers[number];
            (layer.format, layer.on as u8, &layer.name)
        });
        order
    }
}
