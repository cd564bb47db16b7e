//! Content models: groups of elements and wildcards, with their counts (XSD part 1, sections 3.7 to 3.9).

use std::rc::Rc;

use xsd_parser::models::schema::MaxOccurs;
use xsd_parser::models::schema::xs::{GroupType, GroupTypeContent};

use super::DEPTH_LIMIT;
use super::compiler::{Compiler, Component};
use super::globals::Kind;
use super::site::Site;
use super::wildcards::Wildcard;
use crate::schema::grammar::{Pattern, UNBOUNDED};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compositor {
    Sequence,
    Choice,
    All,
}

/// A `sequence`, `choice` or `all`; or, without a compositor, a reference to a named group.
pub(super) type ParticleModel<'s> = (Option<Compositor>, &'s GroupType);

#[derive(Clone)]
pub(super) struct Particle<'s> {
    /// Only the content of `anyType` is written nowhere.
    pub site: Option<Site<'s>>,
    min: u32,
    pub max: u32,
    pub term: Term<'s>,
    pub pattern: Pattern,
}

#[derive(Clone)]
pub(super) enum Term<'s> {
    Element(usize),
    Wildcard(Wildcard),
    Group(Rc<Group<'s>>),
}

pub(super) struct Group<'s> {
    pub compositor: Compositor,
    pub particles: Vec<Particle<'s>>,
    pattern: Pattern,
    depth: usize,
    range: (u32, u32),
}

impl<'s> Particle<'s> {
    pub fn group(&self) -> Option<&Rc<Group<'s>>> {
        if let Term::Group(group) = &self.term { Some(group) } else { None }
    }

    /// The least and the greatest number of elements that it matches (section 3.8.6).
    pub fn range(&self) -> (u32, u32) {
        let (least, most) = self.group().map_or((1, 1), |group| group.range);
        (least.saturating_mul(self.min), most.saturating_mul(self.max))
    }

    pub fn is_all(&self) -> bool {
        self.group().is_some_and(|group| group.compositor == Compositor::All)
    }

    /// Whether it allows nothing but the absence of elements.
    pub fn is_void(&self) -> bool {
        self.pattern == Pattern::EMPTY
    }
}

impl<'s> Compiler<'s> {
    pub fn is_emptiable(&self, particle: &Particle<'s>) -> bool {
        self.builder.grammar().patterns.nullable(particle.pattern)
    }

    /// The particle of a complex type, or `Some(None)` if it is written so that the content is empty (section 3.4.2).
    pub fn content_particle(&mut self, parent: Site<'s>, model: ParticleModel<'s>) -> Option<Option<Particle<'s>>> {
        let particle = self.group_particle(parent, model)?;
        let childless = model.0.is_some() && model.1.content.is_empty();
        Some((particle.max > 0 && !(childless && particle.is_void())).then_some(particle))
    }

    pub fn named_group(&mut self, site: Site<'s>, model: &'s GroupType) -> Option<Rc<Group<'s>>> {
        self.member(site, model.content.first()?)?.group().cloned()
    }

    pub fn sequence(&mut self, site: Site<'s>, particles: Vec<Particle<'s>>) -> Option<Particle<'s>> {
        let group = self.compose(site, Compositor::Sequence, particles)?;
        Some(self.particle(Some(site), Term::Group(group), 1, 1))
    }

    pub fn particle(&mut self, site: Option<Site<'s>>, term: Term<'s>, min: u32, max: u32) -> Particle<'s> {
        let once = match &term {
            Term::Element(index) => self.elements[*index].with_substitutes,
            Term::Wildcard(wildcard) => self.element_wildcard(wildcard),
            Term::Group(group) => group.pattern,
        };
        Particle { site, min, max, term, pattern: self.builder.repeat(once, min, max) }
    }

    fn counted(&mut self, site: Site<'s>, term: Term<'s>, min: usize, max: MaxOccurs) -> Option<Particle<'s>> {
        let fit = |count| u32::try_from(count).unwrap_or(UNBOUNDED);
        let (min, max) = (fit(min), if let MaxOccurs::Bounded(max) = max { fit(max) } else { UNBOUNDED });
        if min > max {
            let help = match site.element.attribute("", "maxOccurs") {
                Some(_) => "lower `minOccurs` or raise `maxOccurs`",
                None => "add `maxOccurs`, which is 1 if it is left out",
            };
            let attribute = if site.element.attribute("", "minOccurs").is_some() { "minOccurs" } else { "maxOccurs" };
            return self.fail(site.conflict(attribute, format!("`minOccurs` {min} is above `maxOccurs` {max}"), help));
        }
        Some(self.particle(Some(site), term, min, max))
    }

    fn group_particle(&mut self, parent: Site<'s>, (compositor, model): ParticleModel<'s>) -> Option<Particle<'s>> {
        let site = parent.at(&model.id);
        let group = match compositor {
            Some(compositor) => self.nested(site, |this| {
                let members: Vec<_> = model.content.iter().map(|member| this.member(site, member)).collect();
                this.compose(site, compositor, members.into_iter().collect::<Option<_>>()?)
            })?,
            None => match self.refer(site, "ref", Kind::Group, model.ref_.as_ref()?)? {
                Component::Group(group) => group,
                _ => return None,
            },
        };
        let particle = self.counted(site, Term::Group(group), model.min_occurs, model.max_occurs)?;
        if particle.is_all() && particle.max > 1 {
            return self.fail(site.conflict(
                "maxOccurs",
                "an `all` group cannot repeat",
                "use a `choice` that repeats",
            ));
        }
        Some(particle)
    }

    fn member(&mut self, parent: Site<'s>, model: &'s GroupTypeContent) -> Option<Particle<'s>> {
        match model {
            GroupTypeContent::Element(model) => {
                let site = parent.at(&model.id);
                let index = match &model.ref_ {
                    Some(name) => self.refer_to_element(site, "ref", name)?,
                    None => self.declare_element(site, model, false)?,
                };
                self.counted(site, Term::Element(index), model.min_occurs, model.max_occurs)
            }
            GroupTypeContent::Any(model) => {
                let site = parent.at(&model.id);
                let wildcard = self.wildcard(site, model.namespace.as_ref(), &model.process_contents);
                self.counted(site, Term::Wildcard(wildcard), model.min_occurs, model.max_occurs)
            }
            GroupTypeContent::Group(model) => self.group_particle(parent, (None, model)),
            GroupTypeContent::All(model) => self.group_particle(parent, (Some(Compositor::All), model)),
            GroupTypeContent::Choice(model) => self.group_particle(parent, (Some(Compositor::Choice), model)),
            GroupTypeContent::Sequence(model) => self.group_particle(parent, (Some(Compositor::Sequence), model)),
            GroupTypeContent::Annotation(_) => None,
        }
    }

    fn compose(
        &mut self,
        site: Site<'s>,
        compositor: Compositor,
        mut particles: Vec<Particle<'s>>,
    ) -> Option<Rc<Group<'s>>> {
        // A particle that may not occur is no particle at all, so it does not make a choice optional (section 3.9.2).
        particles.retain(|particle| particle.max > 0);
        for particle in &particles {
            let site = particle.site.unwrap_or(site);
            if particle.is_all() {
                let help = "make it the whole content of the type, or use a `sequence`";
                return self.fail(site.conflict("ref", "an `all` group cannot stand within another group", help));
            } else if compositor == Compositor::All && particle.max > 1 {
                let help = "XSD 1.0 allows at most one of each; use a `choice` that repeats";
                return self.fail(site.conflict("maxOccurs", "an element in an `all` group cannot repeat", help));
            }
        }
        let depth = 1 + particles.iter().filter_map(Particle::group).map(|group| group.depth).max().unwrap_or(0);
        if depth > DEPTH_LIMIT {
            return self.too_deep(site);
        }
        let range = particles.iter().map(Particle::range).reduce(|all, one| match compositor {
            Compositor::Choice => (all.0.min(one.0), all.1.max(one.1)),
            _ => (all.0.saturating_add(one.0), all.1.saturating_add(one.1)),
        });
        let members = particles.iter().map(|particle| particle.pattern);
        let pattern = match compositor {
            Compositor::Sequence => self.builder.group(members),
            Compositor::Choice => self.builder.choice(members),
            Compositor::All => self.builder.interleave(members),
        };
        Some(Rc::new(Group { compositor, particles, pattern, depth, range: range.unwrap_or_default() }))
    }
}
