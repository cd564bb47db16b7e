//! `required`.

use std::sync::Arc;

use super::{Layer, document_fault, fault, named};
use crate::annotation::{Graph, Kind};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Cause, Finding, rules};

rules! {
    /// A word or a document lacks a layer that the project requires.
    ///
    /// With `required = true` in the layer's table of `annolint.toml`, every word must have a layer such as `pos` or
    /// `lemma`, and every document must have a layer of spans or links, or a tier. A document that has none of the
    /// layer is reported once, and not word by word. Add the annotation. If the layer is not meant for this document,
    /// limit the table with `formats` or an `[[override]]`.
    MISSING = "layer::missing", Error;
}

/// The document has nothing of the layer.
pub(super) fn absent(graph: &Graph, layer: &str) -> Finding {
    let help = match nearest(layer, graph.layer_names()) {
        Some(near) => format!("it has {}; if that is the same layer, rename it", quoted(near)),
        None => "add the layer; `annolint profile` shows which layers a document has".to_owned(),
    };
    document_fault(&MISSING, graph, format!("this document lacks the required layer {}", quoted(layer)))
        .help(help)
        .cause(Cause::in_document(format!("{} {layer}", MISSING.code())))
}

pub(super) fn judge(layer: Layer<'_>, out: &mut Vec<Finding>) {
    let graph = layer.graph;
    if layer.members(Kind::Word).next().is_none() || !graph.is_whole {
        return;
    }
    let cause = Cause::in_document(format!("{} {}", MISSING.code(), layer.name()));
    let cause = Arc::new(cause.named(format!("{{count}} words have no {}", layer.quoted())));
    for word in graph.nodes_of(Kind::Word).filter(|&word| !layer.is_on(word)) {
        let finding = fault(&MISSING, graph.place(word), format!("{} has no {}", named(graph, word), layer.quoted()));
        out.push(finding.help("the project requires this layer on every word").cause(cause.clone()));
    }
}
