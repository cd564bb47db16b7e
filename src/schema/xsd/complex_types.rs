//! Complex types: how they are derived, and what they hold (XSD part 1, section 3.4).

use std::rc::Rc;

use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{
    ComplexBaseType, ComplexBaseTypeContent, ComplexContentContent, ExtensionType, ExtensionTypeContent, Facet,
    RestrictionType, RestrictionTypeContent, SimpleBaseType, SimpleContentContent,
};

use super::attributes::{AttributeItem, Attributes};
use super::compiler::Compiler;
use super::consistency::ONLY_NARROWER;
use super::particles::{Compositor, Particle, ParticleModel};
use super::site::Site;
use super::types::{ANY_TYPE, Methods, Type, Variety};
use crate::schema::datatype::Datatype;
use crate::schema::grammar::{Content, IdRole, Pattern, Space};

/// What an element of a type holds.
pub(super) struct Body<'s> {
    pub attributes: Attributes<'s>,
    pub children: Children<'s>,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Children<'s> {
    Empty,
    Text(Datatype),
    Elements { particle: Particle<'s>, mixed: bool },
}

/// The parts of a complex type, which the model keeps in three different ways.
struct Parts<'s> {
    /// The `extension` or `restriction`, or the type itself.
    site: Site<'s>,
    base: Option<&'s QName>,
    method: Methods,
    simple_content: bool,
    mixed: bool,
    particle: Option<ParticleModel<'s>>,
    attributes: Vec<AttributeItem<'s>>,
    simple_type: Option<&'s SimpleBaseType>,
    facets: Vec<&'s Facet>,
}

/// Sorts one item of a model's content into the parts. The three enums share these variants but no trait.
macro_rules! sort_into {
    ($parts:ident, $item:ident, $Content:ident { $($own:tt)* }) => {
        match $item {
            $Content::Group(model) => $parts.particle = Some((None, model)),
            $Content::All(model) => $parts.particle = Some((Some(Compositor::All), model)),
            $Content::Choice(model) => $parts.particle = Some((Some(Compositor::Choice), model)),
            $Content::Sequence(model) => $parts.particle = Some((Some(Compositor::Sequence), model)),
            $Content::Attribute(model) => $parts.attributes.push(AttributeItem::Attribute(model)),
            $Content::AttributeGroup(model) => $parts.attributes.push(AttributeItem::Group(model)),
            $Content::AnyAttribute(model) => $parts.attributes.push(AttributeItem::Wildcard(model)),
            $($own)*
            _ => {}
        }
    };
}

impl<'s> Parts<'s> {
    fn new(site: Site<'s>, model: &'s ComplexBaseType) -> Self {
        let mut parts = Self {
            site,
            base: None,
            method: Methods::RESTRICTION,
            simple_content: false,
            mixed: model.mixed.unwrap_or(false),
            particle: None,
            attributes: Vec::new(),
            simple_type: None,
            facets: Vec::new(),
        };
        for item in &model.content {
            sort_into!(parts, item, ComplexBaseTypeContent {
                ComplexBaseTypeContent::SimpleContent(model) => {
                    parts.simple_content = true;
                    match model.content.first() {
                        Some(SimpleContentContent::Extension(model)) => parts.extension(model),
                        Some(SimpleContentContent::Restriction(model)) => parts.restriction(model),
                        _ => {}
                    }
                }
                ComplexBaseTypeContent::ComplexContent(model) => {
                    parts.mixed = model.mixed.unwrap_or(parts.mixed);
                    match model.content.first() {
                        Some(ComplexContentContent::Extension(model)) => parts.extension(model),
                        Some(ComplexContentContent::Restriction(model)) => parts.restriction(model),
                        _ => {}
                    }
                }
            });
        }
        parts
    }

    fn extension(&mut self, model: &'s ExtensionType) {
        (self.site, self.base, self.method) = (self.site.at(&model.id), Some(&model.base), Methods::EXTENSION);
        for item in &model.content {
            sort_into!(self, item, ExtensionTypeContent {});
        }
    }

    fn restriction(&mut self, model: &'s RestrictionType) {
        (self.site, self.base) = (self.site.at(&model.id), Some(&model.base));
        for item in &model.content {
            sort_into!(self, item, RestrictionTypeContent {
                RestrictionTypeContent::SimpleType(model) => self.simple_type = Some(model),
                RestrictionTypeContent::Facet(facet) => self.facets.push(facet),
            });
        }
    }
}

impl<'s> Compiler<'s> {
    /// Gives a complex type its place in the hierarchy. Its body is made later, since it may refer to the type.
    pub fn complex_type(&mut self, parent: Site<'s>, model: &'s ComplexBaseType) -> Option<usize> {
        let site = parent.at(&model.id);
        let parts = Parts::new(site, model);
        let base = parts.base.map_or(Some(ANY_TYPE), |name| self.refer_to_type(parts.site, "base", name))?;
        self.check_final(parts.site, "base", base, parts.method);
        let definition = Type {
            name: None,
            base: Some(base),
            method: parts.method,
            final_for: model.final_.as_ref().map_or(Methods::final_default(site), Methods::of_derivation),
            blocks: (model.block.as_ref())
                .map_or(Methods::of_block(&site.file.schema.block_default), Methods::of_derivation),
            variety: Variety::Complex(site, model),
        };
        self.add_type(site, definition)
    }

    /// The body of a type, once its base has one.
    pub fn body(&mut self, index: usize) -> Option<Body<'s>> {
        let (attributes, children) = match self.types[index].variety.clone() {
            Variety::Any => self.anything(),
            Variety::Simple(datatype, _) => (Attributes::default(), Children::Text(datatype)),
            Variety::Complex(site, model) => self.derive(Parts::new(site, model), self.types[index].base?)?,
        };
        let (pattern, space, role) = match &children {
            Children::Empty => (Pattern::EMPTY, Space::Refused, None),
            Children::Text(datatype) => (self.builder.data(datatype), Space::Ignored, IdRole::of(datatype)),
            Children::Elements { particle, mixed: true } => {
                (self.builder.mixed(particle.pattern), Space::Ignored, None)
            }
            Children::Elements { particle, mixed: false } => (particle.pattern, Space::Ignored, None),
        };
        let mut members = self.attribute_patterns(&attributes);
        members.push(pattern);
        Some(Body {
            attributes,
            children,
            content: Content { space, role, ..Content::new(self.builder.group(members)) },
        })
    }

    fn derive(&mut self, parts: Parts<'s>, base: usize) -> Option<(Attributes<'s>, Children<'s>)> {
        let site = parts.site;
        let own_attributes = self.attributes(site, &parts.attributes);
        let own_particle = parts.particle.map(|model| self.content_particle(site, model));
        let inherited = Rc::clone(self.bodies[base].as_ref()?);
        let extends = parts.method == Methods::EXTENSION;
        if self.types[base].datatype().is_some() && !(parts.simple_content && extends) {
            let help = "add attributes by an `extension` in `simpleContent`, or restrict it in a `simpleType`";
            return self.fail(site.conflict("base", format!("{} is a simple type", site.quote("base")), help));
        }
        let children = if parts.simple_content {
            self.simple_content(&parts, &inherited.children).map(Children::Text)
        } else {
            let own = match own_particle.unwrap_or(Some(None))? {
                Some(particle) => Children::Elements { particle, mixed: parts.mixed },
                None if parts.mixed => Children::Elements { particle: self.sequence(site, Vec::new())?, mixed: true },
                None => Children::Empty,
            };
            if extends {
                self.extend_children(site, &inherited.children, own)
            } else {
                self.restrict_children(site, (base != ANY_TYPE).then_some(&inherited.children), own)
            }
        };
        let attributes = if extends {
            self.extend_attributes(&inherited.attributes, own_attributes?)
        } else {
            self.restrict_attributes(site, (base != ANY_TYPE).then_some(&inherited.attributes), own_attributes?)
        };
        self.check_one_id(&attributes);
        if let (Some(Children::Elements { particle, .. }), Some(_)) = (&children, parts.particle) {
            self.check_consistent(particle)?;
        }
        Some((attributes, children?))
    }

    fn simple_content(&mut self, parts: &Parts<'s>, inherited: &Children<'s>) -> Option<Datatype> {
        let site = parts.site;
        let datatype = match (inherited, parts.simple_type) {
            (Children::Text(datatype), None) => datatype.clone(),
            (_, Some(inline)) if self.allows_only_text(inherited) => {
                self.named_or_inline(site, ("", None), Some(inline))?.1
            }
            _ => {
                let message = format!("{} does not hold a simple value", site.quote("base"));
                return self.fail(site.conflict("base", message, "use `complexContent` in place of `simpleContent`"));
            }
        };
        self.apply_facets(site, &datatype, &parts.facets)
    }

    /// Whether an element may hold text and no children.
    pub fn allows_only_text(&self, children: &Children<'s>) -> bool {
        match children {
            Children::Empty => false,
            Children::Text(_) => true,
            Children::Elements { particle, mixed } => *mixed && self.is_emptiable(particle),
        }
    }

    fn extend_children(&mut self, site: Site<'s>, inherited: &Children<'s>, own: Children<'s>) -> Option<Children<'s>> {
        let (problem, help) = match (inherited.clone(), own) {
            (only, Children::Empty) | (Children::Empty, only) => return Some(only),
            (Children::Elements { particle: first, mixed }, Children::Elements { particle, mixed: own_mixed }) => {
                if mixed != own_mixed {
                    ("differs from this type in whether it is `mixed`", "give both types the same `mixed`")
                } else if first.is_void() || particle.is_void() {
                    return Some(Children::Elements {
                        particle: if first.is_void() { particle } else { first },
                        mixed,
                    });
                } else if first.is_all() || particle.is_all() {
                    ("cannot be extended with elements, as one of the two has an `all` group", "use `sequence`")
                } else {
                    return Some(Children::Elements { particle: self.sequence(site, vec![first, particle])?, mixed });
                }
            }
            _ => ("holds a simple value, so elements cannot be added to it", "extend a type with `mixed=\"true\"`"),
        };
        self.fail(site.conflict("base", format!("{} {problem}", site.quote("base")), help))
    }

    fn restrict_children(
        &mut self,
        site: Site<'s>,
        base: Option<&Children<'s>>,
        own: Children<'s>,
    ) -> Option<Children<'s>> {
        let problem = match (base, &own) {
            (None, _) | (Some(Children::Empty), Children::Empty) => return Some(own),
            (Some(Children::Elements { particle, .. }), Children::Empty) if self.is_emptiable(particle) => {
                return Some(own);
            }
            (Some(Children::Elements { .. }), Children::Empty) => "requires child elements, and this type has none",
            (
                Some(Children::Elements { mixed: false, .. } | Children::Empty),
                Children::Elements { mixed: true, .. },
            ) => "allows no text, and this type does",
            (Some(Children::Empty), Children::Elements { particle, .. }) if particle.is_void() => return Some(own),
            (Some(Children::Empty), _) => "allows no child elements, and this type does",
            (Some(Children::Elements { particle: base, .. }), Children::Elements { particle, .. }) => {
                self.check_narrower(site, base, particle);
                return Some(own);
            }
            (Some(_), _) => "holds a simple value, and this type does not",
        };
        self.fail(site.conflict("base", format!("{} {problem}", site.quote("base")), ONLY_NARROWER))
    }
}
