//! Values of the types `ID`, `IDREF` and `IDREFS`.

use std::ops::Range;

use hashbrown::HashSet;

use super::Matcher;
use super::attributes::Fault;
use super::causes::unknown_target_cause;
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Cause, Finding, Findings, Span, rules};
use crate::schema::automaton::{OpeningId, tokens};
use crate::schema::grammar::IdRole;
use crate::xml::{IdTable, StartTag};

rules! {
    /// Two elements have the same value where the schema asks for an id.
    ///
    /// An id names one element of a document, so a reference to this one could mean either. Copying an element is
    /// the usual cause.
    ///
    /// Give one of them a new id, and correct the references to it.
    DUPLICATE_ID = "schema::duplicate-id", Error;

    /// A value that the schema declares as a reference is not the id of any element.
    ///
    /// The element that it named was probably renamed or removed.
    ///
    /// Correct the reference, or restore the element.
    UNKNOWN_ID = "schema::unknown-id", Error;
}

/// Looking for a misspelling reads many ids, so only the first few faults get it.
const SUGGESTIONS_LIMIT: usize = 20;

#[derive(Default)]
pub(super) struct Ids {
    /// Each id that is defined or referred to, with where it is defined.
    table: IdTable<Option<Span>>,
    /// The references that came before their id, if it comes at all.
    forward: Vec<(crate::xml::Id, Span)>,
    /// The values of attributes without a definition. One of them may be an id, and a reference to it no new fault.
    unsure: IdTable<()>,
    /// The places of values that are not written there, and so cannot be corrected there.
    implied: HashSet<Span>,
}

impl Ids {
    #[inline]
    pub fn note(&mut self, role: IdRole, text: &str, span_of: &dyn Fn(Range<usize>) -> Span, findings: &mut Findings) {
        for token in tokens(text) {
            let start = token.as_ptr().addr() - text.as_ptr().addr();
            let span = span_of(start..start + token.len());
            let id = self.table.insert(token, None).unwrap_or_else(|known| known);
            match (role, *self.table.value(id)) {
                (IdRole::Id, None) => *self.table.value_mut(id) = Some(span),
                (IdRole::Id, Some(first)) => findings.add(duplicate(token, span, first)),
                (IdRole::Reference, None) => self.forward.push((id, span)),
                (IdRole::Reference, Some(_)) => {}
            }
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        let dangles = |id| self.table.value(id).is_none() && self.unsure.find(self.table.key(id)).is_none();
        for (count, &(id, span)) in self.forward.iter().filter(|&&(id, _)| dangles(id)).enumerate() {
            let defined = self.table.iter().filter(|(.., span)| span.is_some()).map(|(_, key, _)| key);
            let (key, meant) = (self.table.key(id), Some(defined).filter(|_| count < SUGGESTIONS_LIMIT));
            let finding = Finding::new(&UNKNOWN_ID, span, format!("no element has the id {}", quoted(key)));
            let finding = finding
                .help("correct the reference, or restore the element that it names")
                .cause(unknown_target_cause(key));
            let finding = finding.did_you_mean(meant.and_then(|defined| nearest(key, defined)));
            findings.add(if self.implied.contains(&span) { Finding { fix: None, ..finding } } else { finding });
        }
    }
}

#[cold]
fn duplicate(id: &str, span: Span, first: Span) -> Finding {
    Finding::new(&DUPLICATE_ID, span, format!("the id {} is used twice", quoted(id)))
        .related(first, "first used here")
        .help("give one of the elements another id")
        .cause(Cause::in_document(format!("{} {id}", DUPLICATE_ID.code())))
}

impl Matcher<'_> {
    /// Notes the ids and references among the current element's attributes, whose `faults` are in their order.
    #[inline(never)]
    pub(super) fn note_ids(&mut self, tag: StartTag<'_>, faults: &[Fault<'_>], findings: &mut Findings) {
        let Some(mut ids) = self.ids.take() else { return };
        let mut faulty = faults.iter().filter_map(Fault::attribute).peekable();
        for attribute in tag.attributes() {
            let name = self.names.attribute(attribute);
            if faulty.next_if(|faulty| faulty.name() == attribute.name()).is_some()
                || self.top.opening == OpeningId::LAX
            {
                _ = ids.unsure.insert(attribute.as_str().trim(), ());
            } else if let Some(role) = self.definition_of(name).and_then(|id| self.grammar.attribute(id).role) {
                ids.implied.extend(attribute.is_implied().then(|| attribute.span()));
                ids.note(role, attribute.as_str(), &|range| attribute.value().span_of(range), findings);
            }
        }
        if self.automaton.opening(self.top.opening).has_default_references {
            for attribute in self.defaults(tag).into_iter().map(|(_, id)| self.grammar.attribute(id)) {
                if let (Some(role @ IdRole::Reference), Some(default)) = (attribute.role, &attribute.default) {
                    ids.implied.insert(tag.name_span());
                    ids.note(role, default, &|_| tag.name_span(), findings);
                }
            }
        }
        self.ids = Some(ids);
    }
}
