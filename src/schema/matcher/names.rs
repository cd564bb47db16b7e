//! Between a document's names and a grammar's symbols, in both directions.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Matcher;
use crate::diagnostic::wording::{listed, quoted};
use crate::schema::datatype::Context;
use crate::schema::grammar::{Grammar, Language, Pattern, Refusal, Symbol};
use crate::xml::{Attribute, Name, NameMap, QName, StartTag, XML_NAMESPACE};

/// So many names of elements are remembered as used, for the order of suggestions.
const USED_LIMIT: usize = 256;

/// A namespace that is read as another without a word.
type Alias = Option<(&'static str, &'static str)>;

pub(super) struct Names<'s> {
    grammar: &'s Grammar,
    elements: NameMap<Symbol>,
    attributes: NameMap<Symbol>,
    /// By [`Name`], for the elements that have been seen.
    written: Vec<Option<Arc<QName>>>,
    /// The symbols of those elements.
    pub used: Vec<Symbol>,
    alias: Alias,
    /// The root's namespace, if it is wrong, and the right one.
    root_alias: Option<(Box<str>, &'s str)>,
    /// Wrong namespaces that have been reported, each with the symbol of the one that was meant.
    pub mistaken: HashMap<Box<str>, Symbol>,
}

impl<'s> Names<'s> {
    pub fn new(grammar: &'s Grammar, alias: Alias) -> Self {
        let (elements, attributes, written, used, mistaken) = Default::default();
        Self { grammar, elements, attributes, written, used, alias, root_alias: None, mistaken }
    }

    #[inline(always)]
    pub fn element(&mut self, tag: StartTag<'_>) -> Symbol {
        self.elements.get(tag.name(), || {
            let (index, qname) = (tag.name().index(), tag.qname());
            if self.written.len() <= index {
                self.written.resize((index + 1).next_multiple_of(32), None);
            }
            self.written[index] = Some(qname.clone());
            let symbol = match (find(self.grammar, self.alias, qname), &self.root_alias) {
                (symbol, Some((wrong, right)))
                    if **wrong == *qname.namespace() && !self.grammar.is_element_name(symbol) =>
                {
                    self.grammar.symbols.find(right, qname.local())
                }
                (symbol, _) => symbol,
            };
            self.used.extend(Some(symbol).filter(|symbol| symbol.is_name() && self.used.len() < USED_LIMIT));
            symbol
        })
    }

    #[inline(always)]
    pub fn attribute(&mut self, attribute: Attribute<'_>) -> Symbol {
        self.attributes.get(attribute.name(), || find(self.grammar, for_attributes(self.alias), attribute.qname()))
    }

    /// Reads the root's namespace as that of `meant` from now on. Else a wildcard for foreign elements would take
    /// the document's own.
    pub fn correct_root(&mut self, root: &QName, meant: Symbol) {
        self.root_alias = Some((root.namespace().into(), self.grammar.symbols.namespace(meant)));
        self.elements = NameMap::default();
    }

    pub fn find_attribute(&self, qname: &QName) -> Symbol {
        find(self.grammar, for_attributes(self.alias), qname)
    }

    pub fn find_in(&self, namespace: &str, local: &str, is_element: bool) -> Symbol {
        self.grammar.symbols.find(read_as(self.alias(is_element), namespace), local)
    }

    fn alias(&self, for_element: bool) -> Alias {
        if for_element { self.alias } else { for_attributes(self.alias) }
    }

    /// The part of a name that the grammar's local names are compared with.
    pub fn local<'q>(&self, qname: &'q QName) -> &'q str {
        if self.grammar.language == Language::Dtd { qname.written() } else { qname.local() }
    }

    pub fn qname(&self, name: Name) -> Option<&QName> {
        self.written.get(name.index())?.as_deref()
    }

    pub fn quoted(&self, name: Name) -> String {
        quoted(self.qname(name).map_or("", QName::written))
    }
}

fn find(grammar: &Grammar, alias: Alias, qname: &QName) -> Symbol {
    if grammar.language == Language::Dtd {
        return grammar.symbols.find("", qname.written());
    }
    grammar.symbols.find(read_as(alias, qname.namespace()), qname.local())
}

/// An attribute without a prefix is in no namespace, whatever its element is read as.
fn for_attributes(alias: Alias) -> Alias {
    alias.filter(|(from, _)| !from.is_empty())
}

fn read_as(alias: Alias, namespace: &str) -> &str {
    alias.filter(|&(from, _)| from == namespace).map_or(namespace, |(_, to)| to)
}

/// What values can refer to at the current element.
#[derive(Default)]
pub(super) struct Scope {
    /// The declarations in force, outermost first: a prefix, its namespace and the declaration that it hides.
    declarations: Vec<(Arc<QName>, Box<str>, Option<usize>)>,
    by_prefix: HashMap<Box<str>, usize>,
    pub unparsed_entities: HashSet<Box<str>>,
}

fn declared_prefix(declaration: &QName) -> &str {
    if declaration.prefix().is_empty() { "" } else { declaration.local() }
}

impl Scope {
    /// Adds the declarations of a tag, and returns their number.
    pub fn enter(&mut self, tag: StartTag<'_>) -> usize {
        for declaration in tag.declarations() {
            let hidden = self.by_prefix.insert(declared_prefix(declaration.qname()).into(), self.declarations.len());
            self.declarations.push((declaration.qname().clone(), declaration.as_str().into(), hidden));
        }
        tag.declarations().len()
    }

    pub fn leave(&mut self, count: usize) {
        for (name, _, hidden) in self.declarations.drain(self.declarations.len() - count..).rev() {
            match hidden {
                Some(hidden) => self.by_prefix.insert(declared_prefix(&name).into(), hidden),
                None => self.by_prefix.remove(declared_prefix(&name)),
            };
        }
    }

    /// A prefix for `namespace`. The default namespace serves only elements.
    pub fn prefix_of(&self, namespace: &str, for_element: bool) -> Option<&str> {
        /// This is only for wording, and a document must not make it slow.
        const SEARCHED: usize = 100;
        let plain = if for_element { self.namespace("").unwrap_or("") } else { "" };
        match namespace {
            _ if namespace == plain => Some(""),
            XML_NAMESPACE => Some("xml"),
            _ => {
                let prefixes = self.declarations.iter().rev().take(SEARCHED).map(|(name, ..)| declared_prefix(name));
                prefixes.filter(|prefix| !prefix.is_empty()).find(|prefix| self.namespace(prefix) == Some(namespace))
            }
        }
    }
}

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match self.by_prefix.get(prefix) {
            Some(&index) => Some(&*self.declarations[index].1).filter(|namespace| !namespace.is_empty()),
            None => (prefix == "xml").then_some(XML_NAMESPACE),
        }
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.unparsed_entities.contains(name)
    }
}

impl Matcher<'_> {
    /// The prefix with which the document would write a name of this symbol's namespace here.
    pub(super) fn prefix_for(&self, symbol: Symbol, for_element: bool) -> Option<&str> {
        if self.grammar.language == Language::Dtd {
            return Some("");
        }
        let namespace = self.grammar.symbols.namespace(symbol);
        let alias = self.names.alias(for_element).filter(|&(_, to)| to == namespace).map(|(from, _)| from);
        std::iter::once(namespace).chain(alias).find_map(|namespace| self.scope.prefix_of(namespace, for_element))
    }

    /// A name of the grammar as the document would write it here.
    pub(super) fn written(&self, symbol: Symbol, for_element: bool) -> String {
        let local = self.grammar.symbols.local(symbol);
        match self.prefix_for(symbol, for_element) {
            None | Some("") => local.to_owned(),
            Some(prefix) => format!("{prefix}:{local}"),
        }
    }

    /// The names that the elements, or else the attributes, among `leaves` list, in the schema's order.
    pub(super) fn listed_names(&self, leaves: &[Pattern], elements: bool) -> Vec<Symbol> {
        let patterns = &self.automaton.derivatives.patterns;
        let classes = leaves.iter().filter_map(|&leaf| match (patterns[leaf].element(), patterns[leaf].attribute()) {
            (Some(id), _) if elements => Some(self.grammar.element(id))
                .filter(|element| element.refusal != Some(Refusal::Abstract))
                .map(|element| &element.name),
            (_, Some(id)) if !elements => Some(&self.grammar.attribute(id).name),
            _ => None,
        });
        let mut seen = HashSet::new();
        classes.flat_map(|class| class.listed()).filter(|&name| seen.insert(name)).collect()
    }

    /// Puts the elements that the document has used so far before those that only the schema knows.
    pub(super) fn used_first(&self, mut names: Vec<Symbol>) -> Vec<Symbol> {
        names.sort_by_key(|name| !self.names.used.contains(name));
        names
    }

    /// "`a`, `b` or `c`".
    pub(super) fn one_of(&self, names: &[Symbol], elements: bool) -> String {
        listed(names.iter().map(|&name| self.written(name, elements)), "or")
    }
}
