//! The words that a pointer covers, which is what makes stand-off annotation readable.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Context, File, Link, Target};

/// The most words to show, and the most elements to visit for them.
const WORD_LIMIT: usize = 60;
const STEP_LIMIT: usize = 2000;

/// A long text, in which a code point is found without counting from the start.
struct Characters {
    text: String,
    /// Where every [`STRIDE`](Self::STRIDE)th code point starts.
    starts: Vec<usize>,
}

impl Characters {
    const STRIDE: usize = 256;

    fn of(text: String) -> Self {
        Self { starts: text.char_indices().step_by(Self::STRIDE).map(|(at, _)| at).collect(), text }
    }

    fn get(&self, start: usize, length: usize) -> String {
        let rest = self.starts.get(start / Self::STRIDE).map_or("", |&at| &self.text[at..]);
        rest.chars().skip(start % Self::STRIDE).take(length.min(STEP_LIMIT)).collect()
    }
}

/// The words of one element. The two ends of a relation are kept apart.
pub(crate) fn of_element(context: &Context, file: &Rc<File>, index: usize) -> String {
    let (element, guide) = (file.sketch.element(index), context.guide());
    let pointers = element.attributes().filter(|attribute| guide.is_covering(element, attribute));
    let ends = pointers.map(|attribute| guide.links(context, file, element, &attribute));
    let ends: Vec<Vec<Link>> = ends.filter(|links| !links.is_empty()).collect();
    if ends.len() < 2 {
        return words(context, vec![(file.clone(), Target::Elements(index..index + 1))]);
    }
    ends.into_iter().map(|links| words(context, targets_of(links))).collect::<Vec<_>>().join(" → ")
}

pub(crate) fn of_links(context: &Context, links: Vec<Link>) -> String {
    match &links[..] {
        [Link { file, target: Target::Elements(indices), .. }] if indices.len() == 1 => {
            of_element(context, file, indices.start)
        }
        _ => words(context, targets_of(links)),
    }
}

fn targets_of(links: Vec<Link>) -> Vec<(Rc<File>, Target)> {
    links.into_iter().map(|link| (link.file, link.target)).collect()
}

/// The words of `targets`, through any number of spans and nodes, in the order of their files.
fn words(context: &Context, mut targets: Vec<(Rc<File>, Target)>) -> String {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    targets.reverse();
    while let Some((file, target)) = targets.pop().filter(|_| seen.len() < STEP_LIMIT) {
        match target {
            Target::Characters(index, range) => {
                let text = file.memo.get(&index.to_string(), || Characters::of(file.sketch.element(index).text()));
                let text = text.get(range.start, range.len());
                found.push((Rc::as_ptr(&file), range.start, text));
            }
            Target::File => {}
            Target::Elements(mut indices) => {
                let Some(index) = indices.next() else { continue };
                targets.push((file.clone(), Target::Elements(indices)));
                if !seen.insert((Rc::as_ptr(&file), index)) {
                    continue;
                }
                let (element, guide) = (file.sketch.element(index), context.guide());
                if let Some(text) = guide.own_words(element) {
                    found.push((Rc::as_ptr(&file), element.range().start, text));
                    continue;
                }
                let parts = std::iter::once(element).chain(element.descendants().take(STEP_LIMIT));
                let links = parts.flat_map(|part| {
                    let pointers = part.attributes().filter(move |attribute| guide.is_covering(part, attribute));
                    pointers.map(move |attribute| (part, attribute))
                });
                let first = targets.len();
                for (part, attribute) in links {
                    targets.extend(targets_of(guide.links(context, &file, part, &attribute)));
                }
                targets[first..].reverse();
            }
        }
    }
    // Files keep the order in which they were met.
    let mut files: Vec<_> = found.iter().map(|(file, ..)| *file).collect();
    files.dedup();
    found.sort_by_key(|(file, start, _)| (files.iter().position(|other| other == file), *start));
    found.dedup();
    let mut words: Vec<&str> =
        found.iter().flat_map(|(.., text)| text.split_whitespace()).take(WORD_LIMIT + 1).collect();
    words.get_mut(WORD_LIMIT).into_iter().for_each(|last| *last = "…");
    words.join(" ")
}
