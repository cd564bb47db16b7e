//! From the choices of the search to repairs, each with the error that says what was meant.

use std::collections::BTreeMap;
use std::ops::Range;

use super::outline::{Conflict, Item, Kind, Outline, flag};
use super::reading::{Choice, Steps};
use super::tag::{DamagedStart, line_end, span};
use super::{Action, Repair, Start};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Change, Finding, Fix, Span};
use crate::xml::batch::Batch;
use crate::xml::chunk::{Chunk, merge_conflict};
use crate::xml::faults::{CUT_OFF, MISMATCHED_TAG, OUTSIDE_ROOT, SYNTAX};
use crate::xml::limits;
use crate::xml::split::split;
use crate::xml::text::{bare_bracket_cause, stray_bracket_fault};

struct Explainer<'a> {
    outline: &'a Outline<'a>,
    /// The repairs of tags that are there, by item.
    tags: BTreeMap<usize, Repair>,
    /// The tags that are missing, and the parts of conflicts.
    others: Vec<Repair>,
}

pub(super) fn repairs(outline: &Outline<'_>, steps: &Steps) -> Vec<Repair> {
    let mut explainer = Explainer { outline, tags: BTreeMap::new(), others: Vec::new() };
    // The reading ends when there are more faults than this.
    let most = limits::FAULTS + 1;
    let mut choices = steps.choices.iter().copied().take(2 * most).peekable();
    while let Some((index, choice)) = choices.next() {
        let crossed = choices.next_if(|&next| explainer.crosses((index, choice), next));
        match (choice, crossed) {
            (Choice::Close(start), Some((end, _))) => explainer.crossing(index, start, end),
            _ => explainer.explain(index, choice),
        }
    }
    let damaged = (0..steps.reached).filter(|&index| outline.items[index].has(flag::DAMAGED));
    for index in damaged.filter(|&index| outline.items[index].kind != Kind::End).take(most) {
        explainer.start_tag(index);
    }
    outline.conflicts.iter().take(most).for_each(|conflict| explainer.conflict(conflict));

    let mut repairs = explainer.others;
    repairs.extend(explainer.tags.into_values());
    repairs.sort_by_key(|repair| (repair.range.start, repair.range.end));
    let mut end = 0;
    for Repair { range, faults, .. } in &mut repairs {
        *range = range.start.max(end)..range.end.max(end);
        end = range.end;
        faults.iter_mut().for_each(|fault| fault.is_slip = true);
    }
    repairs
}

fn write(range: Range<usize>, text: &str) -> Fix {
    Fix::guess(format!("Write {}", quoted(text)), span(range), text)
}

impl Explainer<'_> {
    fn item(&self, index: usize) -> (Item, &str) {
        (self.outline.items[index], self.outline.name(self.outline.items[index]))
    }

    /// The name in a tag, or all of the tag if that is damaged.
    fn name_span(&self, index: usize) -> Span {
        let (item, name) = self.item(index);
        let start = item.range().start + if item.kind == Kind::End { 2 } else { 1 };
        span(if item.has(flag::DAMAGED) { item.range() } else { start..start + name.len() })
    }

    fn mismatch(&self, index: usize, message: String) -> Finding {
        Finding::new(&MISMATCHED_TAG, self.name_span(index), message)
    }

    fn replace(&mut self, index: usize, range: Range<usize>, action: Action, fault: Finding) {
        self.tags.insert(index, Repair { range, action, faults: vec![fault] });
    }

    fn explain(&mut self, index: usize, choice: Choice) {
        match choice {
            Choice::Close(start) => self.missing_end(index, start),
            Choice::Open(end) => self.missing_start(index, end),
            Choice::Skip | Choice::SkipTrailing => self.surplus(index, choice),
            Choice::Literal => self.literal(index),
            Choice::End(start) => self.faulty_end(index, start),
            Choice::RenameStart(start) => self.misnamed_start(start, index),
            Choice::Empty => self.unended(index),
            Choice::NotEmpty if self.outline.items[index].has(flag::VALUE_SLASH) => {
                self.tags.insert(index, self.damaged_start(index, false));
            }
            Choice::NotEmpty => self.surplus_slash(index),
        }
    }

    /// The white space before an item that is the first on its line.
    fn margin(&self, item: Item) -> Option<&str> {
        let before = &self.outline.text[..item.range().start];
        item.has(flag::FIRST_ON_LINE).then(|| &before[before.trim_end_matches([' ', '\t']).len()..])
    }

    /// An item, with its line if it has that to itself.
    fn with_line(&self, item: Item) -> Range<usize> {
        let (Range { start, end }, text) = (item.range(), self.outline.text);
        let line_end = ["\n", "\r\n"].into_iter().find(|line_end| text[end..].starts_with(line_end));
        self.margin(item).zip(line_end).map_or(start..end, |(margin, after)| start - margin.len()..end + after.len())
    }

    /// Makes the tags that are missing at one place one cause.
    fn supply(&mut self, at: usize, action: Action, fault: Finding) {
        let cause = || Cause::in_document(format!("{} {at}", MISMATCHED_TAG.code())).into();
        let fault = Finding { cause: fault.cause.clone().or_else(|| Some(cause())), ..fault };
        self.others.push(Repair { range: at..at, action, faults: vec![fault] });
    }

    fn missing_end(&mut self, index: usize, start: usize) {
        let ((opener, name), at) = (self.item(start), self.outline.items[index - 1].range().end);
        let end_tag = format!("</{name}>");
        let fault = if start + 1 == index && opener.kind == Kind::Start && !opener.has(flag::DAMAGED) {
            let tag = quoted(&format!("<{name}>"));
            let cause = Cause::in_document(format!("{} <{name}/>", MISMATCHED_TAG.code()));
            self.mismatch(start, format!("{tag} is never closed"))
                .cause(cause.named(format!("{{count}} {tag} tags are never closed")))
                .help(format!("end this tag with `/>`, or add {} after it", quoted(&end_tag)))
                .fix(Fix::guess("End the tag with `/>`", span(at - 1..at - 1), "/"))
        } else {
            let last = self.outline.items[index - 1];
            let margin = self.margin(opener).filter(|_| last.indent > opener.indent);
            let text = margin.map_or_else(|| end_tag.clone(), |margin| format!("\n{margin}{end_tag}"));
            Finding::new(&MISMATCHED_TAG, span(at..at), format!("the end tag {} is missing", quoted(&end_tag)))
                .label("it seems to belong here")
                .related(self.name_span(start), "opened here")
                .help(format!("add {}", quoted(&end_tag)))
                .fix(Fix::guess(format!("Add {}", quoted(&end_tag)), span(at..at), text))
        };
        self.supply(at, Action::End, fault);
    }

    fn missing_start(&mut self, index: usize, end: usize) {
        let (at, (_, name)) = (self.outline.items[index].range().start, self.item(end));
        let tag = quoted(&format!("<{name}>"));
        let fault = Finding::new(&MISMATCHED_TAG, span(at..at), format!("the start tag {tag} is missing"))
            .label("it seems to belong before this")
            .related(self.name_span(end), "its end tag")
            .help(format!("add {tag} with its attributes, or remove its end tag"));
        let start =
            Start { name: name.into(), is_written: false, attributes: Vec::new(), is_empty: false, is_guess: true };
        self.supply(at, Action::Start(start.into()), fault);
    }

    /// Whether a missing end tag is the surplus one that soon follows, as in `<a><b></a></b>`.
    fn crosses(&self, first: (usize, Choice), second: (usize, Choice)) -> bool {
        let ((index, Choice::Close(start)), (end, Choice::Skip)) = (first, second) else { return false };
        let items = &self.outline.items;
        items[end].name == items[start].name
            && [index, end].iter().all(|&tag| items[tag].kind == Kind::End && !items[tag].has(flag::DAMAGED))
    }

    fn crossing(&mut self, index: usize, start: usize, end: usize) {
        let ((late, name), at) = (self.item(end), self.outline.items[index - 1].range().end);
        let (own, other) = (format!("</{name}>"), quoted(&format!("</{}>", self.item(index).1)));
        let mut fix = Fix::guess(format!("Move {} here", quoted(&own)), span(at..at), &own);
        fix.changes.push(Change::Replace { file: None, span: span(self.with_line(late)), text: String::new() });
        let fault = self
            .mismatch(index, format!("{} is not closed before {other}", quoted(&format!("<{name}>"))))
            .related(self.name_span(start), "opened here")
            .related(self.name_span(end), "closed only here")
            .help(format!("elements cannot overlap: put {} before {other}", quoted(&own)))
            .fix(fix);
        self.supply(at, Action::End, fault);
        self.tags.insert(end, Repair { range: late.range(), action: Action::Skip, faults: Vec::new() });
    }

    fn surplus(&mut self, index: usize, choice: Choice) {
        let (item, name) = self.item(index);
        let tag = quoted(&format!("<{}{name}>", if item.kind == Kind::End { "/" } else { "" }));
        let mut fault = if item.has(flag::DAMAGED) {
            Finding::new(&SYNTAX, span(item.range()), "this end tag is incomplete, and has no start tag")
                .help("remove it; if this is text, write the `<` as `&lt;`")
                .cause(bare_bracket_cause())
        } else if self.outline.repeats(index) {
            self.mismatch(index, format!("{tag} is there twice"))
                .related(self.name_span(index - 1), "the first")
                .help("remove one of the two")
        } else {
            self.mismatch(index, format!("{tag} has no start tag"))
                .help("remove it, or add its start tag; if this is text, write the `<` as `&lt;`")
        };
        if choice == Choice::SkipTrailing {
            fault.rule = &OUTSIDE_ROOT;
        }
        let fix = Fix::guess("Remove this tag", span(self.with_line(item)), "");
        self.replace(index, item.range(), Action::Skip, fault.fix(fix));
    }

    fn literal(&mut self, index: usize) {
        let (item, name) = self.item(index);
        let bracket = item.range().start..item.range().start + 1;
        let fault = if item.has(flag::DAMAGED) {
            stray_bracket_fault(span(bracket.clone()))
        } else {
            let [tag, escaped, empty] =
                [format!("<{name}>"), format!("&lt;{name}>"), format!("<{name}/>")].map(|it| quoted(&it));
            let cause = Cause::in_document(format!("{} <{name}>", MISMATCHED_TAG.code()));
            self.mismatch(index, format!("{tag} is read as a tag, and is never closed"))
                .help(format!("if it is text, write {escaped}; if it is an element, write {empty}"))
                .fix(write(bracket.clone(), "&lt;"))
                .cause(cause.named(format!("{tag} stands in the text {{count}} times, and is read as a tag")))
        };
        self.replace(index, bracket, Action::Literal, fault);
    }

    fn faulty_end(&mut self, index: usize, start: usize) {
        let ((item, written), (_, name)) = (self.item(index), self.item(start));
        let (mut range, right) = (item.range(), format!("</{name}>"));
        let syntax = |range, message| Finding::new(&SYNTAX, span(range), message);
        let fault = if item.kind != Kind::End {
            self.mismatch(
                index,
                format!("{} stands where an end tag is needed", quoted(&self.outline.text[item.range()])),
            )
            .related(self.name_span(start), "opened here")
        } else if item.has(flag::LAST) {
            Finding::new(&CUT_OFF, span(range.end..range.end), "the last tag has no closing `>`")
        } else if item.has(flag::UNFINISHED) {
            range.end -= written.strip_prefix(name).map_or(0, str::len);
            syntax(range.clone(), "this end tag has no closing `>`")
        } else if item.has(flag::DAMAGED) {
            syntax(range.clone(), "an end tag holds only `</`, a name and `>`")
        } else {
            let [found, opened] = [format!("</{written}>"), format!("<{name}>")].map(|tag| quoted(&tag));
            self.mismatch(index, format!("{found} does not match {opened}"))
                .related(self.name_span(start), "opened here")
        };
        let fault = fault.help(format!("write {}", quoted(&right))).fix(write(range.clone(), &right));
        self.replace(index, range, Action::End, fault);
    }

    fn misnamed_start(&mut self, start: usize, end: usize) {
        let ((item, written), name) = (self.item(start), self.item(end).1.to_owned());
        let [opened, found, right] =
            [format!("<{written}>"), format!("</{name}>"), format!("<{name}>")].map(|it| quoted(&it));
        let at = item.range().start + self.outline.text[item.range()].find(written).unwrap_or(1);
        let place = at..at + written.len();
        let fault =
            Finding::new(&MISMATCHED_TAG, span(place.clone()), format!("{opened} does not match its end tag {found}"))
                .related(self.name_span(end), "its end tag")
                .help(format!("did you mean {right}?"))
                .fix(Fix::guess(format!("Change to {right}"), span(place), &name));
        if let Repair { action: Action::Start(tag), faults, .. } = self.start_tag(start) {
            (tag.name, tag.is_written) = (name.into(), false);
            faults.push(fault);
        }
    }

    fn surplus_slash(&mut self, index: usize) {
        let (item, name) = self.item(index);
        let slash = item.range().start + self.outline.text[item.range()].rfind('/').unwrap_or(0);
        let message = format!("this tag ends in `/>`, although {} follows", quoted(&format!("</{name}>")));
        let fault = Finding::new(&MISMATCHED_TAG, span(slash..slash + 1), message)
            .help("remove the `/`, or else the end tag")
            .fix(Fix::guess("Remove the `/`", span(slash..slash + 1), ""));
        if let Repair { action: Action::Start(tag), faults, .. } = self.start_tag(index) {
            tag.is_empty = false;
            faults.push(fault);
        }
    }

    /// A damaged start tag without an end tag: it is empty, or half typed.
    fn unended(&mut self, index: usize) {
        let (item, mut repair) = (self.outline.items[index], self.damaged_start(index, true));
        if item.has(flag::UNFINISHED) {
            let (rest, text) = (line_end(self.outline.text, repair.range.end), self.outline.text);
            let is_typed = item.has(flag::ATTRIBUTES) && rest == repair.range.end && repair.faults.len() == 1;
            if item.has(flag::FIRST_ON_LINE) {
                repair.range.end = rest;
            }
            if !is_typed {
                let message = format!("the tag {} is not finished", quoted(&text[repair.range.clone()]));
                repair.faults =
                    vec![Finding::new(&SYNTAX, self.name_span(index), message).help("finish it, or remove it")];
            }
            if !item.has(flag::ATTRIBUTES) && index > 0 {
                repair.action = Action::Skip;
            }
        }
        self.tags.insert(index, repair);
    }

    /// The repair of a start tag, which at first takes it as it is written.
    fn start_tag(&mut self, index: usize) -> &mut Repair {
        let (item, known) = (self.outline.items[index], self.tags.remove(&index));
        let repair = known.unwrap_or_else(|| match item.has(flag::DAMAGED) {
            true => self.damaged_start(index, item.kind == Kind::Empty),
            false => self.sound_start(index),
        });
        self.tags.entry(index).or_insert(repair)
    }

    fn sound_start(&self, index: usize) -> Repair {
        let ((item, name), mut batch, mut values) = (self.item(index), Batch::default(), String::new());
        let (mut chunk, start) = (Chunk::new(self.outline.text, true, &mut batch, &mut values), item.range().start);
        let written = split(&mut chunk, start, start + 1 + name.len()).map(|tag| tag.attributes).unwrap_or_default();
        let place = |name: &str| chunk.position(name)..chunk.position(name) + name.len();
        let attributes = written.into_iter().map(|attribute| (place(attribute.name), attribute.value)).collect();
        let (is_empty, is_guess) = (item.kind == Kind::Empty, !batch.faults.is_empty());
        let tag = Start { name: name.into(), is_written: true, attributes, is_empty, is_guess };
        Repair { range: item.range(), action: Action::Start(tag.into()), faults: batch.faults }
    }

    fn damaged_start(&self, index: usize, is_empty: bool) -> Repair {
        let (item, name) = self.item(index);
        let Range { start, end } = item.range();
        let DamagedStart { name: written, attributes, closing, mut faults, .. } =
            DamagedStart::read(self.outline.text, start, item.has(flag::VALUE_SLASH) && !is_empty);
        // The name may have been parted from the text that it ran into.
        let (closing, ending) = (closing.start.min(end)..end, if is_empty { "/>" } else { ">" });
        if item.has(flag::UNFINISHED) {
            let tag = quoted(&format!("<{name}{}{ending}", if attributes.is_empty() { "" } else { " …" }));
            let fault = Finding::new(&SYNTAX, span(start..written.start + name.len()), "this tag has no closing `>`");
            let fix = Fix::guess(format!("End the tag with `{ending}`"), span(closing), ending);
            faults.push(fault.help(format!("end it with `{ending}`: {tag}")).fix(fix));
        } else if is_empty && item.kind == Kind::Start {
            let slash = Change::Replace { file: None, span: span(closing), text: ending.to_owned() };
            faults
                .iter_mut()
                .filter_map(|fault| fault.fix.as_mut())
                .zip([slash])
                .for_each(|(fix, it)| fix.changes.push(it));
        }
        if faults.is_empty() {
            let fault = Finding::new(&SYNTAX, span(start..written.end), "this tag is malformed");
            faults
                .push(fault.help("a tag holds a name, then attributes such as `class=\"N\"`, and ends in `>` or `/>`"));
        }
        let tag =
            Start { name: name.into(), is_written: written.start == start + 1, attributes, is_empty, is_guess: true };
        Repair { range: start..end, action: Action::Start(tag.into()), faults }
    }

    fn conflict(&mut self, Conflict { marker, rest }: &Conflict) {
        let mut fix = Fix::guess("Keep the first version", span(marker.clone()), "");
        fix.changes.push(Change::Replace { file: None, span: span(rest.clone()), text: String::new() });
        let fault = merge_conflict(Span::at(marker.start as u64, "<<<<<<<".len()))
            .related(Span::at(rest.start as u64, "=======".len()), "only the version above this line was checked")
            .fix(fix);
        self.others.push(Repair { range: marker.clone(), action: Action::Skip, faults: vec![fault] });
        self.others.push(Repair { range: rest.clone(), action: Action::Skip, faults: Vec::new() });
    }
}
