//! The named definitions of a schema, and references to them.

use hashbrown::HashMap;
use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{
    AttributeGroupType, AttributeType, ComplexBaseType, ElementType, GroupType, RedefineContent, SchemaContent,
    SimpleBaseType,
};

use super::XSD_NAMESPACE;
use super::documents::described;
use super::site::{File, Name, Site};
use super::syntax::from_version_1_1;
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{nearest, quoted};
use crate::schema::datatype::Datatype;
use crate::schema::load::BROKEN_SCHEMA;

/// The most definitions that are weighed for a suggestion, so that many faults in a large schema stay linear.
const SUGGESTION_LIMIT: usize = 5_000;
const TYPES_OF_1_1: [&str; 5] = ["dateTimeStamp", "dayTimeDuration", "yearMonthDuration", "anyAtomicType", "error"];

/// The kinds of definition, each of which has names of its own (XSD part 1, section 2.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Type, Self::Element, Self::Attribute, Self::Group, Self::AttributeGroup];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Element => "top-level element",
            Self::Attribute => "top-level attribute",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Model<'s> {
    SimpleType(&'s SimpleBaseType),
    ComplexType(&'s ComplexBaseType),
    Element(&'s ElementType),
    Attribute(&'s AttributeType),
    Group(&'s GroupType),
    AttributeGroup(&'s AttributeGroupType),
}

#[derive(Clone, Copy)]
pub(super) struct Definition<'s> {
    pub kind: Kind,
    pub name: Name<'s>,
    pub site: Site<'s>,
    pub model: Model<'s>,
    /// The definition that this one redefines.
    pub original: Option<usize>,
}

#[derive(Default)]
pub(super) struct Globals<'s> {
    pub definitions: Vec<Definition<'s>>,
    by_name: HashMap<(Kind, Name<'s>), usize>,
}

impl<'s> Globals<'s> {
    pub fn new(files: &'s [File<'s>], faults: &mut Vec<Finding>) -> Self {
        let mut globals = Self::default();
        for file in files {
            for content in &file.schema.content {
                let model = match content {
                    SchemaContent::SimpleType(model) => Model::SimpleType(model),
                    SchemaContent::ComplexType(model) => Model::ComplexType(model),
                    SchemaContent::Element(model) => Model::Element(model),
                    SchemaContent::Attribute(model) => Model::Attribute(model),
                    SchemaContent::Group(model) => Model::Group(model),
                    SchemaContent::AttributeGroup(model) => Model::AttributeGroup(model),
                    _ => continue,
                };
                faults.extend(globals.add(file.root(), model, false));
            }
        }
        // Backwards, since a file that is redefined may itself redefine a later one.
        for file in files.iter().rev() {
            for content in &file.schema.content {
                let SchemaContent::Redefine(redefine) = content else { continue };
                for content in &redefine.content {
                    let model = match content {
                        RedefineContent::SimpleType(model) => Model::SimpleType(model),
                        RedefineContent::ComplexType(model) => Model::ComplexType(model),
                        RedefineContent::Group(model) => Model::Group(model),
                        RedefineContent::AttributeGroup(model) => Model::AttributeGroup(model),
                        RedefineContent::Annotation(_) => continue,
                    };
                    faults.extend(globals.add(file.root(), model, true));
                }
            }
        }
        globals
    }

    /// Adds a definition, or returns why it cannot be added.
    fn add(&mut self, root: Site<'s>, model: Model<'s>, redefines: bool) -> Option<Finding> {
        let (kind, id, local) = match model {
            Model::SimpleType(model) => (Kind::Type, &model.id, &model.name),
            Model::ComplexType(model) => (Kind::Type, &model.id, &model.name),
            Model::Element(model) => (Kind::Element, &model.id, &model.name),
            Model::Attribute(model) => (Kind::Attribute, &model.id, &model.name),
            Model::Group(model) => (Kind::Group, &model.id, &model.name),
            Model::AttributeGroup(model) => (Kind::AttributeGroup, &model.id, &model.name),
        };
        let (site, name) = (root.at(id), (root.file.namespace, local.as_deref().unwrap_or("")));
        let original = self.find(kind, name);
        match original {
            Some(first) if !redefines => {
                let message = format!("the {} {} is defined twice", kind.noun(), quoted(name.1));
                let fault = site.conflict("name", message, "rename or remove one of the two");
                return Some(self.definitions[first].site.mention(fault, "first defined here"));
            }
            None if redefines => {
                let message = format!("there is no {} {} to redefine", kind.noun(), quoted(name.1));
                return Some(site.fault(&BROKEN_SCHEMA, "name", message).help("define new names outside `redefine`"));
            }
            _ => {}
        }
        self.by_name.insert((kind, name), self.definitions.len());
        self.definitions.push(Definition { kind, name, site, model, original });
        None
    }

    pub fn find(&self, kind: Kind, name: Name<'s>) -> Option<usize> {
        self.by_name.get(&(kind, name)).copied()
    }

    /// The definition that `name` means at `site`. Within a redefinition, its own name means the original.
    pub fn find_from(&self, site: Site<'s>, kind: Kind, name: Name<'s>) -> Option<usize> {
        let newest = self.find(kind, name).filter(|_| site.file.sees(name.0))?;
        let versions = std::iter::successors(Some(newest), |&index| self.definitions[index].original);
        let own = versions
            .map(|index| &self.definitions[index])
            .find_map(|version| version.original.filter(|_| site.is_part_of(version.site)));
        Some(own.unwrap_or(newest))
    }

    /// The fault of a reference that leads nowhere.
    pub fn unknown(&self, site: Site<'s>, attribute: &str, kind: Kind, written: &'s QName) -> Finding {
        let (namespace, local) = site.expand(written);
        let written = written.to_string();
        if (kind, namespace) == (Kind::Type, XSD_NAMESPACE) && TYPES_OF_1_1.contains(&local) {
            return from_version_1_1(site.span(attribute), &written).in_file(site.element.tree().path());
        }
        let fault = site.fault(&BROKEN_SCHEMA, attribute, format!("there is no {} {}", kind.noun(), quoted(&written)));
        if self.find(kind, (namespace, local)).is_some() {
            return fault.help(format!("this file needs an `import` of {}", described(namespace)));
        }
        let builtins = Datatype::builtin_names().filter(|name| Datatype::builtin_base(name).is_some());
        let builtins = builtins.chain(["anyType"]).filter(|_| kind == Kind::Type).map(|name| (XSD_NAMESPACE, name));
        let own =
            self.definitions.iter().take(SUGGESTION_LIMIT).filter(|known| known.kind == kind).map(|known| known.name);
        let names: Vec<Name<'s>> = own.chain(builtins).collect();
        let near = nearest(local, names.iter().filter(|name| name.0 == namespace).map(|name| name.1));
        let meant = names.iter().copied().find(|name| name.1 == local).or(near.map(|near| (namespace, near)));
        let other_kind = Kind::ALL.into_iter().find(|&other| self.find(other, (namespace, local)).is_some());
        match (meant.map(|name| (name, spelling(site, name))), other_kind) {
            (Some((_, Some(spelling))), None) if site.quote(attribute) == quoted(&written) => {
                fault.did_you_mean(Some(&spelling))
            }
            (Some((_, Some(spelling))), None) => fault.help(format!("did you mean {}?", quoted(&spelling))),
            (Some(((home, _), None)), _) => fault.help(format!(
                "the name is looked up in {}, but it is defined in {}: declare a prefix for that",
                described(namespace),
                described(home)
            )),
            (_, Some(other)) => fault.help(format!("only the {} has this name", other.noun())),
            (None, None) => fault.help("define it, or include or import the file that does"),
        }
    }
}

/// How `name` is written at `site`, if a prefix for its namespace is at hand.
fn spelling(site: Site<'_>, (namespace, local): Name<'_>) -> Option<String> {
    let declarations = site.element.ancestors().flat_map(|ancestor| ancestor.declarations());
    let prefixes = declarations.filter(|found| found.name.prefix() == "xmlns").map(|found| found.name.local());
    let prefix = ["", "xml"].into_iter().chain(prefixes).find(|p| site.element.namespace_of(p) == Some(namespace))?;
    Some(if prefix.is_empty() { local.to_owned() } else { format!("{prefix}:{local}") })
}
