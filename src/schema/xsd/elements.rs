//! Element declarations and substitution groups (XSD part 1, section 3.3).

use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{ElementType, ElementTypeContent, FormChoiceType};

use super::DEPTH_LIMIT;
use super::compiler::{Compiler, Component};
use super::complex_types::Children;
use super::globals::Kind;
use super::site::{Name, Site};
use super::types::{ANY_TYPE, Methods};
use crate::diagnostic::wording::quoted;
use crate::schema::datatype::Datatype;
use crate::schema::grammar::{ElementId, NameClass, Pattern, Refusal};

pub(super) struct Declaration<'s> {
    pub site: Site<'s>,
    pub model: &'s ElementType,
    pub name: Name<'s>,
    pub class: NameClass,
    pub type_index: usize,
    /// The element that it may stand in for.
    head: Option<usize>,
    /// The elements that may stand in for it.
    pub substitutes: Vec<usize>,
    id: ElementId,
    pub pattern: Pattern,
    pub with_substitutes: Pattern,
}

impl Declaration<'_> {
    pub fn blocks(&self) -> Methods {
        Methods::of_block(self.model.block.as_ref().unwrap_or(&self.site.file.schema.block_default))
    }
}

impl<'s> Compiler<'s> {
    pub fn refer_to_element(&mut self, site: Site<'s>, attribute: &str, name: &'s QName) -> Option<usize> {
        let Component::Element(index) = self.refer(site, attribute, Kind::Element, name)? else { return None };
        Some(index)
    }

    /// Makes an element, which gets its content when all types have their bodies.
    pub fn declare_element(&mut self, site: Site<'s>, model: &'s ElementType, top: bool) -> Option<usize> {
        let form =
            if top { FormChoiceType::Qualified } else { model.form.unwrap_or(site.file.schema.element_form_default) };
        let name = site.declared(&model.name, form);
        let class = self.builder.name(name.0, name.1);
        let (id, pattern) = self.builder.element(class.clone());
        self.constraints.add(site, model, id, &mut self.faults);
        let head = match model.substitution_group.as_ref().and_then(|names| names.0.first()) {
            Some(name) => Some(self.refer_to_element(site, "substitutionGroup", name)?),
            None => None,
        };
        let type_index = match (&model.type_, model.content.first()) {
            (Some(name), _) => self.refer_to_type(site, "type", name)?,
            (_, Some(ElementTypeContent::SimpleType(inline))) => self.simple_type(site, inline)?,
            (_, Some(ElementTypeContent::ComplexType(inline))) => self.complex_type(site, inline)?,
            _ => head.map_or(ANY_TYPE, |head| self.elements[head].type_index),
        };
        if let Some(head) = head {
            self.check_head(site, type_index, head)?;
        }
        let (substitutes, with_substitutes) = (Vec::new(), pattern);
        self.elements.push(Declaration {
            site,
            model,
            name,
            class,
            type_index,
            head,
            substitutes,
            id,
            pattern,
            with_substitutes,
        });
        Some(self.elements.len() - 1)
    }

    fn check_head(&mut self, site: Site<'s>, own_type: usize, head: usize) -> Option<()> {
        if self.heads(head).count() > DEPTH_LIMIT {
            return self.too_deep(site);
        }
        let head = &self.elements[head];
        let barred = head.model.final_.as_ref().map_or(Methods::final_default(head.site), Methods::of_derivation);
        let (problem, help) = if !self.types.derives(own_type, head.type_index, Methods::NONE) {
            ("its type is not derived from that element's", "give it the same type, or one derived from it")
        } else if !self.types.derives(own_type, head.type_index, barred) {
            ("that element is final", "change the `final` or `finalDefault` of that element")
        } else {
            return Some(());
        };
        let message = format!("{} cannot stand in for {}: {problem}", site.quote("name"), quoted(head.name.1));
        self.fail(head.site.mention(site.conflict("substitutionGroup", message, help), "declared here"))
    }

    /// The element that one may stand in for, the one that that may stand in for, and so on.
    fn heads(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.elements[index].head, |&head| self.elements[head].head)
    }

    pub fn form_substitution_groups(&mut self) {
        for member in 0..self.elements.len() {
            for head in self.heads(member).filter(|&head| self.may_substitute(member, head)).collect::<Vec<_>>() {
                self.elements[head].substitutes.push(member);
            }
        }
        for head in 0..self.elements.len() {
            let members = self.elements[head].substitutes.iter().chain([&head]);
            let pattern = self.builder.choice(members.map(|&member| self.elements[member].pattern));
            self.elements[head].with_substitutes = pattern;
        }
    }

    /// Substitution Group OK (Transitive), section 3.3.6.
    fn may_substitute(&self, member: usize, head: usize) -> bool {
        let (own, wanted) = (self.elements[member].type_index, self.elements[head].type_index);
        let between = self.types.lineage(own).take_while(|&step| step != wanted).skip(1).chain([wanted]);
        let blocked = between.fold(self.elements[head].blocks(), |blocked, step| blocked | self.types[step].blocks);
        !blocked.meets(Methods::SUBSTITUTION) && self.types.derives(own, wanted, blocked)
    }

    pub fn finish_element(&mut self, index: usize) -> Option<()> {
        let Declaration { site, model, type_index, id, .. } = self.elements[index];
        let body = self.bodies[type_index].clone()?;
        let mut fixed = None;
        for (attribute, text) in [("default", &model.default), ("fixed", &model.fixed)] {
            let Some(text) = text else { continue };
            let datatype = match &body.children {
                Children::Text(datatype) => datatype.clone(),
                children if self.allows_only_text(children) => Datatype::string(),
                _ => {
                    let message =
                        format!("{} cannot hold text alone, so it has no {attribute} value", site.quote("name"));
                    return self.fail(site.conflict(attribute, message, format!("remove `{attribute}`")));
                }
            };
            let value = self.preset_value(site, attribute, &datatype, text)?;
            fixed = (attribute == "fixed").then(|| self.builder.value(&datatype, value, text));
        }
        let types = self.types.stand_ins(type_index, self.elements[index].blocks());
        let element = self.builder.element_mut(id);
        element.content = body.content;
        element.refusal = match model.abstract_ {
            true => Some(Refusal::Abstract),
            false => self.types[type_index].is_abstract().then_some(Refusal::AbstractType),
        };
        element.nillable = model.nillable.unwrap_or(false);
        element.types = types;
        element.default = model.fixed.as_deref().or(model.default.as_deref()).map(Box::from);
        element.fixed = fixed;
        Some(())
    }
}
