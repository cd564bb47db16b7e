//! Completion, from the grammar's state at the cursor and from the deep level.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, mpsc};

use serde_json::{Value, json};

use super::context::{Context, Spot};
use super::knowledge::{Choice, Slot};
use super::sketch::{Attribute, Element};
use crate::diagnostic::wording::escape_markup;
use crate::formats::{Job, Run};
use crate::schema::{Allowed, Matcher};
use crate::source::Overlay;
use crate::xml::chars::is_name_char;

/// The most items in one answer. The editor asks again as the user types on.
const LIMIT: usize = 300;

/// The protocol's numbers for kinds of items.
const ELEMENT: u8 = 7;
const ATTRIBUTE: u8 = 10;
const VALUE: u8 = 12;

pub(super) fn complete(context: &Context) -> Option<Value> {
    let (text, offset) = (&context.file.sketch.text, context.offset);
    let word_start = text[..offset].trim_end_matches(is_name_char).len();
    let (kind, range, choices) = match context.spot()? {
        Spot::Content(element) if text[..word_start].ends_with("</") => {
            (ELEMENT, word_start..offset, vec![Choice::new(element.written())])
        }
        Spot::ElementName(element) => (ELEMENT, element.name_range(), elements(context, element.range().start)),
        Spot::AttributeName(element, range) => (ATTRIBUTE, range.clone(), attributes(context, element, range)),
        Spot::Value(element, attribute) => {
            (VALUE, value_range(context, &attribute)?, values(context, element, &attribute))
        }
        Spot::Content(element) => match context.knowledge().choices(context, Slot { element, attribute: None }) {
            choices if choices.is_empty() => (ELEMENT, word_start..offset, elements(context, word_start)),
            choices => (VALUE, text[..offset].rfind(['>', '\n']).map_or(offset, |at| at + 1)..offset, choices),
        },
    };
    let is_incomplete = choices.len() > LIMIT;
    let typed = &text[range.start..offset.max(range.start)];
    let opening = if kind == ELEMENT && !text[..range.start].ends_with(['<', '/']) { "<" } else { "" };
    let closing = if kind == ATTRIBUTE && !text[range.end..].starts_with('=') { "=\"\"" } else { "" };
    let extent = context.extent(range);
    let item = |(rank, choice): (usize, &Choice)| {
        let new_text = format!("{opening}{}{closing}", escape_markup(&choice.value));
        json!({"label": choice.value, "kind": kind, "detail": choice.detail, "sortText": format!("{rank:04}"), "textEdit": {"range": extent, "newText": new_text}})
    };
    let wanted = choices.iter().filter(|choice| !is_incomplete || choice.value.contains(typed));
    Some(json!({"isIncomplete": is_incomplete, "items": wanted.take(LIMIT).enumerate().map(item).collect::<Vec<_>>()}))
}

/// What a value replaces: all of the old one, or in a list of pointers the member at the cursor.
fn value_range(context: &Context, attribute: &Attribute<'_>) -> Option<Range<usize>> {
    let (text, whole) = (&context.file.sketch.text, attribute.range.clone()?);
    let end = if attribute.is_closed { whole.end } else { context.offset };
    if !attribute.raw.contains('#') {
        return Some(whole.start..end);
    }
    let start = text[whole.start..context.offset].rfind(' ').map_or(whole.start, |space| whole.start + space + 1);
    Some(start..text[context.offset..end].find(' ').map_or(end, |space| context.offset + space))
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
    choices.extend(context.knowledge().attributes(context, element));
    let mut seen: HashSet<String> =
        element.attributes().filter(|other| other.name_range != typed).map(|other| other.name.to_owned()).collect();
    choices.retain(|choice| seen.insert(choice.value.clone()));
    choices
}

fn values(context: &Context, element: Element<'_>, attribute: &Attribute<'_>) -> Vec<Choice> {
    let deep = context.knowledge().choices(context, Slot { element, attribute: Some(attribute) });
    if !deep.is_empty() {
        return deep;
    }
    let (name, attribute) = (element.written().to_owned(), attribute.name.to_owned());
    ask(context, element.range().start, move |matcher| matcher.allowed_values(&name, &attribute))
        .iter()
        .map(|value| Choice::new(value))
        .collect()
}
