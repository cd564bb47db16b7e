//! Namespaces in XML 1.0: which prefix stands for what, and the constraints on declaring and using them.

use hashbrown::HashMap;

use super::chars::is_ncname;
use super::chunk::Chunk;
use super::faults::NAMESPACE;
use super::names::{Name, Names, Namespace, XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Cause, Finding, Span};

/// What an undeclared prefix is taken to stand for, so that one missing declaration is one fault.
const CUSTOMARY: [(&str, &str); 3] = [
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ("dcr", "http://www.isocat.org/ns/dcr"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Element,
    Attribute,
}

pub(super) struct Namespaces {
    pub names: Names,
    /// The prefixes in force. The default namespace has the prefix `""`.
    bound: HashMap<Box<str>, Namespace>,
    /// For each declaration in force, its prefix and what that stood for before.
    shadowed: Vec<(Box<str>, Option<Namespace>)>,
    /// Undeclared prefixes that have been reported.
    assumed: HashMap<Box<str>, Namespace>,
    /// Whether a start tag is missing, so that an undeclared prefix is no further fault.
    pub may_have_lost_declarations: bool,
}

pub(super) fn is_declaration(written: &str) -> bool {
    written.strip_prefix("xmlns").is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
}

impl Namespaces {
    pub fn new() -> Self {
        Self {
            names: Names::new(),
            bound: HashMap::new(),
            shadowed: Vec::new(),
            assumed: HashMap::new(),
            may_have_lost_declarations: false,
        }
    }

    /// Puts a declaration in force until [`undeclare`](Self::undeclare). Returns what is wrong with it.
    pub fn declare(&mut self, written: &str, address: &str) -> Option<&'static str> {
        let prefix = written.split_once(':').map_or("", |(_, prefix)| prefix);
        let namespace = self.names.namespace(address);
        self.shadowed.push((prefix.into(), self.bound.insert(prefix.into(), namespace)));
        match (prefix, address) {
            ("xml", XML_NAMESPACE) => None,
            ("xml", _) | (_, XML_NAMESPACE) => Some("the prefix `xml` and its namespace belong to each other alone"),
            ("xmlns", _) | (_, XMLNS_NAMESPACE) => Some("the prefix `xmlns` and its namespace may not be declared"),
            (_, "") if !prefix.is_empty() => Some("a prefix may not stand for an empty namespace"),
            _ => None,
        }
    }

    /// Ends the latest `count` declarations.
    pub fn undeclare(&mut self, count: usize) {
        for (prefix, before) in self.shadowed.drain(self.shadowed.len() - count..).rev() {
            match before {
                Some(namespace) => self.bound.insert(prefix, namespace),
                None => self.bound.remove(&prefix),
            };
        }
    }

    /// The name, if it has been met before and there is nothing to report about it.
    pub fn known(&self, written: &str, role: Role) -> Option<Name> {
        self.names.find(self.namespace_of(written, role)?, written)
    }

    /// Interns a well-formed XML name that stands at `span`.
    pub fn resolve(&mut self, written: &str, role: Role, span: Span, chunk: &mut Chunk<'_>) -> Name {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let is_sound = is_ncname(local) && !written.starts_with(':');
        let namespace = match self.namespace_of(written, role) {
            Some(namespace) => namespace,
            None if is_sound => self.assume(prefix, local, span, chunk),
            None => Namespace::NONE,
        };
        self.names.find(namespace, written).unwrap_or_else(|| {
            if !is_sound {
                let finding =
                    Finding::new(&NAMESPACE, span, format!("the name {} has a misplaced colon", quoted(written)));
                chunk.report(finding.help("a name may have one colon, between its prefix and the rest"));
            }
            self.names.add(namespace, written)
        })
    }

    fn namespace_of(&self, written: &str, role: Role) -> Option<Namespace> {
        match (written.split_once(':'), role) {
            (None | Some(("xmlns", _)), Role::Attribute) if is_declaration(written) => Some(Namespace::XMLNS),
            (None, Role::Attribute) => Some(Namespace::NONE),
            (None, Role::Element) => Some(self.bound.get("").copied().unwrap_or(Namespace::NONE)),
            (Some(("xml", _)), _) => Some(Namespace::XML),
            (Some((prefix, _)), _) => self.bound.get(prefix).or_else(|| self.assumed.get(prefix)).copied(),
        }
    }

    /// Reports an undeclared prefix, and returns the namespace that was probably meant.
    fn assume(&mut self, prefix: &str, local: &str, name_span: Span, chunk: &mut Chunk<'_>) -> Namespace {
        /// A document must not make the search for a misspelling slow.
        const SEARCHED: usize = 100;
        let span = Span::at(name_span.start, prefix.len().min(name_span.len()));
        let finding = Finding::new(&NAMESPACE, span, format!("the prefix {} is not declared", quoted(prefix)));
        let declared = self.shadowed.iter().rev().take(SEARCHED).map(|(prefix, _)| &**prefix);
        let meant = nearest(prefix, declared.chain(["xml", "xmlns"])).map(str::to_owned);
        let Some(meant) = meant.filter(|_| customary(prefix).is_none()) else {
            let declaration = format!("xmlns:{prefix}=\"{}\"", customary(prefix).unwrap_or("…"));
            let help = format!("add {} to this element or to one around it", quoted(&declaration));
            if !self.may_have_lost_declarations {
                chunk.report(finding.label("first used here").help(help).cause(undeclared_prefix_cause(prefix)));
            }
            return self.take_as_declared(prefix);
        };
        let finding =
            finding.did_you_mean(Some(&meant)).cause(Cause::in_corpus(format!("{} {prefix}", NAMESPACE.code())));
        chunk.report(if chunk.reference.is_some() { Finding { fix: None, ..finding } } else { finding });
        if meant == "xmlns" {
            self.take_as_declared(local);
        }
        self.namespace_of(&format!("{meant}:{local}"), Role::Attribute).unwrap_or(Namespace::NONE)
    }

    fn take_as_declared(&mut self, prefix: &str) -> Namespace {
        let namespace = self.names.namespace(customary(prefix).unwrap_or(prefix));
        self.assumed.insert(prefix.into(), namespace);
        namespace
    }
}

/// The cause of all that follows from the lack of a declaration for `prefix`.
pub(crate) fn undeclared_prefix_cause(prefix: &str) -> Cause {
    Cause::in_corpus(format!("{} xmlns:{prefix}", NAMESPACE.code()))
}

fn customary(prefix: &str) -> Option<&'static str> {
    CUSTOMARY.iter().find(|(known, _)| *known == prefix).map(|(_, address)| *address)
}
