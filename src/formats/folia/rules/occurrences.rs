//! What an element may have only once for each set or class.

use super::usage::Usage;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Span, rules};
use crate::formats::Job;
use crate::formats::folia::model::declarations::Declared;
use crate::formats::folia::model::frame::Scope;
use crate::formats::folia::model::inventory::{AnnotationType, Element};
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::text::Class;

rules! {
    /// An element has two annotations of one type and set.
    ///
    /// A word has at most one `pos`, `lemma`, `lang`, `subjectivity` and `etymology` for each set. One in the `new` or
    /// `current` of a correction counts. Remove one, or offer it as an alternative: `<alt><pos class="V"/></alt>`.
    REPEATED_ANNOTATION = "folia::repeated-annotation", Error;

    /// An element has two texts of one class.
    ///
    /// An element has at most one `t` and one `ph` for each class, and the default class is `current`. Join the two,
    /// or give one another class: `<t class="original">`.
    REPEATED_TEXT = "folia::repeated-text", Error;
}

/// Which keys have occurred in each open scope, at a cost that does not depend on their number.
#[derive(Default)]
struct Seen {
    /// By key: the innermost scope that has it, or 0.
    last: Vec<(Scope, Span)>,
    /// What to put back when a scope closes.
    undo: Vec<(Scope, usize, (Scope, Span))>,
}

impl Seen {
    /// Returns the earlier occurrence in the scope, if there is one.
    #[inline(always)]
    fn insert(&mut self, key: usize, scope: Scope, span: Span) -> Option<Span> {
        if self.last.len() <= key {
            self.last.resize(key + 1, Default::default());
        }
        let last = &mut self.last[key];
        if last.0 == scope {
            return Some(last.1);
        }
        self.undo.push((scope, key, std::mem::replace(last, (scope, span))));
        None
    }

    #[inline(always)]
    fn close(&mut self, scope: Scope) {
        while let Some((_, key, outer)) = self.undo.pop_if(|entry| entry.0 >= scope) {
            self.last[key] = outer;
        }
    }
}

#[derive(Default)]
pub(crate) struct Occurrences {
    annotations: Seen,
    texts: Seen,
}

impl Occurrences {
    /// Before 2.0 an annotation may have no declaration, and then only its type counts.
    #[inline(always)]
    pub fn annotation(
        &mut self,
        tag: &Tag<'_>,
        kind: AnnotationType,
        declared: Option<Declared>,
        scope: Scope,
        usage: &Usage,
        job: &mut Job<'_>,
    ) {
        if !tag.element.is_once_per_set() || declared.is_none() && !usage.is_implied(tag, kind) || tag.misspells("set")
        {
            return;
        }
        let key = declared.map_or(kind as usize, |declared| AnnotationType::ALL.len() + declared as usize);
        if let Some(first) = self.annotations.insert(key, scope, tag.name_span()) {
            job.report(repeated_annotation(tag, first));
        }
    }

    #[inline(always)]
    pub fn text(&mut self, tag: &Tag<'_>, class: Class, scope: Scope, job: &mut Job<'_>) {
        let key = 2 * usize::from(class.0) + usize::from(tag.element == Element::PhonContent);
        if let Some(first) = self.texts.insert(key, scope, tag.name_span()) {
            job.report(repeated_text(tag, first));
        }
    }

    #[inline(always)]
    pub fn close(&mut self, scope: Scope) {
        self.annotations.close(scope);
        self.texts.close(scope);
    }
}

#[cold]
fn repeated_annotation(tag: &Tag<'_>, first: Span) -> Finding {
    Finding::new(
        &REPEATED_ANNOTATION,
        tag.name_span(),
        format!("the element has a second {} of the same set", tag.quoted()),
    )
    .label("the second")
    .related(first, "the first")
    .help("remove one, or wrap it in `alt` to offer it as an alternative")
}

#[cold]
fn repeated_text(tag: &Tag<'_>, first: Span) -> Finding {
    let class = quoted(tag.get(Key::Class).map_or("current", |class| class.as_str()));
    Finding::new(
        &REPEATED_TEXT,
        tag.name_span(),
        format!("the element has a second {} of the class {class}", tag.quoted()),
    )
    .label("the second")
    .related(first, "the first")
    .help("join the two, or give one another `class`")
}
