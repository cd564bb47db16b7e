//! What stands outside the root element: the XML declaration, the DOCTYPE, comments and white space.

use super::chars::SPACE;
use super::chunk::{Chunk, Opening, Stop};
use super::dtd::{Content, Doctype};
use super::faults::{DECLARATION, EMPTY_FILE, NOT_XML, OUTSIDE_ROOT};
use super::markup::{declaration, starts_declaration};
use super::names::NameMap;
use super::scanner::Scanner;
use super::text::comment_or_instruction;
use crate::diagnostic::wording::{character_name, is_invisible};
use crate::diagnostic::{Finding, Fix, Span};
use crate::source::Detected;

/// What a document says of itself before its root element.
#[derive(Clone, Debug)]
pub(crate) struct Prolog {
    pub encoding: Detected,
    pub doctype: Option<Doctype>,
}

/// Whether an XML declaration starts at `at`.
fn has_declaration(chunk: &Chunk<'_>, at: usize) -> Result<bool, Stop> {
    chunk.has(at, "<?xml ")?;
    Ok(starts_declaration(&chunk.text[at..]))
}

impl Scanner {
    pub(super) fn outside_root(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Result<usize, Stop> {
        let rest = &chunk.text[at..];
        let visible = at + rest.find(|c| c != ' ' && !is_invisible(c)).unwrap_or(rest.len());
        if visible == chunk.text.len() && !chunk.is_last {
            return Err(Stop::Incomplete);
        }
        if chunk.span(at, at).start == 0 && has_declaration(chunk, visible)? {
            return self.declaration(chunk, visible);
        }
        if visible > at {
            check_space(chunk, at, visible);
            return Ok(visible);
        }
        if !self.seen_root && self.prolog.doctype.is_none() && chunk.has(at, "<!DOCTYPE")? {
            return self.doctype(chunk, at);
        }
        let span = chunk.span_of_character(at);
        if self.seen_root && (has_declaration(chunk, at)? || chunk.has(at, "<!DOCTYPE")?) {
            let finding =
                Finding::new(&OUTSIDE_ROOT, span, "a second document starts after the root element has ended");
            return Err(finding.help("files cannot simply be joined: keep each document in a file of its own").into());
        }
        if !self.seen_root && chunk.has(at, "<!doctype html")? {
            let finding = Finding::new(&NOT_XML, chunk.span(at, at + 14), "the file is a web page, not XML");
            return Err(finding.help("if it was meant to be a download, get the raw file instead").into());
        }
        match if rest.starts_with('<') { chunk.opening(at)? } else { Opening::Stray } {
            opening @ (Opening::Comment | Opening::Instruction) => comment_or_instruction(chunk, at, opening),
            _ if self.seen_root => {
                Err(Finding::new(&OUTSIDE_ROOT, span, "the file goes on after its root element has ended")
                    .help("remove the rest, or move it into the root element or a file of its own")
                    .into())
            }
            Opening::StartTag => self.start_tag(chunk, at),
            _ => Err(Finding::new(&NOT_XML, span, "the root element should start here, but does not")
                .help("check that this is an XML file, and remove what stands before its first tag")
                .into()),
        }
    }

    pub(super) fn no_root(&self, chunk: &Chunk<'_>) -> Finding {
        let is_empty = chunk.span(0, chunk.text.len()).end == 0;
        let message = if is_empty { "the file is empty" } else { "the file has no root element" };
        Finding::new(&EMPTY_FILE, Span::default(), message)
            .help("the export or copy probably broke off; get the file again, or delete it")
    }

    /// The XML declaration, before which there is nothing to be seen.
    fn declaration(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let rest = &chunk.text[start..];
        let bracket = 1 + rest[1..].find(['<', '>']).ok_or(Stop::Incomplete)?;
        let text =
            if rest[bracket..].starts_with('>') { &rest[..=bracket] } else { rest[..bracket].trim_end_matches(SPACE) };
        if let Some(first) = chunk.text[..start].chars().next() {
            let what = match first {
                ' ' | '\t' if !chunk.text[..start].contains(['\n', '\r']) => "white space".to_owned(),
                ' ' | '\t' | '\n' | '\r' => "a blank line".to_owned(),
                '\u{FEFF}' => "a second byte-order mark".to_owned(),
                _ => character_name(first),
            };
            let message = format!("{what} stands before the XML declaration");
            let finding = Finding::new(&DECLARATION, chunk.span(start, start + "<?xml".len()), message)
                .help("remove it: `<?xml` must be the very first thing in the file");
            chunk.report(finding.fix(Fix::certain("Remove what stands before `<?xml`", chunk.span(0, start), "")));
        }
        match declaration(text, chunk.origin(start), false) {
            Ok(declared) => {
                self.expander.standalone = declared.standalone;
                self.expander.version.extend(declared.version.filter(|version| *version != "1.0"));
            }
            Err(fault) => chunk.report(*fault),
        }
        Ok(start + text.len())
    }

    fn doctype(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let rest = &chunk.text[start..];
        let mut reader = quick_xml::Reader::from_str(rest);
        let text = match reader.read_event() {
            // If the file is whole, the DTD's parser will tell why its end was not found.
            Err(quick_xml::Error::Syntax(_)) if chunk.is_last && rest.trim_end().ends_with('>') => rest,
            Err(quick_xml::Error::Syntax(_)) => return Err(Stop::Incomplete),
            _ => &rest[..reader.buffer_position() as usize],
        };
        let offset = chunk.span(start, start).start;
        let doctype = Doctype::parse(text, offset, &self.path, &mut self.expander, &mut chunk.batch.faults)?;
        self.dtd = doctype.dtd.clone();
        if self.must_stand_alone() {
            let outside = self
                .dtd
                .elements
                .iter()
                .filter(|element| element.external && matches!(element.content, Content::Children(_)));
            self.spaceless = outside.map(|element| element.name.text.clone()).collect();
        }
        // The fast path takes every text as it is written.
        self.use_fast_path &= self.spaceless.is_empty();
        self.amendments = (!self.dtd.attributes.is_empty()).then(NameMap::default);
        let end = start + doctype.span.len();
        self.prolog.doctype = Some(doctype);
        Ok(end)
    }
}

/// Reports characters that only look like white space, or like nothing.
fn check_space(chunk: &mut Chunk<'_>, start: usize, end: usize) {
    let others = chunk.text[start..end].trim_matches(SPACE);
    if let Some(first) = others.chars().next() {
        let at = chunk.position(others);
        let (span, message) =
            (chunk.span(at, at + others.len()), format!("{} stands outside the root element", character_name(first)));
        chunk.report(Finding::new(&OUTSIDE_ROOT, span, message).help("remove it").fix(Fix::certain(
            "Remove it",
            span,
            "",
        )));
    }
}
