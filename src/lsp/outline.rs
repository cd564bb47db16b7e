//! The outline: divisions, tiers, segments and layers.

use serde_json::{Value, json};

use super::context::Context;

/// Editors choke on an outline that is longer or deeper than this.
const LIMIT: usize = 10_000;
const DEPTH_LIMIT: usize = 32;
/// The protocol's symbol kind `Namespace`.
const KIND: u8 = 3;

pub(super) fn symbols(context: &Context) -> Option<Value> {
    // The entries that are still open, each with where it ends. The first stands for the document.
    let mut open = vec![(usize::MAX, json!({"children": []}))];
    let close_before = |offset: usize, open: &mut Vec<(usize, Value)>| {
        while let Some((_, symbol)) = open.pop_if(|(end, _)| *end <= offset) {
            open.last_mut()?.1["children"].as_array_mut()?.push(symbol);
        }
        Some(())
    };
    let titled = context.file.sketch.elements().filter_map(|element| Some((element, context.guide().title(element)?)));
    for (element, title) in titled.take(LIMIT) {
        close_before(element.range().start, &mut open)?;
        if open.len() <= DEPTH_LIMIT {
            let title: String = title.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(60).collect();
            let name = if title.is_empty() { element.name() } else { &title };
            let (range, selection) = (context.extent(element.range()), context.extent(element.name_range()));
            let symbol = json!({"name": name, "detail": element.name(), "kind": KIND, "range": range, "selectionRange": selection, "children": []});
            open.push((element.range().end, symbol));
        }
    }
    close_before(context.file.sketch.text.len(), &mut open)?;
    Some(open.pop()?.1["children"].take())
}
