//! Applies a schema to a document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Assertion, Context, NOT_RUN, Pattern, Schematron};
use crate::diagnostic::{Finding, Rule};
use crate::formats::Run;
use crate::project::written::{finding_at, subject_of, unevaluated};
use crate::query::{Evaluator, Failure, Item, Node, OtherFiles, Outcome, Tree};

/// Whether the findings of a rule would be reported.
type Wants<'a> = &'a dyn Fn(&'static Rule) -> bool;

impl Schematron {
    /// Holds a file to several schemas, and returns the other files that their expressions asked for.
    pub fn check_all(
        schemas: &[Arc<Self>],
        run: &Run,
        path: &Arc<Path>,
        wants: Wants<'_>,
        findings: &mut Vec<Finding>,
    ) -> Vec<PathBuf> {
        let mut uses = Vec::new();
        if !schemas.iter().flat_map(|schema| schema.rules()).any(wants) {
            return uses;
        }
        match Tree::read(&run.sources, path, run.read_options) {
            Ok(tree) => {
                let others = OtherFiles::new(&run.sources, &run.cache);
                for schema in schemas {
                    let evaluator = Evaluator::new(&tree, &schema.keys, &others);
                    let mut check = Check { evaluator, wants, findings };
                    schema.patterns.iter().for_each(|pattern| check.pattern(pattern, &tree));
                    uses.extend(check.evaluator.into_uses());
                }
            }
            Err(why) => {
                findings.push(Finding::about(&NOT_RUN, path, format!("the Schematron rules were not run: {why}")))
            }
        }
        uses
    }
}

struct Check<'a, 't> {
    evaluator: Evaluator<'t>,
    wants: Wants<'a>,
    findings: &'a mut Vec<Finding>,
}

impl<'t> Check<'_, 't> {
    fn pattern(&mut self, pattern: &'t Pattern, document: &'t Tree) {
        // A rule that is not wanted still takes its nodes from those after it.
        let Some(last) = pattern.rules.iter().rposition(|context| self.first_wanted(context).is_some()) else { return };
        self.evaluator.start_rule();
        let trees = match &pattern.documents {
            None => Ok(vec![document]),
            Some(names) => self
                .evaluator
                .items(names, document.root())
                .and_then(|names| names.into_iter().map(|name| self.evaluator.open(&name.into_text())).collect()),
        };
        let contexts = &pattern.rules[..=last];
        match trees {
            Ok(trees) => trees.into_iter().for_each(|tree| self.rules(contexts, pattern.is_exclusive, tree)),
            Err(failure) => {
                contexts.iter().for_each(|context| self.undecided(context, context, document.root(), &failure))
            }
        }
    }

    fn first_wanted(&self, context: &'t Context) -> Option<&'t Assertion> {
        context.assertions.iter().find(|assertion| (self.wants)(assertion.rule))
    }

    fn rules(&mut self, contexts: &'t [Context], is_exclusive: bool, tree: &'t Tree) {
        let mut taken = vec![false; if is_exclusive && contexts.len() > 1 { tree.len() } else { 0 }];
        for (index, context) in contexts.iter().enumerate() {
            self.evaluator.start_rule();
            let matches = match self.evaluator.matches(&context.pattern, tree) {
                Ok(matches) => matches,
                // It is then unknown which nodes are left for the later rules.
                Err(failure) => {
                    return contexts[index..]
                        .iter()
                        .for_each(|lost| self.undecided(lost, context, tree.root(), &failure));
                }
            };
            for (node, failure) in &matches.undecided {
                if taken.get(node.index()) != Some(&true) {
                    self.undecided(context, context, *node, failure);
                }
            }
            let mut wanted: Vec<_> =
                context.assertions.iter().filter(|assertion| (self.wants)(assertion.rule)).collect();
            for node in matches.items.iter().filter_map(Item::node) {
                let flag = taken.get_mut(node.index()).filter(|_| std::ptr::eq(node.tree(), tree));
                if !flag.is_some_and(|flag| std::mem::replace(flag, true)) {
                    wanted.retain(|assertion| self.apply(assertion, node));
                }
            }
        }
    }

    /// Reports that `context` was not applied at a node, since `failed` could not be matched.
    fn undecided(&mut self, context: &'t Context, failed: &Context, node: Node<'t>, failure: &Failure) {
        if let Some(Assertion { rule, severity, .. }) = self.first_wanted(context) {
            self.findings.push(unevaluated(rule, *severity, &failed.origin, node, failure, &self.evaluator));
        }
    }

    /// Returns whether it makes sense to go on with the assertion.
    fn apply(&mut self, assertion: &'t Assertion, node: Node<'t>) -> bool {
        let Err(failure) = self.judge(assertion, node) else { return true };
        let Assertion { rule, severity, origin, .. } = assertion;
        self.findings.push(unevaluated(rule, *severity, origin, node, &failure, &self.evaluator));
        if failure == Failure::Limit {
            self.evaluator.start_rule();
        }
        failure != Failure::Limit
    }

    fn judge(&mut self, assertion: &'t Assertion, node: Node<'t>) -> Outcome<()> {
        if self.evaluator.holds(&assertion.test, node)? == assertion.is_report {
            let message = assertion.message.fill(&mut self.evaluator, node, " ")?;
            let help = Some(assertion.help.fill(&mut self.evaluator, node, " ")?).filter(|help| !help.is_empty());
            let subject = subject_of(assertion.subject.as_deref(), &mut self.evaluator, node);
            let finding =
                Finding { severity: assertion.severity, help, ..finding_at(assertion.rule, subject, message) };
            self.findings.push(finding.related_in(&assertion.origin.file, assertion.origin.span, "the rule"));
        }
        Ok(())
    }
}
