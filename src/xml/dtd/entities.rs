//! Entity and notation declarations (XML 1.0, sections 4.2 and 4.7).

use std::sync::Arc;

use super::cursor::{Parsed, Parser};
use super::{Entity, EntityValue, ExternalId, Word};
use crate::diagnostic::wording::quoted;
use crate::xml::markup::colon_fault;
use crate::xml::reference::{self, Reference};

impl Parser<'_> {
    pub fn entity(&mut self, external: bool) -> Parsed<()> {
        self.space()?;
        let is_parameter = self.eat("%");
        if is_parameter {
            self.space()?;
        }
        let name = self.name_without_colon("an entity")?;
        self.space()?;
        let value = match self.external_id()? {
            Some(id) => {
                if self.skip_space()? && !is_parameter && self.eat_keyword("NDATA") {
                    self.space()?;
                    let notation = self.name("the name of a notation")?;
                    self.notation_uses.push(notation);
                    EntityValue::Unparsed
                } else {
                    EntityValue::External(id)
                }
            }
            None => EntityValue::Internal(self.entity_value()?.into()),
        };
        if self.takes_declarations() {
            let table = if is_parameter { &mut self.parameters } else { &mut self.dtd.entities };
            table.entry(name.text.clone()).or_insert_with(|| Arc::new(Entity { name, value, external }));
        }
        Ok(())
    }

    pub fn notation(&mut self) -> Parsed<()> {
        self.space()?;
        let name = self.name_without_colon("a notation")?;
        self.space()?;
        if self.eat_keyword("PUBLIC") {
            self.public_id()?;
            if self.skip_space()? && !self.rest().starts_with('>') {
                self.literal("a file name in quotes or `>`")?;
            }
        } else {
            self.external_id()?.ok_or_else(|| self.expected("`SYSTEM` or `PUBLIC`"))?;
        }
        if !self.notations.insert(name.text.clone()) {
            self.invalid(
                &name.place,
                format!("the notation {} is declared twice", quoted(&name.text)),
                "keep one of the two",
            );
        }
        Ok(())
    }

    fn name_without_colon(&mut self, of: &str) -> Parsed<Word> {
        let name = self.name(&format!("the name of {of}"))?;
        if let Some(fault) = colon_fault(&name.text, of, name.place.span) {
            self.faults.push(fault.in_file(&name.place.file));
        }
        Ok(name)
    }

    /// `None` if neither keyword stands here.
    pub fn external_id(&mut self) -> Parsed<Option<ExternalId>> {
        let public = if self.eat_keyword("PUBLIC") { Some(self.public_id()?) } else { None };
        if public.is_none() && !self.eat_keyword("SYSTEM") {
            return Ok(None);
        }
        let wanted = "a file name in quotes";
        if !self.skip_space()? {
            return Err(self.expected(&format!("a space and {wanted}")));
        }
        let range = self.literal(wanted)?;
        let system = Word { text: self.top.text[range.clone()].into(), place: self.place(range) };
        Ok(Some(ExternalId { public, system }))
    }

    fn public_id(&mut self) -> Parsed<String> {
        self.space()?;
        let range = self.literal("a public identifier in quotes")?;
        let written = &self.top.text[range.clone()];
        if let Some((at, c)) = written.char_indices().find(|&(_, c)| !is_public_id_char(c)) {
            let range = range.start + at..range.start + at + c.len_utf8();
            return Err(self.malformed(range, format!("a public identifier cannot hold {}", quoted(&c.to_string()))));
        }
        Ok(written.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// The replacement text: parameter entities and character references are expanded, and general entities are
    /// left for later (section 4.5).
    fn entity_value(&mut self) -> Parsed<String> {
        let range = self.literal("a text in quotes, `SYSTEM` or `PUBLIC`")?;
        let floor = self.beneath.len();
        self.top.at = range.start;
        let value = self.replacement_text(floor, range.end);
        while self.beneath.len() > floor && self.close_entity() {}
        self.top.at = range.end + 1;
        value
    }

    fn replacement_text(&mut self, floor: usize, end: usize) -> Parsed<String> {
        let mut value = String::new();
        loop {
            let outermost = self.beneath.len() == floor;
            let rest = if outermost { &self.top.text[self.top.at..end] } else { self.rest() };
            let plain = rest.find(['%', '&', '\r']).unwrap_or(rest.len());
            value.push_str(&rest[..plain]);
            let (rest, at) = (&rest[plain..], self.top.at + plain);
            let length = match rest.as_bytes().first() {
                None if outermost => return Ok(value),
                None => {
                    self.close_entity();
                    continue;
                }
                Some(b'%') => {
                    self.top.at = at;
                    self.open_entity(false)?;
                    continue;
                }
                Some(b'&') => {
                    let (parsed, length) = reference::parse(rest);
                    match parsed {
                        Reference::Character(c) => value.push(c),
                        Reference::Entity(_) => value.push_str(&rest[..length]),
                        Reference::Bad(bad) => {
                            let fault = bad.finding(&rest[..length], self.top.origin.skip(at));
                            return Err(Box::new(fault.in_file(&self.top.file)));
                        }
                    }
                    length
                }
                // In replacement text, a carriage return came from a character reference and is no line end.
                Some(_) if !self.top.origin.is_stored() => {
                    value.push('\r');
                    1
                }
                Some(_) => {
                    value.push('\n');
                    if rest.starts_with("\r\n") { 2 } else { 1 }
                }
            };
            self.top.at = at + length;
        }
    }
}

/// Production 13.
fn is_public_id_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c)
}
