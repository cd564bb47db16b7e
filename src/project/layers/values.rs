//! `values` and `pattern`.

use hashbrown::HashMap;
use regex::Regex;

use super::{Demand, Layer, LayerRule};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};

rules! {
    /// A layer has a value that the project does not list.
    ///
    /// `values` in the layer's table of `annolint.toml` lists all that the layer may have. Case and spaces matter.
    /// Correct the value, or add it to the list.
    NOT_LISTED = "layer::value-not-listed", Error;

    /// A layer has a value that does not match the project's pattern.
    ///
    /// `pattern` in the layer's table of `annolint.toml` is a regular expression that each value must match from its
    /// first character to its last. Correct the value, or widen the pattern.
    PATTERN = "layer::value-pattern", Error;
}

/// A regular expression for whole values.
pub(crate) struct Pattern {
    written: Box<str>,
    whole: Regex,
    /// Where the settings give it.
    span: Span,
}

impl Pattern {
    pub fn new(written: &str, span: Span) -> Result<Self, regex::Error> {
        // Alone first, since `a)(b` would pass within the brackets.
        Regex::new(written)?;
        Ok(Self { written: written.into(), whole: Regex::new(&format!(r"\A(?:{written})\z"))?, span })
    }

    pub(super) fn matches(&self, value: &str) -> bool {
        self.whole.is_match(value)
    }
}

pub(super) fn judge(layer: Layer<'_>, rule: &LayerRule, out: &mut Vec<Finding>) {
    // A wrong value tends to recur, and is worded once.
    let mut worded: HashMap<&str, (Finding, Option<&str>)> = HashMap::new();
    let labels = layer.graph.nodes().flat_map(|node| layer.graph.labels(node));
    for value in labels.filter(|label| label.layer == layer.number).map(|label| label.value) {
        if !rule.allows(value.text) {
            let (finding, meant) = worded.entry(value.text).or_insert_with(|| refusal(rule, value.text));
            let finding = Finding { span: Some(value.place.span), ..finding.clone() };
            out.push(finding.in_file(value.place.file).did_you_mean(*meant));
        }
    }
}

/// A finding without its place, and the value that was probably meant.
fn refusal<'r>(rule: &'r LayerRule, value: &str) -> (Finding, Option<&'r str>) {
    let shown = if value.is_empty() { "an empty value".to_owned() } else { quoted(value) };
    let layer = quoted(&rule.layer);
    let (finding, meant) = match &rule.demand {
        Demand::Values(tagset) => {
            let label = match tagset.values.len() {
                1..=8 => format!("expected {}", listed(tagset.values.iter().map(|(_, value, ())| value), "or")),
                count => format!("not one of its {}", counted(count, "value", "values")),
            };
            let finding =
                Finding::new(&NOT_LISTED, Span::default(), format!("{shown} is not among the values of {layer}"));
            let finding = finding.label(label).help("correct the value, or add it to the list");
            (finding.related_in(&rule.file, rule.key_span, "they are listed here"), tagset.nearest(value))
        }
        Demand::Pattern(pattern) => {
            let finding =
                Finding::new(&PATTERN, Span::default(), format!("{shown} does not match the pattern of {layer}"));
            let finding = finding.label(format!("expected {}", quoted(&pattern.written)));
            (
                finding.help("correct the value, or widen the pattern").related_in(
                    &rule.file,
                    pattern.span,
                    "the pattern",
                ),
                None,
            )
        }
        _ => unreachable!("only these refuse a value"),
    };
    let cause = Cause::in_corpus(format!("{} {} {value}", finding.rule.code(), rule.layer));
    (finding.cause(cause), meant)
}
