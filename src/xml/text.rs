//! Character data on the general path: text, references, CDATA sections, comments and processing instructions, and
//! the entities that text refers to.

use std::ops::Range;
use std::sync::Arc;

use super::batch::{Directive, Kind, Slice, Token, flag};
use super::chars::{SPACE, is_space, name_length};
use super::chunk::{Chunk, Opening, Stop};
use super::entities::{Context, ENTITY, not_standalone};
use super::faults::SYNTAX;
use super::markup::{check_characters, comment_fault, instruction_fault};
use super::names::Name;
use super::scanner::Scanner;
use super::value::{OpenEntities, Part, plain_part};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Fix, Span};

/// The text token in the making.
struct Run {
    source_start: usize,
    value_start: usize,
    flags: u8,
    trouble: usize,
}

/// The name and text of an entity.
type Included = (Arc<str>, Arc<str>);

/// Where the next tag starts, or `limit` if that comes first.
pub(super) fn next_tag(chunk: &Chunk<'_>, mut at: usize, limit: Option<usize>) -> Result<usize, Stop> {
    loop {
        let limit = limit.filter(|&limit| limit >= at);
        let rest = &chunk.text.as_bytes()[at..limit.unwrap_or(chunk.text.len())];
        let Some(length) = memchr::memchr(b'<', rest) else { return limit.ok_or(Stop::Incomplete) };
        at += length;
        at = match chunk.opening(at)? {
            Opening::StartTag | Opening::EndTag => return Ok(at),
            Opening::Stray => at + 1,
            opening => chunk.enclosed(at, opening)?.1,
        };
    }
}

impl Scanner {
    /// Scans everything up to the document's next tag. That is one text, unless an entity in it holds tags.
    pub(super) fn text(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
        let end = self.pending.text_end(chunk, start)?;
        let (mut run, mut at) = (self.start_run(chunk, start), start);
        while at < end {
            if let Some(next) = self.pending.repair_text(chunk, at) {
                at = next;
                continue;
            }
            let stop = self.pending.start(chunk, at + 1).map_or(end, |repair| repair.min(end));
            let (next, entity) = self.text_part(chunk, at..stop, &mut run)?;
            if let Some(entity) = entity {
                self.include(chunk, Slice::new(at, next), entity, &mut run)?;
            }
            at = next;
        }
        self.end_run(chunk, &run, end);
        Ok(end)
    }

    fn start_run(&self, chunk: &Chunk<'_>, source_start: usize) -> Run {
        Run { source_start, value_start: chunk.value_end(), flags: 0, trouble: self.trouble(chunk) }
    }

    fn end_run(&mut self, chunk: &mut Chunk<'_>, run: &Run, source_end: usize) {
        let (source, content) =
            (Slice::new(run.source_start, source_end), Slice::new(run.value_start, chunk.value_end()));
        let value = chunk.value(content);
        let (is_empty, is_blank) = (value.is_empty(), value.bytes().all(is_space));
        let flags = run.flags | if self.trouble(chunk) > run.trouble { flag::FAULTY } else { 0 };
        if is_empty && flags == 0 {
            return;
        }
        if is_blank && !is_empty && !self.spaceless.is_empty() {
            self.check_standalone_space(chunk, source);
        }
        let flags = flags | if is_blank { flag::BLANK } else { 0 };
        chunk.batch.tokens.push(Token {
            kind: Kind::Text,
            flags,
            declarations: 0,
            name: Name::default(),
            source,
            content,
        });
    }

    /// XML 1.0, section 2.9. Once is enough, since the cause is one.
    fn check_standalone_space(&mut self, chunk: &mut Chunk<'_>, source: Slice) {
        if let Some(name) =
            self.open.last().map(|open| self.written(open.name)).filter(|name| self.spaceless.contains(*name))
        {
            let what =
                format!("only a declaration outside it says that white space in {} does not count", quoted(name));
            chunk.report(not_standalone(chunk.batch.span(source), &what));
            self.spaceless.clear();
        }
    }

    /// Adds the first part of a range without tags to the run. Returns where it ends, and the entity if it names one.
    fn text_part(
        &mut self,
        chunk: &mut Chunk<'_>,
        Range { start: at, end }: Range<usize>,
        run: &mut Run,
    ) -> Result<(usize, Option<Included>), Stop> {
        let (rest, origin) = (&chunk.text[at..end], chunk.origin(at));
        let (part, length) = match rest.as_bytes()[0] {
            b'&' => {
                run.flags |= if rest.starts_with("&#") { flag::ESCAPED } else { flag::MARKUP };
                let context = Context { dtd: &self.dtd, outside_document: false, in_attribute: false };
                self.expander.reference(rest, origin, context, &mut chunk.batch.faults)?
            }
            b'<' => match chunk.opening(at)? {
                Opening::Stray => (stray_bracket(chunk, at, rest)?, 1),
                Opening::Cdata => {
                    run.flags |= flag::ESCAPED;
                    return Ok((cdata(chunk, at)?, None));
                }
                opening => {
                    run.flags |= flag::MARKUP;
                    return Ok((comment_or_instruction(chunk, at, opening)?, None));
                }
            },
            b']' if rest.starts_with("]]>") => {
                let finding = Finding::new(&SYNTAX, origin.span(0..3), "`]]>` may not stand in text");
                chunk.report(origin.mend(finding.help("write it as `]]&gt;`"), "]]&gt;"));
                (Part::Plain("]]>"), 3)
            }
            _ => characters(chunk, at, rest, |byte| matches!(byte, b'&' | b'<' | b']')),
        };
        Ok((at + length, push(chunk, part, at, length)))
    }

    /// Scans the text of an entity, and of all that it refers to, in the place of its reference.
    fn include(
        &mut self,
        chunk: &mut Chunk<'_>,
        reference: Slice,
        entity: Included,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let (faults_before, label) = (chunk.batch.faults.len(), format!("in the text of {}", quoted(&entity.0)));
        let labelled =
            |fault: Finding| if fault.file.is_none() && fault.label.is_none() { fault.label(&label) } else { fault };
        let scanned = self.scan_entities(chunk, reference, entity, run);
        let mut faults = chunk.batch.faults.split_off(faults_before);
        faults.dedup();
        chunk.batch.faults.extend(faults.into_iter().map(labelled));
        scanned.map_err(|fault| labelled(*fault).into())
    }

    fn scan_entities(
        &mut self,
        chunk: &mut Chunk<'_>,
        reference: Slice,
        (name, text): Included,
        run: &mut Run,
    ) -> Result<(), Box<Finding>> {
        let span = chunk.batch.span(reference);
        let unbalanced = |name: &str| {
            let finding = Finding::new(
                &ENTITY,
                span,
                format!("the entity {} holds only a part of an element or tag", quoted(name)),
            );
            Box::new(finding.help("an element that starts in an entity must end in it, and the other way round"))
        };
        // With each entity, the number of elements that were open before it.
        let mut entities = OpenEntities::default();
        entities.open(name, text, self.open.len(), span)?;
        while let Some(entity) = entities.0.last_mut() {
            if entity.at == entity.text.len() {
                if self.open.len() != entity.state {
                    return Err(unbalanced(&entity.name));
                }
                entities.0.pop();
                continue;
            }
            match self.entity_step(&mut chunk.of_entity(&entity.text, reference), entity.at, entity.state, run) {
                Ok((next, inner)) => {
                    entity.at = next;
                    if let Some((name, text)) = inner {
                        entities.open(name, text, self.open.len(), span)?;
                    }
                }
                Err(Stop::Incomplete) => return Err(unbalanced(&entity.name)),
                Err(Stop::Fatal(fault)) => return Err(fault),
            }
        }
        Ok(())
    }

    /// Scans a tag or a part of a text in an entity that may not close the first `floor` elements.
    fn entity_step(
        &mut self,
        chunk: &mut Chunk<'_>,
        at: usize,
        floor: usize,
        run: &mut Run,
    ) -> Result<(usize, Option<Included>), Stop> {
        let opening = if chunk.text[at..].starts_with('<') { Some(chunk.opening(at)?) } else { None };
        let scan_tag = match opening {
            Some(Opening::StartTag) => Self::start_tag,
            Some(Opening::EndTag) if self.open.len() > floor => Self::end_tag,
            Some(Opening::EndTag) => return Err(Stop::Incomplete),
            _ => return self.text_part(chunk, at..chunk.text.len(), run),
        };
        let reference = chunk.slice(at, at).range();
        self.end_run(chunk, run, reference.end);
        let end = scan_tag(self, chunk, at)?;
        *run = self.start_run(chunk, reference.start);
        Ok((end, None))
    }
}

/// The line end or the run of characters that `rest`, which is at `at`, starts with.
fn characters<'a>(chunk: &mut Chunk<'_>, at: usize, rest: &'a str, stops: impl Fn(u8) -> bool) -> (Part<'a>, usize) {
    let origin = chunk.origin(at);
    match rest.as_bytes() {
        [b'\r', b'\n', ..] if origin.is_stored() => (Part::Character('\n'), 2),
        [b'\r', ..] if origin.is_stored() => (Part::Character('\n'), 1),
        _ => plain_part(rest, origin, &mut chunk.batch.faults, |byte| {
            byte < b' ' && !matches!(byte, b'\n' | b'\t') || stops(byte)
        }),
    }
}

/// Adds a part that is written at `at` to the value being built, unless it is an entity.
fn push(chunk: &mut Chunk<'_>, part: Part<'_>, at: usize, length: usize) -> Option<Included> {
    let (source, is_implied) = (chunk.slice(at, at + length), chunk.reference.is_some());
    match part {
        Part::Plain(text) => chunk.push_piece(text, source, is_implied),
        Part::Character(c) => chunk.push_piece(c.encode_utf8(&mut [0; 4]), source, is_implied),
        Part::Nothing => {}
        Part::Entity(name, text) => return Some((name, text)),
    }
    None
}

fn cdata(chunk: &mut Chunk<'_>, start: usize) -> Result<usize, Stop> {
    let (mut content, end) = chunk.enclosed(start, Opening::Cdata)?;
    while !content.is_empty() {
        let (part, length) = characters(chunk, content.start, &chunk.text[content.clone()], |_| false);
        push(chunk, part, content.start, length);
        content.start += length;
    }
    Ok(end)
}

/// Whether the `<` that `text` starts with, and which starts no markup, is that of a tag with a space before its name.
pub(super) fn is_spaced_tag(text: &str) -> bool {
    let inner = &text[1..text[1..].find(['<', '\n', '\r']).map_or(text.len(), |length| length + 1)];
    let name = inner.trim_start_matches(SPACE).trim_start_matches('/');
    let after = &name[name_length(name)..];
    let has_end = after.trim_start_matches([' ', '/']).starts_with('>') || after.contains("=\"") && after.contains('>');
    inner.starts_with(SPACE) && after.len() < name.len() && has_end
}

pub(super) fn bare_bracket_cause() -> Cause {
    Cause::in_document("xml::syntax <").named("`<` is not written `&lt;` in {count} places")
}

pub(super) fn stray_bracket_fault(span: Span) -> Finding {
    Finding::new(&SYNTAX, span, "this `<` does not start a tag")
        .help("write a less-than sign in text as `&lt;`")
        .fix(Fix::guess("Write `&lt;`", span, "&lt;"))
        .cause(bare_bracket_cause())
}

/// Takes a `<` that starts no markup for text, unless a tag was meant: its end tag would be a second fault.
fn stray_bracket(chunk: &mut Chunk<'_>, at: usize, rest: &str) -> Result<Part<'static>, Stop> {
    if is_spaced_tag(rest) {
        let finding = Finding::new(&SYNTAX, chunk.span(at, at + 2), "a space stands between `<` and the name of a tag");
        return Err(finding.help("remove the space; if this is text, write the `<` as `&lt;`").into());
    }
    let fault = stray_bracket_fault(chunk.span(at, at + 1));
    chunk.report(if chunk.reference.is_some() { Finding { fix: None, ..fault } } else { fault });
    Ok(Part::Plain("<"))
}

/// Checks the comment or processing instruction at `start`, and returns where it ends.
pub(super) fn comment_or_instruction(chunk: &mut Chunk<'_>, start: usize, opening: Opening) -> Result<usize, Stop> {
    let (range, end) = chunk.enclosed(start, opening)?;
    let (content, origin) = (&chunk.text[range.clone()], chunk.origin(range.start));
    check_characters(content, origin, &mut chunk.batch.faults);
    let is_comment = opening == Opening::Comment;
    if let Some(fault) = if is_comment { comment_fault(content, origin) } else { instruction_fault(content, origin) } {
        chunk.report(fault);
    }
    if is_comment && content.trim_start().starts_with("annolint") {
        chunk.batch.directives.push(Directive { text: content.trim().to_owned(), span: chunk.span(start, end) });
    }
    Ok(end)
}
