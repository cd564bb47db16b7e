//! A text that was edited after it was tokenized.

mod alignment;

use alignment::{Alignment, Extent, Tokenized};

use super::text::misfit;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Change, Finding, Fix, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Field, Folder, Follower, Item, Kind, Layer, NodeKind, Record};
use crate::formats::paula::pointer::{Selector, members};

rules! {
    /// The tokens no longer line up with the words of their text.
    ///
    /// A token is only a start and a length. If the text gains or loses a character, even by being indented, each later
    /// token covers the wrong characters, and so does every annotation on it. This is suspected when some token has
    /// white space at an edge, and some token cuts a word and leaves a letter that no token covers. Undo the edit, or
    /// move the tokens: an editor offers that as a quick fix.
    SHIFTED_TOKENS = "paula::shifted-tokens", Warning;
}

/// The most edits after the first that are labelled.
const EDITS_SHOWN: usize = 5;
/// What positions are counted in by mistake, and how many of those a character takes.
type Unit = (&'static str, fn(char) -> usize);
const UNITS: [Unit; 2] = [("UTF-16 units", char::len_utf16), ("bytes", char::len_utf8)];

pub(super) fn check(folder: &Folder<'_>, job: &mut Job<'_>) {
    for (text_file, text) in
        folder.layers.iter().enumerate().filter(|(_, text)| text.is_whole && !text.text.is_uncertain)
    {
        for &file in text.tokenizations.iter().filter(|_| text.kind == Kind::Text) {
            let layer = &folder.layers[file];
            if layer.is_whole
                && (layer.needs_second_look || has_space_at_an_edge(layer, text))
                && let Some(document) = job.open(layer.path)
                && let Some(finding) = fault(folder, text_file, &Record::read(document, file, layer))
            {
                job.report(finding.cause(misfit(text)));
            }
        }
    }
}

fn has_space_at_an_edge(tokens: &Layer<'_>, text: &Layer<'_>) -> bool {
    let (mut cursor, kept) = (text.text.cursor(), text.text.kept.as_str());
    let selected = tokens.extents.iter().filter_map(|&(start, length)| cursor.select(start.into(), length.into()));
    selected
        .map(|bytes| &kept[bytes])
        .any(|token| token.starts_with(char::is_whitespace) || token.ends_with(char::is_whitespace))
}

fn extent(start: u64, length: u64) -> Option<Extent> {
    let (start, length) = (i64::from(u32::try_from(start).ok()?) - 1, i64::from(u32::try_from(length).ok()?));
    (length > 0).then_some(Extent { start, end: start + length })
}

/// The tokens in `record` that select some characters of the text in `text_file`, in the order of the text.
fn tokens<'a>(folder: &Folder<'_>, text_file: usize, record: &'a Record) -> Vec<(Extent, &'a Item)> {
    let (follower, text, mut stretches) = (Follower::new(folder), &folder.layers[text_file].text, Vec::new());
    let kept = if text.is_all_kept() { i64::MAX } else { text.kept.chars().count() as i64 };
    let token = |item: &'a Item| {
        stretches.clear();
        follower.characters(record, item, &mut stretches);
        let &[only] = &stretches[..] else { return None };
        Some((extent(only.start, only.length).filter(|extent| only.text == text_file && extent.end < kept)?, item))
    };
    let mut tokens: Vec<_> =
        record.items.iter().filter(|item| item.kind == NodeKind::Token).filter_map(token).collect();
    tokens.sort_by_key(|(extent, _)| extent.start);
    tokens
}

fn fault(folder: &Folder<'_>, text_file: usize, record: &Record) -> Option<Finding> {
    let (layer, text) = (&folder.layers[record.file], &folder.layers[text_file]);
    let (extents, items): (Vec<Extent>, Vec<&Item>) = tokens(folder, text_file, record).into_iter().unzip();
    let characters: Vec<char> = text.text.kept.chars().collect();
    let tokenized = Tokenized { text: &characters, tokens: &extents };
    let others = text.tokenizations.iter().flat_map(|&file| &folder.layers[file].extents);
    if !tokenized
        .looks_edited(&others.filter_map(|&(start, length)| extent(start.into(), length.into())).collect::<Vec<_>>())
    {
        return None;
    }
    let first = tokenized.first_off()?;
    let recounted = UNITS.iter().find_map(|&(unit, width)| Some((unit, recount(&tokenized, width)?)));
    let Alignment { edits, places } = match &recounted {
        Some((_, places)) => Alignment { edits: Vec::new(), places: Some(places.clone()) },
        None => tokenized.align(),
    };
    let amount = |gain: i64| counted(gain.unsigned_abs() as usize, "character", "characters");
    let undo = "restore the text as it was, or move the tokens; their ids must stay, since other layers point at them";
    let (message, help) = match (recounted, edits.first().and_then(|edit| edit.gain)) {
        (Some((unit, _)), _) => (
            format!("the positions of the tokens count {unit}, and not characters"),
            "count characters (Unicode code points), as PAULA does".to_owned(),
        ),
        (_, Some(0)) => (
            "this token does not line up with the words of the text".to_owned(),
            "the tokens after it do; correct its start or its length".to_owned(),
        ),
        (_, Some(gain)) => (
            format!("from here on the tokens start {} too {}", amount(gain), if gain > 0 { "early" } else { "late" }),
            format!(
                "the text seems to have {} {} after it was tokenized; {undo}",
                if gain > 0 { "gained" } else { "lost" },
                amount(gain)
            ),
        ),
        (_, None) => (
            "from here on the tokens do not line up with the words of the text".to_owned(),
            format!("the text seems to have been edited after it was tokenized; {undo}"),
        ),
    };
    let (start, length) = ((extents[first].start + 1) as u64, (extents[first].end - extents[first].start) as u64);
    let mut finding = layer.fault(&SHIFTED_TOKENS, numbers(record, items[first])?, message).help(help);
    finding.label = text.text.excerpt(start, length).map(|covered| format!("this token covers {}", quoted(&covered)));
    if let Some(bytes) = text.text.cursor().select(start, length) {
        finding = finding.related_in(text.path, text.text.span_of(bytes), "these characters");
    }
    for edit in edits.iter().skip(1).take(EDITS_SHOWN) {
        let label = match edit.gain {
            Some(gain @ 1..) => format!("here the text has gained {}", amount(gain)),
            Some(gain @ ..=-1) => format!("here the text has lost {}", amount(gain)),
            _ => "this token is off too".to_owned(),
        };
        finding = finding.related(numbers(record, items[edit.token])?, label);
    }
    finding.fix = places.and_then(|places| fix(record, &items, &extents, &places));
    Some(finding)
}

/// The places of the tokens if each character takes up `width` positions, provided that they all fit then.
fn recount(tokenized: &Tokenized<'_>, width: fn(char) -> usize) -> Option<Vec<Extent>> {
    let mut starts = vec![0];
    tokenized.text.iter().for_each(|&c| starts.push(starts[starts.len() - 1] + width(c) as i64));
    let character = |position: i64| starts.binary_search(&position).ok().map(|index| index as i64);
    let place = |token: &Extent| Some(Extent { start: character(token.start)?, end: character(token.end)? });
    let places: Vec<Extent> = tokenized.tokens.iter().map(place).collect::<Option<_>>()?;
    Tokenized { tokens: &places, ..*tokenized }.first_off().is_none().then_some(places)
}

/// Where the start and the length of a token are written. They are found from the end of the pointer, since the quotes
/// before them may be written as references.
fn numbers(record: &Record, token: &Item) -> Option<Span> {
    let pointer = record.get(token, Field::Href)?;
    let Selector::Characters { numbers, .. } = members(pointer.text).next()?.ok()?.selector else { return None };
    Some(Span::at(pointer.span.end.checked_sub((pointer.text.len() - numbers.start) as u64)?, numbers.len()))
}

fn fix(record: &Record, items: &[&Item], old: &[Extent], new: &[Extent]) -> Option<Fix> {
    let moved = items.iter().zip(old.iter().zip(new)).filter(|(_, (old, new))| old != new);
    let change = |(item, (_, new)): (&&Item, (_, &Extent))| {
        Some(Change::Replace {
            file: None,
            span: numbers(record, item)?,
            text: format!("{},{}", new.start + 1, new.end - new.start),
        })
    };
    let changes: Vec<Change> = moved.map(change).collect::<Option<_>>()?;
    Some(Fix {
        title: format!("Move {} to fit the text", counted(changes.len(), "token", "tokens")),
        certain: false,
        changes,
    })
}
