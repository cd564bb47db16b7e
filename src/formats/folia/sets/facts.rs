//! Whether the class and the features of one annotation go together (FoLiA 0.10.1, sections 3.4 and 3.5).

use super::definition::{ClassId, ConditionId, MAIN, Quantifier, SetDefinition, Test, VocabularyId};
use crate::diagnostic::Span;

/// The main class of an annotation, or one of its features.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// `None` if the set has no such subset.
    pub vocabulary: Option<VocabularyId>,
    /// `None` if it is not listed.
    pub class: Option<ClassId>,
    /// Whether the subset or class was reported as unknown.
    pub refused: bool,
    /// The subset's name, or the main class.
    pub span: Span,
}

/// Whether a condition holds, ordered so that of two members of a group that must all hold, the lesser decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    No,
    /// It depends on this flawed condition of the set.
    Flawed(ConditionId),
    /// It depends on a name in the annotation that was already reported.
    Excused,
    Yes,
}

impl Truth {
    fn not(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Yes => Self::No,
            undecided => undecided,
        }
    }
}

/// What the current annotation has of one subset.
#[derive(Clone, Copy, Default)]
struct Use {
    turn: u64,
    first: Span,
    refused: bool,
}

/// The facts about one annotation at a time. An entry counts only if it bears the current turn, so nothing is cleared.
#[derive(Default)]
pub(super) struct Facts {
    turn: u64,
    uses: Vec<Use>,
    classes: Vec<u64>,
    truths: Vec<(u64, Truth)>,
    /// Whether a subset was unknown or missing, so that any absent one may have been meant.
    subset_at_fault: bool,
    pending: Vec<(ConditionId, usize)>,
}

impl Facts {
    /// Starts on the next annotation of `set`, which is the same set each time.
    #[inline]
    pub fn begin(&mut self, set: &SetDefinition) {
        if self.turn == 0 {
            self.uses.resize(set.vocabularies.len(), Use::default());
            self.truths.resize(set.conditions.len(), (0, Truth::Yes));
            self.classes.resize(if set.conditions.is_empty() { 0 } else { set.classes.len() }, 0);
        }
        self.turn += 1;
        self.subset_at_fault = false;
    }

    /// Records a choice, and returns where its subset was used before.
    #[inline]
    pub fn add(&mut self, choice: &Choice) -> Option<Span> {
        if let Some(turn) = choice.class.and_then(|class| self.classes.get_mut(class.0)) {
            *turn = self.turn;
        }
        let Some(vocabulary) = choice.vocabulary else {
            self.subset_at_fault = true;
            return None;
        };
        let entry = &mut self.uses[vocabulary.0];
        if entry.turn == self.turn {
            entry.refused |= choice.refused;
            return Some(entry.first);
        }
        *entry = Use { turn: self.turn, first: choice.span, refused: choice.refused };
        None
    }

    /// Whether the annotation has a feature of `subset`.
    pub fn has(&self, subset: VocabularyId) -> Truth {
        match self.uses[subset.0].turn == self.turn || subset == MAIN {
            true => Truth::Yes,
            false if self.subset_at_fault => Truth::Excused,
            false => Truth::No,
        }
    }

    /// Notes that missing subsets were reported, so that no constraint asks for them again.
    pub fn excuse_absent_subsets(&mut self) {
        self.subset_at_fault = true;
    }

    /// The truth of a condition that [`Self::decide`] has been through.
    pub fn decided(&self, condition: ConditionId) -> Truth {
        self.truths[condition.0].1
    }

    /// Decides a condition and all below it, each once an annotation however often it is referred to.
    pub fn decide(&mut self, set: &SetDefinition, condition: ConditionId) -> Truth {
        self.pending.push((condition, 0));
        while let Some((current, next)) = self.pending.pop() {
            if self.truths[current.0].0 == self.turn {
                continue;
            }
            match set[current].test.members().get(next) {
                Some(&member) => self.pending.extend([(current, next + 1), (member, 0)]),
                None => self.truths[current.0] = (self.turn, self.test(set, current)),
            }
        }
        self.decided(condition)
    }

    fn test(&self, set: &SetDefinition, condition: ConditionId) -> Truth {
        match &set[condition].test {
            Test::Flawed => Truth::Flawed(condition),
            Test::Subset(subset) => self.has(*subset),
            Test::Class(class) if self.classes[class.0] == self.turn => Truth::Yes,
            Test::Class(class) => {
                let vocabulary = set[*class].vocabulary;
                let entry = self.uses[vocabulary.0];
                let doubtful =
                    if entry.turn == self.turn { entry.refused } else { self.has(vocabulary) == Truth::Excused };
                if doubtful { Truth::Excused } else { Truth::No }
            }
            Test::Group(quantifier, members) => {
                let truths = members.iter().map(|&member| self.decided(member));
                let truth = match quantifier {
                    Quantifier::All => truths.min(),
                    Quantifier::Any => truths.max(),
                    Quantifier::None => truths.max().map(Truth::not),
                };
                truth.unwrap_or(Truth::Yes)
            }
        }
    }
}
