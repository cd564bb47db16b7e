//! Tokens must select characters of a primary text.

use crate::diagnostic::wording::{counted, grouped, quoted};
use crate::diagnostic::{Cause, Finding, Span, rules};
use crate::formats::Job;
use crate::formats::paula::model::{EXCERPT, Folder, Kind, Layer};

rules! {
    /// A token reaches outside its primary text.
    ///
    /// In `string-range(//body,'',6,2)` the first number is the position of the token's first character, counted from
    /// 1, and the second is its length. Characters are Unicode code points of the parsed text: `&amp;` is one, and so
    /// is a Windows line end. Most often the text was edited after it was tokenized, or the exporter counted bytes. A
    /// range that fits when counted in UTF-16 units, as Java programs such as Pepper do, is a warning.
    RANGE_OUTSIDE_TEXT = "paula::range-outside-text", Error;

    /// A list of marks selects characters of a primary text, but its type is not `tok`.
    ///
    /// Only tokens may point into the text, and tools know a tokenization by `<markList type="tok">` (chapter 6). Set
    /// the type, or make the marks point at tokens.
    TOKENIZATION_TYPE = "paula::tokenization-type", Error;
}

/// A node's id in quotes, and for a token its text: "`tok_2` (`mill`)".
pub(crate) fn describe(folder: &Folder<'_>, file: usize, node: u32) -> String {
    let layer = &folder.layers[file];
    let id = quoted(&layer.nodes.id(node));
    let text = layer.base.zip(layer.extents.get(node as usize));
    match text.and_then(|(base, &(start, length))| folder.layers[base].text.excerpt(start.into(), length.into())) {
        Some(text) => format!("{id} ({})", quoted(&text)),
        None => id,
    }
}

/// The cause of all that follows from `text` not being the one that its tokens were made for.
pub(super) fn misfit(text: &Layer<'_>) -> Cause {
    Cause::in_document(format!("{} {}", RANGE_OUTSIDE_TEXT.code(), text.name))
}

/// The fault in a string-range that `layer`, a primary text, does not hold.
pub(crate) fn range_fault(layer: &Layer<'_>, start: u64, length: u64, span: Span) -> Option<Finding> {
    if start == 0 {
        let finding = Finding::new(&RANGE_OUTSIDE_TEXT, span, "the token starts at position 0, before the text");
        return Some(
            finding
                .help("positions count from 1; if the exporter counts from 0, every token is off by one")
                .cause(misfit(layer)),
        );
    }
    let text = &layer.text;
    if !layer.is_whole || text.is_uncertain {
        return None;
    }
    let last = (start - 1).saturating_add(length);
    let number = |number: u64| grouped(usize::try_from(number).unwrap_or(usize::MAX));
    let size = counted(text.length as usize, "character", "characters");
    let reach = match length {
        _ if start.max(length) == u64::MAX => "the token has a huge number".to_owned(),
        0 => format!("the empty token stands at position {}", number(start)),
        _ => format!("the token ends at character {}", number(last)),
    };
    let ending = match text.excerpt(text.length.saturating_sub(EXCERPT) + 1, EXCERPT) {
        Some(ending) => format!("the text ends with {}", quoted(&ending)),
        None => "the text ends here".to_owned(),
    };
    let finding = Finding::new(&RANGE_OUTSIDE_TEXT, span, format!("{reach}, but the text has only {size}"))
        .label(match text.excerpt(start, length) {
            Some(inside) => format!("only {} lies within the text", quoted(&inside)),
            None => "beyond the end of the text".to_owned(),
        })
        .related_in(layer.path, text.end, ending)
        .cause(misfit(layer).named(format!("the tokens go on after the end of the text in {}", layer.quoted_name())));
    Some(if last <= text.utf16_length {
        let help = "it fits if counted in UTF-16 units, as Java programs do, where an emoji or a rare letter counts twice; \
                    PAULA counts code points, so tools will disagree on the tokens after such a character";
        finding.help(help).warning()
    } else if last <= text.byte_length {
        finding.help("it would fit if counted in bytes; count characters (Unicode code points) instead")
    } else {
        finding
            .help("the numbers are the start, from 1, and the length; if the text was cut short or edited, restore it")
    })
}

/// Takes a list of spans that selects characters for the tokenization that it is meant to be.
pub(crate) fn recognise_tokenization(folder: &mut Folder<'_>, file: usize, job: &mut Job<'_>) {
    let layer = &folder.layers[file];
    let is_over_text = layer.base.is_some_and(|base| folder.layers[base].kind == Kind::Text);
    if layer.kind == Kind::Spans && layer.head.starts_with_characters && is_over_text {
        let message = format!("these marks are tokens, but their type is {}, not `tok`", quoted(layer.type_name()));
        let finding = layer.fault(&TOKENIZATION_TYPE, layer.type_span(), message);
        job.report(
            finding.help("only a list of the type `tok` may point into the primary text; set the type to `tok`"),
        );
        folder.layers[file].kind = Kind::Tokens;
    }
}
