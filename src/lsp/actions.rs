//! Quick fixes.

use serde::Deserialize;
use serde_json::{Value, json};

use super::buffer::Extent;
use super::findings::{Action, Item};
use super::workspace::OpenDocument;
use crate::source::line_end;
use crate::xml::sketch::Sketch;

/// The actions for the items that touch `wanted`.
pub(super) fn at<'a>(
    document: &mut OpenDocument,
    items: impl Iterator<Item = &'a Item>,
    wanted: Extent,
    can_create: bool,
) -> Vec<Value> {
    let touches = |item: &&Item| {
        let extent = item.extent.unwrap_or_default();
        extent.start <= wanted.end && wanted.start <= extent.end
    };
    let items: Vec<&Item> = items.filter(touches).collect();
    let text = document.buffer.text();
    // The addresses in Turtle look like tags, but its comments are not those of XML.
    let is_xml = text.trim_start_matches('\u{FEFF}').trim_start().starts_with('<') && !document.uri.ends_with(".ttl");
    let sketch = Sketch::new(if is_xml && !items.is_empty() { text.to_owned() } else { String::new() });
    let mut actions = Vec::new();
    for item in items {
        let fix = item.fix.clone().filter(|fix| can_create || fix.creates.is_empty());
        let own = [fix.map(|fix| with_end_tag(document, &sketch, fix)), ignore(document, &sketch, item)];
        actions.extend(own.iter().flatten().map(|action| code_action(action, item)));
    }
    actions
}

/// A fix that only renames a start tag must rename the end tag too.
fn with_end_tag(document: &mut OpenDocument, sketch: &Sketch, mut fix: Action) -> Action {
    if let Some(edits) = fix.edits.get_mut(&document.uri)
        && let [edit] = &edits[..]
        && let Ok(extent) = Extent::deserialize(&edit["range"])
        && let range = (document.buffer.offset(extent.start)..document.buffer.offset(extent.end))
        && let Some(element) = sketch.before(range.start).filter(|element| element.name_range() == range)
        && let Some(end) = element.end_name_range()
    {
        edits.push(json!({"range": document.buffer.extent(end), "newText": edit["newText"]}));
    }
    fix
}

fn ignore(document: &mut OpenDocument, sketch: &Sketch, item: &Item) -> Option<Action> {
    // The reader of RDF/XML drops comments.
    sketch.elements().next().filter(|root| root.name() != "RDF")?;
    let code = item.rule.filter(|_| item.is_ignorable)?.code();
    let (start, end) = item.extent.map(|at| (document.buffer.offset(at.start), document.buffer.offset(at.end)))?;
    let start = sketch.around(start)?.ancestors().find(|element| end <= element.range().end)?.range().start;
    let text = &sketch.text;
    let before = text[..start].trim_end_matches([' ', '\t']);
    let gap = if before.ends_with(['\n', '\r']) {
        format!("{}{}", line_end(text), &text[before.len()..start])
    } else {
        String::new()
    };
    let comment = format!("<!-- annolint-ignore {code} -->{gap}");
    let edit = json!({"newText": comment, "range": document.buffer.extent(start..start)});
    let edits = [(document.uri.clone(), vec![edit])].into();
    Some(Action { title: format!("Ignore {code} here"), is_certain: false, creates: Vec::new(), edits })
}

fn code_action(action: &Action, item: &Item) -> Value {
    let edit = if action.creates.is_empty() {
        json!({"changes": action.edits})
    } else {
        let creates = action.creates.iter().map(|uri| json!({"kind": "create", "uri": uri}));
        let edits = action
            .edits
            .iter()
            .map(|(uri, edits)| json!({"textDocument": {"uri": uri, "version": null}, "edits": edits}));
        json!({"documentChanges": creates.chain(edits).collect::<Vec<_>>()})
    };
    json!({"title": action.title, "kind": "quickfix", "isPreferred": action.is_certain, "diagnostics": [item.diagnostic], "edit": edit})
}
