//! Character and entity references as they are written (XML 1.0, section 4.1).

use super::chars::{is_char, name_length};
use super::markup::illegal_character;
use super::origin::Origin;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, rules};

rules! {
    /// An `&` does not start a reference.
    ///
    /// In XML every `&` starts a reference such as `&amp;` or `&#160;`, which ends in `;`. So `R&D` and
    /// `search?q=cat&page=2` must be written `R&amp;D` and `search?q=cat&amp;page=2`.
    REFERENCE = "xml::reference", Error;
}

pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
    Bad(Bad),
}

#[derive(Clone, Copy)]
pub(super) enum Bad {
    Ampersand,
    /// `&amp` or `&#160`: a reference to this character but for its `;`.
    Unfinished(char),
    /// A number that no character has.
    Number,
    Illegal(char),
}

/// The reference that `text` starts with, and its length.
pub(super) fn parse(text: &str) -> (Reference<'_>, usize) {
    let body = match text[1..].strip_prefix('#') {
        Some(number) => &text[1..2 + number.bytes().take_while(u8::is_ascii_alphanumeric).count()],
        None => &text[1..=name_length(&text[1..])],
    };
    let number = match (body.strip_prefix("#x"), body.strip_prefix('#')) {
        (Some(digits), _) => Some(u32::from_str_radix(digits, 16).ok()),
        (None, Some(digits)) => Some(digits.parse().ok()),
        (None, None) => None,
    };
    let character = number.flatten().and_then(char::from_u32);
    let after = &text[1 + body.len()..];
    if body.is_empty() || !after.starts_with(';') {
        // `&lt=3` is more likely a part of an address.
        return match character.or_else(|| predefined(body)).filter(|&c| is_char(c) && !after.starts_with('=')) {
            Some(meant) => (Reference::Bad(Bad::Unfinished(meant)), body.len() + 1),
            None => (Reference::Bad(Bad::Ampersand), 1),
        };
    }
    let reference = match character {
        Some(c) if is_char(c) => Reference::Character(c),
        Some(c) => Reference::Bad(Bad::Illegal(c)),
        None if number.is_some() => Reference::Bad(Bad::Number),
        None => Reference::Entity(body),
    };
    (reference, body.len() + 2)
}

/// The five entities that need no declaration.
pub(super) fn predefined(name: &str) -> Option<char> {
    quick_xml::escape::resolve_xml_entity(name).and_then(|text| text.chars().next())
}

impl Bad {
    /// What was meant, as far as that is known.
    pub fn stand_in(self) -> Option<char> {
        match self {
            Self::Ampersand => Some('&'),
            Self::Unfinished(meant) => Some(meant),
            Self::Number | Self::Illegal(_) => None,
        }
    }

    #[cold]
    pub fn finding(self, written: &str, origin: Origin) -> Finding {
        let span = origin.span(0..written.len());
        match self {
            Self::Ampersand => {
                let finding = Finding::new(&REFERENCE, span, "a bare `&` may not stand in XML");
                let cause = Cause::in_corpus("xml::reference &").named("`&` is not written `&amp;` in {count} places");
                origin.mend(finding.help("write it as `&amp;`").cause(cause), "&amp;")
            }
            Self::Unfinished(_) => {
                let finding = Finding::new(&REFERENCE, span, format!("{} lacks its `;`", quoted(written)));
                let whole = format!("{written};");
                origin.suggest(finding.help(format!("write {}", quoted(&whole))), span, &whole)
            }
            Self::Number => {
                Finding::new(&REFERENCE, span, format!("{} is not the number of a character", quoted(written)))
                    .help("write one reference for the whole character, such as `&#233;` or `&#x1F600;`")
            }
            Self::Illegal(c) => illegal_character(c, span),
        }
    }
}

/// The names that HTML gives to U+00A0 to U+00FF.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde \
    Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde \
    Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

/// The character that HTML has under a name, for those that turn up in corpus text.
pub(super) fn html_character(name: &str) -> Option<char> {
    let others = "OElig oelig Scaron scaron ensp emsp thinsp zwnj zwj lrm rlm ndash mdash lsquo rsquo sbquo ldquo \
        rdquo bdquo dagger bull hellip lsaquo rsaquo euro trade larr rarr";
    let characters = "ŒœŠš\u{2002}\u{2003}\u{2009}\u{200C}\u{200D}\u{200E}\u{200F}–—‘’‚“”„†•…‹›€™←→";
    let mut all = LATIN_1.split(' ').zip('\u{A0}'..).chain(others.split(' ').zip(characters.chars()));
    all.find(|(known, _)| *known == name).map(|(_, c)| c)
}

#[cfg(test)]
mod tests {
    use super::html_character;

    #[test]
    fn html_names_line_up_with_their_characters() {
        let found = ["nbsp", "times", "eacute", "yuml", "OElig", "mdash", "rarr", "cat"].map(html_character);
        assert_eq!(found, [Some('\u{A0}'), Some('×'), Some('é'), Some('ÿ'), Some('Œ'), Some('—'), Some('→'), None]);
    }
}
