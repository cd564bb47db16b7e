//! Identity constraints: `unique`, `key` and `keyref` (XSD part 1, section 3.11).

pub(in crate::schema) mod tables;
mod watch;
mod xpath;

use hashbrown::HashMap;
use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{ElementType, ElementTypeContent, Field};

use super::site::{Name, Site};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{counted, nearest, quoted};
use crate::schema::grammar::ElementId;
use crate::schema::watcher::{Constraints, Watcher};
use xpath::XPath;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Category {
    Unique,
    Key,
    KeyRef,
}

struct Constraint {
    category: Category,
    name: Box<str>,
    selector: XPath,
    fields: Vec<XPath>,
    /// For a keyref, the constraint that it refers to.
    refers_to: Option<usize>,
}

/// The constraints of a schema.
#[derive(Default)]
struct Identity {
    constraints: Vec<Constraint>,
    by_element: HashMap<ElementId, Vec<usize>>,
}

impl Constraints for Identity {
    fn watch(&self) -> Box<dyn Watcher + '_> {
        Box::new(watch::Watch::new(self))
    }
}

/// The constraints of a schema while it is compiled.
#[derive(Default)]
pub(super) struct Definitions<'s> {
    identity: Identity,
    /// A constraint with a fault has no index.
    by_name: HashMap<Name<'s>, (Site<'s>, Option<usize>)>,
    references: Vec<(usize, Site<'s>, &'s QName)>,
}

impl<'s> Definitions<'s> {
    /// Adds the constraints of an element declaration.
    pub fn add(&mut self, parent: Site<'s>, element: &'s ElementType, owner: ElementId, faults: &mut Vec<Finding>) {
        for item in &element.content {
            let (category, id, name, paths, refer) = match item {
                ElementTypeContent::Unique(model) | ElementTypeContent::Key(model) => {
                    let category =
                        if matches!(item, ElementTypeContent::Key(_)) { Category::Key } else { Category::Unique };
                    let paths = model.content.as_ref().map(|content| (&content.selector, &content.field));
                    (category, &model.id, &model.name, paths, None)
                }
                ElementTypeContent::Keyref(model) => {
                    let paths = model.content.as_ref().map(|content| (&content.selector, &content.field));
                    (Category::KeyRef, &model.id, &model.name, paths, model.refer.as_ref())
                }
                _ => continue,
            };
            let (site, Some(name), Some((selector, fields))) = (parent.at(id), name.as_deref(), paths) else {
                continue;
            };
            let selector = parse(site, selector, false, faults);
            let fields: Vec<_> = fields.iter().map(|field| parse(site, field, true, faults)).collect();
            let index = selector.zip(fields.into_iter().collect()).map(|(selector, fields)| {
                let index = self.identity.constraints.len();
                self.identity.constraints.push(Constraint {
                    category,
                    name: name.into(),
                    selector,
                    fields,
                    refers_to: None,
                });
                self.identity.by_element.entry(owner).or_default().push(index);
                self.references.extend(refer.map(|refer| (index, site, refer)));
                index
            });
            if let Some((other, _)) = self.by_name.insert((site.file.namespace, name), (site, index)) {
                let message = format!("the constraint {} is defined twice", quoted(name));
                faults
                    .push(other.mention(site.conflict("name", message, "rename one of the two"), "also defined here"));
            }
        }
    }

    /// Ties each keyref to its key. A schema without constraints needs no watcher.
    pub fn finish(mut self, faults: &mut Vec<Finding>) -> Option<Box<dyn Constraints>> {
        let constraints = &mut self.identity.constraints;
        for (index, site, refer) in self.references {
            let name = site.expand(refer);
            let Some(&(key_site, key)) = self.by_name.get(&name) else {
                let near = nearest(name.1, self.by_name.keys().map(|known| known.1));
                let near = near.map(|near| format!("{}{near}", refer.to_string().trim_end_matches(name.1)));
                let help = "name a `key` or `unique` constraint, with the prefix of its namespace";
                let fault = site.conflict("refer", format!("there is no key {}", site.quote("refer")), help);
                faults.push(fault.did_you_mean(near.as_deref()));
                continue;
            };
            let Some(key) = key else { continue };
            let (own, wanted) = (constraints[index].fields.len(), constraints[key].fields.len());
            let (problem, help) = if constraints[key].category == Category::KeyRef {
                ("is a `keyref` itself".to_owned(), "name a `key` or `unique` constraint")
            } else if own != wanted {
                (format!("has {}, and this `keyref` {own}", counted(wanted, "field", "fields")), "give both as many")
            } else {
                constraints[index].refers_to = Some(key);
                continue;
            };
            let fault = site.conflict("refer", format!("{} {problem}", site.quote("refer")), help);
            faults.push(key_site.mention(fault, "defined here"));
        }
        if constraints.is_empty() { None } else { Some(Box::new(self.identity)) }
    }
}

fn parse(parent: Site<'_>, model: &Field, is_field: bool, faults: &mut Vec<Finding>) -> Option<XPath> {
    let site = parent.at(&model.id);
    let report = |cause| {
        let message = format!("{} is not a path that XSD allows: {cause}", quoted(&model.xpath));
        faults.push(site.conflict("xpath", message, "write element names with `/` between them, as in `.//tier/item`"));
    };
    XPath::parse(&model.xpath, is_field, &site.prefixes()).map_err(report).ok()
}
