//! Grammars: definitions, references to them, `include` and `combine` (4.7, 4.17 and 4.18).

use hashbrown::HashMap;

use super::markup::{Markup, Read};
use super::outline::{Definition, Join, Part, Place, Shape};
use super::read::Reader;
use crate::diagnostic::wording::{nearest, quoted};

/// The name under which a grammar's `start` is kept. No `define` can have it.
const START: &str = "";
/// Looking for a misspelling reads all names, so only the first few faults get it.
const SUGGESTIONS_LIMIT: usize = 100;

/// The grammars of a schema.
#[derive(Default)]
pub(super) struct Scopes {
    /// For each grammar, the definitions that it has or that something refers to.
    grammars: Vec<HashMap<String, usize>>,
    /// The grammars around the pattern being read, innermost last.
    open: Vec<usize>,
    /// Each reference: its grammar, its definition and its place.
    references: Vec<(usize, usize, Place)>,
    /// Whether a fault may have hidden definitions, so that references to them are no further fault.
    incomplete: bool,
}

/// For each `include` being read, the names that it redefines, and whether the included grammar has them.
type Overrides = Vec<HashMap<String, bool>>;

impl Reader<'_> {
    pub(super) fn grammar(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&[])?;
        let grammar = self.scopes.grammars.len();
        self.scopes.grammars.push(HashMap::new());
        self.scopes.open.push(grammar);
        let read = self.components(markup, grammar, &mut Overrides::new(), false);
        self.scopes.open.pop();
        read?;
        let start = self.definition(grammar, START);
        if self.outline.definitions[start].bodies.is_empty() && !self.scopes.incomplete {
            let fault = markup.fault("this grammar has no `start`");
            return Err(fault.help("add a `start` with the pattern of the root element").into());
        }
        Ok(self.outline.add(Shape::Ref(start), &markup.place()))
    }

    pub(super) fn reference(&mut self, markup: Markup<'_>) -> Read<Part> {
        markup.allow_attributes(&["name"])?;
        markup.no_children()?;
        let name = markup.required("name")?;
        let is_parent = markup.name() == "parentRef";
        let Some(&grammar) = self.scopes.open.iter().nth_back(is_parent.into()) else {
            let around = if is_parent { "a grammar within a grammar" } else { "a grammar" };
            return Err(markup.fault(format!("`{}` can stand only in {around}", markup.name())));
        };
        let definition = self.definition(grammar, name.ncname()?);
        let part = self.outline.add(Shape::Ref(definition), &name.place);
        self.scopes.references.push((grammar, definition, name.place));
        Ok(part)
    }

    /// Reports the references that lead nowhere.
    pub(super) fn check_references(&mut self) {
        let is_defined = |definition: usize| !self.outline.definitions[definition].bodies.is_empty();
        for (grammar, definition, place) in &self.scopes.references {
            if !is_defined(*definition) && !self.scopes.incomplete {
                let name = &self.outline.definitions[*definition].name;
                let defined =
                    self.scopes.grammars[*grammar].iter().filter(|&(name, &id)| name != START && is_defined(id));
                let meant = (self.faults.len() < SUGGESTIONS_LIMIT).then(|| nearest(name, defined.map(|(n, _)| &**n)));
                let fault = place.fault(format!("no pattern is defined as {}", quoted(name)));
                self.faults.push(fault.did_you_mean(meant.flatten()));
            }
        }
    }

    fn definition(&mut self, grammar: usize, name: &str) -> usize {
        *self.scopes.grammars[grammar].entry_ref(name).or_insert_with(|| {
            self.outline.definitions.push(Definition { name: name.to_owned(), ..Definition::default() });
            self.outline.definitions.len() - 1
        })
    }

    fn components(
        &mut self,
        parent: Markup<'_>,
        grammar: usize,
        overrides: &mut Overrides,
        in_include: bool,
    ) -> Read<()> {
        for child in parent.children()? {
            let read = self.nested(child, |reader| match child.name() {
                "start" | "define" => reader.define(child, grammar, overrides),
                "div" => {
                    child.allow_attributes(&[]).and_then(|()| reader.components(child, grammar, overrides, in_include))
                }
                "include" if !in_include => reader.include(child, grammar, overrides),
                _ => Err(child.unexpected(&["define", "start", "div", "include"][..4 - usize::from(in_include)])),
            });
            if let Err(fault) = read {
                self.scopes.incomplete = true;
                self.faults.push(*fault);
            }
        }
        Ok(())
    }

    fn define(&mut self, markup: Markup<'_>, grammar: usize, overrides: &mut Overrides) -> Read<()> {
        let (name, place) = defined_name(markup)?;
        markup.allow_attributes(if name == START { &["combine"] } else { &["name", "combine"] })?;
        let combine: Option<Read<_>> = markup.attribute("combine").map(|combine| match combine.trimmed() {
            "choice" => Ok((Join::Choice, combine.place)),
            "interleave" => Ok((Join::Interleave, combine.place)),
            other => Err(combine.place.fault(format!("{} is not `choice` or `interleave`", quoted(other))).into()),
        });
        let (combine, children) = (combine.transpose()?, markup.children()?);
        if let (START, Some(second)) = (&*name, children.get(1)) {
            return Err(second.fault("`start` can hold only one pattern"));
        }
        let references = self.scopes.references.len();
        let body = self.patterns(Join::Group, markup, &children)?;
        if let Some(found) = overrides.iter_mut().rev().find_map(|names| names.get_mut(&name)) {
            *found = true;
            self.scopes.references.truncate(references);
            return Ok(());
        }
        let definition = self.definition(grammar, &name);
        let definition = &mut self.outline.definitions[definition];
        definition.bodies.push(body);
        let clash = match (combine, &definition.combine) {
            (None, _) => definition.plain.replace(place.clone()).map(|first| (place, first, "is defined twice")),
            (Some((join, place)), Some((other, first))) if join != *other => {
                Some((place, first.clone(), "is combined both by choice and by interleave"))
            }
            (combine, _) => {
                definition.combine = combine;
                None
            }
        };
        if let Some((place, first, fault)) = clash {
            let fault =
                place.fault(format!("{} {fault}", shown(&name))).related_in(&first.file, first.span, "the other");
            self.faults.push(fault.help("give the definitions the same `combine`, or rename one"));
        }
        Ok(())
    }

    fn include(&mut self, markup: Markup<'_>, grammar: usize, overrides: &mut Overrides) -> Read<()> {
        markup.allow_attributes(&["href"])?;
        let (mut redefined, mut open) = (Vec::new(), markup.children()?);
        while let Some(child) = open.pop() {
            match child.name() {
                "div" => open.extend(child.children()?),
                "start" | "define" => redefined.push(defined_name(child)?),
                _ => {}
            }
        }
        overrides.push(redefined.iter().map(|(name, _)| (name.clone(), false)).collect());
        let read = self.follow(markup, |reader, root| {
            if root.name() != "grammar" {
                return Err(root.fault("the root of an included file must be `grammar`"));
            }
            root.allow_attributes(&[])?;
            reader.components(root, grammar, overrides, false)
        });
        let found = overrides.pop().unwrap_or_default();
        read?;
        for (name, place) in redefined.iter().filter(|(name, _)| found.get(name) == Some(&false)) {
            let fault = place.fault(format!("the included grammar has no {} to replace", shown(name)));
            self.faults.push(fault.help("move a new definition out of the `include`"));
        }
        self.components(markup, grammar, overrides, true)
    }
}

fn defined_name(markup: Markup<'_>) -> Read<(String, Place)> {
    if markup.name() == "start" {
        return Ok((START.to_owned(), markup.place()));
    }
    let name = markup.required("name")?;
    Ok((name.ncname()?.to_owned(), name.place))
}

/// A definition's name in a message.
pub(super) fn shown(name: &str) -> String {
    quoted(if name == START { "start" } else { name })
}
