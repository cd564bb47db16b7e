//! A project's guidelines: conditions in XPath on the view of a document.

mod compile;
mod names;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use compile::{condition, pattern, template};
pub(crate) use names::LayerUse;

use super::written::{Origin, Template, finding_at, subject_of, unevaluated};
use crate::annotation::Graph;
use crate::diagnostic::{Finding, Rule, rules};
use crate::query::{Evaluator, Expression, Failure, Item, Node, OtherFiles, Outcome, View};

rules! {
    /// The project's guidelines were not run on a document.
    ///
    /// A guideline needs the whole document: if a part is lost, a word would seem to lack the head that it has. Mend the
    /// fault that ended the reading, and check the document again.
    NOT_RUN = "guideline::not-run", Unchecked;

    /// A guideline names a layer that none of the checked documents has.
    ///
    /// Such a guideline finds nothing, or finds fault with everything. `incoming(., 'dependancy')` should be
    /// `incoming(., 'dependency')`, and `@lema` should be `@lemma`. `annolint view FILE` shows the names that a
    /// document has.
    UNKNOWN_LAYER = "guideline::unknown-layer", Warning;
}

pub(crate) struct Guideline {
    pub rule: &'static Rule,
    /// Where its name is written.
    pub origin: Origin,
    /// The nodes that it is about.
    pub pattern: Expression,
    pub condition: Expression,
    pub message: Template,
    pub help: Template,
    /// The node at which a finding stands.
    pub subject: Option<Expression>,
    /// The layers that its expressions name.
    pub layers: Vec<LayerUse>,
}

/// Holds a document to the guidelines, and returns the other files that their expressions asked for. `is_part` says
/// that it is meant to be included in another, so that it is not judged as a whole.
pub(crate) fn judge(
    guidelines: &[Arc<Guideline>],
    graph: &Graph,
    is_part: bool,
    others: &OtherFiles,
    findings: &mut Vec<Finding>,
) -> Vec<PathBuf> {
    let Some(view) = graph.is_whole.then(|| View::new(graph)).flatten() else {
        let why = if graph.is_whole { "is larger than 4 GB" } else { "could not be read in full" };
        findings.push(Finding::about(
            &NOT_RUN,
            &graph.path,
            format!("the guidelines were not run, since the document {why}"),
        ));
        return Vec::new();
    };
    let mut evaluator = Evaluator::of_view(&view, others);
    for guideline in guidelines {
        evaluator.start_rule();
        guideline.apply(&view, is_part, &mut evaluator, findings);
    }
    evaluator.into_uses()
}

impl Guideline {
    /// Whether its verdict may depend on other files.
    pub fn reads_files(&self) -> bool {
        self.pattern.reads_files || self.condition.reads_files
    }

    fn apply<'t>(
        &'t self,
        view: &'t View<'t>,
        is_part: bool,
        evaluator: &mut Evaluator<'t>,
        findings: &mut Vec<Finding>,
    ) {
        let root = view.tree().root();
        let (items, mut failures) = match evaluator.matches(&self.pattern, view.tree()) {
            Ok(matches) => (matches.items, matches.undecided),
            Err(failure) => (Vec::new(), vec![(root, failure)]),
        };
        for item in items {
            let Item::Node(node) = item else {
                failures
                    .push((root, Failure::Error("`for` must find nodes, such as `word[…]`, but gives a value".into())));
                break;
            };
            if is_part && node.parent().is_none_or(|parent| parent == root) {
                continue;
            }
            match self.fault_at(node, evaluator) {
                Ok(fault) => findings.extend(fault),
                Err(failure @ Failure::Error(_)) => failures.push((node, failure)),
                Err(Failure::Limit) => {
                    failures.push((node, Failure::Limit));
                    break;
                }
            }
        }
        let (rule, origin) = (self.rule, &self.origin);
        findings.extend(
            failures
                .iter()
                .map(|(node, failure)| unevaluated(rule, rule.severity(), origin, *node, failure, evaluator)),
        );
    }

    fn fault_at<'t>(&'t self, node: Node<'t>, evaluator: &mut Evaluator<'t>) -> Outcome<Option<Finding>> {
        if evaluator.holds(&self.condition, node)? {
            return Ok(None);
        }
        let message = self.message.fill(evaluator, node, ", ")?;
        let help = Some(self.help.fill(evaluator, node, ", ")?).filter(|help| !help.is_empty());
        Ok(Some(Finding { help, ..finding_at(self.rule, subject_of(self.subject.as_ref(), evaluator, node), message) }))
    }
}
