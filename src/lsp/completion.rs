//! Completion, from the grammar's state at the cursor and from the deep level.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, mpsc};

use serde_json::{Value, json};

use super::context::{Context, Spot};
use crate::diagnostic::wording::escape_markup;
use crate::formats::guide::words;
use crate::formats::guide::{Choice, Slot};
use crate::formats::{Job, Run};
use crate::schema::{Allowed, Matcher};
use crate::source::Overlay;
use crate::xml::chars::is_name_char;
use crate::xml::sketch::{Attribute, Element};

/// The most items in one answer. The editor asks again as the user types on.
const LIMIT: usize = 300;

/// The protocol's numbers for kinds of items.
const ELEMENT: u8 = 7;
const ATTRIBUTE: u8 = 10;
const VALUE: u8 = 12;

/// What may be written, and in place of what.
struct Offer {
    kind: u8,
    range: Range<usize>,
    choices: Vec<Choice>,
    /// The markup that is still missing around a choice.
    before: &'static str,
    after: &'static str,
}

impl Offer {
    fn new(kind: u8, range: Range<usize>, choices: Vec<Choice>) -> Self {
        Self { kind, range, choices, before: "", after: "" }
    }
}

pub(super) fn complete(context: &Context) -> Option<Value> {
    let Offer { kind, range, choices, before, after } = offer(context)?;
    let is_incomplete = choices.len() > LIMIT;
    let typed = &context.file.sketch.text[range.start..context.offset.max(range.start)];
    let extent = context.extent(range);
    let item = |(rank, choice): (usize, &Choice)| {
        let covered = choice.element.as_ref().map(|(file, index)| words::of_element(context, file, *index));
        json!({
            "label": choice.value,
            "kind": kind,
            "detail": covered.as_ref().filter(|words| !words.is_empty()).unwrap_or(&choice.detail),
            "sortText": format!("{rank:04}"),
            "insertTextFormat": if after.contains('$') { 2 } else { 1 },
            "textEdit": {"range": extent, "newText": format!("{before}{}{after}", escape_markup(&choice.value))},
        })
    };
    let wanted = choices.iter().filter(|choice| !is_incomplete || choice.value.contains(typed));
    Some(json!({"isIncomplete": is_incomplete, "items": wanted.take(LIMIT).enumerate().map(item).collect::<Vec<_>>()}))
}

fn offer(context: &Context) -> Option<Offer> {
    let (text, offset) = (&context.file.sketch.text, context.offset);
    let word = text[..offset].trim_end_matches(is_name_char).len()
        ..text.len() - text[offset..].trim_start_matches(is_name_char).len();
    if text[..word.start].ends_with("</") {
        let open = context.file.sketch.around(word.start - 2)?;
        let after = if text[word.end..].starts_with('>') { "" } else { ">" };
        return Some(Offer { after, ..Offer::new(ELEMENT, word, vec![Choice::new(open.written())]) });
    }
    Some(match context.spot()? {
        Spot::ElementName(element) => {
            Offer::new(ELEMENT, element.name_range(), elements(context, element.range().start))
        }
        // A closing quote and the `/` of an empty tag set off a request too.
        Spot::AttributeName(_, range) if !text[..range.start].ends_with(char::is_whitespace) => return None,
        Spot::AttributeName(element, range) => {
            let value = if context.takes_snippets { "=\"$0\"" } else { "=\"\"" };
            let after = if text[range.end..].trim_start().starts_with('=') { "" } else { value };
            Offer { after, ..Offer::new(ATTRIBUTE, range.clone(), attributes(context, element, range)) }
        }
        Spot::Value(element, attribute) => {
            Offer::new(VALUE, value_range(context, &attribute)?, values(context, element, &attribute))
        }
        Spot::Content(element) => in_content(context, element, word)?,
    })
}

fn in_content(context: &Context, element: Element<'_>, word: Range<usize>) -> Option<Offer> {
    let (text, offset) = (&context.file.sketch.text, context.offset);
    let line = &text[text[..offset].rfind(['>', '\n', '\r']).map_or(0, |at| at + 1)..offset];
    let start = offset - line.trim_start().len();
    let choices = context.guide().choices(context, Slot { element, attribute: None });
    if !choices.is_empty() {
        let rest = text[offset..].split(['<', '\n', '\r']).next().unwrap_or_default();
        return Some(Offer::new(VALUE, start..offset + rest.trim_end().len(), choices));
    }
    // Someone who types running text or a comment is not offered elements.
    let is_between_tags = text[..word.start].trim_end().ends_with('>');
    (is_between_tags && (word.is_empty() || text[..word.start].ends_with(char::is_whitespace)))
        .then(|| Offer { before: "<", ..Offer::new(ELEMENT, word.clone(), elements(context, word.start)) })
}

/// What a value replaces: all of the old one, or in a list of pointers the member at the cursor.
fn value_range(context: &Context, attribute: &Attribute<'_>) -> Option<Range<usize>> {
    let (text, whole, offset) = (&context.file.sketch.text, attribute.range.clone()?, context.offset);
    // With its closing quote still to come, a value seems to run on to the opening quote of the next one.
    let is_closed = attribute.is_closed && !attribute.raw.ends_with('=');
    // The protocol wants the range within one line.
    let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let line_end = text[offset..].find(['\n', '\r']).map_or(text.len(), |at| offset + at);
    let (start, end) = (whole.start.max(line_start), if is_closed { whole.end.min(line_end) } else { offset });
    if !attribute.raw.contains('#') {
        return Some(start..end);
    }
    let start = text[start..offset].rfind([' ', ',', '(']).map_or(start, |gap| start + gap + 1);
    Some(start..text[offset..end].find([' ', ',', ')']).map_or(end, |gap| offset + gap))
}

/// Runs the shallow level over the text before `cut`, and asks the matcher where it then stands.
fn ask<T: Default + Send + 'static>(
    context: &Context,
    cut: usize,
    question: impl Fn(&mut Matcher<'_>) -> T + Send + Sync + 'static,
) -> T {
    let path: Arc<Path> = context.file.path.as_path().into();
    let mut files = Overlay::over(context.run.sources.storage.clone());
    files.insert_text(&path, &context.file.sketch.text[..cut]);
    let (send, answers) = mpsc::channel();
    let probe = move |matcher: &mut Matcher<'_>| _ = send.send(question(matcher));
    let mut run = Run { is_deep: false, probe: Some(Arc::new(probe)), ..context.run.clone() };
    run.sources.storage = Arc::new(files);
    (context.format.definition().check)(&mut Job::new(&run, &context.unit, &[path]));
    answers.try_iter().next().unwrap_or_default()
}

fn required_first(mut allowed: Vec<Allowed>) -> Vec<Choice> {
    allowed.sort_by_key(|allowed| !allowed.is_required);
    allowed
        .iter()
        .map(|allowed| Choice::new(&allowed.name).detail(if allowed.is_required { "required" } else { "" }))
        .collect()
}

fn elements(context: &Context, at: usize) -> Vec<Choice> {
    required_first(ask(context, at, |matcher| matcher.allowed_elements()))
}

fn attributes(context: &Context, element: Element<'_>, typed: Range<usize>) -> Vec<Choice> {
    let name = element.written().to_owned();
    let mut choices =
        required_first(ask(context, element.range().start, move |matcher| matcher.allowed_attributes(&name)));
    choices.extend(context.guide().attributes(context, element));
    let mut seen: HashSet<String> =
        element.attributes().filter(|other| other.name_range != typed).map(|other| other.name.to_owned()).collect();
    choices.retain(|choice| seen.insert(choice.value.clone()));
    choices
}

fn values(context: &Context, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Choice> {
    let deep = context.guide().choices(context, Slot { element, attribute: Some(attribute) });
    if !deep.is_empty() {
        return deep;
    }
    let (name, attribute) = (element.written().to_owned(), attribute.name.to_owned());
    ask(context, element.range().start, move |matcher| matcher.allowed_values(&name, &attribute))
        .iter()
        .map(|value| Choice::new(value))
        .collect()
}
