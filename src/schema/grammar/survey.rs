//! Questions about a pattern: what it holds, what may come next, and what it still needs.

use hashbrown::{HashMap, HashSet};

use super::{Node, Pattern, Patterns};

/// A list of needs is cut here: a message names only the first few.
const NEEDS_LIMIT: usize = 16;

/// What a pattern cannot do without: for each need, the leaves that would meet it.
pub(crate) type Needs = Vec<Vec<Pattern>>;

impl Patterns {
    /// The elements, attributes, text and data anywhere in `pattern`, sorted.
    pub fn leaves(&self, pattern: Pattern) -> Vec<Pattern> {
        self.collect_leaves(pattern, false)
    }

    /// The leaves that may come first, sorted.
    pub fn first_leaves(&self, pattern: Pattern) -> Vec<Pattern> {
        self.collect_leaves(pattern, true)
    }

    fn collect_leaves(&self, pattern: Pattern, first_only: bool) -> Vec<Pattern> {
        let (mut leaves, mut seen, mut open) = (Vec::new(), HashSet::new(), vec![pattern]);
        while let Some(pattern) = open.pop() {
            match self[pattern] {
                Node::Empty | Node::NotAllowed => {}
                ref node if node.is_leaf() => leaves.push(pattern),
                _ if !seen.insert(pattern) => {}
                Node::Choice(ref members) => open.extend_from_slice(members),
                Node::Group(a, _) if first_only && !self.nullable(a) => open.push(a),
                Node::Group(a, b) | Node::Interleave(a, b) => open.extend([a, b]),
                Node::Repeat { body, .. } => open.push(body),
                _ => {}
            }
        }
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    /// The least that completes `pattern`, counting only the leaves that are `wanted`.
    pub fn needs(&self, pattern: Pattern, wanted: &dyn Fn(&Node) -> bool) -> Needs {
        Survey { patterns: self, wanted, done: HashMap::new() }.needs(pattern)
    }

    /// The fewest elements that must come before one of the sorted `goal` leaves can, if it can at all.
    pub fn needs_before(&self, pattern: Pattern, goal: &[Pattern]) -> Option<Needs> {
        let wanted = &|node: &Node| matches!(node, Node::Element(_));
        Survey { patterns: self, wanted, done: HashMap::new() }.before(pattern, goal, &mut HashMap::new())
    }

    /// How often the sorted `leaves` can occur in `pattern` at the most.
    pub fn most(&self, pattern: Pattern, leaves: &[Pattern]) -> u32 {
        self.count(pattern, leaves, &mut HashMap::new())
    }

    fn count(&self, pattern: Pattern, leaves: &[Pattern], done: &mut HashMap<Pattern, u32>) -> u32 {
        if let Some(&known) = done.get(&pattern) {
            return known;
        }
        let mut count = |part| self.count(part, leaves, done);
        let most = match self[pattern] {
            Node::Choice(ref members) => members.iter().map(|&member| count(member)).max().unwrap_or(0),
            Node::Group(a, b) | Node::Interleave(a, b) => count(a).saturating_add(count(b)),
            Node::Repeat { body, max, .. } => count(body).saturating_mul(max),
            _ => leaves.binary_search(&pattern).is_ok().into(),
        };
        done.insert(pattern, most);
        most
    }
}

struct Survey<'a> {
    patterns: &'a Patterns,
    wanted: &'a dyn Fn(&Node) -> bool,
    done: HashMap<Pattern, Needs>,
}

impl Survey<'_> {
    fn needs(&mut self, pattern: Pattern) -> Needs {
        if self.patterns.nullable(pattern) {
            return Needs::new();
        }
        if let Some(known) = self.done.get(&pattern) {
            return known.clone();
        }
        let mut needs = match self.patterns[pattern] {
            Node::Choice(ref members) => either(members.iter().map(|&member| self.needs(member))).unwrap_or_default(),
            Node::Group(a, b) | Node::Interleave(a, b) => [self.needs(a), self.needs(b)].concat(),
            Node::Repeat { body, .. } => self.needs(body),
            ref leaf if (self.wanted)(leaf) => vec![vec![pattern]],
            _ => Needs::new(),
        };
        needs.truncate(NEEDS_LIMIT);
        self.done.insert(pattern, needs.clone());
        needs
    }

    fn before(
        &mut self,
        pattern: Pattern,
        goal: &[Pattern],
        done: &mut HashMap<Pattern, Option<Needs>>,
    ) -> Option<Needs> {
        if let Some(known) = done.get(&pattern) {
            return known.clone();
        }
        let needs = match self.patterns[pattern] {
            Node::Choice(ref members) => either(members.iter().filter_map(|&member| self.before(member, goal, done))),
            Node::Group(a, b) => self.before(a, goal, done).or_else(|| {
                let rest = self.before(b, goal, done)?;
                Some([self.needs(a), rest].concat())
            }),
            Node::Interleave(a, b) => either([a, b].into_iter().filter_map(|part| self.before(part, goal, done))),
            Node::Repeat { body, .. } => self.before(body, goal, done),
            _ => goal.binary_search(&pattern).ok().map(|_| Needs::new()),
        };
        done.insert(pattern, needs.clone());
        needs
    }
}

/// The needs of a choice: those of its least needy member. Where the members differ, the first such need is widened
/// by what each of the others asks instead.
fn either(members: impl Iterator<Item = Needs>) -> Option<Needs> {
    let members: Vec<_> = members.collect();
    // The order of the members depends on the documents that came before, so it must not settle a tie.
    let mut least = members.iter().min_by_key(|&needs| (needs.len(), needs))?.clone();
    let shared: Vec<_> = least.iter().filter(|need| members.iter().all(|m| m.contains(need))).cloned().collect();
    if let Some(need) = least.iter_mut().find(|need| !shared.contains(need)) {
        let instead = members.iter().filter_map(|needs| needs.iter().find(|need| !shared.contains(need)));
        *need = instead.flatten().copied().collect();
        need.sort_unstable();
        need.dedup();
    }
    Some(least)
}
