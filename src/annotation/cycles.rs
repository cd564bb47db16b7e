//! Cycles among nodes that have at most one parent each, and with [`Search`] or [`closing_edges`] in any directed graph.

mod components;

pub(crate) use components::Search;

/// Calls `found` with each cycle among the nodes `0..count`, from child to parent. `marks` is scratch space.
pub(crate) fn for_each_cycle(
    count: usize,
    parent: impl Fn(usize) -> Option<usize>,
    marks: &mut Vec<usize>,
    mut found: impl FnMut(Vec<usize>),
) {
    const UNSEEN: usize = usize::MAX;
    marks.clear();
    marks.resize(count, UNSEEN);
    for start in 0..count {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| marks[node] == UNSEEN) {
            marks[node] = start;
            next = parent(node);
        }
        if let Some(first) = next.filter(|&node| marks[node] == start) {
            found(std::iter::successors(Some(first), |&node| parent(node).filter(|&above| above != first)).collect());
        }
    }
}

/// The edges at which a depth-first search of the nodes `0..count` comes back to its own path. `target` gives the end
/// of a node's nth edge. No cycle is left if the sources of these edges lose all their edges.
pub(crate) fn closing_edges(count: usize, target: impl Fn(usize, usize) -> Option<usize>) -> Vec<(usize, usize)> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Never,
        Open,
        Done,
    }
    let (mut visits, mut path, mut closing) = (vec![Visit::Never; count], Vec::new(), Vec::new());
    for start in 0..count {
        if visits[start] == Visit::Never {
            path.push((start, 0));
        }
        while let Some((node, nth)) = path.pop() {
            visits[node] = Visit::Open;
            match target(node, nth).map(|next| (next, visits[next])) {
                Some((next, Visit::Never)) => path.extend([(node, nth + 1), (next, 0)]),
                Some((_, Visit::Done)) => path.push((node, nth + 1)),
                Some((next, Visit::Open)) => {
                    closing.push((node, next));
                    visits[node] = Visit::Done;
                }
                None => visits[node] = Visit::Done,
            }
        }
    }
    closing
}

/// "`a` → `b` → `a`", from parent to child, for a cycle as [`for_each_cycle`] gives it, starting at `cycle[start]`.
pub(crate) fn shown(cycle: &[usize], start: usize, name: impl Fn(usize) -> String) -> String {
    const LIMIT: usize = 6;
    let step = |steps: usize| name(cycle[(start + cycle.len() - steps) % cycle.len()]);
    let mut names: Vec<String> = (0..cycle.len().min(LIMIT)).map(step).collect();
    if cycle.len() > LIMIT {
        names.push(format!("({} more)", crate::diagnostic::wording::grouped(cycle.len() - LIMIT)));
    }
    names.push(step(0));
    names.join(" → ")
}
