//! Puts a set definition together, and finds the faults that it can have in any syntax.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use super::definition::{
    Class, ClassId, Condition, ConditionId, Quantifier, SetDefinition, SetType, Test, Vocabulary, VocabularyId,
};
use super::spelling::Speller;
use crate::annotation::{Spanned, cycles};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};

rules! {
    /// A set definition gives one name to two classes, two subsets or two constraints.
    ///
    /// Documents and constraints refer to these by name, so they cannot tell the two apart. Rename or remove one.
    ///
    /// It is only a warning when one `xml:id` names things that cannot be confused, such as a class `n` in the subset
    /// `gender` and another in the subset `case`: FoLiA allows this, but general XML tools refuse the file.
    REPEATED_NAME = "folia::set-repeated-name", Error;

    /// A constraint names a class, subset or constraint that the set definition does not have.
    ///
    /// Nobody can tell whether `<restrict class="NUON"/>` holds if the set has no class `NUON`. Correct the name, or
    /// add what is missing. Documents that use the set are not blamed; they get `folia::constraint-unchecked`.
    ///
    /// It is only a warning where an RDF set names a subset as `:number` in place of `:Subset.number`, because
    /// FoLiA's own converter writes that.
    DANGLING_CONSTRAINT = "folia::set-dangling-constraint", Error;

    /// A constraint in a set definition depends on itself.
    ///
    /// If constraint `a` refers to `b` and `b` refers to `a`, neither can be decided. Remove one of the references.
    /// Two classes or subsets that demand each other are no circle, and are fine.
    CIRCULAR_CONSTRAINT = "folia::set-circular-constraint", Error;
}

/// What a reader makes of a set file.
#[derive(Debug)]
pub(super) struct Reading {
    pub definition: Result<SetDefinition, Unreadable>,
    /// Reported only when the set file itself is checked.
    pub flaws: Vec<Finding>,
}

/// Why documents cannot be checked against a file.
#[derive(Clone, Debug)]
pub(crate) struct Unreadable {
    pub reason: String,
    pub span: Option<Span>,
}

impl Reading {
    /// A file that cannot be used, for the reason that the first of `flaws` gives.
    pub fn failed(flaws: Vec<Finding>) -> Self {
        let reason = flaws.first().map(|flaw| flaw.message.clone()).unwrap_or_default();
        Self { definition: Err(Unreadable { reason, span: flaws.first().and_then(|flaw| flaw.span) }), flaws }
    }
}

pub(super) struct Builder {
    pub set: SetDefinition,
    pub flaws: Vec<Finding>,
    pub speller: Speller,
}

impl Builder {
    pub fn new(path: Arc<Path>, main: Vocabulary) -> Self {
        let set = SetDefinition {
            path,
            vocabularies: vec![main],
            subsets: HashMap::new(),
            classes: Vec::new(),
            conditions: Vec::new(),
            required: Vec::new(),
            line_ends: Vec::new(),
        };
        Self { set, flaws: Vec::new(), speller: Speller::default() }
    }

    /// Adds a subset. One whose name is taken is merged into the first.
    pub fn subset(&mut self, subset: Vocabulary) -> VocabularyId {
        if let Some(&first) = self.set.subsets.get(&subset.name) {
            self.repeated("subset", Spanned { text: &subset.name, span: subset.span }, self.set[first].span);
            self.set[first].multi |= subset.multi;
            if subset.set_type == SetType::Open {
                self.set[first].set_type = SetType::Open;
            }
            return first;
        }
        let id = VocabularyId(self.set.vocabularies.len());
        self.set.subsets.insert(subset.name.clone(), id);
        self.set.vocabularies.push(subset);
        id
    }

    /// Lists a class. One whose name is taken is merged into the first.
    pub fn class(&mut self, vocabulary: VocabularyId, name: Spanned<&str>, label: Option<&str>) -> ClassId {
        if let Some(&first) = self.set[vocabulary].by_name.get(name.text) {
            self.repeated("class", name, self.set[first].span);
            return first;
        }
        let id = self.unlisted_class(vocabulary, name);
        self.set[id].label = label.map(Box::from);
        self.set[vocabulary].listed.push(id);
        id
    }

    /// Makes known a class that an open set or subset allows without listing it.
    pub fn unlisted_class(&mut self, vocabulary: VocabularyId, name: Spanned<&str>) -> ClassId {
        let id = ClassId(self.set.classes.len());
        let class = Class { name: name.text.into(), span: name.span, label: None, vocabulary, constraints: Vec::new() };
        self.set.classes.push(class);
        self.set[vocabulary].by_name.insert(name.text.into(), id);
        id
    }

    pub fn condition(&mut self, test: Test, span: Span) -> ConditionId {
        self.set.conditions.push(Condition { test, span });
        ConditionId(self.set.conditions.len() - 1)
    }

    pub fn group(&mut self, quantifier: Quantifier, span: Span) -> ConditionId {
        self.condition(Test::Group(quantifier, Vec::new()), span)
    }

    pub fn join(&mut self, group: ConditionId, member: ConditionId) {
        if let Test::Group(_, members) = &mut self.set[group].test {
            members.push(member);
        }
    }

    /// What a reference to a name means, when the name stands for all of `meanings`: any of them.
    pub fn either(&mut self, meanings: Vec<Test>, span: Span) -> Test {
        match <[Test; 1]>::try_from(meanings) {
            Ok([only]) => only,
            Err(meanings) => {
                let members = meanings.into_iter().map(|test| self.condition(test, span)).collect();
                Test::reference(self.condition(Test::Group(Quantifier::Any, members), span))
            }
        }
    }

    pub fn repeated(&mut self, what: &str, name: Spanned<&str>, first: Span) {
        let (first, second) = (first.min(name.span), first.max(name.span));
        let finding = Finding::new(&REPEATED_NAME, second, format!("{what} {} is defined twice", quoted(name.text)));
        self.flaws.push(finding.label("again here").related(first, "first defined here").help("rename or remove one"));
    }

    pub fn finish(mut self) -> Reading {
        self.cut_circles();
        Reading { definition: Ok(self.set), flaws: self.flaws }
    }

    /// The reference that closes a circle becomes [`Test::Flawed`].
    fn cut_circles(&mut self) {
        let member = |condition, nth: usize| Some(self.set[ConditionId(condition)].test.members().get(nth)?.0);
        for (closing, first) in cycles::closing_edges(self.set.conditions.len(), member) {
            let [closing, first] = [closing, first].map(ConditionId);
            self.set[closing].test = Test::Flawed;
            let finding = Finding::new(&CIRCULAR_CONSTRAINT, self.set[closing].span, "a constraint depends on itself")
                .label("this reference closes the circle")
                .related(self.set[first].span, "it leads back here")
                .help("remove one of the references in the circle");
            self.flaws.push(finding);
        }
    }
}

/// A reference to nothing. `what` says what it should have named.
pub(super) fn dangling(name: Spanned<&str>, what: &str, meant: Option<&str>) -> Finding {
    let message = format!("the constraint names {}, which is not {what}", quoted(name.text));
    let finding = Finding::new(&DANGLING_CONSTRAINT, name.span, message).label("not defined");
    finding.help("correct the name, or add what is missing").did_you_mean(meant)
}
