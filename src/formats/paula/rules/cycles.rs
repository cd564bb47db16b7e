//! Hierarchies, and pointing relations of one type, must not run in a circle.

use std::collections::BTreeMap;

use super::text::describe;
use crate::annotation::cycles::Search;
use crate::diagnostic::wording::{grouped, quoted};
use crate::diagnostic::{Finding, Rule, rules};
use crate::formats::Job;
use crate::formats::paula::model::{Edge, Folder, Kind};
use crate::xml::IdTable;

rules! {
    /// A struct is its own descendant.
    ///
    /// Structs form directed acyclic graphs (chapter 7), also across files, and tools that walk a hierarchy never
    /// finish on a cycle. Remove or redirect one of the edges shown. A cycle that needs edges of several types is a
    /// warning. Cycles that share a node are reported one at a time.
    DOMINANCE_CYCLE = "paula::dominance-cycle", Error;

    /// Pointing relations of one type lead back to where they start.
    ///
    /// Relations of the same type may not form a cycle (chapter 10), also across files. Remove or reverse one of those
    /// shown; for an alignment in both directions, give each direction its own type. A cycle that needs files of
    /// several namespaces is a warning. Cycles that share a node are reported one at a time.
    RELATION_CYCLE = "paula::relation-cycle", Error;
}

/// The most edges of a cycle that are shown.
const SHOWN: usize = 8;

pub(super) fn check(folder: &mut Folder<'_>, job: &mut Job<'_>) {
    // Dominance is one graph, under `None`; pointing relations are one for each type.
    let mut graphs: BTreeMap<Option<String>, Vec<Edge>> = BTreeMap::new();
    let mut namespaces = IdTable::default();
    for layer in folder.layers.iter_mut().filter(|layer| !layer.edges.is_empty()) {
        let mut edges = std::mem::take(&mut layer.edges);
        let name = matches!(layer.kind, Kind::Relations | Kind::Feats).then(|| layer.type_name().to_owned());
        if name.is_some() {
            let (Ok(namespace) | Err(namespace)) = namespaces.insert(layer.namespace(), ());
            edges.iter_mut().for_each(|edge| edge.strand = namespace.0);
        }
        match graphs.entry(name).or_default() {
            graph if graph.is_empty() => *graph = edges,
            graph => graph.append(&mut edges),
        }
    }
    let mut search = Search::new(folder.node_count());
    for (name, edges) in &graphs {
        for mut component in search.cyclic_components(edges, Edge::ends) {
            component.sort_by_key(|edge| edge.strand);
            let strands = component.chunk_by(|a, b| a.strand == b.strand);
            let strict: Vec<Vec<Edge>> =
                strands.flat_map(|strand| search.cyclic_components(strand, Edge::ends)).collect();
            let is_mixed = strict.is_empty();
            for component in if is_mixed { vec![component] } else { strict } {
                let cycle = search.cycle(&component, suspect(&component), Edge::ends);
                job.report(fault(folder, name.as_deref(), &cycle, is_mixed));
            }
        }
    }
}

/// The edge that is most likely the wrong one: the last of those that run against the direction of most.
fn suspect(component: &[Edge]) -> usize {
    let runs_forward = |edge: &Edge| edge.from < edge.to;
    let mostly_forward = 2 * component.iter().filter(|edge| runs_forward(edge)).count() >= component.len();
    component.iter().rposition(|edge| runs_forward(edge) != mostly_forward).unwrap_or(component.len() - 1)
}

fn fault(folder: &Folder<'_>, relation: Option<&str>, cycle: &[Edge], is_mixed: bool) -> Finding {
    let name = |number: u32| {
        let (file, node) = folder.node(number);
        describe(folder, file, node)
    };
    let path = |edge: &Edge| folder.layers[edge.file as usize].path;
    let step = |edge: &Edge| format!("from {} to {}", name(edge.from), name(edge.to));
    let mut stops: Vec<String> = cycle.iter().take(SHOWN).map(|edge| name(edge.from)).collect();
    if cycle.len() > SHOWN {
        stops.push(format!("{} more", grouped(cycle.len() - SHOWN)));
    }
    let route = format!("{} → {}", stops.join(" → "), stops[0]);
    let (rule, subject): (&Rule, _) = match relation {
        Some(name) => (&RELATION_CYCLE, format!("relations of the type {} form", quoted(name))),
        None => (&DOMINANCE_CYCLE, "the hierarchy has".to_owned()),
    };
    let help = match (relation, is_mixed) {
        (None, false) => "nothing can be a part of itself; remove or redirect one of these edges",
        (None, true) => {
            "the edges have different types, which some tools allow and others do not; remove one if you can"
        }
        (Some(_), false) => "remove or reverse one of these relations, or move it to a list of another type",
        (Some(_), true) => {
            "the files have different namespaces, but not all tools keep those apart; give each its own type"
        }
    };
    let first = &cycle[0];
    let finding = Finding::new(rule, first.span.get(), format!("{subject} a cycle: {route}")).in_file(path(first));
    let finding = cycle[1..].iter().take(SHOWN - 1).fold(finding.label(step(first)).help(help), |finding, edge| {
        finding.related_in(path(edge), edge.span.get(), step(edge))
    });
    if is_mixed { finding.warning() } else { finding }
}
