//! From an outline to a grammar (4.19 to 4.21).

use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

use super::grammars::shown;
use super::markup::Read;
use super::outline::{Join, Outline, Part, Shape};
use super::restrictions::{Fault, Kind, Summary};
use crate::diagnostic::Finding;
use crate::schema::grammar::{Attribute, Content, ElementId, Grammar, IdRole, Node, Pattern};

/// Lowering recurses through references, so this bounds the stack.
const DEPTH_LIMIT: usize = 400;

#[derive(Clone)]
enum Progress {
    Waiting,
    Begun,
    Done(Rc<Summary>),
}

struct Lowering {
    outline: Outline,
    /// By definition.
    progress: Vec<Progress>,
    /// Each element with its content, by id.
    elements: Vec<(ElementId, Part)>,
    depth: usize,
}

pub(super) fn lower(outline: Outline, start: Part) -> Result<Grammar, Vec<Finding>> {
    let progress = vec![Progress::Waiting; outline.definitions.len()];
    let mut lowering = Lowering { outline, progress, elements: Vec::new(), depth: 0 };
    let (pattern, faults) = lowering.all(start).map_err(|fault| vec![*fault])?;
    let outline = lowering.outline;
    if !faults.is_empty() {
        return Err(faults.into_iter().map(|fault| fault.finding(&outline)).collect());
    }
    let place = outline.place(start).clone();
    outline.builder.finish(pattern).map_err(|limit| vec![place.fault(limit.to_string())])
}

impl Lowering {
    /// The top pattern, and the faults of all that can be reached from it.
    fn all(&mut self, start: Part) -> Read<(Pattern, BTreeSet<Fault>)> {
        let top = Rc::unwrap_or_clone(self.part(start)?);
        let mut content_faults: Vec<Vec<Fault>> = Vec::new();
        while let Some(&(id, content)) = self.elements.get(content_faults.len()) {
            let content = self.part(content)?;
            self.outline.builder.element_mut(id).content = Content::new(content.pattern);
            content_faults.push(content.content_faults().collect());
        }
        let pattern = top.pattern;
        let mut faults = top.start_faults(start);
        if content_faults.iter().any(|faults| !faults.is_empty()) {
            let reachable = self.outline.builder.grammar().reachable(pattern);
            faults.extend(reachable.into_iter().flat_map(|id| &content_faults[id.index()]));
        }
        Ok((pattern, faults))
    }

    fn part(&mut self, part: Part) -> Read<Rc<Summary>> {
        if self.depth == DEPTH_LIMIT {
            let message = format!("patterns and references are nested more than {DEPTH_LIMIT} levels deep");
            return Err(self.outline.place(part).fault(message).into());
        }
        self.depth += 1;
        // Only definitions are shared, so each part is lowered once.
        let summary = match mem::replace(&mut self.outline.parts[part.0].0, Shape::NotAllowed) {
            Shape::Ref(definition) => self.definition(definition, part),
            Shape::Join(join, members) => self.members(join, &members, part),
            shape => {
                let inner = shape.inner().map(|inner| self.part(inner)).transpose();
                inner.map(|inner| self.simple(shape, inner, part))
            }
        };
        self.depth -= 1;
        summary
    }

    fn definition(&mut self, id: usize, reference: Part) -> Read<Rc<Summary>> {
        let definition = &mut self.outline.definitions[id];
        let summary = match mem::replace(&mut self.progress[id], Progress::Begun) {
            Progress::Done(summary) => summary,
            Progress::Begun => {
                let message = format!("{} refers to itself with no element in between", shown(&definition.name));
                return Err(self
                    .outline
                    .place(reference)
                    .fault(message)
                    .help("to repeat a pattern, use `oneOrMore`")
                    .into());
            }
            Progress::Waiting => {
                let join = definition.combine.as_ref().map_or(Join::Choice, |&(join, _)| join);
                let bodies = mem::take(&mut definition.bodies);
                self.members(join, &bodies, bodies.first().copied().unwrap_or(reference))?
            }
        };
        self.progress[id] = Progress::Done(summary.clone());
        Ok(summary)
    }

    fn members(&mut self, join: Join, members: &[Part], part: Part) -> Read<Rc<Summary>> {
        let mut lowered = Vec::with_capacity(members.len());
        for &member in members {
            lowered.push(self.part(member)?);
        }
        Ok(self.join(join, lowered, part))
    }

    fn join(&mut self, join: Join, mut members: Vec<Rc<Summary>>, part: Part) -> Rc<Summary> {
        let (builder, patterns) = (&mut self.outline.builder, members.iter().map(|member| member.pattern));
        let (pattern, neutral) = match join {
            Join::Choice => (builder.choice(patterns), Pattern::NOT_ALLOWED),
            Join::Group => (builder.group(patterns), Pattern::EMPTY),
            Join::Interleave => (builder.interleave(patterns), Pattern::EMPTY),
        };
        members.retain(|member| member.pattern != neutral);
        Rc::new(match (pattern, &members[..]) {
            (Pattern::NOT_ALLOWED, _) => Summary::not_allowed(),
            (Pattern::EMPTY, _) => Summary::leaf(pattern, Kind::Empty, part),
            (_, [only]) => return only.clone(),
            _ => Summary::join(pattern, join, &members.iter().map(|member| &**member).collect::<Vec<_>>(), part),
        })
    }

    /// Lowers a shape with at most one part in it, which is `inner`.
    fn simple(&mut self, shape: Shape, inner: Option<Rc<Summary>>, part: Part) -> Rc<Summary> {
        let builder = &mut self.outline.builder;
        let inner = inner.map_or_else(Summary::not_allowed, Rc::unwrap_or_clone);
        let body = inner.pattern;
        Rc::new(match shape {
            Shape::Empty => Summary::leaf(Pattern::EMPTY, Kind::Empty, part),
            Shape::Text => Summary::leaf(Pattern::TEXT, Kind::Text, part),
            Shape::Value(pattern) => Summary::leaf(pattern, Kind::Value, part),
            Shape::Data { datatype, .. } => inner.into_data(builder.data_except(&datatype, body), part),
            Shape::Element { name, content } => {
                let (id, pattern) = builder.element(name.clone());
                self.elements.push((id, content));
                Summary::element(pattern, &name, part)
            }
            _ if body == Pattern::NOT_ALLOWED => inner,
            Shape::List(_) => inner.into_list(builder.list(body), part),
            Shape::OneOrMore(_) if body != Pattern::EMPTY => inner.into_one_or_more(builder.one_or_more(body), part),
            Shape::Attribute { name, .. } => {
                let role = id_role(builder.grammar(), body);
                let pattern = builder.attribute(Attribute { role, ..Attribute::new(name.clone(), body) });
                inner.into_attribute(pattern, &name, part)
            }
            _ => inner,
        })
    }
}

/// RELAX NG DTD Compatibility, section 4: an attribute is an id or a reference if that is its whole datatype.
fn id_role(grammar: &Grammar, value: Pattern) -> Option<IdRole> {
    let Node::Data { datatype, .. } = grammar.patterns[value] else { return None };
    IdRole::of(grammar.datatype(datatype))
}
