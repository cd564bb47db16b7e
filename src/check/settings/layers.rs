//! Reads the tables `[layer.NAME]` and `[documents]`.

use std::sync::Arc;

use toml::de::DeTable;

use super::keys::names;
use super::read::Reader;
use super::values::{Value, boolean, choice, fault, refuse_key, span_of, string, strings, table};
use crate::diagnostic::Span;
use crate::diagnostic::wording::quoted;
use crate::formats::{FORMATS, Format};
use crate::project::{Demand, LayerRule, Pattern};

/// One key of a layer's table. It hides the same key of the same layer in a weaker scope.
pub(super) struct LayerKey {
    pub layer: Box<str>,
    pub key: &'static str,
    /// `None` for all.
    pub formats: Option<Vec<Format>>,
    /// `None` if it demands nothing, as `required = false`.
    pub rule: Option<Arc<LayerRule>>,
}

/// The keys of `[documents]` that are given.
#[derive(Default)]
pub(super) struct DocumentKeys {
    pub required_metadata: Option<Arc<[Box<str>]>>,
    pub unique_ids: Option<bool>,
}

impl Reader {
    pub(super) fn layers(&mut self, tables: Option<&Value<'_>>) -> Vec<LayerKey> {
        let mut found = Vec::new();
        for (name, value) in tables.and_then(|tables| table(tables, &mut self.out)).into_iter().flatten() {
            match value.get_ref().as_table() {
                Some(keys) => self.layer(name.get_ref(), span_of(name), keys, &mut found),
                None => {
                    let finding = fault(span_of(name), format!("{} should be a layer's table", quoted(name.get_ref())));
                    self.out.add(finding.help("write `[layer.NAME]`, and under it keys such as `values = [\"…\"]`"));
                }
            }
        }
        found
    }

    fn layer(&mut self, layer: &str, layer_span: Span, keys: &DeTable<'_>, found: &mut Vec<LayerKey>) {
        if layer.is_empty() {
            self.out.add(fault(layer_span, "a layer's name cannot be empty"));
        }
        let known = names(&["layer", layer]);
        let formats = keys.get("formats").map(|formats| self.format_list(formats));
        for (name, value) in keys.iter().filter(|(name, _)| name.get_ref() != "formats") {
            match (known.iter().find(|key| **key == name.get_ref()), value.get_ref().as_table()) {
                (Some(key), _) => {
                    let (file, key_span) = (self.out.file().clone(), span_of(name));
                    let rule = self.demand(key, value).map(|demand| LayerRule {
                        layer: layer.into(),
                        demand,
                        file,
                        layer_span,
                        key_span,
                    });
                    found.push(LayerKey {
                        layer: layer.into(),
                        key,
                        formats: formats.clone(),
                        rule: rule.map(Arc::new),
                    });
                }
                // To TOML, `[layer.pos.number]` is a table within that of `pos`.
                (None, Some(keys)) if !keys.contains_key("file") => {
                    self.layer(&format!("{layer}.{}", name.get_ref()), span_of(name), keys, found);
                }
                (None, _) => refuse_key(name, &known, &mut self.out),
            }
        }
    }

    fn demand(&mut self, key: &str, value: &Value<'_>) -> Option<Demand> {
        let (demanding, demand) = match key {
            "values" | "pattern" if value.get_ref().as_bool() == Some(false) => return None,
            "values" => return self.tagset(value).map(|tagset| Demand::Values(Arc::new(tagset))),
            "pattern" => return self.pattern(value).map(|pattern| Demand::Pattern(Arc::new(pattern))),
            "required" => (true, Demand::Required),
            "tree" => (true, Demand::Tree),
            "within-sentence" => (true, Demand::WithinSentence),
            "overlap" => (false, Demand::NoOverlap),
            "gaps" => (false, Demand::NoGaps),
            _ => unreachable!("`{key}` is listed as a key of a layer"),
        };
        (boolean(value, &mut self.out)? == demanding).then_some(demand)
    }

    fn pattern(&mut self, value: &Value<'_>) -> Option<Pattern> {
        let refuse = |error: regex::Error| {
            // The lines before the last repeat the pattern, which the diagnostic shows anyway.
            let error = error.to_string();
            let why = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            let help =
                r"to mean one of `( ) [ ] { } . * + ? | ^ $` itself, put `\` before it, within single quotes: 'PP\$'";
            fault(span_of(value), format!("this is not a regular expression: {why}")).help(help)
        };
        Pattern::new(string(value, &mut self.out)?, span_of(value)).map_err(|error| self.out.add(refuse(error))).ok()
    }

    /// A list of formats by name.
    pub(super) fn format_list(&mut self, list: &Value<'_>) -> Vec<Format> {
        let Some(items) = list.get_ref().as_array().filter(|items| !items.is_empty()) else {
            self.out.add(fault(span_of(list), "this should be a list of formats, such as `[\"folia\"]`"));
            return Vec::new();
        };
        let choices = FORMATS.map(|format| (format.name, format.format));
        items.iter().filter_map(|item| choice(item, choices, &mut self.out)).collect()
    }

    pub(super) fn documents(&mut self, value: Option<&Value<'_>>) -> DocumentKeys {
        let Some(keys) = self.table_at(&["documents"], value) else { return DocumentKeys::default() };
        let metadata = keys.get("required-metadata").map(|names| strings(names, &mut self.out));
        DocumentKeys {
            required_metadata: metadata.map(|names| names.into_iter().map(|(name, _)| name.into()).collect()),
            unique_ids: keys.get("unique-ids").and_then(|value| boolean(value, &mut self.out)),
        }
    }
}
