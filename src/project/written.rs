//! What guidelines and Schematron have in common: rules that a project has written, their messages, and their faults.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::wording::{grouped, quoted};
use crate::diagnostic::{Finding, Level, Rule, Severity, Span};
use crate::query::{Evaluator, Expression, Failure, Item, Mistake, Node, Outcome, normalize_space};
use crate::source::Sources;

/// The most characters of one value in a message.
const VALUE_LIMIT: usize = 200;

/// Where an expression is written.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub file: Arc<Path>,
    pub span: Span,
}

impl Origin {
    /// Where a range of `text`, which is what stands here, is written. Quotes and escapes make the two differ, so the
    /// characters are looked up in the file.
    pub fn span_of(&self, sources: &Sources, text: &str, range: &Range<usize>) -> Span {
        let (file, part) = (sources.read_text(&self.file).unwrap_or_default(), &text[range.clone()]);
        let written = file.get(self.span.start as usize..self.span.end as usize).unwrap_or_default();
        let at = written.find(text).map(|start| start + range.start).or_else(|| {
            let is_alike = written.matches(part).count() == text.matches(part).count();
            written
                .match_indices(part)
                .nth(text[..range.start].matches(part).count())
                .filter(|_| is_alike)
                .map(|(at, _)| at)
        });
        at.filter(|_| !part.is_empty()).map_or(self.span, |at| Span::at(self.span.start + at as u64, part.len()))
    }

    /// A mistake in the expression `text`, as a finding of `rule`.
    pub fn report(&self, rule: &'static Rule, sources: &Sources, text: &str, mistake: Mistake) -> Finding {
        let span = self.span_of(sources, text, &mistake.range);
        let finding = Finding { help: mistake.help, ..Finding::new(rule, span, mistake.message).in_file(&self.file) };
        let finding = finding.did_you_mean(mistake.meant.as_deref());
        if span.len() == mistake.range.len() { finding } else { Finding { fix: None, ..finding } }
    }
}

/// A text with expressions in it.
#[derive(Default)]
pub(crate) struct Template(pub Vec<Part>);

pub(crate) enum Part {
    Text(String),
    Value(Expression),
}

impl Template {
    /// The text on one line, with `…` for each value.
    pub fn outline(&self) -> String {
        let parts = self.0.iter().map(|part| if let Part::Text(text) = part { text } else { "…" });
        normalize_space(parts.collect()).into_owned()
    }

    /// The text at `node`, on one line, with `separator` between the items of a value.
    pub fn fill<'t>(&'t self, evaluator: &mut Evaluator<'t>, node: Node<'t>, separator: &str) -> Outcome<String> {
        let mut out = String::new();
        for part in &self.0 {
            match part {
                Part::Text(text) => out.push_str(text),
                Part::Value(expression) => match evaluator.text(expression, node, separator) {
                    Ok(value) => {
                        let value = normalize_space_within(&value);
                        out.extend(value.chars().take(VALUE_LIMIT));
                        out.extend(value.chars().nth(VALUE_LIMIT).map(|_| '…'));
                    }
                    // The fault itself is certain, and must not be lost over its wording.
                    Err(Failure::Error(why)) => out.extend(["(", &why, ")"]),
                    Err(Failure::Limit) => return Err(Failure::Limit),
                },
            }
        }
        Ok(normalize_space(out.into()).into_owned())
    }
}

/// `text` with each run of white space as one space, also at its ends.
fn normalize_space_within(text: &str) -> String {
    let edge = |is_space: bool| if is_space { " " } else { "" };
    let (starts, ends) = (text.len() > text.trim_ascii_start().len(), text.len() > text.trim_ascii_end().len());
    [edge(starts), &normalize_space(text.into()), edge(ends)].concat()
}

/// A finding on the characters of a node.
pub(crate) fn finding_at(rule: &'static Rule, node: Node<'_>, message: String) -> Finding {
    match node.place() {
        Some(place) => Finding::new(rule, place.span, message).in_file(place.file),
        None => Finding::about(rule, node.tree().path(), message),
    }
}

/// The first node of `subject` at `node`, or else `node` itself.
pub(crate) fn subject_of<'t>(
    subject: Option<&'t Expression>,
    evaluator: &mut Evaluator<'t>,
    node: Node<'t>,
) -> Node<'t> {
    let items = subject.and_then(|subject| evaluator.items(subject, node).ok()).unwrap_or_default();
    items.iter().filter_map(Item::node).find(|found| std::ptr::eq(found.tree(), node.tree())).unwrap_or(node)
}

/// Says that a rule could not be evaluated at a node. The finding has the rule's own code and severity, so that a
/// run which selects the rule does not pass in silence.
pub(crate) fn unevaluated(
    rule: &'static Rule,
    severity: Severity,
    origin: &Origin,
    node: Node<'_>,
    failure: &Failure,
    evaluator: &Evaluator<'_>,
) -> Finding {
    let name = quoted(rule.code());
    let (message, help) = match failure {
        Failure::Error(why) => {
            (format!("the rule {name} cannot be evaluated here: {why}"), "mend the value, or let the rule allow for it")
        }
        Failure::Limit => (
            format!(
                "the rule {name} has met the limit on work ({} steps in this document), and was given up",
                grouped(evaluator.step_limit())
            ),
            "a rule that searches the whole document from every node takes too long; stay within the sentence, or \
             use a function that looks things up",
        ),
    };
    let unchecked = Rule::made(rule.code(), Level::Unchecked, &rule.text.join("\n"));
    let finding = finding_at(unchecked, node, message).help(help).related_in(&origin.file, origin.span, "the rule");
    let cause =
        crate::diagnostic::Cause::in_corpus(format!("{} unevaluated {} {failure:?}", rule.code(), origin.span.start));
    Finding { severity, ..finding.cause(cause) }
}
