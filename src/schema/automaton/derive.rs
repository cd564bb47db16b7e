//! Derivatives: what remains of a pattern once an element, an attribute or a text has been matched.
//!
//! Which leaves of the pattern an event matches is settled first, so one operation serves all kinds of event.

use hashbrown::HashMap;

use crate::schema::grammar::{Node, Pattern, Patterns, UNBOUNDED};

/// How many patterns beyond twice the whole grammar one step may visit. Only the open alternatives of an ambiguous
/// schema can make a state larger than its grammar.
pub(crate) const STATE_LIMIT: usize = 10_000;
/// Comparing counts takes quadratic time, so wider choices are left as they are.
const PRUNING_LIMIT: usize = 64;

/// A step that would pass [`STATE_LIMIT`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooAmbiguous;

/// How a group is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// For children.
    Kept,
    /// For attributes.
    Free,
    /// For recovery: whatever is required before the match is taken as given.
    Skipping,
}

/// A grammar's patterns, and those derived from them.
pub(crate) struct Derivatives {
    pub patterns: Patterns,
    budget: usize,
}

impl Derivatives {
    pub fn new(patterns: &Patterns) -> Self {
        Self { patterns: patterns.clone(), budget: patterns.size() * 2 + STATE_LIMIT }
    }

    /// What remains of `pattern` after one of the sorted `leaves`.
    pub fn derive(&mut self, pattern: Pattern, leaves: &[Pattern], order: Order) -> Result<Pattern, TooAmbiguous> {
        if leaves.is_empty() {
            return Ok(Pattern::NOT_ALLOWED);
        }
        Step { patterns: &mut self.patterns, leaves, order, done: HashMap::new(), budget: self.budget }.derive(pattern)
    }

    /// `pattern` at the end of a start tag: each attribute still in it becomes `absent`. That is `NOT_ALLOWED`, or
    /// `EMPTY` to go on as if the missing ones were there.
    pub fn close(&mut self, pattern: Pattern, absent: Pattern) -> Pattern {
        self.close_part(pattern, absent, &mut HashMap::new())
    }

    fn close_part(&mut self, pattern: Pattern, absent: Pattern, done: &mut HashMap<Pattern, Pattern>) -> Pattern {
        if !self.patterns.facts(pattern).has_attributes {
            return pattern;
        }
        if let Some(&known) = done.get(&pattern) {
            return known;
        }
        let closed = match self.patterns[pattern].clone() {
            Node::Attribute(_) => absent,
            node => {
                let node = node.map(|part| self.close_part(part, absent, done));
                self.patterns.simplify(node)
            }
        };
        done.insert(pattern, closed);
        closed
    }
}

struct Step<'a> {
    patterns: &'a mut Patterns,
    leaves: &'a [Pattern],
    order: Order,
    /// Patterns share their parts, so a walk without this could take exponential time.
    done: HashMap<Pattern, Pattern>,
    budget: usize,
}

impl Step<'_> {
    fn derive(&mut self, pattern: Pattern) -> Result<Pattern, TooAmbiguous> {
        self.budget = self.budget.checked_sub(1).ok_or(TooAmbiguous)?;
        if self.patterns[pattern].is_leaf() {
            return Ok(match self.leaves.binary_search(&pattern) {
                Ok(_) if pattern == Pattern::TEXT => pattern,
                Ok(_) => Pattern::EMPTY,
                Err(_) => Pattern::NOT_ALLOWED,
            });
        }
        if let Some(&known) = self.done.get(&pattern) {
            return Ok(known);
        }
        let rest = match self.patterns[pattern].clone() {
            Node::Choice(members) => {
                let mut each = Vec::new();
                for &member in members.iter() {
                    each.extend(Some(self.derive(member)?).filter(|&rest| rest != Pattern::NOT_ALLOWED));
                }
                self.choice(&each)
            }
            Node::Group(a, b) => {
                let rest = self.derive(a)?;
                let within = self.patterns.group(rest, b);
                let beyond = match self.order {
                    Order::Free => self.derive(b).map(|rest| self.patterns.group(a, rest))?,
                    _ if self.patterns.nullable(a) => self.derive(b)?,
                    Order::Skipping if within == Pattern::NOT_ALLOWED => self.derive(b)?,
                    _ => Pattern::NOT_ALLOWED,
                };
                self.choice(&[within, beyond])
            }
            Node::Interleave(a, b) => {
                let (rest_a, rest_b) = (self.derive(a)?, self.derive(b)?);
                let left = self.patterns.interleave(rest_a, b);
                let right = self.patterns.interleave(a, rest_b);
                self.choice(&[left, right])
            }
            Node::Repeat { body, min, max } => {
                let rest = self.derive(body)?;
                if rest == Pattern::NOT_ALLOWED {
                    return Ok(rest);
                }
                let again = self.patterns.repeat(body, min.saturating_sub(1), max - u32::from(max != UNBOUNDED));
                self.patterns.group(rest, again)
            }
            _ => Pattern::NOT_ALLOWED,
        };
        self.done.insert(pattern, rest);
        Ok(rest)
    }

    fn choice(&mut self, members: &[Pattern]) -> Pattern {
        let choice = self.patterns.choice(members.iter().copied());
        let Node::Choice(members) = self.patterns[choice].clone() else { return choice };
        if members.len() > PRUNING_LIMIT || !self.patterns.facts(choice).has_counts {
            return choice;
        }
        let mut kept = members.to_vec();
        for &member in members.iter() {
            if kept.iter().any(|&other| other != member && covers(self.patterns, other, member)) {
                kept.retain(|&other| other != member);
            }
        }
        self.patterns.choice(kept)
    }
}

/// Whether `wide` is `narrow` with looser counts. Nested counts leave many such alternatives, and one is enough.
fn covers(patterns: &Patterns, wide: Pattern, narrow: Pattern) -> bool {
    match (&patterns[wide], &patterns[narrow]) {
        _ if wide == narrow => true,
        (&Node::Group(a, b), &Node::Group(c, d)) | (&Node::Interleave(a, b), &Node::Interleave(c, d)) => {
            covers(patterns, a, c) && covers(patterns, b, d)
        }
        (Node::Repeat { body, min, max }, Node::Repeat { body: same, min: least, max: most }) => {
            body == same && min <= least && max >= most
        }
        _ => false,
    }
}
