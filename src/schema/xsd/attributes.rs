//! Attributes and groups of them (XSD part 1, sections 3.2, 3.5 and 3.6).

use std::rc::Rc;

use hashbrown::HashMap;
use xsd_parser::models::schema::xs::{
    AnyAttribute, AttributeGroupType, AttributeGroupTypeContent, AttributeType, AttributeUseType, FormChoiceType,
};

use super::compiler::{Compiler, Component};
use super::consistency::ONLY_NARROWER;
use super::globals::Kind;
use super::site::{Name, Site};
use super::types::Methods;
use super::wildcards::Wildcard;
use crate::diagnostic::wording::quoted;
use crate::schema::datatype::{Datatype, IdKind, Value};
use crate::schema::grammar::{Attribute, IdRole, InstanceAttribute, NameClass, Pattern};

#[derive(Clone, Copy)]
pub(super) enum AttributeItem<'s> {
    Attribute(&'s AttributeType),
    Group(&'s AttributeGroupType),
    Wildcard(&'s AnyAttribute),
}

#[derive(Clone)]
pub(super) struct AttributeUse<'s> {
    site: Site<'s>,
    name: Name<'s>,
    type_index: usize,
    required: bool,
    fixed: Option<Value>,
    pub attribute: Attribute,
}

#[derive(Clone, Default)]
pub(super) struct Attributes<'s> {
    uses: Vec<AttributeUse<'s>>,
    /// The places of the uses, by name.
    places: HashMap<Name<'s>, usize>,
    /// What a restriction takes away from its base.
    prohibited: HashMap<Name<'s>, Site<'s>>,
    pub wildcard: Option<Wildcard>,
}

impl<'s> Attributes<'s> {
    fn get(&self, name: Name<'s>) -> Option<&AttributeUse<'s>> {
        self.places.get(&name).map(|&place| &self.uses[place])
    }
}

impl<'s> Compiler<'s> {
    pub fn declare_attribute(
        &mut self,
        site: Site<'s>,
        model: &'s AttributeType,
        top: bool,
    ) -> Option<AttributeUse<'s>> {
        let form =
            if top { FormChoiceType::Qualified } else { model.form.unwrap_or(site.file.schema.attribute_form_default) };
        let name = site.declared(&model.name, form);
        if name.1 == "xmlns" || name.0 == InstanceAttribute::NAMESPACE {
            let message = format!("the attribute {} is reserved, and cannot be declared", quoted(name.1));
            return self.fail(site.conflict("name", message, "remove the declaration: it is allowed without one"));
        }
        let (type_index, datatype) =
            self.named_or_inline(site, ("type", model.type_.as_ref()), model.simple_type.as_ref())?;
        let plain = Attribute::new(self.builder.name(name.0, name.1), self.builder.data(&datatype));
        let attribute = Attribute { role: IdRole::of(&datatype), ..plain };
        self.use_attribute(
            site,
            model,
            AttributeUse { site, name, type_index, required: false, fixed: None, attribute },
        )
    }

    /// Adds what a declaration or a reference says in `use`, `default` and `fixed`.
    fn use_attribute(
        &mut self,
        site: Site<'s>,
        model: &'s AttributeType,
        mut used: AttributeUse<'s>,
    ) -> Option<AttributeUse<'s>> {
        let datatype = self.types[used.type_index].datatype()?.clone();
        for (attribute, text) in [("default", &model.default), ("fixed", &model.fixed)] {
            let Some(text) = text else { continue };
            let value = self.preset_value(site, attribute, &datatype, text)?;
            if used.fixed.as_ref().is_some_and(|fixed| attribute == "default" || *fixed != value) {
                let message = format!("the declaration of {} fixes its value", quoted(used.name.1));
                let fault = site.conflict(attribute, message, format!("remove `{attribute}` here"));
                return self.fail(used.site.mention(fault, "declared here"));
            }
            used.attribute.default = Some(text.as_str().into());
            if attribute == "fixed" {
                used.attribute.value = self.builder.value(&datatype, value.clone(), text);
                used.fixed = Some(value);
            }
        }
        Some(AttributeUse { site, required: model.use_ == AttributeUseType::Required, ..used })
    }

    /// The value of a `default` or `fixed`.
    pub fn preset_value(&mut self, site: Site<'s>, attribute: &str, datatype: &Datatype, text: &str) -> Option<Value> {
        if datatype.id_kind() == Some(IdKind::Id) {
            let message = format!("an id cannot have a {attribute} value");
            return self.fail(site.conflict(attribute, message, format!("remove `{attribute}`")));
        }
        datatype.value_in_schema(text, &site.prefixes()).map(Some).unwrap_or_else(|reason| {
            let message = format!("the {attribute} value {} is not {}", quoted(text), datatype.description());
            let help = reason.help.unwrap_or_else(|| "change the value or the type".to_owned());
            self.fail(site.conflict(attribute, message, help).label(reason.cause).did_you_mean(reason.meant.as_deref()))
        })
    }

    pub fn attribute_group(&mut self, site: Site<'s>, model: &'s AttributeGroupType) -> Option<Rc<Attributes<'s>>> {
        let items = model.content.iter().filter_map(|item| match item {
            AttributeGroupTypeContent::Attribute(model) => Some(AttributeItem::Attribute(model)),
            AttributeGroupTypeContent::AttributeGroup(model) => Some(AttributeItem::Group(model)),
            AttributeGroupTypeContent::AnyAttribute(model) => Some(AttributeItem::Wildcard(model)),
            AttributeGroupTypeContent::Annotation(_) => None,
        });
        self.attributes(site, &items.collect::<Vec<_>>()).map(Rc::new)
    }

    pub fn attributes(&mut self, parent: Site<'s>, items: &[AttributeItem<'s>]) -> Option<Attributes<'s>> {
        let mut all = Attributes::default();
        let failures = items.iter().filter_map(|&item| self.add_item(parent, item, &mut all).is_none().then_some(()));
        (failures.count() == 0).then_some(all)
    }

    fn add_item(&mut self, parent: Site<'s>, item: AttributeItem<'s>, all: &mut Attributes<'s>) -> Option<()> {
        match item {
            AttributeItem::Attribute(model) => {
                let site = parent.at(&model.id);
                let used = match &model.ref_ {
                    // The matcher allows these on every element.
                    Some(name) if site.expand(name).0 == InstanceAttribute::NAMESPACE => return Some(()),
                    Some(name) => match self.refer(site, "ref", Kind::Attribute, name)? {
                        Component::Attribute(declared) => self.use_attribute(site, model, declared)?,
                        _ => return None,
                    },
                    None => self.declare_attribute(site, model, false)?,
                };
                match model.use_ {
                    AttributeUseType::Prohibited => _ = all.prohibited.insert(used.name, site),
                    _ => self.add_use(all, used),
                }
            }
            AttributeItem::Group(model) => {
                let group = self.refer(parent.at(&model.id), "ref", Kind::AttributeGroup, model.ref_.as_ref()?)?;
                let Component::AttributeGroup(group) = group else { return None };
                group.uses.iter().for_each(|used| self.add_use(all, used.clone()));
                if let Some(wildcard) = &group.wildcard {
                    all.wildcard = Some(all.wildcard.as_ref().unwrap_or(wildcard).within(Some(wildcard)));
                }
            }
            AttributeItem::Wildcard(model) => {
                let own = self.wildcard(parent, model.namespace.as_ref(), &model.process_contents);
                all.wildcard = Some(own.within(all.wildcard.as_ref()));
            }
        }
        Some(())
    }

    fn add_use(&mut self, all: &mut Attributes<'s>, used: AttributeUse<'s>) {
        match all.get(used.name) {
            // One group may be reached along two ways.
            Some(first) if first.site.is_part_of(used.site) => {}
            Some(first) => {
                let message = format!("the attribute {} is declared twice for one element", quoted(used.name.1));
                let fault = used.site.conflict(used.site.naming_attribute(), message, "remove one of the two");
                self.faults.push(first.site.mention(fault, "first declared here"));
            }
            None => {
                all.places.insert(used.name, all.uses.len());
                all.uses.push(used);
            }
        }
    }

    pub fn extend_attributes(&mut self, inherited: &Attributes<'s>, own: Attributes<'s>) -> Attributes<'s> {
        let mut all = inherited.clone();
        own.uses.into_iter().for_each(|used| self.add_use(&mut all, used));
        if let Some(mut wildcard) = own.wildcard {
            wildcard.names = all.wildcard.iter().fold(wildcard.names, |names, base| names.union(&base.names));
            all.wildcard = Some(wildcard);
        }
        all
    }

    /// Derivation Valid (Restriction, Complex), clauses 2 to 4. `anyType` is no `base` to be held to.
    pub fn restrict_attributes(
        &mut self,
        site: Site<'s>,
        base: Option<&Attributes<'s>>,
        mut own: Attributes<'s>,
    ) -> Attributes<'s> {
        let Some(base) = base else { return own };
        let mut problems = Vec::new();
        for used in &own.uses {
            let problem = match base.get(used.name) {
                None if base.wildcard.as_ref().is_some_and(|wildcard| wildcard.admits(&used.attribute.name)) => {
                    continue;
                }
                None => "is not allowed in the base type",
                Some(old) if old.required && !used.required => "is required in the base type",
                Some(old) if !self.types.derives(used.type_index, old.type_index, Methods::NONE) => {
                    "has a type that is not derived from its type in the base type"
                }
                Some(old) if old.fixed.is_some() && old.fixed != used.fixed => "has a fixed value in the base type",
                Some(_) => continue,
            };
            problems.push((used.site, format!("the attribute {} {problem}", quoted(used.name.1))));
        }
        for old in &base.uses {
            match own.prohibited.get(&old.name) {
                _ if own.get(old.name).is_some() => {}
                Some(&site) if old.required => {
                    problems.push((site, format!("the attribute {} is required in the base type", quoted(old.name.1))));
                }
                Some(_) => {}
                None => self.add_use(&mut own, old.clone()),
            }
        }
        if own.wildcard.as_ref().is_some_and(|own| !base.wildcard.as_ref().is_some_and(|base| base.covers(own))) {
            problems.push((site, "`anyAttribute` allows more here than in the base type".to_owned()));
        }
        self.faults.extend(
            problems.into_iter().map(|(site, message)| site.conflict(site.naming_attribute(), message, ONLY_NARROWER)),
        );
        own
    }

    pub fn check_one_id(&mut self, all: &Attributes<'s>) {
        let mut ids = all.uses.iter().filter(|used| used.attribute.role == Some(IdRole::Id));
        if let (Some(first), Some(second)) = (ids.next(), ids.next()) {
            let help = "give one of them the type `NCName`, with a `unique` constraint";
            let fault = second.site.conflict(second.site.naming_attribute(), "an element cannot have two ids", help);
            self.faults.push(first.site.mention(fault, "the first"));
        }
    }

    pub fn attribute_patterns(&mut self, all: &Attributes<'s>) -> Vec<Pattern> {
        let mut patterns = Vec::with_capacity(all.uses.len() + 2);
        for used in &all.uses {
            let pattern = self.builder.attribute(used.attribute.clone());
            patterns.push(if used.required { pattern } else { self.builder.optional(pattern) });
        }
        if let Some(wildcard) = &all.wildcard {
            let declared = NameClass::union_of(all.uses.iter().map(|used| used.attribute.name.clone()));
            patterns.push(self.attribute_wildcard(&Wildcard { names: wildcard.names.minus(&declared), ..*wildcard }));
        }
        patterns
    }
}
