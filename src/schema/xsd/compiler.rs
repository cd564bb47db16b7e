//! The order of the work, and the resolving of each named definition once.
//!
//! A step that fails reports its fault and returns `None`. What depends on it gives up in silence, so that one fault
//! gives one finding.

use std::rc::Rc;

use xsd_parser::models::schema::QName;

use super::UNSUPPORTED;
use super::attributes::{AttributeUse, Attributes};
use super::complex_types::Body;
use super::elements::Declaration;
use super::globals::{Globals, Kind, Model};
use super::identity::Definitions;
use super::particles::Group;
use super::site::{File, Site};
use super::types::{Type, Types};
use super::wildcards::Wildcards;
use super::{Compiled, DEPTH_LIMIT};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::schema::grammar::{Builder, Language};

pub(super) struct Compiler<'s> {
    files: &'s [File<'s>],
    pub globals: Globals<'s>,
    /// One for each of the globals.
    states: Vec<State<'s>>,
    /// How many definitions are being resolved.
    depth: usize,
    pub builder: Builder,
    pub types: Types<'s>,
    /// One for each of the types.
    pub bodies: Vec<Option<Rc<Body<'s>>>>,
    /// The top-level elements, and then the local ones.
    pub elements: Vec<Declaration<'s>>,
    pub top_elements: usize,
    pub top_attributes: Vec<AttributeUse<'s>>,
    pub wildcards: Wildcards,
    pub constraints: Definitions<'s>,
    pub faults: Vec<Finding>,
}

#[derive(Clone)]
enum State<'s> {
    Untouched,
    Open,
    Done(Option<Component<'s>>),
}

/// What a named definition comes to.
#[derive(Clone)]
pub(super) enum Component<'s> {
    Type(usize),
    Element(usize),
    Attribute(AttributeUse<'s>),
    Group(Rc<Group<'s>>),
    AttributeGroup(Rc<Attributes<'s>>),
}

impl<'s> Compiler<'s> {
    pub fn new(files: &'s [File<'s>]) -> Self {
        let mut faults = Vec::new();
        let globals = Globals::new(files, &mut faults);
        Self {
            files,
            states: vec![State::Untouched; globals.definitions.len()],
            globals,
            depth: 0,
            builder: Builder::new(Language::Xsd),
            types: Types::builtin(),
            bodies: Vec::new(),
            elements: Vec::new(),
            top_elements: 0,
            top_attributes: Vec::new(),
            wildcards: Wildcards::default(),
            constraints: Definitions::default(),
            faults,
        }
    }

    pub fn run(mut self) -> Result<Compiled, Vec<Finding>> {
        // Wildcards and substitution groups need all top-level declarations, so no content is made before those.
        self.resolve_all(&[Kind::Type, Kind::Element, Kind::Attribute]);
        self.top_elements = self.elements.len();
        self.form_substitution_groups();
        self.resolve_all(&[Kind::Group, Kind::AttributeGroup]);
        // A type stands after its base, and its body adds the types of its local elements at the end.
        while self.bodies.len() < self.types.len() {
            let body = self.body(self.bodies.len());
            self.bodies.push(body.map(Rc::new));
        }
        self.name_types();
        (0..self.elements.len()).for_each(|index| _ = self.finish_element(index));
        self.finish_wildcards();
        let constraints = self.constraints.finish(&mut self.faults);
        if !self.faults.is_empty() {
            return Err(self.faults);
        }
        let start = self.builder.choice(self.elements[..self.top_elements].iter().map(|element| element.pattern));
        match self.builder.finish(start) {
            Ok(grammar) => Ok((grammar, constraints)),
            Err(limit) => {
                let root = self.files.iter().take(1).map(File::root);
                Err(root.map(|root| root.fault(&UNSUPPORTED, "", limit.to_string())).collect())
            }
        }
    }

    /// Reports a fault, for a step that gives up.
    pub fn fail<T>(&mut self, fault: Finding) -> Option<T> {
        self.faults.push(fault);
        None
    }

    pub fn too_deep<T>(&mut self, site: Site<'s>) -> Option<T> {
        let message = format!("more than {DEPTH_LIMIT} definitions build on each other here");
        self.fail(site.fault(&UNSUPPORTED, site.naming_attribute(), message).help("shorten the chain"))
    }

    /// What the name in an `attribute` at `site` refers to.
    pub fn refer(&mut self, site: Site<'s>, attribute: &str, kind: Kind, name: &'s QName) -> Option<Component<'s>> {
        let expanded = site.expand(name);
        if let Some(builtin) = self.types.find_builtin(expanded).filter(|_| kind == Kind::Type) {
            return Some(Component::Type(builtin));
        }
        let Some(index) = self.globals.find_from(site, kind, expanded) else {
            return self.fail(self.globals.unknown(site, attribute, kind, name));
        };
        if matches!(self.states[index], State::Open) {
            let message = format!("the {} {} is defined in terms of itself", kind.noun(), quoted(expanded.1));
            let fault = site.conflict(attribute, message, "break the circle: only an element may hold itself");
            return self.fail(self.globals.definitions[index].site.mention(fault, "the circle starts here"));
        }
        self.resolve(index)
    }

    pub fn refer_to_type(&mut self, site: Site<'s>, attribute: &str, name: &'s QName) -> Option<usize> {
        let Component::Type(index) = self.refer(site, attribute, Kind::Type, name)? else { return None };
        Some(index)
    }

    pub fn add_type(&mut self, site: Site<'s>, definition: Type<'s>) -> Option<usize> {
        self.types.add(definition).or_else(|| self.too_deep(site))
    }

    fn resolve_all(&mut self, kinds: &[Kind]) {
        for index in 0..self.states.len() {
            if kinds.contains(&self.globals.definitions[index].kind) {
                self.resolve(index);
            }
        }
    }

    fn resolve(&mut self, index: usize) -> Option<Component<'s>> {
        if let State::Done(component) = &self.states[index] {
            return component.clone();
        }
        let definition = self.globals.definitions[index];
        let site = definition.site;
        self.states[index] = State::Open;
        let component = self.nested(site, |this| match definition.model {
            Model::SimpleType(model) => this.simple_type(site, model).map(Component::Type),
            Model::ComplexType(model) => this.complex_type(site, model).map(Component::Type),
            Model::Element(model) => this.declare_element(site, model, true).map(Component::Element),
            Model::Attribute(model) => this.declare_attribute(site, model, true).map(Component::Attribute),
            Model::Group(model) => this.named_group(site, model).map(Component::Group),
            Model::AttributeGroup(model) => this.attribute_group(site, model).map(Component::AttributeGroup),
        });
        match &component {
            Some(Component::Attribute(attribute)) => self.top_attributes.push(attribute.clone()),
            Some(Component::Type(own)) => {
                let is_newest = self.globals.find(Kind::Type, definition.name) == Some(index);
                self.types[*own].name = is_newest.then_some(definition.name);
                if let Some(Component::Type(original)) = definition.original.and_then(|index| self.resolve(index))
                    && self.types[*own].base != Some(original)
                {
                    let message = "a redefined type must be derived from its original";
                    self.faults.push(site.conflict("name", message, "give its own name as its `base`"));
                }
            }
            _ => {}
        }
        self.states[index] = State::Done(component.clone());
        component
    }

    /// Takes a step that may lead to others of its kind, within the limit on depth.
    pub fn nested<T>(&mut self, site: Site<'s>, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let result = if self.depth > DEPTH_LIMIT { self.too_deep(site) } else { step(self) };
        self.depth -= 1;
        result
    }
}
