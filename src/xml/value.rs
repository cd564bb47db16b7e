//! Attribute-value normalisation (XML 1.0, section 3.3.3), for values in tags and defaults in a DTD.

use std::ops::Range;
use std::sync::Arc;

use super::chars::is_char;
use super::entities::{Context, ENTITY, Expander, Expansion, recursion};
use super::limits;
use super::markup::{illegal_character, illegal_length};
use super::origin::Origin;
use super::reference::{self, Reference, predefined};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span};

/// The entities whose text is being read, outermost first.
#[derive(Default)]
pub(super) struct OpenEntities<T>(pub Vec<OpenEntity<T>>);

pub(super) struct OpenEntity<T> {
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// How much of the text has been read.
    pub at: usize,
    pub state: T,
}

impl<T> OpenEntities<T> {
    pub fn open(&mut self, name: Arc<str>, text: Arc<str>, state: T, reference: Span) -> Result<(), Box<Finding>> {
        if self.0.iter().any(|open| Arc::ptr_eq(&open.name, &name)) {
            return Err(Box::new(recursion(&name, reference)));
        }
        if self.0.len() >= limits::ENTITY_DEPTH {
            return Err(Box::new(limits::deep_entities(reference)));
        }
        self.0.push(OpenEntity { name, text, at: 0, state });
        Ok(())
    }
}

/// What the start of a text stands for.
pub(super) enum Part<'a> {
    Plain(&'a str),
    Character(char),
    Nothing,
    /// The name and text of an entity.
    Entity(Arc<str>, Arc<str>),
}

impl Expander {
    /// Normalises `written` as CDATA. `push` gets each part of the value, with the range of `written` that it is from.
    pub fn attribute_value(
        &mut self,
        written: &str,
        origin: Origin,
        context: Context<'_>,
        faults: &mut Vec<Finding>,
        mut push: impl FnMut(&str, Range<usize>, bool),
    ) -> Result<(), Box<Finding>> {
        let (mut entities, mut source) = (OpenEntities::<()>::default(), 0..0);
        loop {
            let inner = entities.0.last().map(|open| (open.text.clone(), open.at));
            let (rest, from) = match &inner {
                Some((text, at)) => (&text[*at..], Origin::Replacement(origin.span(source.clone()))),
                None => (&written[source.end..], origin.skip(source.end)),
            };
            if rest.is_empty() {
                match entities.0.pop() {
                    Some(_) => continue,
                    None => return Ok(()),
                }
            }
            let (part, length) = self.value_part(rest, from, context, faults)?;
            match entities.0.last_mut() {
                Some(open) => {
                    if open.at == 0 && open.text.contains('<') {
                        let message = format!("the entity {} puts a `<` into an attribute value", quoted(&open.name));
                        let help = "write it as `&lt;` in the entity's declaration";
                        limits::report(faults, || Finding::new(&ENTITY, from.span(0..0), message).help(help));
                    }
                    open.at += length;
                }
                None => source = source.end..source.end + length,
            }
            match part {
                Part::Plain(text) => push(text, source.clone(), inner.is_some()),
                Part::Character(c) => push(c.encode_utf8(&mut [0; 4]), source.clone(), inner.is_some()),
                Part::Nothing => {}
                Part::Entity(name, text) => entities.open(name, text, (), origin.span(source.clone()))?,
            }
        }
    }

    fn value_part<'a>(
        &mut self,
        rest: &'a str,
        origin: Origin,
        context: Context<'_>,
        faults: &mut Vec<Finding>,
    ) -> Result<(Part<'a>, usize), Box<Finding>> {
        Ok(match rest.as_bytes() {
            [b'\r', b'\n', ..] if origin.is_stored() => (Part::Character(' '), 2),
            [b'\r' | b'\n' | b'\t', ..] => (Part::Character(' '), 1),
            [b'&', ..] => self.reference(rest, origin, context, faults)?,
            _ => plain_part(rest, origin, faults, |byte| byte < b' ' || byte == b'&'),
        })
    }

    /// The reference that `rest` starts with, and its length.
    pub fn reference(
        &mut self,
        rest: &str,
        origin: Origin,
        context: Context<'_>,
        faults: &mut Vec<Finding>,
    ) -> Result<(Part<'static>, usize), Box<Finding>> {
        let (reference, length) = reference::parse(rest);
        let character = match reference {
            Reference::Character(c) => Some(c),
            Reference::Entity(name) if let Some(c) = predefined(name) => Some(c),
            Reference::Entity(name) => match self.expand(name, origin, context, faults)? {
                Expansion::Text(name, text) => return Ok((Part::Entity(name, text), length)),
                Expansion::Guess(meant) => meant,
            },
            Reference::Bad(bad) => {
                limits::report(faults, || bad.finding(&rest[..length], origin));
                bad.stand_in()
            }
        };
        Ok((character.map_or(Part::Nothing, Part::Character), length))
    }
}

/// The run of illegal characters that `rest` starts with, or else the text up to the next byte that `stops`, which
/// must be one in ASCII.
pub(super) fn plain_part<'a>(
    rest: &'a str,
    origin: Origin,
    faults: &mut Vec<Finding>,
    stops: impl Fn(u8) -> bool,
) -> (Part<'a>, usize) {
    match rest.chars().next() {
        Some(c) if !is_char(c) => {
            let length = illegal_length(rest);
            // The text of an entity was checked where it is written.
            if origin.is_stored() {
                limits::report(faults, || illegal_character(c, origin.span(0..length)));
            }
            (Part::Nothing, length)
        }
        _ => {
            // 0xEF starts U+FFFE and U+FFFF.
            let length = 1 + rest.bytes().skip(1).take_while(|&byte| !stops(byte) && byte != 0xEF).count();
            (Part::Plain(&rest[..length]), length)
        }
    }
}

/// The further normalisation of all types but CDATA, if it changes anything.
pub(super) fn collapse_spaces(value: &str) -> Option<String> {
    let is_loose = value.starts_with(' ') || value.ends_with(' ') || value.contains("  ");
    is_loose.then(|| value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" "))
}
