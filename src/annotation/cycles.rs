//! Cycles among nodes that have at most one parent each, and with [`Search`] in any directed graph.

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
