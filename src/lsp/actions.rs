//! Quick fixes.

use serde_json::{Value, json};

use super::buffer::Extent;
use super::findings::{Action, Item};
use super::sketch::Sketch;
use super::workspace::OpenDocument;
use crate::source::line_end;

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
    let (mut actions, mut sketch) = (Vec::new(), None);
    for item in items.filter(touches) {
        let ignore = ignore(document, item, &mut sketch);
        let own = item.fix.iter().filter(|fix| can_create || fix.creates.is_empty()).chain(&ignore);
        actions.extend(own.map(|action| code_action(action, item)));
    }
    actions
}

fn ignore(document: &mut OpenDocument, item: &Item, sketch: &mut Option<Sketch>) -> Option<Action> {
    // Ill-formed XML and broken settings have to be mended.
    let code = item.rule.filter(|rule| !matches!(rule.area(), "xml" | "io"))?.code();
    let offset = document.buffer.offset(item.extent?.start);
    let text = document.buffer.text();
    let start = sketch.get_or_insert_with(|| Sketch::new(text.to_owned())).around(offset)?.range().start;
    let before = text[..start].trim_end_matches([' ', '\t']);
    let gap = if before.ends_with(['\n', '\r']) {
        format!("{}{}", line_end(text), &text[before.len()..start])
    } else {
        String::new()
    };
    let edit = json!({"newText": format!("<!-- annolint-ignore {code} -->{gap}"), "range": document.buffer.extent(start..start)});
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
