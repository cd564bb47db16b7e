//! The ids for a pointer: the nearest ones, and those whose id or word holds what has been typed.

use std::ops::Range;

use memchr::memmem;

use crate::formats::guide::{Choice, Context, Ids, words};

/// The most ids in one answer, and the most elements to look at on each side for them.
const LIMIT: usize = 100;
const REACH: usize = 20_000;

/// The ids of a file and its words, in lower case, for searching.
struct Catalogue {
    /// A line for each element that has an id.
    text: String,
    /// Where each line starts, and the number of its element.
    lines: Vec<(usize, usize)>,
}

impl Catalogue {
    fn new(context: &Context, ids: &Ids<'_>) -> Self {
        let (file, mut text, mut lines) = (&ids.file, String::new(), Vec::new());
        for element in file.sketch.elements() {
            let Some(id) = context.id(file, element) else { continue };
            lines.push((text.len(), element.index));
            text += &id.value().to_lowercase();
            if context.guide().is_word(element) {
                text.push('\t');
                text += &words::of_element(context, file, element.index).to_lowercase();
            }
            text.push('\n');
        }
        Self { text, lines }
    }

    /// The elements whose line holds `wanted`: those before element `centre` backwards, and the others forwards.
    fn find<'a>(
        &'a self,
        wanted: &'a str,
        centre: usize,
    ) -> (impl Iterator<Item = usize> + 'a, impl Iterator<Item = usize> + 'a) {
        let line = self.lines.partition_point(|&(_, index)| index < centre);
        let middle = self.lines.get(line).map_or(self.text.len(), |&(start, _)| start);
        let (before, after) = self.text.as_bytes().split_at(middle);
        let element = |at: usize| self.lines[self.lines.partition_point(|&(start, _)| start <= at) - 1].1;
        // Searching forwards is many times quicker, so the first half is gone through in pieces from its end.
        let pieces = self.lines[..line]
            .rchunks(2048)
            .scan(middle, |end, lines| Some(lines[0].0..std::mem::replace(end, lines[0].0)));
        let in_piece = move |piece: Range<usize>| {
            let found: Vec<usize> = memmem::find_iter(&before[piece.clone()], wanted).collect();
            found.into_iter().rev().map(move |at| element(piece.start + at))
        };
        (pieces.flat_map(in_piece), memmem::find_iter(after, wanted).map(move |at| element(middle + at)))
    }
}

/// The numbers from two lists that lead away from `centre`, by their distance from it.
fn nearest_first(centre: usize, before: impl Iterator<Item = usize>, after: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut found: Vec<usize> = after.take(LIMIT + 1).chain(before.take(LIMIT + 1)).collect();
    found.dedup();
    found.sort_by_key(|index| index.abs_diff(centre));
    found
}

/// With whether there are more, which only further typing brings.
pub(super) fn choices(context: &Context, mut ids: Ids<'_>, typed: &str) -> (Vec<Choice>, bool) {
    let others = std::mem::take(&mut ids.others);
    let (file, ids) = (&ids.file, &ids);
    let accepts = |index: &usize| {
        let element = file.sketch.element(*index);
        ids.within.contains(index) && (ids.accepts)(element) && context.id(file, element).is_some()
    };
    let own =
        file.sketch.before(context.offset).filter(|_| file.path == context.file.path && !ids.likeliest.is_empty());
    let centre = own.map_or(ids.likeliest.start, |own| own.index).clamp(ids.within.start, ids.within.end);
    let (start, end) = (ids.within.start.max(centre.saturating_sub(REACH)), ids.within.end.min(centre + REACH));
    let mut found = nearest_first(centre, (start..centre).rev().filter(accepts), (centre..end).filter(accepts));
    let is_partial = found.len() > LIMIT || (start..end) != ids.within;
    // A sentence reads best in its own order.
    let is_short = found.iter().filter(|index| ids.likeliest.contains(index)).count() <= LIMIT;
    found.sort_by_key(
        |&index| if ids.likeliest.contains(&index) { Ok(if is_short { index } else { 0 }) } else { Err(()) },
    );
    found.truncate(LIMIT);

    let choice = |index: usize| {
        let (element, words) = (file.sketch.element(index), words::of_element(context, file, index));
        let choice = Choice::new(&format!("{}{}", ids.prefix, context.id(file, element)?.value()));
        Some(choice.detail(if words.is_empty() { element.name() } else { &words }))
    };
    let mut choices: Vec<Choice> = found.into_iter().filter_map(choice).collect();
    let wanted = typed.rsplit('#').next().unwrap_or(typed).to_lowercase();
    if is_partial && !wanted.is_empty() {
        choices.retain(|it| it.value.to_lowercase().contains(&wanted) || it.detail.to_lowercase().contains(&wanted));
        if choices.len() < LIMIT {
            let catalogue = context.unit.memo.get(&file.path.to_string_lossy(), || Catalogue::new(context, ids));
            let (before, after) = catalogue.find(&wanted, centre);
            let before = before.take_while(|index| *index >= ids.within.start).filter(accepts);
            let after = after.take_while(|index| *index < ids.within.end).filter(accepts);
            choices.extend(nearest_first(centre, before, after).into_iter().take(LIMIT).filter_map(choice));
        }
    }
    choices.extend(others);
    (choices, is_partial)
}
