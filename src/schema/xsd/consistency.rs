//! Checks of whole content models: one type for each name, and restrictions that allow more than their base.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::compiler::Compiler;
use super::particles::{Particle, Term};
use super::site::Site;
use super::types::Methods;
use crate::diagnostic::wording::{nearest, quoted};
use crate::schema::grammar::{NameClass, Pattern};

pub(super) const ONLY_NARROWER: &str = "a restriction may allow only what its base type allows";

/// What a content model mentions.
#[derive(Default)]
struct Leaves<'s> {
    /// With the members of their substitution groups.
    elements: Vec<(usize, Option<Site<'s>>)>,
    wildcards: NameClass,
}

impl<'s> Compiler<'s> {
    /// Element Declarations Consistent (XSD part 1, section 3.8.6).
    pub fn check_consistent(&mut self, particle: &Particle<'s>) -> Option<()> {
        let (mut first_by_name, mut verdict) = (HashMap::new(), Some(()));
        for (index, _) in self.leaves(particle).elements {
            let element = &self.elements[index];
            let first = &self.elements[*first_by_name.entry(element.name).or_insert(index)];
            if first.type_index != element.type_index {
                let message = format!("{} has two different types within one parent", quoted(element.name.1));
                let fault = element.site.conflict("name", message, "give both the same named type");
                let fault = first.site.mention(fault, "also declared here");
                // The same group may be part of many types.
                if self.faults.last() != Some(&fault) {
                    self.faults.push(fault);
                }
                verdict = None;
            }
        }
        verdict
    }

    /// Refuses a restriction whose names, types or numbers of children plainly go beyond those of its base. Particle
    /// Valid (Restriction), section 3.9.6, also refuses sound restrictions for the way they are written; this does not.
    pub fn check_narrower(&mut self, site: Site<'s>, base: &Particle<'s>, own: &Particle<'s>) {
        let (allowed, used) = (self.leaves(base), self.leaves(own));
        let types: HashMap<_, _> = allowed
            .elements
            .iter()
            .map(|&(index, _)| (self.elements[index].name, self.elements[index].type_index))
            .collect();
        let faults_before = self.faults.len();
        for (index, place) in used.elements {
            let (element, place) = (&self.elements[index], place.unwrap_or(site));
            let (name, attribute) = (quoted(element.name.1), place.naming_attribute());
            self.faults.push(match types.get(&element.name) {
                _ if element.class.minus(&allowed.wildcards).is_empty() => continue,
                Some(&wanted) if self.types.derives(element.type_index, wanted, Methods::EXTENSION) => continue,
                Some(_) => {
                    let message = format!("the type of {name} is not a restriction of its type in the base type");
                    place.conflict(attribute, message, ONLY_NARROWER)
                }
                None => place
                    .conflict(attribute, format!("the base type does not allow the element {name}"), ONLY_NARROWER)
                    .did_you_mean(
                        nearest(element.name.1, types.keys().map(|name| name.1)).filter(|_| attribute == "name"),
                    ),
            });
        }
        let ((least, most), (base_least, base_most)) = (own.range(), base.range());
        let problem = match () {
            _ if self.faults.len() > faults_before || own.pattern == Pattern::NOT_ALLOWED => return,
            _ if !used.wildcards.minus(&allowed.wildcards).is_empty() => {
                "has no `any` that allows all that this one does"
            }
            _ if least < base_least => "requires more child elements than this type does",
            _ if most > base_most => "allows fewer child elements than this type does",
            _ => return,
        };
        self.faults.push(site.conflict("base", format!("{} {problem}", site.quote("base")), ONLY_NARROWER));
    }

    fn leaves(&self, particle: &Particle<'s>) -> Leaves<'s> {
        let (mut leaves, mut pending, mut seen) = (Leaves::default(), vec![particle], HashSet::new());
        while let Some(particle) = pending.pop() {
            match &particle.term {
                Term::Element(index) => {
                    let members = [index].into_iter().chain(&self.elements[*index].substitutes);
                    leaves.elements.extend(members.map(|&member| (member, particle.site)));
                }
                Term::Wildcard(wildcard) => leaves.wildcards = leaves.wildcards.union(&wildcard.names),
                Term::Group(group) if seen.insert(Rc::as_ptr(group)) => pending.extend(group.particles.iter().rev()),
                Term::Group(_) => {}
            }
        }
        leaves
    }
}
