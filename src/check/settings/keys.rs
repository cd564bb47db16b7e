//! The keys of `annolint.toml`, table by table. The reader refuses all others, and an editor offers these.

use crate::formats::FORMATS;
use crate::formats::settings::Shape;

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyInfo {
    pub name: &'static str,
    /// One plain sentence.
    pub summary: &'static str,
    pub takes: Takes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    /// A value. If only a few are possible, they are given as TOML.
    Value(&'static [&'static str]),
    /// `[name]`
    Table,
    /// `[[name]]`
    Tables,
}

const ANY: Takes = Takes::Value(&[]);
const SWITCH: Takes = Takes::Value(&["true", "false"]);

const fn key(name: &'static str, takes: Takes, summary: &'static str) -> KeyInfo {
    KeyInfo { name, summary, takes }
}

const TOP: &[KeyInfo] = &[
    key("version", Takes::Value(&["1"]), "The version of this file's format."),
    key("include", ANY, "Check only these files and folders."),
    key("exclude", ANY, "Leave out these files and folders."),
    key("strict", SWITCH, "Make every warning an error."),
    key("catalogs", ANY, "OASIS XML catalogs, which map addresses to local files."),
    key("guideline", Takes::Tables, "A rule of your own: a condition on words, spans, links or intervals."),
    key("guidelines", ANY, "Files that hold further guidelines."),
    key("override", Takes::Tables, "Other settings for some paths."),
];

const OVERRIDE: &[KeyInfo] = &[key("paths", ANY, "The files and folders that this override is for.")];

/// These stand at the top, or in an override.
const SCOPE: &[KeyInfo] = &[
    key("rules", Takes::Table, "`error`, `warning` or `off` for a rule, or for all whose code starts alike."),
    key("schemas", Takes::Table, "Schemas of your own, by format."),
    key("layer", Takes::Table, "What you demand of each layer, under its name."),
    key("documents", Takes::Table, "What you demand of each document as a whole."),
];

const LAYER: &[KeyInfo] = &[
    key("values", ANY, "The values that the layer may have: a list, or a file with one a line."),
    key("pattern", ANY, "A regular expression that each value must match as a whole."),
    key("required", SWITCH, "Every word must have it; for spans, links or a tier, every document."),
    key("tree", SWITCH, "Its links must give each word one head, make no cycle and leave one root a sentence."),
    key("within-sentence", SWITCH, "Each of its spans or links must stay within one sentence."),
    key("overlap", SWITCH, "Whether its spans or intervals may overlap."),
    key("gaps", SWITCH, "Whether there may be gaps between its intervals, or words in none of its spans."),
    key("formats", ANY, "The formats that this table is for; by default all."),
];

const GUIDELINE: &[KeyInfo] = &[
    key("name", ANY, "Letters, digits and hyphens. The code of the rule is `guideline::` and this name."),
    key("for", ANY, "What the rule is about, in XPath over the view: `word[@pos = 'DET']`."),
    key("must", ANY, "What must hold of each of those, in XPath."),
    key("message", ANY, "What to say if it does not. `{.}` and `{@pos}` show values."),
    key("at", ANY, "The characters to point at, such as `@pos`."),
    key("help", ANY, "What to do about it."),
    key("severity", Takes::Value(&["\"error\"", "\"warning\"", "\"off\""]), "By default it is an error."),
    key("paths", ANY, "The files and folders that it is for; by default all."),
    key("formats", ANY, "The formats that it is for; by default all."),
];

const SCHEMAS: &[KeyInfo] = &[
    key("other", ANY, "Schemas for XML of no known format; `auto` takes those that each document names."),
    key("embedded-rules", SWITCH, "Also run the Schematron rules that stand in these schemas."),
    key("phase", ANY, "The phase of the Schematron rules."),
    key("xinclude", SWITCH, "Carry out XInclude in the documents that these schemas are for."),
];

const DOCUMENTS: &[KeyInfo] = &[
    key("required-metadata", ANY, "The metadata that every document must have."),
    key("unique-ids", SWITCH, "No two documents may have the same id."),
];

/// The keys of the table at `path`, such as `["override", "layer", "pos"]`. There are none where the user chooses the
/// names.
pub(crate) fn keys(path: &[&str]) -> Vec<KeyInfo> {
    let formats = || FORMATS.iter().filter(|format| !format.settings.is_empty());
    match path {
        [] => {
            let formats = formats().map(|format| key(format.name, Takes::Table, "Settings for this format alone."));
            TOP.iter().chain(SCOPE).copied().chain(formats).collect()
        }
        ["override"] => [OVERRIDE, SCOPE].concat(),
        ["override", rest @ ..] => keys(rest),
        ["layer", _, ..] => LAYER.to_vec(),
        ["documents"] => DOCUMENTS.to_vec(),
        ["guideline"] => GUIDELINE.to_vec(),
        ["schemas"] => {
            let known = FORMATS
                .iter()
                .map(|format| key(format.name, ANY, "Your schema for this format, or a list of schemas."));
            known.chain(SCHEMAS.iter().copied()).collect()
        }
        [name] => {
            let own = formats().filter(|format| format.name == *name).flat_map(|format| format.settings);
            own.map(|own| match own.shape {
                Shape::Name => key(own.name, ANY, "A name, in quotes."),
                Shape::List => key(own.name, ANY, "A list of values, or a file with one a line."),
                Shape::Files => key(own.name, Takes::Table, "The path of a file under each name."),
                Shape::Severities => key(own.name, Takes::Table, "`error`, `warning` or `off` under each name."),
                Shape::Lists => key(own.name, Takes::Table, "A list of values under each name."),
            })
            .collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn names(path: &[&str]) -> Vec<&'static str> {
    keys(path).iter().map(|key| key.name).collect()
}
