//! Follows the annotations of one document, and holds each to its set.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;

use super::classes::Unknown;
use super::constraints::Combinations;
use super::definition::{MAIN, SetDefinition, SetType, VocabularyId};
use super::facts::Choice;
use super::lookup::{Declaration, Unavailable, Unchecked, find, needs_definition};
use crate::annotation::Spanned;
use crate::diagnostic::Span;
use crate::formats::Job;

/// A declared set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetHandle(u32);

impl SetHandle {
    /// Stands for no set: nothing is checked.
    pub const NONE: Self = Self(u32::MAX);
}

#[derive(Default)]
pub(crate) struct SetChecker {
    sets: Vec<Declared>,
    handles: HashMap<(Arc<Path>, Box<str>), SetHandle>,
    open: Vec<Annotation>,
    /// The classes and features of the open annotations, the innermost last.
    choices: Vec<Choice>,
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
    set: Arc<SetDefinition>,
    /// Whether an annotation can be at fault even if each of its features is known and stands alone.
    is_constrained: bool,
    unknown: Unknown,
    combinations: Combinations,
}

impl SetChecker {
    /// Registers the set of a declaration in the file being read. It is loaded when it is first used.
    pub fn declare(&mut self, job: &mut Job<'_>, set: Spanned<&str>, format: Option<&str>) -> SetHandle {
        if !needs_definition(set.text) {
            return SetHandle::NONE;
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
                    job.report(loaded.unknown.subset(&loaded.set, subset));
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
        for declared in &mut self.sets {
            if let State::Unavailable(why, unchecked) = &mut declared.state
                && let Some(finding) = why.finding(&declared.declaration, std::mem::take(unchecked))
            {
                job.report(finding);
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
                set,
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
            job.report(self.unknown.class(&self.set, within, written));
        }
        Choice { vocabulary: Some(within), class, refused, span }
    }
}
