//! Follows the annotations of one document, and holds each to its set.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use super::classes::Unknown;
use super::constraints::Combinations;
use super::definition::{MAIN, SetType, VocabularyId};
use super::facts::Choice;
use super::lookup::{Declaration, Unavailable, Unchecked, find, needs_definition};
use super::named::{NamedSet, quoted_address};
use crate::annotation::Spanned;
use crate::diagnostic::{Cause, Span};
use crate::formats::Job;
use crate::formats::folia::model::declarations::UNDEFINED_SET;

/// A declared set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetHandle(u32);

impl SetHandle {
    /// Stands for a standard set, which allows any class.
    pub const NONE: Self = Self(u32::MAX);
    /// Stands for a set that has no definition by design, so that its classes can only be counted.
    pub const UNDEFINED: Self = Self(u32::MAX - 1);

    #[inline(always)]
    pub fn needs_definition(self) -> bool {
        self.0 < Self::UNDEFINED.0
    }
}

#[derive(Default)]
pub(crate) struct SetChecker {
    sets: Vec<Declared>,
    handles: HashMap<(Arc<Path>, Box<str>), SetHandle>,
    open: Vec<Annotation>,
    /// The classes and features of the open annotations, the innermost last.
    choices: Vec<Choice>,
    /// How many annotations have a class of [`SetHandle::UNDEFINED`].
    pub undefined_classes: usize,
}

struct Annotation {
    set: SetHandle,
    first_choice: usize,
    /// The class, or the element's name if it has none.
    span: Span,
}

struct Declared {
    declaration: Declaration,
    state: State,
}

enum State {
    Unused,
    Loaded(Loaded),
    Unavailable(Unavailable, Unchecked),
}

struct Loaded {
    set: NamedSet,
    /// How many classes and features were found in it.
    known: usize,
    /// Whether an annotation can be at fault even if each of its features is known and stands alone.
    is_constrained: bool,
    unknown: Unknown,
    combinations: Combinations,
}

impl SetChecker {
    /// Registers the set of a declaration in the file being read. It is loaded when it is first used.
    pub fn declare(&mut self, job: &mut Job<'_>, set: Spanned<&str>, format: Option<&str>) -> SetHandle {
        if !needs_definition(set.text) {
            let is_undefined = set.text == UNDEFINED_SET || set.text.starts_with('_');
            return if is_undefined { SetHandle::UNDEFINED } else { SetHandle::NONE };
        }
        *self.handles.entry((job.file().clone(), set.text.into())).or_insert_with(|| {
            let (file, format) = (job.file().clone(), format.map(Box::from));
            let declaration = Declaration { file, name: set.text.into(), span: set.span, format };
            self.sets.push(Declared { declaration, state: State::Unused });
            u32::try_from(self.sets.len() - 1).map_or(SetHandle::NONE, SetHandle)
        })
    }

    /// Starts an annotation. Each call needs its [`close`](Self::close).
    #[inline]
    pub fn open(&mut self, job: &mut Job<'_>, set: SetHandle, element: Spanned<&str>, class: Option<Spanned<&str>>) {
        self.open.push(Annotation { set, first_choice: self.choices.len(), span: class.unwrap_or(element).span });
        let Some(declared) = self.sets.get_mut(set.0 as usize) else { return };
        if let State::Unused = declared.state {
            declared.load(job);
        }
        match (&mut declared.state, class) {
            (State::Loaded(loaded), Some(class)) if loaded.is_constrained => {
                self.choices.push(loaded.choose(job, MAIN, class, class.span));
            }
            (State::Loaded(loaded), Some(class)) if loaded.set[MAIN].set_type != SetType::Open => {
                loaded.choose(job, MAIN, class, class.span);
            }
            (State::Unavailable(_, unchecked), Some(_)) => unchecked.classes += 1,
            _ => {}
        }
    }

    /// Adds a feature to the innermost open annotation.
    #[inline]
    pub fn feature(&mut self, job: &mut Job<'_>, subset: Spanned<&str>, class: Spanned<&str>) {
        let Some(declared) = self.open.last().and_then(|open| self.sets.get_mut(open.set.0 as usize)) else { return };
        match &mut declared.state {
            State::Loaded(loaded) => self.choices.push(match loaded.set.subsets.get(subset.text) {
                Some(&known) => loaded.choose(job, known, class, subset.span),
                None => {
                    loaded.unknown.subset(&loaded.set, subset, job);
                    Choice { vocabulary: None, class: None, refused: true, span: subset.span }
                }
            }),
            State::Unavailable(_, unchecked) => unchecked.features += 1,
            State::Unused => {}
        }
    }

    /// Ends the innermost open annotation.
    #[inline]
    pub fn close(&mut self, job: &mut Job<'_>) {
        let Some(annotation) = self.open.pop() else { return };
        if let Some(Declared { state: State::Loaded(loaded), .. }) = self.sets.get_mut(annotation.set.0 as usize) {
            let choices = &self.choices[annotation.first_choice..];
            if loaded.is_constrained || choices.len() > 1 {
                loaded.combinations.check(&loaded.set, annotation.span, choices, job);
            }
            self.choices.truncate(annotation.first_choice);
        }
    }

    /// Says what went unchecked for want of a set.
    pub fn finish(&mut self, job: &mut Job<'_>) {
        let (one, many) = ("class of an undefined or private set", "classes of undefined or private sets");
        job.note_unchecked(one, many, std::mem::take(&mut self.undefined_classes));
        for declared in &mut self.sets {
            match &mut declared.state {
                State::Unavailable(why, unchecked) => {
                    if let Some(finding) = why.finding(&declared.declaration, std::mem::take(unchecked)) {
                        let name = &declared.declaration.name;
                        let cause = Cause::in_corpus(format!("{} {name}", finding.rule.code()))
                            .named(format!("there is no usable definition of the set {}", quoted_address(name)));
                        job.report(finding.cause(cause));
                    }
                }
                State::Loaded(loaded) => loaded.unknown.finish(&loaded.set, loaded.known, job),
                State::Unused => {}
            }
        }
    }
}

impl Declared {
    #[cold]
    fn load(&mut self, job: &mut Job<'_>) {
        self.state = match find(job, &self.declaration.file, &self.declaration.name) {
            Ok(set) => State::Loaded(Loaded {
                is_constrained: !set.conditions.is_empty() || !set.required.is_empty(),
                set: NamedSet::new(set, &self.declaration.name),
                known: 0,
                unknown: Unknown::default(),
                combinations: Combinations::default(),
            }),
            Err(why) => State::Unavailable(why, Unchecked::default()),
        };
    }
}

impl Loaded {
    /// Looks up a class, and reports it if it is not allowed.
    #[inline]
    fn choose(&mut self, job: &mut Job<'_>, within: VocabularyId, written: Spanned<&str>, span: Span) -> Choice {
        let vocabulary = &self.set[within];
        let class = vocabulary.by_name.get(written.text).copied();
        let refused = match vocabulary.set_type {
            SetType::Closed => class.is_none(),
            SetType::Open => false,
            SetType::Empty => !written.text.is_empty(),
        };
        if refused {
            self.unknown.class(&self.set, within, written, job);
        } else {
            self.known += 1;
        }
        Choice { vocabulary: Some(within), class, refused, span }
    }
}
