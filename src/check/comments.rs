//! `<!-- annolint-ignore CODE -->`, which covers the next element and all that is in it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::selection::check_prefix;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Finding, Fix, Span, rules};
use crate::source::Sources;
use crate::xml::{Directive, Document, Event, ReadOptions};

rules! {
    /// An `annolint-ignore` comment does nothing.
    ///
    /// The comment names one or more rule codes, or their starts, and stands before the element that it is to cover:
    /// `<!-- annolint-ignore folia::unknown-class -->`. A reason may follow after a colon and a space.
    IGNORE_COMMENT = "xml::ignore-comment", Warning;
}

/// For each file and prefix, the elements that are covered: in order, and without those inside others.
pub(super) struct Covered(BTreeMap<(Arc<Path>, String), Vec<Span>>);

/// What the comments cover. Faults in the comments themselves are added to `findings`.
pub(super) fn read(sources: &Sources, directives: Vec<(Arc<Path>, Directive)>, findings: &mut Vec<Finding>) -> Covered {
    let mut by_file: BTreeMap<Arc<Path>, Vec<Directive>> = BTreeMap::new();
    for (file, directive) in directives.into_iter().filter(|(_, directive)| directive.text.starts_with("annolint-")) {
        by_file.entry(file).or_default().push(directive);
    }
    let mut covered: BTreeMap<(Arc<Path>, String), Vec<Span>> = BTreeMap::new();
    for (file, mut directives) in by_file {
        directives.sort_by_key(|directive| directive.span);
        directives.dedup();
        let has_slip = findings.iter().any(|finding| finding.is_slip && finding.file.as_ref() == Some(&file));
        for (directive, element) in directives.iter().zip(next_elements(sources, &file, &directives, has_slip)) {
            let useless = |why: String| {
                Finding::new(&IGNORE_COMMENT, directive.span, format!("this comment ignores nothing: {why}"))
                    .in_file(&file)
            };
            match (prefixes(&directive.text), element) {
                (Err(why), _) => {
                    let help = "write `<!-- annolint-ignore CODE -->`; `annolint rules` lists the codes";
                    findings.push(Finding { fix: respelt(directive), ..useless(why).help(help) });
                }
                (_, None) => findings.push(
                    useless("no element follows it".to_owned()).help("put it before the element that it is to cover"),
                ),
                (Ok(prefixes), Some(element)) => {
                    for prefix in prefixes {
                        let elements = covered.entry((file.clone(), prefix.to_owned())).or_default();
                        if !elements.last().is_some_and(|outer| outer.contains(element)) {
                            elements.push(element);
                        }
                    }
                }
            }
        }
    }
    Covered(covered)
}

impl Covered {
    /// Drops the findings that are covered, and returns how many those were.
    pub fn drop_from(&self, findings: &mut Vec<Finding>) -> usize {
        let before = findings.len();
        if !self.0.is_empty() {
            findings.retain(|finding| finding.fatal || !is_covered(&self.0, finding));
        }
        before - findings.len()
    }
}

fn is_covered(covered: &BTreeMap<(Arc<Path>, String), Vec<Span>>, finding: &Finding) -> bool {
    let (Some(file), Some(span)) = (&finding.file, finding.span) else { return false };
    let of_file = covered.range((file.clone(), String::new())..).take_while(|((other, _), _)| other == file);
    of_file.filter(|((_, prefix), _)| finding.rule.code().starts_with(prefix)).any(|(_, elements)| {
        elements[..elements.partition_point(|element| element.start <= span.start)]
            .last()
            .is_some_and(|element| element.contains(span))
    })
}

/// The comment with the rule that was probably meant in place of a misspelt one.
fn respelt(directive: &Directive) -> Option<Fix> {
    let error = listed_words(&directive.text).ok()?.into_iter().find_map(|prefix| check_prefix(prefix).err())?;
    let (written, meant) = error.respelling()?;
    let list = directive.text.strip_prefix("annolint-ignore")?.replacen(written, meant, 1);
    Some(Fix::guess(format!("Change to {}", quoted(meant)), directive.span, format!("<!-- annolint-ignore{list} -->")))
}

fn listed_words(text: &str) -> Result<Vec<&str>, String> {
    let list = text.strip_prefix("annolint-ignore").filter(|list| !list.starts_with(['-', '_']));
    let list = list.ok_or("annolint knows only `annolint-ignore`")?.trim_start_matches(':');
    let list = list.split_once(": ").map_or(list, |(list, _reason)| list);
    Ok(list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()).collect())
}

fn prefixes(text: &str) -> Result<Vec<&str>, String> {
    let prefixes = listed_words(text)?;
    prefixes.iter().try_for_each(|prefix| check_prefix(prefix)).map_err(|error| error.to_string())?;
    if prefixes.is_empty() { Err("it names no rule".to_owned()) } else { Ok(prefixes) }
}

/// For each comment, in order, the whole of the element that starts at the next tag, if that is a start tag.
fn next_elements(sources: &Sources, file: &Arc<Path>, directives: &[Directive], has_slip: bool) -> Vec<Option<Span>> {
    let open = if has_slip { Document::open_past_slips } else { Document::open };
    let mut elements = vec![None; directives.len()];
    let Ok(document) = open(sources, file.clone(), ReadOptions::default()) else { return elements };
    // For each open element, the comments that cover it.
    let (mut open, mut next) = (Vec::new(), 0);
    let mut passed = |tag: Span| {
        let first = next;
        next += directives[first..].iter().take_while(|directive| directive.span.end <= tag.start).count();
        first..next
    };
    document.for_each_batch(|batch| {
        for event in batch.events() {
            match event {
                Event::Start(tag) => {
                    let own = passed(tag.span());
                    elements[own.clone()].fill(Some(Span::new(tag.span().start, u64::MAX)));
                    open.push(own);
                }
                Event::End(tag) => {
                    passed(tag.span());
                    elements[open.pop().unwrap_or_default()]
                        .iter_mut()
                        .flatten()
                        .for_each(|element| element.end = tag.span().end);
                }
                Event::Text(_) => {}
            }
        }
    });
    elements
}
