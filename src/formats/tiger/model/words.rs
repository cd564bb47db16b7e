//! The characters of terminals that point into another file, such as one in MAF or TEI (6.3).

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::formats::Job;
use crate::source::{Sources, unescape};
use crate::xml::{Document, Event, Id, IdTable, ReadOptions, StartTag};

/// How many pointers in a row are followed: a terminal to a word form, that to a token, and one to spare.
const STEPS: usize = 3;
/// The most pointers of one element that are followed.
const WIDTH: usize = 32;
/// The most bytes that one terminal is given, so that many pointers at one long text stay linear.
const LENGTH: usize = 1_000;

/// An element with an id.
struct Anchor {
    /// In [`Primary::text`].
    text: Range<usize>,
    /// What it stands for if it has no text: MAF's `tokens`, or TEI's `target`, `corresp`, or `from` and `to`.
    pointers: Option<Box<str>>,
    is_range: bool,
}

/// A file that terminals point into.
#[derive(Default)]
struct Primary {
    text: String,
    anchors: IdTable<Anchor>,
}

impl Primary {
    fn read(sources: &Sources, path: &Arc<Path>) -> Self {
        let (mut primary, mut open) = (Self::default(), Vec::new());
        let Ok(document) = Document::open(sources, path.clone(), ReadOptions::default()) else { return primary };
        document.for_each_batch(|batch| {
            for event in batch.events() {
                match event {
                    Event::Start(tag) => open.push(primary.add(tag)),
                    Event::Text(text) => primary.text.push_str(text.as_str()),
                    Event::End(_) => {
                        if let Some(Some(id)) = open.pop() {
                            primary.anchors.value_mut(id).text.end = primary.text.len();
                        }
                    }
                }
            }
        });
        primary
    }

    fn add(&mut self, tag: StartTag<'_>) -> Option<Id> {
        let id = tag.attributes().find(|it| matches!(it.qname().written(), "xml:id" | "id"))?;
        let value = |name| tag.attribute("", name).map(|attribute| attribute.as_str());
        let list = ["tokens", "target", "corresp"].into_iter().find_map(value).map(Box::from);
        let range = value("from").map(|from| format!("{from} {}", value("to").unwrap_or(from)).into());
        let (text, is_range) = (self.text.len()..self.text.len(), list.is_none());
        self.anchors.insert(id.as_str().trim_ascii(), Anchor { text, pointers: list.or(range), is_range }).ok()
    }

    fn anchor(&self, pointer: &str) -> Option<&Anchor> {
        let id = pointer.trim_start_matches('#');
        self.anchors.get(id).or_else(|| self.anchors.get(&unescape(id)))
    }

    fn text_in(&self, range: Range<usize>) -> Option<&str> {
        self.text.get(range).map(|text| text[..text.floor_char_boundary(LENGTH)].trim())
    }

    /// The text that the part of a pointer after its `#` leads to.
    fn text_at(&self, fragment: &str, steps: usize) -> Option<String> {
        if let Some((id, from, to)) = string_range(fragment.trim_start_matches('#')) {
            // Example 7 takes the last number for an end, and TEI for a length.
            let length = if to > from { to - from } else { to };
            let characters = self.text[self.anchor(id)?.text.clone()].chars();
            return Some(characters.skip(from as usize).take(LENGTH.min(length as usize)).collect());
        }
        let anchor = self.anchor(fragment)?;
        let own = self.text_in(anchor.text.clone())?;
        let Some(pointers) = anchor.pointers.as_deref().filter(|_| own.is_empty() && steps > 0) else {
            return Some(own.to_owned());
        };
        if anchor.is_range {
            let (from, to) = pointers.split_once(' ')?;
            return self.text_in(self.anchor(from)?.text.start..self.anchor(to)?.text.end).map(str::to_owned);
        }
        joined(pointers.split_ascii_whitespace().map(|pointer| self.text_at(pointer, steps - 1)))
    }
}

fn joined(parts: impl Iterator<Item = Option<String>>) -> Option<String> {
    let mut room = LENGTH;
    let fitting = parts.take(WIDTH).take_while(|part| {
        let had_room = room > 0;
        room = room.saturating_sub(part.as_ref().map_or(0, String::len));
        had_room
    });
    Some(fitting.collect::<Option<Vec<_>>>()?.join(" "))
}

/// The files that the terminals of one file point into, by the names that it has for them.
#[derive(Default)]
pub(crate) struct Words(HashMap<String, Option<Arc<Primary>>>);

impl Words {
    /// The text that a `corresp` leads to.
    pub fn at(&mut self, corresp: &str, job: &mut Job<'_>) -> Option<String> {
        if corresp.split_ascii_whitespace().all(|part| part.contains('#')) {
            joined(corresp.split_ascii_whitespace().map(|pointer| self.at_one(pointer, job)))
        } else {
            self.at_one(corresp.trim_ascii(), job)
        }
    }

    fn at_one(&mut self, pointer: &str, job: &mut Job<'_>) -> Option<String> {
        let (file, fragment) = pointer.split_once('#')?;
        let primary = self.0.entry_ref(file).or_insert_with(|| {
            let own = job.file().clone();
            let path = if file.is_empty() { own } else { job.resolve(&own, file).ok()?.into() };
            Some(job.cached(&path, || Primary::read(job.sources(), &path)))
        });
        primary.as_ref()?.text_at(fragment, STEPS)
    }
}

/// The three parts of `string-range(ID,FROM,TO)`.
pub(crate) fn string_range(fragment: &str) -> Option<(&str, u64, u64)> {
    let mut parts = fragment.strip_prefix("string-range(")?.strip_suffix(')')?.split(',').map(str::trim);
    let (id, from, to) = (parts.next()?, parts.next()?.parse::<u64>().ok()?, parts.next()?.parse().ok()?);
    (parts.next().is_none() && !id.contains(['/', '(', '\''])).then_some((id, from, to))
}
