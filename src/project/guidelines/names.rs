//! Layers that are misspelt. Only the documents tell which layers there are, so this is known only after a run.

use std::ops::Range;

use super::UNKNOWN_LAYER;
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{nearest, quoted};
use crate::project::written::Origin;
use crate::query::view::attribute_name;
use crate::query::{Expression, Mentioned, Mistake};
use crate::source::Sources;

/// The attributes of the view that are no layers.
const FIXED: [&str; 8] = ["id", "label", "layer", "name", "start", "end", "format", "path"];

/// A layer that an expression names.
pub(crate) struct LayerUse {
    is_attribute: bool,
    /// The text that holds the expression, and where the name stands in it.
    text: String,
    range: Range<usize>,
    name: String,
    origin: Origin,
}

impl LayerUse {
    /// Those in an expression that was compiled from `text`.
    pub fn all_in(expression: &Expression, text: &str, origin: &Origin) -> Vec<Self> {
        let mentions = expression.mentions.iter().filter(|mention| match mention.kind {
            Mentioned::Element => false,
            Mentioned::Attribute => !expression.reads_files && !FIXED.contains(&&*mention.name),
            Mentioned::Layer => true,
        });
        let uses = mentions.map(|mention| Self {
            is_attribute: mention.kind == Mentioned::Attribute,
            text: text.to_owned(),
            range: mention.range.clone(),
            name: mention.name.clone(),
            origin: origin.clone(),
        });
        uses.collect()
    }

    /// What is wrong with it, if it is not among `layers` but is much like one of them. With `is_whole_project`, to
    /// be absent is enough.
    pub fn mistake(&self, layers: &[&str], is_whole_project: bool) -> Option<Box<Mistake>> {
        let known: Vec<String> = match self.is_attribute {
            true => layers.iter().map(|layer| attribute_name(layer)).chain(FIXED.map(String::from)).collect(),
            false => layers.iter().map(|&layer| layer.to_owned()).collect(),
        };
        // The second value of a layer is `NAME.2`.
        let plain =
            self.name.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(plain, _)| plain);
        if known.iter().any(|known| *known == self.name || Some(known.as_str()) == plain) {
            return None;
        }
        let meant = nearest(&self.name, known.iter().map(String::as_str));
        let mistake =
            Mistake::new(self.range.clone(), format!("no checked document has a layer {}", quoted(&self.name)));
        (meant.is_some() || is_whole_project)
            .then(|| mistake.help("`annolint view FILE` shows the layers of a document").meant(meant))
    }

    pub fn report(&self, sources: &Sources, mistake: Mistake) -> Finding {
        self.origin.report(&UNKNOWN_LAYER, sources, &self.text, mistake)
    }
}
