//! The errors of libxml2 as findings: under the nearest of our rules, at a span, in libxml2's own words.

use libxml::bindings as codes;
use libxml::error::StructuredError;

use super::copy::FIRST_LINE;
use crate::diagnostic::{Finding, Rule, Span};
use crate::schema::matcher::attribute_faults::{MISSING_ATTRIBUTE, UNKNOWN_ATTRIBUTE};
use crate::schema::matcher::instance::{ABSTRACT_ELEMENT, XSI_NIL, XSI_TYPE};
use crate::schema::matcher::missing::MISSING_ELEMENT;
use crate::schema::matcher::placement::{MISPLACED_ELEMENT, UNKNOWN_ELEMENT};
use crate::schema::matcher::stray::STRAY_TEXT;
use crate::schema::matcher::values::INVALID_VALUE;
use crate::schema::xsd::UNSUPPORTED;
use crate::schema::xsd::identity::tables::{DUPLICATE_KEY, KEY_FIELD, UNKNOWN_KEY};
use crate::xml::{Document, Event, StartTag};

/// The most characters of a message that are kept. libxml2 repeats values of any length.
const MESSAGE_LIMIT: usize = 400;

/// A finding for each error in the copy of `document`, all under `rule` if one is given.
pub(super) fn findings(
    document: Document,
    mut errors: Vec<StructuredError>,
    rule: Option<&'static Rule>,
) -> Vec<Finding> {
    errors.sort_by_key(|error| error.line);
    let mut errors = errors.into_iter().peekable();
    let (path, root) = (document.path().clone(), document.root().name_span());
    let mut found = Vec::new();
    let mut add = |error: StructuredError, tag: Option<StartTag<'_>>, element: Span| {
        let text = error.message.as_deref().unwrap_or("no reason is given");
        let rule = rule.unwrap_or_else(|| rule_of(&error, text));
        let span = tag.and_then(|tag| attribute_span(tag, text, rule)).unwrap_or(element);
        let words = text.trim_end().trim_end_matches('.').split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let message = format!("libxml2: {}", words.chars().take(MESSAGE_LIMIT).collect::<String>());
        found.push(Finding::new(rule, span, message).in_file(&path));
    };
    let (mut line, mut open) = (FIRST_LINE, Vec::new());
    document.for_each_batch(|batch| {
        for event in batch.events() {
            let (tag, element) = match event {
                Event::Start(tag) => {
                    open.push(tag.name_span());
                    (Some(tag), tag.name_span())
                }
                Event::End(_) => (None, open.pop().unwrap_or(root)),
                Event::Text(_) => continue,
            };
            while let Some(error) = errors.next_if(|error| i64::from(error.line.unwrap_or(0)) <= line) {
                // Text is judged when it is read, on the line of the tag before it, which may close a sibling.
                let in_text = tag.is_none() && rule_of(&error, "") == &STRAY_TEXT;
                add(error, tag, open.last().copied().filter(|_| in_text).unwrap_or(element));
            }
            line += 1;
        }
    });
    errors.for_each(|error| add(error, None, root));
    found
}

/// The attribute that a message starting `Element 'a', attribute '{namespace}b':` is about.
fn attribute_span(tag: StartTag<'_>, text: &str, rule: &Rule) -> Option<Span> {
    let (_, name) = text.split_once("': ")?.0.split_once("', attribute '")?;
    let (namespace, local) = name.strip_prefix('{').and_then(|name| name.split_once('}')).unwrap_or(("", name));
    let attribute = tag.attribute(namespace, local)?;
    Some(if rule == &UNKNOWN_ATTRIBUTE { attribute.name_span() } else { attribute.value().span() })
}

fn rule_of(error: &StructuredError, text: &str) -> &'static Rule {
    match error.code as codes::xmlParserErrors {
        codes::xmlParserErrors_XML_SCHEMAV_ELEMENT_CONTENT if text.contains("Missing child") => &MISSING_ELEMENT,
        codes::xmlParserErrors_XML_SCHEMAV_ELEMENT_CONTENT
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_TYPE_3_1_2
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_2_2 => &MISPLACED_ELEMENT,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_2_1 if text.contains("Element content") => {
            &MISPLACED_ELEMENT
        }
        codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_2_1
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_2_3 => &STRAY_TEXT,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_1 => &UNKNOWN_ELEMENT,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_2 | codes::xmlParserErrors_XML_SCHEMAV_CVC_TYPE_2 => {
            &ABSTRACT_ELEMENT
        }
        codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_3_1..=codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_3_2_2 => &XSI_NIL,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_4_1..=codes::xmlParserErrors_XML_SCHEMAV_CVC_ELT_4_3 => &XSI_TYPE,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_TYPE_3_1_1
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_3_2_1
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_3_2_2
        | codes::xmlParserErrors_XML_SCHEMAV_CVC_WILDCARD => &UNKNOWN_ATTRIBUTE,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_COMPLEX_TYPE_4 => &MISSING_ATTRIBUTE,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_IDC if text.contains("Duplicate") => &DUPLICATE_KEY,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_IDC if text.contains("match found") => &UNKNOWN_KEY,
        codes::xmlParserErrors_XML_SCHEMAV_CVC_IDC => &KEY_FIELD,
        codes::xmlParserErrors_XML_SCHEMAV_VALUE..=codes::xmlParserErrors_XML_SCHEMAV_CVC_AU => &INVALID_VALUE,
        // libxml2 has given up, as it does at its limits.
        _ => &UNSUPPORTED,
    }
}
