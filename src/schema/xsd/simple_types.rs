//! Simple types, which come to datatypes (XSD part 1, section 3.14).

use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{
    self, List, Restriction, RestrictionContent, SimpleBaseType, SimpleBaseTypeContent, SimpleDerivationSetType, Union,
};

use super::compiler::Compiler;
use super::site::Site;
use super::types::{ANY_SIMPLE_TYPE, Methods, Type};
use crate::diagnostic::wording::quoted;
use crate::schema::datatype::{Datatype, Facet};
use crate::schema::load::BROKEN_SCHEMA;

impl<'s> Compiler<'s> {
    pub fn simple_type(&mut self, parent: Site<'s>, model: &'s SimpleBaseType) -> Option<usize> {
        let site = parent.at(&model.id);
        let mut definition = match model.content.first()? {
            SimpleBaseTypeContent::Restriction(model) => self.simple_restriction(site.at(&model.id), model),
            SimpleBaseTypeContent::List(model) => self.list(site.at(&model.id), model),
            SimpleBaseTypeContent::Union(model) => self.union(site.at(&model.id), model),
            SimpleBaseTypeContent::Annotation(_) => None,
        }?;
        definition.final_for = match &model.final_ {
            Some(SimpleDerivationSetType::All) => Methods::ALL,
            Some(SimpleDerivationSetType::BlockSetItemList(list)) => Methods::listed(list),
            None if model.name.is_some() => Methods::final_default(site),
            None => Methods::NONE,
        };
        self.add_type(site, definition)
    }

    /// The simple type that is named in `attribute`, or else defined on the spot.
    pub fn named_or_inline(
        &mut self,
        site: Site<'s>,
        (attribute, name): (&str, Option<&'s QName>),
        inline: Option<&'s SimpleBaseType>,
    ) -> Option<(usize, Datatype)> {
        let index = match (name, inline) {
            (Some(name), _) => self.refer_to_type(site, attribute, name)?,
            (None, Some(model)) => self.nested(site, |this| this.simple_type(site, model))?,
            (None, None) => ANY_SIMPLE_TYPE,
        };
        let datatype = self.types[index].datatype().cloned().or_else(|| {
            let message = format!("{} is a complex type, but a simple one is needed", quoted(&name?.to_string()));
            self.fail(site.conflict(attribute, message, "name a type that has neither attributes nor child elements"))
        })?;
        Some((index, datatype))
    }

    fn simple_restriction(&mut self, site: Site<'s>, model: &'s Restriction) -> Option<Type<'s>> {
        let (mut inline, mut facets) = (None, Vec::new());
        for content in &model.content {
            match content {
                RestrictionContent::SimpleType(model) => inline = Some(model),
                RestrictionContent::Facet(facet) => facets.push(facet),
                RestrictionContent::Annotation(_) => {}
            }
        }
        let (base, datatype) = self.named_or_inline(site, ("base", model.base.as_ref()), inline)?;
        self.check_final(site, "base", base, Methods::RESTRICTION);
        if base == ANY_SIMPLE_TYPE {
            let help = "restrict a more specific type, such as `string`";
            return self.fail(site.conflict("base", "`anySimpleType` cannot be restricted", help));
        }
        let members = self.types[base].members().to_vec();
        Some(Type::simple(base, self.apply_facets(site, &datatype, &facets)?, members))
    }

    pub fn apply_facets(&mut self, parent: Site<'s>, base: &Datatype, facets: &[&'s xs::Facet]) -> Option<Datatype> {
        let models: Vec<_> = facets.iter().filter_map(|facet| facet_model(facet)).collect();
        let sites: Vec<_> = models.iter().map(|model| parent.at(&model.id)).collect();
        let contexts: Vec<_> = sites.iter().map(|site| site.prefixes()).collect();
        let facets = models.iter().zip(&contexts).map(|(model, context)| Facet {
            name: context.0.qname().local(),
            value: &model.value,
            fixed: model.fixed,
            context,
        });
        base.restrict(&facets.collect::<Vec<_>>()).map(Some).unwrap_or_else(|error| {
            let fault =
                sites[error.index].fault(&BROKEN_SCHEMA, if error.in_name { "" } else { "value" }, error.message);
            self.fail(fault.help(error.help.unwrap_or_else(|| "correct the value, or remove the facet".to_owned())))
        })
    }

    fn list(&mut self, site: Site<'s>, model: &'s List) -> Option<Type<'s>> {
        let named = ("itemType", model.item_type.as_ref());
        let (item, datatype) = self.named_or_inline(site, named, model.simple_type.as_deref())?;
        self.check_final(site, "itemType", item, Methods::LIST);
        match Datatype::list(datatype) {
            Ok(list) => Some(Type::simple(ANY_SIMPLE_TYPE, list, Vec::new())),
            Err(message) => self.fail(site.conflict("itemType", message, "choose a simpler type for the items")),
        }
    }

    fn union(&mut self, site: Site<'s>, model: &'s Union) -> Option<Type<'s>> {
        let named = model.member_types.iter().flat_map(|names| &names.0).map(|name| (Some(name), None));
        let all = named.chain(model.simple_type.iter().map(|inline| (None, Some(inline))));
        let all: Vec<_> = all.map(|(name, inline)| self.named_or_inline(site, ("memberTypes", name), inline)).collect();
        let (members, datatypes): (Vec<_>, _) = all.into_iter().collect::<Option<_>>()?;
        members.iter().for_each(|&member| self.check_final(site, "memberTypes", member, Methods::UNION));
        match Datatype::union(datatypes) {
            Ok(union) => Some(Type::simple(ANY_SIMPLE_TYPE, union, members)),
            Err(message) => self.fail(site.conflict("memberTypes", message, "change the list in `memberTypes`")),
        }
    }
}

fn facet_model(facet: &xs::Facet) -> Option<&xs::FacetType> {
    use xs::Facet::*;
    match facet {
        MinExclusive(model) | MinInclusive(model) | MaxExclusive(model) | MaxInclusive(model) => Some(model),
        TotalDigits(model) | FractionDigits(model) | Length(model) | MinLength(model) | MaxLength(model) => Some(model),
        Enumeration(model) | WhiteSpace(model) | Pattern(model) => Some(model),
        // The syntax check has refused these two.
        Assertion(_) | ExplicitTimezone(_) => None,
    }
}
