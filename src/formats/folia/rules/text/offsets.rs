//! Offsets: each must lead to its text within the text that it points into.

use std::sync::Arc;

use super::describe::{text_of_class, words_around};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Cause, Change, Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::inventory::Family;
use crate::formats::folia::model::text::store::{Class, ContentId, NodeId, State, Texts, flag};

rules! {
    /// An offset does not lead to its text.
    ///
    /// In a sentence with `<t>Één kat</t>`, the second word is `<t offset="4">kat</t>`. Offsets count Unicode code
    /// points from 0, not bytes or UTF-16 units, in the text of the same class after normalisation: NFC, each run of
    /// white space as one space, and no invisible characters.
    ///
    /// The message gives the right value, and `--fix` writes it if the text occurs only once. Three or more offsets
    /// in a row that are wrong in the same way make one diagnostic. This is a warning before FoLiA 1.5, and if the
    /// offset is right with white space untouched, as before 2.4.1.
    WRONG_OFFSET = "folia::wrong-offset", Error;

    /// An offset points into an element that has no text.
    ///
    /// An offset counts in the text of the nearest structure element around its own, or of the element that `ref`
    /// names. If only the paragraph has a `t`, its words need `<t offset="4" ref="paragraph-id">`. Add `ref`, give the
    /// element its text, or remove the offsets. This is a warning before FoLiA 1.5.
    OFFSET_WITHOUT_TEXT = "folia::offset-without-text", Error;
}

/// How far, in bytes, the right place is looked for on each side of the wrong one.
const REACH: usize = 8_192;
/// From this many offsets in a row with one mistake, they are one fault.
const RUN: usize = 3;

/// The target of an offset on the outermost text.
pub(crate) const NOWHERE: NodeId = NodeId::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Offset {
    /// The node that it points into.
    pub target: NodeId,
    pub content: ContentId,
    pub value: i64,
    pub span: Span,
    /// False if it comes from an entity or a default, where a fix cannot reach.
    pub is_written: bool,
}

/// Leads from code points to bytes.
#[derive(Default)]
struct Index {
    /// Where each character starts, and the end. Empty for ASCII.
    starts: Vec<u32>,
}

impl Index {
    fn build(&mut self, text: &str) {
        self.starts.clear();
        if !text.is_ascii() {
            self.starts.extend(text.char_indices().map(|(at, _)| at as u32).chain([text.len() as u32]));
        }
    }

    #[inline(always)]
    fn rest<'t>(&self, text: &'t str, offset: i64) -> Option<&'t str> {
        let offset = usize::try_from(offset).ok()?;
        text.get(if self.starts.is_empty() { offset } else { *self.starts.get(offset)? as usize }..)
    }

    fn offset_of(&self, byte: usize) -> i64 {
        (if self.starts.is_empty() { byte } else { self.starts.partition_point(|&start| (start as usize) < byte) })
            as i64
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mistake {
    Bytes,
    Utf16,
    Untouched,
    /// It is this much too high.
    OffBy(i64),
    /// The text is nowhere near.
    Absent,
}

struct Wrong {
    offset: Offset,
    /// Its number among the offsets into the same text.
    number: usize,
    mistake: Mistake,
    /// The right byte, and whether it is safe to write: the text occurs nowhere else.
    right: Option<(usize, bool)>,
}

/// The text that some offsets point into.
struct Reference<'a> {
    texts: &'a Texts,
    node: NodeId,
    content: ContentId,
    text: &'a str,
    index: &'a Index,
}

pub(crate) fn check(texts: &Texts, mut offsets: Vec<Offset>, is_strict: bool, job: &mut Job<'_>) {
    let key = |offset: &Offset| (offset.target, texts.content(offset.content).class);
    offsets.sort_unstable_by_key(|offset| (key(offset), offset.content));
    let mut index = Index::default();
    let mut report = |finding: Finding| job.report(if is_strict { finding } else { finding.warning() });
    for group in offsets.chunk_by(|a, b| key(a) == key(b)) {
        let (node, class) = key(&group[0]);
        if node == NOWHERE {
            let message = "the offset points into nothing, since no element stands around this one";
            report(Finding::new(&OFFSET_WITHOUT_TEXT, group[0].span, message).help("remove the offset"));
            continue;
        }
        if texts.node(node).end == 0 || texts.node(node).is(flag::UNSURE) {
            continue;
        }
        let Some(content) = texts.own(node, class) else {
            let is_explained = texts.node(node).is(flag::HAS_REFUSED_TEXT)
                || group.iter().all(|offset| texts.content(offset.content).is_blamed);
            if !is_explained {
                report(without_text(texts, node, class, group));
            }
            continue;
        };
        let text = texts.text(content);
        index.build(text);
        let reference = Reference { texts, node, content, text, index: &index };
        if !group.iter().all(|offset| reference.holds(offset, offset.value)) {
            reference.investigate(group, &mut report);
        }
    }
}

/// The cause of some offsets in a row that are wrong in the same way. `is_all` says that no other offset points into
/// their text, and `has_stems` that the text is a word with a morpheme that does not occur in it.
fn habit(run: &[Wrong], is_all: bool, has_stems: bool) -> Option<Cause> {
    let key = |detail: &str| format!("{} {detail}", WRONG_OFFSET.code());
    let in_corpus = |name: &str| Cause::in_corpus(key(name)).named(name);
    let is_throughout = is_all && run.len() > 1;
    Some(match run[0].mistake {
        _ if has_stems => {
            Cause::in_document(key("stems")).named("morphemes have offsets, but are not spelt as in their words")
        }
        Mistake::Bytes => in_corpus("offsets are counted in bytes, not in characters"),
        Mistake::Utf16 => in_corpus("offsets are counted in UTF-16 units, not in characters"),
        Mistake::Untouched => in_corpus("offsets are counted with white space untouched, as before FoLiA 2.4.1"),
        Mistake::OffBy(1) if is_throughout => in_corpus("offsets are counted from 1, not from 0"),
        Mistake::OffBy(2..) if is_throughout => Cause::in_document(key("start"))
            .named("offsets are not counted from the start of the text that they point into"),
        _ => return None,
    })
}

#[cold]
fn without_text(texts: &Texts, node: NodeId, class: Class, group: &[Offset]) -> Finding {
    let (name, text) = (texts.node(node).element.tag(), text_of_class(texts, class));
    let these =
        if group.len() == 1 { "the offset points".to_owned() } else { format!("{} offsets point", group.len()) };
    Finding::new(&OFFSET_WITHOUT_TEXT, group[0].span, format!("{these} into `{name}`, which has no {text} of its own"))
        .related(texts.node(node).name_span(), "no `t` of this class")
        .standing_for(group.len())
        .help("name the element that has the text with `ref=\"…\"` on the `t`, or remove the offset")
}

impl Reference<'_> {
    #[inline(always)]
    fn wanted(&self, offset: &Offset) -> &str {
        self.texts.text(offset.content).trim_ascii_end()
    }

    #[inline(always)]
    fn holds(&self, offset: &Offset, value: i64) -> bool {
        let Some(rest) = self.index.rest(self.text, value) else { return false };
        match self.wanted(offset) {
            "" => self.is_at_hyphen_break(offset, self.text.len() - rest.len()),
            wanted => rest.starts_with(wanted),
        }
    }

    /// A text that is only a `t-hbr` has no characters to find, but it must stand where the reference has one.
    #[cold]
    fn is_at_hyphen_break(&self, offset: &Offset, byte: usize) -> bool {
        let own = self.texts.hyphen_breaks_in(self.content);
        own.is_empty()
            || self.texts.hyphen_breaks_in(offset.content).is_empty()
            || own.binary_search(&(self.content, byte)).is_ok()
    }

    /// Whether the offset fails only because of a wrong text that has been reported.
    fn is_excused(&self, offset: &Offset) -> bool {
        let (own, reference) = (self.texts.content(offset.content), self.texts.content(self.content));
        let is_in_wrong_word = reference.is_blamed && self.texts.node(self.node).element.is_token();
        if own.is_blamed || own.state == State::Faulty || is_in_wrong_word {
            return true;
        }
        let Some(shifts) = self.texts.shifts.get(&self.content).filter(|_| reference.state == State::Faulty) else {
            return false;
        };
        let Ok(start) = usize::try_from(offset.value) else { return false };
        let end = start.saturating_add(self.wanted(offset).chars().count());
        shifts[..shifts.partition_point(|shift| shift.differing.start < end)].last().is_some_and(|shift| {
            start < shift.differing.end || self.holds(offset, offset.value.saturating_add(shift.by as i64))
        })
    }

    #[cold]
    fn investigate(&self, group: &[Offset], report: &mut impl FnMut(Finding)) {
        let untouched = self.texts.untouched(self.content).unwrap_or(self.text);
        let mut untouched_index = Index::default();
        untouched_index.build(untouched);
        let units = self.text.char_indices().flat_map(|(at, c)| std::iter::repeat_n(at, c.len_utf16()));
        let utf16: Vec<usize> = if self.text.chars().any(|c| c.len_utf16() > 1) { units.collect() } else { Vec::new() };
        let mut wrong = Vec::new();
        // Where the text before it ended, and so where an offset most likely belongs.
        let mut cursor = 0;
        for (number, offset) in group.iter().enumerate() {
            let (wanted, written) = (self.wanted(offset), usize::try_from(offset.value).unwrap_or(usize::MAX));
            let rest = self.index.rest(self.text, offset.value);
            let at =
                rest.map_or(if offset.value < 0 { 0 } else { self.text.len() }, |rest| self.text.len() - rest.len());
            if self.holds(offset, offset.value) || self.is_excused(offset) {
                cursor = self.text.ceil_char_boundary(at + wanted.len());
                continue;
            }
            let stands_at =
                |byte: &usize| !wanted.is_empty() && self.text.get(*byte..).is_some_and(|it| it.starts_with(wanted));
            let next = Some(self.text.len() - self.text[cursor..].trim_ascii_start().len()).filter(stands_at);
            let (in_bytes, in_utf16) = (Some(written).filter(stands_at), utf16.get(written).copied().filter(stands_at));
            let right = next.or(in_utf16).or(in_bytes).or_else(|| self.nearest(offset, at));
            let own_untouched = self.texts.untouched(offset.content).unwrap_or(wanted);
            let is_outdated =
                |rest: &str| !wanted.is_empty() && (rest.starts_with(wanted) || rest.starts_with(own_untouched));
            let mistake = match right {
                _ if untouched_index.rest(untouched, offset.value).is_some_and(is_outdated) => Mistake::Untouched,
                None => Mistake::Absent,
                _ if right == in_utf16 => Mistake::Utf16,
                _ if right == in_bytes => Mistake::Bytes,
                Some(right) => Mistake::OffBy(offset.value.saturating_sub(self.index.offset_of(right))),
            };
            cursor = right.map_or(cursor, |right| right + wanted.len());
            let right = right.map(|right| (right, offset.is_written && self.occurs_once(offset)));
            wrong.push(Wrong { offset: *offset, number, mistake, right });
        }
        let is_one_fault = |a: &Wrong, b: &Wrong| {
            a.mistake == b.mistake && (a.number + 1 == b.number || a.mistake == Mistake::Untouched)
        };
        let has_stems =
            self.texts.node(self.node).element.is_token() && wrong.iter().any(|it| it.mistake == Mistake::Absent);
        // An edit shifts all offsets after it, and may have changed the text of the one before those.
        let last_run =
            wrong.chunk_by(is_one_fault).next_back().filter(|run| matches!(run[0].mistake, Mistake::OffBy(_)));
        let edited = last_run.filter(|run| run[0].number + run.len() == group.len()).map(|run| {
            let changed = wrong.iter().rev().skip(run.len()).zip(1..);
            let changed =
                changed.take_while(|&(it, back)| it.mistake == Mistake::Absent && it.number + back == run[0].number);
            let cause = Cause::in_document(format!("{} {}", WRONG_OFFSET.code(), self.node));
            (run[0].number - changed.count(), cause.named("a text has been changed, but the offsets into it have not"))
        });
        for run in wrong.chunk_by(is_one_fault) {
            let edit = edited.as_ref().filter(|&&(first, _)| run[0].number >= first).map(|(_, cause)| cause.clone());
            let cause = habit(run, run.len() == group.len(), has_stems).or(edit).map(Arc::new);
            let size = if run.len() >= RUN && run[0].mistake != Mistake::Absent { run.len() } else { 1 };
            run.chunks(size).for_each(|faults| report(Finding { cause: cause.clone(), ..self.describe(faults) }));
        }
    }

    fn nearest(&self, offset: &Offset, at: usize) -> Option<usize> {
        let wanted = self.wanted(offset);
        if wanted.is_empty() {
            let breaks = self.texts.hyphen_breaks_in(self.content);
            let after = breaks.partition_point(|it| it.1 < at);
            return breaks.iter().skip(after.saturating_sub(1)).take(2).map(|it| it.1).min_by_key(|it| it.abs_diff(at));
        }
        let within =
            |start: usize, end: usize| self.text.floor_char_boundary(start)..self.text.floor_char_boundary(end);
        let (before, after) =
            (within(at.saturating_sub(REACH), at + wanted.len()), within(at, at + REACH + wanted.len()));
        let earlier = self.text[before.clone()].rfind(wanted).map(|found| before.start + found);
        let later = self.text[after].find(wanted).map(|found| at + found);
        earlier.into_iter().chain(later).min_by_key(|found| found.abs_diff(at))
    }

    /// A very long text is not searched through for each fault.
    fn occurs_once(&self, offset: &Offset) -> bool {
        let wanted = self.wanted(offset);
        self.text.len() <= 8 * REACH && !wanted.is_empty() && self.text.find(wanted) == self.text.rfind(wanted)
    }

    fn describe(&self, faults: &[Wrong]) -> Finding {
        let Wrong { offset, mistake, right, .. } = faults[0];
        let (wanted, node) = (self.wanted(&offset), self.texts.node(self.node));
        let what = if wanted.is_empty() { "the hyphen break".to_owned() } else { words_around(wanted, 0, 2) };
        let class = text_of_class(self.texts, self.texts.content(self.content).class);
        let place = format!("the {class} of `{}`", node.element.tag());
        let found = match self.index.rest(self.text, offset.value).filter(|rest| !rest.is_empty()) {
            Some(rest) => format!(
                "leads to {}",
                quoted(&rest.chars().take(wanted.chars().count().clamp(1, 24)).collect::<String>())
            ),
            None => format!(
                "outside the text, which has {}",
                counted(self.index.offset_of(self.text.len()) as usize, "character", "characters")
            ),
        };
        let Some((byte, _)) = right else {
            let near = if self.text.len() > REACH { " near its offset" } else { "" };
            let at =
                self.index.rest(self.text, offset.value).map_or(self.text.len(), |rest| self.text.len() - rest.len());
            let help = if node.element.family() == Family::Subtoken || node.element.is_token() {
                "correct the text, or remove the offset if this part is not spelt as in the word"
            } else {
                "correct the text on the side that is wrong, or remove the offset"
            };
            let mut finding =
                Finding::new(&WRONG_OFFSET, offset.span, format!("{what} does not occur in {place}{near}"))
                    .label(found)
                    .related(self.texts.character_span(self.content, at), "the offset leads here")
                    .help(help);
            let same = wanted.bytes().zip(self.text[at..].bytes()).take_while(|(a, b)| a == b).count();
            if same > 24 {
                finding = finding
                    .related(self.texts.character_span(offset.content, same), "the two texts differ from here")
                    .related(self.texts.character_span(self.content, at + same), "and from here");
            }
            return if mistake == Mistake::Untouched { finding.warning() } else { finding };
        };
        let value = self.index.offset_of(byte);
        let mut message = format!("{what} starts at offset {value} in {place}, not at {}", offset.value);
        if faults.len() > 1 {
            message += &format!(", and {} more offsets are wrong in the same way", faults.len() - 1);
        }
        let why = match mistake {
            Mistake::Bytes => "; it was counted in bytes, but offsets count characters (Unicode code points)",
            Mistake::Utf16 => "; it was counted in UTF-16 units, but offsets count characters (Unicode code points)",
            Mistake::Untouched => {
                "; it was counted in the text as written, which was right before FoLiA 2.4.1, but now white space is collapsed and invisible characters are left out"
            }
            Mistake::OffBy(1) if faults.len() > 1 && value == 0 => "; offsets count from 0, not from 1",
            Mistake::OffBy(_) if faults.len() > 1 => "; the text before it has probably been changed",
            _ => "",
        };
        let mut finding = Finding::new(&WRONG_OFFSET, offset.span, message)
            .label(found)
            .related(self.texts.range_span(self.content, byte..byte + wanted.len().min(24)), format!("offset {value}"))
            .help(format!("write `offset=\"{value}\"`{why}"));
        let rights = faults.iter().filter_map(|fault| Some((fault.offset.span, fault.right?)));
        for (span, (byte, _)) in rights.clone().skip(1).take(RUN) {
            finding = finding.related(span, format!("should be {}", self.index.offset_of(byte)));
        }
        // A fix is certain only for texts that occur once; the others remain, to be reported on the next run.
        let certain = rights.clone().any(|(_, (_, occurs_once))| occurs_once);
        let changes = rights.filter(|&(_, (_, occurs_once))| occurs_once || !certain).map(|(span, (byte, _))| {
            Change::Replace { file: None, span, text: self.index.offset_of(byte).to_string() }
        });
        let title =
            if faults.len() > 1 { "Correct the offsets".to_owned() } else { format!("Set the offset to {value}") };
        finding = finding.standing_for(faults.len()).fix(Fix { title, certain, changes: changes.collect() });
        if mistake == Mistake::Untouched { finding.warning() } else { finding }
    }
}
