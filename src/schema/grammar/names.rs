//! The names that a grammar tells apart, and sets of them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// A name that the grammar mentions; or all other names of a namespace that it mentions; or all the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol {
    index: u32,
    /// The index of the symbol for the other names of this one's namespace.
    namespace: u32,
}

impl Symbol {
    /// Any name in a namespace that the grammar does not mention.
    pub const FOREIGN: Self = Self { index: 0, namespace: 0 };

    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Whether this is one name, and not the rest of a namespace.
    pub fn is_name(self) -> bool {
        self.index != self.namespace
    }

    /// The symbol for the unmentioned names of the same namespace.
    pub fn namespace(self) -> Self {
        Self { index: self.namespace, ..self }
    }
}

/// The symbols of a grammar.
#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    /// Each symbol with its local name or, for the rest of a namespace, the namespace.
    list: Vec<(Symbol, Box<str>)>,
    table: HashTable<Symbol>,
    hasher: DefaultHashBuilder,
}

impl Default for Symbols {
    fn default() -> Self {
        Self { list: vec![(Symbol::FOREIGN, "".into())], table: HashTable::new(), hasher: Default::default() }
    }
}

impl Symbols {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Symbol> {
        self.list.iter().map(|&(symbol, _)| symbol)
    }

    /// The symbol that stands for a name in a document. No namespace is `""`.
    pub fn find(&self, namespace: &str, local: &str) -> Symbol {
        let Some(namespace) = self.get(None, namespace) else { return Symbol::FOREIGN };
        self.get(Some(namespace.index), local).unwrap_or(namespace)
    }

    /// The local name, which is empty for the rest of a namespace.
    pub fn local(&self, symbol: Symbol) -> &str {
        if symbol.is_name() { &self.list[symbol.index()].1 } else { "" }
    }

    pub fn namespace(&self, symbol: Symbol) -> &str {
        &self.list[symbol.namespace as usize].1
    }

    pub fn intern_namespace(&mut self, namespace: &str) -> Symbol {
        self.intern_in(None, namespace)
    }

    pub fn intern(&mut self, namespace: &str, local: &str) -> Symbol {
        let namespace = self.intern_namespace(namespace);
        self.intern_in(Some(namespace.index), local)
    }

    fn get(&self, within: Option<u32>, text: &str) -> Option<Symbol> {
        let hash = self.hasher.hash_one((within, text));
        self.table.find(hash, |&symbol| key(&self.list, symbol) == (within, text)).copied()
    }

    fn intern_in(&mut self, within: Option<u32>, text: &str) -> Symbol {
        if let Some(symbol) = self.get(within, text) {
            return symbol;
        }
        let index = self.list.len() as u32;
        let symbol = Symbol { index, namespace: within.unwrap_or(index) };
        self.list.push((symbol, text.into()));
        let hash = |&symbol: &Symbol| self.hasher.hash_one(key(&self.list, symbol));
        self.table.insert_unique(hash(&symbol), symbol, hash);
        symbol
    }
}

fn key(list: &[(Symbol, Box<str>)], symbol: Symbol) -> (Option<u32>, &str) {
    (symbol.is_name().then_some(symbol.namespace), &list[symbol.index()].1)
}

/// A set of names. Equal sets have equal representations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct NameClass {
    /// Whether the set holds the names of namespaces that `exceptions` does not list.
    foreign: bool,
    /// The namespaces for which the opposite of `foreign` holds, and the names for which the opposite of their
    /// namespace holds, sorted.
    exceptions: Vec<Symbol>,
}

impl NameClass {
    /// Every name. `NameClass::default()` has none.
    pub fn any() -> Self {
        Self { foreign: true, exceptions: Vec::new() }
    }

    /// One name, or one whole namespace.
    pub fn of(symbol: Symbol) -> Self {
        Self { foreign: false, exceptions: vec![symbol] }
    }

    pub fn contains(&self, symbol: Symbol) -> bool {
        let excepted = |symbol| self.exceptions.binary_search(&symbol).is_ok();
        self.foreign ^ excepted(symbol.namespace()) ^ (symbol.is_name() && excepted(symbol))
    }

    pub fn is_empty(&self) -> bool {
        !self.foreign && self.exceptions.is_empty()
    }

    /// Whether the set holds more than the names that it lists.
    pub fn is_wildcard(&self) -> bool {
        self.foreign || self.exceptions.iter().any(|symbol| !symbol.is_name())
    }

    /// The only name in the set.
    pub fn single(&self) -> Option<Symbol> {
        match self.exceptions[..] {
            [symbol] if !self.foreign && symbol.is_name() => Some(symbol),
            _ => None,
        }
    }

    /// The names that the set holds by name, and not by a wildcard.
    pub fn listed(&self) -> impl Iterator<Item = Symbol> {
        self.exceptions.iter().copied().filter(|&symbol| symbol.is_name() && self.contains(symbol))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let in_both = |&symbol: &Symbol| self.contains(symbol) && other.contains(symbol);
        (self.foreign && other.foreign) || self.exceptions.iter().chain(&other.exceptions).any(in_both)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    /// The union of many sets, without the cost of adding them one by one.
    pub fn union_of(classes: impl IntoIterator<Item = Self>) -> Self {
        let (wild, plain): (Vec<_>, Vec<_>) = classes.into_iter().partition(Self::is_wildcard);
        let mut exceptions: Vec<_> = plain.into_iter().flat_map(|class| class.exceptions).collect();
        exceptions.sort_unstable();
        exceptions.dedup();
        wild.iter().fold(Self { foreign: false, exceptions }, |all, class| all.union(class))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        let holds = |symbol| keep(self.contains(symbol), other.contains(symbol));
        let mut exceptions = [&self.exceptions[..], &other.exceptions[..]].concat();
        exceptions.sort_unstable();
        exceptions.dedup();
        exceptions.retain(|&symbol| {
            holds(symbol) != holds(if symbol.is_name() { symbol.namespace() } else { Symbol::FOREIGN })
        });
        Self { foreign: holds(Symbol::FOREIGN), exceptions }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceptions_nest() {
        let mut symbols = Symbols::default();
        let (kept, dropped) = (symbols.intern("urn:a", "kept"), symbols.intern("urn:a", "dropped"));
        let namespace = NameClass::of(symbols.intern_namespace("urn:a"));
        let class = NameClass::any().minus(&namespace.minus(&NameClass::of(kept)));
        assert!(class.contains(kept) && class.contains(symbols.find("urn:b", "dropped")));
        assert!(!class.contains(dropped) && !class.contains(symbols.find("urn:a", "other")));
        assert_eq!(class.listed().collect::<Vec<_>>(), [kept]);
        assert_eq!(class.intersection(&namespace).single(), Some(kept));
        assert_eq!(class.union(&namespace), NameClass::any());
    }
}
