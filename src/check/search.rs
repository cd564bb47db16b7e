//! What an expression finds in the views of documents.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::locating::to_diagnostics;
use crate::annotation::Graph;
use crate::diagnostic::wording::grouped;
use crate::diagnostic::{Diagnostic, Finding, Level, Rule, Span};
use crate::formats::Cache;
use crate::project::guidelines::{self, LayerUse};
use crate::project::written::{Origin, finding_at};
use crate::query::{
    Evaluator, Expression, Failure, Item, Kind, Mistake, NoTree, Node, OtherFiles, View, normalize_space,
};
use crate::source::{Overlay, Sources};

/// The name under which the expression is shown, as if it were a file.
const EXPRESSION: &str = "<expression>";

/// It heads a mistake in the expression. No check reports it, so it is not listed.
static FIND: Rule = Rule { code: "annolint find", level: Level::Error, text: &[] };

pub(crate) struct Search {
    text: String,
    pattern: Expression,
    cache: Arc<Cache>,
    /// Those of the documents so far.
    layers: BTreeSet<String>,
}

/// What was found in one document. A match is held as a diagnostic, since it is located and shown like one.
#[derive(Default)]
pub(crate) struct Found {
    /// In the order of the files. The message is the text of the node, and the label its name in the view. A value
    /// that is no node stands at the whole document, and has no label.
    pub matches: Vec<Diagnostic>,
    /// Where the expression could not be evaluated, and why.
    pub failures: Vec<Diagnostic>,
}

/// Mistakes in the expression, and the sources in which they can be shown.
pub(crate) struct Mistakes(pub Vec<Diagnostic>, pub Sources);

impl Search {
    pub fn new(text: &str) -> Result<Self, Mistakes> {
        match guidelines::pattern(&origin(text).file, text) {
            Ok(pattern) => Ok(Self { text: text.to_owned(), pattern, cache: Arc::default(), layers: BTreeSet::new() }),
            Err(mistake) => Err(mistakes(text, [mistake], Finding::from)),
        }
    }

    pub fn look_in(&mut self, graph: &Graph, sources: &Sources) -> Found {
        self.layers.extend(graph.layer_names().map(str::to_owned));
        let whole = |message: String| Finding::about(&FIND, &graph.path, message);
        let Some(view) = View::new(graph) else {
            return Found {
                failures: to_diagnostics(sources, vec![whole(NoTree::TooLarge.to_string())]),
                ..Found::default()
            };
        };
        let others = OtherFiles::new(sources, &self.cache);
        let mut evaluator = Evaluator::of_view(&view, &others);
        let (items, undecided) = match evaluator.matches(&self.pattern, view.tree()) {
            Ok(matches) => (matches.items, matches.undecided),
            Err(failure) => (Vec::new(), vec![(view.tree().root(), failure)]),
        };
        let failures = undecided.into_iter().map(|(node, failure)| {
            let why = match failure {
                Failure::Error(why) => why.into(),
                Failure::Limit => {
                    format!("the expression has met the limit on work, {} steps", grouped(evaluator.step_limit()))
                }
            };
            finding_at(&FIND, node, why)
        });
        let nodes = items.iter().filter_map(Item::node).map(|node| {
            finding_at(&FIND, node, normalize_space(view.describe(node).into()).into_owned()).label(name_of(node))
        });
        let mut matches = to_diagnostics(sources, nodes.collect());
        // Values keep their order, and may repeat.
        let values = items.into_iter().filter(|item| item.node().is_none());
        matches.extend(values.flat_map(|value| to_diagnostics(sources, vec![whole(value.into_text().into_owned())])));
        Found { matches, failures: to_diagnostics(sources, failures.collect()) }
    }

    /// The layers that the expression names and that no document had.
    pub fn unknown_layers(&self) -> Mistakes {
        let names: Vec<_> = self.layers.iter().map(String::as_str).collect();
        let uses = LayerUse::all_in(&self.pattern, &self.text, &origin(&self.text));
        let warning = |finding| Finding { rule: &guidelines::UNKNOWN_LAYER, ..Finding::warning(finding) };
        mistakes(&self.text, uses.iter().filter_map(|layer| layer.mistake(&names, true)), warning)
    }
}

fn name_of(node: Node<'_>) -> String {
    match node.kind() {
        Kind::Attribute => format!("@{}", node.name()),
        Kind::Element => node.name().to_owned(),
        Kind::Root => "/".to_owned(),
        _ => "text()".to_owned(),
    }
}

fn origin(text: &str) -> Origin {
    Origin { file: Path::new(EXPRESSION).into(), span: Span::at(0, text.len()) }
}

fn mistakes(text: &str, all: impl IntoIterator<Item = Box<Mistake>>, finish: fn(Finding) -> Finding) -> Mistakes {
    let mut files = Overlay::default();
    files.insert_text(Path::new(EXPRESSION), text);
    let sources = Sources::new(files);
    let findings = all.into_iter().map(|mistake| finish(origin(text).report(&FIND, &sources, text, *mistake)));
    Mistakes(to_diagnostics(&sources, findings.collect()), sources)
}
