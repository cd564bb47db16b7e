//! Start and end tags on the general path.

use std::ops::Range;

use super::batch::{Kind, Slice, Token, flag};
use super::chunk::{Chunk, Stop};
use super::fast::ShortName;
use super::faults::{MISMATCHED_TAG, SYNTAX};
use super::namespaces::{Role, is_declaration};
use super::scanner::{Open, Scanner};
use super::split::{Split, split};
use super::{include, limits};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Finding, Fix, Span};

impl Scanner {
    pub(super) fn start_tag(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let (written, trouble) = (chunk.name(start + 1)?, self.trouble(chunk));
        let name_range = start + 1..start + 1 + written.len();
        let tag = split(chunk, start, name_range.end)?;
        let flags = if self.trouble(chunk) > trouble { flag::FAULTY } else { 0 };
        self.open_element(chunk, start, (written, name_range), &tag, flags)?;
        Ok(tag.end)
    }

    /// Adds the tokens for a start tag, given its name, the place of that, and flags for it.
    pub(super) fn open_element(
        &mut self,
        chunk: &mut Chunk<'_>,
        start: usize,
        (written, name_range): (&str, Range<usize>),
        tag: &Split<'_>,
        flags: u8,
    ) -> Result<(), Stop> {
        let (name_span, trouble) = (chunk.span(name_range.start, name_range.end), self.trouble(chunk));
        if self.open.len() >= limits::DEPTH {
            return Err(limits::exceeded(name_span, "elements are nested", limits::DEPTH, "levels deep").into());
        }
        let dtd = (!self.dtd.attributes.is_empty()).then(|| self.dtd.clone());
        let declared = dtd.as_ref().and_then(|dtd| dtd.attributes.get(written));
        let attributes = self.attribute_values(chunk, &tag.attributes, declared, name_range)?;

        // Declarations take effect first, but follow the other attributes in the batch.
        self.tag_number += 1;
        let first = chunk.batch.attributes.len();
        for attribute in attributes.iter().filter(|attribute| is_declaration(attribute.written)) {
            self.record_attribute(chunk, attribute)?;
        }
        let declarations = chunk.batch.attributes.len() - first;
        let name = self.namespaces.resolve(written, Role::Element, name_span, chunk);
        for attribute in attributes.iter().filter(|attribute| !is_declaration(attribute.written)) {
            self.record_attribute(chunk, attribute)?;
        }
        chunk.batch.attributes[first..].rotate_left(declarations);

        let content = Slice::new(first, chunk.batch.attributes.len() - declarations);
        let (declarations, source) = (declarations as u16, chunk.slice(start, tag.end));
        let form = if tag.is_self_closing { flag::SELF_CLOSING } else { 0 };
        let flags = flags | form | chunk.implied() | if self.trouble(chunk) > trouble { flag::FAULTY } else { 0 };
        chunk.batch.tokens.push(Token { kind: Kind::Start, flags, declarations, name, source, content });
        // The fast path neither ends declarations nor the document.
        let short = if declarations == 0 && self.seen_root { ShortName::of(written) } else { ShortName::NONE };
        let (start, is_written) = (chunk.batch.span(source).start, flags & flag::IMPLIED == 0);
        self.open.push(Open { short, start, name, declarations, is_written });
        if !self.seen_root {
            self.root_start = start;
        }
        if self.namespaces.names.list[name.index()].is_include() {
            chunk.report(include::unread(name_span));
        }
        self.seen_root = true;
        if tag.is_self_closing {
            self.close(chunk, source, form);
        }
        Ok(())
    }

    pub(super) fn end_tag(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let written = chunk.name(start + 2)?;
        let name_end = start + 2 + written.len();
        let end = chunk.skip_space(name_end);
        match chunk.text.as_bytes().get(end) {
            None => return Err(Stop::Incomplete),
            Some(b'>') if !written.is_empty() => {}
            Some(b'<') if !written.is_empty() => {
                let finding = Finding::new(&SYNTAX, chunk.span(start, name_end), "this end tag has no closing `>`");
                return Err(finding.help("add `>` after the name").into());
            }
            Some(_) => {
                let finding = Finding::new(&SYNTAX, chunk.span_of_character(end), "this end tag is malformed");
                return Err(finding.help("an end tag holds only its element's name: `</name>`").into());
            }
        }
        if let Some(&open) = self.open.last().filter(|open| self.written(open.name) != written) {
            self.mismatch(chunk, &open, written, chunk.span(start + 2, name_end))?;
        }
        self.close(chunk, chunk.slice(start, end + 1), 0);
        Ok(end + 1)
    }

    /// Reports an end tag with another name than `open`. Only a misspelling leaves the structure known.
    #[cold]
    fn mismatch(&self, chunk: &mut Chunk<'_>, open: &Open, written: &str, span: Span) -> Result<(), Stop> {
        /// So that many misspellings in a deep document stay linear.
        const ANCESTORS: usize = 256;
        let expected = self.written(open.name);
        let [start_tag, end_tag, found] =
            [format!("<{expected}>"), format!("</{expected}>"), format!("</{written}>")].map(|tag| quoted(&tag));
        let is_stored = chunk.reference.is_none();
        let finding = |message: String, there: &str| {
            let finding = Finding::new(&MISMATCHED_TAG, span, message).label(format!("expected {end_tag}"));
            if is_stored { finding.related(self.name_span(open), there) } else { finding }
        };
        if self.open.iter().rev().take(ANCESTORS).any(|outer| self.written(outer.name) == written) {
            let help = format!(
                "add {end_tag}, or write `&lt;` if it is text and no tag; the rest of the file was not checked"
            );
            return Err(finding(format!("{start_tag} is not closed before {found}"), "opened here").help(help).into());
        }
        let finding = finding(format!("{found} does not match {start_tag}"), "opened here");
        if nearest(written, [expected]).is_none() {
            let help = "correct the name, remove this tag or add its start tag; the rest of the file was not checked";
            return Err(finding.help(help).into());
        }
        // It may as well be the start tag that is misspelt.
        chunk.batch.slip = is_stored.then_some(self.root_start);
        let finding = finding.help("spell the name alike in both tags");
        chunk.report(if is_stored {
            finding.fix(Fix::guess(format!("Change to {end_tag}"), span, expected))
        } else {
            finding
        });
        Ok(())
    }

    pub(super) fn close(&mut self, chunk: &mut Chunk<'_>, source: Slice, form: u8) {
        let Some(Open { name, declarations, .. }) = self.open.pop() else { return };
        let (flags, content) = (form | chunk.implied(), Slice::default());
        chunk.batch.tokens.push(Token { kind: Kind::End, flags, declarations: 0, name, source, content });
        if declarations > 0 {
            self.namespaces.undeclare(declarations.into());
            self.cache.forget();
        }
    }
}
