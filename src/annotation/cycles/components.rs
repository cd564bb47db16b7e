//! Finds the cycles in a directed graph, in linear time and without recursion.

const NONE: u32 = u32::MAX;

/// Room for the nodes of a document, so that a search costs only as much as its own edges.
pub(crate) struct Search {
    node_count: usize,
    /// For each node of the document, its number in the graph being built. `NONE` between builds.
    local: Vec<u32>,
}

/// A graph whose nodes are numbered without gaps. Edges are known by their place in the list that it was built from.
struct Graph {
    ends: Vec<(u32, u32)>,
    /// For each node its first edge, and for each edge the next one from the same node.
    first_edge: Vec<u32>,
    next_edge: Vec<u32>,
}

impl Search {
    pub fn new(node_count: u32) -> Self {
        Self { node_count: node_count as usize, local: Vec::new() }
    }

    /// The edges that lie on a cycle, grouped by strongly connected component, each group in the order of `edges`.
    pub fn cyclic_components<E: Copy>(&mut self, edges: &[E], ends: impl Fn(&E) -> (u32, u32)) -> Vec<Vec<E>> {
        // Exporters mostly write children before parents, or the reverse.
        let all = |holds: fn(&u32, &u32) -> bool| edges.iter().map(&ends).all(|(from, to)| holds(&from, &to));
        if all(u32::lt) || all(u32::gt) {
            return Vec::new();
        }
        let graph = self.build(edges.iter().map(&ends));
        let component = graph.components();
        let mut inner: Vec<(u32, E)> = (graph.ends.iter().zip(edges))
            .filter(|&(&(from, to), _)| component[from as usize] == component[to as usize])
            .map(|(&(from, _), &edge)| (component[from as usize], edge))
            .collect();
        inner.sort_by_key(|&(component, _)| component);
        inner.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|&(_, edge)| edge).collect()).collect()
    }

    /// A shortest cycle that starts with the edge `first` of `component`.
    pub fn cycle<E: Copy>(&mut self, component: &[E], first: usize, ends: impl Fn(&E) -> (u32, u32)) -> Vec<E> {
        let graph = self.build(component.iter().map(ends));
        let (goal, start) = graph.ends[first];
        let mut reached_by = vec![NONE; graph.first_edge.len()];
        reached_by[start as usize] = first as u32;
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            let mut edge = graph.first_edge[node as usize];
            while let Some(&(_, to)) = graph.ends.get(edge as usize) {
                if reached_by[to as usize] == NONE {
                    reached_by[to as usize] = edge;
                    queue.push_back(to);
                }
                edge = graph.next_edge[edge as usize];
            }
        }
        let before = |&edge: &usize| (edge != first).then(|| reached_by[graph.ends[edge].0 as usize] as usize);
        let last = reached_by[goal as usize] as usize;
        let mut cycle: Vec<E> = std::iter::successors(Some(last), before).map(|edge| component[edge]).collect();
        cycle.reverse();
        cycle
    }

    fn build(&mut self, edges: impl Iterator<Item = (u32, u32)>) -> Graph {
        self.local.resize(self.node_count, NONE);
        let mut nodes = Vec::new();
        let mut number = |node: u32| {
            let local = &mut self.local[node as usize];
            if *local == NONE {
                *local = nodes.len() as u32;
                nodes.push(node);
            }
            *local
        };
        let ends: Vec<(u32, u32)> = edges.map(|(from, to)| (number(from), number(to))).collect();
        nodes.iter().for_each(|&node| self.local[node as usize] = NONE);
        let mut first_edge = vec![NONE; nodes.len()];
        let link =
            |(edge, &(from, _)): (usize, &(u32, u32))| std::mem::replace(&mut first_edge[from as usize], edge as u32);
        let next_edge = ends.iter().enumerate().map(link).collect();
        Graph { ends, first_edge, next_edge }
    }
}

impl Graph {
    /// For each node, a number that just the nodes of its strongly connected component share (Tarjan's algorithm).
    fn components(&self) -> Vec<u32> {
        let count = self.first_edge.len();
        let (mut order, mut component) = (vec![NONE; count], vec![NONE; count]);
        // Nodes that have no component yet; and the path, with each node's next edge and the lowest order it reaches.
        let (mut open, mut path) = (Vec::new(), Vec::<(usize, u32, u32)>::new());
        let mut visited = 0;
        for root in 0..count {
            let mut entered = (order[root] == NONE).then_some(root);
            loop {
                if let Some(node) = entered.take() {
                    order[node] = visited;
                    open.push(node);
                    path.push((node, self.first_edge[node], visited));
                    visited += 1;
                }
                let Some((node, edge, lowest)) = path.last_mut() else { break };
                if let Some(&(_, to)) = self.ends.get(*edge as usize) {
                    *edge = self.next_edge[*edge as usize];
                    match order[to as usize] {
                        NONE => entered = Some(to as usize),
                        seen if component[to as usize] == NONE => *lowest = seen.min(*lowest),
                        _ => {}
                    }
                    continue;
                }
                let (node, lowest) = (*node, *lowest);
                path.pop();
                if lowest == order[node] {
                    while let Some(member) = open.pop_if(|member| order[*member] >= lowest) {
                        component[member] = lowest;
                    }
                } else if let Some((.., above)) = path.last_mut() {
                    *above = lowest.min(*above);
                }
            }
        }
        component
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn leads(edges: &[(u32, u32)], from: u32, to: u32) -> bool {
        let step = |reached: u32, _| edges.iter().fold(reached, |all, (a, b)| all | (reached >> a & 1) << b);
        (0..8).fold(1 << from, step) >> to & 1 == 1
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

        #[test]
        fn components_hold_just_the_edges_on_cycles(edges in prop::collection::vec((0u32..8, 0u32..8), 0..14)) {
            let mut search = Search::new(8);
            let components = search.cyclic_components(&edges, |&edge| edge);
            for &(from, to) in &edges {
                let holders = components.iter().filter(|component| component.contains(&(from, to))).count();
                prop_assert_eq!(holders, usize::from(leads(&edges, to, from)));
            }
            for component in &components {
                let cycle = search.cycle(component, component.len() - 1, |&edge| edge);
                prop_assert_eq!(cycle.first(), component.last());
                prop_assert!(cycle.iter().zip(cycle.iter().cycle().skip(1)).all(|(a, b)| a.1 == b.0));
            }
        }
    }
}
