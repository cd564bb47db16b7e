//! The start tags of nodes and edges, which carry the features.

use super::Walk;
use crate::formats::Job;
use crate::formats::tiger::model::declarations::Domain;
use crate::formats::tiger::model::dialect::Dialect;
use crate::formats::tiger::model::ids::{Holder, is_punctuation};
use crate::formats::tiger::model::names::{Element, Field};
use crate::formats::tiger::model::pointer::Purpose;
use crate::formats::tiger::rules::features::{self, Carrier};
use crate::formats::tiger::rules::{ids, structure};
use crate::schema::Fit;
use crate::xml::{Attribute, StartTag};

impl Walk<'_> {
    /// Finds out the type of a node or an edge, which its other attributes depend on.
    fn read_type<'a>(&mut self, on: &mut Carrier<'a>, job: &mut Job<'_>) {
        let written = on.tag.attributes().find_map(|attribute| match self.field(attribute) {
            Field::Type(name) => Some((name, attribute)),
            _ => None,
        });
        on.written_type = written.map(|(_, attribute)| attribute);
        on.type_name = self.scope.type_named(on.written_type.map_or(on.domain.element(), Attribute::as_str));
        if let Some((name, attribute)) = written {
            on.is_doubtful |= !self.features.check_type((name, attribute), on, self.scope, job);
        }
    }

    #[inline(always)]
    pub(super) fn start_carrier(
        &mut self,
        element: Element,
        domain: Domain,
        tag: StartTag<'_>,
        fit: Fit,
        job: &mut Job<'_>,
    ) {
        let (has_types, is_early) = (self.scope.has_types(), self.dialect == Dialect::TigerXml);
        let mut on =
            Carrier { tag, domain, written_type: None, type_name: None, is_doubtful: !fit.element || tag.is_faulty() };
        if has_types {
            self.read_type(&mut on, job);
        }
        let (mut id, mut has_word, mut corresp, mut has_target) = (None, false, None, false);
        let (mut misspelt, mut is_mark) = (None, false);
        if !fit.content
            && let Some((attribute, meant)) = self.misspelling(element, tag, job)
        {
            misspelt = Some(attribute.name());
            if meant == Field::Id {
                id = self.pointers.add_id(attribute.value(), element, true, job);
            }
        }
        for attribute in tag.attributes() {
            let name = match (self.field(attribute), domain) {
                (Field::Feature(name), _) => name,
                (Field::Text(name), _) => {
                    is_mark = is_punctuation(attribute.as_str());
                    name
                }
                (Field::PlainId(name), _) => {
                    self.pointers.add_plain_id(attribute.value());
                    name
                }
                (Field::Label(_), Domain::Edge) => self.labels[usize::from(element == Element::SecondaryEdge)],
                (Field::Label(name), _) | (Field::Join(name), Domain::Nonterminal | Domain::Edge) => name,
                (field, _) => {
                    match (field, domain) {
                        (Field::Id, _) => id = self.pointers.add_id(attribute.value(), element, true, job),
                        (Field::Target, Domain::Edge) => {
                            let is_branch = is_early && element == Element::Edge && fit.element;
                            let purpose = if is_branch { Purpose::Branch } else { Purpose::Edge };
                            self.pointers.add(attribute.value(), purpose, self.node.filter(|_| is_branch || !is_early));
                            has_target = true;
                        }
                        (Field::Word(name) | Field::Join(name), Domain::Terminal) => {
                            has_word |= field == Field::Word(name);
                            self.features.check_value((name, attribute), &on, self.scope, job);
                        }
                        (Field::Corresp, Domain::Terminal) => corresp = Some(attribute.value()),
                        (Field::Type(name), _) if !has_types => {
                            _ = self.features.check_type((name, attribute), &on, self.scope, job)
                        }
                        (Field::Type(_) | Field::Foreign, _) => {}
                        _ if is_early => {}
                        _ => job.report(features::reserved(attribute, &on)),
                    }
                    continue;
                }
            };
            // Where the schema misses the target, this may be its misspelling.
            let may_misspell = || domain == Domain::Edge || misspelt == Some(attribute.name());
            if fit.content || !may_misspell() || !self.scope.declarations_of(name).is_empty() {
                self.features.check((name, attribute), &on, self.scope, job);
            }
            if is_early {
                self.present.push(name);
            }
        }
        if domain != Domain::Edge {
            self.node = id;
            // A tag that is still being typed is no node that has lost its id. One that the reader has supplied may be.
            let is_half_typed = || {
                tag.is_faulty() && !tag.span().is_empty() && tag.attributes().all(|it| it.as_str().trim().is_empty())
            };
            if id.is_none()
                && (is_early || tag.is_faulty())
                && !is_half_typed()
                && tag.attributes().all(|it| self.field(it) != Field::Id)
            {
                self.pointers.add_nameless();
            }
        }
        if is_early {
            if !fit.element || id.is_none() && !has_target {
                self.pointers.spoil_graph();
            }
            if let Some(id) = id.filter(|_| is_mark && domain == Domain::Terminal) {
                self.pointers.set_holder(id, Holder::Punctuation);
            }
            if fit.element {
                self.features.check_complete(&mut self.present, &on, self.scope, job);
            }
            self.present.clear();
        } else if let Some(corresp) = corresp {
            self.standoff.check(corresp, has_word, job);
        } else if domain == Domain::Terminal && !has_word && fit.element {
            structure::report_terminal_without_word(tag, self.dialect, job);
        } else if domain == Domain::Nonterminal && fit.element {
            self.childless = Some(tag.name_span());
        } else if domain == Domain::Edge && !has_target {
            self.anchor_node();
        }
    }

    /// The attribute that stands for the id or the target which the schema has missed, if one is spelt like it.
    #[cold]
    fn misspelling<'a>(
        &mut self,
        element: Element,
        tag: StartTag<'a>,
        job: &mut Job<'_>,
    ) -> Option<(Attribute<'a>, Field)> {
        let (name, meant) = match (element.pointer(self.dialect), self.dialect) {
            (Some(_), Dialect::Tiger2) => ("tiger2:target", Field::Target),
            (Some((name, _)), _) => (name, Field::Target),
            (None, Dialect::TigerXml) => ("id", Field::Id),
            (None, _) => return None,
        };
        if tag.attributes().any(|attribute| self.field(attribute) == meant) {
            return None;
        }
        let is_declared = |attribute| match self.field(attribute) {
            Field::Feature(name) => !self.scope.declarations_of(name).is_empty(),
            field => field != Field::Foreign,
        };
        Some((ids::misspelling(name, tag, is_declared, job)?, meant))
    }
}
