//! The cheapest way to make the tags of a file nest.
//!
//! This is a beam search. Each reading of the file so far has its open elements and a cost. A repair costs much. An
//! oddity, such as a child that the schema refuses or that is not indented, costs little, and what one element pays for
//! oddities is bounded. So the fewest repairs win, and the oddities decide where they go. Readings part only where
//! something is odd, and join again when the same elements are open, so the time is linear.

use super::outline::{Item, Kind, Outline, flag};
use super::reading::{Choice, ODD_CONTENT, ODD_HABIT, ODD_INDENT, Oddity, Open, Reading, Steps};
use crate::diagnostic::wording::nearest;
use crate::xml::{Id, limits};

const REPAIR: i64 = 100;
/// Taking a damaged tag for something else, which gives no further error.
const RECAST: i64 = 20;
/// Giving up on what follows the root.
const OVERRUN: i64 = 150;
/// What a reading is ranked as owing for each start or end tag that has no counterpart in the rest of the file. Without
/// this, one that puts off its repairs would push the right one out of the beam.
const OWED: i64 = 90;

const BEAM: usize = 12;
const MARGIN: i64 = 4 * REPAIR;
/// How many open elements are looked at.
const REACH: usize = 64;
/// If more end tags are missing at one place, it is not clear what has happened.
const MOST_CLOSED: usize = 8;

struct Search<'a> {
    outline: &'a Outline<'a>,
    /// For each item, the first end tag from there on that has no start tag from there on.
    closers: Vec<u32>,
    /// For each name, how many more start tags than end tags there are from the current item on.
    surplus: Vec<i64>,
    index: usize,
    item: Item,
    next: Vec<Reading>,
}

pub(super) fn cheapest_reading(outline: &Outline<'_>) -> Steps {
    let items = &outline.items[..];
    let Some(&root) = items.first().filter(|root| matches!(root.kind, Kind::Start | Kind::Empty)) else {
        return Reading::START.steps(0);
    };
    let surplus = outline.names.iter().map(|(.., usage)| i64::from(usage.starts) - i64::from(usage.ends)).collect();
    let mut search = Search { outline, closers: closers(items), surplus, index: 0, item: root, next: Vec::new() };
    // The cheapest reading in which something follows the root, and where that is. It ends there, and pays for no
    // further oddities, so it is weighed by its repairs alone.
    let (mut readings, mut overrun) = (vec![Reading::START], None::<(Reading, usize)>);
    let better = |repairs: i64, steps: Steps, overrun: Option<(Reading, usize)>| {
        let overrun = overrun.filter(|(other, _)| other.repairs + OVERRUN < repairs);
        overrun.map_or(steps, |(other, reached)| other.steps(reached))
    };
    for (index, &item) in items.iter().enumerate() {
        (search.index, search.item) = (index, item);
        for (rank, reading) in readings.drain(..).enumerate() {
            if index > 0 && reading.open.top().is_none() && item.kind != Kind::End {
                overrun = overrun.filter(|(best, _)| best.cost <= reading.cost).or(Some((reading, index)));
            } else if search.is_unclear(&reading) {
                if rank == 0 {
                    return better(reading.repairs + REPAIR, reading.steps(index), overrun);
                }
            } else {
                search.advance(reading);
            }
        }
        search.surplus[item.name.index()] += i64::from(item.kind == Kind::End) - i64::from(item.kind == Kind::Start);
        search.keep_best(&mut readings);
    }
    // A file that was cut off does not end with the root's end tag.
    let is_whole =
        items.last().is_some_and(|last| last.kind == Kind::End && last.name == root.name && !last.has(flag::LAST));
    let cut_off = if is_whole { MARGIN + REPAIR * MOST_CLOSED as i64 } else { REPAIR };
    let ending = |reading: &Reading| reading.open.top().map_or(0, |_| cut_off);
    match readings.iter().min_by_key(|reading| reading.cost + ending(reading)) {
        Some(best) => better(best.repairs + ending(best), best.steps(items.len()), overrun),
        None => better(i64::MAX, Reading::START.steps(0), overrun),
    }
}

fn closers(items: &[Item]) -> Vec<u32> {
    /// A start tag passes over so many end tags without a start to find its own.
    const PASSED: usize = 2;
    let (mut closers, mut ends) = (vec![u32::MAX; items.len() + 1], Vec::new());
    for (index, item) in items.iter().enumerate().rev() {
        let mut nearest = ends.iter().rev().take(PASSED + 1).map(|&end| items[end as usize].name);
        match item.kind {
            Kind::End => ends.push(index as u32),
            Kind::Start if let Some(passed) = nearest.position(|name| name == item.name) => {
                ends.truncate(ends.len() - 1 - passed);
            }
            _ => {}
        }
        closers[index] = ends.last().copied().unwrap_or(u32::MAX);
    }
    closers
}

impl Search<'_> {
    fn keep_best(&mut self, readings: &mut Vec<Reading>) {
        let rank = |reading: &Reading| reading.cost + reading.owed;
        let hash = |reading: &Reading| reading.open.top().map(|top| top.hash);
        self.next.sort_by_key(rank);
        let worst = self.next.first().map_or(0, rank) + MARGIN;
        for reading in self.next.drain(..) {
            if readings.len() < BEAM && rank(&reading) <= worst && readings.iter().all(|it| hash(it) != hash(&reading))
            {
                readings.push(reading);
            }
        }
    }

    /// Whether the item ends an element that is open, or may be, but only far out.
    fn is_unclear(&self, reading: &Reading) -> bool {
        let depth = reading.open.top().map_or(0, |top| top.depth);
        if self.item.kind != Kind::End || self.item.has(flag::DAMAGED) {
            return depth > limits::DEPTH;
        }
        let distance = reading.open.iter().take(REACH).position(|open| open.name == self.item.name);
        distance.map_or(depth > REACH, |distance| distance > MOST_CLOSED)
    }

    /// `reading` with a choice at the current item, which changes the surplus of start tags of some names.
    fn choose(&self, reading: &Reading, choice: Choice, cost: i64, changes: &[(Id, i64)]) -> Reading {
        let mut chosen = Reading { cost: reading.cost + cost, repairs: reading.repairs + cost, ..reading.clone() };
        chosen.choices.push((self.index, choice));
        for &(name, change) in changes {
            let open = reading.open.iter().take(REACH).filter(|open| open.name == name).count();
            let surplus = self.surplus[name.index()] + open as i64;
            chosen.owed += OWED * ((surplus + change).abs() - surplus.abs());
        }
        chosen
    }

    fn advance(&mut self, reading: Reading) {
        let Item { kind, name, .. } = self.item;
        match (reading.open.top().copied(), kind) {
            (None, Kind::End) => self.next.push(self.choose(&reading, Choice::SkipTrailing, REPAIR, &[(name, 1)])),
            (None, _) => self.take(reading),
            (Some(top), Kind::End) if self.item.has(flag::LAST) => self.next.push(match top.name == name {
                true if top.depth == 1 => self.choose(&reading, Choice::End(top.index), 0, &[]).pop(),
                _ => reading,
            }),
            (Some(top), Kind::End) => self.end_tag(&reading, top),
            (Some(top), _) => {
                self.take(reading.clone());
                self.recast(&reading, top);
                self.supply_start(&reading, top);
                self.supply_ends(reading);
            }
        }
    }

    /// Reads a start tag or a text as content of the innermost element.
    fn take(&mut self, mut reading: Reading) {
        let (index, item) = (self.index, self.item);
        reading.pay(reading.open.top().map(|top| self.oddity(top, item)).unwrap_or_default());
        let other = match item.kind {
            Kind::Start if item.has(flag::DAMAGED) && index > 0 => {
                Some(self.choose(&reading, Choice::Empty, RECAST, &[(item.name, -1)]))
            }
            Kind::Empty if self.closer(index + 1).is_some_and(|(_, end)| end.name == item.name) => {
                let cost = if item.has(flag::VALUE_SLASH) { RECAST } else { REPAIR - 2 };
                Some(self.choose(&reading, Choice::NotEmpty, cost, &[(item.name, 1)]).push(index, item))
            }
            _ => None,
        };
        self.next.push(if item.kind == Kind::Start { reading.push(index, item) } else { reading });
        self.next.extend(other);
    }

    fn closer(&self, index: usize) -> Option<(usize, Item)> {
        let closer = self.closers[index] as usize;
        Some((closer, *self.outline.items.get(closer)?))
    }

    /// What speaks against `item` standing in `parent` at the current place.
    fn oddity(&self, parent: &Open, item: Item) -> Oddity {
        let (outline, usage) = (self.outline, self.outline.usage(parent.name));
        let mut oddity = Oddity::default();
        let is_refused = match item.kind {
            Kind::Text => outline.refuses_text(parent.name) && !outline.items[self.index - 1].has(flag::UNFINISHED),
            _ => outline.refuses(parent.name, item.name),
        };
        if is_refused {
            oddity.content = ODD_CONTENT;
        } else if parent.name == item.name && usage.holds.is_none()
            || parent.index + 1 == self.index && usage.empties > usage.ends
        {
            oddity.content = ODD_HABIT;
        }
        let is_flat_by_habit = usage.flat > 1 && usage.flat.min(usage.ends) * 2 > usage.starts;
        let is_flat = item.kind != Kind::Text && item.has(flag::FIRST_ON_LINE) && item.indent <= parent.indent;
        if is_flat && (outline.is_indented || usage.ends == 0) && (item.indent < parent.indent || !is_flat_by_habit) {
            oddity.indent = ODD_INDENT;
        }
        oddity
    }

    /// What it costs that an end tag does not stand under its start tag.
    fn misalignment(open: &Open, end: Item) -> i64 {
        if end.has(flag::FIRST_ON_LINE) && end.indent != open.indent { ODD_INDENT.into() } else { 0 }
    }

    fn is_supplied(&self, open: &Open) -> bool {
        self.outline.items[open.index].kind == Kind::End
    }

    /// Whether a tag other than its own end tag may end the element here.
    fn may_end(&self, open: &Open) -> bool {
        !self.is_supplied(open) && (open.depth > 1 || self.index + 1 == self.outline.items.len())
    }

    /// Reads a start tag as an end tag, as text, or as a tag too many.
    fn recast(&mut self, reading: &Reading, top: Open) {
        let (outline, index, item) = (self.outline, self.index, self.item);
        let (is_start, name, usage) = (item.kind == Kind::Start, item.name, outline.usage(item.name));
        if is_start && outline.repeats(index) && !item.has(flag::DAMAGED) {
            self.next.push(self.choose(reading, Choice::Skip, REPAIR - 5, &[(name, -1)]));
        }
        if item.kind == Kind::Text || item.has(flag::ATTRIBUTES) {
            return;
        }
        if name == top.name && self.may_end(&top) && !item.has(flag::DAMAGED) {
            let (cost, change) = if is_start { (REPAIR, -2) } else { (REPAIR + 5, -1) };
            let cost = cost + Self::misalignment(&top, item);
            self.next.push(self.choose(reading, Choice::End(top.index), cost, &[(name, change)]).pop());
        }
        let is_text = |index: usize| outline.items.get(index).is_some_and(|other| other.kind == Kind::Text);
        let is_in_text = is_text(index - 1) || is_text(index + 1) || !item.has(flag::FIRST_ON_LINE);
        let is_alien = outline.refuses(top.name, name) || usage.holds.is_none() && usage.ends + usage.empties == 0;
        if is_in_text && !outline.refuses_text(top.name) && (item.has(flag::DAMAGED) || is_start && is_alien) {
            // Two words such as `<unk>` must cost less than taking the second for the end of the first.
            let is_no_element = usage.holds.is_none() && (outline.has_schema() || usage.starts > 2);
            let cost = match item.has(flag::DAMAGED) {
                true => RECAST / 2,
                false if is_no_element => REPAIR / 2 - 5,
                false => REPAIR - 5,
            };
            self.next.push(self.choose(reading, Choice::Literal, cost, &[(name, -i64::from(is_start))]));
        }
    }

    /// Reads the item as the first in an element that has lost its start tag.
    fn supply_start(&mut self, reading: &Reading, top: Open) {
        let (item, before) = (self.item, self.outline.items[self.index - 1]);
        let Some((index, end)) = self.closer(self.index).filter(|(_, end)| !end.has(flag::DAMAGED)) else { return };
        let jumps_in = item.has(flag::FIRST_ON_LINE) && item.indent > before.indent && before.kind != Kind::Start;
        let is_own_end = end.name == top.name && Self::misalignment(&top, end) == 0;
        if is_own_end || !jumps_in && top.index + 1 != self.index && self.oddity(&top, item) == Oddity::default() {
            return;
        }
        let is_refused = self.oddity(&top, item).content == ODD_CONTENT;
        let cost = REPAIR + 8 - if jumps_in || is_refused { ODD_INDENT.into() } else { 0 };
        let mut opened = self.choose(reading, Choice::Open(index), cost, &[(end.name, 1)]);
        opened.pay(self.oddity(&top, end));
        self.take(opened.push(index, end));
    }

    /// Reads the item after one or more missing end tags, for as long as it is odd where it stands.
    fn supply_ends(&mut self, mut reading: Reading) {
        for _ in 0..MOST_CLOSED {
            let is_odd = |top: &Open| self.oddity(top, self.item) != Oddity::default();
            let Some(top) = reading.open.top().copied().filter(is_odd) else { return };
            let Some(closed) = self.close(&reading, top) else { return };
            reading = closed;
            self.take(reading.clone());
        }
    }

    fn close(&self, reading: &Reading, top: Open) -> Option<Reading> {
        let looks_inside = self.item.has(flag::FIRST_ON_LINE) && self.item.indent > top.indent;
        let cost = REPAIR + if looks_inside { 15 } else { 0 };
        (top.depth > 1 && !self.is_supplied(&top))
            .then(|| self.choose(reading, Choice::Close(top.index), cost, &[(top.name, -1)]).pop())
    }

    fn end_tag(&mut self, reading: &Reading, top: Open) {
        let (outline, index, item) = (self.outline, self.index, self.item);
        let fits = self.match_end(reading, top);
        let is_early = top.depth == 1 && index + 1 < outline.items.len();
        if fits
            && Self::misalignment(&top, item) == 0
            && !is_early
            && !outline.repeats(index)
            && !item.has(flag::DAMAGED)
        {
            return;
        }
        let ends_lines = item.has(flag::FIRST_ON_LINE) && outline.items[index - 1].indent > item.indent;
        let between = reading.open.iter().take(MOST_CLOSED + 1).skip(1).position(|open| open.name == item.name);
        let has_start = (fits || between.is_some()) && !outline.repeats(index);
        let doubt = 10 * i64::from(ends_lines) + 30 * i64::from(has_start);
        let cost = if item.has(flag::DAMAGED) { RECAST } else { REPAIR + doubt };
        self.next.push(self.choose(reading, Choice::Skip, cost, &[(item.name, 1)]));
        if !fits && self.may_end(&top) {
            self.rename(reading, top);
        }
        let Some(between) = between else { return };
        let closed = (0..=between).try_fold(reading.clone(), |it, _| self.close(&it, *it.open.top()?));
        if let Some(closed) = closed
            && let Some(&top) = closed.open.top()
        {
            self.match_end(&closed, top);
        }
    }

    /// Reads an end tag as that of the innermost element, if it has its name.
    fn match_end(&mut self, reading: &Reading, top: Open) -> bool {
        let (item, cost) = (self.item, Self::misalignment(&top, self.item));
        let (written, expected) = (self.outline.name(item), self.outline.names.key(top.name));
        // Without its `>`, a name may be half typed or have run into the text after it.
        let is_part = expected.starts_with(written) || item.has(flag::UNFINISHED) && written.starts_with(expected);
        let ended = match (item.name == top.name, item.has(flag::DAMAGED)) {
            (true, false) => Reading { cost: reading.cost + cost, ..reading.clone() },
            (true, true) => self.choose(reading, Choice::End(top.index), cost, &[]),
            (false, true) if is_part && self.may_end(&top) => {
                self.choose(reading, Choice::End(top.index), cost + 1, &[(top.name, -1), (item.name, 1)])
            }
            (false, _) => return false,
        };
        self.next.push(ended.pop());
        true
    }

    /// Reads an end tag as that of the innermost element, although one of the two has the wrong name.
    fn rename(&mut self, reading: &Reading, top: Open) {
        let (outline, item) = (self.outline, self.item);
        let is_near = nearest(outline.name(item), [outline.names.key(top.name)]).is_some();
        let cost = REPAIR + if is_near { 0 } else { 55 } + Self::misalignment(&top, item);
        let parent = reading.open.iter().nth(1).map(|parent| parent.name);
        let last = Some(outline.items[self.index - 1]).filter(|_| top.index + 1 < self.index);
        let likelihood = |name: Id, has_held_its_content: bool| {
            let usage = outline.usage(name);
            let fits = parent.is_none_or(|parent| !outline.refuses(parent, name));
            let holds_last = last.is_none_or(|last| match last.kind {
                Kind::Text => !outline.refuses_text(name),
                _ => !outline.refuses(name, last.name),
            });
            // Between two names that the schema has, how often they occur says little.
            let uses =
                if usage.holds.is_some() || parent.is_none() { 0 } else { usage.starts + usage.empties + usage.ends };
            (usage.holds.is_some(), fits, holds_last, has_held_its_content, uses)
        };
        let is_start_wrong = !item.has(flag::DAMAGED)
            && likelihood(item.name, true) > likelihood(top.name, reading.paid.content < ODD_CONTENT);
        let choice = if is_start_wrong { Choice::RenameStart(top.index) } else { Choice::End(top.index) };
        self.next.push(self.choose(reading, choice, cost, &[(top.name, -1), (item.name, 1)]).pop());
    }
}
