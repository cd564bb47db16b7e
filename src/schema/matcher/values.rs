//! Values that are not of the form that the schema asks for.

use std::sync::Arc;

use super::Matcher;
use super::causes::{malformed_id_cause, shared};
use crate::diagnostic::wording::{escape_markup, listed, nearest, quoted};
use crate::diagnostic::{Cause, Finding, Findings, Fix, rules};
use crate::schema::automaton::Candidate;
use crate::schema::datatype::{Datatype, Flaw, Reason};
use crate::schema::grammar::{Node, Pattern};
use crate::xml::SourceMap;

rules! {
    /// An attribute or an element has a value that is not of the form that the schema asks for.
    ///
    /// For example, `confidence="0,5"` has a decimal comma where XML needs a point, or a value is not one of those
    /// that the schema lists. The message says what form is expected.
    ///
    /// Write the value in that form.
    INVALID_VALUE = "schema::invalid-value", Error;
}

/// What has the value.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Attribute(&'a str),
    /// The current element.
    Text,
}

impl Matcher<'_> {
    /// The fault of `text`, which `pattern` refuses.
    #[cold]
    pub(super) fn bad_value(&mut self, subject: Subject<'_>, pattern: Pattern, text: &str, map: &SourceMap) -> Finding {
        let subject = match subject {
            Subject::Attribute(name) => quoted(name),
            Subject::Text => format!("the text of {}", self.current()),
        };
        if let Node::List(items) = self.automaton.derivatives.patterns[pattern]
            && let Some((rest, token)) = self.automaton.derivatives.list_fault(self.grammar, items, text, &self.scope)
        {
            let patterns = &mut self.automaton.derivatives.patterns;
            let next = patterns.choice(patterns.first_leaves(rest));
            let Some(token) = token else {
                if text.trim_ascii().is_empty() {
                    return self.bad_token(&subject, next, "", map);
                }
                let message = format!("{subject} ends too early: it must go on with {}", self.describe(next));
                return shared(Finding::new(&INVALID_VALUE, map.span(), message))
                    .help("add what is missing, after a space");
            };
            let start = token.as_ptr().addr() - text.as_ptr().addr();
            let map = SourceMap::whole(map.span_of(start..start + token.len()));
            if next == Pattern::NOT_ALLOWED {
                return shared(Finding::new(&INVALID_VALUE, map.span(), format!("{subject} has too many items")))
                    .help("remove the rest");
            }
            return self.bad_token(&format!("this item of {subject}"), next, token, &map);
        }
        self.bad_token(&subject, pattern, text, map)
    }

    fn bad_token(&mut self, subject: &str, pattern: Pattern, text: &str, map: &SourceMap) -> Finding {
        let (form, span) = (self.describe(pattern), map.span());
        let message = match text {
            "" => format!("{subject} is empty, but must be {form}"),
            _ => format!("{subject} must be {form}, not {}", quoted(text)),
        };
        let mut finding = shared(Finding::new(&INVALID_VALUE, span, message));
        let patterns = &self.automaton.derivatives.patterns;
        let leaves = patterns.first_leaves(pattern);
        let meant = nearest(text.trim(), self.grammar.values_among(&leaves));
        let reason = leaves.iter().find_map(|&leaf| match patterns[leaf] {
            Node::Data { datatype, .. } => self.grammar.datatype(datatype).check(text, &self.scope).err(),
            _ => None,
        });
        let Some(Reason { cause, help, meant, certain, kind }) = reason.filter(|_| meant.is_none()) else {
            return if meant.is_some() { finding.did_you_mean(meant) } else { finding.help("correct the value") };
        };
        let habit = match kind {
            Flaw::OfThisValue => None,
            Flaw::OfAName => malformed_id_cause(text),
            Flaw::Habit => Some(
                Cause::in_corpus(format!("{} {subject} {cause}", INVALID_VALUE.code()))
                    .named(format!("{subject} has the same fault {{count}} times: {cause}")),
            ),
        };
        finding.cause = habit.map(Arc::new).or(finding.cause);
        (finding.label, finding.help) = (Some(cause).filter(|cause| !cause.is_empty()), help);
        // A comment or a reference in the value would be lost.
        if let Some(meant) = meant.as_ref().filter(|_| certain && span.len() == text.len()) {
            finding = finding.fix(Fix::certain(format!("Change to {}", quoted(meant)), span, escape_markup(meant)));
        }
        let finding = finding.did_you_mean(meant.as_deref());
        if finding.help.is_some() { finding } else { finding.help("correct the value") }
    }

    /// What `pattern` takes, as a noun phrase.
    fn describe(&mut self, pattern: Pattern) -> Arc<str> {
        self.memos.descriptions.get(&pattern).cloned().unwrap_or_else(|| {
            let description = Arc::<str>::from(self.phrase(pattern));
            self.memos.descriptions.insert(pattern, description.clone());
            description
        })
    }

    fn phrase(&self, pattern: Pattern) -> String {
        let patterns = &self.automaton.derivatives.patterns;
        let leaves = patterns.leaves(pattern);
        let values: Vec<_> = self.grammar.values_among(&leaves).filter(|value| !value.is_empty()).collect();
        let mut forms: Vec<_> = (!values.is_empty()).then(|| listed(&values, "or")).into_iter().collect();
        let datatype = |leaf: &Pattern| match patterns[*leaf] {
            Node::Data { datatype, .. } => Some(self.grammar.datatype(datatype)),
            _ => None,
        };
        let has_plain_form = leaves.iter().filter_map(datatype).any(Datatype::has_plain_description);
        forms.extend(leaves.iter().filter_map(|&leaf| match patterns[leaf] {
            _ if has_plain_form && datatype(&leaf).is_some_and(Datatype::is_only_a_pattern) => None,
            Node::Data { datatype, except: Pattern::NOT_ALLOWED } => {
                Some(self.grammar.datatype(datatype).description())
            }
            Node::Data { datatype, except } => {
                Some(format!("{} other than {}", self.grammar.datatype(datatype).description(), self.phrase(except)))
            }
            Node::List(items) => Some(format!("a list of items that are {}", self.phrase(items))),
            _ => None,
        }));
        if forms.is_empty() || patterns.nullable(pattern) || self.grammar.values_among(&leaves).any(str::is_empty) {
            forms.push("empty".to_owned());
        }
        forms.join(", or ")
    }

    /// An element with a fixed value has no children (XSD Structures 3.3.4, clause 5.2.2.1).
    pub(super) fn refuse_children_of_fixed(&mut self, candidate: Candidate, findings: &mut Findings) {
        let may_have_children = self.grammar.patterns.facts(candidate.content.pattern).has_elements;
        if let Some(fixed) = self.grammar.element(candidate.element).fixed.filter(|_| may_have_children) {
            let message = format!("{} must hold only the text {}", self.current(), self.describe(fixed));
            findings.add(Finding::new(&INVALID_VALUE, self.top.span, message).help("remove the elements in it"));
        }
    }
}
