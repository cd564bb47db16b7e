//! The tags and texts of a file in a flat list, with their indentation, whether or not they nest.

use std::ops::Range;

use memchr::memmem;

use super::tag::{DamagedEnd, DamagedStart};
use super::{Holds, Nesting};
use crate::xml::batch::Batch;
use crate::xml::chars::{SPACE, name_length};
use crate::xml::chunk::{CONFLICT, Chunk, Opening, Stop};
use crate::xml::faults::SYNTAX;
use crate::xml::split::split;
use crate::xml::text::is_spaced_tag;
use crate::xml::{Id, IdTable, limits};

const TAB_WIDTH: u16 = 8;
/// The longest name that is looked for at the start of one that has run into its text.
const GLUED_NAME: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Start,
    Empty,
    End,
    /// All between two tags, without the white space around it.
    Text,
}

/// Bits of [`Item::flags`].
pub(super) mod flag {
    pub const FIRST_ON_LINE: u8 = 1;
    pub const ATTRIBUTES: u8 = 2;
    /// A tag that the scanner cannot read.
    pub const DAMAGED: u8 = 4;
    /// A damaged tag without its `>`.
    pub const UNFINISHED: u8 = 8;
    /// An unfinished end tag that the file ends in.
    pub const LAST: u8 = 16;
    /// A damaged empty tag whose `/` may as well be the end of a value without its quote.
    pub const VALUE_SLASH: u8 = 32;
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    start: u32,
    end: u32,
    pub name: Id,
    /// That of the line on which it starts.
    pub indent: u16,
    pub kind: Kind,
    flags: u8,
}

impl Item {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

/// How the file uses a name, and what the schema says of it.
#[derive(Default)]
pub(super) struct Usage<'a> {
    pub starts: u32,
    pub empties: u32,
    pub ends: u32,
    /// How often the line after its start tag is not indented further.
    pub flat: u32,
    pub holds: Option<&'a Holds>,
}

/// The two stretches of a merge conflict that lie around its first version.
pub(super) struct Conflict {
    pub marker: Range<usize>,
    pub rest: Range<usize>,
}

pub(super) struct Outline<'a> {
    pub text: &'a str,
    /// As far as the file can be told into tags and text at all.
    pub items: Vec<Item>,
    pub names: IdTable<Usage<'a>>,
    pub conflicts: Vec<Conflict>,
    pub is_indented: bool,
    nesting: &'a Nesting,
}

pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str, from: usize, nesting: &'a Nesting) -> Self {
        let (items, names, conflicts) = Default::default();
        let mut outline = Self { text, items, names, conflicts, is_indented: false, nesting };
        outline.read(from);
        outline.count_names();
        outline.part_glued_names();
        outline
    }

    pub fn name(&self, item: Item) -> &str {
        self.names.key(item.name)
    }

    pub fn usage(&self, name: Id) -> &Usage<'a> {
        self.names.value(name)
    }

    /// Whether the schema knows both elements, and does not let the one hold the other.
    pub fn refuses(&self, parent: Id, child: Id) -> bool {
        let holds = self.usage(parent).holds.filter(|_| self.usage(child).holds.is_some());
        holds.is_some_and(|holds| !holds.children.contains(local(self.names.key(child))))
    }

    pub fn has_schema(&self) -> bool {
        !self.nesting.0.is_empty()
    }

    pub fn refuses_text(&self, parent: Id) -> bool {
        self.usage(parent).holds.is_some_and(|holds| !holds.text)
    }

    /// Whether an item is the one before it over again, on the same line or with the same indentation.
    pub fn repeats(&self, index: usize) -> bool {
        let (item, before) = (self.items[index], self.items[index.saturating_sub(1)]);
        index > 0 && item.indent == before.indent && self.text[item.range()] == self.text[before.range()]
    }

    fn read(&mut self, mut at: usize) {
        let (mut batch, mut values) = (Batch::default(), String::new());
        // The conflict whose first version is being read, and the number of items before it.
        let mut conflict: Option<(Conflict, usize)> = None;
        loop {
            let text = &self.text[..conflict.as_ref().map_or(self.text.len(), |(open, _)| open.rest.start)];
            let bracket = memchr::memchr(b'<', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length);
            self.add_text(at..bracket);
            batch.faults.clear();
            let next = if bracket == text.len() {
                let Some((ended, _)) = conflict.take() else { return };
                let end = ended.rest.end;
                self.conflicts.push(ended);
                Some(end)
            } else if conflict.is_none() && text[bracket..].starts_with(CONFLICT) {
                conflict = conflict_at(text, bracket).map(|found| (found, self.items.len()));
                conflict.as_ref().map(|(open, _)| open.marker.end)
            } else {
                self.markup(&mut Chunk::new(text, true, &mut batch, &mut values), bracket)
            };
            let Some(next) = next else { break };
            at = next;
        }
        self.items.truncate(conflict.map_or(usize::MAX, |(_, before)| before));
    }

    /// Adds what starts with the `<` at `start`, and returns where it ends, if that is clear.
    fn markup(&mut self, chunk: &mut Chunk<'_>, start: usize) -> Option<usize> {
        match chunk.opening(start).ok()? {
            Opening::StartTag => {
                let name = chunk.name(start + 1).ok()?;
                match split(chunk, start, start + 1 + name.len()) {
                    Ok(tag) => {
                        let kind = if tag.is_self_closing { Kind::Empty } else { Kind::Start };
                        let flags = if tag.attributes.is_empty() { 0 } else { flag::ATTRIBUTES };
                        Some(self.add(kind, start..tag.end, name, flags))
                    }
                    Err(Stop::Fatal(fault)) if *fault.rule == SYNTAX => self.damaged_start(chunk.text, start),
                    Err(_) => None,
                }
            }
            Opening::EndTag => self.end_tag(chunk.text, start),
            Opening::Stray if !is_spaced_tag(&chunk.text[start..]) => Some(self.add_text(start..start + 1)),
            Opening::Stray if chunk.text[chunk.skip_space(start + 1)..].starts_with('/') => {
                self.end_tag(chunk.text, start)
            }
            Opening::Stray => self.damaged_start(chunk.text, start),
            Opening::Cdata => Some(self.add_text(start..chunk.enclosed(start, Opening::Cdata).ok()?.1)),
            opening => Some(chunk.enclosed(start, opening).ok()?.1),
        }
    }

    fn damaged_start(&mut self, text: &str, start: usize) -> Option<usize> {
        let tag = DamagedStart::read(text, start, false);
        // A conflict within a tag leaves it open what the tag is.
        let is_cut = text[tag.end()..].trim_start_matches(SPACE).starts_with(CONFLICT);
        if is_cut || tag.name.len() > limits::NAME_LENGTH || tag.is_hopeless() {
            return None;
        }
        let is_open = tag.attributes.last().is_some_and(|(_, value)| text[value.end..].starts_with("/>"));
        let flags = flag::DAMAGED
            | if is_open { flag::VALUE_SLASH } else { 0 }
            | if tag.attributes.is_empty() { 0 } else { flag::ATTRIBUTES }
            | if tag.is_finished(text) { 0 } else { flag::UNFINISHED };
        let kind = if text[tag.closing.clone()].starts_with('/') { Kind::Empty } else { Kind::Start };
        Some(self.add(kind, start..tag.end(), &text[tag.name.clone()], flags))
    }

    fn end_tag(&mut self, text: &str, start: usize) -> Option<usize> {
        let name = text[start..].strip_prefix("</").map_or("", |rest| &rest[..name_length(rest)]);
        if name.len() > limits::NAME_LENGTH {
            return None;
        }
        if !name.is_empty()
            && let Some(rest) = text[start + 2 + name.len()..].trim_start_matches(SPACE).strip_prefix('>')
        {
            return Some(self.add(Kind::End, start..text.len() - rest.len(), name, 0));
        }
        let tag = DamagedEnd::read(text, start);
        let flags = match tag.is_finished {
            true => flag::DAMAGED,
            false if self.text[tag.end..].trim_start_matches(SPACE).is_empty() => flag::DAMAGED | flag::LAST,
            false => flag::DAMAGED | flag::UNFINISHED,
        };
        Some(self.add(Kind::End, start..tag.end, &text[tag.name], flags))
    }

    fn add_text(&mut self, range: Range<usize>) -> usize {
        let ink = self.text[range.clone()].trim_start_matches(SPACE);
        let start = range.end - ink.len();
        let end = start + ink.trim_end_matches(SPACE).len();
        match self.items.last_mut() {
            _ if start == end => {}
            Some(last) if last.kind == Kind::Text => last.end = end as u32,
            _ => _ = self.add(Kind::Text, start..end, "", 0),
        }
        range.end
    }

    /// Returns where the item ends.
    fn add(&mut self, kind: Kind, range: Range<usize>, name: &str, mut flags: u8) -> usize {
        let (from, mut indent) = self.items.last().map_or((0, 0), |last| (last.range().start, last.indent));
        let passed = &self.text.as_bytes()[from..range.start];
        if let Some(line_end) = memchr::memrchr2(b'\n', b'\r', passed) {
            let line = &passed[line_end + 1..];
            let margin = &line[..line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()];
            indent = margin.iter().fold(0, |sum, &byte| sum.saturating_add(if byte == b' ' { 1 } else { TAB_WIDTH }));
            flags |= if margin.len() == line.len() { flag::FIRST_ON_LINE } else { 0 };
            self.is_indented |= indent > 0 && kind != Kind::Text;
        }
        let name = self.names.find(name).unwrap_or_else(|| {
            let usage = Usage { holds: self.nesting.0.get(local(name)), ..Usage::default() };
            self.names.insert(name, usage).unwrap_or_else(|known| known)
        });
        self.items.push(Item { start: range.start as u32, end: range.end as u32, name, indent, kind, flags });
        range.end
    }

    fn count_names(&mut self) {
        for (index, item) in self.items.iter().enumerate() {
            let usage = self.names.value_mut(item.name);
            match item.kind {
                Kind::Start => {
                    let is_flat = |next: &Item| next.has(flag::FIRST_ON_LINE) && next.indent <= item.indent;
                    usage.starts += 1;
                    usage.flat += u32::from(self.items.get(index + 1).is_some_and(is_flat));
                }
                Kind::Empty => usage.empties += 1,
                Kind::End => usage.ends += 1,
                Kind::Text => {}
            }
        }
    }

    /// In `<tword</t>` the name is `t`: it is the start of what is written, and has end tags.
    fn part_glued_names(&mut self) {
        for index in 0..self.items.len() {
            let item = self.items[index];
            let written = self.name(item);
            let is_bare = item.kind == Kind::Start && item.has(flag::UNFINISHED) && !item.has(flag::ATTRIBUTES);
            if !is_bare || self.usage(item.name).ends > 0 || item.range().len() != written.len() + 1 {
                continue;
            }
            let next_tag = self.items[index + 1..].iter().find(|next| next.kind != Kind::Text);
            let ended = next_tag.filter(|next| next.kind == Kind::End).map(|next| self.name(*next));
            let starts = (1..written.len().min(GLUED_NAME)).rev().filter_map(|length| written.get(..length));
            let mut names =
                ended.filter(|name| !name.is_empty() && written.starts_with(name)).into_iter().chain(starts);
            if let Some(name) = names.find_map(|name| self.names.find(name).filter(|&id| self.usage(id).ends > 0)) {
                self.names.value_mut(item.name).starts -= 1;
                self.names.value_mut(name).starts += 1;
                self.items[index] = Item { name, end: item.start + 1 + self.names.key(name).len() as u32, ..item };
            }
        }
    }
}

/// The conflict whose first marker is at `start`, if its other markers follow.
fn conflict_at(text: &str, start: usize) -> Option<Conflict> {
    let line = |range: Range<usize>, marker: &str| {
        memmem::find(&text.as_bytes()[range.clone()], marker.as_bytes()).map(|found| range.start + found + 1)
    };
    let after_line = |at: usize| line(at..text.len(), "\n").unwrap_or(text.len());
    // The file was decoded without regard to a declaration that stands in a conflict.
    if text[after_line(start)..].starts_with("<?xml") {
        return None;
    }
    let middle = line(start..text.len(), "\n=======")?;
    let end = after_line(line(middle..text.len(), "\n>>>>>>>")?);
    Some(Conflict { marker: start..after_line(start), rest: line(start..middle, "\n|||||||").unwrap_or(middle)..end })
}
