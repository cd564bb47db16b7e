//! Inlay hints: the words that each pointer stands for.

use gen_lsp_types::InlayHint;

use super::Question;
use crate::formats::guide::words;
use crate::lsp::buffer::Position;

/// The most hints in one answer, for editors that ask for a whole file, and the most characters in one.
const LIMIT: usize = 5000;
const WIDTH: usize = 40;

/// The hints from the cursor to `end`.
pub(in crate::lsp) fn up_to(question: &Question<'_>, end: Position) -> Vec<InlayHint> {
    let (context, file) = (&question.context, &question.context.file);
    let (end, first) = (question.index.offset(file, end), file.sketch.before(context.offset).map_or(0, |it| it.index));
    let elements = (first..file.sketch.count()).map(|index| file.sketch.element(index));
    let elements = elements.take_while(|element| element.range().start <= end && !(question.is_cancelled)());
    let attributes = elements.flat_map(|element| element.attributes().map(move |attribute| (element, attribute)));
    let hints = attributes.filter_map(|(element, attribute)| {
        let after = attribute.range.as_ref().filter(|_| attribute.is_closed)?.end + 1;
        let links = context.guide().links(context, file, element, &attribute);
        let words =
            (!links.is_empty() && (context.offset..=end).contains(&after)).then(|| words::of_links(context, links))?;
        // The tag may say it already.
        let is_news = !words.is_empty() && element.attributes().all(|other| other.value() != words);
        is_news.then(|| hint(question.extent(after..after).start, &words))
    });
    hints.take(LIMIT).collect()
}

fn hint(position: Position, words: &str) -> InlayHint {
    let cut = words.char_indices().nth(WIDTH).map(|(at, _)| words[..at].rfind(' ').unwrap_or(at));
    let label = cut.map_or_else(|| words.to_owned(), |cut| format!("{} …", &words[..cut]));
    InlayHint::new(position, label.into(), None, None, None, Some(true), None, None)
}
