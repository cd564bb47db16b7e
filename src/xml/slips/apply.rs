//! The scanner's part: it reads as usual up to the next repair, and then does what that says.

use std::ops::Range;
use std::sync::Arc;

use super::{Action, Repair, Repairs, Start};
use crate::xml::batch::flag;
use crate::xml::chunk::{Chunk, Stop};
use crate::xml::scanner::Scanner;
use crate::xml::split::{Split, Written};
use crate::xml::text::next_tag;

/// The repairs that are still to come. One that does not fit, since the file has changed, is never made, and nor is any
/// after it.
#[derive(Clone, Default)]
pub(in crate::xml) struct Pending {
    repairs: Option<Arc<Repairs>>,
    next: usize,
}

impl Repair {
    /// Where a range of the document is in the chunk, if it is.
    fn place(chunk: &Chunk<'_>, range: &Range<usize>) -> Option<Range<usize>> {
        let origin = usize::try_from(chunk.batch.origin).ok()?;
        let range = range.start.checked_sub(origin)?..range.end - origin;
        chunk.text.get(range.clone()).map(|_| range)
    }

    /// Where it ends in the chunk. That must hold a character more, as it would after any tag.
    fn end(&self, chunk: &Chunk<'_>) -> Result<usize, Stop> {
        let end = Self::place(chunk, &self.range).map(|range| range.end);
        end.filter(|&end| end < chunk.text.len() || chunk.is_last).ok_or(Stop::Incomplete)
    }

    fn is_part_of_text(&self) -> bool {
        matches!(self.action, Action::Skip | Action::Literal)
    }

    fn report(&self, chunk: &mut Chunk<'_>) {
        self.faults.iter().for_each(|fault| chunk.report(fault.clone()));
    }
}

impl Pending {
    pub fn new(repairs: Option<Arc<Repairs>>) -> Self {
        Self { repairs, next: 0 }
    }

    fn rest(&self) -> &[Repair] {
        self.repairs.as_ref().map_or(&[], |repairs| &repairs.0[self.next..])
    }

    /// Where the next repair starts, if that is in the chunk and not before `at`.
    #[inline]
    pub fn start(&self, chunk: &Chunk<'_>, at: usize) -> Option<usize> {
        start_of(self.rest().first()?, chunk, at)
    }

    /// Where the text at `at` ends: at a tag, or at a repair that is no part of it.
    pub fn text_end(&self, chunk: &Chunk<'_>, mut at: usize) -> Result<usize, Stop> {
        for repair in self.rest() {
            let Some(start) = start_of(repair, chunk, at) else { break };
            let end = next_tag(chunk, at, Some(start))?;
            if end != start || !repair.is_part_of_text() {
                return Ok(end);
            }
            at = repair.end(chunk)?;
        }
        next_tag(chunk, at, None)
    }

    /// Makes the repair at `at` if it is a part of a text, and returns where it ends.
    pub fn repair_text(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Option<usize> {
        let repair = self.rest().first().filter(|it| it.is_part_of_text() && start_of(it, chunk, at) == Some(at))?;
        let end = repair.end(chunk).ok()?;
        repair.report(chunk);
        if matches!(repair.action, Action::Literal) {
            chunk.push_piece(&chunk.text[at..end], chunk.slice(at, end), false);
        }
        self.next += 1;
        Some(end)
    }
}

fn start_of(repair: &Repair, chunk: &Chunk<'_>, at: usize) -> Option<usize> {
    let place = Repair::place(chunk, &(repair.range.start..repair.range.start))?;
    Some(place.start).filter(|&start| start >= at)
}

impl Scanner {
    /// Makes the repair that starts at `at`, and returns where scanning goes on.
    #[cold]
    pub(in crate::xml) fn repair(&mut self, chunk: &mut Chunk<'_>, at: usize) -> Result<usize, Stop> {
        let pending = self.pending.clone();
        let repair = &pending.rest()[0];
        let end = repair.end(chunk)?;
        let is_inside = !self.open.is_empty();
        match &repair.action {
            Action::Skip | Action::Literal if is_inside => return self.text(chunk, at),
            Action::Skip => repair.report(chunk),
            Action::End if is_inside => {
                repair.report(chunk);
                self.close(chunk, chunk.slice(at, end), 0);
            }
            Action::Start(start)
                if let Some(tag) = split(chunk, start, end).filter(|_| is_inside || !self.seen_root) =>
            {
                repair.report(chunk);
                let name = if start.is_written { at + 1..at + 1 + start.name.len() } else { at..end };
                let flags =
                    if start.is_written { 0 } else { flag::IMPLIED } | if start.is_guess { flag::FAULTY } else { 0 };
                self.namespaces.may_have_lost_declarations |= at == end;
                self.open_element(chunk, at, (&start.name, name), &tag, flags)?;
            }
            _ => {
                self.pending = Pending::default();
                return Ok(at);
            }
        }
        chunk.batch.sealed_pieces = chunk.batch.pieces.len();
        self.pending.next += 1;
        Ok(end)
    }
}

fn split<'a>(chunk: &Chunk<'a>, start: &Start, end: usize) -> Option<Split<'a>> {
    let attribute = |(name, value): &(_, _)| {
        Some(Written { name: &chunk.text[Repair::place(chunk, name)?], value: Repair::place(chunk, value)? })
    };
    let attributes = start.attributes.iter().map(attribute).collect::<Option<_>>()?;
    Some(Split { attributes, end, is_self_closing: start.is_empty })
}
