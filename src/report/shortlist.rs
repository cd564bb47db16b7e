//! The diagnostics that an output with a limit has room for.

use crate::check::{Summary, sort};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Severity};

/// Keeps errors before warnings, and of each severity the first diagnostic of a cause before its repeats, or a
/// new one before those that remain from an earlier delivery.
pub(super) struct Shortlist {
    /// The most wanted first.
    ranks: [Vec<Diagnostic>; 4],
    limit: usize,
    /// Whether errors and warnings each have the limit to themselves.
    is_by_severity: bool,
}

impl Shortlist {
    pub fn new(limit: usize) -> Self {
        Self { ranks: Default::default(), limit, is_by_severity: false }
    }

    pub fn of_each_severity(limit: usize) -> Self {
        Self { is_by_severity: true, ..Self::new(limit) }
    }

    pub fn offer(&mut self, diagnostic: Diagnostic) {
        let first = if diagnostic.severity == Severity::Error { 0 } else { 2 };
        self.ranks[first + usize::from(diagnostic.age.map_or(diagnostic.repeats_cause, |_| diagnostic.is_remaining()))]
            .push(diagnostic);
        let rivals = if self.is_by_severity { &mut self.ranks[first..first + 2] } else { &mut self.ranks };
        if rivals.iter().map(Vec::len).sum::<usize>() > self.limit {
            rivals.iter_mut().rev().find_map(Vec::pop);
        }
    }

    /// Keeps the most wanted diagnostics whose sizes add up to no more than `room`.
    pub fn fit(&mut self, mut room: usize, size: impl Fn(&Diagnostic) -> usize) {
        for rank in &mut self.ranks {
            let fits = |diagnostic: &&Diagnostic| {
                room = room.saturating_sub(size(diagnostic));
                room > 0
            };
            rank.truncate(rank.iter().take_while(fits).count());
        }
    }

    /// What was kept, by path and position, and a phrase for what of `counts` was not.
    pub fn into_sorted(self, counts: &Summary) -> (Vec<Diagnostic>, Option<String>) {
        let [errors, warnings] = [0, 2].map(|first| self.ranks[first].len() + self.ranks[first + 1].len());
        let left_out =
            [(counts.errors - errors, "error", "errors"), (counts.warnings - warnings, "warning", "warnings")];
        let left_out: Vec<_> =
            left_out.iter().filter(|it| it.0 > 0).map(|&(n, one, many)| counted(n, one, many)).collect();
        let mut diagnostics: Vec<_> = self.ranks.into_iter().flatten().collect();
        sort(&mut diagnostics);
        (diagnostics, (!left_out.is_empty()).then(|| left_out.join(" and ")))
    }
}

/// Says that an output has left out some findings, and why.
pub(super) fn cut_notice(left_out: &str, why: &str) -> String {
    format!("This report leaves out {left_out}, since {why}. `--output-format jsonl` lists every finding.")
}
