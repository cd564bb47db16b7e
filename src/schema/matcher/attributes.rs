//! Reading a tag's attributes against every definition that its element may have.

use std::mem;
use std::sync::Arc;

use super::Matcher;
use super::attribute_faults::Hint;
use crate::diagnostic::Findings;
use crate::schema::automaton::{Candidate, OpeningId, Order, StateId, Stepped};
use crate::schema::grammar::{AttributeId, Language, Node, Pattern, Symbol};
use crate::schema::watcher::Typed;
use crate::xml::{Attribute, StartTag};

pub(super) enum Fault<'a> {
    Unknown(Attribute<'a>, Arc<Hint>),
    /// With the values that it could have.
    Value(Attribute<'a>, Pattern),
    /// It is allowed, but not with the attributes before it. With the element's pattern outside its table.
    Conflict(Attribute<'a>, Pattern),
    /// One of these is required.
    Missing(Vec<Symbol>),
}

impl<'a> Fault<'a> {
    /// Whether it suggests that the tag is not of the element that it is taken for.
    pub fn doubts_the_element(&self) -> bool {
        matches!(self, Self::Missing(_)) || matches!(self, Self::Unknown(_, hint) if hint.meant.is_none())
    }

    pub fn attribute(&self) -> Option<Attribute<'a>> {
        match *self {
            Self::Unknown(attribute, _) | Self::Value(attribute, _) | Self::Conflict(attribute, _) => Some(attribute),
            Self::Missing(_) => None,
        }
    }
}

impl Matcher<'_> {
    /// The attributes of a tag, which for a DTD include its namespace declarations.
    pub(super) fn attributes_of<'a>(&self, tag: StartTag<'a>) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        let declarations = if self.grammar.language == Language::Dtd { usize::MAX } else { 0 };
        tag.attributes().chain(tag.declarations().take(declarations))
    }

    /// The state after a start tag. If no definition fits, it is that of the nearest ones, with their faults.
    pub(super) fn read_attributes<'a>(
        &mut self,
        tag: StartTag<'a>,
        opening: OpeningId,
    ) -> Stepped<(StateId, Vec<Fault<'a>>)> {
        if opening == OpeningId::LAX {
            return Ok((StateId::LAX, Vec::new()));
        }
        let mut rests = mem::take(&mut self.rests);
        rests.clear();
        let mut best: Option<Vec<Fault<'_>>> = None;
        for index in 0..self.automaton.opening(opening).candidates.len() {
            let candidate = self.automaton.opening(opening).candidates[index];
            let mut faults = Vec::new();
            let mut rest = self.read_as(tag, candidate, &mut faults)?;
            match &mut best {
                Some(best) if best.len() < faults.len() => rest = Pattern::NOT_ALLOWED,
                Some(best) if best.len() == faults.len() => self.merge(best, faults),
                _ => {
                    rests.fill(Pattern::NOT_ALLOWED);
                    best = Some(faults);
                }
            }
            rests.push(rest);
        }
        let state = self.automaton.intern(&rests);
        self.rests = rests;
        Ok((state, best.unwrap_or_default()))
    }

    /// Widens each fault by what an equally near definition would have taken.
    fn merge(&mut self, faults: &mut [Fault<'_>], others: Vec<Fault<'_>>) {
        for pair in faults.iter_mut().zip(others) {
            match pair {
                (Fault::Value(one, values), Fault::Value(other, more)) if one.name() == other.name() => {
                    *values = self.automaton.derivatives.patterns.choice([*values, more]);
                }
                (Fault::Missing(names), Fault::Missing(mut more)) => {
                    more.retain(|name| !names.contains(name));
                    names.extend(more);
                }
                _ => {}
            }
        }
    }

    /// What remains of one definition after the tag, as if its faults were mended.
    fn read_as<'a>(
        &mut self,
        tag: StartTag<'a>,
        candidate: Candidate,
        faults: &mut Vec<Fault<'a>>,
    ) -> Stepped<Pattern> {
        let table = self.automaton.table(candidate.content.pattern);
        let (mut rest, mut seen) = (table.rest, 0_u64);
        for attribute in self.attributes_of(tag) {
            let mut name = self.names.attribute(attribute);
            if let Some(entry) = table.entry(name) {
                if !entry.check.allows(self.grammar, &mut self.automaton.derivatives, attribute.as_str(), &self.scope) {
                    faults.push(Fault::Value(attribute, entry.check.pattern));
                }
            } else if self.grammar.instance_attribute(name).is_some() {
                continue;
            } else if let Some(after) = self.automaton.after_attribute(rest, name, attribute.as_str(), &self.scope)? {
                rest = after;
            } else {
                let fault = self.refuse(tag, attribute, candidate, table.rest, rest)?;
                if let Fault::Unknown(_, hint) = &fault {
                    name = hint.meant.unwrap_or(name);
                }
                let leaves = self.attributes_named(rest, name);
                rest = self.automaton.derivatives.derive(rest, &leaves, Order::Free)?.or(rest);
                faults.push(fault);
            }
            seen |= table.entry(name).map_or(0, |entry| 1 << entry.bit);
        }
        let missing = table.missing(seen).map(|entry| self.grammar.attribute(entry.id).name.listed().collect());
        faults.extend(missing.map(Fault::Missing));
        let closed = self.automaton.close(rest);
        if closed != Pattern::NOT_ALLOWED {
            return Ok(closed);
        }
        let needs = self.automaton.derivatives.patterns.needs(rest, &|node| node.attribute().is_some());
        faults.extend(needs.iter().map(|leaves| Fault::Missing(self.listed_names(leaves, false))));
        Ok(self.automaton.derivatives.close(rest, Pattern::EMPTY))
    }

    /// Why an attribute outside the table fits nothing in `rest`, which is what remains of `whole`.
    #[cold]
    fn refuse<'a>(
        &mut self,
        tag: StartTag<'a>,
        attribute: Attribute<'a>,
        candidate: Candidate,
        whole: Pattern,
        rest: Pattern,
    ) -> Stepped<Fault<'a>> {
        let name = self.names.attribute(attribute);
        let anywhere = self.attributes_named(whole, name);
        if anywhere.is_empty() {
            return Ok(Fault::Unknown(attribute, self.hint(tag, attribute, candidate.content.pattern)));
        }
        let here = self.attributes_named(rest, name);
        if here.is_empty() || self.automaton.after_attribute(whole, name, attribute.as_str(), &self.scope)?.is_some() {
            return Ok(Fault::Conflict(attribute, whole));
        }
        let ids = here.iter().filter_map(|&leaf| self.grammar.patterns[leaf].attribute());
        let values = self.automaton.derivatives.patterns.choice(ids.map(|id| self.grammar.attribute(id).value));
        Ok(Fault::Value(attribute, values))
    }

    /// The attributes in `pattern` that admit `name`.
    pub(super) fn attributes_named(&self, pattern: Pattern, name: Symbol) -> Vec<Pattern> {
        let patterns = &self.automaton.derivatives.patterns;
        if !patterns.facts(pattern).has_attributes {
            return Vec::new();
        }
        self.grammar.admitting(patterns.leaves(pattern), Node::attribute, name)
    }

    /// The definition of an attribute of the current element.
    #[inline]
    pub(super) fn definition_of(&self, name: Symbol) -> Option<AttributeId> {
        let table = &self.automaton.opening(self.top.opening).table;
        let dependent = || self.grammar.patterns[*self.attributes_named(table.rest, name).first()?].attribute();
        table.entry(name).map(|entry| entry.id).or_else(dependent)
    }

    /// The name and definition of each attribute that the current element's tag leaves to its default.
    pub(super) fn defaults(&self, tag: StartTag<'_>) -> Vec<(Symbol, AttributeId)> {
        let defaults = self.automaton.opening(self.top.opening).table.defaults.iter().copied();
        defaults
            .filter(|&(name, _)| self.attributes_of(tag).all(|given| self.names.find_attribute(given.qname()) != name))
            .collect()
    }

    /// Tells the watcher of the current element's attributes.
    pub(super) fn show_attributes(&mut self, tag: StartTag<'_>, findings: &mut Findings) {
        let Some(mut watcher) = self.watcher.take() else { return };
        let grammar = self.grammar;
        let datatype = |id: AttributeId| grammar.datatype_of(grammar.attribute(id).value);
        for attribute in tag.attributes() {
            let (qname, name) = (attribute.qname(), self.names.attribute(attribute));
            let (text, span) = (attribute.as_str(), attribute.value().span());
            let value = Typed { text, span, datatype: self.definition_of(name).and_then(datatype) };
            watcher.attribute(qname.namespace(), qname.local(), value, &self.scope, findings);
        }
        for (name, id) in self.defaults(tag) {
            let text = grammar.attribute(id).default.as_deref().unwrap_or_default();
            let value = Typed { text, span: tag.name_span(), datatype: datatype(id) };
            watcher.attribute(
                grammar.symbols.namespace(name),
                grammar.symbols.local(name),
                value,
                &self.scope,
                findings,
            );
        }
        self.watcher = Some(watcher);
    }
}
