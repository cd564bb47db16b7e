//! Better advice for faults that the schema finds, where FoLiA's habits tell what was meant.

use std::sync::Arc;

use crate::diagnostic::wording::{escape_markup, listed, quoted};
use crate::diagnostic::{Cause, Finding, Fix, Rule};
use crate::formats::Job;
use crate::formats::folia::model::inventory::{AnnotationType, Element};
use crate::formats::folia::model::nesting::may_hold;
use crate::formats::folia::model::tag::{Key, Tag};
use crate::formats::folia::model::version::{LATEST, Version, shown};
use crate::schema::{MISPLACED_ELEMENT, MISSING_ATTRIBUTE, UNKNOWN_ATTRIBUTE, UNKNOWN_ELEMENT};
use crate::xml::StartTag;

/// The elements that documents have most, the larger units first.
const COMMON: &[Element] = {
    use Element::*;
    &[
        Division,
        Paragraph,
        Sentence,
        Word,
        TextContent,
        Pos,
        Lemma,
        Head,
        Entities,
        Dependencies,
        Correction,
        Morphology,
        List,
        Note,
        Feature,
    ]
};

/// The findings of `rules` that the matcher has just made in `tag`.
fn findings_in<'j>(tag: StartTag<'_>, rules: &[&Rule], job: &'j mut Job<'_>) -> Vec<&'j mut Finding> {
    let (file, place) = (job.file().clone(), tag.span());
    let is_here = |finding: &&mut Finding| {
        finding.file.as_ref() == Some(&file) && finding.span.is_some_and(|span| place.contains(span))
    };
    job.findings_mut().iter_mut().rev().take_while(is_here).filter(|finding| rules.contains(&finding.rule)).collect()
}

/// For a start tag in which the schema has refused something.
#[cold]
pub(crate) fn improve(tag: &Tag<'_>, parent: Element, version: Version, job: &mut Job<'_>) {
    match tag.element {
        Element::Unknown if parent == Element::Annotations => misnamed_declaration(tag, job),
        Element::Unknown => unknown_element(tag, parent, job),
        Element::Meta => key_as_attribute(tag, job),
        Element::ForeignData => {
            for finding in findings_in(tag.source, &[&UNKNOWN_ATTRIBUTE], job) {
                finding.help = Some("`foreign-data` takes no attributes; put this one on the element inside it".into());
                finding.fix = None;
            }
        }
        _ => {}
    }
    if version.is_from_the_future() {
        newer_than_known(tag, version, job);
    }
}

fn misnamed_declaration(tag: &Tag<'_>, job: &mut Job<'_>) {
    let name = tag.source.qname();
    let Some(meant) = AnnotationType::meant_by(name.local()).map(AnnotationType::declaration) else { return };
    for finding in findings_in(tag.source, &[&UNKNOWN_ELEMENT], job) {
        if finding.help.as_ref().is_some_and(|help| help.starts_with(&format!("did you mean `{meant}`"))) {
            continue;
        }
        finding.help = Some(format!("did you mean `{meant}`? A declaration is named after the type of annotation"));
        let prefix = name.written().strip_suffix(name.local()).unwrap_or("");
        let rename = || Fix::guess(format!("Change to `{meant}`"), tag.name_span(), format!("{prefix}{meant}"));
        finding.fix = tag.source.is_self_closing().then(rename);
    }
}

/// The schema allows dozens of children nearly everywhere, so only the common ones are named.
fn unknown_element(tag: &Tag<'_>, parent: Element, job: &mut Job<'_>) {
    let likely: Vec<_> = COMMON.iter().filter(|&&child| may_hold(parent, child)).take(6).map(|it| it.tag()).collect();
    if likely.len() < 3 {
        return;
    }
    for finding in findings_in(tag.source, &[&UNKNOWN_ELEMENT], job).into_iter().filter(|it| it.fix.is_none()) {
        let likely = listed(&likely, "or");
        finding.help = Some(format!(
            "use an element of FoLiA, such as {likely}, and tell its kind with `class`. Data of your own goes in \
             `foreign-data`, in a namespace of its own"
        ));
    }
}

/// `<meta language="eng"/>`.
fn key_as_attribute(tag: &Tag<'_>, job: &mut Job<'_>) {
    let mut attributes = tag.source.attributes();
    let (Some(only), None, false) = (attributes.next(), attributes.next(), tag.has(Key::Id) || tag.misspells("id"))
    else {
        return;
    };
    let (name, key) = (tag.source.qname().written(), only.qname().written());
    if matches!(key, "name" | "key" | "xml:id") {
        return;
    }
    let field = format!("<{name} id=\"{key}\">{}</{name}>", escape_markup(only.as_str()));
    let cause = Cause::in_document("folia meta key as attribute");
    let cause = Arc::new(cause.named("the key of a `meta` is written as an attribute, not as its `id`"));
    for finding in findings_in(tag.source, &[&UNKNOWN_ATTRIBUTE, &MISSING_ATTRIBUTE], job) {
        finding.help = Some(format!("the key of a field is its `id`: write {}", quoted(&field)));
        finding.fix =
            tag.source.is_self_closing().then(|| Fix::guess("Make the key an `id`", tag.source.span(), &field));
        finding.cause = Some(cause.clone());
    }
}

fn newer_than_known(tag: &Tag<'_>, version: Version, job: &mut Job<'_>) {
    let rules = [&UNKNOWN_ELEMENT, &UNKNOWN_ATTRIBUTE, &MISPLACED_ELEMENT];
    for finding in findings_in(tag.source, &rules, job)
        .into_iter()
        .filter(|it| it.fix.as_ref().is_none_or(|_| *it.rule == MISPLACED_ELEMENT))
    {
        let latest = shown(LATEST);
        finding.help = Some(format!("it may be new in FoLiA {version}; annolint knows only up to {latest}"));
        let cause = Cause::in_corpus(format!("folia newer than known {version}"));
        finding.cause =
            Some(cause.named(format!("this is FoLiA {version}, which has things that {latest} lacks")).into());
    }
}

/// For an element that the schema has refused within foreign XML, where it has inherited FoLiA's namespace.
#[cold]
pub(crate) fn improve_in_foreign(tag: StartTag<'_>, job: &mut Job<'_>) {
    let name = quoted(tag.qname().written());
    for finding in findings_in(tag, &[&UNKNOWN_ELEMENT, &MISPLACED_ELEMENT], job) {
        finding.message = format!("{name} stands in foreign data, but is in FoLiA's namespace");
        finding.label = Some("needs a namespace of its own".into());
        finding.help = Some("add `xmlns=\"…\"` to it, with any address that stands for your project or tool".into());
        finding.fix = None;
        let cause = Cause::in_corpus("folia foreign data without namespace");
        finding.cause = Some(cause.named("{count} elements of foreign data have no namespace of their own").into());
    }
}
