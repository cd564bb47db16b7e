//! A set definition as data, whatever syntax it was written in.

use std::ops::{Index, IndexMut};
use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use super::spelling::Spelling;
use crate::diagnostic::Span;
use crate::diagnostic::wording::quoted;

/// One set with its subsets and constraints. All spans are in the file `path`.
#[derive(Debug)]
pub(crate) struct SetDefinition {
    pub path: Arc<Path>,
    /// The set itself, then its subsets.
    pub vocabularies: Vec<Vocabulary>,
    pub subsets: HashMap<Box<str>, VocabularyId>,
    pub classes: Vec<Class>,
    /// The parts of all constraints. They refer to each other without cycles.
    pub conditions: Vec<Condition>,
    /// The subsets that every annotation must use, each with the place that says so.
    pub required: Vec<(VocabularyId, Span)>,
    /// Where the lines of the file end.
    pub line_ends: Vec<usize>,
}

/// Which classes a set or subset allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetType {
    /// Only those listed.
    Closed,
    /// Any. This is also the type `mixed`, which differs only in listing some.
    Open,
    /// None.
    Empty,
}

/// The classes of the main set or of one subset.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub name: Box<str>,
    pub span: Span,
    pub set_type: SetType,
    /// Whether an annotation may have several features of this subset.
    pub multi: bool,
    /// In the order of the file.
    pub listed: Vec<ClassId>,
    /// The listed classes and, if the type is open, those that only a constraint names.
    pub by_name: HashMap<Box<str>, ClassId>,
    /// Classes that the file describes but does not make a member of anything, kept to explain why they are refused.
    pub strays: HashMap<Box<str>, Span>,
    pub constraints: Vec<ConditionId>,
    pub spelling: Spelling,
}

#[derive(Debug)]
pub(crate) struct Class {
    pub name: Box<str>,
    pub span: Span,
    /// The description for people.
    pub label: Option<Box<str>>,
    pub vocabulary: VocabularyId,
    pub constraints: Vec<ConditionId>,
}

/// Something that holds or does not hold of an annotation.
#[derive(Debug)]
pub(crate) struct Condition {
    pub test: Test,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// The annotation, or one of its features, has this class.
    Class(ClassId),
    /// The annotation has a feature of this subset.
    Subset(VocabularyId),
    /// A group without members holds, whatever its quantifier.
    Group(Quantifier, Vec<ConditionId>),
    /// A reference that dangles or goes round in a circle: nobody can tell whether it holds.
    Flawed,
}

/// How many members of a group must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    All,
    Any,
    None,
}

impl Quantifier {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "all" => Some(Self::All),
            "any" => Some(Self::Any),
            "none" => Some(Self::None),
            _ => None,
        }
    }
}

macro_rules! index_types {
    ($($id:ident => $field:ident: $item:ty;)+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) struct $id(pub usize);

        impl Index<$id> for SetDefinition {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$id> for SetDefinition {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    )+};
}

index_types! {
    VocabularyId => vocabularies: Vocabulary;
    ClassId => classes: Class;
    ConditionId => conditions: Condition;
}

/// The set itself, as opposed to its subsets.
pub(crate) const MAIN: VocabularyId = VocabularyId(0);

impl Vocabulary {
    pub fn new(name: &str, span: Span, set_type: SetType) -> Self {
        Self {
            name: name.into(),
            span,
            set_type,
            multi: true,
            listed: Vec::new(),
            by_name: HashMap::new(),
            strays: HashMap::new(),
            constraints: Vec::new(),
            spelling: Spelling::default(),
        }
    }
}

impl SetDefinition {
    /// "set `pos`" or "subset `case`".
    pub fn title(&self, vocabulary: VocabularyId) -> String {
        format!("{} {}", if vocabulary == MAIN { "set" } else { "subset" }, quoted(&self[vocabulary].name))
    }

    /// "pos.foliaset.xml:2".
    pub fn place(&self, vocabulary: VocabularyId) -> String {
        let line = 1 + self.line_ends.partition_point(|&end| (end as u64) < self[vocabulary].span.start);
        format!("{}:{line}", self.path.display())
    }

    pub fn class_names(&self, vocabulary: VocabularyId) -> impl Iterator<Item = &str> {
        self[vocabulary].listed.iter().map(|&class| &*self[class].name)
    }

    pub fn subset_names(&self) -> impl Iterator<Item = &str> {
        self.vocabularies[1..].iter().map(|subset| &*subset.name)
    }
}

impl Test {
    /// Holds when `target` does.
    pub fn reference(target: ConditionId) -> Self {
        Self::Group(Quantifier::All, vec![target])
    }

    pub fn members(&self) -> &[ConditionId] {
        match self {
            Self::Group(_, members) => members,
            _ => &[],
        }
    }
}
