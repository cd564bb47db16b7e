//! Compiles a `rule`, with its assertions and their messages.

use std::sync::Arc;

use super::files::{XSLT, broken, is_own};
use super::read::{DEPTH_LIMIT, Reader, is_variable, origin};
use super::{ASSERT, Assertion, Context, REPORT, RULES};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Level, Rule, Severity};
use crate::project::written::{Part, Template};
use crate::query::{Dialect, Expression, Kind, Node, Scope, normalize_space};

const IN_RULE: &[&str] = &["assert", "report", "let", "extends", "key", "title", "p"];
/// The roles that make a finding a warning.
const MILD_ROLES: [&str; 10] =
    ["warning", "warn", "nonfatal", "non-fatal", "info", "information", "informational", "hint", "caution", "note"];
const SEVERE_ROLES: [&str; 3] = ["error", "fatal", "critical"];

impl<'f> Reader<'f> {
    pub(super) fn rule(&mut self, rule: Node<'f>, pattern: Node<'f>, abstracts: &[Node<'f>]) -> Option<Context> {
        self.refuse_attributes(rule, &["visit-each"]);
        let context = self.required(rule, "context")?;
        let compiled = self.compile(context, Scope::pattern);
        let mut content = Vec::new();
        self.extend(rule, abstracts, &mut Vec::new(), &mut content);
        let (outer, mut declared) = (self.scope.variables.len(), Vec::new());
        for &variable in content.iter().filter(|&&element| is_variable(element)) {
            if !declared.contains(&variable) {
                self.refuse_namesake(variable, &declared);
                self.declare(variable, false);
                declared.push(variable);
            }
        }
        let subject = rule.attribute("subject").and_then(|subject| self.expression(subject)).map(Arc::new);
        let assertions = content.into_iter().filter(|element| matches!(element.local(), "assert" | "report"));
        let assertions =
            assertions.filter_map(|element| self.assertion([element, rule, pattern], subject.clone())).collect();
        self.scope.variables.truncate(outer);
        Some(Context { pattern: compiled?, origin: origin(context), assertions })
    }

    /// Adds the content of a rule, with that of the abstract rules which it extends in their places.
    fn extend(
        &mut self,
        rule: Node<'f>,
        abstracts: &[Node<'f>],
        open: &mut Vec<Node<'f>>,
        content: &mut Vec<Node<'f>>,
    ) {
        open.push(rule);
        for child in self.children(rule, IN_RULE) {
            if child.local() != "extends" {
                content.push(child);
                continue;
            }
            let known = [abstracts, &self.common_rules].concat();
            match self.required(child, "rule").and_then(|id| self.find(&known, id, "abstract rule in this pattern")) {
                Some(base) if open.contains(&base) || open.len() > DEPTH_LIMIT => {
                    self.faults.push(broken(child, "rules extend each other in a circle, or too deeply"));
                }
                Some(base) => self.extend(base, abstracts, open, content),
                None => {}
            }
        }
        open.pop();
    }

    /// `holders` are the assertion, its rule and its pattern.
    fn assertion(&mut self, holders: [Node<'f>; 3], subject: Option<Arc<Expression>>) -> Option<Assertion> {
        let element = holders[0];
        let (test, is_report) = (self.required(element, "test")?, element.local() == "report");
        let mut message = Template::default();
        self.add_text(element, &mut message);
        if message.0.iter().all(|part| matches!(part, Part::Text(text) if text.trim_ascii().is_empty())) {
            let condition = quoted(&normalize_space(self.substitute(test.value())));
            let verdict = if is_report { "holds here, but should not" } else { "does not hold here" };
            message.0 = vec![Part::Text(format!("{condition} {verdict}"))];
        }
        let mut help = Template::default();
        if let Some(ids) = element.attribute("diagnostics") {
            for id in ids.value().split_ascii_whitespace() {
                if let Some(diagnostic) = self.find_id(&self.diagnostics.clone(), ids, id, "diagnostic") {
                    self.add_text(diagnostic, &mut help);
                    help.0.push(Part::Text(" ".to_owned()));
                }
            }
        }
        let see = holders.iter().find_map(|holder| holder.attribute("see"));
        help.0.extend(see.map(|address| Part::Text(format!("see {}", address.value()))));
        Some(Assertion {
            rule: named_rule(holders).unwrap_or(if is_report { &REPORT } else { &ASSERT }),
            severity: self.severity(holders),
            subject: element.attribute("subject").and_then(|own| self.expression(own)).map(Arc::new).or(subject),
            test: self.expression(test)?,
            is_report,
            origin: origin(test),
            message,
            help,
        })
    }

    fn severity(&self, holders: [Node<'f>; 3]) -> Severity {
        let words =
            holders.into_iter().flat_map(|holder| ["severity", "role", "flag"].map(|name| holder.attribute(name)));
        let mut words = words.flatten().map(|word| self.substitute(word.value()).trim_ascii().to_ascii_lowercase());
        match words.find(|word| MILD_ROLES.contains(&&**word) || SEVERE_ROLES.contains(&&**word)) {
            Some(word) if MILD_ROLES.contains(&&*word) => Severity::Warning,
            _ => Severity::Error,
        }
    }

    /// Adds the text in an element. Markup such as `emph` gives only its text.
    fn add_text(&mut self, element: Node<'f>, template: &mut Template) {
        let mut pending: Vec<_> = element.children().collect();
        pending.reverse();
        while let Some(node) = pending.pop() {
            let is_instruction = is_own(node) || node.namespace() == XSLT;
            let value = match (node.kind(), node.local()) {
                (Kind::Text, _) => {
                    template.0.push(Part::Text(self.substitute(node.value()).into_owned()));
                    None
                }
                (Kind::Element, "value-of") if is_instruction => {
                    self.required(node, "select").and_then(|select| self.shown(select, "(", ")"))
                }
                (Kind::Element, "name") if is_own(node) => match node.attribute("path") {
                    Some(path) => self.shown(
                        path,
                        "for $item in (",
                        ")[1] return if ($item instance of node()) then name($item) else $item",
                    ),
                    None => self.scope.expression("name()").ok(),
                },
                (Kind::Element, name) if is_instruction && !matches!(name, "emph" | "dir" | "span" | "text") => {
                    self.refuse(node);
                    None
                }
                _ => {
                    let first = pending.len();
                    pending.extend(node.children());
                    pending[first..].reverse();
                    None
                }
            };
            template.0.extend(value.map(Part::Value));
        }
    }

    /// An expression in a message, between two pieces of XPath. Of several nodes, XPath 1.0 shows the first.
    fn shown(&mut self, attribute: Node<'f>, before: &str, after: &str) -> Option<Expression> {
        let first = if self.scope.dialect == Dialect::XPath1 { "[1]" } else { "" };
        self.compile(attribute, |scope, text| {
            scope
                .expression(text)
                .map(|plain| scope.expression(&[before, text, after, first].concat()).unwrap_or(plain))
        })
    }
}

/// The rule that is named after the innermost id.
fn named_rule(holders: [Node<'_>; 3]) -> Option<&'static Rule> {
    let (holder, id) = holders.into_iter().find_map(|holder| Some((holder, holder.attribute("id")?.value())))?;
    let code = format!("schematron::{}", id.split_whitespace().collect::<Vec<_>>().join("-"));
    if code.ends_with(':') || RULES.iter().any(|rule| rule.code() == code) {
        return None;
    }
    let file = holder.tree().path().file_name().unwrap_or_default().to_string_lossy();
    let summary = format!("The Schematron `{}` {} of {} finds a fault.", holder.local(), quoted(id), quoted(&file));
    Some(Rule::made(&code, Level::Error, &format!("{summary}\n\nThe message is that of the schema.")))
}
