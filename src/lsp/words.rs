//! The words that a pointer covers, which is what makes stand-off annotation readable.

use std::collections::HashSet;
use std::rc::Rc;

use super::context::{Context, File};
use super::knowledge::Target;

/// The most words to show, and the most elements to visit for them.
const WORD_LIMIT: usize = 60;
const STEP_LIMIT: usize = 2000;

/// The words of `targets`, through any number of spans and nodes, in the order of their files.
pub(super) fn words(context: &Context, mut targets: Vec<(Rc<File>, Target)>) -> String {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    targets.reverse();
    while let Some((file, target)) = targets.pop().filter(|_| seen.len() < STEP_LIMIT) {
        match target {
            Target::Characters(range) => {
                let text = file.body_text().chars().skip(range.start).take(range.len()).collect();
                found.push((file.path.clone(), range.start, text));
            }
            Target::File => {}
            Target::Elements(mut indices) => {
                let Some(index) = indices.next() else { continue };
                targets.push((file.clone(), Target::Elements(indices)));
                if !seen.insert((file.path.clone(), index)) {
                    continue;
                }
                let (element, knowledge) = (file.sketch.element(index), context.knowledge());
                if let Some(text) = knowledge.own_words(element) {
                    found.push((file.path.clone(), element.range().start, text));
                    continue;
                }
                let parts = std::iter::once(element).chain(element.descendants().take(STEP_LIMIT));
                let links = parts.flat_map(|part| {
                    let pointers = part.attributes().filter(move |attribute| knowledge.is_covering(part, attribute));
                    pointers.map(move |attribute| (part, attribute))
                });
                let first = targets.len();
                for (part, attribute) in links {
                    let links = knowledge.links(context, &file, part, &attribute);
                    targets.extend(links.into_iter().map(|link| (link.file, link.target)));
                }
                targets[first..].reverse();
            }
        }
    }
    found.sort();
    found.dedup();
    let mut words: Vec<&str> =
        found.iter().flat_map(|(.., text)| text.split_whitespace()).take(WORD_LIMIT + 1).collect();
    words.get_mut(WORD_LIMIT).into_iter().for_each(|last| *last = "…");
    words.join(" ")
}
