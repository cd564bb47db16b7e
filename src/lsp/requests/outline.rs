//! The outline: divisions, tiers, segments and layers.

use gen_lsp_types::{BaseSymbolInformation, DocumentSymbol, DocumentSymbolResponse, SymbolInformation, SymbolKind};

use super::Question;
use crate::xml::sketch::Element;

/// Editors choke on an outline that is longer or deeper than this.
const LIMIT: usize = 10_000;
const DEPTH_LIMIT: usize = 32;

pub(in crate::lsp) fn symbols(question: &Question<'_>) -> Option<DocumentSymbolResponse> {
    let (file, guide) = (&question.context.file, question.context.guide());
    let entries = file.sketch.elements().filter_map(|element| {
        let title = guide.title(element)?.split_whitespace().collect::<Vec<_>>().join(" ");
        Some((element, if title.is_empty() { element.name().to_owned() } else { title.chars().take(60).collect() }))
    });
    let entries = entries.take(LIMIT).take_while(|_| !(question.is_cancelled)());
    if question.client.nests_symbols {
        return Some(nested(question, entries).into());
    }
    let flat = entries.map(|(element, name)| {
        let about = BaseSymbolInformation::new(name, SymbolKind::Namespace, None, None);
        SymbolInformation::new(None, question.location(file, element.range()), about)
    });
    Some(flat.collect::<Vec<_>>().into())
}

fn nested<'s>(question: &Question<'_>, entries: impl Iterator<Item = (Element<'s>, String)>) -> Vec<DocumentSymbol> {
    // The entries that are still open, each with where it ends.
    let (mut open, mut top) = (Vec::<(usize, DocumentSymbol)>::new(), Vec::new());
    let mut close_before = |offset: usize, open: &mut Vec<(usize, DocumentSymbol)>| {
        while let Some((_, symbol)) = open.pop_if(|(end, _)| *end <= offset) {
            open.last_mut().map_or(&mut top, |(_, parent)| parent.children.get_or_insert_default()).push(symbol);
        }
    };
    for (element, name) in entries {
        close_before(element.range().start, &mut open);
        if open.len() < DEPTH_LIMIT {
            let (range, selection) = (question.extent(element.range()), question.extent(element.name_range()));
            let detail = Some(element.name().to_owned());
            let symbol = DocumentSymbol::new(name, detail, SymbolKind::Namespace, None, None, range, selection, None);
            open.push((element.range().end, symbol));
        }
    }
    close_before(usize::MAX, &mut open);
    top
}
