//! What may stand in what, for the reader to tell where a lost tag belongs.

use super::Schema;
use super::grammar::{Grammar, Symbol};
use crate::xml::{Holds, Nesting};

impl Schema {
    #[cold]
    pub fn nesting(&self) -> &Nesting {
        self.nesting.get_or_init(|| nesting(&self.grammar))
    }
}

fn nesting(grammar: &Grammar) -> Nesting {
    // A DTD's names keep their prefixes.
    let local = |name: Symbol| grammar.symbols.local(name).rsplit(':').next().unwrap_or_default();
    let elements: Vec<_> = grammar.reachable(grammar.start).into_iter().map(|id| grammar.element(id)).collect();
    let names: Vec<_> = elements.iter().flat_map(|element| element.name.listed()).collect();
    let mut nesting = Nesting::default();
    for element in &elements {
        let (content, facts) = (element.content.pattern, grammar.patterns.facts(element.content.pattern));
        let leaves = grammar.patterns.leaves(content);
        for name in element.name.listed() {
            let holds: &mut Holds = nesting.0.entry(local(name).into()).or_default();
            holds.text |= facts.has_text || facts.has_data;
            for child in leaves.iter().filter_map(|&leaf| grammar.patterns[leaf].element()) {
                let class = &grammar.element(child).name;
                let by_wildcard = if class.is_wildcard() { &names[..] } else { &[] };
                let held = class.listed().chain(by_wildcard.iter().copied().filter(|&name| class.contains(name)));
                holds.children.extend(held.map(|name| local(name).into()));
            }
        }
    }
    nesting
}
