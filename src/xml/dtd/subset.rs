//! The run of declarations in a subset, with its comments, processing instructions and conditional sections.

use super::cursor::{Parsed, Parser};
use super::{MALFORMED_DTD, Place};
use crate::diagnostic::Finding;
use crate::xml::limits;
use crate::xml::markup::{comment_fault, instruction_fault};

/// An `INCLUDE` section that is open.
struct Section {
    place: Place,
    /// The frame of its `<![`.
    serial: usize,
    /// The frame that must hold all of it.
    within: usize,
}

impl Parser<'_> {
    /// Reads declarations to the end of the subset: its last byte or, in a document, the `]`. Only a fault that ends
    /// all reading is returned.
    pub fn declarations(&mut self) -> Parsed<()> {
        let mut sections = Vec::new();
        loop {
            self.has_gap = false;
            self.invalid.truncate(limits::FAULTS);
            match self.next_declaration(&mut sections) {
                _ if self.faults.len() > limits::FAULTS => {
                    return Err(Box::new(limits::many_faults(self.passed(0).span).in_file(&self.top.file)));
                }
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(fault) if fault.fatal => return Err(fault),
                Err(fault) => self.recover(*fault),
            }
        }
    }

    /// Goes on at the next line that starts a declaration: one within a line may be the text of an entity.
    fn recover(&mut self, fault: Finding) {
        if !self.has_gap {
            self.faults.push(fault);
            self.dtd.broken = true;
        }
        while !self.top.whole && self.close_entity() {}
        let in_document = !self.is_outside_document();
        let rest = self.rest();
        let indent = self.top.text[..self.top.at].trim_end_matches([' ', '\t']);
        if indent.ends_with(['\n', '\r']) && starts_declaration(rest) {
            return;
        }
        let resumes = |at: &usize| {
            let line = rest[at + 1..].trim_start_matches([' ', '\t']);
            starts_declaration(line) || line.starts_with(if in_document { "]" } else { "]]>" })
        };
        let next_line = memchr::memchr2_iter(b'\n', b'\r', rest.as_bytes()).find(resumes);
        self.top.at += next_line.or_else(|| rest.rfind(']').filter(|_| in_document)).unwrap_or(rest.len());
    }

    /// Returns whether there may be more.
    fn next_declaration(&mut self, sections: &mut Vec<Section>) -> Parsed<bool> {
        self.skip_plain_space();
        let (start, serial, external) = (self.top.at, self.top.serial, self.is_outside_document());
        if self.rest().is_empty() || !external && self.rest().starts_with(']') {
            return match sections.pop_if(|section| section.within == serial) {
                Some(_) if self.dtd.broken => Ok(true),
                Some(section) => Err(unclosed_section(&section.place)),
                None => Ok(self.close_entity()),
            };
        }
        if self.rest().starts_with('%') {
            self.open_entity(true)?;
        } else if self.eat("<!--") {
            self.aside(start, "-->", "comment")?;
        } else if self.eat("<?") {
            self.aside(start, "?>", "processing instruction")?;
        } else if self.eat("<![") {
            if !external {
                return Err(self.malformed(start..self.top.at, "a conditional section may stand only in a DTD file"));
            }
            self.conditional_section(sections)?;
        } else if self.eat("]]>") {
            let within = self.whole_frame();
            match sections.pop_if(|section| section.within == within) {
                Some(section) => self.check_nesting(section.serial, 3, "conditional section"),
                None if self.dtd.broken => {}
                None => return Err(self.malformed(start..self.top.at, "`]]>` closes no conditional section")),
            }
        } else {
            let opening = self.place(start..start + if self.rest().starts_with("<!") { 2 } else { 0 });
            self.markup_declaration(external)?;
            self.skip_space()?;
            if self.rest().starts_with('<') {
                let fault = opening.finding(&MALFORMED_DTD, "this declaration has no closing `>`");
                return Err(Box::new(fault.help("add it")));
            }
            self.expect(">")?;
            self.check_nesting(serial, 1, "declaration");
        }
        Ok(true)
    }

    fn markup_declaration(&mut self, external: bool) -> Parsed<()> {
        if !self.eat("<!") {
            return Err(self.expected(if external { "a declaration" } else { "a declaration or `]>`" }));
        }
        if self.eat_keyword("ELEMENT") {
            self.element(external)
        } else if self.eat_keyword("ATTLIST") {
            self.attribute_list(external)
        } else if self.eat_keyword("ENTITY") {
            self.entity(external)
        } else if self.eat_keyword("NOTATION") {
            self.notation()
        } else {
            Err(self.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"))
        }
    }

    /// A comment or a processing instruction, whose opening has been passed.
    fn aside(&mut self, start: usize, end: &str, what: &str) -> Parsed<()> {
        let Some(length) = self.rest().find(end) else {
            let fault = self.malformed(start..self.top.at, format!("this {what} is never closed with `{end}`"));
            self.top.at = self.top.text.len();
            return Err(fault);
        };
        let (content, origin) = (&self.rest()[..length], self.top.origin.skip(self.top.at));
        let fault = if end == "-->" { comment_fault(content, origin) } else { instruction_fault(content, origin) };
        if let Some(fault) = fault {
            self.faults.push(fault.in_file(&self.top.file));
        }
        self.top.at += length + end.len();
        Ok(())
    }

    fn whole_frame(&self) -> usize {
        std::iter::once(&self.top)
            .chain(self.beneath.iter().rev())
            .find(|frame| frame.whole)
            .map_or(0, |frame| frame.serial)
    }

    fn conditional_section(&mut self, sections: &mut Vec<Section>) -> Parsed<()> {
        let section = Section { place: self.passed(3), serial: self.top.serial, within: self.whole_frame() };
        self.skip_space()?;
        let include = self.eat_keyword("INCLUDE");
        if !include && !self.eat_keyword("IGNORE") && !self.has_gap {
            return Err(self.expected("`INCLUDE` or `IGNORE`"));
        }
        self.skip_space()?;
        self.expect("[")?;
        self.check_nesting(section.serial, 1, "conditional section");
        if include {
            sections.push(section);
            return Ok(());
        }
        let mut depth = 1_usize;
        while depth > 0 {
            self.top.at += self.rest().find(['<', ']']).unwrap_or(self.rest().len());
            if self.eat("<![") {
                depth += 1;
            } else if self.eat("]]>") {
                depth -= 1;
            } else if !self.rest().is_empty() {
                self.top.at += 1;
            } else if self.top.whole || !self.close_entity() {
                return Err(unclosed_section(&section.place));
            }
        }
        Ok(())
    }
}

/// Whatever this accepts, [`Parser::next_declaration`] passes at least in part, so recovery always gets ahead.
fn starts_declaration(text: &str) -> bool {
    text.starts_with("<!")
}

fn unclosed_section(place: &Place) -> Box<Finding> {
    Box::new(place.finding(&MALFORMED_DTD, "this conditional section is never closed").help("end it with `]]>`"))
}
