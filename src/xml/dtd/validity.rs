//! The validity constraints that bind the declarations themselves.

use hashbrown::{HashMap, HashSet};

use super::cursor::Parser;
use super::{Attribute, AttributeType, Content, Dtd, INVALID_DTD, Word};
use crate::diagnostic::Finding;
use crate::diagnostic::wording::{listed, quoted};
use crate::xml::chars::{name_length, token_length};
use crate::xml::limits;

/// "No Duplicate Types" and "No Duplicate Tokens".
pub(super) fn repeats(words: &[Word]) -> Vec<Finding> {
    let mut seen = HashMap::new();
    let repeat = |word| {
        let word: &Word = word;
        let first = *seen.try_insert(&word.text, &word.place).err()?.entry.get();
        let finding = word.place.finding(&INVALID_DTD, format!("{} stands twice in this list", quoted(&word.text)));
        Some(finding.related_in(&first.file, first.span, "first here").help("remove one of them"))
    };
    words.iter().filter_map(repeat).take(limits::FAULTS).collect()
}

/// "ID Attribute Default" and "Attribute Default Value Syntactically Correct".
pub(super) fn attribute_faults(attribute: &Attribute) -> Option<Finding> {
    let value = attribute.presence.value()?;
    let fills = |measure: fn(&str) -> usize, text: &str| !text.is_empty() && measure(text) == text.len();
    let all_fill = |measure| value.text.split(' ').all(|token| fills(measure, token));
    let wanted = match &attribute.kind {
        AttributeType::Id => {
            let message = format!("the ID attribute {} has a default value", quoted(&attribute.name.text));
            return Some(value.place.finding(&INVALID_DTD, message).help("write `#REQUIRED` or `#IMPLIED` instead"));
        }
        AttributeType::Idref | AttributeType::Entity if !fills(name_length, &value.text) => "a name".to_owned(),
        AttributeType::Idrefs | AttributeType::Entities if !all_fill(name_length) => "a list of names".to_owned(),
        AttributeType::Nmtoken if !fills(token_length, &value.text) => "a name token".to_owned(),
        AttributeType::Nmtokens if !all_fill(token_length) => "a list of name tokens".to_owned(),
        AttributeType::Notation(words) | AttributeType::Enumeration(words)
            if words.iter().all(|word| word.text != value.text) =>
        {
            listed(words.iter().map(|word| &word.text), "or")
        }
        _ => return None,
    };
    let message = format!("the default value {} is not {wanted}", quoted(&value.text));
    Some(value.place.finding(&INVALID_DTD, message).help("change the default or the type"))
}

impl Parser<'_> {
    /// Checks what can be judged only once all is declared.
    pub fn finish(mut self) -> Dtd {
        if !self.expander.validates() || !self.dtd.is_complete() {
            return self.dtd;
        }
        let (Dtd { elements, attributes, .. }, invalid) = (&self.dtd, self.faults);
        invalid.append(&mut self.invalid);
        for Word { text, place } in self.notation_uses.iter().filter(|used| !self.notations.contains(&used.text)) {
            invalid.push(
                place
                    .finding(&INVALID_DTD, format!("the notation {} is not declared", quoted(text)))
                    .help("declare it with `<!NOTATION …>`"),
            );
        }
        let empty = elements.iter().filter(|element| matches!(element.content, Content::Empty));
        let empty: HashSet<_> = empty.map(|element| element.name.text.clone()).collect();
        for (element, list) in self.listed_elements.iter().filter_map(|name| attributes.get_key_value(name)) {
            let (mut first_id, mut first_notation) = (None, None);
            for Attribute { name, kind, .. } in &list.all {
                let (first, kind) = match kind {
                    AttributeType::Id => (&mut first_id, "ID"),
                    AttributeType::Notation(_) if empty.contains(element) => {
                        let message = format!("the EMPTY element {} has a NOTATION attribute", quoted(element));
                        invalid.push(name.place.finding(&INVALID_DTD, message).help("give the attribute another type"));
                        continue;
                    }
                    AttributeType::Notation(_) => (&mut first_notation, "NOTATION"),
                    _ => continue,
                };
                match first {
                    None => *first = Some(&name.place),
                    Some(first) => {
                        let message = format!("the element {} has a second {kind} attribute", quoted(element));
                        let finding = name.place.finding(&INVALID_DTD, message);
                        invalid.push(
                            finding
                                .related_in(&first.file, first.span, "the first")
                                .help("give one of the two another type"),
                        );
                    }
                }
            }
        }
        self.dtd
    }
}
