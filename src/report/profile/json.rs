//! The profile as one JSON object. Fields may be added, never removed.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{dialects, layers};
use crate::check::Reading;
use crate::project::{Profile, Size};
use crate::report::json::{write_array, write_value};

const VERSION: u32 = 1;

/// Writes the `wanted` layers, or else all.
pub(crate) fn write(profile: &Profile, wanted: &[String], reading: &Reading, out: &mut impl Write) -> io::Result<()> {
    let Size { documents, sentences, words, seconds } = profile.size();
    write!(out, r#"{{"version":{VERSION},"documents":{documents},"sentences":{sentences},"words":{words}"#)?;
    for (key, number) in [("seconds", seconds), ("hours", seconds / 3600.0)] {
        write!(out, r#","{key}":"#)?;
        write_value(&rounded(number), out)?;
    }
    out.write_all(br#","formats":"#)?;
    let formats = dialects(profile).into_iter();
    write_array(
        formats.map(|((format, name, version), size)| Dialect { format, name, version, documents: size.documents }),
        out,
    )?;
    out.write_all(br#","layers":"#)?;
    let layers = layers(profile, wanted).into_iter().map(|(layer, size)| Layer {
        format: layer.format,
        name: &layer.name,
        on: layer.on.name(),
        count: layer.count,
        documents: layer.documents,
        coverage: layer.coverage(size).map(rounded),
        truncated: layer.values.is_cut,
        values: layer.values.by_frequency(),
    });
    write_array(layers, out)?;
    out.write_all(br#","by_document":"#)?;
    let documents = profile.documents.iter().map(|document| Document {
        path: document.path.to_string_lossy(),
        format: document.format,
        sentences: document.size.sentences,
        words: document.size.words,
        seconds: rounded(document.size.seconds),
        layers: document.layers.iter().map(|&(layer, count)| (&*profile.layers[layer].name, count)).collect(),
    });
    write_array(documents, out)?;
    out.write_all(br#","incomplete":"#)?;
    write_array(reading.incomplete.iter().map(|(path, _)| path.to_string_lossy()), out)?;
    out.write_all(b"}\n")
}

/// Without the noise that sums of fractions gather.
fn rounded(number: f64) -> f64 {
    (number * 1e6).round() / 1e6
}

#[derive(Serialize)]
struct Dialect<'p> {
    format: &'p str,
    name: &'p str,
    version: Option<&'p str>,
    documents: usize,
}

#[derive(Serialize)]
struct Layer<'p> {
    format: &'p str,
    name: &'p str,
    on: &'p str,
    count: usize,
    documents: usize,
    coverage: Option<f64>,
    truncated: bool,
    #[serde(serialize_with = "as_object")]
    values: Vec<(&'p str, usize)>,
}

#[derive(Serialize)]
struct Document<'p> {
    path: Cow<'p, str>,
    format: &'p str,
    sentences: usize,
    words: usize,
    seconds: f64,
    #[serde(serialize_with = "as_object")]
    layers: Vec<(&'p str, usize)>,
}

fn as_object<S: Serializer>(counts: &[(&str, usize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(counts.iter().copied())
}
