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
use super::{namesakes, terms};
use crate::annotation::Spanned;
use crate::diagnostic::{Cause, Finding, Severity, Span};
use crate::formats::Job;
use crate::formats::folia::model::declarations::UNDEFINED_SET;
use crate::formats::sets::InUse;

/// A declared set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetHandle(u32);

impl SetHandle {
    /// Stands for a standard set, which allows any class.
    pub const NONE: Self = Self(u32::MAX);
    /// Stands for a set that has no definition by design, so that its classes can only be counted.
    pub const UNDEFINED: Self = Self(u32::MAX - 1);
    /// Stands for a set that the settings switch off.
    const OFF: Self = Self(u32::MAX - 2);

    #[inline(always)]
    pub fn needs_definition(self) -> bool {
        self.0 < Self::OFF.0
    }
}

#[derive(Default)]
pub(crate) struct SetChecker {
    sets: Vec<Declared>,
    handles: HashMap<(Arc<Path>, Box<str>), SetHandle>,
    open: Vec<Annotation>,
    /// The classes and features of the open annotations, the innermost last.
    choices: Vec<Choice>,
    /// How many annotations have a class of [`SetHandle::UNDEFINED`], and of [`SetHandle::OFF`].
    undefined_classes: usize,
    classes_switched_off: usize,
    /// The address of a set whose classes are to be counted. Then no set is checked.
    counted: Option<Box<str>>,
}

struct Annotation {
    set: SetHandle,
    first_choice: usize,
    /// The class, or the element's name if it has none.
    span: Span,
}

struct Declared {
    declaration: Declaration,
    /// What the settings make of faults against it.
    severity: Option<Severity>,
    state: State,
}

enum State {
    Unused,
    Loaded(Loaded),
    Unavailable(Unavailable, Unchecked),
    Counted(InUse),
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
    /// From now on, counts the classes of the set at `address` in place of checking any.
    pub fn count(&mut self, address: &str) {
        self.counted = Some(address.into());
    }

    /// What has been [counted](Self::count).
    pub fn take_count(&mut self) -> InUse {
        match self.sets.pop() {
            Some(Declared { state: State::Counted(in_use), .. }) => in_use,
            _ => InUse::default(),
        }
    }

    /// Registers the set of a declaration in the file being read. It is loaded when it is first used.
    pub fn declare(&mut self, job: &mut Job<'_>, set: Spanned<&str>, format: Option<&str>) -> SetHandle {
        let is_undefined = set.text == UNDEFINED_SET || set.text.starts_with('_');
        let is_standard = !is_undefined && !needs_definition(set.text);
        if !is_standard {
            terms::check_allowed(set, job);
        }
        let severity = terms::severity_of(job, set.text);
        let state = match self.counted.as_deref() {
            Some(address) if address == set.text => State::Counted(InUse::default()),
            Some(_) => return SetHandle::NONE,
            None if severity == Some(None) => return SetHandle::OFF,
            None if terms::file_of(job, set.text).is_some() => State::Unused,
            None if is_standard => return SetHandle::NONE,
            None if is_undefined => return SetHandle::UNDEFINED,
            None => State::Unused,
        };
        *self.handles.entry((job.file().clone(), set.text.into())).or_insert_with(|| {
            let (file, format) = (job.file().clone(), format.map(Box::from));
            let declaration = Declaration { file, name: set.text.into(), span: set.span, format };
            self.sets.push(Declared { declaration, severity: severity.flatten(), state });
            u32::try_from(self.sets.len() - 1).map_or(SetHandle::NONE, SetHandle)
        })
    }

    /// Notes an annotation whose set [needs no definition](SetHandle::needs_definition).
    #[inline(always)]
    pub fn pass_over(&mut self, set: SetHandle, has_class: bool) {
        match set {
            SetHandle::UNDEFINED => self.undefined_classes += usize::from(has_class),
            SetHandle::OFF => self.classes_switched_off += usize::from(has_class),
            _ => {}
        }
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
            (State::Counted(in_use), Some(class)) => in_use.add(None, class.text),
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
            State::Counted(in_use) => in_use.add(Some(subset.text), class.text),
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
        let (one, many) = ("class of a set that is switched off", "classes of sets that are switched off");
        job.note_unchecked(one, many, std::mem::take(&mut self.classes_switched_off));
        for declared in &mut self.sets {
            match &mut declared.state {
                State::Unavailable(why, unchecked) => {
                    if let Some(finding) = why.finding(&declared.declaration, std::mem::take(unchecked)) {
                        let name = &declared.declaration.name;
                        let cause = Cause::in_corpus(format!("{} {name}", finding.rule.code()))
                            .named(format!("there is no usable definition of the set {}", quoted_address(name)));
                        let severity = declared.severity.unwrap_or(finding.severity);
                        job.report(Finding { severity, ..finding.cause(cause) });
                    }
                }
                State::Loaded(loaded) => loaded.unknown.finish(&loaded.set, loaded.known, job),
                State::Unused | State::Counted(_) => {}
            }
        }
    }
}

impl Declared {
    #[cold]
    fn load(&mut self, job: &mut Job<'_>) {
        let Declaration { file, name, .. } = &self.declaration;
        let by_address = find(job, file, name);
        let is_namesake = by_address.is_err();
        let found = by_address.or_else(|why| {
            let is_lacking = matches!(why, Unavailable::Unresolved(_));
            let set = is_lacking.then(|| namesakes::find(job, file, name)).flatten().ok_or(why)?;
            job.report(namesakes::notice(&self.declaration, &set));
            Ok(set)
        });
        self.state = match found {
            Ok(set) => State::Loaded(Loaded {
                is_constrained: !set.conditions.is_empty() || !set.required.is_empty(),
                set: NamedSet::new(set, name, self.severity, is_namesake),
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
