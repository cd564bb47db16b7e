//! What the schema allows at a place. The matcher is run over a skeleton of what comes before, which is short however
//! long the document is, and well-formed whatever is half-typed in it.

use std::collections::HashSet;
use std::sync::{Arc, mpsc};

use crate::formats::Run;
use crate::formats::guide::{Choice, Context};
use crate::schema::{Allowed, Matcher};
use crate::xml::sketch::Element;

/// How many of the nearest earlier children the skeleton has. Of the others, it has the first of each name.
const NEAREST: usize = 24;

pub(super) const REQUIRED: &str = "required";

/// The children of `parent` that start before `at`, the nearest first.
pub(super) fn children_before(parent: Element<'_>, at: usize) -> impl Iterator<Item = Element<'_>> {
    let within = parent.sketch.before(at).into_iter().flat_map(Element::ancestors);
    let last = within.take_while(move |above| above.index > parent.index).last();
    last.into_iter().flat_map(|last| std::iter::once(last).chain(last.earlier_siblings()))
}

/// The numbers of the first children of each name.
struct Firsts(Vec<usize>);

/// The start tags around `at`, each followed by its earlier children as empty elements.
fn skeleton(context: &Context, parent: Element<'_>, at: usize) -> String {
    let (file, mut levels, mut end) = (&context.file, Vec::new(), at);
    for level in parent.ancestors() {
        levels.push((level, std::mem::replace(&mut end, level.range().start)));
    }
    let mut text = file.sketch.text[..file.sketch.element(0).range().start].to_owned();
    for (level, end) in levels.into_iter().rev() {
        let mut children: Vec<usize> = children_before(level, end).take(NEAREST).map(|child| child.index).collect();
        if let Some(&farthest) = children.get(NEAREST - 1) {
            let firsts = file.memo.get(&level.index.to_string(), || {
                let mut names = HashSet::new();
                Firsts(level.children().filter(|child| names.insert(child.written())).map(|it| it.index).collect())
            });
            children.extend(firsts.0.iter().rev().filter(|&&first| first < farthest));
        }
        text += level.start_tag();
        for tag in
            children.into_iter().rev().filter_map(|index| file.sketch.element(index).start_tag().strip_suffix('>'))
        {
            text.extend([tag.trim_end_matches('/'), "/>"]);
        }
    }
    text
}

/// Asks the matcher where it stands at `at`.
fn ask<T: Default + Send + 'static>(
    context: &Context,
    parent: Option<Element<'_>>,
    at: usize,
    question: impl Fn(&mut Matcher<'_>) -> T + Send + Sync + 'static,
) -> T {
    let Some(parent) = parent else { return T::default() };
    let (send, answers) = mpsc::channel();
    let probe = move |matcher: &mut Matcher<'_>| _ = send.send(question(matcher));
    let run = Run { is_deep: false, probe: Some(Arc::new(probe)), ..context.unit.run.clone() };
    context.check_as(run, &skeleton(context, parent, at));
    answers.try_iter().next().unwrap_or_default()
}

fn choices(allowed: &[Allowed]) -> Vec<Choice> {
    allowed.iter().map(|it| Choice::new(&it.name).detail(if it.is_required { REQUIRED } else { "" })).collect()
}

pub(super) fn elements(context: &Context, parent: Element<'_>, at: usize) -> Vec<Choice> {
    choices(&ask(context, Some(parent), at, |matcher| matcher.allowed_elements()))
}

pub(super) fn attributes(context: &Context, element: Element<'_>) -> Vec<Choice> {
    let name = element.written().to_owned();
    choices(&ask(context, element.parent(), element.range().start, move |matcher| matcher.allowed_attributes(&name)))
}

pub(super) fn values(context: &Context, element: Element<'_>, attribute: &str) -> Vec<Choice> {
    let (name, attribute) = (element.written().to_owned(), attribute.to_owned());
    let question = move |matcher: &mut Matcher<'_>| matcher.allowed_values(&name, &attribute);
    ask(context, element.parent(), element.range().start, question).iter().map(|value| Choice::new(value)).collect()
}
