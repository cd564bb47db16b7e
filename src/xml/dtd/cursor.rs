//! The tokens of a DTD, drawn from a stack of texts: the subset, and the parameter entities that are open in it.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{Dtd, Entity, EntityValue, ExternalId, INVALID_DTD, MALFORMED_DTD, Place, Word};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::quoted;
use crate::xml::chars::{SPACE, is_name_start, name_length, token_length};
use crate::xml::entities::{Expander, UNDECLARED_ENTITY, cost, recursion};
use crate::xml::external::External;
use crate::xml::limits;
use crate::xml::origin::Origin;

pub(super) type Parsed<T> = Result<T, Box<Finding>>;

/// A text that is being read.
pub(super) struct Frame {
    pub text: Arc<str>,
    pub at: usize,
    /// The file that its spans count in, and that its system identifiers are relative to.
    pub file: Arc<Path>,
    pub origin: Origin,
    /// The parameter entity whose text this is.
    pub entity: Option<Arc<str>>,
    /// Tells the uses of entities apart, for the constraints on nesting.
    pub serial: usize,
    /// Whether it must hold whole declarations: a subset, or an entity named between declarations.
    pub whole: bool,
    /// Whether it is, or was reached from, another file than the document.
    pub external: bool,
}

impl Frame {
    pub fn of_file(External { file, text, start }: External) -> Self {
        Self { text, at: start, file, origin: Origin::Stored(0), entity: None, serial: 0, whole: true, external: true }
    }
}

pub(super) struct Parser<'a> {
    pub top: Frame,
    /// The frames that wait for `top` to end.
    pub beneath: Vec<Frame>,
    pub dtd: Dtd,
    pub parameters: HashMap<Arc<str>, Arc<Entity>>,
    pub expander: &'a mut Expander,
    pub faults: &'a mut Vec<Finding>,
    /// Breaches of validity constraints. They count only when validating, and if all declarations are known.
    pub invalid: Vec<Finding>,
    pub notations: HashSet<Arc<str>>,
    /// Whether the present declaration lacks the text of an entity, so that its syntax cannot be judged.
    pub has_gap: bool,
    pub declared_elements: HashMap<Arc<str>, Place>,
    /// Notations may be declared after their use.
    pub notation_uses: Vec<Word>,
    /// The elements that have an attribute list, in order.
    pub listed_elements: Vec<Arc<str>>,
    open_entities: HashSet<Arc<str>>,
    serials: usize,
}

impl<'a> Parser<'a> {
    pub fn new(top: Frame, expander: &'a mut Expander, faults: &'a mut Vec<Finding>) -> Self {
        Self {
            top,
            beneath: Vec::new(),
            dtd: Dtd::default(),
            parameters: HashMap::new(),
            expander,
            faults,
            invalid: Vec::new(),
            notations: HashSet::new(),
            has_gap: false,
            declared_elements: HashMap::new(),
            notation_uses: Vec::new(),
            listed_elements: Vec::new(),
            open_entities: HashSet::new(),
            serials: 0,
        }
    }

    pub fn rest(&self) -> &str {
        &self.top.text[self.top.at..]
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.top.at += if found { text.len() } else { 0 };
        found
    }

    /// Like [`Self::eat`], unless a longer name stands here.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.rest().strip_prefix(keyword).is_some_and(|after| token_length(after) == 0) && self.eat(keyword)
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&quoted(text))) }
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        Place { file: self.top.file.clone(), span: self.top.origin.span(range) }
    }

    /// The place of the `length` bytes that were just passed.
    pub fn passed(&self, length: usize) -> Place {
        self.place(self.top.at - length..self.top.at)
    }

    /// Whether a declaration that starts here is an external markup declaration (XML 1.0, section 2.9).
    pub fn is_outside_document(&self) -> bool {
        self.top.external || self.top.entity.is_some()
    }

    pub fn malformed(&self, range: Range<usize>, message: impl Into<String>) -> Box<Finding> {
        let finding = self.place(range).finding(&MALFORMED_DTD, message).help("correct the declaration");
        Box::new(match (&self.top.entity, self.top.origin) {
            (Some(entity), Origin::Replacement(_)) => finding.label(format!("in the text of {}", quoted(entity))),
            _ => finding,
        })
    }

    /// The fault that something else than `wanted` stands here.
    pub fn expected(&self, wanted: &str) -> Box<Finding> {
        let rest = self.rest();
        let length = token_length(rest).max(rest.chars().next().map_or(0, char::len_utf8));
        let found = match (length, &self.top.entity) {
            (0, Some(entity)) => format!("the entity {} ends", quoted(entity)),
            (0, None) => "it ends".to_owned(),
            _ if rest.starts_with(SPACE) => "it has white space".to_owned(),
            _ => format!("it has {}", quoted(&rest[..length])),
        };
        self.malformed(self.top.at..self.top.at + length, format!("the DTD needs {wanted} here, but {found}"))
    }

    pub fn invalid(&mut self, place: &Place, message: String, help: &str) {
        self.invalid.push(place.finding(&INVALID_DTD, message).help(help));
    }

    /// Notes a breach of the constraints on nesting, if the delimiter just passed is not in the frame `serial`.
    pub fn check_nesting(&mut self, serial: usize, length: usize, what: &str) {
        if self.top.serial != serial {
            self.invalid(
                &self.passed(length),
                format!("a parameter entity holds only a part of this {what}"),
                "put both of its ends in the entity, or neither",
            );
        }
    }

    /// Passes white space in the present text alone.
    pub fn skip_plain_space(&mut self) -> bool {
        let length = self.rest().len() - self.rest().trim_start_matches(SPACE).len();
        self.top.at += length;
        length > 0
    }

    /// Passes white space within a declaration. Both ends of a parameter entity count as such (section 4.4.8).
    pub fn skip_space(&mut self) -> Parsed<bool> {
        let mut found = false;
        loop {
            found |= self.skip_plain_space();
            if self.rest().strip_prefix('%').is_some_and(|name| name.starts_with(is_name_start)) {
                self.open_entity(false)?;
            } else if !self.rest().is_empty() || self.top.whole || !self.close_entity() {
                return Ok(found);
            }
            found = true;
        }
    }

    pub fn space(&mut self) -> Parsed<()> {
        if self.skip_space()? { Ok(()) } else { Err(self.expected("a space")) }
    }

    pub fn name(&mut self, wanted: &str) -> Parsed<Word> {
        self.word(name_length(self.rest()), wanted)
    }

    pub fn word(&mut self, length: usize, wanted: &str) -> Parsed<Word> {
        if length == 0 {
            return Err(self.expected(wanted));
        }
        if length > limits::NAME_LENGTH {
            let place = self.place(self.top.at..self.top.at + length);
            return Err(Box::new(limits::long_name(place.span).in_file(&place.file)));
        }
        let text = self.rest()[..length].into();
        self.top.at += length;
        Ok(Word { text, place: self.passed(length) })
    }

    /// Passes a text in quotes, and returns where its content is in the present frame.
    pub fn literal(&mut self, wanted: &str) -> Parsed<Range<usize>> {
        let Some(quote) = self.rest().chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Err(self.expected(wanted));
        };
        let start = self.top.at + 1;
        let Some(length) = self.top.text[start..].find(quote) else {
            return Err(self.malformed(start - 1..start, "this quotation mark is never closed"));
        };
        self.top.at = start + length + 1;
        Ok(start..start + length)
    }

    /// Passes the reference that stands here, and goes on in the text of its entity if that can be had.
    pub fn open_entity(&mut self, between_declarations: bool) -> Parsed<()> {
        let start = self.top.at;
        self.expect("%")?;
        let name = self.name("the name of a parameter entity")?.text;
        self.expect(";")?;
        if !between_declarations && !self.top.external {
            let fault = self.malformed(start..self.top.at, "a parameter entity stands within a declaration");
            return Err(Box::new(fault.help("only a DTD file may do that: write the entity's text here instead")));
        }
        self.dtd.open_ended = true;
        let place = self.place(start..self.top.at);
        let fault = |finding: Finding| Box::new(finding.in_file(&place.file));
        if self.open_entities.contains(&name) {
            return Err(fault(recursion(&name, place.span)));
        }
        if self.beneath.len() >= limits::ENTITY_DEPTH {
            return Err(fault(limits::deep_entities(place.span)));
        }
        let Some(mut frame) = self.frame_for(&name, &place) else {
            self.has_gap = true;
            return Ok(());
        };
        self.expander.charge(cost(&frame.text), place.span).map_err(|finding| fault(*finding))?;
        self.serials += 1;
        self.open_entities.insert(name.clone());
        frame = Frame { entity: Some(name), serial: self.serials, whole: between_declarations, ..frame };
        self.beneath.push(std::mem::replace(&mut self.top, frame));
        Ok(())
    }

    /// Returns to the text that named the present one. False in a subset itself.
    pub fn close_entity(&mut self) -> bool {
        let Some(outer) = self.beneath.pop() else { return false };
        if let Some(name) = std::mem::replace(&mut self.top, outer).entity {
            self.open_entities.remove(&name);
        }
        true
    }

    fn frame_for(&mut self, name: &str, reference: &Place) -> Option<Frame> {
        match self.parameters.get(name).cloned().as_deref().map(|entity| &entity.value) {
            Some(EntityValue::Internal(text)) => {
                let text = External { file: reference.file.clone(), text: text.clone(), start: 0 };
                let origin = Origin::Replacement(reference.span);
                Some(Frame { origin, external: self.top.external, ..Frame::of_file(text) })
            }
            Some(EntityValue::External(id)) => self.load(id, reference),
            _ if self.dtd.unread.is_some() || self.dtd.broken => None,
            _ => {
                let message = format!("the parameter entity {} is not declared", quoted(name));
                let finding = reference.finding(&UNDECLARED_ENTITY, message).help("declare it before its first use");
                let finding =
                    if self.expander.validates() || self.expander.standalone { finding } else { finding.warning() };
                // Whatever it was to declare would be missed in every element that is validated.
                self.dtd.broken = self.expander.validates();
                limits::report(self.faults, || finding);
                None
            }
        }
    }

    /// The text of the external subset or of an external parameter entity.
    pub fn load(&mut self, id: &ExternalId, reference: &Place) -> Option<Frame> {
        let loaded = self.expander.load_declarations(id, self.faults);
        if loaded.is_none() {
            self.dtd.unread.get_or_insert_with(|| reference.clone());
        }
        loaded.map(Frame::of_file)
    }

    /// Whether entity and attribute-list declarations still count: an entity that was not read may have overruled
    /// them (section 5.1).
    pub fn takes_declarations(&self) -> bool {
        self.dtd.unread.is_none() || self.expander.standalone
    }
}
