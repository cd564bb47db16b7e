//! Completion, from the grammar's state at the cursor and from the format's guide.

mod grammar;
mod ids;
mod settings;
mod usage;

use std::collections::HashSet;
use std::ops::Range;

use gen_lsp_types::{
    Command, CompletionItem, CompletionItemKind as Kind, CompletionItemLabelDetails, CompletionList, InsertTextFormat,
    TextEdit,
};
pub(in crate::lsp) use settings::in_settings;

use super::{Question, Spot, spot};
use crate::diagnostic::wording::escape_markup;
use crate::formats::guide::{Choice, Context, Slot, Values, documentation};
use crate::lsp::protocol::Client;
use crate::project::Demand;
use crate::xml::chars::is_name_char;
use crate::xml::sketch::{Attribute, Element};

/// The characters after which an editor asks unbidden.
pub(in crate::lsp) const TRIGGERS: &str = "</\"'# [.";

/// The most items in one answer. The editor asks again as the user types on.
const LIMIT: usize = 300;

/// What may be written, and in place of what.
struct Offer<'s> {
    kind: Kind,
    range: Range<usize>,
    choices: Vec<Choice>,
    /// Whether there are more than those, so that what is typed next can bring others.
    is_partial: bool,
    /// Whether the choices are ids, which are also found by their words.
    are_ids: bool,
    /// The element that the names are offered in or for.
    owner: Option<Element<'s>>,
    /// The markup that is still missing around a choice.
    before: &'static str,
    after: &'static str,
}

impl Offer<'_> {
    fn new(kind: Kind, range: Range<usize>, choices: Vec<Choice>) -> Self {
        Self { kind, range, choices, is_partial: false, are_ids: false, owner: None, before: "", after: "" }
    }
}

/// The command that opens the list again once an item has been accepted.
fn ask_again(client: &Client) -> Option<Command> {
    Some(Command { title: "Suggest".to_owned(), command: client.suggest_command.clone()?, ..Command::default() })
}

/// `trigger` is the character that has made the editor ask.
pub(in crate::lsp) fn complete(question: &Question<'_>, trigger: Option<&str>) -> Option<CompletionList> {
    let (context, client) = (&question.context, question.client);
    // These are typed all the time in running text.
    if matches!(trigger, Some(" " | "[" | ".")) && !matches!(spot(context)?, Spot::AttributeName(..) | Spot::Value(..))
    {
        return None;
    }
    let mut offer = offer(question)?;
    let mut seen = HashSet::new();
    offer.choices.retain(|choice| seen.insert(choice.value.clone()));
    if offer.choices.len() > LIMIT {
        let typed = context.file.sketch.text[offer.range.start..context.offset.max(offer.range.start)].to_lowercase();
        offer.choices.retain(|choice| offer.are_ids || choice.value.to_lowercase().contains(&typed));
        offer.choices.truncate(LIMIT);
        offer.is_partial = true;
    }
    let (extent, format) = (question.extent(offer.range.clone()), context.unit.format);
    let is_in_apostrophes = context.file.sketch.text[..offer.range.start].ends_with('\'');
    let item = |(rank, choice): (usize, &Choice)| {
        let detail = Some(choice.detail.clone()).filter(|detail| !detail.is_empty());
        let meaning = offer.owner.and_then(|owner| match offer.kind {
            Kind::Property => documentation::of_attribute(format, owner.name(), &choice.value),
            _ => documentation::of_element(format, owner.name(), &choice.value),
        });
        let text = format!("{}{}{}", offer.before, escape_markup(&choice.value), offer.after);
        let text = if is_in_apostrophes { text.replace('\'', "&apos;") } else { text };
        let (is_snippet, goes_on) = (offer.after.contains('$'), offer.are_ids && choice.value.ends_with('#'));
        let needs =
            choice.needs.as_ref().map(|(at, text)| vec![TextEdit::new(question.extent(*at..*at), text.clone())]);
        CompletionItem {
            label: choice.value.clone(),
            kind: Some(offer.kind),
            label_details: (client.shows_label_details && detail.is_some())
                .then(|| CompletionItemLabelDetails { detail: None, description: detail.clone() }),
            detail,
            documentation: meaning.map(|meaning| meaning.to_owned().into()),
            sort_text: Some(format!("{rank:04}")),
            filter_text: offer.are_ids.then(|| format!("{} {}", choice.value, choice.detail)),
            insert_text_format: is_snippet.then_some(InsertTextFormat::Snippet),
            text_edit: Some(TextEdit::new(extent, text).into()),
            additional_text_edits: needs,
            command: ask_again(client).filter(|_| is_snippet || goes_on),
            ..CompletionItem::default()
        }
    };
    let items = offer.choices.iter().enumerate().map(item).collect();
    Some(CompletionList { is_incomplete: offer.is_partial, items, ..CompletionList::default() })
}

fn offer<'s>(question: &'s Question<'_>) -> Option<Offer<'s>> {
    let context = &question.context;
    let (text, offset) = (&context.file.sketch.text, context.offset);
    let word = text[..offset].trim_end_matches(is_name_char).len()
        ..text.len() - text[offset..].trim_start_matches(is_name_char).len();
    if text[..word.start].ends_with("</") {
        let open = context.file.sketch.around(word.start - 2)?;
        let after = if text[word.end..].starts_with('>') { "" } else { ">" };
        return Some(Offer { after, ..Offer::new(Kind::Class, word, vec![Choice::new(open.written())]) });
    }
    match spot(context)? {
        Spot::ElementName(element) => {
            Some(elements(context, element.parent()?, element.range().start, element.name_range()))
        }
        // A closing quote and the `/` of an empty tag set off a request too.
        Spot::AttributeName(_, range) if !text[..range.start].ends_with(char::is_whitespace) => None,
        Spot::AttributeName(element, range) => Some(attributes(question, element, range)),
        Spot::Value(element, attribute) => {
            let slot = Slot { element, attribute: Some(&attribute) };
            let values = context.guide().values(context, slot);
            let range = value_range(context, &attribute, matches!(&values, Values::Ids(ids) if ids.is_list))?;
            let (choices, is_partial, are_ids) = match values {
                Values::Ids(ids) => {
                    let (choices, is_partial) = ids::choices(context, ids, &text[range.start..offset]);
                    (choices, is_partial, true)
                }
                listed => (labels(question, slot, listed), false, false),
            };
            Some(Offer { is_partial, are_ids, ..Offer::new(Kind::Value, range, choices) })
        }
        Spot::Content(element) => in_content(question, element, word),
    }
}

fn in_content<'s>(question: &'s Question<'_>, element: Element<'s>, word: Range<usize>) -> Option<Offer<'s>> {
    let context = &question.context;
    let (text, offset, slot) = (&context.file.sketch.text, context.offset, Slot { element, attribute: None });
    if context.guide().layer(slot).is_some() {
        let line = &text[text[..offset].rfind(['>', '\n', '\r']).map_or(0, |at| at + 1)..offset];
        let rest = text[offset..].split(['<', '\n', '\r']).next().unwrap_or_default();
        let range = offset - line.trim_start().len()..offset + rest.trim_end().len();
        return Some(Offer::new(Kind::Value, range, labels(question, slot, context.guide().values(context, slot))));
    }
    // Someone who types running text or a comment is not offered elements.
    let is_between_tags = text[..word.start].trim_end().ends_with('>');
    (is_between_tags && (word.is_empty() || text[..word.start].ends_with(char::is_whitespace)))
        .then(|| Offer { before: "<", ..elements(context, element, word.start, word) })
}

/// What a value replaces: all of the old one, or in a list of pointers the member at the cursor.
fn value_range(context: &Context, attribute: &Attribute<'_>, is_list: bool) -> Option<Range<usize>> {
    let (text, whole, offset) = (&context.file.sketch.text, attribute.range.clone()?, context.offset);
    // With its closing quote still to come, a value seems to run on to the opening quote of the next one.
    let is_closed = attribute.is_closed && !attribute.raw.ends_with('=');
    // The protocol wants the range within one line.
    let start = text[whole.start..offset].rfind(['\n', '\r']).map_or(whole.start, |at| whole.start + at + 1);
    let end = text[offset..whole.end].find(['\n', '\r']).map_or(whole.end, |at| offset + at);
    let end = if is_closed { end } else { offset };
    if !is_list && !attribute.raw.contains('#') {
        return Some(start..end);
    }
    let start = text[start..offset].rfind([' ', ',', '(']).map_or(start, |gap| start + gap + 1);
    Some(start..text[offset..end].find([' ', ',', ')']).map_or(end, |gap| offset + gap))
}

/// The elements that may start at `at`, in place of the name in `range`.
fn elements<'s>(context: &'s Context, parent: Element<'s>, at: usize, range: Range<usize>) -> Offer<'s> {
    let mut choices = grammar::elements(context, parent, at);
    context.guide().admit_elements(context, parent, &mut choices);
    usage::rank_elements(parent, at, &mut choices);
    Offer { owner: Some(parent), ..Offer::new(Kind::Class, range, choices) }
}

fn attributes<'s>(question: &'s Question<'_>, element: Element<'s>, typed: Range<usize>) -> Offer<'s> {
    let context = &question.context;
    let mut choices = grammar::attributes(context, element);
    context.guide().admit_attributes(context, element, &mut choices);
    choices.retain(|choice| element.attributes().all(|other| other.name_range == typed || other.name != choice.value));
    // A DTD lists the declaration of a prefix as an attribute, also where it has been declared further out.
    choices.retain(|it| {
        !it.value.starts_with("xmlns") || element.ancestors().all(|above| above.attribute(&it.value).is_none())
    });
    usage::rank_attributes(element, &mut choices);
    let value = if question.client.takes_snippets { "=\"$1\"$0" } else { "=\"\"" };
    let after = if context.file.sketch.text[typed.end..].trim_start().starts_with('=') { "" } else { value };
    Offer { after, owner: Some(element), ..Offer::new(Kind::Property, typed, choices) }
}

/// The values that the format, the schema and the project all allow; without a list of them, those in use.
fn labels(question: &Question<'_>, slot: Slot<'_>, values: Values<'_>) -> Vec<Choice> {
    let context = &question.context;
    let layer = context.guide().layer(slot);
    let settings = question.index.settings(context);
    let mut rules = settings.map(|it| it.layer_rules(&context.unit.path, context.unit.format)).unwrap_or_default();
    rules.retain(|rule| layer.as_ref().is_some_and(|layer| *rule.layer == layer.name));
    let mut choices = match values {
        Values::Open(mut known) => {
            let mut listed =
                slot.attribute.map(|it| grammar::values(context, slot.element, it.name)).unwrap_or_default();
            let is_open = listed.is_empty();
            context.guide().admit_values(context, slot, &mut listed);
            known.extend(listed);
            for rule in &rules {
                if let Demand::Values(tagset) = &rule.demand {
                    known.extend(Choice::of_tagset(tagset));
                }
            }
            known.extend(layer.iter().filter(|_| is_open).flat_map(|layer| usage::values(context, slot, layer)));
            known
        }
        Values::Closed(choices) => choices,
        Values::Ids(_) => Vec::new(),
    };
    choices.retain(|choice| rules.iter().all(|rule| rule.allows(&choice.value)));
    choices
}
