//! Follows selectors and fields through a document as it streams by.

use hashbrown::HashMap;

use super::tables::{KEY_FIELD, Key, Table, unknown_key};
use super::{Category, Constraint, Identity};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Findings, Span};
use crate::schema::datatype::{Context, Datatype, Value};
use crate::schema::watcher::{Seen, Typed, Watcher};

pub(super) struct Watch<'a> {
    identity: &'a Identity,
    /// The namespace and local name of each open element. Those beyond `depth` are kept for their buffers.
    names: Vec<(String, String)>,
    depth: usize,
    scopes: Vec<Scope<'a>>,
    targets: Vec<Target<'a>>,
    /// The keys of closed scopes, by constraint, for the open element at each depth that has some.
    inherited: Vec<(usize, HashMap<usize, Table>)>,
}

/// A constraint, within one element that declares it.
struct Scope<'a> {
    index: usize,
    constraint: &'a Constraint,
    depth: usize,
    keys: Table,
    /// References to keys that may still come.
    references: Vec<Key>,
}

/// An open element that a selector has chosen.
struct Target<'a> {
    scope: usize,
    constraint: &'a Constraint,
    depth: usize,
    span: Span,
    fields: Vec<Field>,
    /// Whether a fault in it has been reported, so that it has no key.
    is_faulty: bool,
}

enum Field {
    Absent,
    /// An element at this depth, whose text is still to come.
    Open(usize, Span),
    Nil(Span),
    Given(Value, String, Span),
}

impl<'a> Watch<'a> {
    pub fn new(identity: &'a Identity) -> Self {
        Self { identity, names: Vec::new(), depth: 0, scopes: Vec::new(), targets: Vec::new(), inherited: Vec::new() }
    }

    fn close_target(&mut self, target: Target<'a>, findings: &mut Findings) {
        let (scope, constraint) = (target.scope, target.constraint);
        let Some(key) = target.into_key(&self.names[self.depth - 1].1, findings) else { return };
        let Some(wanted) = constraint.refers_to else { return self.scopes[scope].keys.add(key, constraint, findings) };
        // Most references follow their key, in the same scope, and need not be kept.
        let depth = self.scopes[scope].depth;
        if !self.scopes.iter().any(|other| other.index == wanted && other.depth == depth && other.keys.has(&key)) {
            self.scopes[scope].references.push(key);
        }
    }

    fn close_scopes(&mut self, findings: &mut Findings) {
        let inherited = self.inherited.pop_if(|(depth, _)| *depth == self.depth);
        if inherited.is_none() && self.scopes.last().is_none_or(|scope| scope.depth < self.depth) {
            return;
        }
        let mut tables = inherited.map(|(_, tables)| tables).unwrap_or_default();
        let mut referring = Vec::new();
        while let Some(scope) = self.scopes.pop_if(|scope| scope.depth == self.depth) {
            match scope.constraint.refers_to {
                Some(wanted) => referring.push((wanted, scope.references)),
                None => tables.entry(scope.index).or_default().absorb(scope.keys, true),
            }
        }
        for (wanted, references) in referring {
            let table = tables.get(&wanted);
            for reference in references.iter().filter(|reference| !table.is_some_and(|table| table.has(reference))) {
                findings.add(unknown_key(reference, &self.identity.constraints[wanted], table));
            }
        }
        tables.retain(|&index, _| self.scopes.iter().any(|scope| scope.constraint.refers_to == Some(index)));
        match self.inherited.last_mut() {
            _ if tables.is_empty() => {}
            Some((depth, above)) if *depth == self.depth - 1 => {
                tables.into_iter().for_each(|(index, table)| above.entry(index).or_default().absorb(table, false));
            }
            _ => self.inherited.push((self.depth - 1, tables)),
        }
    }
}

impl Watcher for Watch<'_> {
    fn start(&mut self, element: &Seen<'_>, findings: &mut Findings) {
        if self.names.len() == self.depth {
            self.names.push(Default::default());
        }
        element.namespace.clone_into(&mut self.names[self.depth].0);
        element.local.clone_into(&mut self.names[self.depth].1);
        self.depth += 1;
        let (depth, span) = (self.depth, element.span);
        for &index in element.element.and_then(|id| self.identity.by_element.get(&id)).into_iter().flatten() {
            let constraint = &self.identity.constraints[index];
            self.scopes.push(Scope { index, constraint, depth, keys: Table::default(), references: Vec::new() });
        }
        for (scope, &Scope { constraint, depth: from, .. }) in self.scopes.iter().enumerate() {
            if constraint.selector.matches(&self.names[from..depth], None) {
                let fields = constraint.fields.iter().map(|_| Field::Absent).collect();
                self.targets.push(Target { scope, constraint, depth, span, fields, is_faulty: false });
            }
        }
        for target in &mut self.targets {
            for (index, path) in target.constraint.fields.iter().enumerate() {
                if path.matches(&self.names[target.depth..depth], None) && target.claim(index, span, findings) {
                    target.fields[index] = if element.is_nil { Field::Nil(span) } else { Field::Open(depth, span) };
                }
            }
        }
    }

    fn attribute(
        &mut self,
        namespace: &str,
        local: &str,
        value: Typed<'_>,
        context: &dyn Context,
        findings: &mut Findings,
    ) {
        for target in &mut self.targets {
            for (index, path) in target.constraint.fields.iter().enumerate() {
                if path.matches(&self.names[target.depth..self.depth], Some((namespace, local)))
                    && target.claim(index, value.span, findings)
                {
                    target.fill(index, value, context);
                }
            }
        }
    }

    fn end(&mut self, text: Option<Typed<'_>>, context: &dyn Context, findings: &mut Findings) {
        for target in &mut self.targets {
            for index in 0..target.fields.len() {
                match (&target.fields[index], text) {
                    (&Field::Open(depth, _), Some(text)) if depth == self.depth => target.fill(index, text, context),
                    (&Field::Open(depth, span), None) if depth == self.depth => {
                        let help = "give the element a simple type in the schema";
                        target.refuse(index, span, "leads to an element without a simple value", help, findings);
                    }
                    _ => {}
                }
            }
        }
        while let Some(target) = self.targets.pop_if(|target| target.depth == self.depth) {
            self.close_target(target, findings);
        }
        self.close_scopes(findings);
        self.depth = self.depth.saturating_sub(1);
    }
}

impl Target<'_> {
    /// Whether a field is still free for the value at `span`.
    fn claim(&mut self, index: usize, span: Span, findings: &mut Findings) -> bool {
        if !matches!(self.fields[index], Field::Absent) {
            self.refuse(index, span, "has a second value here", "keep only one of the values", findings);
        }
        !self.is_faulty
    }

    fn fill(&mut self, index: usize, typed: Typed<'_>, context: &dyn Context) {
        match typed.datatype.cloned().unwrap_or_else(Datatype::string).value(typed.text, context) {
            Ok(value) => self.fields[index] = Field::Given(value, typed.text.to_owned(), typed.span),
            Err(_) => self.is_faulty = true,
        }
    }

    #[cold]
    fn refuse(&mut self, index: usize, span: Span, problem: &str, help: &str, findings: &mut Findings) {
        if std::mem::replace(&mut self.is_faulty, true) {
            return;
        }
        let (field, name) = (quoted(&self.constraint.fields[index].source), quoted(&self.constraint.name));
        let mut finding = Finding::new(&KEY_FIELD, span, format!("the field {field} of {name} {problem}")).help(help);
        if let Field::Open(_, first) | Field::Nil(first) | Field::Given(_, _, first) = self.fields[index]
            && first != span
        {
            finding = finding.related(first, "the first");
        }
        findings.add(finding);
    }

    fn into_key(mut self, name: &str, findings: &mut Findings) -> Option<Key> {
        if let Some(index) = self.fields.iter().position(|field| !matches!(field, Field::Given(..))) {
            // A field that the type requires has just been reported as missing.
            let reported = findings.last_added().is_some_and(|(_, span)| span == Some(self.span));
            if self.constraint.category == Category::Key && !reported {
                let span = if let Field::Nil(span) = self.fields[index] { span } else { self.span };
                let problem = format!("has no value in this {}", quoted(name));
                self.refuse(index, span, &problem, "add the value: a key needs all of its fields", findings);
            }
            return None;
        }
        let (mut values, mut texts, mut first) = (Vec::with_capacity(self.fields.len()), Vec::new(), None);
        for field in self.fields {
            let Field::Given(value, text, span) = field else { continue };
            values.push(value);
            texts.push(text);
            first = first.or(Some(span));
        }
        Some(Key { values: values.into(), texts, span: first.filter(|_| !self.is_faulty)? })
    }
}
