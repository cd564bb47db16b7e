//! Which element may hold which, for rules that must know it of a parent other than the real one.

use super::Schema;

impl Schema {
    /// For each definition of an element that the root can lead to: its local name, and those of the children that it
    /// allows by name.
    pub fn children(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let grammar = &*self.grammar;
        let names = move |id| grammar.element(id).name.listed().map(|name| grammar.symbols.local(name));
        grammar.reachable(grammar.start).into_iter().flat_map(move |id| {
            let leaves = grammar.patterns.leaves(grammar.element(id).content.pattern);
            let children: Vec<_> =
                leaves.into_iter().filter_map(|leaf| grammar.patterns[leaf].element()).flat_map(names).collect();
            names(id).map(move |name| (name, children.clone()))
        })
    }
}
