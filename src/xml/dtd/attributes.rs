//! Attribute-list declarations (XML 1.0, section 3.3).

use std::sync::Arc;

use super::cursor::{Parsed, Parser};
use super::validity::{attribute_faults, repeats};
use super::{Attribute, AttributeType, Presence, Word};
use crate::xml::chars::{name_length, token_length};
use crate::xml::entities::Context;
use crate::xml::value::collapse_spaces;

impl Parser<'_> {
    pub fn attribute_list(&mut self, external: bool) -> Parsed<()> {
        self.space()?;
        let element = self.name("the name of an element")?.text;
        while self.skip_space()? && !self.rest().starts_with(['>', '<']) {
            let name = self.name("the name of an attribute or `>`")?;
            self.space()?;
            let kind = self.attribute_type()?;
            self.space()?;
            let presence = self.presence(&kind, external)?;
            let attribute = Attribute { name, kind, presence, external };
            self.invalid.extend(attribute_faults(&attribute));
            if self.takes_declarations() {
                self.declare_attribute(&element, attribute);
            }
        }
        Ok(())
    }

    fn declare_attribute(&mut self, element: &Arc<str>, attribute: Attribute) {
        let list = self.dtd.attributes.entry(element.clone()).or_default();
        if list.all.is_empty() {
            self.listed_elements.push(element.clone());
        }
        if list.by_name.try_insert(attribute.name.text.clone(), list.all.len()).is_ok() {
            list.defaulted.extend(attribute.presence.value().map(|_| list.all.len()));
            list.all.push(attribute);
        }
    }

    fn attribute_type(&mut self) -> Parsed<AttributeType> {
        use AttributeType::{Cdata, Entities, Entity, Enumeration, Id, Idref, Idrefs, Nmtoken, Nmtokens, Notation};
        let keywords = [
            ("CDATA", Cdata),
            ("ID", Id),
            ("IDREF", Idref),
            ("IDREFS", Idrefs),
            ("ENTITY", Entity),
            ("ENTITIES", Entities),
            ("NMTOKEN", Nmtoken),
            ("NMTOKENS", Nmtokens),
        ];
        if let Some((_, kind)) = keywords.into_iter().find(|(keyword, _)| self.eat_keyword(keyword)) {
            return Ok(kind);
        }
        if self.eat_keyword("NOTATION") {
            self.space()?;
            self.expect("(")?;
            let names = self.alternatives(name_length, "the name of a notation")?;
            self.notation_uses.extend_from_slice(&names);
            return Ok(Notation(names));
        }
        if !self.eat("(") {
            return Err(self.expected("a type such as `CDATA`, `ID` or `(a | b)`"));
        }
        Ok(Enumeration(self.alternatives(token_length, "a value without quotes")?))
    }

    fn alternatives(&mut self, measure: fn(&str) -> usize, wanted: &str) -> Parsed<Vec<Word>> {
        let mut words = Vec::new();
        loop {
            self.skip_space()?;
            words.push(self.word(measure(self.rest()), wanted)?);
            self.skip_space()?;
            if self.eat(")") {
                self.invalid.extend(repeats(&words));
                return Ok(words);
            }
            if !self.eat("|") {
                return Err(self.expected("`|` or `)`"));
            }
        }
    }

    fn presence(&mut self, kind: &AttributeType, external: bool) -> Parsed<Presence> {
        if self.eat_keyword("#REQUIRED") {
            return Ok(Presence::Required);
        }
        if self.eat_keyword("#IMPLIED") {
            return Ok(Presence::Implied);
        }
        let fixed = self.eat_keyword("#FIXED");
        if fixed {
            self.space()?;
        }
        let wanted = if fixed { "a value in quotes" } else { "`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes" };
        let range = self.literal(wanted)?;
        let mut value = String::new();
        let context = Context { dtd: &self.dtd, outside_document: external, in_attribute: true };
        let (written, origin) = (&self.top.text[range.clone()], self.top.origin.skip(range.start));
        if let Some(at) = written.find('<') {
            let fault = self.malformed(range.start + at..range.start + at + 1, "`<` may not stand in a default value");
            return Err(Box::new(fault.help("write it as `&lt;`")));
        }
        let mut faults = Vec::new();
        let expanded = self.expander.attribute_value(written, origin, context, &mut faults, |part, _, _| value += part);
        self.faults.extend(faults.into_iter().map(|fault| fault.in_file(&self.top.file)));
        expanded.map_err(|fault| fault.in_file(&self.top.file))?;
        if !matches!(kind, AttributeType::Cdata) {
            value = collapse_spaces(&value).unwrap_or(value);
        }
        let value = Word { text: value.into(), place: self.place(range) };
        Ok(if fixed { Presence::Fixed(value) } else { Presence::Default(value) })
    }
}
