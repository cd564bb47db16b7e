//! The attributes of a start tag: their values, their defaults from the DTD, and their names.

use std::ops::Range;

use hashbrown::HashSet;

use super::batch::{RawAttribute, Slice, flag};
use super::chunk::{Chunk, Stop};
use super::dtd::{self, AttributeList, AttributeType, INVALID_DTD};
use super::entities::{Context, not_standalone};
use super::faults::{DUPLICATE_ATTRIBUTE, NAMESPACE};
use super::limits;
use super::names::Name;
use super::namespaces::{Role, is_declaration};
use super::scanner::Scanner;
use super::split::Written;
use super::value::collapse_spaces;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span};

/// What a default value counts for beyond its bytes, towards the limit on expansion.
const DEFAULT_COST: usize = 40;

/// An attribute that has its value, but whose name is still to be resolved.
pub(super) struct Valued<'a> {
    pub written: &'a str,
    name_span: Span,
    raw: RawAttribute,
}

/// What a DTD may change in the start tags of one element.
#[derive(Clone, Copy)]
pub(super) enum Amendment {
    Nothing,
    /// The spaces in values.
    Spaces,
    Defaults,
}

impl Scanner {
    /// Whether the DTD may change a tag whose values have no references and no control characters.
    #[inline(never)]
    pub(super) fn may_amend(&mut self, element: Name, attributes: &[RawAttribute], text: &str) -> bool {
        let Some(amendments) = &mut self.amendments else { return false };
        let declared = || self.dtd.attributes.get(self.namespaces.names.list[element.index()].written());
        let amendment = amendments.get(element, || match declared() {
            Some(list) if !list.defaulted.is_empty() => Amendment::Defaults,
            Some(list) if list.all.iter().any(|it| !matches!(it.kind, AttributeType::Cdata)) => Amendment::Spaces,
            _ => Amendment::Nothing,
        });
        match amendment {
            Amendment::Nothing => false,
            Amendment::Spaces => attributes.iter().any(|it| collapse_spaces(&text[it.value.range()]).is_some()),
            Amendment::Defaults => true,
        }
    }

    /// The written attributes of the element whose name is at `element`, and then its defaults.
    pub(super) fn attribute_values<'a>(
        &mut self,
        chunk: &mut Chunk<'_>,
        attributes: &[Written<'a>],
        declared: Option<&'a AttributeList>,
        element: Range<usize>,
    ) -> Result<Vec<Valued<'a>>, Stop> {
        let mut valued = Vec::with_capacity(attributes.len());
        for &Written { name: written, ref value } in attributes {
            let name_start = chunk.position(written);
            let (name_span, source) =
                (chunk.span(name_start, name_start + written.len()), chunk.slice(value.start, value.end));
            // An attribute's span is taken to end one byte after its value, which a typographic quote does not.
            let flags = if chunk.text.is_char_boundary(value.end + 1) { chunk.implied() } else { flag::IMPLIED };
            let mut value = self.attribute_value(chunk, value.clone())?;
            if let Some(declaration) = declared.and_then(|list| Some(&list.all[*list.by_name.get(written)?])) {
                value = self.normalise(chunk, declaration, value, source);
            }
            let raw = RawAttribute {
                name: Name::default(),
                flags,
                name_start: chunk.slice(name_start, name_start).start,
                source,
                value,
            };
            valued.push(Valued { written, name_span, raw });
        }
        if let Some(list) = declared.filter(|list| !list.defaulted.is_empty()) {
            self.add_defaults(chunk, list, chunk.slice(element.start, element.end), &mut valued)?;
        }
        Ok(valued)
    }

    /// The value as CDATA.
    fn attribute_value(&mut self, chunk: &mut Chunk<'_>, range: Range<usize>) -> Result<Slice, Stop> {
        let (written, origin) = (&chunk.text[range.clone()], chunk.origin(range.start));
        if origin.is_stored() && !written.bytes().any(|byte| byte < b' ' || matches!(byte, b'&' | 0xEF)) {
            return Ok(Slice::new(range.start, range.end));
        }
        let (start, mut faults) = (chunk.value_end(), std::mem::take(&mut chunk.batch.faults));
        let context = Context { dtd: &self.dtd, outside_document: false, in_attribute: true };
        let expanded =
            self.expander.attribute_value(written, origin, context, &mut faults, |part, from, is_implied| {
                let source = chunk.slice(range.start + from.start, range.start + from.end);
                chunk.push_piece(part, source, is_implied || !origin.is_stored());
            });
        chunk.batch.faults = faults;
        expanded?;
        Ok(Slice::new(start, chunk.value_end()))
    }

    /// The value as its declared type.
    fn normalise(&mut self, chunk: &mut Chunk<'_>, declared: &dtd::Attribute, value: Slice, source: Slice) -> Slice {
        if matches!(declared.kind, AttributeType::Cdata) {
            return value;
        }
        let (span, name) = (chunk.batch.span(source), &declared.name);
        // The datatypes that judge the value would take these for spaces, which a DTD does not.
        if self.expander.validates() && chunk.value(value).contains(['\t', '\n', '\r']) {
            let message = format!("the type of {} allows no reference to a tab or a line end", quoted(&name.text));
            let finding = Finding::new(&INVALID_DTD, span, message).help("write a space instead");
            chunk.report(finding.related_in(&name.place.file, name.place.span, "declared here"));
        }
        let Some(collapsed) = collapse_spaces(chunk.value(value)) else { return value };
        if self.must_stand_alone() && declared.external {
            let what =
                format!("only a declaration outside it says that the spaces in {} do not count", quoted(&name.text));
            chunk.report(not_standalone(span, &what));
        }
        chunk.implied_value(&collapsed, source)
    }

    fn add_defaults<'a>(
        &mut self,
        chunk: &mut Chunk<'_>,
        list: &'a AttributeList,
        element: Slice,
        valued: &mut Vec<Valued<'a>>,
    ) -> Result<(), Stop> {
        let name_span = chunk.batch.span(element);
        let given: HashSet<&str> = valued.iter().map(|attribute| attribute.written).collect();
        for declared in list.defaulted.iter().map(|&index| &list.all[index]) {
            let written = &*declared.name.text;
            let Some(default) = declared.presence.value().filter(|_| !given.contains(written)) else { continue };
            if valued.len() == limits::ATTRIBUTES {
                return Err(limits::many_attributes(name_span).into());
            }
            self.expander.charge(DEFAULT_COST + written.len() + default.text.len(), name_span)?;
            if self.must_stand_alone() && declared.external {
                chunk.report(not_standalone(
                    name_span,
                    &format!("the default for {} is declared outside it", quoted(written)),
                ));
            }
            let value = chunk.implied_value(&default.text, element);
            let raw = RawAttribute {
                name: Name::default(),
                flags: flag::IMPLIED,
                name_start: element.start,
                source: element,
                value,
            };
            valued.push(Valued { written, name_span, raw });
        }
        Ok(())
    }

    /// Whether the validity constraint of section 2.9 applies.
    pub(super) fn must_stand_alone(&self) -> bool {
        self.expander.standalone && self.expander.validates()
    }

    /// Resolves the name, puts a namespace declaration in force, and adds the attribute unless it is a repeat.
    pub(super) fn record_attribute(&mut self, chunk: &mut Chunk<'_>, attribute: &Valued<'_>) -> Result<(), Stop> {
        let &Valued { written, name_span, raw } = attribute;
        let name = self.namespaces.resolve(written, Role::Attribute, name_span, chunk);
        self.attribute_uses.resize(self.namespaces.names.list.len(), Default::default());
        let (tag, first) = &mut self.attribute_uses[self.namespaces.names.expanded(name).index()];
        if *tag == self.tag_number {
            let finding = Finding::new(
                &DUPLICATE_ATTRIBUTE,
                name_span,
                format!("the attribute {} is given twice", quoted(written)),
            );
            chunk.report(finding.label("again here").related(*first, "first here").help("keep one of the two"));
            return Ok(());
        }
        (*tag, *first) = (self.tag_number, name_span);
        if is_declaration(written) {
            if raw.value.range().len() > limits::NAME_LENGTH {
                return Err(limits::long_name(chunk.batch.span(raw.source)).into());
            }
            self.cache.forget();
            if let Some(message) = self.namespaces.declare(written, chunk.value(raw.value)) {
                chunk.report(Finding::new(&NAMESPACE, name_span, message).help("remove this declaration"));
            }
        }
        chunk.batch.attributes.push(RawAttribute { name, ..raw });
        Ok(())
    }
}
