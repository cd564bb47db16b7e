//! Element type declarations (XML 1.0, section 3.2).

use super::cursor::{Parsed, Parser};
use super::validity::repeats;
use super::{Content, Element, INVALID_DTD, Occurs, Particle, Term};
use crate::diagnostic::wording::quoted;
use crate::xml::limits;

/// A group of a content model whose `)` is still to come.
struct Group {
    /// The frame of its `(`.
    serial: usize,
    members: usize,
    separator: Option<&'static str>,
}

impl Parser<'_> {
    pub fn element(&mut self, external: bool) -> Parsed<()> {
        self.space()?;
        let name = self.name("the name of an element")?;
        self.space()?;
        let content = self.content()?;
        if let Some(first) = self.declared_elements.get(&name.text) {
            let finding =
                name.place.finding(&INVALID_DTD, format!("the element {} is declared twice", quoted(&name.text)));
            self.invalid
                .push(finding.related_in(&first.file, first.span, "first declared here").help("keep one of the two"));
        } else {
            self.declared_elements.insert(name.text.clone(), name.place.clone());
            self.dtd.elements.push(Element { name, content, external });
        }
        Ok(())
    }

    fn content(&mut self) -> Parsed<Content> {
        if self.eat_keyword("EMPTY") {
            return Ok(Content::Empty);
        }
        if self.eat_keyword("ANY") {
            return Ok(Content::Any);
        }
        if !self.eat("(") {
            return Err(self.expected("`EMPTY`, `ANY` or `(`"));
        }
        let serial = self.top.serial;
        self.skip_space()?;
        if self.eat_keyword("#PCDATA") { self.mixed(serial) } else { self.children(serial) }
    }

    fn mixed(&mut self, serial: usize) -> Parsed<Content> {
        let mut names = Vec::new();
        self.skip_space()?;
        while self.eat("|") {
            self.skip_space()?;
            names.push(self.name("the name of an element")?);
            self.skip_space()?;
        }
        if !self.eat(")") {
            return Err(self.expected("`|` or `)`"));
        }
        self.check_nesting(serial, 1, "group");
        if !self.eat("*") && !names.is_empty() {
            return Err(Box::new(self.expected("`*`").help("text among elements is written `(#PCDATA | a | b)*`")));
        }
        self.invalid.extend(repeats(&names));
        Ok(Content::Mixed(names))
    }

    fn children(&mut self, serial: usize) -> Parsed<Content> {
        let mut particles = Vec::new();
        let mut group = Group { serial, members: 0, separator: None };
        let mut outer_groups = Vec::new();
        loop {
            while self.eat("(") {
                if outer_groups.len() + 1 >= limits::GROUP_DEPTH {
                    let fault =
                        limits::exceeded(self.passed(1).span, "groups are nested", limits::GROUP_DEPTH, "levels deep");
                    return Err(Box::new(fault.in_file(&self.top.file)));
                }
                let inner = Group { serial: self.top.serial, members: 0, separator: None };
                outer_groups.push(std::mem::replace(&mut group, inner));
                self.skip_space()?;
            }
            let mut term = Term::Name(self.name("the name of an element or `(`")?);
            loop {
                particles.push(Particle { term, occurs: self.occurs() });
                group.members += 1;
                self.skip_space()?;
                if !self.eat(")") {
                    break;
                }
                self.check_nesting(group.serial, 1, "group");
                term = if group.separator == Some("|") {
                    Term::Choice(group.members)
                } else {
                    Term::Sequence(group.members)
                };
                let Some(outer) = outer_groups.pop() else {
                    particles.push(Particle { term, occurs: self.occurs() });
                    return Ok(Content::Children(particles));
                };
                group = outer;
            }
            match group.separator {
                Some(separator) if self.eat(separator) => {}
                Some(separator) => {
                    let help = "a group has either `,` or `|` between its members: `(a, (b | c))`";
                    return Err(Box::new(self.expected(&format!("`{separator}` or `)`")).help(help)));
                }
                None if self.eat(",") => group.separator = Some(","),
                None if self.eat("|") => group.separator = Some("|"),
                None => return Err(self.expected("`,`, `|` or `)`")),
            }
            self.skip_space()?;
        }
    }

    fn occurs(&mut self) -> Occurs {
        let signs = [("?", Occurs::Optional), ("*", Occurs::ZeroOrMore), ("+", Occurs::OneOrMore)];
        signs.into_iter().find(|(sign, _)| self.eat(sign)).map_or(Occurs::Once, |(_, occurs)| occurs)
    }
}
