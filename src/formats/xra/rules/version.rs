//! Which version a document is held to (4.1).

use std::sync::Arc;

use hashbrown::HashSet;

use crate::annotation::Spanned;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Cause, Finding, Findings, Fix, Mention, Span, rules};
use crate::formats::xra::model::version::{Version, attribute};
use crate::formats::{Job, amend};
use crate::schema::{Embedded, MatchOptions, UNKNOWN_ELEMENT};
use crate::xml::{Document, Event, StartTag};

rules! {
    /// The file is XRA 1.0, which SPPAS no longer reads.
    ///
    /// Version 1.0 has other elements than all later ones (`Head`, `Time`, `SubDivision`), and nothing else in such
    /// a file is checked. Export the annotations again, or convert the file to XRA 1.5. If only `format` says
    /// 1.0, the file is checked as the version that its content has; correct `format`.
    OBSOLETE_VERSION = "xra::obsolete-version", Error;

    /// `format` names no known version of XRA.
    ///
    /// By convention `format` is the version of the schema, from 1.1 to 1.5. A file with any other value, such as
    /// `format="1,5"`, is checked as XRA 1.5. Write the version that the file follows.
    UNKNOWN_VERSION = "xra::unknown-version", Warning;
}

/// The version that the document is checked as.
pub(crate) fn check(document: &mut Document, job: &mut Job<'_>) -> Version {
    let root = document.root();
    let (version, span) = match attribute(root, "format") {
        Some(format) => {
            let (name, span) = (format.as_str().trim(), format.value().span());
            let Some(version) = Version::named(name) else {
                job.report(unknown(name, span));
                return Version::V1_5;
            };
            (version, span)
        }
        // 4.1 makes 1.5 the default, but only the early versions write `Author`.
        None if root.attribute("", "Author").is_none() => return Version::V1_5,
        None => match Version::of_content(document) {
            Some((version, span)) if version <= Version::V1_2 => (version, span),
            _ => return Version::V1_5,
        },
    };
    if version != Version::V1_0 {
        return version;
    }
    match Version::of_content(document) {
        // Version 1.0 has `Tier ID` too, so only its later elements show that a file is not of it.
        Some((content, _)) if content > Version::V1_1 => {
            job.report(only_called_obsolete(span, content));
            content
        }
        _ => {
            job.report(obsolete(span));
            version
        }
    }
}

/// If the schema has found faults that are none in another version, says so in their findings.
pub(crate) fn blame_format(version: Version, job: &mut Job<'_>) {
    let Some(mut document) = job.open(job.path()) else { return };
    let Some((content, _)) = Version::of_content(&mut document) else { return };
    if content == version {
        return;
    }
    let format = attribute(document.root(), "format").map(Spanned::<Box<str>>::from);
    let (Some(own), Some(other)) = (version.schema(), content.schema()) else { return };
    let [before, after] = faults(document, [own, other]);
    let (mended, added) = (before.difference(&after).count(), after.difference(&before).count());
    // One annotation without an id is a slip, even if it is the only one.
    if mended < 1 + usize::from(content < version) || added * 10 > mended {
        return;
    }
    let name = content.name();
    let (under, help) = match &format {
        Some(format) => (format!("under `format=\"{}\"`", format.text), format!("write `format=\"{name}\"`")),
        None => ("without a `format` that says so".to_owned(), format!("add `format=\"{name}\"` to `Document`")),
    };
    let help = format!("the file is written as XRA {name}, where this is right; {help}");
    let cause =
        Cause::in_corpus(format!("xra {name} content {under}")).named(format!("this is {name} content {under}"));
    let (cause, title) = (Arc::new(cause), format!("Set the format to {name}"));
    for finding in job.findings_mut() {
        let fault = (finding.rule.code(), finding.span);
        if before.contains(&fault) && !after.contains(&fault) {
            (finding.help, finding.cause) = (Some(help.clone()), Some(cause.clone()));
            finding.fix = format.as_ref().filter(|_| added == 0).map(|format| Fix::guess(&title, format.span, name));
            let said = |format: &Spanned| Mention {
                file: None,
                span: format.span,
                message: format!("checked as {}", version.name()),
            };
            finding.related.extend(format.as_ref().map(said));
        }
    }
}

/// The code and place of each fault that each schema finds.
fn faults(document: Document, schemas: [&Embedded; 2]) -> [HashSet<(&'static str, Option<Span>)>; 2] {
    let path = document.path().clone();
    let mut runs = schemas.map(|it| (it.schema().matcher(MatchOptions::default()), HashSet::new()));
    document.for_each_batch(|batch| {
        for (matcher, faults) in &mut runs {
            let mut findings = Findings::new(path.clone());
            for event in batch.events() {
                match event {
                    Event::Start(tag) => _ = matcher.start(tag, &mut findings),
                    Event::Text(text) => matcher.text(text, &mut findings),
                    Event::End(tag) => _ = matcher.end(tag, &mut findings),
                }
            }
            faults.extend(findings.into_vec().iter().map(|finding| (finding.rule.code(), finding.span)));
        }
    });
    runs.map(|(_, faults)| faults)
}

/// The first release read no further than `format="1.0"`, so its baselines know a file's other faults by that one.
pub(crate) fn note_once_unread(job: &mut Job<'_>) {
    if let [first, rest @ ..] = job.findings_mut()
        && *first.rule == OBSOLETE_VERSION
    {
        rest.iter_mut().for_each(|finding| finding.formerly = Some(&OBSOLETE_VERSION));
    }
}

fn only_called_obsolete(span: Span, content: Version) -> Finding {
    let name = content.name();
    let message = format!("this is {name} content under `format=\"1.0\"`");
    Finding::new(&OBSOLETE_VERSION, span, &message)
        .label(format!("checked as {name}"))
        .help(format!("write `format=\"{name}\"`"))
        .fix(Fix::guess(format!("Set the format to {name}"), span, name))
        .cause(Cause::in_corpus(message))
}

/// Gives one cause to the unknown elements of a document whose root is in the wrong case, if they are too.
#[cold]
pub(crate) fn blame_case(tag: StartTag<'_>, job: &mut Job<'_>) {
    let name = tag.qname().local();
    if (name == name.to_lowercase() || name == name.to_uppercase())
        && let Some(finding) = amend::recent(job, &UNKNOWN_ELEMENT, tag.name_span())
    {
        let cause = Cause::in_corpus("xra names in the wrong case");
        finding.cause =
            Some(cause.named("{count} elements are in the wrong case: XRA writes `Document`, `Tier`…").into());
    }
}

fn unknown(name: &str, span: Span) -> Finding {
    Finding::new(&UNKNOWN_VERSION, span, format!("{} is not a known version of XRA", quoted(name)))
        .label("checked as 1.5")
        .help("write the version that the file follows, from 1.1 to 1.5")
        .cause(Cause::in_corpus(format!("{} {name}", UNKNOWN_VERSION.code())))
}

fn obsolete(span: Span) -> Finding {
    Finding::new(&OBSOLETE_VERSION, span, "this file is XRA 1.0, which SPPAS no longer reads")
        .label("nothing else in the file was checked")
        .help("export the annotations again, or convert the file to XRA 1.5")
        .cause(
            Cause::in_corpus(OBSOLETE_VERSION.code()).named("{count} files are XRA 1.0, which SPPAS no longer reads"),
        )
        .fatal()
}
