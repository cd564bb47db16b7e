//! What a start tag opens: the definitions that the element may have, and how its attributes are read.

use std::sync::Arc;

use hashbrown::HashMap;

use super::table::Table;
use super::values::Check;
use super::{Automaton, Derivatives, Order, StateId, Stepped};
use crate::schema::datatype::Context;
use crate::schema::grammar::{Content, ElementId, Grammar, Node, Pattern, Space, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OpeningId(u32);

impl OpeningId {
    /// For an element without a definition.
    pub const LAX: Self = Self(0);
}

/// One definition that an element may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Candidate {
    pub element: ElementId,
    /// The element's own content, or what `xsi:type` selects.
    pub content: Content,
}

pub(crate) struct Opening {
    /// The first candidate's table.
    pub table: Arc<Table>,
    /// The state after a tag whose attributes are all in `table`, if there is one candidate and that is enough.
    pub plain: Option<StateId>,
    pub space: Space,
    /// Whether an attribute in `table` is an id or a reference.
    pub has_roles: bool,
    pub has_default_references: bool,
    /// Whether its text is an id or a reference, or has a default.
    pub has_value_constraints: bool,
    pub candidates: Arc<[Candidate]>,
}

/// An attribute outside the table, in one pattern.
struct Dependent {
    /// For each definition that admits its name, the values and what remains after it.
    rivals: Vec<(Check, Pattern)>,
}

pub(super) struct Openings {
    list: Vec<Opening>,
    ids: HashMap<Arc<[Candidate]>, OpeningId>,
    tables: HashMap<Pattern, Arc<Table>>,
    dependents: HashMap<(Pattern, Symbol), Dependent>,
    closed: HashMap<Pattern, Pattern>,
    reachable: Option<Arc<[ElementId]>>,
}

impl Openings {
    pub fn new(grammar: &Grammar, derivatives: &mut Derivatives) -> Self {
        let table = Arc::new(Table::new(grammar, derivatives, Pattern::EMPTY));
        let (plain, space, candidates) = (None, Space::Ignored, Arc::new([]));
        let lax = Opening {
            table,
            plain,
            space,
            has_roles: false,
            has_default_references: false,
            has_value_constraints: false,
            candidates,
        };
        let (ids, tables, dependents, closed) = Default::default();
        Self { list: vec![lax], ids, tables, dependents, closed, reachable: None }
    }

    pub fn len(&self) -> usize {
        self.list.len() + self.dependents.len()
    }
}

impl Automaton {
    #[inline(always)]
    pub fn opening(&self, id: OpeningId) -> &Opening {
        &self.openings.list[id.0 as usize]
    }

    /// An opening, with what its checks need.
    #[inline(always)]
    pub fn opening_for_checks(&mut self, id: OpeningId) -> (&Opening, &Grammar, &mut Derivatives) {
        (&self.openings.list[id.0 as usize], &self.grammar, &mut self.derivatives)
    }

    /// The opening for an element that is one of `leaves`.
    pub fn opening_of(&mut self, leaves: &[Pattern]) -> OpeningId {
        let elements: Vec<_> = leaves.iter().filter_map(|&leaf| self.derivatives.patterns[leaf].element()).collect();
        self.opening_of_elements(elements)
    }

    /// The opening for an element out of its place: all definitions with its name, wherever they stand.
    pub fn opening_by_name(&mut self, name: Symbol) -> OpeningId {
        let mut elements = self.reachable().to_vec();
        elements.retain(|&id| self.grammar.element(id).is_declared_as(name));
        self.opening_of_elements(elements)
    }

    /// The elements that a document can hold.
    pub fn reachable(&mut self) -> Arc<[ElementId]> {
        self.openings.reachable.get_or_insert_with(|| self.grammar.reachable(self.grammar.start).into()).clone()
    }

    fn opening_of_elements(&mut self, elements: Vec<ElementId>) -> OpeningId {
        let candidate = |element| Candidate { element, content: self.grammar.element(element).content };
        self.intern_opening(&elements.into_iter().map(candidate).collect::<Vec<_>>())
    }

    pub fn intern_opening(&mut self, candidates: &[Candidate]) -> OpeningId {
        let Some(&first) = candidates.first() else { return OpeningId::LAX };
        if let Some(&known) = self.openings.ids.get(candidates) {
            return known;
        }
        let table = self.table(first.content.pattern);
        let (grammar, rest) = (self.grammar.clone(), self.close(table.rest));
        let element = grammar.element(first.element);
        let is_plain = candidates.len() == 1 && element.refusal.is_none() && rest != Pattern::NOT_ALLOWED;
        let opening = Opening {
            plain: is_plain.then(|| self.intern(&[rest])),
            space: first.content.space,
            has_roles: table.entries.iter().any(|entry| grammar.attribute(entry.id).role.is_some()),
            has_default_references: table.defaults.iter().any(|&(_, id)| grammar.attribute(id).role.is_some()),
            has_value_constraints: first.content.role.is_some() || element.default.is_some() || element.fixed.is_some(),
            candidates: candidates.into(),
            table,
        };
        let id = OpeningId(self.openings.list.len() as u32);
        self.openings.ids.insert(opening.candidates.clone(), id);
        self.openings.list.push(opening);
        id
    }

    pub fn table(&mut self, content: Pattern) -> Arc<Table> {
        let new = || Arc::new(Table::new(&self.grammar, &mut self.derivatives, content));
        self.openings.tables.entry(content).or_insert_with(new).clone()
    }

    /// What remains of `pattern` at the end of the start tag.
    pub fn close(&mut self, pattern: Pattern) -> Pattern {
        *self.openings.closed.entry(pattern).or_insert_with(|| self.derivatives.close(pattern, Pattern::NOT_ALLOWED))
    }

    /// What remains of `pattern` after an attribute that is not in the table, if it fits.
    pub fn after_attribute(
        &mut self,
        pattern: Pattern,
        name: Symbol,
        value: &str,
        context: &dyn Context,
    ) -> Stepped<Option<Pattern>> {
        let Self { grammar, derivatives, openings, .. } = self;
        let dependent = match openings.dependents.entry((pattern, name)) {
            hashbrown::hash_map::Entry::Occupied(known) => known.into_mut(),
            hashbrown::hash_map::Entry::Vacant(vacant) => {
                vacant.insert(Dependent::new(grammar, derivatives, pattern, name)?)
            }
        };
        let mut found = None;
        for (check, rest) in &dependent.rivals {
            if check.allows(grammar, derivatives, value, context) {
                found = Some(found.map_or(*rest, |other| derivatives.patterns.choice([other, *rest])));
            }
        }
        Ok(found)
    }
}

impl Dependent {
    fn new(grammar: &Grammar, derivatives: &mut Derivatives, pattern: Pattern, name: Symbol) -> Stepped<Self> {
        let mut dependent = Self { rivals: Vec::new() };
        for leaf in grammar.admitting(derivatives.patterns.leaves(pattern), Node::attribute, name) {
            let Some(id) = grammar.patterns[leaf].attribute() else { continue };
            let check = Check::new(grammar, derivatives, grammar.attribute(id).value);
            dependent.rivals.push((check, derivatives.derive(pattern, &[leaf], Order::Free)?));
        }
        Ok(dependent)
    }
}
