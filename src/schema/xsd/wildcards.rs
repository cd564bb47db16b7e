//! `any` and `anyAttribute` (XSD part 1, section 3.10).

use hashbrown::HashMap;
use xsd_parser::models::schema::xs::{BasicNamespaceListItemType, NamespaceListType, ProcessContentsType};

use super::attributes::Attributes;
use super::compiler::Compiler;
use super::complex_types::Children;
use super::particles::Term;
use super::site::Site;
use super::types::{ANY_TYPE, Methods};
use crate::schema::grammar::{Attribute, Content, ElementId, NameClass, Pattern, Refusal, UNBOUNDED};

/// From the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Processing {
    Skip,
    Lax,
    Strict,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wildcard {
    pub names: NameClass,
    pub processing: Processing,
}

impl Wildcard {
    fn any(processing: Processing) -> Self {
        Self { names: NameClass::any(), processing }
    }

    pub fn admits(&self, name: &NameClass) -> bool {
        name.single().is_some_and(|name| self.names.contains(name))
    }

    /// Whether it allows all that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        other.names.minus(&self.names).is_empty() && self.processing <= other.processing
    }

    pub fn within(&self, other: Option<&Self>) -> Self {
        Self { names: other.map_or_else(|| self.names.clone(), |other| self.names.intersection(&other.names)), ..*self }
    }
}

/// The patterns of the wildcards met so far.
#[derive(Default)]
pub(super) struct Wildcards {
    for_elements: HashMap<Wildcard, Pattern>,
    for_attributes: HashMap<Wildcard, Pattern>,
    /// The elements that stand for whatever has no declaration. They get their content last.
    undeclared: Vec<(ElementId, Processing)>,
}

impl<'s> Compiler<'s> {
    pub fn wildcard(
        &mut self,
        site: Site<'s>,
        list: Option<&NamespaceListType>,
        contents: &ProcessContentsType,
    ) -> Wildcard {
        let names = match list {
            None | Some(NamespaceListType::Any) => NameClass::any(),
            Some(NamespaceListType::Other) => {
                NameClass::any().minus(&self.builder.namespace(site.file.namespace)).minus(&self.builder.namespace(""))
            }
            Some(NamespaceListType::BasicNamespaceList(list)) => NameClass::union_of(list.0.iter().map(|item| {
                self.builder.namespace(match item {
                    BasicNamespaceListItemType::String(namespace) => namespace,
                    BasicNamespaceListItemType::TargetNamespace => site.file.namespace,
                    BasicNamespaceListItemType::Local => "",
                })
            })),
        };
        let processing = match contents {
            ProcessContentsType::Skip => Processing::Skip,
            ProcessContentsType::Lax => Processing::Lax,
            ProcessContentsType::Strict => Processing::Strict,
        };
        Wildcard { names, processing }
    }

    /// What `anyType` holds.
    pub fn anything(&mut self) -> (Attributes<'s>, Children<'s>) {
        let mut attributes = Attributes::default();
        attributes.wildcard = Some(Wildcard::any(Processing::Lax));
        let particle = self.particle(None, Term::Wildcard(Wildcard::any(Processing::Lax)), 0, UNBOUNDED);
        (attributes, Children::Elements { particle, mixed: true })
    }

    /// One element that the wildcard admits.
    pub fn element_wildcard(&mut self, wildcard: &Wildcard) -> Pattern {
        if let Some(&known) = self.wildcards.for_elements.get(wildcard) {
            return known;
        }
        let declared = self.elements[..self.top_elements].iter().filter(|element| wildcard.admits(&element.class));
        let declared = declared.filter(|_| wildcard.processing != Processing::Skip);
        let (names, patterns): (Vec<_>, Vec<_>) = declared.map(|found| (found.class.clone(), found.pattern)).unzip();
        let (id, others) = self.builder.element(wildcard.names.minus(&NameClass::union_of(names)));
        self.wildcards.undeclared.push((id, wildcard.processing));
        let pattern = self.builder.choice(patterns.into_iter().chain([others]));
        self.wildcards.for_elements.insert(wildcard.clone(), pattern);
        pattern
    }

    /// Any number of attributes that the wildcard admits.
    pub fn attribute_wildcard(&mut self, wildcard: &Wildcard) -> Pattern {
        if let Some(&known) = self.wildcards.for_attributes.get(wildcard) {
            return known;
        }
        let declared = self.top_attributes.iter().map(|declared| &declared.attribute);
        let declared = declared.filter(|found| wildcard.processing != Processing::Skip && wildcard.admits(&found.name));
        let mut attributes: Vec<_> = declared.map(|found| Attribute { default: None, ..found.clone() }).collect();
        if wildcard.processing != Processing::Strict {
            let names = NameClass::union_of(attributes.iter().map(|attribute| attribute.name.clone()));
            attributes.push(Attribute::new(wildcard.names.minus(&names), Pattern::TEXT));
        }
        let patterns: Vec<_> = attributes.into_iter().map(|attribute| self.builder.attribute(attribute)).collect();
        let one = self.builder.choice(patterns);
        let pattern = self.builder.zero_or_more(one);
        self.wildcards.for_attributes.insert(wildcard.clone(), pattern);
        pattern
    }

    pub fn finish_wildcards(&mut self) {
        let Some(lax) = self.bodies[ANY_TYPE].as_ref().map(|body| body.content) else { return };
        let any_root = self.element_wildcard(&Wildcard::any(Processing::Strict));
        self.builder.set_typed_start(any_root);
        let skip = Wildcard::any(Processing::Skip);
        let (attributes, child) = (self.attribute_wildcard(&skip), self.element_wildcard(&skip));
        let children = self.builder.zero_or_more(child);
        let children = self.builder.mixed(children);
        let skipped = Content::new(self.builder.group([attributes, children]));
        let types = self.types.stand_ins(ANY_TYPE, Methods::NONE);
        for &(id, processing) in &self.wildcards.undeclared {
            let element = self.builder.element_mut(id);
            element.content = if processing == Processing::Skip { skipped } else { lax };
            element.refusal = (processing == Processing::Strict).then_some(Refusal::Undeclared);
            // The matcher knows an element that is skipped by its having no types.
            if processing != Processing::Skip {
                element.types = types.clone();
            }
        }
    }
}
